"""Lay out a graph by its clusters, and draw it with their outlines."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from nx_squarepants._graphs import GraphError, Listing, edge_values, list_edges
from nx_squarepants._nodes import read_node_groups
from squarepants import Hierarchy
from squarepants._adapter_api import GroupedGraph
from squarepants.typing import EdgeWeight, Floats, Ints, NodeGroups, Numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 100

_MOST_ARROWS = 300
"""Each arrow is a patch of its own, and more would be slow to draw and too small to read."""

_EDGE_OPTIONS = {"edgelist", "edge_color", "width", "style", "alpha", "node_size"}


def cluster_layout(
    G: nx.Graph,
    clusters: Hierarchy | NodeGroups,
    *,
    k: int | None = None,
    max_depth: int | None = None,
    weight: EdgeWeight = "weight",
    seed: int = 0,
) -> dict[Hashable, Floats]:
    """A force-directed layout in which each cluster is one piece, with room for its outline.

    The convex hulls of two clusters are apart unless one cluster holds the other, and no node lies
    in the hull of a cluster that it is not in.

    Parameters
    ----------
    G : graph
        Every edge is two-way, parallel edges pull together, and loops are ignored.
    clusters : Hierarchy, node attribute, mapping or list of sets
        Or a list of the last three, from the coarsest level to the finest. A node may be in none.
    k : int, optional
        Use a hierarchy's cut into this many clusters, and not its nested top levels.
    max_depth : int, optional
        How many nested levels to use: by default 3 of a hierarchy, and all of given groups.
    weight : str, callable or None
        How hard each edge pulls. As in `networkx.spring_layout`, a heavy edge is short, so do not
        name a length.
    seed : int
        Another seed gives another layout.

    Returns
    -------
    dict
        An array of two coordinates for each node. They are centred, and lie within ±1.

    Raises
    ------
    NetworkXError
        For a bad weight, or clusters with a node that G lacks. The error is a ValueError too.
    ValueError
        If `k` is out of range, or is given with `max_depth` or without a hierarchy.

    Examples
    --------
    >>> import networkx as nx
    >>> import nx_squarepants
    >>> pos = nx_squarepants.cluster_layout(nx.karate_club_graph(), "club")
    >>> len(pos), pos[0].shape
    (34, (2,))
    """
    listing = list_edges(G)
    graph = _grouped(G, listing, clusters, k, max_depth)
    place = dict(zip(listing.nodes, _layout(G, listing, graph, weight, seed), strict=True))
    return {node: place[node] for node in G}


def draw_clusters(
    G: nx.Graph,
    clusters: Hierarchy | NodeGroups,
    pos: Mapping[Any, Numbers] | None = None,
    *,
    k: int | None = None,
    max_depth: int | None = None,
    ax: Axes | None = None,
    weight: EdgeWeight = "weight",
    seed: int = 0,
    padding: float | None = None,
    concavity: float | None = None,
    legend: bool = False,
    **options: object,
) -> Axes:
    """Draw a graph with an outline around each cluster, which touches no other.

    Parameters
    ----------
    G, clusters, k, max_depth
        As for `cluster_layout`.
    pos : mapping, optional
        Two coordinates for each node. The nodes stay there, and the outlines bend around them.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    weight, seed
        For `cluster_layout`, if there is no `pos`.
    padding, concavity : float, optional
        As for `squarepants.outlines`. Here the defaults are 0.18 and 0.3.
    legend : bool
        List the clusters' names beside the picture.
    **options
        Those of `networkx.draw_networkx`. By default, nodes have the colours of their clusters and
        a size that suits their spacing. Up to 100 nodes are named where there is room, and up to
        300 directed edges have arrows. Any option for labels leaves the naming to NetworkX.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    NetworkXError
        If `pos` lacks a node or is not finite, and as for `cluster_layout`.
    ImportError
        Without the ``plot`` extra.

    Examples
    --------
    >>> import networkx as nx
    >>> import nx_squarepants
    >>> G = nx.karate_club_graph()
    >>> ax = nx_squarepants.draw_clusters(G, nx.community.louvain_communities(G, seed=0))
    """
    listing = list_edges(G)
    graph = _grouped(G, listing, clusters, k, max_depth)
    xy = _layout(G, listing, graph, weight, seed) if pos is None else _places(listing.nodes, pos)
    picture = graph.picture(xy, ax, padding, concavity)

    position = {node: i for i, node in enumerate(listing.nodes)}
    nodes = _listed(options.pop("nodelist", None), G)
    has_own_edges = not _EDGE_OPTIONS.isdisjoint(options) or _asks_for_arrows(options)
    edges = _listed(options.pop("edgelist", None), G.edges)
    if not has_own_edges:  # NetworkX would make each loop a tenth as high as the picture
        picture.add_loops(_positions(list(nx.nodes_with_selfloops(G)), position, "G"))
        edges = [edge for edge in edges if edge[0] != edge[1]]
    shown = _positions(nodes, position, "nodelist")
    ends = _positions([end for edge in edges for end in edge[:2]], position, "edgelist")
    has_own_labels = any(name.startswith("font_") or name.endswith("labels") for name in options)
    style: dict[str, Any] = {
        "node_color": picture.node_colours[shown],
        "node_size": picture.node_width**2,
        "edgecolors": "white",
        "linewidths": picture.node_width / 20,
        "edge_color": list(map(tuple, picture.edge_colours(ends.reshape(-1, 2)))),
        "width": picture.edge_width,
        "with_labels": has_own_labels,
    }
    if G.is_directed() and len(edges) > _MOST_ARROWS and not _asks_for_arrows(options):
        style["arrows"] = False
    style |= options
    place = dict(zip(listing.nodes, xy, strict=True))
    nx.draw_networkx(G, place, ax=picture.ax, nodelist=nodes, edgelist=edges, **style)

    if style.get("hide_ticks", True):
        picture.ax.set_axis_off()
    if legend:
        picture.add_legend()
    if not has_own_labels and len(nodes) <= _MOST_NAMED:
        busiest_first = np.argsort([-G.degree(node) for node in nodes], kind="stable")
        names = [str(nodes[i]) for i in busiest_first]
        areas = np.broadcast_to(style["node_size"], len(nodes))[busiest_first]
        picture.add_names(shown[busiest_first], names, areas, "node_color" not in options)
    return picture.ax


def _grouped(
    G: nx.Graph,
    listing: Listing,
    clusters: Hierarchy | NodeGroups,
    k: int | None,
    max_depth: int | None,
) -> GroupedGraph:
    if not isinstance(clusters, Hierarchy):
        if k is not None:
            raise ValueError("k cuts a hierarchy, but these clusters are groups. Leave k out.")
        grouping = read_node_groups(G, listing.nodes, clusters)
        return GroupedGraph.of_groups(listing.ends, grouping, max_depth)
    leaf_of_node = _leaves(G, listing.nodes, clusters)
    if k is None:
        return GroupedGraph.of_tree(listing.ends, clusters.children, leaf_of_node, max_depth)
    if max_depth is not None:
        raise ValueError("Give either k, for one cut, or max_depth, for nested levels.")
    return GroupedGraph.of_cut(listing.ends, clusters.cut(k), leaf_of_node)


def _leaves(G: nx.Graph, nodes: np.ndarray, tree: Hierarchy) -> Ints:
    """Each node's leaf, or −1."""
    leaf_of = {node: leaf for leaf, node in enumerate(tree.leaves.tolist())}
    if unknown := [node for node in leaf_of if node not in G]:
        raise GraphError(
            f"The hierarchy has the leaf {unknown[0]!r}, which is not a node of the graph. Cluster "
            "this graph, or give the groups as a mapping from its nodes."
        )
    return np.array([leaf_of.get(node, -1) for node in nodes], np.int64)


