"""The bounds of a region's zones, each of which is to be divided into `subzones` further ones."""

import numpy as np

from squarepants._structures.arrays import Ints
from squarepants._zones.model.problem import BoundedProblem, Bounds
from squarepants._zones.solvers.multilevel.graph import Graph, total_loads

_SLACK_USED = 0.4
"""The share of its slack that a zone may use, if it is to be divided further."""


def bounds_within(problem: BoundedProblem, region: Graph, zones: Ints, subzones: int) -> Bounds:
    least, most, targets = problem.bounds.of(zones * subzones)
    totals = total_loads(region)
    sizes = targets / np.maximum(targets.max(axis=0), 1e-300)
    subzone_load = totals / np.maximum(sizes.sum(axis=0) * subzones, 1e-300) * sizes
    too_light = totals < subzones * least.sum(axis=0)
    too_heavy = totals > subzones * most.sum(axis=0)
    if subzones > 1:
        least = subzones * (subzone_load + _SLACK_USED * (least - subzone_load))
        most = subzones * (subzone_load + _SLACK_USED * (most - subzone_load))
    # A region that is off its share can only pass that on evenly.
    targets = subzones * subzone_load
    least = np.where(too_light | too_heavy, targets * 0.99, least)
    most = np.where(too_light | too_heavy, targets * 1.01, most)
    return Bounds(least, most, targets)


def with_node_counts(region: Graph, bounds: Bounds, subzones: int) -> tuple[Graph, Bounds]:
    """One more load, under which each zone has a node for each of its subzones."""
    nodes, zones = len(region.loads), len(bounds.target)
    counted = region._replace(loads=np.column_stack([region.loads, np.ones(nodes)]))
    # The loads are off already, and must not stand in the way of any solution at all.
    nothing = np.zeros_like(bounds.least)
    everything = np.tile(region.loads.sum(axis=0), (zones, 1))
    return counted, Bounds(
        least=np.column_stack([nothing, np.full(zones, subzones, np.float64)]),
        most=np.column_stack([everything, np.full(zones, nodes, np.float64)]),
        target=np.column_stack([bounds.target, np.full(zones, nodes / zones, np.float64)]),
    )
