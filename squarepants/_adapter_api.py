"""All that the adapters may use of the engine, besides its public names. It defines nothing."""

from squarepants._bisectable.enumeration import all_trees, count_trees, random_tree
from squarepants._bisectable.reductions import paths_to_subtree, subtree_to_metric
from squarepants._bisectable.search import find_trees
from squarepants._conversions import map_of_cut
from squarepants._curves.taut.groups import outline_points
from squarepants._distributed.calls import partition_parts, zone_parts
from squarepants._distributed.pants import DistributedPants
from squarepants._hierarchy.given import tree_on_points
from squarepants._hierarchy.graphs import bisection_tree, cluster_edges
from squarepants._hierarchy.points import cluster_points
from squarepants._hierarchy.tree import Tree
from squarepants._plotting.colours import Appearance
from squarepants._plotting.dendrogram import plot_dendrogram
from squarepants._plotting.map_edge import true_borders
from squarepants._plotting.scene import Scene
from squarepants._plotting.static_map import plot_scene
from squarepants._results.hierarchy import as_linkage
from squarepants._runtime.messages import require, warn
from squarepants._spaces.datum import Datum
from squarepants._spaces.registry import as_drawn
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import split_by
from squarepants._validation.coordinates import BadRows
from squarepants._validation.grouping import Grouping
from squarepants._validation.names import Keys, read_keys
from squarepants._validation.options import Cut, GroupStyle, Levels, Options, Style
from squarepants._validation.spellings import listed, respellings
from squarepants._zones.model.instance import Instance, RowGraph, read_instance
from squarepants._zones.model.request import Request
from squarepants._zones.pipeline import measure_plan, zone_nodes, zone_rows
from squarepants._zones.result.zone_map import ZoneMap, assign_points
from squarepants._zones.subdivision.subdivide import subdivide_rows

__all__ = [
    "Appearance",
    "BadRows",
    "Cut",
    "Datum",
    "DistributedPants",
    "Floats",
    "GroupStyle",
    "Grouping",
    "Instance",
    "Ints",
    "Keys",
    "Levels",
    "Options",
    "Request",
    "RowGraph",
    "Scene",
    "Style",
    "Tree",
    "ZoneMap",
    "all_trees",
    "as_drawn",
    "as_linkage",
    "assign_points",
    "bisection_tree",
    "cluster_edges",
    "cluster_points",
    "count_trees",
    "find_trees",
    "listed",
    "map_of_cut",
    "measure_plan",
    "outline_points",
    "partition_parts",
    "paths_to_subtree",
    "plot_dendrogram",
    "plot_scene",
    "random_tree",
    "read_instance",
    "read_keys",
    "require",
    "respellings",
    "split_by",
    "subdivide_rows",
    "subtree_to_metric",
    "tree_on_points",
    "true_borders",
    "warn",
    "zone_nodes",
    "zone_parts",
    "zone_rows",
]
