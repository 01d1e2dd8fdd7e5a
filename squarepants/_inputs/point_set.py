"""Points with their CRS and space, from which every result on a map is made."""

from typing import NamedTuple

import numpy as np
import pyproj

from squarepants._curves.taut.groups import outline_points
from squarepants._hierarchy.given import tree_on_points
from squarepants._hierarchy.points import cluster_points
from squarepants._hierarchy.tree import Tree
from squarepants._spaces.datum import Datum
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.grouping import Grouping
from squarepants._validation.linkages import Linkage
from squarepants._validation.options import GroupStyle, Options
from squarepants._zones.model.instance import RowGraph, read_instance
from squarepants._zones.model.problem import RowLabels
from squarepants._zones.model.request import Request
from squarepants._zones.pipeline import measure_plan, zone_rows
from squarepants._zones.result.zone_map import ZoneMap


class PointSet(NamedTuple):
    """Row i is at ``xy[i]``."""

    xy: Floats
    crs: pyproj.CRS | None = None
    space: str = Options.space

    @property
    def datum(self) -> Datum:
        return Datum(self.crs, self.space == "lonlat")

    @property
    def width(self) -> float:
        """Of the bounding box, in the unit of the coordinates; in lon/lat, in degrees."""
        if len(self.xy) == 0:
            return 0.0
        x, y = self.xy[:, 0], self.xy[:, 1]
        if self.space != "lonlat":
            return float(max(np.ptp(x), np.ptp(y)))
        turn = self.datum.turn
        east_to_west = min(np.ptp(x), np.ptp(x % turn))  # the box may span the antimeridian
        return float(max(east_to_west, np.ptp(y))) * 360 / turn

    def cluster(
        self, options: Options, *, drawn: bool = False, groups: Grouping | None = None
    ) -> Tree:
        return cluster_points(self.xy, options, self.datum, drawn=drawn, groups=groups)

    def tree_of(self, linkage: Linkage, objective: str, row_of_leaf: Ints | None) -> Tree:
        """A given hierarchy, measured on these points. A leaf whose row is −1 is left out."""
        options = Options(space=self.space, objective=objective)
        return tree_on_points(linkage, self.xy, options, self.datum, row_of_leaf)

    def outlines(self, grouping: Grouping, style: GroupStyle) -> Objects:
        return outline_points(self.xy, grouping, style, self.space, self.datum)

    def zones(
        self,
        request: Request,
        *,
        shapes: Objects | None = None,
        labels: RowLabels | None = None,
        graph: RowGraph | None = None,
    ) -> ZoneMap:
        """New zones, or for an audit those of the given plan. The points may stand for `shapes`."""
        instance = read_instance(
            self.xy,
            request,
            self.space,
            datum=self.datum,
            shapes=shapes,
            labels=labels,
            graph=graph,
        )
        if request.audit:
            return measure_plan(instance, request)
        return zone_rows(instance, request)
