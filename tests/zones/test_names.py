import tracemalloc
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpd_squarepants  # noqa: F401
import squarepants
from squarepants._validation.names import Keys

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 6))
XY = np.column_stack(np.divmod(np.arange(72), 6)) * 1.0
FRAME = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*XY.T), crs=32631)
BANDS = [set(range(24)), set(range(24, 48)), set(range(48, 72))]
WORDS, NUMBERS, DIGITS = ("East", "North", "West"), (1, 2, 3), ("1", "2", "3")
RULES = ("current", "fixed", "together", "by")


def column(names, cell=...):
    """A name for each band, and perhaps another value in one row of the second."""
    values = [name for name in names for _ in range(24)]
    if cell is not ...:
        values[32] = cell
    return values


def sets_of(labels):
    return [set(np.flatnonzero(labels == label).tolist()) for label in np.unique(labels)]


def with_arrays(**options):
    return sets_of(squarepants.zones(XY, **options).labels)


def with_a_frame(**options):
    return sets_of(FRAME.sqp.zones(**options).labels.to_numpy())


def with_a_graph(**options):
    for rule in RULES:
        if isinstance(options.get(rule), list):
            options[rule] = dict(enumerate(options[rule]))
    return nx.balanced_districts(GRID, **options)


@pytest.fixture(params=[with_arrays, with_a_frame, with_a_graph])
def divide(request):
    return request.param


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("k", [10**9, 10**30])
def test_a_huge_k_is_refused_before_anything_of_its_size_is_made(divide, rule, k):
    divide(k=3)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="is more than the number of rows or nodes, 72"):
            divide(k=k, **{rule: column(WORDS)})
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "options",
    [
        {"k": (2, 10**12)},
        {"k": 10**12, "max_load": 5},
        {"k": dict.fromkeys(WORDS, 2**62), "by": column(WORDS)},
    ],
)
def test_a_huge_k_of_any_form_is_refused(divide, options):
    with pytest.raises(ValueError, match="is more than the number of rows"):
        divide(**options)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("names", "cell"),
    [
        (WORDS, "North "),
        (WORDS, "\u00a0North"),
        (WORDS, "\ufeffNorth"),
        (("A", "B\u00e9", "C"), "Be\u0301"),
        (("A", "B b", "C"), "B  b"),
        ((0, 1, 2), "1"),
        (DIGITS, 2),
        (DIGITS, 2.0),
    ],
)
def test_names_that_print_alike_are_one(divide, rule, names, cell):
    with pytest.warns(UserWarning, match=f"In {rule}, .* is read as") as caught:
        found = divide(k=3, **{rule: column(names, cell)})
    assert found == divide(k=3, **{rule: column(names)})
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("rule", ["current", "fixed"])
@pytest.mark.parametrize("blank", ["", "  ", "\t"])
def test_a_blank_is_a_missing_value(divide, rule, blank):
    assert divide(k=3, **{rule: column(WORDS, blank)}) == divide(k=3, **{rule: column(WORDS, None)})


def test_blank_rows_are_not_kept_together(divide):
    parts = divide(k=3, together=["pair"] * 2 + [""] * 70, tolerance=0)
    assert [len(part) for part in parts] == [24] * 3


