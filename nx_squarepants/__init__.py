"""The squarepants backend for NetworkX. Each function in `__all__` is also ``networkx.<name>``.

NetworkX imports this package while it is itself half loaded, so nothing but the standard library
may be imported until a function is called.
"""

import importlib
from typing import TYPE_CHECKING

from nx_squarepants._functions import (
    balanced_districts,
    bisectable_cover,
    bisectable_subtree,
    bisectable_trees,
    bisection_hierarchy,
    hierarchical_mst_clustering,
    is_bisectable,
    number_of_bisectable_trees,
    random_bisectable_tree,
)

__all__ = [
    "balanced_districts",
    "bisectable_cover",
    "bisectable_subtree",
    "bisectable_trees",
    "bisection_hierarchy",
    "hierarchical_mst_clustering",
    "is_bisectable",
    "number_of_bisectable_trees",
    "random_bisectable_tree",
]

if TYPE_CHECKING:
    from nx_squarepants import reductions as reductions
    from nx_squarepants._districts import ServedDistricts as ServedDistricts
    from nx_squarepants._hierarchy import GraphHierarchy as GraphHierarchy
    from nx_squarepants._pictures import cluster_layout as cluster_layout
    from nx_squarepants._pictures import draw_clusters as draw_clusters
else:
    _MODULE_OF = {
        "GraphHierarchy": "_hierarchy",
        "ServedDistricts": "_districts",
        "cluster_layout": "_pictures",
        "draw_clusters": "_pictures",
    }

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULE_OF, "reductions"})

    def __getattr__(name: str) -> object:
        """The names that need NetworkX and the engine, which are imported on first use."""
        if name == "reductions":
            return importlib.import_module("nx_squarepants.reductions")
        if name in _MODULE_OF:
            module = importlib.import_module(f"nx_squarepants.{_MODULE_OF[name]}")
            return getattr(module, name)
        raise AttributeError(f"module 'nx_squarepants' has no attribute {name!r}")
