import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import gpd_squarepants  # noqa: F401
import squarepants

from oracles import assert_hold, assert_tiling
from planted import RULES, assert_obeyed, planted
from samples import uniform


def some_rules(seed):
    random = np.random.default_rng(seed)
    return [RULES[seed]] if seed < len(RULES) else [r for r in RULES if random.random() < 0.4]


@pytest.mark.parametrize("kind", ["points", "polygons", "graph"])
@pytest.mark.parametrize("seed", range(30))
def test_a_frame_obeys_any_rules(kind, seed):
    case = planted(kind, some_rules(seed), seed)
    before = case.frame.copy()
    graph = case.graph if kind == "graph" else None
    zones = case.frame.sqp.zones(**case.options, graph=graph, effort="low")
    assert_obeyed(case, zones.labels, connected=kind != "points")
    assert before.equals(case.frame)
    assert zones.assign(case.frame).equals(zones.labels)

    region = shapely.box(-1, -1, 25, 25)
    tiles, fresh = zones.territories(region), gpd.GeoSeries.from_xy(*uniform(300).T * 26 - 1)
    assert_tiling(tiles.geometry, region)
    position = pd.Index(tiles["label"]).get_indexer
    assert_hold(tiles.geometry, case.frame.representative_point(), position(zones.labels))
    assert_hold(tiles.geometry, fresh, position(zones.assign(fresh)))
    assert zones.summary()["size"].to_dict() == zones.labels.value_counts().to_dict()
    if "depots" in case.options:
        assert 0 < zones.lower_bound <= zones.cost


@pytest.mark.parametrize("kind", ["points", "polygons"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_a_plan_that_breaks_the_other_rules_is_made_to_obey_them(kind, seed):
    rules = [*some_rules(seed), "current", ("by", "barriers")[seed % 2]]
    case = planted(kind, rules, seed, today="across")
    zones = case.frame.sqp.zones(**case.options, effort="low")
    assert_obeyed(case, zones.labels, connected=kind != "points")


@pytest.mark.parametrize("kind", ["points", "polygons"])
@pytest.mark.parametrize("seed", range(200, 206))
def test_dozens_of_zones_obey_any_rules(kind, seed):
    today = ("drifted", "across")[seed % 2]
    rules = some_rules(seed) + ["current"] * (today == "across")
    case = planted(kind, rules, seed, side=72, bands=12, today=today)
    zones = case.frame.sqp.zones(**case.options, effort="low")
    assert_obeyed(case, zones.labels, connected=kind != "points")


def zone_names(options):
    for option in ("depots", "shares", "capacities"):
        if option in options:
            return list(options[option] if option == "shares" else options[option].index)
    return sorted("fedcba"[: options["k"]]) if "current" in options else range(options["k"])


@pytest.mark.parametrize("seed", range(30, 45))
def test_networkx_and_arrays_obey_them_too(seed):
    rules = [rule for rule in some_rules(seed) if rule != "barriers"]
    frame, G, options = case = planted("points", rules, seed)
    names = zone_names(options)
    nx.set_node_attributes(G, frame.drop(columns="geometry").to_dict("index"))
    own = dict(options, effort="low")
    if "depots" in options:
        own["depots"] = {
            name: frame.distance(at).idxmin() for name, at in options["depots"].items()
        }
    sets = nx.balanced_districts(G, **own)
    labels = {node: name for name, nodes in zip(names, sets, strict=True) for node in nodes}
    assert_obeyed(case, frame.index.map(labels), connected=True)

    own = dict(options, effort="low", load=frame[options["load"]].to_numpy())
    own |= {
        o: frame[options[o]].to_numpy(object) for o in ("by", "together", "current") if o in own
    }
    if "fixed" in options:
        own["fixed"] = list(map(options["fixed"].get, frame.index))
    if "capacities" in options:
        own["capacities"] = dict(zip(names, options["capacities"].to_numpy(), strict=True))
    zones = squarepants.zones(frame.get_coordinates().to_numpy(), **own)
    assert zones.names == list(names)
    assert_obeyed(case, np.array(zones.names, object)[zones.labels], connected=False)
