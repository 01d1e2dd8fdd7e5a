import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import partition
from samples import airports, frame

CUTS = [{"k": 1}, {"k": 7}, {"k": 60}, {"max_size": 5}, {"max_cost": 900}]


def test_pants_are_the_engines_curves_by_cluster_id():
    gdf = frame()
    curves, tree = gdf.sqp.pants(), gdf.sqp.hierarchy()
    assert curves.crs == gdf.crs
    assert list(curves) == list(squarepants.pants(gdf.get_coordinates()))
    assert list(curves) == list(gdf.geometry.sqp.pants()) == list(tree.pants())
    for id, curve in curves.items():
        assert list(gdf.index[gdf.within(shapely.Polygon(curve))]) == list(tree.members(id))
    squarepants.check_pants(curves, gdf)


def test_effort_reaches_the_engine():
    gdf = frame(400)
    low = squarepants.cluster(gdf.get_coordinates(), effort="low")
    assert gdf.sqp.hierarchy(effort="low").cost == low.cost > gdf.sqp.hierarchy().cost


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("options", [{}, {"shape": "box"}, {"method": "paper"}])
def test_the_zones_of_a_cut_are_apart_and_hold_their_rows(cut, options):
    gdf = frame()
    zones, labels = gdf.sqp.clusters(**cut, **options), gdf.sqp.labels(**cut, **options)
    assert zones.is_valid.all()
    assert (zones.area > 0).all()
    assert not any(a.intersects(b) for a, b in itertools.combinations(zones.geometry, 2))
    assert gdf.sjoin(zones)["label"].sort_index().tolist() == labels.tolist()
    assert zones["size"].tolist() == np.bincount(labels).tolist()
    assert zones["size"].max() <= cut.get("max_size", 60)
    assert zones["cost"].max() <= cut.get("max_cost", np.inf)


def test_every_cluster_lies_in_its_parent():
    gdf = pd.concat([frame(), frame(5)])
    zones = gdf.sqp.clusters()
    root, rest = zones.iloc[-1], zones.iloc[:-1]
    assert (len(zones), root["parent"], root["depth"], root["size"]) == (59, -1, 0, 65)
    parents = zones.loc[rest["parent"]]
    assert shapely.contains_properly(parents.geometry.values, rest.geometry.values).all()
    assert (parents["depth"].values + 1 == rest["depth"]).all()
    assert zones["cost"].sum() == pytest.approx(gdf.sqp.hierarchy().cost)


def test_pairs_of_pants_tile_the_outer_curve():
    gdf = frame()
    regions = gdf.sqp.pairs_of_pants()
    assert regions.is_valid.all()
    punctures = [gdf.within(region).sum() for region in regions.geometry]
    assert (shapely.get_num_interior_rings(regions.geometry.values) + punctures == 2).all()
    assert regions.area.sum() == pytest.approx(gdf.sqp.clusters(1).area.sum())
    assert len(gdf.sqp.pairs_of_pants(outer=False)) == 58


def test_min_size_and_max_depth_select_from_the_same_curves():
    tree = frame(200).sqp.hierarchy()
    wanted = tree.clusters().query("size >= 20 and 0 < depth <= 3").index
    assert tree.pants(min_size=20, max_depth=3).equals(tree.pants().loc[wanted])
    assert len(tree.pants(min_size=1)) == 200 + 198
    assert len(tree.pants(max_depth=0)) == 0


@pytest.mark.parametrize(
    "aggfunc",
    ["first", "max", {"people": "mean", "name": "count"}, {"people": ["min", "sum"]}, len],
)
def test_aggfunc_is_that_of_dissolve(aggfunc):
    gdf = frame().sample(frac=1, random_state=0)
    zones = gdf.sqp.clusters(6, aggfunc=aggfunc)
    dissolved = gdf.dissolve(gdf.sqp.labels(6).to_numpy(), aggfunc=aggfunc).drop(columns="geometry")
    assert list(zones.columns[5:-1]) == list(dissolved.columns)
    assert zones.iloc[:, 5:-1].to_numpy().tolist() == dissolved.to_numpy().tolist()


def test_aggfunc_over_nested_clusters():
    tree = frame().sqp.hierarchy()
    zones = tree.clusters(aggfunc={"people": "sum"})
    assert zones["people"].tolist() == [sum(tree.members(id)) for id in zones.index]


