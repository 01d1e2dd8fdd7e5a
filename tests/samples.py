"""Inputs: generated, from PyPI, and from a folder of public data where there is one."""

import functools
import os
from pathlib import Path

import airportsdata
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

_DATA = os.environ.get("SQUAREPANTS_DATA")


def data_file(name):
    if not _DATA or not Path(_DATA, name).exists():
        pytest.skip(f"the optional data set {name} is not in $SQUAREPANTS_DATA")
    return Path(_DATA, name)


def uniform(n, seed=0):
    return np.random.default_rng(seed).random((n, 2))


def lattice(side, turn=0.0):
    steps = np.arange(side) * 0.1
    cosine, sine = np.cos(turn), np.sin(turn)
    return np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) @ [
        [cosine, sine],
        [-sine, cosine],
    ]


def _awkward():
    random, t = np.random.default_rng(1), np.arange(90.0)
    powers = 2.0 ** -np.arange(120)
    return {
        "none": np.empty((0, 2)),
        "one": np.array([[1.0, 2.0]]),
        "two": uniform(2),
        "three": uniform(3),
        "equal": np.ones((7, 2)),
        "signed zeros": np.array([[0.0, 0.0], [-0.0, 0.0], [1, 0], [1, -0.0], [3, 1], [4, 4]]),
        "duplicates": random.integers(6, size=(150, 2)) * 1.0,
        "uniform": uniform(700),
        "heavy tails": random.standard_cauchy((400, 2)),
        "horizontal": np.column_stack([t, 0 * t]),
        "vertical": np.column_stack([0 * t + 3, t**2]),
        "slanted": np.column_stack([0.1 * t, 0.3 * t]),
        "circle": np.column_stack([np.cos(t), np.sin(t)]),
        "lattice": lattice(19),
        "turned lattice": lattice(19, np.pi / 8),
        "far lattice": lattice(19, 0.3) + 4e6,
        "millimetres": random.integers(30, size=(300, 2)) * 1e-3 + (5e6, 4e6),
        "powers": np.column_stack([powers, powers]),
        "powers on an axis": np.column_stack([powers, 0 * powers]),
    }


AWKWARD = _awkward()


def public_points(name):
    if name == "cholera":
        return gpd.read_file(data_file("points/cholera_cases.gpkg")).get_coordinates().to_numpy()
    rows = data_file(f"points/{name}.tsp").read_text().partition("NODE_COORD_SECTION")[2]
    return np.array(rows.replace("EOF", "").split(), float).reshape(-1, 3)[:, 1:]


def network_map(name):
    columns = (3, 2) if name.startswith("openflights") else (1, 2)
    return np.loadtxt(data_file(f"hyperbolic/{name}"), usecols=columns)


def hyperbolic_disk(n, radius, seed=0):
    """Points (r, θ), uniform by area."""
    area, turns = uniform(n, seed).T
    return np.column_stack([np.arccosh(1 + area * (np.cosh(radius) - 1)), 2 * np.pi * turns])


def in_model(polar, model):
    r, angle = polar.T
    direction = np.column_stack([np.cos(angle), np.sin(angle)])
    if model == "polar":
        return polar
    if model == "hyperboloid":
        return np.column_stack([np.cosh(r), np.sinh(r)[:, None] * direction])
    if model == "halfplane":
        z = np.tanh(r / 2) * np.exp(1j * angle)
        return np.column_stack([-2 * z.imag, np.cosh(r / 2) ** -2]) / abs(1 - z)[:, None] ** 2
    return {"native": r, "poincare": np.tanh(r / 2), "klein": np.tanh(r)}[model][
        :, None
    ] * direction


@functools.cache
def _airports():
    table = pd.DataFrame(airportsdata.load().values()).set_index("icao")
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def airports(country=None):
    every = _airports()
    return every.copy() if country is None else every[every.country == country].copy()


def tracts(state):
    table = pd.read_csv(data_file("census/us_tracts_2020.csv.gz"), dtype={"geoid": str})
    table = table[table.geoid.str.startswith(state)].set_index("geoid")
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def counties(state=""):
    every = gpd.read_parquet(data_file("census/us_counties_2010.parquet"))
    return every[every.geoid.str.startswith(state)].copy()


def frame(n=60, crs=27700):
    xy = uniform(n) * 1000 + 4e5
    columns = {"people": np.arange(n), "name": [f"place {i}" for i in range(n)]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*xy.T), crs=crs)


def weighted(G, seed=0):
    weights = np.random.default_rng(seed).random(G.number_of_edges()).tolist()
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
    return G


def squares(columns, rows, crs=32631):
    x, y = np.divmod(np.arange(columns * rows), rows)
    return gpd.GeoDataFrame({"x": x, "y": y}, geometry=shapely.box(x, y, x + 1, y + 1), crs=crs)


def scatter(n, seed=0, crs=32631):
    """Points in a square of side 100."""
    x, y = uniform(n, seed).T * 100
    return gpd.GeoDataFrame({"x": x, "y": y}, geometry=gpd.points_from_xy(x, y), crs=crs)


def buildings(columns=40, rows=20):
    x, y = 20 * np.array(np.divmod(np.arange(columns * rows), rows))
    west, south = np.array([x, y]) + 5 * uniform(len(x)).T + 4e5
    width, height = 7 + 7 * uniform(len(x), 1).T
    return gpd.GeoSeries(shapely.box(west, south, west + width, south + height), crs=27700)
