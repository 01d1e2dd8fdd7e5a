"""All that the adapters may use of the engine, besides its public names. It defines nothing."""

from squarepants._bisectable.enumeration import BisectableTrees
from squarepants._conversions import map_of_cut
from squarepants._distributed.pants import DistributedPants
from squarepants._hierarchy.tree import Tree
from squarepants._hierarchy.zooms import Zooms
from squarepants._inputs.distributed_rows import DistributedRows
from squarepants._inputs.edge_list import EdgeList
from squarepants._inputs.grouped_graph import GroupedGraph
from squarepants._inputs.point_set import PointSet
from squarepants._plotting.colours import Appearance
from squarepants._plotting.dendrogram import plot_dendrogram
from squarepants._plotting.scene import Scene
from squarepants._plotting.static_map import plot_scene
from squarepants._results.hierarchy import as_linkage
from squarepants._runtime.messages import require, warn
from squarepants._spaces.map_edge import true_borders
from squarepants._validation.coordinates import BadRows
from squarepants._validation.grouping import Grouping
from squarepants._validation.names import Keys, warn_of_lost_labels
from squarepants._validation.options import Cut, GroupStyle, Levels, Options, Style
from squarepants._zones.model.instance import RowGraph
from squarepants._zones.model.request import Request
from squarepants._zones.pipeline import zone_nodes
from squarepants._zones.result.zone_map import ZoneMap, assign_points
from squarepants._zones.subdivision.subdivide import subdivide_rows

__all__ = [
    "Appearance",
    "BadRows",
    "BisectableTrees",
    "Cut",
    "DistributedPants",
    "DistributedRows",
    "EdgeList",
    "GroupStyle",
    "GroupedGraph",
    "Grouping",
    "Keys",
    "Levels",
    "Options",
    "PointSet",
    "Request",
    "RowGraph",
    "Scene",
    "Style",
    "Tree",
    "ZoneMap",
    "Zooms",
    "as_linkage",
    "assign_points",
    "map_of_cut",
    "plot_dendrogram",
    "plot_scene",
    "require",
    "subdivide_rows",
    "true_borders",
    "warn",
    "warn_of_lost_labels",
    "zone_nodes",
]
