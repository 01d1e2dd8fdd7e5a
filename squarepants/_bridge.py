"""All that the adapters may use of the engine, besides its public names. It defines nothing."""

from squarepants._bisectable.census import all_trees, count_trees, random_tree
from squarepants._bisectable.recognition import Bisection, edge_levels, is_tree
from squarepants._bisectable.reductions import paths_to_subtree, subtree_to_metric
from squarepants._bisectable.search import find_cover
from squarepants._dividing.connected.districts import Network, find_districts
from squarepants._dividing.targets import amount
from squarepants._drawing.globe.edges import HAIRLINE, onto_map, unwrapped
from squarepants._geometry.datum import Datum, transformed
from squarepants._geometry.polygons import areas_in
from squarepants._hierarchies.graphs import cluster_edges
from squarepants._hierarchies.points import cluster_points
from squarepants._hierarchies.tree import Tree
from squarepants._inputs.balance import Balance, read_loads, read_seed
from squarepants._inputs.checks import check_choice, check_integer
from squarepants._inputs.coordinates import BadRows
from squarepants._inputs.options import MODELS, SPACES, Cut, Levels, Options, Style
from squarepants._maps.nearest import Areas, ConnectedZoning, Places
from squarepants._maps.straight import CutZoning, Locator, sites_to_zone, zone_sites
from squarepants._maps.zone_map import Zoning, assign_points
from squarepants._runtime.messages import require, warn, warnings_sent_to, with_unit
from squarepants._runtime.progress import showing
from squarepants._runtime.threads import alone, spans_by_size
from squarepants._scattered.cutting import Survey
from squarepants._scattered.pants import ScatteredPants
from squarepants._spaces.registry import as_drawn
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._structures.graphs import Disconnected, Edges, components, two_way
from squarepants._structures.groups import groups_of
from squarepants._structures.trees import Layout, members_of

__all__ = [
    "HAIRLINE",
    "MODELS",
    "SPACES",
    "Areas",
    "BadRows",
    "Balance",
    "Bisection",
    "ConnectedZoning",
    "Cut",
    "CutZoning",
    "Datum",
    "Disconnected",
    "Edges",
    "Floats",
    "Ints",
    "Layout",
    "Levels",
    "Locator",
    "Network",
    "Objects",
    "Options",
    "Places",
    "ScatteredPants",
    "Style",
    "Survey",
    "Tree",
    "Zoning",
    "all_trees",
    "alone",
    "amount",
    "areas_in",
    "as_drawn",
    "assign_points",
    "check_choice",
    "check_integer",
    "cluster_edges",
    "cluster_points",
    "components",
    "count_trees",
    "edge_levels",
    "find_cover",
    "find_districts",
    "groups_of",
    "is_tree",
    "members_of",
    "onto_map",
    "paths_to_subtree",
    "random_tree",
    "read_loads",
    "read_seed",
    "require",
    "showing",
    "sites_to_zone",
    "spans_by_size",
    "subtree_to_metric",
    "transformed",
    "two_way",
    "unwrapped",
    "warn",
    "warnings_sent_to",
    "with_unit",
    "zone_sites",
]
