"""Pull each loop taut, like a belt around its pulleys, and then ease it into a round curve."""

from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.discs import Discs
from squarepants._curves.taut.easing import ease
from squarepants._curves.taut.funnel import Funnel, drop_slack, new_funnel, pull, surely_touched
from squarepants._curves.taut.normal import Crossings, Loops
from squarepants._curves.taut.pulleys import COLUMNS, HEADING, list_pulleys, put_pulley
from squarepants._geometry.plane.delaunay import Triangulation
from squarepants._runtime.jit import lean_kernel
from squarepants._structures.arrays import Floats, Ints


class Belts(NamedTuple):
    """Belt i touches ``pulleys[offsets[i]:offsets[i + 1]]``, and arrives at each on its heading."""

    offsets: Ints
    pulleys: Floats
    turns: Floats  # the angle by which it wraps each
    eased: Floats  # the parts of that which the spans before and after it take over


def pull_taut(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    first: int,
    swings: Floats,
) -> Belts:
    """The belts of the loops from `first` on, each of which may swing so far from a taut one."""
    steps = np.diff(loops.offsets[first : first + len(swings) + 1])
    most, longest = int(2 * steps.sum()) + 2, int(steps.max())
    offsets = np.zeros(len(steps) + 1, np.int64)
    belts = Belts(offsets, np.empty((most, COLUMNS)), np.empty(most), np.zeros((most, 2)))
    passed, funnel = np.empty((longest, COLUMNS)), new_funnel(longest)
    _pull_all(mesh, crossings, discs, loops, first, swings, passed, funnel, belts)
    used = offsets[-1]
    return Belts(offsets, belts.pulleys[:used], belts.turns[:used], belts.eased[:used])


@lean_kernel
def _pull_all(
    mesh: Triangulation,
    crossings: Crossings,
    discs: Discs,
    loops: Loops,
    first: int,
    swings: Floats,
    scratch: Floats,
    funnel: Funnel,
    belts: Belts,
) -> None:
    for i in range(len(swings)):
        start, stop = loops.offsets[first + i], loops.offsets[first + i + 1]
        passed, used = scratch[: stop - start], belts.offsets[i]
        belt, turns, count = belts.pulleys[used:], belts.turns[used:], 1
        lap = list_pulleys(mesh, crossings, discs, loops, start, passed)
        touched = surely_touched(passed, 1.0 if lap > 0 else -1.0)
        if touched >= 0:
            count = pull(passed, funnel, touched, lap, belt)
        else:  # every edge pivots on one vertex
            put_pulley(mesh, crossings, discs, loops, start, lap < 0, belt[0])
            belt[0, HEADING] = 0.0
        count = drop_slack(belt, count, lap, turns)
        if count > 1 and swings[i] > 0:
            ease(passed, belt[:count], turns, swings[i], belts.eased[used:])
        belts.offsets[i + 1] = used + count
