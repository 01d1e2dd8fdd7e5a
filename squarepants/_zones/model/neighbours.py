"""The graph in which zones must be connected: a caller's own, or that of polygons."""

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import NO_EDGES, Edges, components, with_free_edges
from squarepants._structures.groups import split_by
from squarepants._validation.names import Keys
from squarepants._zones.geometry.barriers import crossing, detours, narrow_gap, parted
from squarepants._zones.geometry.mesh import mesh_of, without_leaps
from squarepants._zones.geometry.places import Areas
from squarepants._zones.model.instance import Instance
from squarepants._zones.model.problem import Neighbours


def find_neighbours(
    instance: Instance,
    by: Keys | None,
    together: Ints,
    wanted: Ints | None,
    *,
    allow_disconnected: bool,
    audit: bool,
) -> Neighbours:
    """No edge joins two groups of `by`, or crosses a barrier.

    `together` holds pairs of rows that share a zone, and `wanted` the zone that each row is fixed
    to or is in today.
    """
    places, graph = instance.places, instance.graph
    group_of = np.zeros(instance.rows, np.int64) if by is None else by.codes
    links, islands, stand_apart = NO_EDGES, 0, False
    if graph is not None:
        edges = _within_groups(graph.undirected(graph.cut_weights, instance.rows), group_of)
        if not audit and not allow_disconnected:
            _check_connected(np.concatenate([edges.ends, together]), group_of, by)
    elif isinstance(places, Areas) and places.mostly_touch:
        edges = _within_groups(places.layer.borders, group_of)
        links, is_long = places.layer.island_links(group_of)
        islands = len(is_long)
        always_used = ~is_long & (not allow_disconnected)
        edges = with_free_edges(edges, links.ends[always_used])
        links = Edges(links.ends[~always_used], links.weights[~always_used])
    else:
        assert isinstance(places, Areas)
        edges, stand_apart = _delaunay_edges(places, group_of), True
    if instance.barriers is not None and places is not None:
        xy, barriers = places.sites.xy[places.site_of], instance.barriers.charted
        if stand_apart:
            edges = _within_groups(detours(xy, edges, barriers), group_of)
        edges = parted(xy, edges, barriers, narrow_gap(places.sites.xy), together, wanted)
        is_open = ~crossing(xy[links.ends], barriers)
        links = Edges(links.ends[is_open], links.weights[is_open])
    if stand_apart and places is not None:
        edges = without_leaps(places.sites.xy[places.site_of] * (places.sites.stretch, 1.0), edges)
    return Neighbours(
        edges, links, spanned=not allow_disconnected, joined=allow_disconnected, islands=islands
    )


def _within_groups(edges: Edges, group_of: Ints) -> Edges:
    if not group_of.any():
        return edges
    kept = group_of[edges.ends[:, 0]] == group_of[edges.ends[:, 1]]
    return Edges(edges.ends[kept], edges.weights[kept])


def _check_connected(ends: Ints, group_of: Ints, by: Keys | None) -> None:
    component_of = components(ends, len(group_of))
    if component_of.max() <= group_of.max():
        return
    first_rows = np.unique(component_of, return_index=True)[1]
    pieces = np.bincount(group_of[first_rows])
    what = "The graph" if by is None else f"Group {by.names[pieces.argmax()]!r} of by"
    raise ValueError(
        f"{what} is not connected: it has {pieces.max():,} components. Pass "
        "allow_disconnected=True to give each its share of the districts."
    )


def _delaunay_edges(areas: Areas, group_of: Ints) -> Edges:
    """Polygons that stand apart, as buildings do, neighbour as their points do."""
    xy = areas.sites.xy[areas.site_of] * (areas.sites.stretch, 1.0)
    ends, weights = [], []
    for rows in split_by(group_of, int(group_of.max()) + 1):
        mesh = mesh_of(xy[rows])
        ends.append(rows[mesh.ends])
        weights.append(mesh.weights)
    return Edges(np.concatenate(ends), np.concatenate(weights))
