"""Redraw the manual's pictures: ``python docs/images/draw.py path/to/CElegans.coord``."""

import contextlib
import os
import sys
from pathlib import Path

import airportsdata
import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

from gpd_squarepants import quickstart


def two_panels(name, draw, height):
    figure, axes = plt.subplots(1, 2, figsize=(12, height), layout="constrained")
    draw(*axes)
    figure.savefig(name, dpi=90)


def zones(left, right):
    table = gpd.GeoDataFrame(airportsdata.load().values()).query("country == 'FR'")
    tree = gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326).sqp.hierarchy()
    tree.plot(9, ax=left).set_axis_off()
    tree.dendrogram(9, ax=right)


def connectome(left, right):
    gpd.GeoSeries.from_xy(r, angle).sqp.plot(space="polar", ax=left).set_axis_off()
    native = gpd.GeoSeries.from_xy(r * np.cos(angle), r * np.sin(angle))
    native.sqp.plot(space="native", ax=right, linewidth=0.4).set_axis_off()


r, angle = np.loadtxt(sys.argv[1], usecols=(1, 2)).T
with contextlib.chdir(Path(__file__).parent):
    quickstart.main()
    os.remove("airports.gpkg")
    two_panels("zones.png", zones, 5.2)
    two_panels("celegans.png", connectome, 6)
    for name in ("airports.png", "zones.png", "celegans.png"):
        Image.open(name).convert("RGB").quantize().save(name, optimize=True)
