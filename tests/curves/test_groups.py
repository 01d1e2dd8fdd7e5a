"""Outlines of given groups, as Shapely judges them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_apart, assert_wound
from samples import AWKWARD, airports, data_file, lattice, uniform


def assert_outlines(found, points, levels):
    """`found` is by path. Each is valid, around just its rows, apart, and inside its parent."""
    polygons = np.array(list(found.values()))
    assert shapely.is_valid(polygons).all()
    assert_wound(polygons)
    for depth in range(1, len(levels) + 1):
        paths = [path for path in found if len(path) == depth]
        own = np.array([found[path] for path in paths])
        assert_apart(own)
        place = {path: i for i, path in enumerate(paths)}
        wanted = [place[path] for path in zip(*levels[:depth], strict=True)]
        shapely.prepare(own)
        assert shapely.contains_xy(own[wanted], *np.transpose(points)).all()
        if depth > 1:
            assert shapely.contains_properly([found[path[:-1]] for path in paths], own).all()


def draw_and_judge(points, *levels, **options):
    found = squarepants.outlines(points, list(levels), **options)
    assert_outlines(found, points, levels)
    return found


def nearest_of(points, count, seed=0):
    centres = points[np.random.default_rng(seed).integers(len(points), size=count)]
    return ((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)


def ring(n, radius, width=0.1, seed=0):
    rng = np.random.default_rng(seed)
    z = radius * (1 + width * rng.random(n)) * np.exp(2j * np.pi * rng.random(n))
    return np.column_stack([z.real, z.imag])


def frame_of(points, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(points), crs=crs)


@given(
    st.lists(
        st.tuples(*[st.integers(0, 7)] * 2, *[st.integers(0, 2)] * 2), min_size=1, max_size=40
    ),
    st.sampled_from([0, 0.3, np.pi / 4]),
    st.sampled_from([0, 4e6]),
    st.sampled_from([None, 0, 10]),
    st.sampled_from([None, 0, 1]),
)
@settings(max_examples=200)
def test_any_groups_on_a_lattice(rows, turn, shift, padding, concavity):
    rows = np.array(rows)
    x, y, coarse, fine = rows[np.unique(rows[:, :2], axis=0, return_index=True)[1]].T
    z = (x + 1j * y) * 0.1 * np.exp(1j * turn)
    points = np.column_stack([z.real, z.imag]) + shift
    draw_and_judge(points, coarse, fine, padding=padding, concavity=concavity)


@pytest.mark.parametrize(
    "name", [name for name in AWKWARD if len(AWKWARD[name]) and "powers" not in name]
)
@pytest.mark.parametrize("scale", [1, 1e9, 1e-9])
def test_awkward_points_in_compact_and_in_mixed_groups(name, scale):
    points = np.unique(AWKWARD[name], axis=0) * scale
    mixed = np.random.default_rng(0).integers(3, size=len(points))
    draw_and_judge(points, nearest_of(points, 5), mixed)
    draw_and_judge(points, np.arange(len(points)))


@pytest.mark.parametrize(
    "town", [uniform(400), lattice(20, 0.3) / 20, np.outer(range(99), (0.006, 0.008))]
)
def test_a_town_a_millionth_the_size_of_the_map(town):
    points = np.vstack([0.4 + 1e-6 * town, uniform(30, 1)])
    labels = np.append(nearest_of(town, 6), 6 + nearest_of(points[-30:], 3))
    draw_and_judge(points * 4e6, labels)


def test_sites_within_roundoff_of_each_other_count_as_one():
    points = np.column_stack([0.5 ** np.arange(90), np.zeros(90)])
    with pytest.warns(UserWarning, match="rows share their location"):
        polygons = np.array(list(squarepants.outlines(points, range(90)).values()))
    assert shapely.is_valid(polygons).all()
    assert shapely.contains_xy(polygons[:25], *points[:25].T).all()
    assert_apart(polygons[~shapely.is_empty(polygons)])


def test_curves_that_cross_an_edge_at_a_slant_stay_apart():
    angles = np.arange(3000) * 6.283 / 3000
    points, rng = (
        1e9 * (np.column_stack([np.cos(angles), np.sin(angles)]) + 2e4),
        np.random.default_rng(0),
    )
    for _ in range(6):
        draw_and_judge(points, *rng.integers(10, size=(2, 3000)))


def test_a_ring_has_a_hole_and_the_space_within_it_is_empty():
    points = np.vstack([ring(600, 10), ring(100, 0.01, 100)])
    found = draw_and_judge(points, np.repeat([0, 1], [600, 100]))
    assert len(found[0,].interiors) == 1
    assert not shapely.intersects_xy(found[0,], *ring(100, 3, 1.5).T).any()


def test_concavity_runs_from_the_hull_to_every_bay():
    points = uniform(3000)
    points = points[(points[:, 0] < 0.3) | (abs(points[:, 1] - 0.5) > 0.2)]
    taut, usual, tight = (
        squarepants.outlines(points, np.zeros(len(points)), concavity=c)[0] for c in (0, None, 1)
    )
    assert taut.covers(shapely.multipoints(points).convex_hull)
    assert not usual.intersects(shapely.box(0.45, 0.4, 1, 0.6))
    assert tight.area < usual.area < taut.area


def test_outlines_are_round_and_leave_a_gap():
    rng = np.random.default_rng(0)
    centres, labels = (
        np.array([(0, 0), (9, 0), (4, 8), (30, 30)]),
        np.append(rng.integers(3, size=600), 3),
    )
    points = centres[labels] + rng.normal(size=(601, 2))
    polygons = list(squarepants.outlines(points, labels).values())
    for polygon in polygons:
        steps = np.diff(shapely.get_coordinates(polygon.exterior).view(complex)[:, 0])
        assert abs(np.angle(steps / np.roll(steps, 1), deg=True)).max() < 25
        assert polygon.area > (np.ptp(points) / 100) ** 2  # also the lone site's
    assert min(polygons[i].distance(polygons[i - 1]) for i in range(4)) > np.ptp(points) / 400


def test_a_sparse_part_of_a_dense_group_stays_whole():
    points = np.vstack([uniform(5000) / 10, uniform(60, 1)])
    (polygon,) = squarepants.outlines(points, np.zeros(len(points))).values()
    assert polygon.geom_type == "Polygon"
    assert polygon.area > 0.8 * shapely.multipoints(points).convex_hull.area


@pytest.mark.parametrize("space", ["euclidean", "lonlat"])
def test_a_margin_caps_the_room(space):
    points = uniform(500) / 100 + np.array([9, 60])
    margin, labels = 2e-5 if space == "euclidean" else 1, nearest_of(points, 4)
    found = draw_and_judge(points, labels, labels, margin=margin, space=space)
    for (label, *_), polygon in found.items():
        hull = shapely.multipoints(points[labels == label]).convex_hull.segmentize(1e-4)
        both = gpd.GeoSeries([hull, polygon], crs=4326)
        own, polygon = both if space == "euclidean" else both.to_crs(32632)
        room = shapely.distance(own, shapely.points(shapely.get_coordinates(polygon)))
        assert margin / 5 < room.max() < margin * 1.001


def test_the_order_of_the_rows_does_not_matter():
    points, order = lattice(15), np.random.default_rng(0).permutation(225)
    labels = nearest_of(points, 5)
    assert squarepants.outlines(points, labels) == squarepants.outlines(
        points[order], labels[order]
    )


def test_noise_and_missing_rows_are_in_nobodys_way():
    points = uniform(400)
    labels = nearest_of(points, 4).astype(object)
    wanted = squarepants.outlines(points[100:], labels[100:])
    labels[:50], labels[50:100] = -1, None
    assert squarepants.outlines(points, labels, noise=-1) == wanted
    assert squarepants.outlines(points, [-1] * 400, noise=-1) == {}


def test_strays_get_no_polygon_and_leave_no_hole():
    points = lattice(20)
    labels = np.where(points[:, 0] < points[:, 0].mean(), "west", "east").astype(object)
    strays = [63, 64, 315]
    labels[strays], labels[0] = np.where(labels[strays] == "west", "east", "west"), "lone"
    assert squarepants.outlines(points, labels)["east"].geom_type == "MultiPolygon"
    found = squarepants.outlines(points, labels, min_piece=3)
    assert [len(shapely.get_rings(polygon)) for polygon in found.values()] == [1, 1, 1]
    assert not shapely.intersects_xy(
        [found[name] for name in labels[strays]], *points[strays].T
    ).any()


@pytest.mark.parametrize("min_piece", [1, 5])
def test_a_row_with_no_fine_group_still_lies_in_its_coarse_one(min_piece):
    points = uniform(600)
    coarse, fine = nearest_of(points, 3), nearest_of(points, 9, 1).astype(float)
    fine[::7] = np.nan
    found = squarepants.outlines(points, [coarse, fine], min_piece=min_piece)
    assert shapely.contains_xy([found[label,] for label in coarse], *points.T).all()
    assert all(found[path[:1]].contains_properly(found[path]) for path in found if path[1:])


def test_a_site_goes_to_its_commonest_group():
    points = [(0, 0)] * 3 + [(1, 0), (0, 1), (1 + 2e-16, 0)]
    with pytest.warns(UserWarning, match="^2 rows share their location") as caught:
        found = squarepants.outlines(points, list("babaac"))
    assert len(caught) == 1
    assert found["b"].contains(shapely.Point(0, 0))
    assert found["a"].contains(shapely.multipoints([(1, 0), (0, 1)]))
    assert found["c"].is_empty


def test_the_frame_has_a_row_for_each_group_of_each_level():
    gdf = frame_of(
        [(0, 0), (1, 0), (0, 3), (9, 0), (9, 1), (np.nan, np.nan)],
        state=["NV", "NV", "NV", "OH", "OH", "OH"],
        county=["Clark", "Clark", "Elko", "Clark", None, "Clark"],
        size=[1, 2, 4, 8, 16, 32],
    ).set_axis(list("aabbcc"))
    before = gdf.copy()
    with pytest.warns(UserWarning, match="1 of 6 rows have a missing"):
        table = gdf.sqp.outlines(["state", "county"], aggfunc="sum")
    assert table.drop(columns="geometry").fillna("").to_dict("list") == {
        "state": ["NV", "OH", "NV", "NV", "OH"],
        "county": ["", "", "Clark", "Elko", "Clark"],
        "depth": [0, 0, 1, 1, 1],
        "parent": [-1, -1, 0, 0, 1],
        "size": [3, 2, 2, 1, 1],
        "size_sum": [7, 24, 3, 4, 8],
    }
    assert gdf.drop(columns="geometry").equals(before.drop(columns="geometry"))


def test_groups_come_in_any_form():
    points = uniform(40)
    labels = nearest_of(points, 3)
    gdf = frame_of(points, kind=labels)
    wanted = gdf.sqp.outlines("kind")
    for groups in (["kind"], gdf["kind"][::-1], gdf[["kind"]], gdf["kind"].astype("category")):
        assert gdf.sqp.outlines(groups).equals(wanted)
    for groups in (labels, labels.tolist(), [labels], dict(enumerate(labels))):
        assert gdf.geometry.sqp.outlines(groups).equals(wanted.rename(columns={"kind": "label"}))
    assert len(gdf.iloc[:0].sqp.outlines("kind")) == 0


def test_names_are_read_as_those_of_zones():
    with pytest.warns(UserWarning, match="'North ' is read as 'North'"):
        found = squarepants.outlines(uniform(5), ["North", "North ", "North", "", "South"])
    assert list(found) == ["North", "South"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "knid"}, "groups='knid' is not a column"),
        ({"groups": ["kind", "knid"]}, "groups='knid' is not a column"),
        ({"groups": np.zeros(7)}, "one value for each of the 9 rows, not 7"),
        ({"concavity": 2}, "concavity must be a number from 0 to 1"),
        ({"min_piece": 0}, "min_piece must be an integer of at least 1"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        frame_of(uniform(9), kind=range(9)).sqp.outlines(**{"groups": "kind", **options})


def test_the_hyperbolic_plane_is_refused_by_name():
    with pytest.raises(ValueError, match="not in space='poincare'"):
        squarepants.outlines(uniform(9) / 2, range(9), space="poincare")


def judge_table(gdf, columns, table):
    paths = [tuple(row[: depth + 1]) for *row, depth in table[[*columns, "depth"]].to_numpy()]
    found = dict(zip(paths, table.geometry, strict=True))
    assert_outlines(found, gdf.get_coordinates().to_numpy(), [gdf[name] for name in columns])


@pytest.mark.filterwarnings("ignore:.*failed geocodes")
def test_the_worlds_airports_by_country():
    gdf = airports().drop_duplicates("geometry")
    table = gdf.sqp.outlines("country")
    judge_table(gdf, ["country"], table)
    assert (abs(table.total_bounds) < (180 + 1e-9, 90 + 1e-10) * 2).all()


def test_groups_across_the_antimeridian_stay_valid_in_a_pacific_map():
    points = uniform(900) * 8 + (176, -20)
    wrapped = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    gdf = frame_of(wrapped, 4326, fine=nearest_of(points, 12))
    table = gdf.sqp.outlines("fine")
    judge_table(gdf, ["fine"], table)
    assert table.to_crs(3832).is_valid.all()
    assert (gdf.to_crs(3832).sjoin(table.to_crs(3832)).eval("fine_left == fine_right")).sum() == 900


def test_tracts_by_county_survive_a_change_of_crs():
    table = pd.read_csv(data_file("census/us_tracts_2020.csv.gz"), dtype={"geoid": str})
    table = table[table.geoid.str[:2].isin(["32", "49"])]
    gdf = frame_of(table[["lon", "lat"]].to_numpy(), 4326, geoid=table.geoid.to_numpy())
    gdf = gdf.assign(state=gdf.geoid.str[:2], county=gdf.geoid.str[2:5])
    table = gdf.sqp.outlines(["state", "county"])
    assert table.geom_type[:2].tolist() == ["Polygon"] * 2
    for crs in (4326, 5070):
        judge_table(gdf.to_crs(crs), ["state", "county"], table.to_crs(crs))


def test_every_labelled_set():
    table = pd.read_parquet(data_file("points/labelled.parquet")).query("label > 0")
    for _, own in table.drop_duplicates(["set", "x", "y"]).groupby("set", observed=True):
        draw_and_judge(own[["x", "y"]].to_numpy(float), own["label"].to_numpy())


def test_a_lone_site_under_by_can_be_seen():
    gdf = frame_of(np.vstack([uniform(50), [(2, 2)]]) * 1e5 + 5e6, 32631, kind=[0] * 50 + [1])
    west, _, east, _ = gdf.sqp.clusters(1, by="kind").geometry.iloc[1].bounds
    assert 1000 < east - west < 4000


@pytest.mark.parametrize("rule", ["as it is", "depots", "by"])
def test_all_zones_of_points_have_outlines(rule):
    points = uniform(800) * 1000
    gdf = frame_of(points, 32631, inner=np.hypot(*(points - 500).T) < 250)
    zones = {
        "as it is": lambda: gdf.sqp.as_zones(nearest_of(points, 6)),
        "depots": lambda: gdf.sqp.zones(depots=points[:5]),
        "by": lambda: gdf.sqp.zones(5, by="inner"),
    }[rule]()
    table = zones.outlines()
    found = {
        (label,): polygon for label, polygon in zip(table["label"], table.geometry, strict=True)
    }
    assert_outlines(found, points, [zones.labels])
