"""The paper's clustering: a compressed quadtree, with the quadrants of each square paired.

Halving a square along one axis and then each half along the other pairs exactly the quadrants that
share a side. A halving that leaves one side empty makes no cluster, which is the compression.
Squares are carried as floats, not as fixed-width keys, so no spread of scales is too wide.

Sites spread over many scales can shed a few of their number at each of thousands of levels. So a
cell that keeps doing this sets aside its *core*, the sites far deeper than the current square, and
steps over them until a cut meets the core's box.
"""

import numpy as np

from squarepants._geometry.hulls import Workspace, workspace_for
from squarepants._geometry.plane.clearance import CLEARANCE, clear_cut, magnitude
from squarepants._geometry.plane.perimeters import flat_hull
from squarepants._hierarchy.topdown import cell_range, divide, split_all
from squarepants._runtime.jit import lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.rows import NUMBER, Box, X, Y, bounds, copy_row, numbered, swap_rows
from squarepants._structures.trees import SiteTree

# What a cell carries after (lo, hi, base). Boxes are (left, right, bottom, top).
_SQUARE, _AXIS, _STREAK, _CORE_SIZE, _CORE_BOX = 3, 7, 8, 9, 10
_CELL_WIDTH = 14

_PATIENCE = 12
"""How many lopsided splits in a row make a cell look for its core."""

_CORE_SCALE = 2.0**-32
"""The reach of a core around its middle site, as a share of the square's side."""


def quadtree(xy: Floats, least: float, stretch: float) -> SiteTree:
    """Cluster sites sorted by x. One unit of x is `stretch` times as long as one of y."""
    rows = numbered(xy)
    children = np.empty((len(xy) - 1, 2), np.int64)
    grow_quadtrees(rows, children, np.array([[0, len(xy), 0]], dtype=np.int64), least, stretch)
    return SiteTree(rows[:, NUMBER].astype(np.int64), children)


def grow_quadtrees(rows: Floats, children: Ints, spans: Ints, least: float, stretch: float) -> None:
    """Cluster each (lo, hi, base) range of the rows. Each must be sorted by x."""
    cells = np.zeros((len(spans), _CELL_WIDTH))
    spare = np.empty_like(rows)
    cells[:, :3] = spans
    _plant(rows, cells, stretch, workspace_for(2 * len(rows)))
    split_all(lambda *task: _split_squares(rows, spare, children, least, *task), cells, "quadtree")


@lean_kernel
def _plant(rows: Floats, cells: Floats, stretch: float, workspace: Workspace) -> None:
    """Give each cell its bounding square, and the axis whose pairing of quadrants is shorter."""
    for cell in range(len(cells)):
        lo, hi, _ = cell_range(cells, cell)
        left, right, bottom, top = bounds(rows, lo, hi)
        side = max((right - left) * stretch, top - bottom)
        right, top = left + side / stretch, bottom + side
        _put_box(cells, cell, _SQUARE, Box(left, right, bottom, top))
        x, y = _halfway(left, right, 0), _halfway(bottom, top, 1)
        saving = 0.0
        for half in range(4):
            length = _pair_length(rows, lo, hi, x, y, half, stretch, workspace)
            saving += length if half < 2 else -length
        cells[cell, _AXIS] = saving > 0


@routine
def _pair_length(
    rows: Floats, lo: int, hi: int, x: float, y: float, half: int, stretch: float, work: Workspace
) -> float:
    """The perimeter of the left, right, lower or upper half; 0 if a quadrant of it is empty."""
    count = quadrants = 0
    # A hull vertex sets a record in y, as seen from the left or from the right.
    for sweep in range(2):
        lowest, highest = np.inf, -np.inf
        for step in range(hi - lo):
            i = lo + step if sweep == 0 else hi - 1 - step
            east, north = rows[i, X] >= x, rows[i, Y] > y
            inside = (east if half < 2 else north) == half % 2
            quadrants |= inside << (north if half < 2 else east)
            if inside & ((rows[i, Y] < lowest) | (rows[i, Y] > highest)):
                lowest, highest = min(lowest, rows[i, Y]), max(highest, rows[i, Y])
                copy_row(rows, i, work.rows, count)
                work.rows[count, X] *= stretch
                count += 1
    return flat_hull(work, count)[1] if quadrants == 3 else 0.0


