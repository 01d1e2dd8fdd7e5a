"""Hierarchies with a stated objective, outlines that never touch, and zones built on their cuts.

This is the engine: arrays in, arrays out. It follows David Eppstein's "Squarepants in a Tree: Sum
of Subtree Clustering and Hyperbolic Pants Decomposition" (SODA 2007).
"""

from squarepants._api.given import as_hierarchy, outlines
from squarepants._api.hierarchies import check_pants, cluster, cluster_metric, pants
from squarepants._api.zones import subdivide, zones
from squarepants._results.hierarchy import Hierarchy
from squarepants._results.zones import Zones
from squarepants._runtime.errors import InfeasibleError

__version__ = "0.4.0"

__all__ = [
    "Hierarchy",
    "InfeasibleError",
    "Zones",
    "as_hierarchy",
    "check_pants",
    "cluster",
    "cluster_metric",
    "outlines",
    "pants",
    "subdivide",
    "zones",
]
