"""The values of `space`. Hyperbolic algorithms are imported only when they are asked for."""

from squarepants._geometry.hyperbolic.models import points_as_drawn, size_of
from squarepants._geometry.plane.clearance import LEAST_MAGNITUDE
from squarepants._runtime.messages import warn
from squarepants._spaces.datum import Datum, datum_of
from squarepants._spaces.euclidean import EuclideanSites
from squarepants._spaces.lonlat import LonLatSites
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats
from squarepants._validation.aliases import PointsLike
from squarepants._validation.coordinates import as_coordinates
from squarepants._validation.options import MODELS, Options


def read_sites(points: PointsLike, options: Options, datum: Datum | None = None) -> Sites:
    """The sites of some points. Unless a `datum` is given, it is that of the points' own CRS."""
    space = options.space
    if space in MODELS:
        from squarepants._spaces.hyperbolic import HyperbolicSites

        return HyperbolicSites(points, space, options.delta, options.curvature)
    if space == "euclidean" and in_degrees(points):
        warn(
            "These points have a geographic CRS, but are read as flat. Use space='lonlat', or .sqp."
        )
    return (EuclideanSites.of if space == "euclidean" else LonLatSites.of)(
        points, datum or datum_of(points, space)
    )


_NO_ZONES = "Hyperbolic spaces have no zones. Cut a hierarchy instead, with cut() or labels()."


def sites_to_zone(points: PointsLike, options: Options, datum: Datum | None = None) -> ChartedSites:
    if options.hyperbolic:
        raise ValueError(_NO_ZONES)
    sites = charted(read_sites(points, options, datum))
    if len(sites) == 0:
        raise ValueError("There are no rows with a location to make zones of.")
    return sites


def charted(sites: Sites | None) -> ChartedSites:
    if not isinstance(sites, ChartedSites):
        raise ValueError(_NO_ZONES)
    return sites


def in_degrees(points: PointsLike) -> bool:
    return bool(getattr(getattr(points, "crs", None), "is_geographic", False))


def as_drawn(points: PointsLike, options: Options) -> tuple[Floats, float]:
    """The points in the coordinates of their curves, and the least magnitude to assume there."""
    if options.space in MODELS:
        least = 1.0 if options.space == "halfplane" else size_of(options.curvature)
        return points_as_drawn(points, options.space, options.curvature), least
    return as_coordinates(points), LEAST_MAGNITUDE
