"""Choose the kind of zones that suits a frame, and hand the engine what that kind needs."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from gpd_squarepants._frames import Points, geometry_of, read_load, read_points
from gpd_squarepants._geozones import GeoZones
from squarepants._bridge import (
    Areas,
    BadRows,
    Balance,
    ConnectedZoning,
    Edges,
    Floats,
    Network,
    Options,
    Places,
    Zoning,
    read_loads,
    read_seed,
    sites_to_zone,
    zone_sites,
)


class Links(NamedTuple):
    """What connects the rows, as `Accessor.zones` takes it."""

    contiguous: bool | None
    graph: Any
    edge_load: Any
    cut_weight: Any
    allow_disconnected: bool
    seed: int

    def check(self) -> None:
        read_seed(self.seed)
        if self.contiguous not in (None, True, False):
            raise ValueError(f"contiguous must be True, False or None, not {self.contiguous!r}.")
        if self.graph is not None and self.contiguous is not None and not self.contiguous:
            raise ValueError(
                "Zones in a graph are connected. Leave out graph, or contiguous=False."
            )
        if self.graph is None and (self.edge_load or self.cut_weight or self.allow_disconnected):
            raise ValueError("edge_load, cut_weight and allow_disconnected need a graph.")


def make_zones(
    frame: Any, load: Any, balance: Balance, space: str | None, links: Links
) -> GeoZones:
    links.check()
    points = read_points(frame, space, any_shape=True)
    shapes = np.asarray(geometry_of(frame).array)[points.rows]
    with points.naming_rows():
        zoning = _zoning(points, shapes, read_load(frame, load, points.rows), balance, links)
    return GeoZones(zoning, points, frame.copy())


def _zoning(points: Points, shapes: Any, load: Any, balance: Balance, links: Links) -> Zoning:
    options = Options(space=points.space)
    sites = sites_to_zone(points.xy, options, points.datum)
    loads = None if load is None else read_loads(load, len(shapes))
    flat = shapely.get_dimensions(shapes) < 2
    if links.graph is not None:
        places = Places(sites) if flat.any() else Areas(sites, shapes)
        network = _network(points, loads, links)
        return ConnectedZoning(places, network, balance, links.seed, links.allow_disconnected)
    if links.contiguous and flat.all():
        remedy = "Only polygons have borders. Give a graph, or leave contiguous out."
        raise BadRows(np.flatnonzero(flat), "is not a polygon", remedy)
    # Repairing a layer can leave a few of its polygons as lines or points, which become islands.
    if links.contiguous or (links.contiguous is None and flat.mean() < 0.5):
        areas = Areas(sites, shapes)
        if links.contiguous or areas.mostly_touch():
            loads = np.ones(len(shapes)) if loads is None else loads
            return ConnectedZoning.of_areas(areas, loads, points.labels, balance, links.seed)
    return zone_sites(sites, loads, balance, options)


def _network(points: Points, loads: Floats | None, links: Links) -> Network:
    """The graph on the rows that have a location, with its nodes in their order."""
    from nx_squarepants._districts import read_network
    from nx_squarepants._graphs import list_edges

    G, labels = links.graph, points.labels
    if not labels.is_unique:
        remedy = "With a graph, each row must be one node."
        raise BadRows(np.flatnonzero(labels.duplicated()), "has a repeated index label", remedy)
    listing = list_edges(G)
    if absent := [row for row, label in enumerate(labels) if label not in G]:
        like = f", such as {next(iter(G))!r}" if len(G) else ""
        remedy = f"The frame's index must hold its nodes{like}."
        raise BadRows(np.array(absent, np.int64), "is not a node of the graph", remedy)
    if len(G) > len(labels):
        listing = list_edges(G := G.subgraph(labels))
    position = {label: row for row, label in enumerate(labels)}
    row = np.fromiter(map(position.__getitem__, listing.nodes), np.int64, len(labels))
    network = read_network(
        G, listing, None if loads is None else loads[row], links.edge_load, links.cut_weight
    )
    edges = Edges(row[network.edges.ends], network.edges.weights)
    return Network(edges, network.loads[np.argsort(row)], labels, network.kind)
