"""Say how much of each part of a parcel each piece gets."""

import numpy as np

from squarepants._runtime.highs import optimal_vertex
from squarepants._structures.arrays import Floats

_NEAR = 1.5
"""An island goes whole to a piece that is at most this many times as far as the nearest."""

_SLIGHT = 1e-4
"""A piece that lacks less than this share of the most that any lacks is not left to the solver."""


def claims(areas: Floats, due: Floats, far: Floats) -> Floats:
    """Parts × pieces, given the parts' `areas`, the pieces', and how `far` each is from each."""
    largest, *others = np.argsort(-areas, kind="stable").tolist()
    table, room, large = np.zeros(far.shape), due.copy(), [largest]
    near = far <= _NEAR * far.min(axis=1, keepdims=True) + 0.1 / np.sqrt(len(due))
    for part in others:
        # An island much smaller than a piece stays whole, even if it must go far for that.
        fits = (room >= areas[part] * (1 - 1e-9)) & (near[part] | (areas[part] < due / 4))
        if fits.any():
            piece = np.where(fits, far[part], np.inf).argmin()
            table[part, piece], room[piece] = areas[part], max(room[piece] - areas[part], 0.0)
        else:
            large.append(part)
    table[large] = room if len(large) == 1 else _transported(areas[large], room, far[large])
    table[(table < 1e-9 * due) & (table < table.max(axis=1, keepdims=True))] = 0.0
    return table


def _transported(areas: Floats, room: Floats, far: Floats) -> Floats:
    """Share out parts, each at least a quarter of the most `room` that any piece has.

    The solver's tolerance would swallow a slight room, so the nearest part fills that first.
    """
    table, is_slight = np.zeros(far.shape), room < _SLIGHT * room.max()
    slight = np.flatnonzero(is_slight)
    table[far[:, slight].argmin(axis=0), slight] = room[slight]
    left = areas - table.sum(axis=1)
    table[:, ~is_slight] = _cheapest_table(left, room[~is_slight], far[:, ~is_slight])
    return table


def _cheapest_table(areas: Floats, room: Floats, far: Floats) -> Floats:
    """An optimal vertex of this linear program lets few pieces span two parts."""
    from scipy.sparse import eye, kron, vstack

    (parts, pieces), unit = far.shape, room.max()
    sums = vstack([kron(eye(parts), np.ones((1, pieces))), kron(np.ones((1, parts)), eye(pieces))])
    totals = np.append(areas, room * (areas.sum() / room.sum())) / unit
    # The first part's sum follows from the others, and could contradict them by rounding.
    vertex = optimal_vertex(far.ravel(), sums.tocsr()[1:], totals[1:])
    return vertex.reshape(far.shape) * unit
