import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_hold, assert_tiling
from samples import airports, counties, frame, tracts


def test_the_table_of_territories(tmp_path):
    gdf = frame(600).set_axis(range(600, 0, -1))
    zones = gdf.sqp.zones((2, 6), load="people")
    table = zones.territories(aggfunc={"people": "sum"})
    assert list(table.columns) == ["label", "size", "load", "level_0", "people", "geometry"]
    assert table["load"].tolist() == table["people"].tolist() == zones.loads.tolist()
    assert table["level_0"].tolist() == [0, 0, 0, 1, 1, 1]
    assert gdf.sjoin(table)["label"].astype("Int64").reindex(gdf.index).equals(zones.labels)
    assert zones.level(0).labels.equals(zones.labels // 3)
    table.to_file(tmp_path / "zones.gpkg")
    assert gpd.read_file(tmp_path / "zones.gpkg").crs == gdf.crs
    squarepants.check_pants(zones.hierarchy().pants(), gdf)
    assert_geodataframe_equal(gdf, frame(600).set_axis(range(600, 0, -1)))


@pytest.mark.parametrize(
    "given",
    [
        lambda load: load.astype("Int64"),
        lambda load: load.astype("Float32"),
        lambda load: load.astype(object),
        lambda load: load[::-1],
        lambda load: pd.concat([load, pd.Series({999: -1})]),
        pd.Series.to_dict,
        pd.Series.tolist,
        pd.Series.to_numpy,
    ],
)
def test_loads_as_they_come(given):
    gdf = frame(300)
    assert gdf.sqp.zones(4, load=given(gdf.people)).labels.equals(
        gdf.sqp.zones(4, load="people").labels
    )


@pytest.mark.parametrize("kind", [bool, "boolean"])
def test_boolean_loads(kind):
    gdf = frame(100)
    assert gdf.sqp.zones(4, load=(gdf.people < 20).astype(kind)).loads.tolist() == [5] * 4


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (pd.Series({"c": 1, "b": -1, "a": 1}), "Row 'b' has a negative"),
        (pd.array([1, None, 1], "Int64"), "Row 'b' has a missing"),
        (pd.Series({"a": 1, "c": 1}), "Row 'b' has a missing"),
        ("name", "Row 'a' has a load that is not a number"),
        (pd.to_datetime(["2020"] * 3), "Row 'a' has a load that is not a number"),
        ("peple", "'people', 'name'"),
        (pd.Series([1, 1, 1], list("aab")), "cannot be aligned"),
    ],
)
def test_a_bad_load_names_its_row(load, message):
    with pytest.raises(ValueError, match=message):
        frame(3).set_axis(list("abc")).sqp.zones(1, load=load)


def test_rows_without_a_location_have_no_zone():
    gdf = frame(61).assign(people=[np.nan] + [1] * 60)
    gdf.loc[0, "geometry"] = None
    with pytest.warns(UserWarning, match="1 of 61 rows"):
        zones = gdf.sqp.zones(3, load="people")
    with pytest.warns(UserWarning, match="1 of 61 rows"):
        assert zones.assign(gdf).equals(zones.labels)
    assert zones.labels.isna().tolist() == [True] + [False] * 60


def test_assign_and_within_take_any_crs():
    gdf = airports("FJ")
    zones, local = gdf.sqp.zones(3), gdf.to_crs(3460)
    assert zones.assign(local).equals(zones.labels)
    assert zones.assign(local[:1]).equals(zones.labels[:1])
    assert zones.assign(gdf.geometry.iloc[0]).tolist() == zones.labels[:1].tolist()
    within = gpd.GeoSeries([local.union_all().envelope.buffer(1e4)], crs=3460)
    tiles = zones.territories(within)
    assert_hold(tiles.geometry, gdf.geometry, zones.labels)
    assert_tiling(tiles.geometry)
    assert tiles.to_crs(3460).area.sum() == pytest.approx(within.area.sum(), rel=1e-6)


def test_territories_around_a_pole():
    gdf = airports("AQ")
    zones = gdf.sqp.zones(2)
    tiles = zones.territories(gpd.GeoSeries([shapely.Point(0, 0).buffer(4e6)], crs=3031))
    assert_hold(tiles.geometry, gdf.geometry, zones.labels)


@pytest.mark.parametrize("shape", [lambda g: g.buffer(1), lambda g: g.buffer(1).boundary])
def test_footprints_and_lines(shape):
    gdf = frame()
    shapes = gdf.set_geometry(shape(gdf))
    zones = shapes.sqp.zones(4, contiguous=False)
    assert zones.loads.tolist() == [15] * 4
    assert zones.assign(shapes).equals(zones.labels)
    assert shapes.sqp.zones(4).labels.equals(zones.labels)
    assert_hold(zones.territories().geometry, shapes.representative_point(), zones.labels)


def test_a_cut_of_a_frames_hierarchy():
    tree = frame().sqp.hierarchy()
    zones = tree.zones(5)
    assert zones.labels.equals(tree.labels(5))
    assert list(zones.outlines().geometry) == list(tree.clusters(5).geometry)
    assert_tiling(zones.territories().geometry)


@pytest.mark.parametrize(("state", "k"), [("39", 15), ("48", 38)])
@pytest.mark.filterwarnings("ignore:.*rows lie outside")
def test_a_state_by_population(state, k):
    gdf, outline = tracts(state), counties(state).to_crs(5070)
    zones = gdf.sqp.zones(k, load="population")
    assert zones.deviation <= 0.02
    tiles = zones.territories(outline)
    assert_tiling(tiles.geometry)
    joined = gdf.assign(wanted=zones.labels).sjoin(tiles)
    assert len(joined) > 0.98 * len(gdf)
    assert (joined["label"] == joined["wanted"]).all()


def test_a_load_mistaken_for_a_weight_is_pointed_to_its_option():
    with pytest.raises(ValueError, match="pass it as load="):
        frame(60).sqp.zones(3, weight="people")


@pytest.mark.parametrize("name", ["capacity", "spare_parts"])
def test_a_group_column_keeps_its_name_if_no_column_of_seats_takes_it(name):
    steps = np.arange(40)
    frame = gpd.GeoDataFrame({name: steps // 20}, geometry=gpd.points_from_xy(steps, steps % 3))
    assert frame.sqp.zones(2, by=name).summary()[name].tolist() == [0, 1]
