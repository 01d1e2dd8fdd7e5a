import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import squarepants

IMPORT = "import numpy as np; from squarepants._geometry.plane.perimeters import flat_hulls\n"
CALL = "print(flat_hulls(np.array([[0.0, 0], [3, 4]]), np.array([[0, 1]]), keep=False)[3][-1])\n"
EDIT = """
import pathlib
callee = pathlib.Path("squarepants/_geometry/hulls.py")
callee.write_text(callee.read_text("utf-8").replace("return size - 1", "return size - 2"), "utf-8")
"""


@pytest.fixture
def copy(tmp_path):
    source = Path(squarepants.__file__).parent

    def kernels(folder, _):  # the subpackages' bytecode may stay
        return ["__pycache__"] if Path(folder) == source else []

    return shutil.copytree(source, tmp_path / "squarepants", ignore=kernels)


def start(folder, *arguments, **environment):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    inherited.pop("PYTHONPATH")
    own = {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=inherited | own | environment,
        capture_output=True,
        text=True,
    )


def run(copy, code=IMPORT + CALL, **environment):
    """The perimeter that a new process finds, and whether it compiled."""
    result = start(copy.parent, "-c", code, **environment)
    assert result.returncode == 0, result.stderr
    return float(result.stdout), result.stderr.count("squarepants: compiling")


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def blocked(copy):
    """A file in a folder's place stops even a user whom permissions would not."""
    (copy / "__pycache__").touch()
    return dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(copy / "py.typed"))


def test_compiled_code_is_reused_until_what_it_calls_changes(copy):
    assert run(copy) == (10, 1)
    edit(copy / "_geometry" / "kdtree.py", "_LEAF = 16", "_LEAF = 8")
    assert run(copy) == (10, 0)
    edit(copy / "_structures" / "rows.py", "X, Y, NUMBER = 0, 1, 2", "X, Y, NUMBER = 0, 0, 2")
    assert run(copy)[1] == 1
    assert len(list(copy.rglob("*.nbc"))) == 1


def test_an_upgrade_under_a_running_process_poisons_no_later_one(copy):
    assert run(copy, IMPORT + EDIT + CALL) == (10, 1)
    assert run(copy) == (5, 1)


def test_an_upgrade_of_a_zip(copy, tmp_path):
    def run_zipped():
        archive = shutil.make_archive(tmp_path / "zipped" / "site", "zip", tmp_path, copy.name)
        return run(Path(archive), PYTHONPATH=archive)

    assert [run_zipped(), run_zipped()] == [(10, 1), (10, 0)]
    edit(copy / "_geometry" / "hulls.py", "return size - 1", "return size - 2")
    assert run_zipped() == (5, 1)


def test_a_damaged_file_is_replaced(copy):
    run(copy)
    (path,) = copy.rglob("*.nbc")
    whole = path.read_bytes()
    for damaged in (b"", whole[:3000], whole[:3000] + bytes(64) + whole[3064:]):
        path.write_bytes(damaged)
        assert run(copy) == (10, 1)
    assert run(copy) == (10, 0)


def test_processes_may_fill_a_cold_cache_together(copy):
    with ThreadPoolExecutor(3) as pool:
        assert [result[0] for result in pool.map(run, [copy] * 3)] == [10] * 3
    assert run(copy) == (10, 0)


def test_with_nowhere_to_write_it_runs_and_says_so(copy):
    environment = blocked(copy)
    result = start(copy.parent, "-c", IMPORT + CALL, **environment)
    assert float(result.stdout) == 10
    assert "cannot be saved" in result.stderr
    assert "reuse" not in result.stderr
    refused = start(copy.parent, "-m", "squarepants", "compile", **environment)
    assert refused.returncode == 1
    assert "NUMBA_CACHE_DIR" in refused.stderr


def test_a_cache_that_cannot_be_written_is_still_read(copy):
    read_only = "import tempfile; tempfile.TemporaryFile = lambda dir: open(dir, 'w')\n"
    assert run(copy) == (10, 1)
    assert run(copy, read_only + IMPORT + CALL) == (10, 0)


NO_HOME = """
import pwd
def unknown(user):
    raise KeyError(user)
pwd.getpwuid = unknown
import os
os.environ.pop("HOME", None)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="has no database of users")
@pytest.mark.parametrize(
    "environment", [{"XDG_CACHE_HOME": ""}, {"XDG_CACHE_HOME": "~/a", "NUMBA_CACHE_DIR": "~/b"}]
)
def test_with_no_home_nothing_appears_in_the_working_directory(copy, environment):
    blocked(copy)
    result = start(copy.parent, "-c", NO_HOME + IMPORT + CALL, **environment)
    assert float(result.stdout) == 10
    assert "cannot be saved" in result.stderr
    assert list(copy.parent.iterdir()) == [copy]


def test_compile_fails_if_nothing_could_be_saved(copy):
    code = f"""
from numba.core.caching import CompileResultCacheImpl
from squarepants import __main__
CompileResultCacheImpl.reduce = None
__main__.FEATURES = dict(hulls=lambda: exec({IMPORT + CALL!r}))
__main__.main()
"""
    result = start(copy.parent, "-c", code, "compile")
    assert result.returncode == 1
    assert "Not all compiled code could be saved" in result.stderr


def test_a_numba_that_ignores_our_cache(copy):
    deaf = """
from numba.core import caching, dispatcher
dispatcher.Dispatcher._cache = property(lambda self: caching.NullCache(), lambda self, cache: None)
"""
    assert run(copy, deaf + IMPORT + CALL) == (10, 0)


def test_after_compile_nothing_compiles(tmp_path):
    def compile_all():
        command = [sys.executable, "-m", "squarepants", "compile"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    assert "compiled code is in" in compile_all().stdout
    assert compile_all().stderr == ""
