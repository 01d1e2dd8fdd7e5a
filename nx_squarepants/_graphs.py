"""Read a graph as arrays. Nothing is cached, so an edit shows in the next answer."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterable
from operator import eq, methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from squarepants._bridge import Edges, Floats, Ints, Objects, warn

Weight = Hashable | Callable[[Any, Any, Any], Any]

_values = methodcaller("values")


class GraphError(nx.NetworkXError, ValueError):
    """A graph that cannot be used. NetworkX's own functions raise either type for one."""


class Listing(NamedTuple):
    """Edge e joins the nodes at the positions ``ends[e]``, and has the attributes ``data[e]``."""

    nodes: Objects
    ends: Ints
    data: list[Any]


def list_edges(G: nx.Graph, *, parallel: bool = True) -> Listing:
    """Every edge once. Unless `parallel`, a multigraph's are bundled by key as in ``G[u][v]``."""
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"Expected a NetworkX graph, not {type(G).__name__}; build one with nx.Graph."
        )
    nodes = np.fromiter(G, object, len(G))
    adjacency = dict(G.adjacency())
    around, sources = adjacency.values(), np.arange(len(G), dtype=np.int64)
    if list(adjacency) != list(G):  # as in some views
        sources = np.fromiter(positions_of(G, adjacency), np.int64, len(G))
    tail = np.repeat(sources, np.fromiter(map(len, around), np.int64, len(G)))
    head = np.fromiter(positions_of(G, itertools.chain.from_iterable(around)), np.int64, len(tail))
    once = (tail <= head) | G.is_directed()
    data = list(
        itertools.compress(itertools.chain.from_iterable(map(_values, around)), once.tolist())
    )
    ends = np.column_stack([tail[once], head[once]])
    if parallel and G.is_multigraph():
        ends = np.repeat(ends, np.fromiter(map(len, data), np.int64, len(data)), axis=0)
        data = list(itertools.chain.from_iterable(map(_values, data)))
    return Listing(nodes, ends, data)


def positions_of(G: nx.Graph, nodes: Iterable[Any]) -> Iterable[int]:
    if set(map(type, G)) == {int} and all(map(eq, G, itertools.count())):
        return nodes  # they are their own positions, and lookups are slow
    return map(dict(zip(G, itertools.count())).__getitem__, nodes)


def edge_values(
    G: nx.Graph, listing: Listing, weight: Weight, option: str, missing: int | None = 1
) -> Edges:
    """The numbers that an `option` names. An edge without the attribute has the value `missing`."""
    if weight is None:
        return Edges(listing.ends, np.ones(len(listing.ends)))
    if callable(weight):
        try:
            listing, values = _call(weight, listing)
        except (AttributeError, LookupError, TypeError) as error:
            if not G.is_multigraph():
                raise
            try:  # a function written for shortest paths takes all the parallel edges at once
                listing, values = _call(weight, list_edges(G, parallel=False))
            except (AttributeError, LookupError, TypeError):
                raise error from None
    else:
        _check_name(weight, listing, option)
        values = [attributes.get(weight, missing) for attributes in listing.data]
    return Edges(listing.ends, _as_numbers(values, listing, option))


def _call(weight: Callable[[Any, Any, Any], Any], listing: Listing) -> tuple[Listing, list[Any]]:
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
    for edge in np.flatnonzero(~((lengths >= 0) & (lengths < np.inf))):
        u, v = listing.nodes[listing.ends[edge]]
        raise GraphError(
            f"Edge ({u!r}, {v!r}) has {option} {values[edge]!r}. That must be a finite number "
            "and not negative. Mend or remove the edge."
        )
    return lengths + 0.0


def number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
