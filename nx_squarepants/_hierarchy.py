"""Hierarchies whose leaves are the nodes of a graph."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from nx_squarepants._graphs import (
    GraphError,
    Listing,
    Weight,
    edge_values,
    list_edges,
    positions_of,
)
from nx_squarepants._nodes import read_node_groups
from squarepants import Hierarchy
from squarepants._adapter_api import Cut, EdgeList, Options, Tree, plot_dendrogram
from squarepants.typing import ColormapLike, Ints, NodeGroups

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class GraphHierarchy(Hierarchy):
    """A `Hierarchy` that can speak in nodes and graphs.

    Examples
    --------
    >>> import networkx as nx
    >>> tree = nx.hierarchical_mst_clustering(nx.path_graph("abcd"))
    >>> tree.leaves.tolist()
    ['a', 'b', 'c', 'd']
    """

    _numbered_tree: Tree

    def __init__(self, tree: Tree, nodes: np.ndarray) -> None:
        super().__init__(tree, nodes)
        self.__dict__.update(_numbered_tree=tree)

    def communities(
        self, k: int | None = None, *, max_size: int | None = None, max_cost: float | None = None
    ) -> list[set[Hashable]]:
        """The clusters of `cut` as sets of nodes, in the order of their labels.

        Returns
        -------
        list of sets of nodes

        Raises
        ------
        ValueError
            If the cut is not given in exactly one way, or `k` is out of range.

        Examples
        --------
        >>> import networkx as nx
        >>> tree = nx.hierarchical_mst_clustering(nx.path_graph("abcd"))
        >>> sorted(map(sorted, tree.communities(2)))
        [['a', 'b'], ['c', 'd']]
        """
        return [
            set(self.members(cluster))
            for cluster in self._numbered_tree.clusters(Cut(k, max_size, max_cost))
        ]

    def dendrogram(
        self,
        k: int | None = None,
        *,
        max_leaves: int = 30,
        ax: "Axes | None" = None,
        figsize: tuple[float, float] | None = None,
        cmap: ColormapLike | None = None,
    ) -> "Axes":
        """Draw the first splits, down to `max_leaves` branches, coloured by ``cut(k)``.

        Up to k = 20, the default colours are those of `draw_clusters`.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If `k` or `max_leaves` is out of range.
        ImportError
            Without the ``plot`` extra.

        Examples
        --------
        >>> import networkx as nx
        >>> ax = nx.hierarchical_mst_clustering(nx.path_graph("abcd")).dendrogram(2)
        >>> sorted(label.get_text() for label in ax.get_yticklabels())
        ['a', 'b', 'c', 'd']
        """

        def leaf_name(leaf: int) -> str:
            return str(self.leaves[leaf])

        tree = self._numbered_tree
        return plot_dendrogram(tree, leaf_name, k, max_leaves, ax, figsize, cmap, noun="nodes")

    def to_networkx(self) -> nx.DiGraph:
        """The hierarchy as a tree on the ids 0..2n − 2, with edges from parent to child.

        Every node has a ``size`` and a ``cost``. A leaf's ``label`` is the node that it stands for,
        and the graph's ``root`` is the last id.

        Returns
        -------
        networkx.DiGraph

        Examples
        --------
        >>> import networkx as nx
        >>> tree = nx.hierarchical_mst_clustering(nx.path_graph("abcd"))
        >>> tree.to_networkx().nodes[6]
        {'size': 4, 'cost': 3.0}
        """
        n, sizes = len(self.leaves), self._numbered_tree.layout.size.tolist()
        tree = nx.DiGraph(root=2 * n - 2)
        for id, cost in enumerate([0.0] * n + self.costs.tolist()):
            tree.add_node(id, size=sizes[id], cost=cost)
        nx.set_node_attributes(tree, dict(enumerate(self.leaves)), "label")
        parents = np.arange(n, 2 * n - 1, dtype=np.int64).repeat(2).tolist()
        tree.add_edges_from(zip(parents, self.children.ravel().tolist(), strict=True))
        return tree


def cluster_graph(
    G: nx.Graph,
    weight: Weight,
    nodes: Iterable[Hashable] | None,
    options: Options,
    allow_disconnected: bool,
    groups: NodeGroups | None = None,
) -> GraphHierarchy:
    listing = list_edges(G)
    ends, weights = edge_values(G, listing, weight, "weight")
    chosen = None if nodes is None else _chosen(G, listing, nodes)
    if len(listing.nodes if chosen is None else chosen) == 0:
        raise nx.NetworkXPointlessConcept("There are no nodes to cluster; add some first.")
    leaves = listing.nodes if chosen is None else listing.nodes[chosen]
    grouping = None if groups is None else read_node_groups(G, leaves, groups)
    try:
        tree = EdgeList(len(G), ends).cluster(
            weights, options, allow_disconnected, chosen, grouping
        )
    except ValueError as error:
        raise GraphError(*error.args) from None
    if chosen is None:
        return on_nodes(G, listing, tree)
    return GraphHierarchy(tree, leaves)


def on_nodes(G: nx.Graph, listing: Listing, tree: Tree) -> GraphHierarchy:
    """With the leaves in the graph's own order, which a view's listing is not."""
    if not nx.is_frozen(G):
        return GraphHierarchy(tree, listing.nodes)
    tree.renumber_leaves(np.fromiter(positions_of(G, listing.nodes), np.int64, len(G)))
    return GraphHierarchy(tree, np.fromiter(G, object, len(G)))


def _chosen(G: nx.Graph, listing: Listing, nodes: Iterable[Hashable]) -> Ints:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be a collection of nodes, not {nodes!r}.")
    listed = list(nodes)
    if unknown := [node for node in listed if node not in G]:
        raise GraphError(f"nodes holds {unknown[0]!r}, which is not a node of the graph.")
    positions = np.fromiter(positions_of(listing.nodes, listed), np.int64, len(listed))
    # A set's own order can change from run to run.
    return np.sort(positions) if isinstance(nodes, set | frozenset) else positions
