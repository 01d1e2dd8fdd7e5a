"""What a map shows, as frames, and as arrays for the engine to draw."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from gpd_squarepants._frames import Points
from squarepants._adapter_api import Scene, ZoneMap
from squarepants.typing import Ints


class MapContent(NamedTuple):
    table: gpd.GeoDataFrame  # a row for each cluster or zone
    points: Points
    labels: Ints | None  # of the points, if the table holds a cut or zones, not nested clusters
    format_cost: Callable[[float], str]
    note: str  # says what is left out
    zones: ZoneMap | None = None

    def scene(self) -> Scene:
        nested = self.labels is None
        depths = self.table["depth"].to_numpy() if nested else np.zeros(len(self.table), np.int64)
        scene = Scene(
            shapes=self.table.geometry.to_numpy(),
            depths=depths,
            points=self.points.xy,
            labels=self.labels,
            space=self.points.space,
            curvature=self.points.curvature,
            datum=self.points.point_set.datum,
            note=self.note,
        )
        if self.zones is None:
            return scene
        assignment = self.zones.assignment
        scene = scene._replace(names=assignment.names, loads=assignment.loads)
        if assignment.travel is not None:
            scene = scene._replace(depots=assignment.travel.depots)
        if assignment.before is not None:
            scene = scene._replace(moved=assignment.moved()[0])
        return scene

    def former_zones(self, points: Ints) -> list[Hashable]:
        """The name of the zone that each of these points has left."""
        if self.zones is None or self.zones.assignment.before is None:
            return []
        codes, names = self.zones.assignment.before
        return [names[code] for code in codes[points]]
