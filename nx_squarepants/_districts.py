"""Read a graph's loads and prices, and give its districts as sets of nodes."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from nx_squarepants._graphs import (
    GraphError,
    Listing,
    Weight,
    edge_values,
    list_edges,
    number_or_nan,
)
from squarepants._bridge import (
    BadRows,
    Balance,
    Edges,
    Floats,
    Network,
    Objects,
    find_districts,
    groups_of,
    read_loads,
    read_seed,
    two_way,
)


def district_sets(
    G: nx.Graph,
    load: Any,
    edge_load: Weight,
    cut_weight: Weight,
    balance: Balance,
    seed: Any,
    allow_disconnected: bool,
) -> list[set[Hashable]]:
    listing = list_edges(G)
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("The null graph has no nodes to divide; add some first.")
    loads = None if load is None else _node_loads(G, listing.nodes, load)
    network = read_network(G, listing, loads, edge_load, cut_weight)
    try:
        found = find_districts(network, balance, read_seed(seed), allow_disconnected)
    except ValueError as error:
        raise GraphError(*error.args) from None
    rows, offsets = groups_of(found.answer.labels)
    return [set(nodes) for nodes in np.split(listing.nodes[rows], offsets[1:-1])]


def read_network(
    G: nx.Graph, listing: Listing, loads: Floats | None, edge_load: Weight, cut_weight: Weight
) -> Network:
    """Nodes are counted unless they have `loads`, or there is an `edge_load`."""

    def undirected(edges: Edges) -> Edges:
        return two_way(edges, len(G)) if G.is_directed() else edges

    edges = undirected(edge_values(G, listing, cut_weight, "cut_weight"))
    if edge_load is not None:
        ends, amounts = undirected(edge_values(G, listing, edge_load, "edge_load", missing=None))
        halves = np.bincount(ends.ravel(), amounts.repeat(2) / 2, len(G)).astype(np.float64)
        loads = halves if loads is None else loads + halves
    return Network(edges, np.ones(len(G)) if loads is None else loads, listing.nodes, "node")


def _node_loads(G: nx.Graph, nodes: Objects, load: Any) -> Floats:
    if hasattr(load, "items"):
        load = dict(load.items())
        for stranger in (node for node in load if node not in G):
            raise GraphError(f"load has the key {stranger!r}, which is not a node of the graph.")
        values = [load.get(node, 0) for node in G]
    elif not isinstance(load, Hashable):
        raise TypeError(f"load must be a node attribute or a mapping, not {type(load).__name__}.")
    else:
        values = [data.get(load) for _, data in G.nodes(data=True)]
        if all(value is None for value in values):
            names = ", ".join(sorted({repr(key) for _, data in G.nodes(data=True) for key in data}))
            raise GraphError(f"No node has the attribute {load!r}. They have: {names or 'none'}.")
    numbers = np.fromiter((_number(value) for value in values), object, len(G))
    try:
        return read_loads(numbers, len(G))
    except BadRows as error:
        rows, fault, remedy = error.args
        message = str(BadRows(nodes[rows], fault, remedy.replace("rows", "nodes")))
        raise GraphError(message.replace("Row", "Node", 1)) from None


def _number(value: Any) -> Any:
    """GraphML gives numbers as strings."""
    return value if not isinstance(value, str) or np.isnan(number_or_nan(value)) else float(value)