def test_blanks_join_the_missing_group_with_a_warning():
    with pytest.warns(UserWarning, match="by is blank in 23 of 72 rows"):
        zones = FRAME.sqp.zones(3, by=column(("a", "", "c"), None))
    assert zones.summary()["group"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize("rule", ["current", "together", "by"])
def test_names_that_differ_in_case_stay_two_with_a_warning(divide, rule):
    with pytest.warns(UserWarning, match="'a' in 24 of its rows and 'A' in 24.*letter case"):
        parts = divide(k=3, **{rule: column("aAb")})
    assert sorted(parts, key=min) == BANDS


def test_listed_names_are_taken_as_meant(divide):
    parts = divide(current=column("aAb"), shares=dict.fromkeys("aAb", 1))
    assert sorted(parts, key=min) == BANDS


def test_too_many_zones_are_blamed_on_the_spelling(divide):
    with (
        pytest.warns(UserWarning, match="letter case"),
        pytest.raises(ValueError, match="'North', 'north' are one"),
    ):
        divide(k=3, current=column(WORDS, "north"))


def test_a_placeholder_is_pointed_out():
    with pytest.warns(UserWarning, match="labels has the text '#N/A'"):
        assert len(FRAME.sqp.as_zones(column(WORDS, "#N/A"))) == 4


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_plan_is_measured_by_its_tidy_names(dtype):
    values = pd.Series(["", *column(WORDS, "North ")[1:]], dtype=dtype)
    frame = FRAME.assign(rep=values.copy())
    with pytest.warns(UserWarning, match="In labels, 'North ' is read as 'North'"):
        plan = frame.sqp.as_zones("rep")
    assert plan.summary()["size"].to_dict() == {"East": 23, "North": 24, "West": 24}
    assert frame["rep"].equals(values)
    with pytest.raises(ValueError, match="labels gives no row a zone"):
        frame.sqp.as_zones([" "] * 72)


@pytest.mark.parametrize(
    ("today", "listed"),
    [
        (column(DIGITS), NUMBERS),
        (column(NUMBERS), DIGITS),
        (column(("01", "02", "03")), NUMBERS),
        (column(("1.0", "2.0", "3.0")), NUMBERS),
        (column(WORDS), ("EAST", "NORTH", "West ")),
        (column(WORDS, "north"), WORDS),
    ],
)
def test_a_plan_is_matched_to_the_listed_zones(divide, today, listed):
    with pytest.warns(UserWarning, match="In current, .* read as"):
        assert divide(current=today, shares=dict.fromkeys(listed, 1)) == BANDS


def test_lists_and_counts_are_matched_too(divide):
    shares, room = dict.fromkeys(WORDS, 1), {"west": 30, "East": 40, "North": 50}
    with pytest.warns(UserWarning, match="In capacities, 'west' is read as 'West'"):
        assert divide(current=column(WORDS), shares=shares, capacities=room) == BANDS
    with pytest.warns(UserWarning, match="In by, 1, 2, 3 are read as '1', '2', '3'"):
        parts = divide(k={"1": 1, "2": 2, "3": 1}, by=column(NUMBERS))
    assert [len(part) for part in parts] == [24, 12, 12, 24]


@pytest.mark.parametrize("names", [("a", "a "), ("a", "")])
def test_an_untidy_list_of_zones_gets_a_warning(names):
    with pytest.warns(UserWarning, match="print alike|blank"):
        assert squarepants.zones(XY, shares=dict.fromkeys(names, 1)).names == list(names)


@pytest.mark.parametrize("names", [WORDS, NUMBERS])
def test_depots_with_a_default_index_get_a_warning(names):
    depots = FRAME.iloc[[8, 32, 56]].reset_index(drop=True)
    with pytest.warns(UserWarning, match="of current match none of depots.*set_index"):
        FRAME.sqp.zones(current=column(names), depots=depots)
    assert FRAME.sqp.zones(current=column(names), depots=depots.set_axis(names)).moves.empty


def test_a_plan_whose_names_match_no_zone_gets_a_warning(divide):
    with pytest.warns(UserWarning, match="'East', 'North', 'West' of current.* 72 rows all move"):
        divide(current=column(WORDS), shares=dict.fromkeys("abc", 1))


@pytest.mark.parametrize("depots", [[8, 32, 56], [2, 24, 71], [56, 1, 32]])
@pytest.mark.parametrize("today", [BANDS, BANDS[::-1], dict(enumerate(column(range(3))))])
def test_districts_of_today_go_to_the_depots_that_they_hold(depots, today):
    parts = nx.balanced_districts(GRID, depots=depots, current=today)
    assert parts == [BANDS[depot // 24] for depot in depots]


def test_sets_stand_for_named_zones_in_their_order():
    today = [BANDS[1], BANDS[2], BANDS[0]]
    assert nx.balanced_districts(GRID, current=today, shares=dict.fromkeys("cab", 1)) == today
    first, last = nx.balanced_districts(GRID, current=BANDS, shares={0: 1, 2: 1})
    assert first > BANDS[0]
    assert last > BANDS[2]
    first, last = nx.balanced_districts(GRID, current=BANDS, depots=[1, 70])
    assert first > BANDS[0]
    assert last > BANDS[2]
    assert 40 in nx.balanced_districts(GRID, depots=[1, 70], fixed=[{40}, set()])[0]


def test_a_number_in_fixed_names_the_zone_that_prints_like_it():
    shares = dict.fromkeys(DIGITS, 1)
    with pytest.warns(UserWarning, match="In fixed, 1 is read as '1'"):
        assert FRAME.sqp.zones(shares=shares, fixed={0: 1}).labels[0] == "1"
    with pytest.warns(UserWarning, match="read as positions"):
        labels = FRAME.sqp.zones(shares=shares, fixed={0: 0, 71: 1}).labels
    assert labels[[0, 71]].tolist() == ["1", "2"]
    with (
        pytest.warns(UserWarning, match="3 is read as"),
        pytest.raises(ValueError, match="fixed to 0, which is no"),
    ):
        FRAME.sqp.zones(shares=shares, fixed={0: 0, 71: 3})
    assert FRAME.sqp.zones(shares=dict.fromkeys(WORDS, 1), fixed={0: 1}).labels[0] == "North"


def test_fixed_is_matched_to_the_zones(divide):
    with pytest.warns(UserWarning, match="In fixed, 'north' is read as 'North'") as caught:
        parts = divide(shares=dict.fromkeys(WORDS, 1), fixed={0: "north", 1: "North"})
    assert {0, 1} <= parts[1]
    assert len(caught) == 1


def test_a_mapping_for_arrays_goes_by_position():
    backwards = dict(reversed(list(enumerate(column(WORDS)))))
    assert with_arrays(current=backwards) == BANDS
    with pytest.raises(ValueError, match="key 72, which is not the position of a row"):
        with_arrays(k=2, fixed={72: 0})
    with pytest.raises(ValueError, match="points has an index of its own"):
        squarepants.zones(FRAME[::-1], 2, fixed={0: 1})


@pytest.mark.parametrize("rule", ["fixed", "together"])
def test_entries_of_a_series_are_not_lost_in_silence(rule):
    with pytest.warns(UserWarning, match=f"lacks 1 of the labels of {rule}: 99"):
        FRAME.sqp.zones(2, **{rule: pd.Series({0: 1, 99: 1, 100: None})})


def test_a_plan_may_cover_more_than_the_frame():
    today = pd.Series([*column(WORDS), "East"])
    assert with_a_frame(current=today) == BANDS
    with pytest.warns(UserWarning, match="labels of current: '5'.*The frame has 5"):
        FRAME.sqp.zones(current=today.rename({5: "5"}))


@pytest.mark.parametrize("by", ["side", ["side", "even"]])
@pytest.mark.parametrize(("names", "cell"), [(WORDS, "North "), (NUMBERS, "2")])
@pytest.mark.parametrize("dtype", [object, "category"])
def test_groups_of_one_or_more_columns_are_tidied(by, names, cell, dtype):
    def answers(frame):
        return frame.sqp.clusters(2, by=by), frame.sqp.labels(2, by=by), frame.sqp.zones(6, by=by)

    clean = FRAME.assign(side=column(names), even=[True, False] * 36)
    untidy = clean.assign(side=pd.Series(column(names, cell), dtype=dtype))
    with pytest.warns(UserWarning, match="In by, .* is read as") as caught:
        clusters, labels, zones = answers(untidy)
    assert len(caught) == 3
    assert clusters["size"].to_dict() == clean.sqp.clusters(2, by=by)["size"].to_dict()
    assert clusters.index.names == clean.sqp.clusters(2, by=by).index.names
    assert labels.equals(clean.sqp.labels(2, by=by))
    assert zones.labels.equals(clean.sqp.zones(6, by=by).labels)


def test_hierarchies_warn_of_blank_and_lookalike_groups():
    with pytest.warns(UserWarning, match="by is blank in 23"):
        table = FRAME.sqp.clusters(1, by=np.array(column(("a", "", "c"), None)))
    assert table["size"].tolist() == [24, 24, 24]
    with pytest.warns(UserWarning, match="letter case"):
        assert len(FRAME.sqp.clusters(1, by=np.array(column("aAb")))) == 3


@given(
    st.lists(st.integers(-128, 127), max_size=200),
    st.sampled_from(["int8", "int64", "uint64", "float32", "bool", "str", "object", "M8[s]"]),
    st.sampled_from([np.asarray, list, pd.Series, pd.Index, pd.Categorical]),
)
def test_any_column_is_numbered_as_pandas_does(numbers, dtype, container):
    values = np.array(numbers, np.int64).astype(dtype)
    if dtype in ("float32", "object", "M8[s]"):
        values[::3] = None
    codes, names = pd.factorize(values)
    keys = Keys.read(container(values), len(values), "by")
    assert keys.codes.tolist() == codes.tolist()
    assert keys.names == list(names)


@given(st.lists(st.sampled_from(["a", "a ", " A", "", " ", None, np.nan, 1, "1", 1.0, "01", 2.5])))
def test_reading_twice_changes_nothing(values):
    with warnings.catch_warnings(action="ignore"):
        once = Keys.read(values, len(values), "by")
        names = [once.names[code] if code >= 0 else None for code in once.codes]
        twice = Keys.read(names, len(values), "by")
    assert twice.codes.tolist() == once.codes.tolist()
    assert twice.names == once.names
    assert [name is None for name in names] == [pd.isna(v) or not str(v).strip() for v in values]
