"""Hierarchies on the vertices of a graph."""

from squarepants._clustering.metric.graph import GraphMetric, TerminalMetric
from squarepants._clustering.metric.solution import SubtreeSolution
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.options import Options
from squarepants._runtime.progress import showing
from squarepants._structures.arrays import Ints
from squarepants._structures.graphs import Disconnected, Edges


def cluster_edges(
    n: int, edges: Edges, options: Options, allow_disconnected: bool, vertices: Ints | None = None
) -> Tree:
    """Cluster all n vertices, or only those given."""
    graph = GraphMetric(n, edges)
    metric = graph if vertices is None else TerminalMetric(graph, vertices)
    if not allow_disconnected and (parts := len(metric) - len(metric.spanning_forest().ends)) > 1:
        fault = "The graph is not connected: it has" if vertices is None else "The nodes lie in"
        raise Disconnected(
            f"{fault} {parts} components, with no distance between them. Pass "
            "allow_disconnected=True to cluster each and join them last."
        )
    with showing(options.progress):
        return Tree(SubtreeSolution(metric, options.method))
