import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import squarepants

from samples import frame, uniform

PERIMETER = """
import numpy as np
from squarepants._plane.perimeters import flat_hulls
print(flat_hulls(np.array([[0.0, 0], [3, 4]]), np.array([[0, 1]]), keep=False).perimeters[-1])
"""


@pytest.fixture
def copy(tmp_path):
    source = Path(squarepants.__file__).parent
    return shutil.copytree(
        source, tmp_path / "squarepants", ignore=shutil.ignore_patterns("__pycache__")
    )


def run(copy, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    result = subprocess.run(
        [sys.executable, "-c", PERIMETER],
        cwd=copy.parent,
        env=inherited | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return float(result.stdout), result.stderr.count("compiling")


def test_compiled_code_is_reused_until_any_source_changes(copy):
    assert run(copy) == (10, 1)
    assert run(copy) == (10, 0)
    callee = copy / "_core" / "hulls.py"
    callee.write_text(
        callee.read_text("utf-8").replace("return size - 1", "return size - 2"), "utf-8"
    )
    assert run(copy) == (5, 1)


def test_it_runs_with_nowhere_to_write(copy):
    # A file in a folder's place stops even a user whom permissions would not.
    blocked = copy / "py.typed"
    for folder in [copy, *copy.glob("_*/")]:
        if folder.is_dir():
            (folder / "__pycache__").touch()
    assert run(copy, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (10, 1)


def test_progress_is_shown_only_on_request(capsys):
    squarepants.pants(uniform(50))
    assert "curves" not in capsys.readouterr().err
    squarepants.pants(uniform(50), progress=True)
    assert "curves: 100%" in capsys.readouterr().err


def test_a_missing_extra_gives_its_command(monkeypatch):
    import gpd_squarepants  # noqa: F401

    monkeypatch.setitem(sys.modules, "folium", None)
    monkeypatch.delitem(sys.modules, "gpd_squarepants._pictures.webmap", raising=False)
    with pytest.raises(ImportError, match=r'pip install "squarepants\[maps\]"'):
        frame().sqp.explore()
