"""The geometries: each reads its points, and measures, splits and draws its sites."""

from typing import Any

from squarepants._core.arrays import Floats
from squarepants._runtime.messages import check_choice
from squarepants._spaces.euclidean import EuclideanSites
from squarepants._spaces.lonlat import LonLatSites
from squarepants._spaces.sites import Sites, as_coordinates

SPACES = ("euclidean", "lonlat")


def read_sites(points: Any, space: str, delta: float | None = None) -> Sites:
    check_choice("space", space, SPACES)
    if space == "euclidean":
        return EuclideanSites(points)
    return LonLatSites(points)


def as_drawn(points: Any, space: str) -> Floats:
    """The points in the coordinates that curves come back in."""
    check_choice("space", space, SPACES)
    return as_coordinates(points)
