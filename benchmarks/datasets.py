"""The inputs. Those that are files are left out, with a notice, where they are absent."""

import json
import os
import sys
from pathlib import Path

import airportsdata
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd

folder = Path(os.environ.get("SQUAREPANTS_DATA", "data"))


def _files(files):
    for name, (path, read) in files.items():
        if (folder / path).exists():
            yield name, read(folder / path)
        else:
            print(f"Leaving out {name}: there is no {folder / path}.", file=sys.stderr)


def generated(shape, n, seed=0):
    random = np.random.default_rng(seed)
    if shape == "uniform":
        return random.random((n, 2))
    if shape == "blobs":
        return random.random((50, 2))[random.integers(50, size=n)] + random.normal(0, 0.01, (n, 2))
    if shape == "heavy-tailed":
        return random.standard_t(1.5, (n, 2))
    if shape == "line":
        return np.outer(random.random(n), (0.6, 0.8))
    if shape == "circle":
        return np.exp(2j * np.pi * random.random((n, 1))).view(float)
    if shape == "lattice":
        return 0.1 * np.column_stack(np.divmod(random.permutation(n), round(n**0.5)))
    assert shape == "duplicates"
    return random.random((n // 100, 2))[random.integers(n // 100, size=n)]


PLANAR_SHAPES = ("uniform", "blobs", "heavy-tailed")


def planar_sets():
    for shape in PLANAR_SHAPES:
        yield shape, generated(shape, 4000)
    rows = [row for row in airportsdata.load().values() if row["country"] == "US"]
    lonlat = np.array(
        [(r["lon"], r["lat"]) for r in rows if 24 < r["lat"] < 50 and -125 < r["lon"] < -66]
    )
    yield (
        "US airports",
        gpd.GeoSeries.from_xy(*lonlat.T, crs=4326).to_crs(5070).get_coordinates().to_numpy(),
    )
    yield from _files(
        {
            "usa13509": (
                "points/usa13509.tsp",
                lambda path: np.loadtxt(path, skiprows=9, max_rows=13509)[:, 1:],
            ),
            "cholera cases": (
                "points/cholera_cases.gpkg",
                lambda path: gpd.read_file(path).get_coordinates().to_numpy(),
            ),
        }
    )


def with_weights(G, weights=None):
    if weights is None:
        weights = np.random.default_rng(0).random(G.number_of_edges())
    for (_, _, data), weight in zip(G.edges(data=True), weights.tolist(), strict=True):
        data["weight"] = weight
    return G


GRAPH_SHAPES = {
    "grid, random weights": lambda n: with_weights(nx.grid_2d_graph(*[round(n**0.5)] * 2)),
    "scale-free": lambda n: nx.barabasi_albert_graph(n, 2, seed=0),
    "scale-free, random weights": lambda n: with_weights(nx.barabasi_albert_graph(n, 2, seed=0)),
    "star": lambda n: nx.star_graph(n - 1),
    "path": nx.path_graph,
    "path, zero weights": lambda n: with_weights(nx.path_graph(n), np.zeros(n - 1)),
    "path, weights falling from 1 to 1e-300": lambda n: with_weights(
        nx.path_graph(n), np.geomspace(1, 1e-300, n - 1)
    ),
}


def small_graphs():
    """Each graph with the name of its weight."""
    streets = {
        "Piedmont streets": ("streets/piedmont.graphml", nx.read_graphml),
        "Lower Manhattan streets": ("streets/lowermanhattan.graphml", nx.read_graphml),
    }
    yield from ((name, G, "length") for name, G in _files(streets))
    yield "karate club", nx.karate_club_graph(), "weight"
    yield "grid", nx.grid_2d_graph(30, 30), "weight"
    for name in list(GRAPH_SHAPES)[:3]:
        yield name, GRAPH_SHAPES[name](900), "weight"


def hyperbolic_disk(n, radius, random=None):
    """Points (r, θ), uniform by area."""
    random = random or np.random.default_rng(0)
    r = np.arccosh(1 + random.random(n) * (np.cosh(radius) - 1))
    return np.column_stack([r, 2 * np.pi * random.random(n)])


def hyperbolic(shape, n):
    """One disk, or 20 disks of radius 1.5 within radius 8."""
    if shape != "clumped":
        return hyperbolic_disk(n, {"compact": 2, "wide": 16}[shape])
    random = np.random.default_rng(0)
    centres, offsets = (
        np.tanh(r / 2) * np.exp(1j * angle)
        for r, angle in (hyperbolic_disk(20, 8, random).T, hyperbolic_disk(n, 1.5, random).T)
    )
    centres = centres[random.integers(20, size=n)]
    moved = (offsets + centres) / (1 + centres.conj() * offsets)
    return np.column_stack([2 * np.arctanh(abs(moved)), np.angle(moved)])


def network_maps():
    return _files(
        {
            "C. elegans": (
                "hyperbolic/CElegans.coord",
                lambda path: np.loadtxt(path, usecols=(1, 2)),
            ),
            "Drosophila": (
                "hyperbolic/Drosophila2.coord",
                lambda path: np.loadtxt(path, usecols=(1, 2)),
            ),
            "OpenFlights": (
                "hyperbolic/openflights_d1.inf_coord",
                lambda path: np.loadtxt(path, usecols=(3, 2)),
            ),
        }
    )


STATES = {
    "Alabama": "01",
    "Colorado": "08",
    "Florida": "12",
    "Georgia": "13",
    "Iowa": "19",
    "Kansas": "20",
    "Kentucky": "21",
    "New York": "36",
    "Ohio": "39",
    "Oklahoma": "40",
    "Texas": "48",
    "Washington": "53",
}


def _read_tracts(path):
    table = pd.read_csv(path, dtype={"geoid": str})
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def census(name):
    """The "tracts" as points or the "counties" as polygons; None if they are absent."""
    files = {
        "tracts": ("census/us_tracts_2020.csv.gz", _read_tracts),
        "counties": ("census/us_counties_2010.parquet", gpd.read_parquet),
    }
    return dict(_files({name: files[name]})).get(name)


def optima():
    kinds = {"county": "counties", "tract": "tracts"}
    problems = (
        "AL_county IA_county LA_county NM_county OK_county NE_tract NH_tract WV_tract UT_tract"
    )
    return _files(
        {
            f"{name[:2]} {kinds[name[3:]]}": (
                f"optima/{name}.json",
                lambda p: json.loads(p.read_text()),
            )
            for name in problems.split()
        }
    )


def in_state(frame, state):
    return frame[frame.geoid.str.startswith(STATES[state])]
