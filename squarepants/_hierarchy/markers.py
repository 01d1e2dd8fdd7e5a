"""Choose the clusters that a web map shows at each zoom, and where their markers stand.

Going in one zoom at a time, a cluster *must* be split if its rows reach too far from its marker. It
*may* be split if they reach farther than the radius, and is, unless that would crowd two markers.
A marker stands at its rows' centre, or is moved a little if another crowds it there.
Lengths are in widths of the world, along which x wraps around.
"""

import math
from typing import NamedTuple

import numpy as np

from squarepants._runtime import threads
from squarepants._runtime.jit import inlined, lean_kernel, routine
from squarepants._structures.arrays import Floats, Ints

_MUST_SPLIT, _MAY_SPLIT, _CROWDED, _ROOMY = 2.45, 1.0, 0.52, 0.8
"""In radii: two reaches from a marker, and two distances between markers."""

_TILE = 256
_HALF_ROOT = math.sqrt(0.5)
_COMPASS = np.array([(1.0, 0.0), (_HALF_ROOT, _HALF_ROOT), (0.0, 1.0), (-_HALF_ROOT, _HALF_ROOT)])
_COMPASS = np.concatenate([_COMPASS, -_COMPASS])

_STEPS_ASIDE = (0.15, 0.3, 0.55)  # in radii

_DESCENDANTS = 31
"""How many nodes, down from a crowded cluster's own, offer their centres for its marker."""

NEVER = -1


class Markers(NamedTuple):
    """For each node of a tree on sites."""

    xy: Floats
    rows: Ints
    first_zoom: Ints  # or `NEVER`, for a node that is not shown
    last_zoom: Ints
    parent: Ints  # the node that is shown in its place at the zoom before its first, or −1


class _Extents(NamedTuple):
    children: Ints
    centres: Floats
    supports: Floats  # how far each node's sites reach in the directions of the compass


class _Grid(NamedTuple):
    """The markers of one zoom, in a hash table of squares. Those that were split stay listed."""

    heads: Ints
    links: Ints
    side: float
    zoom: int


def place_markers(xy: Floats, rows: Ints, children: Ints, zooms: range, radius: float) -> Markers:
    """Leaf i lies at ``xy[i]``, and has so many `rows`. `radius` is in pixels."""
    sites, nodes = len(xy), 2 * len(xy) - 1
    extents = _Extents(children, np.empty((nodes, 2)), np.empty((nodes, len(_COMPASS))))
    extents.centres[:sites], extents.supports[:sites] = xy, xy @ _COMPASS.T
    rows = np.append(rows, np.empty(sites - 1, np.int64))
    _measure_clusters(extents, rows)

    first, last, parent = np.full((3, nodes), NEVER, np.int64)
    markers = Markers(extents.centres.copy(), rows, first, last, parent)
    shown, links, count = np.empty(sites, np.int64), np.empty(nodes, np.int64), 1
    shown[0], first[-1] = nodes - 1, zooms[0]
    for zoom in zooms:
        threads.checkpoint()
        length = radius / (_TILE * 2.0**zoom)
        count = _split_far_reaching(extents, markers, shown, count, length, zoom)
        # Whole squares go around the world, and none is narrower than the room that is sought.
        side = 1 / max(math.floor(1 / (2 * _ROOMY * length)), 1)
        heads = np.full(1 << (min(2 * count, sites) + 64).bit_length(), -1, np.int64)
        count = _spread(extents, markers, _Grid(heads, links, side, zoom), shown, count, length)
    first[last < first] = NEVER
    return markers


@lean_kernel
def _measure_clusters(extents: _Extents, rows: Ints) -> None:
    """A cluster lies in its first child's copy of the world, to which the second is brought."""
    children, centres, supports = extents
    for row in range(len(children)):
        node, left, right = len(children) + 1 + row, children[row, 0], children[row, 1]
        rows[node] = rows[left] + rows[right]
        across, up = centres[right, 0] - centres[left, 0], centres[right, 1] - centres[left, 1]
        shift, share = _shorter_way(across) - across, rows[right] / rows[node]
        centres[node, 0] = centres[left, 0] + share * (across + shift)
        centres[node, 1] = centres[left, 1] + share * up
        for way in range(len(_COMPASS)):
            shifted = supports[right, way] + shift * _COMPASS[way, 0]
            supports[node, way] = max(supports[left, way], shifted)


@inlined
def _shorter_way(across: float) -> float:
    return across - math.floor(across + 0.5)


@routine
def _reach(extents: _Extents, node: int, x: float, y: float) -> float:
    """At least the distance from a place to the node's farthest site, and under 8.3% more."""
    if node <= len(extents.children):
        return 0.0
    farthest = 0.0
    for way in range(len(_COMPASS)):
        along = x * _COMPASS[way, 0] + y * _COMPASS[way, 1]
        farthest = max(farthest, extents.supports[node, way] - along)
    return farthest / math.cos(math.pi / len(_COMPASS))


@routine
def _split(
    extents: _Extents, markers: Markers, shown: Ints, slot: int, count: int, zoom: int
) -> int:
    """Show a cluster's children in its place, the second one last. Returns the new count."""
    node = shown[slot]
    markers.last_zoom[node] = zoom - 1
    before = node if markers.first_zoom[node] < zoom else markers.parent[node]
    for side in range(2):
        child = extents.children[node - len(extents.children) - 1, side]
        markers.first_zoom[child], markers.last_zoom[child] = zoom, zoom
        markers.parent[child] = before
        shown[slot if side == 0 else count] = child
    return count + 1