def _layout(
    G: nx.Graph, listing: Listing, graph: GroupedGraph, weight: EdgeWeight, seed: int
) -> Floats:
    if weight == "weight" and not any("weight" in data for data in listing.data):
        weight = None  # with no hint at a length, which would pull the wrong way
    ends, weights = edge_values(G, listing, weight, "weight")
    return graph._replace(ends=ends).layout(weights, seed)


def _places(nodes: np.ndarray, pos: Mapping[Any, Numbers]) -> Floats:
    if not isinstance(pos, Mapping):
        raise TypeError(f"pos must be a mapping from nodes to places, not {type(pos).__name__}.")
    xy = np.empty((len(nodes), 2))
    for i, node in enumerate(nodes):
        if node not in pos:
            raise GraphError(f"pos has no place for the node {node!r}. Add one for each node.")
        try:
            place = np.asarray(pos[node], np.float64)
        except (TypeError, ValueError):
            place = np.empty(0)
        if place.shape != (2,) or not np.isfinite(place).all():
            raise GraphError(
                f"pos has {pos[node]!r} for the node {node!r}. A place must be two finite numbers."
            )
        xy[i] = place
    return xy


def _listed(given: object, default: Iterable[Hashable]) -> list[Any]:
    if given is None:
        return list(default)
    if not isinstance(given, Iterable):
        raise TypeError(f"nodelist and edgelist must be collections, not {given!r}.")
    return list(given)


def _positions(nodes: list[Hashable], position: dict[Hashable, int], option: str) -> Ints:
    if unknown := [node for node in nodes if node not in position]:
        raise GraphError(f"{option} has {unknown[0]!r}, which is not a node of the graph.")
    return np.array([position[node] for node in nodes], np.int64)


def _asks_for_arrows(options: Collection[str]) -> bool:
    return any(name.startswith(("arrow", "connection", "min_")) for name in options)
