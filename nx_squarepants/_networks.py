"""Read a graph that is to be divided. The GeoPandas adapter enters here, and nowhere else."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from networkx import Graph

from nx_squarepants._graphs import GraphError, Listing, Weight, edge_values, list_edges
from squarepants._adapter_api import BadRows, RowGraph


def read_network(
    G: Graph,
    nodes: list[Hashable] | Listing,
    edge_load: Weight,
    cut_weight: Weight,
    weight: Weight,
    *,
    lengths: bool,
) -> RowGraph:
    """The graph on some nodes in their order, or on a listing's."""
    listing = nodes if isinstance(nodes, Listing) else _among(G, nodes)
    if weight == "auto":
        known = (name for name in ("length", "weight") if any(name in d for d in listing.data))
        weight = next(known, None) if lengths else None
    elif not lengths:
        raise GraphError("weight gives the distances to depots. For the borders, use cut_weight.")
    cut_weights = edge_values(G, listing, cut_weight, "cut_weight")
    loads = distances = None
    if edge_load is not None:
        loads = edge_values(G, listing, edge_load, "edge_load", None)
    if lengths:
        distances = edge_values(G, listing, weight, "weight", 1 if weight == "weight" else None)
    return RowGraph(G.is_directed(), cut_weights, loads, distances)


def _among(G: Graph, nodes: list[Hashable]) -> Listing:
    listing = list_edges(G)
    if absent := [row for row, node in enumerate(nodes) if node not in G]:
        like = f", such as {next(iter(G))!r}" if len(G) else ""
        remedy = f"The frame's index must hold its nodes{like}."
        raise BadRows(np.array(absent, np.int64), "is not a node of the graph", remedy)
    return listing.among(np.fromiter(nodes, object, len(nodes)))


def depot_positions(depots: Any, nodes: Iterable[Hashable]) -> dict[Hashable, int]:
    """By name. Depots that come in a list are named by their nodes."""
    if isinstance(depots, str | set | frozenset) or not isinstance(depots, Iterable):
        raise TypeError(
            f"depots must be a list of nodes, or a mapping of names to nodes, not {depots!r}."
        )
    pairs = list(depots.items()) if hasattr(depots, "items") else [(node, node) for node in depots]
    position, found = {node: i for i, node in enumerate(nodes)}, {}
    for name, node in pairs:
        if not isinstance(node, Hashable) or node not in position:
            raise GraphError(f"The depot {node!r} is not one of the nodes that are to be divided.")
        if name in found:
            raise GraphError(f"depots lists {name!r} more than once. Merge those depots.")
        found[name] = position[node]
    return found
