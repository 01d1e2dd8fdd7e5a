"""What a map shows, as frames, and as arrays for the engine to draw."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from gpd_squarepants._frames import Points
from squarepants._adapter_api import Appearance, Scene, ZoneMap
from squarepants.typing import Ints


class CoarseLevel(NamedTuple):
    """Regions of zones, or groups of groups."""

    title: str  # of its layer on a web map
    table: gpd.GeoDataFrame  # a row for each region
    names: list[Hashable]
    holders: Ints  # the region of each row of the map's own table
    labels: Ints  # the region of each point, or −1
    lends_colour: bool = True


class MapContent(NamedTuple):
    table: gpd.GeoDataFrame  # a row for each cluster, group or zone
    points: Points
    labels: Ints | None  # of the points; None if the table holds nested clusters
    format_cost: Callable[[float], str]
    note: str  # says what is left out
    zones: ZoneMap | None = None
    names: list[Hashable] | None = None  # of the table's rows, unless they are zones
    texts: list[str] | None = None  # the captions of clusters
    coarser: tuple[CoarseLevel, ...] = ()  # the coarsest first

    @property
    def kind(self) -> str:
        """What the table's rows are."""
        if self.zones is not None:
            return "zones"
        return "groups" if self.texts is None else "clusters"

    def scene(self) -> Scene:
        nested = self.labels is None
        depths = self.table["depth"].to_numpy() if nested else np.zeros(len(self.table), np.int64)
        scene = scene_of(self.points)._replace(
            shapes=self.table.geometry.to_numpy(),
            depths=depths,
            labels=self.labels,
            note=self.note,
            names=self.names,
            texts=self.texts,
        )
        for level in self.coarser:
            shapes = level.table.geometry.to_numpy()
            scene = scene.within(
                shapes, level.names, level.holders, level.labels, lends_colour=level.lends_colour
            )
        if self.zones is None:
            return scene
        assignment = self.zones.assignment
        scene = scene._replace(names=assignment.names, loads=assignment.loads)
        if assignment.travel is not None:
            scene = scene._replace(depots=assignment.travel.depots)
        if assignment.before is not None:
            scene = scene._replace(moved=assignment.moved()[0], before=assignment.before)
        return scene

    def fitted(self, appearance: Appearance, annotate: bool | None) -> Appearance:
        """Groups show their names by default, and a column of a cut's table goes by its index."""
        appearance = appearance._replace(
            annotate=self.kind == "groups" if annotate is None else annotate
        )
        color = appearance.color
        if isinstance(color, pd.Series) and color.index.name == self.table.index.name == "cluster":
            names = self.names or range(len(self.table))
            name_of = dict(zip(self.table.index, names, strict=True))
            if color.index.isin(self.table.index).any():
                shown = color[color.index.isin(self.table.index)]
                return appearance._replace(color=shown.rename(index=name_of))
        return appearance

    def former_zones(self, points: Ints) -> list[Hashable]:
        """The name of the zone that each of these points has left."""
        if self.zones is None or self.zones.assignment.before is None:
            return []
        codes, names = self.zones.assignment.before
        return [names[code] for code in codes[points]]


def scene_of(points: Points) -> Scene:
    """With no shapes yet."""
    return Scene(
        shapes=np.empty(0, object),
        depths=np.empty(0, np.int64),
        points=points.xy,
        space=points.space,
        curvature=points.curvature,
        datum=points.point_set.datum,
    )
