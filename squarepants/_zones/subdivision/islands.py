"""Say how much of each part of a parcel each piece gets.

Islands that stay whole add no border. But the pieces that take them must make up their areas from
what is left, which may lie far away. Then a transport problem with squared distances decides, in
which no piece reaches past another. The *sprawl*, which chooses between the two, is the sum over
the pieces of the gap between each one's outermost parts.
"""

import numpy as np

from squarepants._runtime.highs import optimal_vertex
from squarepants._structures.arrays import Floats, Ints

_NEAR = 1.5
"""An island goes whole to a piece that is at most this many times as far as the nearest."""

_SLIGHT = 1e-4
"""A piece that lacks less than this share of the most that any lacks is not left to the solver."""

_SPECK = 1e-3
"""An island with less than this share of the largest piece's area is not left to it either."""

_WORTH_A_CUT = 0.85
"""More islands are cut only if that leaves at most this share of the sprawl."""


def allocate_parts(
    areas: Floats, boxes: Floats, targets: Floats, to_boxes: Floats, to_centroids: Floats
) -> Floats:
    """Areas as parts × pieces, like the distances from the pieces' sites.

    Rows sum to `areas`, and columns to `targets`. The parts' `boxes` are in the parcel's frame.
    """
    greedy = _greedily(areas, targets, to_boxes + to_centroids)
    gaps = _gaps_within(greedy, boxes)
    piece_width = 1 / np.sqrt(len(targets))
    is_tight = gaps.max() < piece_width / 2
    # Two parts leave no island to reach past.
    if is_tight or len(areas) == 2 or targets.min() < _SPECK * targets.max():
        return greedy

    # From a mainland's centroid even the pieces that lie on it are far, so that only breaks ties.
    costs = (to_boxes + 0.1 * to_centroids) ** 2
    takers = np.where(areas < _SPECK * targets.max(), costs.argmin(axis=1), -1)
    nearest = _by_transport(areas, targets, costs, takers)
    alternatives, is_small = [nearest], areas < targets.min() / 4
    if (np.count_nonzero(nearest[is_small], axis=1) > 1).any():
        takers = np.where(is_small, nearest.argmax(axis=1), takers)
        alternatives.insert(0, _by_transport(areas, targets, costs, takers))

    best = greedy
    for other in alternatives:
        if _gaps_within(other, boxes).sum() < _WORTH_A_CUT * _gaps_within(best, boxes).sum():
            best = other
    return best


def _gaps_within(allocation: Floats, boxes: Floats) -> Floats:
    """For each piece, how far apart the boxes of its outermost parts are."""
    takes = (allocation > 0)[:, :, None]
    last_start = np.where(takes, boxes[:, None, :2], -np.inf).max(axis=0)
    first_end = np.where(takes, boxes[:, None, 2:], np.inf).min(axis=0)
    return np.hypot(*np.maximum(last_start - first_end, 0).T)


def _by_transport(areas: Floats, targets: Floats, costs: Floats, takers: Ints) -> Floats:
    """A part goes whole to its taker, unless that is −1 or has no room. The others are shared."""
    allocation, demands = np.zeros(costs.shape), targets.copy()
    for part in np.flatnonzero(takers >= 0):
        piece = takers[part]
        if demands[piece] - areas[part] > _SPECK * targets[piece]:
            allocation[part, piece] = areas[part]
            demands[piece] -= areas[part]
    shared = ~allocation.any(axis=1)
    allocation[shared] = _transport(areas[shared], demands, costs[shared])
    # The solver's tolerance may have swallowed a speck that found no room.
    lost = np.flatnonzero(allocation.max(axis=1) <= 0)
    allocation[lost, costs[lost].argmin(axis=1)] = areas[lost]
    return _without_roundoff(allocation, targets)


def _greedily(areas: Floats, targets: Floats, distances: Floats) -> Floats:
    """The largest island first, each goes whole to a near piece that has room."""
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
    return _without_roundoff(allocation, targets)


def _without_roundoff(allocation: Floats, targets: Floats) -> Floats:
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