def test_columns_named_like_ours_are_kept_apart():
    gdf = frame()[["geometry"]].assign(size=2, depth=3, cluster=4, size_sum=5)
    (zone,) = gdf.sqp.clusters(1, aggfunc="sum").itertuples()
    assert (zone.size, zone.size_sum, zone.depth, zone.depth_sum, zone.cluster_sum) == (
        60,
        120,
        0,
        180,
        240,
    )


@pytest.mark.parametrize("by", ["kind", ["kind", "even"], np.arange(60) % 3])
def test_each_group_has_its_own_decomposition(by):
    gdf = frame().assign(kind=["a", "b", None] * 20, even=[True, False] * 30)
    groups = [group for _, group in gdf.groupby(by, dropna=False)]
    curves = gdf.sqp.pants(by=by)
    assert curves.crs == gdf.crs
    assert list(curves) == [curve for group in groups for curve in group.sqp.pants()]
    assert curves.index.names[-1] == "cluster"
    assert len(curves.index.droplevel(-1).unique()) == len(groups)
    assert gdf.sqp.labels(3, by=by)[groups[0].index].equals(groups[0].sqp.labels(3))


def test_a_cut_through_one_site_has_no_outlines():
    gdf = pd.concat([frame(10), frame(1), frame(1)])
    with pytest.warns(UserWarning, match="rows at one location.*zones"):
        assert gdf.sqp.labels(12).nunique() == 12
    assert sorted(gdf.sqp.clusters(10)["size"]) == [1] * 9 + [3]
    with pytest.raises(ValueError, match=r"from 1 to 10.*at least 3"):
        gdf.sqp.clusters(11)


def test_the_mst_objective_has_labels_and_curves_but_no_boxes():
    gdf = frame()
    engine = squarepants.cluster(gdf.get_coordinates(), objective="mst")
    assert partition(gdf.sqp.labels(4, objective="mst")) == partition(engine.cut(4))
    squarepants.check_pants(gdf.sqp.pants(objective="mst"), gdf)
    with pytest.raises(ValueError, match="Boxes need splits along the axes"):
        gdf.sqp.hierarchy(objective="mst").pants(shape="box")


def test_a_hierarchy_keeps_what_the_frame_was():
    gdf = frame()
    tree = gdf.sqp.hierarchy()
    gdf.loc[:, "people"] = 0
    gdf.loc[0, "geometry"] = shapely.Point(0, 0)
    assert tree.clusters(1, aggfunc={"people": "max"})["people"].item() == 59
    assert gdf.sqp.hierarchy().cost > 10 * tree.cost


def test_the_repr_gives_the_certificate():
    tree = gpd.GeoSeries.from_xy([0, 3, 3], [0, 4, 4], crs=2263).sqp.hierarchy()
    for text in (repr(tree), tree._repr_html_()):
        assert all(fact in text for fact in ("sites", "10 US survey foot", "lower bound", "1.000"))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "parquet"])
