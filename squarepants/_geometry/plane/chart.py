"""A *chart* is a flat picture of a geometry, in which sites are split along straight lines."""

import math
from typing import NamedTuple

from squarepants._geometry.plane.clearance import CLEARANCE
from squarepants._runtime.jit import routine

FLAT, DEGREES, KLEIN = 0, 1, 2

CLEAR_DEGREES = 360 * CLEARANCE
"""The clearance at the largest longitudes."""


class Chart(NamedTuple):
    kind: int
    least: float  # the least magnitude of coordinates to assume when judging clearance
    axes_only: bool


@routine
def stretch_at(latitude: float) -> float:
    """The length of a degree of longitude, in degrees of latitude; kept above zero."""
    return max(math.cos(math.radians(latitude)), 0.01)
