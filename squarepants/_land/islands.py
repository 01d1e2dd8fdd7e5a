"""Say how much of each part of a plot each piece gets."""

import numpy as np

from squarepants._structures.arrays import Floats

_NEAR = 1.5
"""An island goes whole to a piece that is at most this many times as far as the nearest."""


def claims(areas: Floats, due: Floats, far: Floats) -> Floats:
    """Parts × pieces, given the parts' `areas`, the pieces', and how `far` each is from each."""
    table, room, large = np.zeros(far.shape), due.copy(), [int(areas.argmax())]
    near = far <= _NEAR * far.min(axis=1, keepdims=True) + 0.1 / np.sqrt(len(due))
    for part in np.argsort(-areas)[1:].tolist():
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
    """An optimal vertex of this linear program lets few pieces span two parts."""
    from scipy.optimize import linprog
    from scipy.sparse import eye, kron, vstack

    (parts, pieces), unit = far.shape, room.max()
    sums = vstack([kron(eye(parts), np.ones((1, pieces))), kron(np.ones((1, parts)), eye(pieces))])
    totals = np.append(areas, room * (areas.sum() / room.sum())) / unit
    options = {"primal_feasibility_tolerance": 1e-10}
    result = linprog(far.ravel(), A_eq=sums, b_eq=totals, method="highs-ds", options=options)
    return np.maximum(result.x.reshape(far.shape), 0) * unit
