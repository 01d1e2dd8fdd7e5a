"""The data that is to be divided: rows with their places, a graph on them, or both."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._runtime.messages import warn
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import charted, read_sites, sites_to_zone
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import Edges, two_way
from squarepants._validation.aliases import PointsLike, RegionLike
from squarepants._validation.coordinates import BadRows
from squarepants._validation.names import Keys
from squarepants._validation.options import Options
from squarepants._zones.geometry.places import Areas, Places
from squarepants._zones.geometry.regions import Barriers, read_areas, read_barriers
from squarepants._zones.model.problem import RowLabels
from squarepants._zones.model.request import Request

EdgeValues = tuple[Ints, Floats]
"""The ends of some edges, and a number for each."""


class RowGraph(NamedTuple):
    """A caller's graph on the rows."""

    directed: bool
    cut_weights: EdgeValues
    loads: EdgeValues | None = None
    lengths: EdgeValues | None = None

    def undirected(self, edges: EdgeValues, rows: int) -> Edges:
        return two_way(Edges(*edges), rows) if self.directed else Edges(*edges)


class GroupAreas(NamedTuple):
    """The polygons of `by` that hold any rows."""

    areas: Areas
    area_groups: Ints
    row_groups: Keys


class Instance(NamedTuple):
    """Rows have `places`, a `graph`, or both."""

    rows: int
    labels: RowLabels | None = None  # by which messages name the rows
    places: Places | None = None
    graph: RowGraph | None = None
    barriers: Barriers | None = None
    group_areas: GroupAreas | None = None
    options: Options = Options()

    @property
    def needs_connected_zones(self) -> bool:
        return self.graph is not None or isinstance(self.places, Areas)

    @property
    def kind(self) -> str:
        """What messages call a unit."""
        if self.graph is not None:
            return "node"
        return "polygon" if isinstance(self.places, Areas) else "site"


def read_instance(
    points: PointsLike,
    request: Request,
    space: str = Options.space,
    *,
    datum: Datum | None = None,
    shapes: Objects | None = None,
    labels: RowLabels | None = None,
    graph: RowGraph | None = None,
) -> Instance:
    """Rows at `points`, which may stand for `shapes`. The datum is by default that of their CRS."""
    options = Options(space=space)
    sites = sites_to_zone(points, options, datum)
    places = _read_places(sites, shapes, request.contiguous, has_graph=graph is not None)
    group_areas = barriers = None
    if hasattr(request.by, "geometry") or isinstance(request.by, shapely.Geometry):
        group_areas = _read_group_areas(request.by, places, options)
    if request.barriers is not None:
        barriers = _read_barriers(request.barriers, places)
    rows = len(sites.groups.rows)
    return Instance(rows, labels, places, graph, barriers, group_areas, options)


def _read_places(
    sites: ChartedSites, shapes: Objects | None, contiguous: bool | None, *, has_graph: bool
) -> Places:
    """`Areas` if the rows are polygons that are to make connected zones."""
    if has_graph and contiguous is not None and not contiguous:
        raise ValueError("Zones in a graph are connected. Leave out graph, or contiguous=False.")
    is_polygon = np.zeros(1, np.bool_) if shapes is None else shapely.get_dimensions(shapes) == 2
    if not is_polygon.any():
        if contiguous and not has_graph:
            every_row = np.arange(len(sites.groups.rows), dtype=np.int64)
            remedy = "Only polygons have borders. Give a graph, or leave contiguous out."
            raise BadRows(every_row, "is not a polygon", remedy)
        return Places(sites)
    areas = Areas(sites, shapes)
    if has_graph:
        use_polygons = bool(is_polygon.all())
    elif contiguous is None:
        # Repairing a layer can leave a few polygons as lines or points, which become islands.
        use_polygons = bool(is_polygon.mean() > 0.5) and areas.mostly_touch
    else:
        use_polygons = contiguous
    return areas if use_polygons else Places(sites, shapes)


def _read_group_areas(by: RegionLike, places: Places, options: Options) -> GroupAreas:
    shapes = read_areas(by, places.domain, "by")
    keys = Keys.read(getattr(by, "index", range(len(shapes))), len(shapes), "by").sorted()

    def areas_of(chosen: Ints) -> Areas:
        inner = shapely.get_coordinates(shapely.point_on_surface(shapes[chosen]))
        return Areas(charted(read_sites(inner, options, places.datum)), shapes[chosen])

    nonempty = np.flatnonzero(~shapely.is_empty(shapes))
    areas = areas_of(nonempty)
    area_of_row = areas.holding(places.xy)
    outside = area_of_row < 0
    if outside.all():
        raise ValueError("No row lies in a polygon of by. Check the CRS of both.")
    if outside.any():
        area_of_row[outside] = areas.row_at(places.xy[outside])
        warn(
            f"{outside.sum():,} of {len(outside):,} rows lie in no polygon of by, and join the "
            "nearest."
        )
    used, group_of_row = np.unique(keys.codes[nonempty[area_of_row]], return_inverse=True)
    kept = nonempty[np.isin(keys.codes[nonempty], used)]
    if len(kept) < len(nonempty):
        areas = areas_of(kept)
    names = [keys.names[code] if code >= 0 else None for code in used]
    return GroupAreas(areas, np.searchsorted(used, keys.codes[kept]), Keys(group_of_row, names))


def _read_barriers(given: RegionLike, places: Places) -> Barriers:
    barriers = read_barriers(given, places.domain)
    extent = shapely.box(*places.sites.xy.min(axis=0), *places.sites.xy.max(axis=0))
    if not shapely.intersects(barriers.charted, extent).any():
        warn("The barriers lie outside the area of the rows, and so part none. Check their CRS.")
    return barriers
