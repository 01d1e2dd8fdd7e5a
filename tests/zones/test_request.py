"""Requests are filled by name, so each front end's arguments must keep the fields' names."""

import inspect
from dataclasses import fields

import pytest

import nx_squarepants
import squarepants
from gpd_squarepants._accessor import Accessor
from gpd_squarepants.dask._accessor import DaskAccessor
from squarepants._adapter_api import Request

EDGE_ATTRIBUTES = {"edge_load", "cut_weight", "weight"}


@pytest.mark.parametrize(
    ("function", "read_by_itself"),
    [
        (squarepants.zones, {"points", "space"}),
        (nx_squarepants.balanced_districts, {"G", "backend", *EDGE_ATTRIBUTES}),
        (Accessor.zones, {"self", "space", "graph", *EDGE_ATTRIBUTES}),
        (Accessor.as_zones, {"self", "labels", "graph", "weight"}),
        (DaskAccessor.zones, {"self", "space"}),
    ],
)
def test_no_argument_is_dropped_on_the_way_to_the_engine(function, read_by_itself):
    arguments = set(inspect.signature(function).parameters)
    assert arguments - {field.name for field in fields(Request)} == read_by_itself


def test_a_request_takes_its_own_arguments_and_leaves_the_rest():
    assert Request.from_arguments({"k": 3, "seed": 5, "points": []}) == Request(k=3, seed=5)
