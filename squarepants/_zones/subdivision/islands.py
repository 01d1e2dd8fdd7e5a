"""Say how much of each part of a parcel each piece gets: greedily, and then by transport."""

import numpy as np

from squarepants._runtime.highs import optimal_vertex
from squarepants._structures.arrays import Floats

_NEAR = 1.5
"""An island goes whole to a piece that is at most this many times as far as the nearest."""

_SLIGHT = 1e-4
"""A piece that lacks less than this share of the most that any lacks is not left to the solver."""


def allocate_parts(areas: Floats, targets: Floats, distances: Floats) -> Floats:
    """Areas as parts × pieces, like the `distances`. Rows sum to `areas`, columns to `targets`."""
    largest, *others = np.argsort(-areas, kind="stable").tolist()
    allocation, demands, shared = np.zeros(distances.shape), targets.copy(), [largest]
    nearest = distances.min(axis=1, keepdims=True)
    is_near = distances <= _NEAR * nearest + 0.1 / np.sqrt(len(targets))
    for part in others:
        has_room = demands >= areas[part] * (1 - 1e-9)
        # An island much smaller than a piece stays whole, even if it must go far for that.
        is_small = areas[part] < targets / 4
        takers = has_room & (is_near[part] | is_small)
        if takers.any():
            piece = np.where(takers, distances[part], np.inf).argmin()
            allocation[part, piece] = areas[part]
            demands[piece] = max(demands[piece] - areas[part], 0.0)
        else:
            shared.append(part)
    if len(shared) == 1:
        allocation[largest] = demands
    else:
        allocation[shared] = _share_out(areas[shared], demands, distances[shared])
    is_rounding = allocation < 1e-9 * targets
    is_minor = allocation < allocation.max(axis=1, keepdims=True)
    allocation[is_rounding & is_minor] = 0.0
    return allocation


def _share_out(areas: Floats, demands: Floats, distances: Floats) -> Floats:
    """Allocate parts that are each at least a quarter of the largest demand.

    The solver's tolerance would swallow a slight demand, so the nearest part meets that first.
    """
    allocation = np.zeros(distances.shape)
    is_slight = demands < _SLIGHT * demands.max()
    slight = np.flatnonzero(is_slight)
    allocation[distances[:, slight].argmin(axis=0), slight] = demands[slight]
    supplies = areas - allocation.sum(axis=1)
    allocation[:, ~is_slight] = _transport(supplies, demands[~is_slight], distances[:, ~is_slight])
    return allocation


def _transport(supplies: Floats, demands: Floats, distances: Floats) -> Floats:
    """An optimal vertex of this linear program lets few pieces span two parts."""
    from scipy.sparse import eye, kron, vstack

    parts, pieces = distances.shape
    row_sums = kron(eye(parts), np.ones((1, pieces)))
    column_sums = kron(np.ones((1, parts)), eye(pieces))
    sums = vstack([row_sums, column_sums]).tocsr()
    unit = demands.max()
    totals = np.append(supplies, demands * (supplies.sum() / demands.sum())) / unit
    # The first part's sum follows from the others, and could contradict them by rounding.
    vertex = optimal_vertex(distances.ravel(), sums[1:], totals[1:])
    return vertex.reshape(distances.shape) * unit
