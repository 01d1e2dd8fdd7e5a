"""Judge curves as a pants decomposition, with Shapely and nothing of how they were made."""

from collections.abc import Callable, Collection

import numpy as np
import shapely

from squarepants._curves.contacts import related, touching
from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.aliases import GeometriesLike


def check_curves(
    curves: GeometriesLike, xy: Floats, least: float, turn: float, outer: bool
) -> None:
    """Raise ValueError unless the curves are a pants decomposition of the points `xy`.

    Points with no gap between them, for coordinates of size `least` or more, may count as one.
    Unless `turn` is 0, x is a longitude with that period.
    """
    given = curves if isinstance(curves, Collection) else np.asarray(curves)
    lines = np.empty(len(given), object)
    lines[:] = list(given)
    insides, seams = _insides(lines)
    if len(seams) == 2:  # the two edges of a map are one meridian
        xy = np.column_stack([np.where(xy[:, 0] == seams[1], seams[0], xy[:, 0]), xy[:, 1]])
        turn = seams[1] - seams[0]
    xy, rows = np.unique(xy + 0.0, axis=0, return_index=True)
    sites = shapely.points(xy)
    contacts = touching(lines)
    if contacts.size:
        a, b = contacts[:, 0]
        raise ValueError(f"Curves {a} and {b} touch or cross.")
    held = related(insides, sites, "intersects")
    shapely.prepare(insides)
    for curve, site in held.T[~shapely.contains_xy(insides[held[0]], *xy[held[1]].T)]:
        if shapely.intersects(lines[curve], sites[site]):  # and not just the seam that cuts it
            raise ValueError(f"Curve {curve} touches the site in row {rows[site]}.")
    vertices, owner = shapely.get_coordinates(lines, return_index=True)
    probes = shapely.points(vertices[np.searchsorted(owner, np.arange(len(lines), dtype=np.int64))])
    around, within = related(insides, probes, "intersects")
    around, within = around[around != within], within[around != within]
    depth = np.bincount(within, minlength=len(lines))
    curve_home = _innermost(around, within, depth, len(lines))
    site_home = _innermost(held[0], held[1], depth, len(sites))

    def count_apart(some: Ints) -> int:
        group = xy[some]
        if turn and len(some):
            group[:, 0] -= turn * np.round((group[:, 0] - group[0, 0]) / turn)
        return _count_apart(group, max(least, turn))

    _check_regions(curve_home, site_home, rows, count_apart, outer)


def _insides(lines: Objects) -> tuple[Objects, Floats]:
    """The area inside each curve, and the meridians at which curves are cut."""
    insides = np.empty(len(lines), object)
    seams: set[float] = set()
    for i, line in enumerate(lines):
        if isinstance(line, shapely.MultiLineString) and not line.is_empty:
            insides[i], meridians = _inside_of_several(line, i)
            seams.update(meridians)
        elif not isinstance(line, shapely.LineString):
            raise ValueError(f"Curve {i} is a {type(line).__name__}, not a closed LineString.")
        elif not line.is_closed:
            raise ValueError(f"Curve {i} is not closed.")
        elif not line.is_valid or len(line.coords) < 4:
            raise ValueError(f"Curve {i} is degenerate, or has coordinates that are not finite.")
        else:
            insides[i] = shapely.polygons(shapely.get_coordinates(line))
    is_simple = shapely.is_simple(lines)
    if not is_simple.all():
        raise ValueError(f"Curve {is_simple.argmin()} touches or crosses itself.")
    return insides, np.array(sorted(seams))


def _inside_of_several(
    line: shapely.MultiLineString, curve: int
) -> tuple[shapely.Geometry, Floats]:
    """Its parts must be rings, or arcs that meet end to end across the edges of a map."""
    parts = shapely.get_parts(line)
    arcs = parts[~shapely.is_closed(parts)]
    ends = shapely.get_coordinates(shapely.get_point(arcs[:, None], [0, -1]))
    ends, meridians = ends[np.lexsort(ends.T[::-1])], np.unique(ends[:, 0])
    west, east = np.split(ends, 2)
    if len(arcs) and not (
        len(meridians) == 2
        and np.ptp(meridians) in (360, 400)
        and np.ptp(west[:, 0]) == np.ptp(east[:, 0]) == 0
        and len(west) % 2 == 0
        and np.allclose(west[:, 1], east[:, 1], 0, 1e-9)
    ):
        raise ValueError(f"Curve {curve} is a MultiLineString whose parts are not closed.")
    along_edges = shapely.linestrings(ends.reshape(-1, 2, 2))
    return shapely.build_area(shapely.multilinestrings(np.append(parts, along_edges))), meridians


def _innermost(around: Ints, within: Ints, depth: Ints, count: int) -> Ints:
    """For each of `count` things, the deepest curve around it; the number of curves if none is."""
    home = np.full(count, len(depth), dtype=np.int64)
    deepest = np.bincount(within, minlength=count)[within] == depth[around] + 1
    home[within[deepest]] = around[deepest]
    return home


def _check_regions(
    curve_home: Ints, site_home: Ints, rows: Ints, count_apart: Callable[[Ints], int], outer: bool
) -> None:
    outside = len(curve_home)
    curves = np.bincount(curve_home, minlength=outside + 1)
    sites = np.bincount(site_home, minlength=outside + 1)
    wanted = np.full(outside + 1, 2, np.int64)
    if outer:
        wanted[outside] = min(len(rows), 1)
        if curves[outside] != wanted[outside] or sites[outside]:
            raise ValueError(
                "With outer=True, one curve must lie around all the others and all sites."
            )
    if outside == outer:  # no curve is needed unless there are three sites
        wanted[0] = min(len(rows), 2)
    order = np.argsort(site_home, kind="stable")
    starts = np.cumsum(sites, dtype=np.int64) - sites
    for region in np.flatnonzero(curves + sites != wanted):
        held = order[starts[region] : starts[region] + sites[region]]
        if curves[region] + count_apart(held) <= wanted[region] < curves[region] + len(held):
            continue
        if region == outside and curves[region] == 1 and len(held) == 0:
            raise ValueError("One curve lies around everything. Leave it out, or pass outer=True.")
        where = "outside all curves" if region == outside else f"just inside curve {region}"
        raise ValueError(
            f"The region {where} is not a pair of pants. It must hold two curves or sites, but "
            f"holds {curves[region]} curves {np.flatnonzero(curve_home == region)[:5].tolist()} "
            f"and {len(held)} sites (rows {np.sort(rows[held])[:5].tolist()})."
        )


def _count_apart(xy: Floats, least: float) -> int:
    """How many groups of the points float64 can pass curves between, counting as far as 3."""
    count, pending = 0, [xy] if len(xy) else []
    while pending and count + len(pending) < 3:
        group = pending.pop()
        for axis in range(2):
            group = group[np.argsort(group[:, axis])]
            gaps = np.diff(group[:, axis]) > 1.01 * CLEARANCE * max(abs(group).max(), least)
            if gaps.any():
                pending += np.split(group, [gaps.argmax() + 1])
                break
        else:
            count += 1
    return count + len(pending)
