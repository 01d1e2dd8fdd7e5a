"""Outlines of given groups: round, with their bays left empty, and without their strays."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._curves.densifying import ready_to_project
from squarepants._curves.taut.assembly import kept_on_map
from squarepants._curves.taut.nesting import OUTSIDE, nesting_of
from squarepants._curves.taut.rings import Look, draw_rings
from squarepants._curves.taut.spacing import Shapes, shapes_for
from squarepants._curves.taut.spots import Spots, margin_on, spots_of
from squarepants._curves.taut.voids import bays_of, with_voids
from squarepants._geometry.plane.delaunay import CORNERS
from squarepants._runtime.messages import warn
from squarepants._spaces.datum import Datum
from squarepants._spaces.distortion import warn_of_scale
from squarepants._spaces.registry import charted, read_sites
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Flags, Ints, Objects
from squarepants._structures.graphs import components
from squarepants._validation.aliases import PointsLike
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import DEFAULT_PADDING, GroupStyle, Options, check_on_a_map

_SAG = 0.004
"""How far a chord may be off, as a share of the padding. A lone site gets 36 of them."""


class _Members(NamedTuple):
    """The spots that are in some group."""

    sites: Ints  # one at each
    homes: Ints  # levels × spots
    rows: Ints  # how many lie at each


def outline_points(
    points: PointsLike,
    grouping: Grouping,
    style: GroupStyle,
    space: str,
    datum: Datum | None = None,
) -> Objects:
    check_on_a_map(space, "outlines")
    return outline_groups(charted(read_sites(points, Options(space=space), datum)), grouping, style)


def outline_groups(sites: ChartedSites, grouping: Grouping, style: GroupStyle) -> Objects:
    """A polygon on the map for each group, which are the nodes from 1 on."""
    warn_of_scale(sites, margin=style.margin)
    if not grouping.of_rows.any():
        return np.full(len(grouping.parent) - 1, shapely.Polygon(), object)
    members, spots = _members(sites, grouping)
    shapes = _shapes(sites, spots, members.homes, grouping, style)
    homes = _without_strays(members, shapes, style.min_piece)
    deepest = homes.max(axis=0)

    # A spot in no group of the finest level is in no outline's way, unless its own would miss it.
    drawn = homes[-1] != OUTSIDE
    while True:
        if drawn.all():
            same = np.array_equal(homes, members.homes)
            shapes = shapes if same else _shapes(sites, spots, homes, grouping, style)
            polygons = _draw(sites, spots, homes, shapes, grouping, style)
        else:
            polygons = _draw_some(sites, members.sites[drawn], homes[:, drawn], grouping, style)
        left_out = np.flatnonzero(~drawn & (deepest != OUTSIDE))
        shapely.prepare(polygons[np.unique(deepest[left_out])])
        held = shapely.contains_xy(
            polygons[deepest[left_out]], *sites.xy[members.sites[left_out]].T
        )
        if held.all():
            break
        drawn[left_out[~held]] = True
    shapely.destroy_prepared(polygons)
    domain = sites.domain
    return ready_to_project(domain.finish(polygons[1:]), domain.from_chart(sites.xy), domain)


def _members(sites: ChartedSites, grouping: Grouping) -> tuple[_Members, Spots]:
    rows = np.flatnonzero(grouping.of_rows[0] != OUTSIDE)
    site_of = sites.groups.labels()[rows]
    is_used = np.bincount(site_of, minlength=len(sites)) > 0
    used = np.flatnonzero(is_used)
    spots = spots_of(sites.xy[used], sites.stretch, sites.least)
    spot_of = spots.of_sites[(np.cumsum(is_used, dtype=np.int64) - 1)[site_of]]
    homes = _commonest(spot_of, grouping.of_rows[:, rows], spots.size)
    return _Members(used[spots.sites], homes, np.bincount(spot_of)), spots


def _commonest(spot_of: Ints, groups: Ints, spots: int) -> Ints:
    """Each spot's group at each level: the commonest among its rows, and of those the first."""
    homes = np.zeros((len(groups), spots), np.int64)
    shared = np.flatnonzero(np.bincount(spot_of)[spot_of] > 1)
    homes[:, spot_of] = groups
    spot_of, groups = spot_of[shared], groups[:, shared]
    homes[:, spot_of] = OUTSIDE
    agrees, width = np.ones(len(shared), np.bool_), int(groups.max(initial=0)) + 1
    for home, group in zip(homes, groups, strict=True):
        votes = agrees & (group != OUTSIDE)
        pairs, counts = np.unique(spot_of[votes] * width + group[votes], return_counts=True)
        winners_last = pairs[np.lexsort((-pairs, counts))]
        home[winners_last // width] = winners_last % width
        agrees &= ~votes | (group == home[spot_of])
    if not agrees.all():
        warn(
            f"{(~agrees).sum():,} rows share their location with rows of a group that is commoner "
            "there, and lie in that group's outline. A group with no location of its own has an "
            "empty one. To part such rows, move them a little."
        )
    return homes


def _without_strays(members: _Members, shapes: Shapes, min_piece: int) -> Ints:
    """The homes, but for those of small pieces. A piece that holds one which stays, stays."""
    homes = members.homes.copy()
    if min_piece == 1:
        return homes
    stays: Flags = np.zeros(homes.shape[1], np.bool_)
    for depth in range(len(homes), 0, -1):
        home = homes[depth - 1]
        piece = components(shapes.bridges[shapes.bridge_depths >= depth], len(home))
        sizes, group = np.bincount(piece, members.rows), np.empty(piece.max() + 1, np.int64)
        group[piece] = home
        kept = (sizes >= min_piece) | (np.bincount(piece, stays) > 0)
        largest_first = np.argsort(-sizes, kind="stable")
        kept[largest_first[np.unique(group[largest_first], return_index=True)[1]]] = True
        stays = kept[piece] & (home != OUTSIDE)
        home[~stays] = OUTSIDE
    return homes


def _shapes(
    sites: ChartedSites, spots: Spots, homes: Ints, grouping: Grouping, style: GroupStyle
) -> Shapes:
    padding, margin = style.room / DEFAULT_PADDING, margin_on(spots, sites, style.margin)
    return shapes_for(spots, grouping.depth, homes, padding, margin, style.bays)


def _draw_some(
    sites: ChartedSites, chosen: Ints, homes: Ints, grouping: Grouping, style: GroupStyle
) -> Objects:
    if len(chosen) == 0:
        return np.full(len(grouping.parent), shapely.Polygon(), object)
    spots = spots_of(sites.xy[chosen], sites.stretch, sites.least)
    homes = homes[:, spots.sites]
    return _draw(
        sites, spots, homes, _shapes(sites, spots, homes, grouping, style), grouping, style
    )


def _draw(
    sites: ChartedSites,
    spots: Spots,
    homes: Ints,
    shapes: Shapes,
    grouping: Grouping,
    style: GroupStyle,
) -> Objects:
    """A polygon in the chart for each node."""
    nesting, mesh = nesting_of(grouping.parent, shapes.lanes), spots.mesh
    home = np.append(homes.max(axis=0), np.full(CORNERS, OUTSIDE, np.int64))
    if style.bays > 0:
        for depth, reach in enumerate(shapes.reaches, 1):
            mesh, home = with_voids(mesh, home, nesting, bays_of(depth, reach, shapes.bridges))
    rings = draw_rings(spots, mesh, home, nesting, Look(shapes.swings, _SAG))
    return kept_on_map(rings, nesting.depth, sites.xy, sites.domain).polygons(len(grouping.parent))
