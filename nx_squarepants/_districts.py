"""Read what a request says of each node, and give the districts as sets of nodes."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_squarepants._graphs import GraphError, Weight, list_edges, number_or_nan
from nx_squarepants._networks import depot_positions, read_network
from nx_squarepants._nodes import node_values
from nx_squarepants._plans import with_zone_names
from squarepants import InfeasibleError
from squarepants._adapter_api import BadRows, Request, zone_nodes


class InfeasibleGraphError(GraphError, InfeasibleError):
    """Limits or rules that were not met, as an error of both NetworkX and the engine."""


class ServedDistricts(list[set[Hashable]]):
    """The districts of depots. They have a `cost`, `lower_bound` and `ratio`, as `Zones` do."""

    cost: float
    lower_bound: float
    ratio: float


def district_sets(
    G: nx.Graph, request: Request, edge_load: Weight, cut_weight: Weight, weight: Weight
) -> list[set[Hashable]]:
    listing = list_edges(G)
    if len(nodes := listing.nodes) == 0:
        raise nx.NetworkXPointlessConcept("The null graph has no nodes to divide; add some first.")
    depots = None if request.depots is None else depot_positions(request.depots, nodes)
    by_node = {
        option: node_values(G, nodes, getattr(request, option), option, None)
        for option in ("current", "fixed", "together", "by")
    }
    by_node |= with_zone_names(request, by_node, depots)
    request = replace(request, load=_loads(G, nodes, request.load), depots=depots, **by_node)
    network = read_network(G, listing, edge_load, cut_weight, weight, lengths=depots is not None)
    try:
        assignment = zone_nodes(network, nodes, request)
    except BadRows as error:
        rows, fault, remedy = error.args
        message = str(BadRows(nodes[rows], fault, remedy.replace("rows", "nodes")))
        raise GraphError(message.replace("Row", "Node", 1)) from None
    except InfeasibleError as error:
        raise InfeasibleGraphError(str(error), error.proven) from None
    except ValueError as error:
        raise GraphError(*error.args) from None
    districts: list[set[Hashable]] = [set() for _ in range(assignment.counts[-1])]
    for node, label in zip(nodes, assignment.labels.tolist(), strict=True):
        districts[label].add(node)
    if assignment.travel is None:
        return districts
    served = ServedDistricts(districts)
    served.cost = assignment.travelled
    served.lower_bound = assignment.travel.lower_bound
    served.ratio = assignment.ratio
    return served


def _loads(G: nx.Graph, nodes: np.ndarray, load: Any) -> Any:
    if load is None:
        return None
    if hasattr(load, "columns"):
        return {name: _loads(G, nodes, column) for name, column in load.items()}
    if isinstance(load, np.ndarray) and load.shape[:1] == (len(G),):
        position = {node: i for i, node in enumerate(G)}
        return load[[position[node] for node in nodes]]
    if isinstance(load, list) and all(
        isinstance(own, str) or hasattr(own, "items") for own in load
    ):
        names = [own if isinstance(own, str) else i for i, own in enumerate(load)]
        if len(set(names)) < len(names):
            raise GraphError(f"load must list each load once, not {names}.")
        return {name: _loads(G, nodes, own) for name, own in zip(names, load, strict=True)}
    return np.fromiter(map(_number, node_values(G, nodes, load, "load", 0)), object, len(nodes))


def _number(value: Hashable) -> Hashable:
    """GraphML gives numbers as strings."""
    is_numeral = isinstance(value, str) and not np.isnan(number_or_nan(value))
    return number_or_nan(value) if is_numeral else value
