"""All that the adapters may use of the engine, besides its public names. It defines nothing."""

from squarepants._bisectable.census import all_trees, count_trees, random_tree
from squarepants._bisectable.reductions import paths_to_subtree, subtree_to_metric
from squarepants._bisectable.search import find_trees
from squarepants._drawing.globe.edges import HAIRLINE, in_wgs84
from squarepants._geometry.datum import Datum
from squarepants._hierarchies.graphs import bisection_tree, cluster_edges
from squarepants._hierarchies.points import cluster_points
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.coordinates import BadRows
from squarepants._inputs.names import Keys, read_keys
from squarepants._inputs.options import Cut, Levels, Options, Style
from squarepants._inputs.request import Request
from squarepants._inputs.spellings import listed, respellings
from squarepants._land.calls import subdivide_rows
from squarepants._maps.straight import CutMap
from squarepants._maps.zone_map import ZoneMap, assign_points
from squarepants._runtime.messages import require, warn
from squarepants._scattered.calls import partition_parts, zone_parts
from squarepants._scattered.pants import ScatteredPants
from squarepants._spaces.registry import as_drawn
from squarepants._steering.calls import Rows, zone_nodes, zone_rows
from squarepants._structures.arrays import Floats, Ints

__all__ = [
    "HAIRLINE",
    "BadRows",
    "Cut",
    "CutMap",
    "Datum",
    "Floats",
    "Ints",
    "Keys",
    "Levels",
    "Options",
    "Request",
    "Rows",
    "ScatteredPants",
    "Style",
    "Tree",
    "ZoneMap",
    "all_trees",
    "as_drawn",
    "assign_points",
    "bisection_tree",
    "cluster_edges",
    "cluster_points",
    "count_trees",
    "find_trees",
    "in_wgs84",
    "listed",
    "partition_parts",
    "paths_to_subtree",
    "random_tree",
    "read_keys",
    "require",
    "respellings",
    "subdivide_rows",
    "subtree_to_metric",
    "warn",
    "zone_nodes",
    "zone_parts",
    "zone_rows",
]