@pytest.mark.parametrize("country", ["IS", "FJ"])
def test_results_can_be_written_and_projected(tmp_path, suffix, country):
    tree = airports(country).sqp.hierarchy()
    results = [
        tree.pants().to_frame(),
        tree.clusters(4, aggfunc={"elevation": "max"}),
        tree.pairs_of_pants(),
    ]
    for i, result in enumerate(results):
        path = tmp_path / f"{i}.{suffix}"
        if suffix == "parquet":
            result.to_parquet(path)
            back = gpd.read_parquet(path)
        else:
            result.to_file(path)
            back = gpd.read_file(path).set_index("cluster")
        assert list(back.index) == list(result.index)
        assert back.crs.equals(result.crs, ignore_axis_order=True)
        assert back.is_valid.all()
        assert np.isfinite(result.to_crs(3857).total_bounds).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda sqp: sqp.labels(61), "from 1 to 60"),
        (lambda sqp: sqp.labels(), "either k"),
        (lambda sqp: sqp.pants(methd="paper"), "'methd'.*method"),
        (lambda sqp: sqp.plot(colour="red"), "'colour'.*cmap"),
        (lambda sqp: sqp.pants(shape="round"), "'hull', 'box'"),
        (lambda sqp: sqp.pants(padding=-1), "from 0 to 10"),
        (lambda sqp: sqp.pants(min_size=0), "at least 1"),
        (lambda sqp: sqp.pants(by="town"), "'people', 'name'"),
        (lambda sqp: sqp.clusters(2, max_depth=1), "not both"),
        (lambda sqp: sqp.clusters(2, aggfunc={"pop": "sum"}), "'people', 'name'"),
        (lambda sqp: sqp.hierarchy().pants(shape="box"), "build the hierarchy with shape='box'"),
    ],
)
def test_errors_say_what_is_allowed(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(frame().sqp)


def test_groups_by_time_in_an_unsorted_frame():
    gdf = frame().assign(day=pd.to_datetime(["2020-04-01", "2020-01-09", "2020-02-05"] * 20))
    zones = gdf.sqp.clusters(1, by=pd.Grouper(key="day", freq="MS"), aggfunc={"people": "min"})
    assert zones["people"].tolist() == [1, 2, 0]


@pytest.mark.parametrize("by", ["kind", "size", pd.Series([0, 1] * 30, name="label")])
def test_grouped_zones_can_be_written(tmp_path, by):
    gdf = frame().assign(kind=["a", "b"] * 30, size=[1, 2] * 30)
    gdf.sqp.clusters(2, by=by, aggfunc="first").to_file(tmp_path / "zones.gpkg")
    assert gpd.read_file(tmp_path / "zones.gpkg")["size"].sum() == 60


def test_a_group_smaller_than_k_gets_a_zone_for_each_site():
    gdf, by = pd.concat([frame(), frame(1)], ignore_index=True), np.arange(61) % 60 < 2
    with pytest.warns(UserWarning, match="1 of the groups have fewer than k=4") as caught:
        zones, labels = gdf.sqp.clusters(4, by=by), gdf.sqp.labels(4, by=by)
    assert len(caught) == 2
    assert sorted(zones.loc[True]["size"]) == sorted(labels[by].value_counts()) == [1, 2]
    assert len(zones.loc[False]) == 4


def test_a_group_that_fails_is_named():
    with pytest.raises(ValueError, match="group False, of size 59: method='exact'"):
        frame().sqp.labels(2, by=np.arange(60) == 7, method="exact")


@pytest.mark.parametrize(
    "make",
    [lambda gdf, **o: gdf.sqp.clusters(5, **o), lambda gdf, **o: gdf.sqp.zones(5).outlines(**o)],
)
def test_named_and_numeric_aggregation(make):
    gdf = frame().assign(rich=lambda gdf: gdf.people > 30)
    numeric = make(gdf, aggfunc="mean", numeric_only=True)
    wanted = gdf.sjoin(numeric[["label", "geometry"]]).groupby("label")
    assert list(numeric.columns[-3:-1]) == ["people", "rich"]
    assert numeric["people"].tolist() == wanted["people"].mean().tolist()
    named = make(
        gdf,
        aggfunc={
            "low": ("people", "min"),
            "name": "first",
            "people": ("people", "max"),
            "size": pd.NamedAgg("rich", "sum"),
        },
    )
    assert list(named.columns[-5:-1]) == ["low", "name", "people", "size_sum"]
    assert named["low"].tolist() == wanted["people"].min().tolist()
    assert named["people"].tolist() == wanted["people"].max().tolist()
    assert ("people", "max") in make(gdf, aggfunc={"people": ("min", "max")}).columns
    with pytest.raises(TypeError, match="numeric_only"):
        make(gdf, aggfunc="mean")


def test_aggfunc_may_name_the_by_column():
    gdf = frame().assign(kind=["a", "b"] * 30)
    assert gdf.sqp.clusters(1, by="kind", aggfunc={"kind": "count"})["kind"].tolist() == [30, 30]
    assert "kind" not in gdf.sqp.clusters(1, by="kind", aggfunc="first").columns


@pytest.mark.parametrize(("country", "source", "target"), [(None, 4326, 8857), ("AU", 3577, 4326)])
def test_zones_keep_their_rows_in_another_crs(country, source, target):
    gdf = airports(country).to_crs(source)
    tree = gdf.sqp.hierarchy()
    joined = gdf.assign(wanted=tree.labels(5)).to_crs(target).sjoin(tree.clusters(5).to_crs(target))
    assert (joined["label"] == joined["wanted"]).all()
    assert set(gdf.index) - set(joined.index) <= {"NZSP"}  # the pole is the edge of any map


@pytest.mark.parametrize("options", [{}, {"disjoint": False}, {"disjoint": True}])
def test_the_accessor_and_its_hierarchy_cut_the_same_optimum(options):
    xy = [(62, 33), (100, 44), (90, 1), (53, 0), (0, 48), (42, 38), (71, 69)]
    sqp, options = gpd.GeoSeries(shapely.points(xy)).sqp, {"method": "exact", **options}
    assert sqp.labels(2, **options).equals(sqp.hierarchy(**options).labels(2))
