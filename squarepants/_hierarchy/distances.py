"""Run the method that the options name on a metric space, within groups if there are any."""

import numpy as np

from squarepants._hierarchy.copies import copies_in
from squarepants._hierarchy.metric.clustering import SubtreeClustering
from squarepants._hierarchy.metric.space import Metric
from squarepants._hierarchy.metric.topped import CopyMetric, ToppedClustering, spanning_top
from squarepants._hierarchy.tree import Tree
from squarepants._validation.grouping import Grouping
from squarepants._validation.options import Options


def cluster_space(space: Metric, options: Options, grouping: Grouping | None = None) -> Tree:
    if grouping is not None:
        options.check_top("groups")
    if grouping is None or len(space) < 2:
        return Tree(SubtreeClustering(space, options.method))
    sites, site_of = space.without_duplicates()
    copies = copies_in(grouping, site_of)
    metric = CopyMetric(sites, copies.site_of)
    top = spanning_top(metric, copies.levels)
    tree = Tree(ToppedClustering(metric, top, copies))
    nodes = 2 * len(space) - 1
    tree.stages = top.stages(np.arange(nodes - len(top.children), nodes, dtype=np.int64))
    return tree
