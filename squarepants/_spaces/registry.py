"""The values of `space`. Hyperbolic algorithms are imported only when they are asked for."""

from typing import Any

from squarepants._core.arrays import Floats
from squarepants._hyperbolic.models import MODELS, points_as_drawn
from squarepants._plane.clearance import LEAST_MAGNITUDE
from squarepants._runtime.messages import check_choice, warn
from squarepants._spaces.euclidean import EuclideanSites
from squarepants._spaces.lonlat import LonLatSites
from squarepants._spaces.sites import Sites, as_coordinates

SPACES = ("euclidean", "lonlat", *MODELS)


def read_sites(points: Any, space: str, delta: float | None = None, **datum: Any) -> Sites:
    """The sites of some points. `datum` describes their CRS, to the class for that space."""
    check_choice("space", space, SPACES)
    if space in MODELS:
        from squarepants._spaces.hyperbolic import HyperbolicSites

        return HyperbolicSites(points, space, delta)
    if delta is not None:
        raise ValueError(f"delta applies to hyperbolic spaces only; leave it out for {space!r}.")
    if space == "euclidean" and in_degrees(points):
        warn(
            "These points have a geographic CRS, but are read as flat. Use space='lonlat', or .sqp."
        )
    return (EuclideanSites if space == "euclidean" else LonLatSites)(points, **datum)


def in_degrees(points: Any) -> bool:
    return bool(getattr(getattr(points, "crs", None), "is_geographic", False))


def as_drawn(points: Any, space: str) -> tuple[Floats, float]:
    """The points in the coordinates of their curves, and the least magnitude to assume there."""
    check_choice("space", space, SPACES)
    if space in MODELS:
        return points_as_drawn(points, space), 1.0
    return as_coordinates(points), LEAST_MAGNITUDE
