"""All that the adapters may use of the engine, besides its public names. It defines nothing."""

from squarepants._bisectable.enumeration import all_trees, count_trees, random_tree
from squarepants._bisectable.reductions import paths_to_subtree, subtree_to_metric
from squarepants._bisectable.search import find_trees
from squarepants._conversions import CutMap
from squarepants._distributed.calls import partition_parts, zone_parts
from squarepants._distributed.pants import DistributedPants
from squarepants._hierarchy.graphs import bisection_tree, cluster_edges
from squarepants._hierarchy.points import cluster_points
from squarepants._hierarchy.tree import Tree
from squarepants._plotting.colours import Appearance
from squarepants._plotting.dendrogram import plot_dendrogram
from squarepants._plotting.map_edge import true_borders
from squarepants._plotting.scene import Scene
from squarepants._plotting.static_map import plot_scene
from squarepants._runtime.messages import require, warn
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints
from squarepants._structures.groups import split_by
from squarepants._validation.coordinates import BadRows
from squarepants._validation.names import Keys, read_keys
from squarepants._validation.options import Cut, Levels, Options, Style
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
    "CutMap",
    "Datum",
    "DistributedPants",
    "Floats",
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
    "assign_points",
    "bisection_tree",
    "cluster_edges",
    "cluster_points",
    "count_trees",
    "find_trees",
    "listed",
    "measure_plan",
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
    "true_borders",
    "warn",
    "zone_nodes",
    "zone_parts",
    "zone_rows",
]
