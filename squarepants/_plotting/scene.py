"""What a map of a hierarchy or of zones shows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from gpd_squarepants._frames import Points
from squarepants._plotting.colours import (
    MOST_IN_LEGEND,
    Looks,
    depth_colours,
    given_colours,
    zone_colours,
)
from squarepants._adapter_api import HAIRLINE, Floats, Ints, Options, as_drawn

_LONGEST_NAME = 24

_LEAST_GAP = 1 / 12
"""The share of a turn that must be free of points, for a map to be centred away from it."""


class Scene(NamedTuple):
    table: gpd.GeoDataFrame
    points: Points
    labels: Ints | None  # of the points, if the table holds zones and not nested clusters
    worded: Callable[[float], str]  # a cost, with its unit
    note: str  # says what is left out
    assignment: Any = None  # the engine's, for zones

    @property
    def xy(self) -> Floats:
        options = Options(space=self.points.space, curvature=self.points.curvature)
        return as_drawn(self.points.xy, options)[0]

    @property
    def marks(self) -> Floats:
        """The points, and then the depots."""
        travel = self.assignment and self.assignment.travel
        return np.concatenate([self.xy, travel.depots]) if travel else self.xy

    def name(self, label: int) -> str:
        return str(
            self.assignment.names[label] if self.assignment and self.assignment.names else label
        )

    def moves(self) -> tuple[Ints, list[Any]]:
        """The points that changed zone, and the name of the one that each left."""
        if not self.assignment or self.assignment.before is None:
            return np.empty(0, np.int64), []
        rows, (codes, names) = self.assignment.moved()[0], self.assignment.before
        return rows, [names[code] for code in codes[rows]]

    @property
    def shapes(self) -> np.ndarray:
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
        title = "label" if self.assignment is None else "label: load"
        return title if self.entries == len(self.table) else f"{title} (first {self.entries})"

    def entry(self, label: int) -> str:
        """A zone's line in a legend."""
        return (
            str(label) if self.assignment is None else f"{self.name(label)}: {self._loads(label)}"
        )

    def _loads(self, label: int) -> str:
        return " / ".join(map(shortened, self.assignment.loads[label]))

    def captions(self, shapes: np.ndarray) -> list[tuple[float, float, str]]:
        """Each zone's name and load, and a place for them in the largest part of its shape."""
        captions = []
        for label, shape in enumerate(shapes):
            if not shape.is_empty:
                part = max(shapely.get_parts(shape), key=shapely.area)
                spot = part.centroid if part.contains(part.centroid) else part.point_on_surface()
                name = f"{self.name(label)[:_LONGEST_NAME]}\n" if self.assignment.names else ""
                captions.append((spot.x, spot.y, name + self._loads(label)))
        return captions


def shortened(load: float) -> str:
    """To three digits, from 10,000 on: 12.3k, 5.14M."""
    for size, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(0.9995 * size, 1e4) <= load < 1e15:
            return f"{load / size:.3g}{letter}"
    return f"{load:,.0f}" if 100 <= load < 1e4 else f"{load:.3g}"


def in_one_piece(shapes: np.ndarray, xy: Floats, turn: float) -> tuple[np.ndarray, Floats]:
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

    return shapely.make_valid(shapely.transform(part, move), method="structure")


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