@lean_kernel
def _split_squares(
    rows: Floats,
    spare: Floats,
    children: Ints,
    least: float,
    stack: Floats,
    height: int,
    steps: int,
) -> int:
    """Split cells off the stack, as a `Splitter`."""
    while height > 0 and steps > 0:
        slot = height - 1
        lo, hi, _ = cell_range(stack, slot)
        box = _box_of(rows, stack, slot)
        if hi - lo == 2 or (box.left == box.right and box.bottom == box.top):
            height = divide(stack, slot, (lo + hi) // 2, children)[0]
            steps -= 1
            continue
        axis, cut = _compress(stack, slot, box)
        gap = CLEARANCE * magnitude(box, least)
        middle, low_first = _halve(rows, spare, stack, slot, axis, cut, gap)
        height, first, second = divide(stack, slot, middle, children)
        stack[first if low_first else second, _SQUARE + 2 * axis + 1] = cut
        stack[second if low_first else first, _SQUARE + 2 * axis] = cut
        stack[first, _CORE_SIZE] = 0
        stack[slot + 1, _STREAK] = 0
        lopsided = 8 * min(middle - lo, hi - middle) < hi - lo
        stack[slot, _STREAK] = stack[slot, _STREAK] + 1 if lopsided else 0
        steps -= 1
    return height


@routine
def _box_of(rows: Floats, stack: Floats, slot: int) -> Box:
    """The bounding box of a cell's sites. Its core, if any, is the end of its range."""
    lo, hi, _ = cell_range(stack, slot)
    if stack[slot, _STREAK] >= _PATIENCE and stack[slot, _CORE_SIZE] == 0:
        _set_core_aside(rows, stack, slot)
    core = int(stack[slot, _CORE_SIZE])
    box = bounds(rows, lo, max(hi - core, lo + 1))
    return _enclosing(box, stack, slot, _CORE_BOX) if core > 0 else box


@routine
def _set_core_aside(rows: Floats, stack: Floats, slot: int) -> None:
    lo, hi, _ = cell_range(stack, slot)
    x, y = rows[(lo + hi) // 2, X], rows[(lo + hi) // 2, Y]
    reach = _CORE_SCALE * (stack[slot, _SQUARE + 3] - stack[slot, _SQUARE + 2])
    start = hi
    for i in range(hi - 1, lo - 1, -1):
        if max(abs(rows[i, X] - x), abs(rows[i, Y] - y)) <= reach:
            start -= 1
            swap_rows(rows, i, start)
    stack[slot, _STREAK] = 0
    if 2 * (hi - start) > hi - lo:
        stack[slot, _CORE_SIZE] = hi - start
        _put_box(stack, slot, _CORE_BOX, bounds(rows, start, hi))


@routine
def _compress(stack: Floats, slot: int, box: Box) -> tuple[int, float]:
    """Halve the cell's square until a cut has sites on both sides; return that axis and cut."""
    # A cut that was moved to find clearance leaves sites just outside the square.
    _put_box(stack, slot, _SQUARE, _enclosing(box, stack, slot, _SQUARE))
    axis = int(stack[slot, _AXIS])
    while True:
        low = _SQUARE + 2 * axis
        cut = _halfway(stack[slot, low], stack[slot, low + 1], axis)
        if _is_low(box[2 * axis + 1], cut, axis):
            stack[slot, low + 1] = cut
        elif not _is_low(box[2 * axis], cut, axis):
            stack[slot, low] = cut
        else:
            stack[slot, _AXIS] = 1 - axis
            return axis, cut
        axis = 1 - axis


@routine
def _halve(
    rows: Floats, spare: Floats, stack: Floats, slot: int, axis: int, cut: float, gap: float
) -> tuple[int, bool]:
    """Partition a cell's rows; return where they part, and whether the low side comes first."""
    lo, hi, _ = cell_range(stack, slot)
    below, above, low_first = -np.inf, np.inf, True
    if stack[slot, _CORE_SIZE] > 0:
        least = stack[slot, _CORE_BOX + 2 * axis]
        most = stack[slot, _CORE_BOX + 2 * axis + 1]
        if _is_low(most, cut, axis):
            below, low_first = most, False
        elif not _is_low(least, cut, axis):
            above = least
        else:
            stack[slot, _CORE_SIZE] = 0
    middle = lo
    for i in range(lo, hi - int(stack[slot, _CORE_SIZE])):
        value = rows[i, axis]
        low = _is_low(value, cut, axis)
        swap_rows(rows, i, middle)  # unconditional, because the branch cannot be predicted
        middle += low == low_first
        lower = value if low else -np.inf
        higher = np.inf if low else value
        below = lower if lower > below else below
        above = higher if higher < above else above
    if above - below > gap:
        return middle, low_first
    stack[slot, _CORE_SIZE] = 0
    return clear_cut(rows, lo, hi, axis, cut, gap, spare), True


@routine
def _is_low(value: float, cut: float, axis: int) -> bool:
    """As in the paper, a square owns its left and upper sides."""
    return (value < cut) | ((value == cut) & (axis == 1))


@routine
def _halfway(low: float, high: float, axis: int) -> float:
    """The midpoint, or between adjacent floats the one that parts them."""
    middle = (low + high) / 2
    if low < middle < high:
        return middle
    return high if axis == 0 else low


@routine
def _enclosing(box: Box, stack: Floats, slot: int, at: int) -> Box:
    return Box(
        min(box.left, stack[slot, at]),
        max(box.right, stack[slot, at + 1]),
        min(box.bottom, stack[slot, at + 2]),
        max(box.top, stack[slot, at + 3]),
    )


@routine
def _put_box(stack: Floats, slot: int, at: int, box: Box) -> None:
    for i in range(4):
        stack[slot, at + i] = box[i]
