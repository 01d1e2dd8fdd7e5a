"""What a request's rows stand on: who neighbours whom, and what keeps them apart."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from squarepants._runtime.messages import warn
from squarepants._spaces.registry import charted, read_sites
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import NO_EDGES, Edges, components, two_way, with_free_edges
from squarepants._structures.groups import chained, split_by
from squarepants._validation.coordinates import BadRows
from squarepants._validation.names import Keys, read_keys
from squarepants._validation.options import Options
from squarepants._zones.geometry.barriers import crossing, detours, narrow_gap, parted
from squarepants._zones.geometry.mesh import mesh_of, without_leaps
from squarepants._zones.geometry.places import Areas, Places
from squarepants._zones.geometry.regions import Barriers, read_areas, read_barriers
from squarepants._zones.model.constraints import Constraints
from squarepants._zones.model.problem import Neighbours, wanted_zones
from squarepants._zones.model.request import Request


class Network(NamedTuple):
    """A graph on the rows. Each list of edges is a pair: their ends, and a number for each."""

    directed: bool
    prices: tuple[Ints, Floats]
    loads: tuple[Ints, Floats] | None = None
    lengths: tuple[Ints, Floats] | None = None

    def undirected(self, edges: tuple[Ints, Floats], rows: int) -> Edges:
        return two_way(Edges(*edges), rows) if self.directed else Edges(*edges)


class Instance(NamedTuple):
    """Rows have `places`, a `network`, or both."""

    rows: int
    labels: Any  # by which messages name them
    places: Places | None
    network: Network | None
    barriers: Barriers | None = None
    regions: tuple[Areas, Ints] | None = None  # the polygons of `by`, and each one's group

    @property
    def connected(self) -> bool:
        return self.network is not None or isinstance(self.places, Areas)

    @property
    def kind(self) -> str:
        return "node" if self.network is not None else "polygon" if self.connected else "site"


def places_of(sites: ChartedSites, shapes: Objects | None, request: Request, graph: bool) -> Places:
    """`Areas` if the rows are polygons that are to make connected zones."""
    contiguous = request.contiguous
    flat = np.ones(1, np.bool_) if shapes is None else shapely.get_dimensions(shapes) < 2
    if graph and contiguous is not None and not contiguous:
        raise ValueError("Zones in a graph are connected. Leave out graph, or contiguous=False.")
    if flat.all() and contiguous and not graph:
        remedy = "Only polygons have borders. Give a graph, or leave contiguous out."
        raise BadRows(np.arange(len(sites.groups.rows), dtype=np.int64), "is not a polygon", remedy)
    if flat.all():
        return Places(sites)
    areas = Areas(sites, shapes)
    # Repairing a layer can leave a few of its polygons as lines or points, which become islands.
    by_default = contiguous is None and flat.mean() < 0.5
    if not flat.any() if graph else contiguous or (by_default and areas.mostly_touch):
        return areas
    return Places(sites, shapes)


def groups_by_polygons(
    by: Any, places: Places, options: Options
) -> tuple[Keys, tuple[Areas, Ints]]:
    """Each row's group; and the polygons that hold any, with theirs."""
    shapes = read_areas(by, places.domain, "by")
    keys = read_keys(getattr(by, "index", range(len(shapes))), len(shapes), "by").sorted()

    def areas_of(chosen: Ints) -> Areas:
        inner = shapely.get_coordinates(shapely.point_on_surface(shapes[chosen]))
        return Areas(charted(read_sites(inner, options, places.datum)), shapes[chosen])

    areas = areas_of(solid := np.flatnonzero(~shapely.is_empty(shapes)))
    found = areas.holding(places.xy)
    if (lost := found < 0).all():
        raise ValueError("No row lies in a polygon of by. Check the CRS of both.")
    if lost.any():
        found[lost] = areas.row_at(places.xy[lost])
        warn(f"{lost.sum():,} of {len(lost):,} rows lie in no polygon of by, and join the nearest.")
    used, codes = np.unique(keys.codes[solid[found]], return_inverse=True)
    kept = solid[np.isin(keys.codes[solid], used)]
    regions = (
        areas if len(kept) == len(solid) else areas_of(kept),
        np.searchsorted(used, keys.codes[kept]),
    )
    return Keys(codes, [keys.names[code] if code >= 0 else None for code in used]), regions


