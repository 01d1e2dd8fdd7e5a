"""What is written on a map, and the places where each caption may stand."""

from typing import NamedTuple

import numpy as np
import shapely

from squarepants._structures.arrays import Floats, Objects

_PLACES_ON_A_LINE = 48


class Caption(NamedTuple):
    """Words for a shape. They stand at (x, y), or near it if that place is taken."""

    x: float
    y: float
    text: str
    shape: shapely.Geometry
    owner: int  # the shape's position in its scene, or in its tier
    is_heading: bool = False  # whether it names a shape that holds other named ones
    may_stand_beside: bool = False  # if the shape is too small for it
    on_line: Floats | None = None  # if it stands on the outline: x, y and the room at each place

    @property
    def room(self) -> tuple[float, ...] | None:
        """The bounds that the words must fit at (x, y), if they cannot move; None for any."""
        if self.on_line is None:
            return None if self.may_stand_beside else self.shape.bounds
        x, y, reach = self.on_line[0].tolist()
        return x - reach, y - reach, x + reach, y + reach


def caption_within(shape: shapely.Geometry, owner: int, text: str) -> Caption:
    """At a central point of the largest part."""
    part = max(shapely.get_parts(shape), key=shapely.area)
    centre = part.centroid
    if part.area > 0:
        radius = shapely.maximum_inscribed_circle(part, part.length / 400)
        is_central = part.contains(centre) and part.boundary.distance(centre) > radius.length / 2
        centre = centre if is_central else shapely.get_point(radius, 0)
    return Caption(centre.x, centre.y, text, shape, owner)


def caption_on_line(shape: shapely.Geometry, owner: int, text: str, others: Objects) -> Caption:
    """On the outline, as on a contour line, where it is farthest from the `others`' outlines."""
    shares = np.arange(_PLACES_ON_A_LINE, dtype=np.float64) / _PLACES_ON_A_LINE
    spots = shapely.line_interpolate_point(shape.boundary, shares, normalized=True)
    room = shapely.distance(spots, shapely.geometrycollections(shapely.boundary(others)))
    places = np.column_stack([shapely.get_coordinates(spots), room])[np.argsort(-room)]
    return Caption(places[0, 0], places[0, 1], text, shape, owner, on_line=places)


def nested_captions(shapes: Objects, depths: np.ndarray, texts: list[str]) -> list[Caption]:
    """A shape that holds others has its caption on its outline, and the rest have theirs within."""
    tree = shapely.STRtree(shapes)
    captions = []
    for i in np.flatnonzero(~shapely.is_empty(shapes)).tolist():
        near = tree.query(shapes[i])
        inner = near[depths[near] == depths[i] + 1]
        if shapely.intersects(shapes[i], shapes[inner]).any():
            others = near[(abs(depths[near] - depths[i]) <= 1) & (near != i)]
            captions.append(caption_on_line(shapes[i], i, texts[i], shapes[others]))
        else:
            captions.append(caption_within(shapes[i], i, texts[i]))
    return captions


def format_loads(loads: Floats) -> str:
    return " / ".join(_shortened(load) for load in loads)


def _shortened(load: float) -> str:
    """To three digits, from 10,000 on: 12.3k, 5.14M."""
    for size, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(0.9995 * size, 1e4) <= load < 1e15:
            return f"{load / size:.3g}{letter}"
    return f"{load:,.0f}" if 100 <= load < 1e4 else f"{load:.3g}"
