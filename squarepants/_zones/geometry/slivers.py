"""Tell the flaws of a polygon layer from its lakes.

A *gap* is land that no polygon covers. Hairline gaps run into each other, into lakes and out to
sea, so each is first cut across by a *rung* wherever two shores begin or cease to run side by side.
The faces that are thin, and together long, are *slivers*. All other faces are *lakes*.
"""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._geometry.polygons import Rings
from squarepants._structures.arrays import Flags, Floats, Ints, Objects
from squarepants._zones.geometry.areas import owners_of
from squarepants._zones.geometry.contiguity import THIN

_HAIRLINE = 1e-4
"""As `THIN`, for a hole in a single polygon, which is likelier to be meant."""

_LONG = 60
"""The least squared perimeter of a sliver, in areas: that of a strip 13 times as long as wide."""

_SPECK = 0.1
"""A hole of any shape is a sliver if it is narrower than this share of what counts as thin."""

_ROUNDOFF = 2.0**-44
"""As a share of the largest coordinate."""


class Gaps(NamedTuple):
    land: shapely.Geometry  # the union of the polygons
    rungs: Objects
    lakes: Objects
    slivers: Objects
    owners: Ints  # the polygon that each sliver joins

    def faces(self, polygons: Objects) -> tuple[Objects, Floats]:
        """Those of some unions of the layer's polygons and of the slivers, and a point in each."""
        faces, inner = _faces_between(np.append(shapely.boundary(polygons), self.rungs))
        is_dry = ~_lie_in(inner, self.lakes)
        return faces[is_dry], inner[is_dry]

    def closed(self) -> shapely.Geometry:
        """The land with its slivers."""
        if len(self.slivers) == 0:
            return self.land
        faces, _ = self.faces(np.array([self.land], object))
        return shapely.union_all(faces)

    def is_the_land(self, region: shapely.Geometry) -> bool:
        """Whether a region holds all the land, and otherwise only slivers."""
        slack = 1e-12 * self.land.area
        most = self.land.area + shapely.area(self.slivers).sum()
        if not self.land.area - slack <= region.area <= most + slack:
            return False
        lacking, extra = self.land - region, region - self.closed()
        return bool(lacking.area + extra.area <= slack)


def gaps_among(polygons: Objects) -> Gaps:
    """The polygons are valid, and may be empty."""
    land = shapely.union_all(polygons)
    nothing = np.empty(0, object)
    if land.is_empty or (len(polygons) == 1 and len(shapely.get_rings(land)) == 1):
        return Gaps(land, nothing, nothing, nothing, np.empty(0, np.int64))
    roundoff = _ROUNDOFF * float(abs(shapely.bounds(land)).max())
    shapely.prepare(land)
    rungs = _rungs(polygons, land, roundoff)
    faces, inner = _faces_between(np.append(rungs, land.boundary))
    has_no_width = shapely.area(faces) < roundoff * shapely.length(faces)
    gaps = faces[has_no_width | ~shapely.contains_xy(land, *inner.T)]

    limits = _thin_limits(gaps, polygons, rungs, roundoff)
    is_sliver = _narrower(gaps, limits)
    is_sliver[is_sliver] = _are_flaws(gaps[is_sliver], limits[is_sliver], rungs, roundoff)
    slivers = gaps[is_sliver]
    rungs = rungs[np.unique(_pairs_near(slivers, rungs, roundoff)[1])]
    return Gaps(land, rungs, gaps[~is_sliver], slivers, _owners(slivers, polygons, roundoff))


def _faces_between(lines: Objects) -> tuple[Objects, Floats]:
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    return faces, shapely.get_coordinates(shapely.point_on_surface(faces))


def _pairs_near(shapes: Objects, others: Objects, distance: float | Floats) -> Ints:
    """As two rows of indices. Only the `shapes` are prepared, so they should be the larger."""
    return shapely.STRtree(others).query(shapes, "dwithin", distance)


def _lie_in(xy: Floats, polygons: Objects) -> Flags:
    inside = np.zeros(len(xy), np.bool_)
    inside[shapely.STRtree(shapely.points(xy)).query(polygons, "contains")[1]] = True
    return inside


