"""The squarepants backend for NetworkX. Each function here is also ``networkx.<name>``.

NetworkX imports this package while it is itself half loaded, so nothing but the standard library
may be imported until a function is called.
"""

import importlib
from types import ModuleType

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


def __getattr__(name: str) -> ModuleType:
    if name == "reductions":
        return importlib.import_module("nx_squarepants.reductions")
    raise AttributeError(f"module 'nx_squarepants' has no attribute {name!r}")
