"""Zoom levels against supercluster, the usual clustering of web maps."""

import airportsdata
import geopandas as gpd
import numpy as np
import pysupercluster
import shapely
from scipy.spatial import KDTree

import gpd_squarepants  # noqa: F401
from benchmarks import datasets
from benchmarks.harness import judged, ratio, seconds, table

RADIUS, ZOOMS = 40, range(17)
WORLD = 2 * np.pi * 6378137


def _region(shape, n):
    """Ten degrees by eight, in Europe."""
    points = datasets.generated(shape, n)
    return (points - points.min(axis=0)) / np.ptp(points, axis=0) * (10, 8) + (0, 44)


def _frame(lonlat):
    return gpd.GeoSeries.from_xy(*lonlat.T, crs=4326)


def _index(lonlat):
    return pysupercluster.SuperCluster(lonlat, min_zoom=0, max_zoom=16, radius=RADIUS, extent=256)


def _on_map(points):
    return shapely.get_coordinates(points.to_crs(3857)) / WORLD % 1


def _measured(lonlat, **options):
    """For each zoom: the share of crowded markers, the farthest row, and markers ÷ the peer's."""
    points, peer = _frame(lonlat), _index(lonlat)
    clusters, rows = points.sqp.zooms(**options), _on_map(points)
    for zoom in ZOOMS:
        shown = clusters[(clusters["min_zoom"] <= zoom) & (zoom <= clusters["max_zoom"])]
        markers, radius = _on_map(_frame(shown[["lon", "lat"]].to_numpy())), RADIUS / 256 / 2**zoom
        nearest = KDTree(markers, boxsize=1).query(markers, 2)[0][:, 1]
        members, owners = shown.sindex.query(points, "intersects")
        steps = (rows[members] - markers[owners] + 0.5) % 1 - 0.5
        theirs = len(peer.getClusters((-180, 90), (180, -90), zoom))
        yield (nearest < radius / 2).mean(), np.hypot(*steps.T).max() / radius, len(shown) / theirs


def quality():
    airports = [(row["lon"], row["lat"]) for row in airportsdata.load().values()]
    sets = {"Airports": np.array([place for place in airports if abs(place[1]) < 85])}
    sets |= {f"20,000 {shape}": _region(shape, 20_000) for shape in ("uniform", "blobs")}
    rows = []
    for name, lonlat in sets.items():
        for method in ("refined", "natural"):
            crowded, farthest, markers = np.array(list(_measured(lonlat, method=method))).T
            worst = [judged(100 * crowded.max(), 1, 1), judged(farthest.max(), 2.5)]
            rows.append([name, method, *worst, f"{np.median(markers):.2f}"])
    header = ["Crowded markers, % (≤ 1)", "Farthest row, in radii (≤ 2.5)", "Markers ÷ peer's"]
    yield table(["Points", "Method", *header], rows)


def speed():
    rows = []
    for shape in ("uniform", "blobs"):
        lonlat = _region(shape, 500_000)
        ours, theirs = seconds(_frame(lonlat).sqp.zooms, lambda lonlat=lonlat: _index(lonlat))
        rows.append([shape, ratio(ours, theirs, 1.5)])
    yield table(["500,000 points", "Zooms with outlines ÷ the peer's index (≤ 1.5)"], rows)
