"""Run the method that the options name on a metric space, within groups if there are any."""

import numpy as np

from squarepants._hierarchy.copies import copies_in
from squarepants._hierarchy.metric.clustering import SubtreeClustering
from squarepants._hierarchy.metric.dense import DenseMetric
from squarepants._hierarchy.metric.graph import GraphMetric, TerminalMetric
from squarepants._hierarchy.metric.space import Metric
from squarepants._hierarchy.metric.topped import CopyMetric, ToppedClustering, spanning_top
from squarepants._hierarchy.natural.dense import top_of_metric
from squarepants._hierarchy.natural.graphs import top_of_graph
from squarepants._hierarchy.natural_within import with_natural_tops
from squarepants._hierarchy.top import Top
from squarepants._hierarchy.tree import Tree
from squarepants._structures.arrays import Ints, offsets_of
from squarepants._structures.graphs import Edges
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import Options


def cluster_space(space: Metric, options: Options, grouping: Grouping | None = None) -> Tree:
    if grouping is not None:
        options.check_top("groups")
    is_natural = options.method == "natural"
    if len(space) < 2 or (grouping is None and not is_natural):
        return Tree(SubtreeClustering(space, options.method))
    sites, site_of = space.without_duplicates()
    copies = copies_in(grouping, site_of)
    metric, counts = CopyMetric(sites, copies.site_of), np.bincount(copies.of_rows)
    if grouping is None:
        top = _natural_top(sites, counts)
    else:
        top = spanning_top(metric, copies.levels)
        if is_natural:
            top = _natural_within(metric, counts, top)
    tree = Tree(ToppedClustering(metric, top, copies))
    nodes = 2 * len(space) - 1
    tree.stages = top.stages(np.arange(nodes - len(top.children), nodes, dtype=np.int64))
    return tree


def _natural_top(sites: Metric, counts: Ints) -> Top:
    if isinstance(sites, DenseMetric):
        return top_of_metric(sites.between, counts)
    return top_of_graph(_edges_of(sites), counts)


def _edges_of(sites: Metric) -> Edges:
    assert isinstance(sites, GraphMetric | TerminalMetric)
    return (sites.closure() if isinstance(sites, TerminalMetric) else sites).edges


def _natural_within(copies: CopyMetric, counts: Ints, top: Top) -> Top:
    sites, site_of = copies.metric, copies.site_of
    if isinstance(sites, DenseMetric):
        return with_natural_tops(top, lambda own: _top_of_some(sites, site_of[own], counts[own]))
    # A piece's spanning tree links the fragments that its own edges leave.
    links = copies.forest_within(top.piece_of)
    edges = _edges_of(sites)
    first_copy = np.unique(site_of, return_index=True)[1]
    ends = np.concatenate([first_copy[edges.ends], links.ends])
    weights, (piece, other) = np.append(edges.weights, links.weights), top.piece_of[ends].T
    inner = np.flatnonzero(piece == other)
    inner = inner[np.argsort(piece[inner], kind="stable")]
    offsets = offsets_of(np.bincount(piece[inner], minlength=top.pieces))

    def top_of_piece(members: Ints) -> Top:
        piece = top.piece_of[members[0]]
        own = inner[offsets[piece] : offsets[piece + 1]]
        subgraph = Edges(np.searchsorted(members, ends[own]), weights[own])
        return top_of_graph(subgraph, counts[members])

    return with_natural_tops(top, top_of_piece)


def _top_of_some(space: DenseMetric, sites: Ints, counts: Ints) -> Top:
    return top_of_metric(lambda these, those: space.between(sites[these], sites[those]), counts)
