"""NumPy 1.26 on Windows makes 32-bit integers by default, which overflow and compile anew."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

import gpd_squarepants
import nx_squarepants
import squarepants
from squarepants._structures.groups import distinct

# Each function whose result can be a default integer, and the position of its dtype.
MAKERS = {"arange": 3, "array": 1, "cumsum": 2, "full": 2, "indices": 1}


def may_be_integers(name, call):
    literal = ast.unparse(call.args[name == "full"])
    if name in ("array", "full") and re.search(r"\d\.\d|\dj|np\.inf|np\.nan", literal):
        return False
    return name != "array" or bool(re.search(r"[\[ ]\d+\]+$", literal))


def default_integers(source):
    for call in ast.walk(ast.parse(source)):
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute)):
            continue
        values = [*call.args, *(keyword.value for keyword in call.keywords)]
        name, named = call.func.attr, {keyword.arg for keyword in call.keywords}
        if "int" in map(ast.unparse, values):
            yield call
        elif ast.unparse(call.func.value) == "np" and name in MAKERS:
            typed = len(call.args) > MAKERS[name] or named & {"dtype", "out"}
            if not typed and may_be_integers(name, call):
                yield call


@pytest.mark.parametrize("package", [squarepants, nx_squarepants, gpd_squarepants])
def test_every_array_names_its_type(package):
    assert len(list(default_integers("np.arange(3).astype(int); np.full(3, 0.5)"))) == 2
    assert [
        f"{path.name}:{call.lineno}"
        for path in Path(package.__file__).parent.rglob("*.py")
        for call in default_integers(path.read_text("utf-8"))
    ] == []


def test_many_rows_are_grouped_where_integers_have_32_bits(monkeypatch):
    cumsum = np.cumsum
    monkeypatch.setattr(np, "cumsum", lambda a, dtype=np.int32: cumsum(a, dtype=dtype))
    xy = np.random.default_rng(0).integers((90_000, 2), size=(200_000, 2)) * 1.0
    sites, groups = distinct(xy)
    assert np.array_equal(sites, np.unique(xy, axis=0))
    assert np.array_equal(xy[groups.rows], sites.repeat(np.diff(groups.offsets), axis=0))
