"""The paper's two proofs of NP-hardness, as functions from one problem's input to the next's."""

import networkx as nx

from nx_squarepants._graphs import GraphError, list_in_order
from squarepants._adapter_api import EdgeList
from squarepants.typing import Floats

__all__ = ["bisectable_subtree_to_clustering", "path_cover_to_bisectable_subtree"]


def path_cover_to_bisectable_subtree(G: nx.Graph) -> nx.Graph:
    """A graph with a bisectable spanning tree exactly if disjoint paths of four nodes cover G.

    Its nodes are integers. The first ``len(G)`` are those of G, which each has as its ``label``.
    Every node has a ``role``: ``"original"`` for those; ``"padding"`` for the nodes that bring G up
    to a power of two; and ``"gadget"`` for as many again, which form the paper's paths pᵢ. The end
    uᵢ of each such path is joined to the other ends and to all nodes that are not gadgets.

    Returns
    -------
    networkx.Graph

    Raises
    ------
    TypeError
        If G is not a NetworkX graph.

    Examples
    --------
    >>> import networkx as nx
    >>> from nx_squarepants.reductions import path_cover_to_bisectable_subtree
    >>> H = path_cover_to_bisectable_subtree(nx.cycle_graph(12))
    >>> len(nx.bisectable_subtree(H))
    32
    >>> [H.nodes[node]["role"] for node in (11, 12, 16)]
    ['original', 'padding', 'gadget']
    """
    nodes, ends, _ = list_in_order(G)
    larger = EdgeList(len(nodes), ends).paths_to_subtree()
    reduced = nx.empty_graph(larger.n)
    nx.set_node_attributes(reduced, dict(enumerate(nodes)), "label")
    half = larger.n // 2
    roles = ["original"] * len(nodes) + ["padding"] * (half - len(nodes)) + ["gadget"] * half
    nx.set_node_attributes(reduced, dict(enumerate(roles)), "role")
    reduced.add_edges_from(larger.ends.tolist())
    return reduced


def bisectable_subtree_to_clustering(G: nx.Graph) -> tuple[Floats, int]:
    """A distance matrix, and a cost that it allows exactly if G has a bisectable spanning tree.

    G has 2^i nodes. Neighbours are 1 apart and all others 2, and the cost is i·2^i − 2^i + 1.

    Returns
    -------
    distances : numpy.ndarray, shape (n, n)
        In the order of G's nodes.
    cost : int

    Raises
    ------
    NetworkXError
        If the number of nodes is not a power of two.

    Examples
    --------
    >>> import networkx as nx
    >>> import squarepants
    >>> from nx_squarepants.reductions import bisectable_subtree_to_clustering
    >>> distances, cost = bisectable_subtree_to_clustering(nx.cycle_graph(8))
    >>> squarepants.cluster_metric(distances, method="exact").cost, cost
    (17.0, 17)
    """
    nodes, ends, _ = list_in_order(G)
    if len(nodes).bit_count() != 1:
        raise GraphError(
            f"The graph has {len(nodes)} nodes, so it has no bisectable spanning tree. "
            "The reduction needs a power of two."
        )
    return EdgeList(len(nodes), ends).subtree_to_metric()
