"""Hierarchies on the vertices of a graph."""

from squarepants._bisectable.recognition import Bisection, edge_levels
from squarepants._hierarchy.distances import cluster_space
from squarepants._hierarchy.metric.graph import GraphMetric, TerminalMetric
from squarepants._hierarchy.tree import Tree
from squarepants._runtime.progress import showing
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.graphs import Edges
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import Options


def cluster_edges(
    n: int,
    edges: tuple[Ints, Floats],
    options: Options,
    allow_disconnected: bool,
    vertices: Ints | None = None,
    grouping: Grouping | None = None,
) -> Tree:
    """Cluster all n vertices, or only those given."""
    graph = GraphMetric(n, Edges(*edges))
    metric = graph if vertices is None else TerminalMetric(graph, vertices)
    if not allow_disconnected and (parts := len(metric) - len(metric.spanning_forest().ends)) > 1:
        fault = "The graph is not connected: it has" if vertices is None else "The nodes lie in"
        raise ValueError(
            f"{fault} {parts} components, with no distance between them. Pass "
            "allow_disconnected=True to cluster each and join them last."
        )
    with showing(options.progress):
        return cluster_space(metric, options, grouping)


def bisection_tree(n: int, ends: Ints) -> Tree | None:
    """The hierarchy that halves a bisectable tree again and again; None for any other graph."""
    levels = edge_levels(n, ends)
    return None if levels is None else Tree(Bisection(ends, levels))