def barriers_among(given: Any, places: Places) -> Barriers:
    barriers, xy = read_barriers(given, places.domain), places.sites.xy
    if not shapely.intersects(
        barriers.charted, shapely.box(*xy.min(axis=0), *xy.max(axis=0))
    ).any():
        warn("The barriers lie outside the area of the rows, and so part none. Check their CRS.")
    return barriers


def neighbours_of(
    ground: Instance, rules: Constraints, checked: bool = True
) -> tuple[Neighbours, int]:
    """Among rows that must make connected zones; and how many links to islands they have."""
    n, places, joined = ground.rows, ground.places, rules.request.allow_disconnected
    group = np.zeros(n, np.int64) if rules.by is None else rules.by.codes
    links, islands = NO_EDGES, 0
    if ground.network is not None:
        edges = _within(ground.network.undirected(ground.network.prices, n), group)
        if checked and not joined:
            _check_connected(edges, rules, group)
    elif isinstance(places, Areas) and places.mostly_touch:
        edges, (links, long) = (
            _within(places.layer.borders, group),
            places.layer.island_links(group),
        )
        islands, kept = len(long), ~long & (not joined)
        edges = with_free_edges(edges, links.ends[kept])
        links = Edges(links.ends[~kept], links.weights[~kept])
    else:
        assert isinstance(places, Areas)
        edges = _across_gaps(places, group)
    if ground.barriers is not None and places is not None:
        xy, fences = places.sites.xy[places.site_of], ground.barriers.charted
        if ground.network is None and isinstance(places, Areas) and not places.mostly_touch:
            edges = _within(detours(xy, edges, fences), group)
        narrow, wanted = narrow_gap(places.sites.xy), wanted_zones(rules.home, rules.fixed)
        edges = parted(xy, edges, fences, narrow, pairs_together(rules), wanted)
        kept = ~crossing(xy[links.ends], fences)
        links = Edges(links.ends[kept], links.weights[kept])
    if ground.network is None and isinstance(places, Areas) and not places.mostly_touch:
        edges = without_leaps(places.sites.xy[places.site_of] * (places.sites.stretch, 1.0), edges)
    return Neighbours(edges, links, spanned=not joined, joined=joined), islands


def pairs_together(rules: Constraints) -> Ints:
    return chained(np.empty(0, np.int64) if rules.together is None else rules.together.codes)


def _within(edges: Edges, group: Ints) -> Edges:
    if not group.any():
        return edges
    kept = group[edges.ends[:, 0]] == group[edges.ends[:, 1]]
    return Edges(edges.ends[kept], edges.weights[kept])


def _check_connected(edges: Edges, rules: Constraints, group: Ints) -> None:
    component = components(np.concatenate([edges.ends, pairs_together(rules)]), len(group))
    if component.max() > group.max():
        pieces = np.bincount(group[np.unique(component, return_index=True)[1]])
        what = (
            "The graph" if rules.by is None else f"Group {rules.by.names[pieces.argmax()]!r} of by"
        )
        raise ValueError(
            f"{what} is not connected: it has {pieces.max():,} components. Pass "
            "allow_disconnected=True to give each its share of the districts."
        )


def _across_gaps(areas: Areas, group: Ints) -> Edges:
    """Polygons that stand apart, as buildings do, neighbour as their points do."""
    xy = areas.sites.xy[areas.site_of] * (areas.sites.stretch, 1.0)
    members = split_by(group, int(group.max()) + 1)
    meshes = [mesh_of(xy[rows]) for rows in members]
    ends = np.concatenate([rows[mesh.ends] for rows, mesh in zip(members, meshes, strict=True)])
    return Edges(ends, np.concatenate([mesh.weights for mesh in meshes]))
