"""Bisectable trees as NetworkX graphs."""

import networkx as nx

from nx_squarepants._graphs import GraphError, list_edges
from nx_squarepants._hierarchy import GraphHierarchy, on_nodes
from squarepants._adapter_api import EdgeList
from squarepants.typing import Ints


def is_bisectable_graph(T: nx.Graph) -> bool:
    nodes, ends, _ = list_edges(T)
    return EdgeList(len(nodes), ends).bisection_tree() is not None


def hierarchy_of_halves(T: nx.Graph) -> GraphHierarchy:
    listing = list_edges(T)
    if (tree := EdgeList(len(T), listing.ends).bisection_tree()) is not None:
        return on_nodes(T, listing, tree)
    remedy = "Test with is_bisectable; hierarchical_mst_clustering takes any graph."
    if len(T) == 0 or not nx.is_tree(T):
        raise _NotATree(f"The graph is not a tree, so it is not bisectable. {remedy}")
    raise GraphError(f"The tree is not bisectable. {remedy}")


class _NotATree(nx.NotATree, GraphError):
    pass


def spanning_tree(G: nx.Graph, time_limit: float | None) -> nx.Graph | None:
    # Unless the size is a power of two, no tree of the next such size fits.
    trees = covering_trees(G, (len(G) - 1).bit_length(), time_limit)
    return trees[0] if trees else None


def covering_trees(G: nx.Graph, i: int, time_limit: float | None) -> list[nx.Graph] | None:
    nodes, ends, data = list_edges(G)
    if (found := EdgeList(len(nodes), ends).bisectable_cover(i, time_limit)) is None:
        return None
    chosen, tree_of = found
    trees = [nx.Graph() for _ in range(len(G) >> i)]
    for node, tree in zip(nodes, tree_of, strict=True):
        trees[tree].add_nodes_from([(node, dict(G.nodes[node]))])
    for edge in chosen:
        tail, head = ends[edge]
        trees[tree_of[tail]].add_edges_from([(nodes[tail], nodes[head], data[edge])])
    return trees


def numbered_tree(ends: Ints) -> nx.Graph:
    tree = nx.Graph()
    tree.add_nodes_from(range(len(ends) + 1))
    tree.add_edges_from(ends.tolist())
    return tree