def _rungs(polygons: Objects, land: shapely.Geometry, roundoff: float) -> Objects:
    """From the first and last of each run of a shore's vertices that are near another polygon."""
    if len(polygons) == 1:
        return np.empty(0, object)
    rings, widths = Rings.of(polygons), np.sqrt(shapely.area(polygons))
    vertices = np.arange(len(rings.xy), dtype=np.int64)
    ashore = shapely.get_coordinates(land).view(np.complex128)
    vertices = vertices[np.isin(rings.xy.view(np.complex128)[:, 0], ashore)]
    points, owner = shapely.points(rings.xy[vertices]), owners_of(rings, vertices)
    other, point = _pairs_near(polygons, points, THIN * widths)
    is_foreign = other != owner[point]
    other, point = other[is_foreign], point[is_foreign]
    shapely.prepare(polygons[other])
    is_near = shapely.dwithin(polygons[other], points[point], THIN * widths[owner[point]])
    other, point = other[is_near], point[is_near]

    # With a step left free after each ring, the vertices of a run have consecutive keys.
    vertex = vertices[point]
    keys = other * 2 * len(rings.xy) + vertex + rings.ring[vertex]
    ends_a_run = ~(np.isin(keys - 1, keys) & np.isin(keys + 1, keys))
    across = shapely.shortest_line(polygons[other[ends_a_run]], points[point[ends_a_run]])
    far, near = shapely.get_coordinates(across).reshape(-1, 2, 2).transpose(1, 0, 2)
    lengths = np.hypot(*(far - near).T)
    spans_a_gap = (lengths > 0) & ~shapely.contains_xy(land, *((near + far) / 2).T)
    far, near, lengths = far[spans_a_gap], near[spans_a_gap], lengths[spans_a_gap]
    # A rung must surely meet the far shore, but no vertex needs a twin within roundoff.
    is_vertex = np.isin(np.ascontiguousarray(far).view(np.complex128)[:, 0], ashore)
    overshoot = np.where(is_vertex, 0.0, roundoff / lengths)
    return shapely.linestrings(np.stack([near, far + (far - near) * overshoot[:, None]], axis=1))


def _thin_limits(gaps: Objects, polygons: Objects, rungs: Objects, roundoff: float) -> Floats:
    """The width up to which each gap is thin, by the geometric mean of the polygons around it."""
    polygon, gap = _pairs_near(polygons, gaps, roundoff)
    around = np.bincount(gap, minlength=len(gaps))
    log_widths = np.log(shapely.area(polygons[polygon])) / 2
    widths = np.exp(np.bincount(gap, log_widths, len(gaps)) / np.maximum(around, 1))
    shares = np.where(around > 1, THIN, _HAIRLINE)
    shares[_pairs_near(gaps, rungs, roundoff)[0]] = THIN
    # Only rungs that cross each other make a face that no polygon touches.
    return np.where(around == 0, np.inf, shares * widths)


def _narrower(faces: Objects, limits: Floats) -> Flags:
    """Whether no disc as wide as its limit fits in each face."""
    areas = shapely.area(faces)
    narrower = areas < np.pi * (limits / 2) ** 2
    in_doubt = ~narrower & (areas < limits * shapely.length(faces))
    narrower[in_doubt] = shapely.is_empty(shapely.buffer(faces[in_doubt], -limits[in_doubt] / 2))
    return narrower


def _are_flaws(thin: Objects, limits: Floats, rungs: Objects, roundoff: float) -> Flags:
    """Thin faces that adjoin are judged as one, so that a pond or the tip of a bay is kept."""
    wholes = shapely.get_parts(shapely.union_all(thin))
    whole, face = shapely.STRtree(shapely.point_on_surface(thin)).query(wholes, "intersects")
    areas, perimeters = shapely.area(wholes), shapely.length(wholes)
    is_long = perimeters**2 > _LONG * areas
    middles = shapely.centroid(rungs)
    is_hole = np.ones(len(wholes), np.bool_)
    is_hole[_pairs_near(shapely.boundary(wholes), middles, roundoff)[0]] = False
    narrowest = np.full(len(wholes), np.inf)
    np.minimum.at(narrowest, whole, limits[face])
    is_speck = is_hole & (4 * areas < _SPECK * narrowest * perimeters)
    are_flaws = np.ones(len(thin), np.bool_)
    are_flaws[face] = (is_long | is_speck)[whole]
    return are_flaws


def _owners(slivers: Objects, polygons: Objects, roundoff: float) -> Ints:
    """The polygon along most of each sliver. One between rungs alone follows a neighbour."""
    rings = Rings.of(slivers)
    first = rings.edges()
    a, b, sliver_of = rings.xy[first], rings.xy[first + 1], owners_of(rings, first)
    middles, lengths = shapely.points((a + b) / 2), np.hypot(*(b - a).T)
    polygon, side = _pairs_near(polygons, middles, roundoff)
    pairs, pair = np.unique(sliver_of[side] * len(polygons) + polygon, return_inverse=True)
    longest_last = np.argsort(np.bincount(pair, lengths[side]), kind="stable")
    sliver, polygon = np.divmod(pairs[longest_last], len(polygons))
    owners = np.full(len(slivers), -1, np.int64)
    owners[sliver] = polygon

    open_sides = np.flatnonzero(owners[sliver_of] < 0)
    neighbour, side = _pairs_near(slivers, middles[open_sides], roundoff)
    sliver = sliver_of[open_sides[side]]
    while (follows := (owners[sliver] < 0) & (owners[neighbour] >= 0)).any():
        owners[sliver[follows]] = owners[neighbour[follows]]
    alone = np.flatnonzero(owners < 0)
    _, owners[alone] = shapely.STRtree(polygons).query_nearest(slivers[alone], all_matches=False)
    return owners
