"""What a map of a hierarchy or of zones shows."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from squarepants._plotting.colours import (
    MOST_IN_LEGEND,
    Appearance,
    depth_colormap,
    given_colours,
    zone_colours,
)
from squarepants._spaces.antimeridian import in_wgs84
from squarepants._spaces.datum import Datum
from squarepants._spaces.map_edge import in_one_piece
from squarepants._spaces.registry import as_drawn
from squarepants._structures.arrays import Floats, Ints, Objects
from squarepants._validation.options import Options

_LONGEST_NAME = 24


class Caption(NamedTuple):
    x: float
    y: float
    text: str


class Scene(NamedTuple):
    """Points, and polygons around them: either nested clusters, or one for each label."""

    shapes: Objects
    depths: Ints  # of the shapes; all 0 unless they are nested
    points: Floats  # in the coordinates of `space`
    labels: Ints | None = None  # each point's shape, or −1; None if the shapes are nested
    space: str = "euclidean"
    curvature: float = Options.curvature
    datum: Datum = Datum()
    note: str = ""  # says what is left out
    names: Sequence[Hashable] | None = None  # of the labels
    loads: Floats | None = None  # labels × loads
    depots: Floats = np.empty((0, 2))  # one for each label, or none
    moved: Ints = np.empty(0, np.int64)  # the points that changed zone

    @property
    def nested(self) -> bool:
        return self.labels is None

    @property
    def deepest(self) -> int:
        return int(self.depths.max(initial=1))

    @property
    def turn(self) -> float:
        """The width after which the map repeats."""
        return self.datum.turn if self.space == "lonlat" else math.inf

    def marks(self) -> Floats:
        """The points, and then the depots, in the coordinates of the shapes."""
        xy, _ = as_drawn(self.points, Options(space=self.space, curvature=self.curvature))
        return np.concatenate([xy, self.depots])

    def on_earth(self, *, centred: bool) -> tuple[Objects, Floats] | None:
        """The shapes and marks in WGS 84, or None if they are not places on Earth.

        If `centred`, a region across the antimeridian is moved to one side of it.
        """
        is_projected = self.space == "euclidean" and self.datum.crs is not None
        if self.space != "lonlat" and not is_projected:
            return None
        placed = in_wgs84(self.shapes, self.marks(), self.datum)
        if placed is None or not centred:
            return placed
        return in_one_piece(*placed, 360.0)

    def colours(self, appearance: Appearance) -> Floats:
        """A row of RGBA for each shape."""
        if appearance.color is not None:
            return given_colours(appearance.color, len(self.shapes))
        if self.nested:
            return depth_colormap(appearance.cmap)(self.depths / self.deepest)
        return zone_colours(len(self.shapes), appearance.cmap, self.shapes)

    def name(self, label: int) -> str:
        return str(self.names[label] if self.names else label)

    def legend_title(self) -> str:
        title = "label" if self.loads is None else "label: load"
        return title if len(self.shapes) <= MOST_IN_LEGEND else f"{title} (first {MOST_IN_LEGEND})"

    def legend_entries(self) -> list[str]:
        """A line for each of the first labels."""
        labels = range(min(len(self.shapes), MOST_IN_LEGEND))
        if self.loads is None:
            return [self.name(label) for label in labels]
        return [f"{self.name(label)}: {_format_loads(self.loads[label])}" for label in labels]

    def captions(self, shapes: Objects) -> list[Caption]:
        """The name and load of each zone that is not empty, within `shapes` as they are drawn."""
        captions = []
        for label, shape in enumerate(shapes):
            if shape.is_empty:
                continue
            lines = []
            if self.names:
                lines.append(self.name(label)[:_LONGEST_NAME])
            if self.loads is not None:
                lines.append(_format_loads(self.loads[label]))
            anchor = _anchor(shape)
            captions.append(Caption(anchor.x, anchor.y, "\n".join(lines)))
        return captions


def _anchor(shape: shapely.Geometry) -> shapely.Point:
    """A central point in the largest part."""
    part = max(shapely.get_parts(shape), key=shapely.area)
    return part.centroid if part.contains(part.centroid) else part.point_on_surface()


def _format_loads(loads: Floats) -> str:
    return " / ".join(_shortened(load) for load in loads)


def _shortened(load: float) -> str:
    """To three digits, from 10,000 on: 12.3k, 5.14M."""
    for size, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(0.9995 * size, 1e4) <= load < 1e15:
            return f"{load / size:.3g}{letter}"
    return f"{load:,.0f}" if 100 <= load < 1e4 else f"{load:.3g}"