@lean_kernel
def _split_far_reaching(
    extents: _Extents, markers: Markers, shown: Ints, count: int, radius: float, zoom: int
) -> int:
    slot = 0
    while slot < count:
        node = shown[slot]
        markers.last_zoom[node] = zoom
        if _reach(extents, node, markers.xy[node, 0], markers.xy[node, 1]) > _MUST_SPLIT * radius:
            count = _split(extents, markers, shown, slot, count, zoom)
        else:
            slot += 1
    return count


@lean_kernel
def _spread(
    extents: _Extents, markers: Markers, grid: _Grid, shown: Ints, count: int, radius: float
) -> int:
    """Part crowded markers, and split the clusters that there is room to split."""
    xy, sites = markers.xy, len(extents.children) + 1
    for slot in range(count):
        _enter(grid, markers, shown[slot])
    slot = 0
    while slot < count:
        node = shown[slot]
        slot += 1
        if node < sites:
            continue
        x, y = xy[node, 0], xy[node, 1]
        is_new = markers.first_zoom[node] == grid.zoom
        is_crowded = is_new and _room(grid, markers, node, x, y) < _CROWDED * radius
        if is_crowded or _reach(extents, node, x, y) > _MAY_SPLIT * radius:
            left, right = extents.children[node - sites, 0], extents.children[node - sites, 1]
            needed = (_CROWDED if is_crowded else _ROOMY) * radius
            if _can_split(extents, markers, grid, node, needed, radius):
                count = _split(extents, markers, shown, slot - 1, count, grid.zoom)
                _enter(grid, markers, left)
                _enter(grid, markers, right)
                slot -= 1
            elif is_crowded:
                _move_aside(extents, markers, grid, node, radius)
    return count


@routine
def _can_split(
    extents: _Extents, markers: Markers, grid: _Grid, node: int, needed: float, radius: float
) -> bool:
    xy, pair = markers.xy, extents.children[node - len(extents.children) - 1]
    if _apart(xy[pair[0], 0], xy[pair[0], 1], xy[pair[1]]) < needed:
        return False
    for side in range(2):
        x, y = xy[pair[side], 0], xy[pair[side], 1]
        if _reach(extents, pair[side], x, y) > _MUST_SPLIT * radius:
            return False
        if _room(grid, markers, node, x, y) < needed:
            return False
    return True


@routine
def _move_aside(extents: _Extents, markers: Markers, grid: _Grid, node: int, radius: float) -> None:
    """To the first place with enough room, or else the roomiest: towards its descendants first."""
    xy, sites = markers.xy, len(extents.children) + 1
    x, y = best_x, best_y = xy[node, 0], xy[node, 1]
    best = _room(grid, markers, node, x, y)
    for path in range(2, _DESCENDANTS + 1):
        below, turns = node, path
        while turns > 1 and below >= sites:
            below, turns = extents.children[below - sites, turns & 1], turns >> 1
        for share in (0.5, 1.0):
            new_x = x + share * _shorter_way(extents.centres[below, 0] - x)
            new_y = y + share * (extents.centres[below, 1] - y)
            room = _useful_room(extents, markers, grid, node, new_x, new_y, radius)
            if room > best:
                best, best_x, best_y = room, new_x, new_y
    # A small cluster has no such place, and its marker steps outside it.
    for step in _STEPS_ASIDE:
        for way in range(len(_COMPASS)):
            new_x = x + step * radius * _COMPASS[way, 0]
            new_y = y + step * radius * _COMPASS[way, 1]
            room = _useful_room(extents, markers, grid, node, new_x, new_y, radius)
            if room > best:
                best, best_x, best_y = room, new_x, new_y
    _remove(grid, markers, node)
    xy[node, 0], xy[node, 1] = best_x, best_y
    _enter(grid, markers, node)


@routine
def _useful_room(
    extents: _Extents, markers: Markers, grid: _Grid, node: int, x: float, y: float, radius: float
) -> float:
    """The room at a place, up to what a marker needs. One too far from the rows has none."""
    if _reach(extents, node, x, y) > _MUST_SPLIT * radius:
        return 0.0
    return min(_room(grid, markers, node, x, y), _CROWDED * radius)


@inlined
def _apart(x: float, y: float, other: Floats) -> float:
    return math.sqrt(_shorter_way(x - other[0]) ** 2 + (y - other[1]) ** 2)


@inlined
def _bucket(grid: _Grid, x: float, y: float) -> int:
    column, row = int((x - math.floor(x)) / grid.side), math.floor(y / grid.side)
    # Squares side by side get buckets side by side, which spares most trips to memory.
    return (column + (row * 2654435761 >> 7)) & (len(grid.heads) - 1)


@routine
def _enter(grid: _Grid, markers: Markers, node: int) -> None:
    bucket = _bucket(grid, markers.xy[node, 0], markers.xy[node, 1])
    grid.links[node], grid.heads[bucket] = grid.heads[bucket], node


@routine
def _remove(grid: _Grid, markers: Markers, node: int) -> None:
    bucket = _bucket(grid, markers.xy[node, 0], markers.xy[node, 1])
    before = grid.heads[bucket]
    if before == node:
        grid.heads[bucket] = grid.links[node]
        return
    while grid.links[before] != node:
        before = grid.links[before]
    grid.links[before] = grid.links[node]


@routine
def _room(grid: _Grid, markers: Markers, node: int, x: float, y: float) -> float:
    """The distance to the nearest marker but the node's own, if that is within half a square."""
    nearest = np.inf
    for across in (-0.5, 0.5):
        for up in (-0.5, 0.5):
            other = grid.heads[_bucket(grid, x + across * grid.side, y + up * grid.side)]
            while other >= 0:
                if other != node and markers.last_zoom[other] == grid.zoom:
                    nearest = min(nearest, _apart(x, y, markers.xy[other]))
                other = grid.links[other]
    return nearest
