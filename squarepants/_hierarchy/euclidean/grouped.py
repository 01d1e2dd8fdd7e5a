"""A top of short perimeters over given groups.

Groups are first clustered as if each were the centre of its box. Treelets then rearrange them by
their hulls, which may overlap.
"""

import math
from functools import partial

import numpy as np

from squarepants._hierarchy.effort import BLOCK, affordable_effort, searches
from squarepants._hierarchy.euclidean.refined import refine_below
from squarepants._hierarchy.metric.space import Measure, Sets
from squarepants._hierarchy.metric.treelets import optimise_treelets
from squarepants._hierarchy.top import Top, nested_top
from squarepants._spaces.sites import ChartedSites
from squarepants._structures.arrays import Floats, Ints, offsets_of
from squarepants._structures.groups import Groups, groups_of

_DIRECTIONS = 16


def perimeter_top(sites: ChartedSites, levels: list[Ints]) -> Top:
    return nested_top(levels, partial(_join_groups, sites))


def _join_groups(sites: ChartedSites, group_of: Ints, above: Top) -> Ints:
    groups = groups_of(group_of)
    xy, starts = sites.xy[groups.rows], groups.offsets[:-1]
    centres = (np.minimum.reduceat(xy, starts) + np.maximum.reduceat(xy, starts)) / 2
    search = searches(affordable_effort(len(centres)), BLOCK)[0]
    children = refine_below(centres, above, sites.chart(False), search)
    if len(centres) < 3:
        return children
    return optimise_treelets(_Hulls(sites, groups), children, len(above.children))


class _Hulls(Measure):
    """By Cauchy's formula, a hull's perimeter is in proportion to its mean width."""

    largest_treelet = 1024
    spacing = 2.0

    def __init__(self, sites: ChartedSites, groups: Groups) -> None:
        points, starts = sites.cloud().points[groups.rows], groups.offsets[:-1]
        points -= points[0]
        reaches = []
        for direction in _directions(sites.flat):
            along = (points * direction).sum(axis=1)
            reaches += [np.maximum.reduceat(along, starts), -np.minimum.reduceat(along, starts)]
        self._support = np.column_stack(reaches)

    def __len__(self) -> int:
        return len(self._support)

    def tree_lengths(self, sets: Sets, *, patient: bool = True) -> Floats:
        sizes, lengths = sets.stop - sets.start, np.zeros(len(sets.start))
        offsets, filled = offsets_of(sizes), sizes > 0
        supports = self._support.take(sets.listed()[0], axis=0)
        lengths[filled] = np.maximum.reduceat(supports, offsets[:-1][filled]).sum(axis=1)
        return lengths


def _directions(flat: bool) -> Floats:
    """Evenly spread over half of the circle, or on a spiral over half of the sphere."""
    steps = np.arange(_DIRECTIONS, dtype=np.float64)
    if flat:
        angles, heights = steps * math.pi / _DIRECTIONS, np.zeros(_DIRECTIONS)
    else:
        angles, heights = steps * math.pi * (3 - math.sqrt(5)), (steps + 0.5) / _DIRECTIONS
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
