"""Read what a caller says of each node: by an attribute, a mapping, or a list of sets."""

from collections.abc import Collection, Hashable, Iterator, Sequence, ValuesView
from typing import Any

import networkx as nx
import numpy as np

from nx_squarepants._graphs import GraphError
from nx_squarepants._plans import is_sets
from squarepants._adapter_api import Grouping
from squarepants.typing import NodeGroups


def read_node_groups(G: nx.Graph, nodes: np.ndarray, groups: NodeGroups) -> Grouping:
    """The groups of these nodes, at one level or several. A set is named by its position."""
    levels = [node_values(G, nodes, level, "groups", None) for level in _levels(G, groups)]
    if any(level is None for level in levels):
        raise TypeError("A level of groups must be a node attribute, a mapping or a list of sets.")
    names = [np.fromiter(level, object, len(nodes)) for level in levels]
    return Grouping.read(names, len(nodes), "groups")


def _levels(G: nx.Graph, groups: object) -> list[object]:
    if hasattr(groups, "columns") and hasattr(groups, "items"):
        return [column for _, column in groups.items()]
    if isinstance(groups, Iterator | ValuesView):  # as NetworkX's community functions give
        groups = list(groups)
    if not isinstance(groups, list | tuple):
        return [groups]
    # Lists of nodes are one level, and lists of sets are several, unless those sets are nodes.
    holds_levels = any(
        isinstance(own, list | tuple) and own and is_sets(own) and own[0] not in G for own in groups
    )
    return [groups] if is_sets(groups) and not holds_levels else list(groups)


def node_values(
    G: nx.Graph, nodes: np.ndarray, given: Any, option: str, missing: int | None
) -> Any:
    """From an attribute, a mapping, or a list of sets. A node that those lack is `missing`."""
    if given is None:
        return None
    if option != "load" and is_sets(given):
        given = _set_of_each_node(given, option)
    if hasattr(given, "items"):
        given = dict(given.items())
        if unknown := [node for node in given if node not in G]:
            raise GraphError(f"{option} has {unknown[0]!r}, which is not a node of the graph.")
        return [given.get(node, missing) for node in nodes]
    if not isinstance(given, Hashable):
        raise TypeError(
            f"{option} must be a node attribute or a mapping, not {type(given).__name__}."
        )
    attributes = dict(G.nodes(data=given))
    if all(value is None for value in attributes.values()):
        names = ", ".join(sorted({repr(key) for _, data in G.nodes(data=True) for key in data}))
        raise GraphError(f"No node has the attribute {given!r}. They have: {names or 'none'}.")
    return [attributes[node] for node in nodes]


def _set_of_each_node(sets: Sequence[Collection[Hashable]], option: str) -> dict[Hashable, int]:
    set_of: dict[Hashable, int] = {}
    for i, members in enumerate(sets):
        for node in members:
            if set_of.setdefault(node, i) != i:
                raise GraphError(
                    f"{option} has the node {node!r} in two of its sets. Keep it in one."
                )
    return set_of
