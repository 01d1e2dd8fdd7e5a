"""What holds the rows of a zone together, and how many pieces each zone is then in."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import Edges, components
from squarepants._zones.geometry.mesh import mesh_of
from squarepants._zones.geometry.places import Areas, Places
from squarepants._zones.geometry.regions import Barriers, barriers_of
from squarepants._zones.model.constraints import Constraints
from squarepants._zones.model.instance import Instance
from squarepants._zones.result.assignment import Assignment


class RowAdjacency(NamedTuple):
    facts: dict[str, str]  # for the repr
    neighbours: Ints | None  # pairs of rows; None for points, whose neighbours are the nearest
    together: Ints  # pairs of rows
    cut_edges: Edges | None = None  # those whose cut is the cost; None if that is the hulls' length
    barriers: Barriers | None = None
    is_graph: bool = False  # a caller's own, whose weights have no unit


def adjacency_of(instance: Instance, constraints: Constraints) -> RowAdjacency:
    places, graph = instance.places, instance.graph
    together = constraints.pairs_together
    if constraints.neighbours is None:
        return RowAdjacency({}, None, together, barriers=_all_barriers(instance))
    pairs = constraints.neighbours.edges.ends
    if graph is not None:
        edges = graph.undirected(graph.cut_weights, instance.rows)
        facts = {"connected by": "a graph"}
        return RowAdjacency(facts, pairs, together, edges, _all_barriers(instance), is_graph=True)
    assert isinstance(places, Areas)
    if not places.mostly_touch:
        return RowAdjacency({"connected by": "nearness (contiguous)"}, pairs, together)
    facts = {
        "connected by": "shared borders (contiguous)",
        "island links": f"{constraints.neighbours.islands:,}",
    }
    return RowAdjacency(facts, pairs, together, places.layer.borders)


def _all_barriers(instance: Instance) -> Barriers | None:
    """The borders of the polygons of `by` part territories, as barriers do."""
    if instance.group_areas is None or instance.places is None:
        return instance.barriers
    borders = shapely.boundary(instance.group_areas.areas.polygons)
    given = [] if instance.barriers is None else shapely.linestrings(instance.barriers.segments)
    return barriers_of(np.append(borders, given), instance.places.domain)


def count_pieces(
    assignment: Assignment, places: Places, adjacency: RowAdjacency | None = None
) -> Ints:
    """Of each zone. Points are adjacent as in their Delaunay graph."""
    labels = assignment.labels
    pairs = None if adjacency is None else adjacency.neighbours
    if pairs is None:
        pairs = mesh_of(places.sites.xy[places.site_of] * (places.sites.stretch, 1.0)).ends
    if adjacency is not None:
        pairs = np.concatenate([pairs, adjacency.together])
    uncut = pairs[labels[pairs[:, 0]] == labels[pairs[:, 1]]]
    first_rows = np.unique(components(uncut, len(labels)), return_index=True)[1]
    return np.bincount(labels[first_rows] + 1, minlength=assignment.counts[-1] + 1)[1:]
