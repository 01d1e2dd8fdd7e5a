"""The public functions. Each imports its implementation when it is first called."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack, overload

if TYPE_CHECKING:
    from random import Random

    import numpy as np
    from networkx import Graph

    from nx_squarepants._districts import ServedDistricts
    from nx_squarepants._hierarchy import GraphHierarchy
    from squarepants.typing import (
        Capacities,
        EdgeWeight,
        EffortLevel,
        Limit,
        Method,
        NodeDepots,
        NodeGroups,
        NodeLoads,
        NodeRule,
        Real,
        Shares,
        ZoneCount,
    )


class _DistrictOptions(TypedDict, total=False):
    """The keywords of `balanced_districts` on which the type of its result does not depend."""

    load: NodeLoads | None
    edge_load: EdgeWeight
    cut_weight: EdgeWeight
    tolerance: Limit | None
    min_load: Limit | Capacities | None
    max_load: Limit | None
    shares: Shares | None
    capacities: Capacities | None
    max_distance: Real | None
    current: NodeRule | None
    fixed: NodeRule | None
    together: NodeRule | None
    by: NodeRule | None
    weight: EdgeWeight
    allow_disconnected: bool
    effort: EffortLevel | None
    seed: int
    progress: bool
    backend: Literal["squarepants"] | None


def hierarchical_mst_clustering(
    G: Graph,
    weight: EdgeWeight = "weight",
    *,
    nodes: Iterable[Hashable] | None = None,
    method: Method = "refined",
    groups: NodeGroups | None = None,
    allow_disconnected: bool = False,
    progress: bool = False,
    backend: Literal["squarepants"] | None = None,
) -> GraphHierarchy:
    """Cluster the nodes so that the clusters' minimum spanning trees have a small sum.

    Distance is the length of the shortest path. Every edge is two-way, and of parallel edges the
    lightest counts.

    Parameters
    ----------
    G : graph
    weight : str, callable or None
        The edge attribute that holds lengths, as numbers or numeric strings; an edge without it
        has length 1. Or a function of ``(u, v, data)``, which may return None to hide an edge.
        With None every edge has length 1.
    nodes : iterable, optional
        Cluster only these, such as customers, by their distances in the whole graph. Only they
        need be connected, and they may repeat.
    method : {"refined", "natural", "paper", "exact"}
        Our shortest, never costlier than the paper's; one whose first cuts part the graph's
        communities; the paper's; or the optimum, up to 20 nodes.
    groups : node attribute, mapping or list of sets, or a list of those, optional
        Make each group one cluster, at each level from coarse to fine. Cuts part groups before
        their insides, so ``communities(len(groups))`` returns them. Nodes in none form one more.
    allow_disconnected : bool
        Cluster each component, and join them last. Such a join costs its spanning forest.
    progress : bool
        Show progress bars.

    Returns
    -------
    GraphHierarchy
        Its leaves are the nodes, in order. It also has `communities` and `to_networkx`.

    Raises
    ------
    NetworkXPointlessConcept
        For the null graph.
    NetworkXError
        For a bad weight or a disconnected graph. The error is a ValueError too.

    Examples
    --------
    >>> import networkx as nx
    >>> tree = nx.hierarchical_mst_clustering(nx.path_graph(4))
    >>> tree.cost
    5.0
    >>> sorted(map(sorted, tree.communities(2)))
    [[0, 1], [2, 3]]
    """
    from nx_squarepants._hierarchy import cluster_graph
    from squarepants._adapter_api import Options

    _check_backend(backend)
    options = Options(objective="mst", method=method, progress=progress)
    return cluster_graph(G, weight, nodes, options, allow_disconnected, groups)


@overload
def balanced_districts(
    G: Graph,
    k: ZoneCount | None = None,
    *,
    depots: None = None,
    **options: Unpack[_DistrictOptions],
) -> list[set[Hashable]]: ...


@overload
def balanced_districts(
    G: Graph, k: ZoneCount | None = None, *, depots: NodeDepots, **options: Unpack[_DistrictOptions]
) -> ServedDistricts: ...


def balanced_districts(
    G: Graph,
    k: ZoneCount | None = None,
    *,
    load: NodeLoads | None = None,
    edge_load: EdgeWeight = None,
    cut_weight: EdgeWeight = None,
    tolerance: Limit | None = None,
    min_load: Limit | Capacities | None = None,
    max_load: Limit | None = None,
    shares: Shares | None = None,
    capacities: Capacities | None = None,
    depots: NodeDepots | None = None,
    max_distance: Real | None = None,
    current: NodeRule | None = None,
    fixed: NodeRule | None = None,
    together: NodeRule | None = None,
    by: NodeRule | None = None,
    weight: EdgeWeight = "auto",
    allow_disconnected: bool = False,
    effort: EffortLevel | None = None,
    seed: int = 0,
    progress: bool = False,
    backend: Literal["squarepants"] | None = None,
) -> list[set[Hashable]]:
    """Divide the nodes into connected districts of equal load, cutting as few edges as it can.

    Every edge is two-way. Parallel edges add up, but in a directed graph only the direction with
    the greater sum counts, so that a two-way street counts once.

    Parameters
    ----------
    G : graph
    k, tolerance, min_load, max_load, shares, capacities, effort, progress
        As for `squarepants.zones`. The list is in the order of the zones, and with a nested `k`
        each region is a run of it.
    load : node attribute or mapping, or a list of several, optional
        What is balanced. A node that a mapping lacks has none. By default nodes are counted.
    edge_load : edge attribute or callable, optional
        A load, such as street length, of which each end takes half. It adds to any `load`.
    cut_weight : edge attribute or callable, optional
        The price of cutting an edge; 1 by default, and for an edge without the attribute.
    current, fixed, together, by : node attribute, mapping or list of sets, optional
        As for `squarepants.zones`.
    depots : list of nodes, or mapping of names to nodes, optional
        One for each district. The aim becomes the least sum of load × distance from the depots,
        and the list that is returned has that as `cost`, with a `lower_bound` and a `ratio`.
    max_distance : float, optional
        With depots, the farthest that any node may be from its depot, by the shortest path.
    weight : edge attribute, callable or None
        With depots, the edges' lengths: by default "length", or else "weight", or else 1.
        Directed edges count from the depot outwards.
    allow_disconnected : bool
        Give each component its share of the districts. Those too small for one join another, with
        a warning.
    seed : int
        The same graph and seed give the same districts.

    Returns
    -------
    list of sets of nodes
        With depots, it is a `ServedDistricts`.

    Raises
    ------
    NetworkXError
        For bad loads, a disconnected graph, or a limit that was not met. It is a ValueError too.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(map(sorted, nx.balanced_districts(nx.barbell_graph(3, 0), 2)))
    [[0, 1, 2], [3, 4, 5]]
    """
    from nx_squarepants._districts import district_sets
    from squarepants._adapter_api import Request

    _check_backend(backend)
    request = Request.from_arguments(locals())
    return district_sets(G, request, edge_load, cut_weight, weight)


def is_bisectable(T: Graph, *, backend: Literal["squarepants"] | None = None) -> bool:
    """Whether T is one node, or two bisectable trees of equal size joined by an edge.

    It takes linear time, and is False for a graph that `networkx.is_tree` would reject.

    Returns
    -------
    bool

    Raises
    ------
    TypeError
        If T is not a NetworkX graph.

    Examples
    --------
    >>> import networkx as nx
    >>> nx.is_bisectable(nx.path_graph(8)), nx.is_bisectable(nx.star_graph(7))
    (True, False)
    """
    from nx_squarepants._bisectable import is_bisectable_graph

    _check_backend(backend)
    return is_bisectable_graph(T)


def bisection_hierarchy(
    T: Graph, *, backend: Literal["squarepants"] | None = None
) -> GraphHierarchy:
    """The hierarchy that halves a bisectable tree again and again. Each edge has length 1.

    Returns
    -------
    GraphHierarchy

    Raises
    ------
    NotATree, NetworkXError
        If T is no tree, or a tree that is not bisectable.

    Examples
    --------
    >>> import networkx as nx
    >>> nx.bisection_hierarchy(nx.path_graph(8)).cost
    17.0
    """
    from nx_squarepants._bisectable import hierarchy_of_halves

    _check_backend(backend)
    return hierarchy_of_halves(T)


def bisectable_subtree(
    G: Graph, *, time_limit: float | None = None, backend: Literal["squarepants"] | None = None
) -> Graph | None:
    """A bisectable spanning tree of G, with its attributes; or None if there is proved to be none.

    The problem is NP-complete. Where quick attempts fail, it needs the ``solver`` extra.

    Returns
    -------
    networkx.Graph or None

    Raises
    ------
    TimeoutError
        If `time_limit` seconds pass without a decision.

    Examples
    --------
    >>> import networkx as nx
    >>> nx.is_bisectable(nx.bisectable_subtree(nx.grid_2d_graph(4, 4)))
    True
    >>> print(nx.bisectable_subtree(nx.star_graph(7)))
    None
    """
    from nx_squarepants._bisectable import spanning_tree

    _check_backend(backend)
    return spanning_tree(G, time_limit)


def bisectable_cover(
    G: Graph,
    i: int,
    *,
    time_limit: float | None = None,
    backend: Literal["squarepants"] | None = None,
) -> list[Graph] | None:
    """Disjoint bisectable subtrees of 2^i nodes that cover G; or None if there are none.

    In all else it is like `bisectable_subtree`.

    Returns
    -------
    list of networkx.Graph, or None

    Raises
    ------
    TimeoutError
        If `time_limit` seconds pass without a decision.

    Examples
    --------
    >>> import networkx as nx
    >>> [sorted(tree) for tree in nx.bisectable_cover(nx.path_graph(12), 2)]
    [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11]]
    """
    from nx_squarepants._bisectable import covering_trees

    _check_backend(backend)
    return covering_trees(G, i, time_limit)


def number_of_bisectable_trees(i: int, *, symmetric: bool | None = None) -> int:
    """The number of bisectable trees with 2^i nodes, up to isomorphism, for i up to 30.

    With `symmetric`, count only those whose two halves can be exchanged, or only the others.

    Returns
    -------
    int

    Raises
    ------
    ValueError
        If `i` is out of range.

    Examples
    --------
    >>> import networkx as nx
    >>> [nx.number_of_bisectable_trees(i) for i in range(6)]
    [1, 1, 1, 3, 136, 2098176]
    """
    from squarepants._adapter_api import BisectableTrees

    return BisectableTrees(i).count(symmetric)


def bisectable_trees(i: int) -> Iterator[Graph]:
    """Each bisectable tree on the nodes 0..2^i − 1 once, up to isomorphism, made as it is needed.

    Returns
    -------
    iterator of networkx.Graph

    Raises
    ------
    ValueError
        If `i` is out of range.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(nx.diameter(tree) for tree in nx.bisectable_trees(3))
    [5, 6, 7]
    """
    from nx_squarepants._bisectable import numbered_tree
    from squarepants._adapter_api import BisectableTrees

    return map(numbered_tree, BisectableTrees(i))


def random_bisectable_tree(
    i: int, *, seed: int | Random | np.random.Generator | np.random.RandomState | None = None
) -> Graph:
    """One of `bisectable_trees`, each as likely as any other. `seed` is as in NetworkX.

    Returns
    -------
    networkx.Graph

    Raises
    ------
    ValueError
        If `i` is out of range.

    Examples
    --------
    >>> import networkx as nx
    >>> len(nx.random_bisectable_tree(6, seed=1))
    64
    """
    from networkx.utils import create_py_random_state

    from nx_squarepants._bisectable import numbered_tree
    from squarepants._adapter_api import BisectableTrees

    # NetworkX's wrapper for some NumPy generators has no getrandbits, so it only seeds another.
    return numbered_tree(BisectableTrees(i).sample(create_py_random_state(seed).randrange(2**62)))


def _check_backend(backend: str | None) -> None:
    if backend not in (None, "squarepants"):
        raise ValueError(f"Unknown backend {backend!r}; use 'squarepants', or leave it out.")
