"""Hierarchies on the vertices of a graph."""

from squarepants._clustering.metric.graph import GraphMetric
from squarepants._clustering.metric.solution import SubtreeSolution
from squarepants._inputs.options import Options
from squarepants._results.tree import Tree
from squarepants._runtime.progress import showing
from squarepants._structures.graphs import Disconnected, Edges


def cluster_edges(n: int, edges: Edges, options: Options, allow_disconnected: bool) -> Tree:
    metric = GraphMetric(n, edges)
    if not allow_disconnected and (parts := n - len(metric.spanning_forest().ends)) > 1:
        raise Disconnected(
            f"The graph is not connected: it has {parts} components, with no distance between "
            "them. Pass allow_disconnected=True to cluster each and join them last."
        )
    with showing(options.progress):
        return Tree(SubtreeSolution(metric, options.method))
