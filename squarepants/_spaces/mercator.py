"""Web Mercator, the plane of web maps, in which the world is one unit wide."""

import numpy as np
import pyproj

from squarepants._spaces.datum import transformed
from squarepants._spaces.sites import ChartedSites, Sites
from squarepants._structures.arrays import Floats

_TOP = float(np.degrees(np.arctan(np.sinh(np.pi))))
"""The latitude at which the map is square, and ends."""

_NOT_ON_EARTH = (
    "Zoom levels are those of a web map, so the points must be places on Earth. Give the frame a "
    "CRS with set_crs, or pass space='lonlat' for degrees."
)


def wgs84_of(sites: Sites) -> Floats:
    """Longitudes from −180 to 180, and latitudes."""
    datum = sites.datum
    if not isinstance(sites, ChartedSites) or not (datum.crs or datum.lonlat):
        raise ValueError(_NOT_ON_EARTH)
    lonlat = sites.domain.from_chart(sites.xy)
    if datum.crs is not None and not datum.crs.equals("EPSG:4326", ignore_axis_order=True):
        try:
            lonlat = transformed(lonlat, datum.crs, "EPSG:4326")
        except pyproj.exceptions.ProjError:  # the Moon, or a building's own grid
            raise ValueError(_NOT_ON_EARTH) from None
    if not (np.isfinite(lonlat).all() and (abs(lonlat[:, 1]) <= 90).all()):
        raise ValueError(f"Some points lie outside the area of {datum.crs.name}. Check the CRS.")
    return np.column_stack([_wrapped(lonlat[:, 0]), lonlat[:, 1]])


def _wrapped(longitudes: Floats) -> Floats:
    return np.where(abs(longitudes) > 180, (longitudes + 180) % 360 - 180, longitudes)


def to_mercator(lonlat: Floats) -> Floats:
    latitudes = np.radians(lonlat[:, 1].clip(-_TOP, _TOP))
    return np.column_stack([lonlat[:, 0] / 360, np.arcsinh(np.tan(latitudes)) / (2 * np.pi)])


def from_mercator(xy: Floats) -> Floats:
    latitudes = np.degrees(np.arctan(np.sinh(2 * np.pi * xy[:, 1])))
    return np.column_stack([_wrapped(360 * xy[:, 0]), latitudes])
