"""What a map of a hierarchy or of zones shows."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from gpd_squarepants._frames import Points
from gpd_squarepants._pictures.colours import (
    MOST_IN_LEGEND,
    Looks,
    depth_colours,
    given_colours,
    zone_colours,
)
from squarepants._bridge import HAIRLINE, Floats, Ints, Objects, Options, amount, as_drawn

_LEAST_GAP = 1 / 12
"""The share of a turn that must be free of points, for a map to be centred away from it."""


class Scene(NamedTuple):
    table: gpd.GeoDataFrame
    points: Points
    labels: Ints | None  # of the points, if the table holds zones and not nested clusters
    unit: str
    note: str  # says what is left out
    loads: Floats | None = None

    @property
    def xy(self) -> Floats:
        options = Options(space=self.points.space, curvature=self.points.curvature)
        return as_drawn(self.points.xy, options)[0]

    @property
    def shapes(self) -> Objects:
        return self.table.geometry.to_numpy()

    @property
    def depths(self) -> Ints:
        """Zones are all of one level."""
        nested = self.labels is None
        return self.table["depth"].to_numpy() if nested else np.zeros(len(self.table), np.int64)

    @property
    def deepest(self) -> int:
        return int(self.depths.max(initial=1))

    def colours(self, looks: Looks) -> Floats:
        """A row of RGBA for each shape."""
        if looks.color is not None:
            return given_colours(looks.color, len(self.table))
        if self.labels is not None:
            return zone_colours(len(self.table), looks.cmap, self.shapes)
        return depth_colours(looks.cmap)(self.depths / self.deepest)

    @property
    def entries(self) -> int:
        """How many zones a legend lists."""
        return min(len(self.table), MOST_IN_LEGEND)

    @property
    def legend_title(self) -> str:
        title = "label" if self.loads is None else "label: load"
        return title if self.entries == len(self.table) else f"{title} (first {self.entries})"

    def entry(self, label: int) -> str:
        """A zone's line in a legend."""
        return str(label) if self.loads is None else f"{label}: {amount(self.loads[label])}"

    def captions(self, shapes: Objects) -> list[tuple[float, float, str]]:
        """Each zone's load, and a place for it in the largest part of its shape."""
        assert self.loads is not None
        captions = []
        for shape, load in zip(shapes, self.loads, strict=True):
            if not shape.is_empty:
                part = max(shapely.get_parts(shape), key=shapely.area)
                spot = part.centroid if part.contains(part.centroid) else part.point_on_surface()
                captions.append((spot.x, spot.y, amount(load)))
        return captions


def in_one_piece(shapes: Objects, xy: Floats, turn: float) -> tuple[Objects, Floats]:
    """Move a region that lies across the edge of a lon/lat map to one side of it."""
    x = np.sort(xy[:, 0])
    gaps = np.diff(x, append=x[:1] + turn)
    if len(x) == 0 or gaps.max() < _LEAST_GAP * turn:
        return shapes, xy
    widest = len(x) - 1 if gaps[-1] >= gaps.max() else gaps.argmax()
    middle = x[widest] + (gaps[widest] + turn) / 2 - turn * (widest == len(x) - 1)

    def turns(x: Floats) -> Floats:
        return turn * np.round((middle - x) / turn)

    shapes = shapes.copy()
    for i in np.flatnonzero(
        turns(shapely.bounds(shapes)[:, ::2]).any(axis=1) & ~shapely.is_empty(shapes)
    ):
        parts = shapely.get_parts(shapes[i])
        shifts = turns(shapely.bounds(parts)[:, ::2].mean(axis=1))
        shapes[i] = shapely.union_all(
            [_moved(*both, turn) for both in zip(parts, shifts, strict=True)]
        )
    return shapes, xy + np.outer(turns(xy[:, 0]), (1, 0))


def _moved(part: Any, shift: float, turn: float) -> Any:
    """Closing the hairline at the map's edge, so that halves join."""

    def move(xy: Floats) -> Floats:
        x = xy[:, 0] + shift
        return np.column_stack([np.where(_on_edge(x, turn), _edge_near(x, turn), x), xy[:, 1]])

    return shapely.make_valid(shapely.transform(part, move))


def _edge_near(x: Floats, turn: float) -> Floats:
    return np.round(x / (turn / 2)) * (turn / 2)


def _on_edge(x: Floats, turn: float) -> Any:
    return abs(x - _edge_near(x, turn)) <= 2 * HAIRLINE


def true_borders(shape: Any, turn: float) -> Any:
    """A shape's boundary without what runs along the edge of the map; None if that is nothing."""
    west, _, east, _ = shape.bounds
    if not (east - west > turn - 4 * HAIRLINE):
        return None
    lines = []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        xy = shapely.get_coordinates(ring)
        at_edge = (xy[:, 0] <= west + 2 * HAIRLINE) | (xy[:, 0] >= east - 2 * HAIRLINE)
        runs = np.split(xy, np.flatnonzero(at_edge[1:] & at_edge[:-1]) + 1)
        lines += [run for run in runs if len(run) > 1]
    return shapely.MultiLineString(lines)
