"""A taut belt is all straight spans and tight corners. Hand each corner's turn to its two spans.

A span of length l that takes the angle φ from one end becomes a cubic, which at the share f of the
way lies l · φ · f · (1 − f)² off the straight line. It takes what the pulleys beside it allow.
"""

import math

from squarepants._curves.taut.pulleys import (
    GIVE,
    HEADING,
    RADIUS,
    SIGN,
    SPARE,
    STEP,
    X,
    Y,
    span_squared,
)
from squarepants._runtime.jit import inlined, routine
from squarepants._structures.arrays import Floats

_STEEPEST = 0.6
"""The greatest angle that a span takes from a corner."""

_PEAK = 4 / 27
"""The greatest value of f · (1 − f)²."""

_SHARE = 0.25
"""Of the way to a pulley. A span's two ends may swing towards it, and so may a facing span's."""


@routine
def ease(passed: Floats, belt: Floats, turns: Floats, swing: float, eased: Floats) -> None:
    """Longer spans take more of a turn. No span swings out by more than `swing`."""
    count = len(belt)
    for i in range(count):
        before, after = belt[(i + count - 1) % count], belt[(i + 1) % count]
        arriving, leaving = _span(before, belt[i]), _span(belt[i], after)
        if min(arriving, leaving) == 0:
            continue
        for end in range(2):
            tail, head = (before, belt[i]) if end == 0 else (belt[i], after)
            length = arriving if end == 0 else leaving
            wanted = min(abs(turns[i]) * length / (arriving + leaving), _STEEPEST)
            height = _highest_swing(passed, tail, head, end == 1, length, swing)
            eased[i, end] = belt[i, SIGN] * min(wanted, height / (_PEAK * length))


@inlined
def _span(tail: Floats, head: Floats) -> float:
    return math.sqrt(max(span_squared(tail, head), 0.0))


@routine
def _highest_swing(
    passed: Floats, tail: Floats, head: Floats, at_tail: bool, length: float, swing: float
) -> float:
    """How far one end of a span may swing away from its own pulley's side."""
    end = tail if at_tail else head
    dx, dy = math.cos(head[HEADING]), math.sin(head[HEADING])
    x, y = tail[X] + tail[SIGN] * tail[RADIUS] * dy, tail[Y] - tail[SIGN] * tail[RADIUS] * dx
    height, count = min(swing, end[SPARE]) / 2, len(passed)
    # The facing pulley at the span's start was passed before the tail was.
    first = int(tail[STEP]) + count
    while passed[first % count, SIGN] == tail[SIGN] and first > tail[STEP]:
        first -= 1
    last = int(tail[STEP]) + count + (int(head[STEP]) - int(tail[STEP]) + count) % count
    for step in range(first, last + 2):
        pulley = passed[step % count]
        share = ((pulley[X] - x) * dx + (pulley[Y] - y) * dy) / length
        if not 0 < share < 1 or pulley[STEP] == tail[STEP] or pulley[STEP] == head[STEP]:
            continue
        share = share if at_tail else 1 - share
        room = pulley[SPARE] / 2
        if pulley[SIGN] != end[SIGN]:
            off = pulley[SIGN] * ((pulley[Y] - y) * dx - (pulley[X] - x) * dy)
            room = _SHARE * max(off - pulley[RADIUS] + pulley[GIVE], 0.0)
        height = min(height, room * _PEAK / (share * (1 - share) ** 2))
    return height
