"""The shortest way around a loop's pulleys: the funnel algorithm, with tangents for chords."""

import math
from typing import NamedTuple

import numpy as np

from squarepants._curves.taut.pulleys import (
    COLUMNS,
    HEADING,
    RADIUS,
    SIGN,
    X,
    Y,
    copy_pulley,
    span_squared,
    tangent,
)
from squarepants._runtime.jit import routine
from squarepants._structures.arrays import Floats, Ints

LEFT, RIGHT = 0, 1


class Funnel(NamedTuple):
    chains: Floats  # of pulleys, on the left and on the right, that lead on from the belt so far
    ends: Ints  # where each chain starts and stops


def new_funnel(steps: int) -> Funnel:
    return Funnel(np.empty((2, 2 * steps + 2, COLUMNS)), np.empty((2, 2), np.int64))


@routine
def surely_touched(passed: Floats, sign: float) -> int:
    """The enclosed pulley that reaches farthest along x, where the loop wraps it most; or −1."""
    count, best, farthest, widest = len(passed), -1, -np.inf, 0.0
    for i in range(count):
        reach = passed[i, X] + passed[i, RADIUS]
        if passed[i, SIGN] != sign or reach < farthest:
            continue
        wrap, after = 0.0, i + 1
        while passed[after % count, SIGN] != sign:
            laps = sign * math.tau * (after // count)
            wrap = sign * (passed[after % count, HEADING] + laps - passed[i, HEADING])
            after += 1
        if reach > farthest or wrap > widest:
            best, farthest, widest = i, reach, wrap
    return best


@routine
def pull(passed: Floats, funnel: Funnel, start: int, lap: float, belt: Floats) -> int:
    """List the pulleys that the belt touches, ending at a known one. Returns how many."""
    chains, ends, count = funnel.chains, funnel.ends, len(passed)
    side = LEFT if lap > 0 else RIGHT
    ends[LEFT, 0] = ends[LEFT, 1] = ends[RIGHT, 0] = ends[RIGHT, 1] = 0
    copy_pulley(passed[start], 0.0, belt[0])
    size = 1
    for step in range(start + 1, start + 2 * count):
        pulley = passed[step % count]
        # Past the lap, only what may push on its last stretch is of interest.
        if step > start + count and pulley[SIGN] == passed[start, SIGN]:
            break
        size = _pass(pulley, pulley[HEADING] + lap * (step // count), funnel, belt, size)
        if step >= start + count and ends[side, 0] == ends[side, 1]:
            break
    for i in range(ends[side, 0], ends[side, 1]):
        copy_pulley(chains[side, i], chains[side, i, HEADING], belt[size])
        size += 1
    for i in range(1, size):
        copy_pulley(belt[i], belt[i, HEADING], belt[i - 1])
    return size - 1


@routine
def _pass(pulley: Floats, near: float, funnel: Funnel, belt: Floats, size: int) -> int:
    """Add a pulley to its side of the funnel, and to the belt whatever that settles."""
    sign, ends = pulley[SIGN], funnel.ends
    side = LEFT if sign > 0 else RIGHT
    chain, facing = funnel.chains[side], funnel.chains[1 - side]
    while ends[side, 0] < ends[side, 1]:
        last = chain[ends[side, 1] - 1]
        heading = tangent(last, pulley, near)
        if sign * (heading - last[HEADING]) > 0:
            copy_pulley(pulley, heading, chain[ends[side, 1]])
            ends[side, 1] += 1
            return size
        ends[side, 1] -= 1

    heading = tangent(belt[size - 1], pulley, near)
    while ends[1 - side, 0] < ends[1 - side, 1]:
        first = facing[ends[1 - side, 0]]
        if sign * (heading - first[HEADING]) >= 0:
            break
        if _comes_first(belt[size - 1], pulley, first):
            copy_pulley(pulley, heading, belt[size])
            _aim_from(pulley, facing, ends[1 - side])
            return size + 1
        copy_pulley(first, first[HEADING], belt[size])
        size, ends[1 - side, 0] = size + 1, ends[1 - side, 0] + 1
        heading = tangent(first, pulley, near)
    copy_pulley(pulley, heading, chain[ends[side, 1]])
    ends[side, 1] += 1
    return size


@routine
def _comes_first(apex: Floats, pulley: Floats, facing: Floats) -> bool:
    """Whether a pulley that was passed after the facing one stands in the way to it."""
    across = (facing[X] - apex[X]) * (pulley[Y] - apex[Y])
    across -= (facing[Y] - apex[Y]) * (pulley[X] - apex[X])
    return pulley[SIGN] * across > 0 and span_squared(apex, pulley) < span_squared(apex, facing)


@routine
def _aim_from(apex: Floats, chain: Floats, ends: Ints) -> None:
    """Let a chain start from a new apex, without the pulleys that it then clears."""
    while True:
        first = chain[ends[0]]
        first[HEADING] = tangent(apex, first, first[HEADING])
        if (
            ends[0] + 1 == ends[1]
            or first[SIGN] * (chain[ends[0] + 1, HEADING] - first[HEADING]) > 0
        ):
            return
        ends[0] += 1


@routine
def drop_slack(belt: Floats, count: int, lap: float, turns: Floats) -> int:
    """Find the turns, after dropping any pulley that the belt would bend away from."""
    while True:
        kept, dropped = 0, False
        for i in range(count):
            after = belt[i + 1, HEADING] if i + 1 < count else belt[0, HEADING] + lap
            turn = after - belt[i, HEADING]
            if belt[i, SIGN] * turn < 0 and count > 1 and not dropped:
                before = belt[kept - 1 if kept > 0 else count - 1]
                following = belt[i + 1 if i + 1 < count else 0]
                following[HEADING] = tangent(before, following, following[HEADING] - turn / 2)
                dropped = True
            else:
                copy_pulley(belt[i], belt[i, HEADING], belt[kept])
                turns[kept] = turn
                kept += 1
        if not dropped:
            return count
        count = kept
