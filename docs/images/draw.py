"""Redraw the manual's pictures, or those named, from the data in ``$SQUAREPANTS_DATA``."""

import contextlib
import os
import re
import sys
from pathlib import Path

import airportsdata
import geopandas as gpd
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from PIL import Image

from gpd_squarepants import quickstart
from nx_squarepants import draw_clusters

DATA = Path(os.environ["SQUAREPANTS_DATA"]).resolve()
COUNTIES = gpd.read_parquet(DATA / "census/us_counties_2010.parquet")
TRACTS = pd.read_csv(DATA / "census/us_tracts_2020.csv.gz", dtype={"geoid": str})
TRACTS = gpd.GeoDataFrame(TRACTS, geometry=gpd.points_from_xy(TRACTS.lon, TRACTS.lat), crs=4326)
MICHIGAN, OHIO, OKLAHOMA, TEXAS = "26", "39", "40", "48"


def state(frame, code):
    return frame[frame.geoid.str.startswith(code)]


def tracts_in_zones(code, k):
    land = state(COUNTIES, code)
    tracts = state(TRACTS, code).clip(land)  # a few lie in lakes
    return tracts.sqp.zones(k, load="population"), land


def territories(ax):
    zones, land = tracts_in_zones(OHIO, 15)
    zones.plot(within=land, ax=ax).set_axis_off()


def six_shapes():
    rng, turns = np.random.default_rng(3), np.random.default_rng(4).random((4, 400))
    shapes = [
        4 * np.exp(2j * np.pi * turns[0]) - 6,
        np.zeros(120) - 6,
        3 * np.exp(1j * np.pi * turns[1]) + 4,
        3 * np.exp(-1j * np.pi * turns[2]) + 7 + 1j,
        (12 - 1j) * turns[3] - 1.5 - 4j,
        np.zeros(40) + 0.3 + 4.2j,
    ]
    z = np.concatenate([own + rng.normal(0, 0.33, (len(own), 2)) @ (1, 1j) for own in shapes])
    groups = np.repeat(range(6), list(map(len, shapes)))
    return gpd.GeoDataFrame({"group": groups}, geometry=gpd.points_from_xy(z.real, z.imag))


def natural(left, right):
    for ax, method in ((left, "refined"), (right, "natural")):
        six_shapes().sqp.plot(6, method=method, ax=ax)
        ax.set(title=f'method="{method}"', xlim=(-11.8, 11.8), ylim=(-6.5, 5.8))
        ax.set_axis_off()


def outlines(left, right):
    gdf = six_shapes()
    looks = {"cmap": "tab10", "vmin": 0, "vmax": 9}
    for ax, title, polygons in (
        (left, "Convex hulls", gdf.dissolve("group").convex_hull),
        (right, "gdf.sqp.outlines", gdf.sqp.outlines("group").geometry),
    ):
        table = gpd.GeoDataFrame({"group": range(6)}, geometry=polygons.array)
        table.plot("group", ax=ax, alpha=0.25, **looks)
        table.boundary.plot(ax=ax, color="0.2", linewidth=0.8)
        gdf.plot("group", ax=ax, markersize=3, **looks)
        ax.set(title=title, xlim=(-11.8, 11.8), ylim=(-6.5, 5.8))
        ax.set_axis_off()


def groups(left, right):
    names = {"09": "Connecticut", "23": "Maine", "25": "Massachusetts"}
    names |= {"33": "New Hampshire", "44": "Rhode Island", "50": "Vermont"}
    tracts = state(TRACTS, tuple(names))
    tracts = tracts.assign(state=tracts.geoid.str[:2].map(names), county=tracts.geoid.str[2:5])
    tracts.sqp.plot(ax=left).set_axis_off()
    tracts.sqp.plot(groups=["state", "county"], ax=right).set_axis_off()


def states(left, right):
    zones, land = tracts_in_zones(TEXAS, 38)
    zones.plot(within=land, ax=left).set_axis_off()
    zones, land = tracts_in_zones(OHIO, (3, 12))
    zones.plot(within=land, ax=right).set_axis_off()


def districts(left, right):
    counties = state(COUNTIES, OKLAHOMA)
    counties.boundary.plot(ax=left, color="0.75", linewidth=0.4)
    zones = counties.sqp.zones(5, load="population", tolerance=0.01)
    zones.plot(ax=left, markersize=0).set_axis_off()
    G, nodes = streets(right)
    nodes.sqp.zones(12, graph=G, edge_load="length").plot(ax=right, markersize=4).set_axis_off()


