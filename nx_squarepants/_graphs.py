"""Read a graph as arrays. Nothing is cached, so an edit shows in the next answer."""

import itertools
import math
import numbers
from collections.abc import Callable, Collection, Hashable, Iterable
from operator import eq, methodcaller
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from squarepants._adapter_api import warn
from squarepants.typing import EdgeWeight, Floats, Ints, Real

Weight: TypeAlias = EdgeWeight
Attributes: TypeAlias = dict[Hashable, Any]
SortKey: TypeAlias = "tuple[int, numbers.Real | str | list[SortKey]]"

_values = methodcaller("values")


class GraphError(nx.NetworkXError, ValueError):
    """A graph that cannot be used. NetworkX's own functions raise either type for one."""


class Listing(NamedTuple):
    """Edge e joins the nodes at the positions ``ends[e]``, and has the attributes ``data[e]``."""

    nodes: np.ndarray
    ends: Ints
    data: list[Attributes]

    def among(self, nodes: np.ndarray) -> "Listing":
        """The edges between some of the nodes, which are then in this order."""
        position = dict(zip(nodes, itertools.count()))
        ends = np.fromiter((position.get(n, -1) for n in self.nodes), np.int64, len(self.nodes))
        kept = ends[self.ends].min(axis=1) >= 0
        return Listing(
            nodes, ends[self.ends[kept]], list(itertools.compress(self.data, kept.tolist()))
        )


def list_edges(G: nx.Graph, *, parallel: bool = True) -> Listing:
    """Every edge once. Unless `parallel`, a multigraph's are bundled by key as in ``G[u][v]``.

    The nodes are in the graph's order. But that of a view can be a set's, which changes from one
    process to the next, so a view's nodes and edges are sorted.
    """
    listing = list_in_order(G, parallel=parallel)
    if not nx.is_frozen(G):
        return listing
    nodes, ends, data = listing.among(np.fromiter(sorted(G, key=_sort_key), object, len(G)))
    ends = ends if G.is_directed() else np.sort(ends, axis=1)
    order = np.argsort(ends @ (len(G), 1), kind="stable")
    return Listing(nodes, ends[order], [data[edge] for edge in order.tolist()])


def _sort_key(node: Hashable) -> SortKey:
    """Nodes of different types cannot be compared, so the kind comes first."""
    if isinstance(node, tuple | frozenset):
        keys = list(map(_sort_key, node))
        return (2, keys) if isinstance(node, tuple) else (3, sorted(keys))
    return (0, node) if isinstance(node, numbers.Real) else (1, repr(node))


def list_in_order(G: nx.Graph, *, parallel: bool = True) -> Listing:
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"Expected a NetworkX graph, not {type(G).__name__}; build one with nx.Graph."
        )
    nodes = np.fromiter(G, object, len(G))
    adjacency = dict(G.adjacency())
    around = adjacency.values()
    sources = np.arange(len(G), dtype=np.int64)
    if list(adjacency) != list(G):  # as in some views
        sources = np.fromiter(positions_of(G, adjacency), np.int64, len(G))
    tail = np.repeat(sources, np.fromiter(map(len, around), np.int64, len(G)))
    head = np.fromiter(positions_of(G, itertools.chain.from_iterable(around)), np.int64, len(tail))
    once = (tail <= head) | G.is_directed()
    data_of_arcs = itertools.chain.from_iterable(map(_values, around))
    data = list(itertools.compress(data_of_arcs, once.tolist()))
    ends = np.column_stack([tail[once], head[once]])
    if parallel and G.is_multigraph():
        ends = np.repeat(ends, np.fromiter(map(len, data), np.int64, len(data)), axis=0)
        data = list(itertools.chain.from_iterable(map(_values, data)))
    return Listing(nodes, ends, data)


def positions_of(G: Collection[Hashable], nodes: Iterable[Any]) -> Iterable[int]:
    if set(map(type, G)) == {int} and all(map(eq, G, itertools.count())):
        return nodes  # they are their own positions, and lookups are slow
    return map(dict(zip(G, itertools.count())).__getitem__, nodes)


def edge_values(
    G: nx.Graph, listing: Listing, weight: Weight, option: str, missing: int | None = 1
) -> tuple[Ints, Floats]:
    """The numbers that an `option` names. An edge without the attribute has the value `missing`."""
    if weight is None:
        return listing.ends, np.ones(len(listing.ends))
    if callable(weight):
        try:
            listing, values = _call(weight, listing)
        except (AttributeError, LookupError, TypeError) as error:
            if not G.is_multigraph():
                raise
            try:  # a function written for shortest paths takes all the parallel edges at once
                listing, values = _call(weight, list_edges(G, parallel=False).among(listing.nodes))
            except (AttributeError, LookupError, TypeError):
                raise error from None
    else:
        _check_name(weight, listing, option)
        values = [attributes.get(weight, missing) for attributes in listing.data]
    return listing.ends, _as_numbers(values, listing, option)


def _call(weight: Callable[..., Real | None], listing: Listing) -> tuple[Listing, list[Any]]:
    values = list(map(weight, *listing.nodes[listing.ends.T], listing.data))
    shown = np.array([value is not None for value in values], np.bool_)
    return listing._replace(ends=listing.ends[shown]), list(itertools.compress(values, shown))


def _check_name(name: Hashable, listing: Listing, option: str) -> None:
    if not listing.data or any(name in data for data in listing.data):
        return
    if name == option == "weight":
        if any("length" in data for data in listing.data):
            warn(
                "No edge has a 'weight', so every edge counts as 1, but some have a 'length'. Pass "
                "weight='length' to use that, or weight=None to count edges."
            )
    else:
        names = ", ".join(sorted({repr(key) for data in listing.data for key in data}))
        raise GraphError(
            f"No edge has the attribute {name!r}. The edges have: {names or 'no attributes'}. "
            f"Name one of those, or use {option}=None."
        )


def _as_numbers(values: list[Any], listing: Listing, option: str) -> Floats:
    try:
        lengths = np.fromiter(map(float, values), np.float64, len(values))
    except (TypeError, ValueError, OverflowError):
        lengths = np.fromiter(map(number_or_nan, values), np.float64, len(values))
    is_valid = (lengths >= 0) & (lengths < np.inf)
    if not is_valid.all():
        edge = int(is_valid.argmin())
        u, v = listing.nodes[listing.ends[edge]]
        raise GraphError(
            f"Edge ({u!r}, {v!r}) has {option} {values[edge]!r}. That must be a finite number "
            "and not negative. Mend or remove the edge."
        )
    return lengths + 0.0  # turns −0 into 0


def number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