def streets(ax):
    G = nx.read_graphml(DATA / "streets/piedmont.graphml")
    place = {node: (float(data["x"]), float(data["y"])) for node, data in G.nodes(data=True)}
    nodes = gpd.GeoSeries.from_xy(*zip(*place.values(), strict=True), crs=4326).set_axis(list(G))
    nx.draw_networkx_edges(
        nx.Graph((u, v) for u, v in G.edges() if u != v), place, ax=ax, edge_color="0.6"
    )
    return G, nodes


def rules(ax):
    example = re.search(r"```python\n(.*?)zones.plot", Path("../rules.md").read_text(), re.DOTALL)
    exec(example[1], names := {})
    names["counties"].boundary.plot(ax=ax, color="0.75", linewidth=0.4)
    names["zones"].plot(ax=ax, markersize=0).set_axis_off()


def depots(left, right):
    land = state(COUNTIES, OHIO)
    tracts = state(TRACTS, OHIO).clip(land).sort_index()
    offices = tracts.sample(12, random_state=3).set_axis(list("ABCDEFGHIJKL"))
    tracts.sqp.zones(load="population", depots=offices).plot(within=land, ax=left).set_axis_off()
    G, nodes = streets(right)
    nodes = nodes[nodes.index.isin(max(nx.strongly_connected_components(G), key=len))]
    yards = nodes.sample(4, random_state=0).set_axis(list("ABCD"))
    nodes.sqp.zones(graph=G, depots=yards).plot(ax=right, markersize=4).set_axis_off()


def replanning(left, right):
    before, land = tracts_in_zones(OHIO, 8)
    before.plot(within=land, ax=left).set_axis_off()
    after = state(TRACTS, OHIO).clip(land).sqp.zones(9, load="population", current=before.labels)
    after.plot(within=land, ax=right).set_axis_off()


def land(left, right):
    for ax, code, k in ((left, MICHIGAN, 12), (right, TEXAS, 100)):
        pieces = state(COUNTIES, code).dissolve().to_crs(5070).sqp.subdivide(k)
        pieces.plot(ax=ax, color=plt.get_cmap("Set3")(pieces["piece"] % 12), ec="0.3", lw=0.6)
        ax.set_axis_off()


def cut(left, right):
    table = gpd.GeoDataFrame(airportsdata.load().values()).query("country == 'FR'")
    tree = gpd.GeoSeries.from_xy(table.lon, table.lat, crs=4326).sqp.hierarchy()
    tree.plot(9, ax=left).set_axis_off()
    tree.dendrogram(9, ax=right)


def graphs(left, right):
    novel = nx.les_miserables_graph()
    draw_clusters(novel, nx.community.louvain_communities(novel, seed=0), ax=left)
    streets = nx.read_graphml(DATA / "streets/piedmont.graphml")
    places = gpd.GeoSeries.from_xy(
        *([float(value) for _, value in streets.nodes(data=axis)] for axis in "xy"), crs=4326
    )
    pos = dict(zip(streets, places.to_crs(32610).get_coordinates().to_numpy(), strict=True))
    tree = nx.hierarchical_mst_clustering(streets, weight="length")
    draw_clusters(streets, tree, pos, max_depth=2, ax=right, width=0.8)


def celegans(left, right):
    r, angle = np.loadtxt(DATA / "hyperbolic/CElegans.coord", usecols=(1, 2)).T
    gpd.GeoSeries.from_xy(r, angle).sqp.plot(space="polar", ax=left).set_axis_off()
    native = gpd.GeoSeries.from_xy(r * np.cos(angle), r * np.sin(angle))
    native.sqp.plot(space="native", ax=right, linewidth=0.4).set_axis_off()


def shrink(name):
    Image.open(name).convert("RGB").quantize().save(name, optimize=True)


with contextlib.chdir(Path(__file__).parent):
    if not sys.argv[1:] or "airports" in sys.argv[1:]:
        quickstart.main()
        os.remove("airports.gpkg")
        shrink("airports.png")
    for draw, size in {
        territories: (8.7, 5.5),
        outlines: (12, 3.6),
        natural: (12, 3.6),
        groups: (12, 8),
        states: (12, 6),
        districts: (12, 4.2),
        rules: (7, 5.5),
        depots: (12, 5),
        replanning: (12, 5.5),
        land: (12, 5.5),
        cut: (12, 5.2),
        graphs: (14, 7),
        celegans: (12, 6),
    }.items():
        if sys.argv[1:] and draw.__name__ not in sys.argv[1:]:
            continue
        figure, axes = plt.subplots(
            1, draw.__code__.co_argcount, figsize=size, layout="constrained", squeeze=False
        )
        draw(*axes[0])
        figure.savefig(f"{draw.__name__}.png", dpi=90)
        shrink(f"{draw.__name__}.png")
