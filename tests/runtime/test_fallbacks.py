"""Calls must survive a Numba that is unknown, or whose private names have moved or changed.

Numba itself needs those names, so each simulation changes only what our own code sees.
"""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import squarepants
from squarepants._runtime import gate

pytestmark = pytest.mark.skipif(not gate.SHORTCUTS, reason="breaks the shortcuts")

PACKAGE = Path(squarepants.__file__).parent
DOCUMENTED = ("numba", "numba.extending")

# Every kind of compiled function, a callee reached through its module, and vectors in arrays.
KERNELS = """
import numpy as np
from squarepants._runtime import jit, vectors

@jit.inlined
def clipped(value):
    return min(max(value, 1), 3)

@jit.routine
def total(values):
    result = 0
    for i in range(len(values)):
        result += clipped(int(values[i]))
    return result

@jit.lean_kernel
def inner(values):
    return total(values[1:])

@jit.lean_kernel
def lean(table, xs):
    vectors.save(table, 0, vectors.load(table, 1))
    return inner(table[0, :5]), vectors.within(xs, xs, 1, 33.0, 33.0, 2.0)

@jit.kernel
def allocating(count):
    return total(np.zeros(count))

table, xs = np.arange(64.0).reshape(2, 32) % 32, np.arange(64, dtype=np.float32)
table[0] = 0
for _ in range(2):
    assert lean(table, xs) == (1 + 2 + 3 + 3, 0b111)
    assert allocating(4) == 4

import json
from squarepants._runtime import cache, gate
saved = bool(cache.ON_DISK) and all(cache.ON_DISK.values())
print(json.dumps([bool(gate.SHORTCUTS), bool(jit.FALLBACKS), saved]))
"""

SIMULATE = """
import builtins, sys, numba

def ours(frame):
    return frame.f_globals.get("__name__", "").startswith("squarepants")

def move(*names):
    original = builtins.__import__

    def guarded(module, globals=None, locals=None, fromlist=(), level=0):
        if ours(sys._getframe(1)):
            for name in fromlist or [""]:
                if f"{module}.{name}".startswith(names):
                    raise ImportError(f"{name} has left {module}")
        return original(module, globals, locals, fromlist, level)

    builtins.__import__ = guarded

def hide(owner, *names):
    def guarded(self, name):
        if name in names and ours(sys._getframe(1)):
            raise AttributeError(name)
        return object.__getattribute__(self, name)

    owner.__getattribute__ = guarded

def change(owner, name):
    original = getattr(owner, name)

    def guarded(*args, **options):
        if ours(sys._getframe(1)):
            raise TypeError(f"{name} takes other arguments now")
        return original(*args, **options)

    setattr(owner, name, guarded)

from numba.core import base, caching, cgutils, codegen, compiler, compiler_machinery, cpu
from numba.core import dispatcher, runtime
"""

NEW_CACHE_PROTOCOL = """
original = dispatcher.Dispatcher.compile
def compile(self, signature):
    self._cache.disable()
    return original(self, signature)
dispatcher.Dispatcher.compile = compile
"""

# Whether the shortcuts are on, whether a kernel fell back, and whether all code is saved.
FAST = [True, False, True]
UNSAVED = [True, False, False]
PLAIN = [False, False, True]
PLAIN_UNSAVED = [False, False, False]
REBUILT = [True, True, False]

CHANGES = {
    "nothing": ("", FAST),
    "a later version": ("numba.__version__ = '9.0.0'", PLAIN),
    "no settings": ("del numba.config", FAST),
    "every private module": ("move('numba.core', 'numba.misc')", PLAIN_UNSAVED),
    "an option": ("cpu.CPUTargetOptions = object", PLAIN),
    "typing a call": ("hide(dispatcher.Dispatcher, 'get_call_template')", PLAIN),
    "compile": ("hide(dispatcher.Dispatcher, 'compile')", PLAIN_UNSAVED),
    "the compiler's state": ("hide(compiler.CompilerBase, 'state')", REBUILT),
    "the passes": ("change(compiler_machinery.PassManager, 'add_pass_after')", REBUILT),
    "linking": ("hide(codegen.CodeLibrary, '_get_module_for_linking')", REBUILT),
    "a helper for LLVM": ("change(cgutils, 'unpack_tuple')", REBUILT),
    "the context": ("hide(base.BaseContext, 'data_model_manager', 'cast')", REBUILT),
    "the cache's protocol": (NEW_CACHE_PROTOCOL, REBUILT),
    "serialising": ("change(caching.CompileResultCacheImpl, 'reduce')", UNSAVED),
    "naming the machine": ("hide(codegen.CPUCodegen, 'magic_tuple')", UNSAVED),
}


def start(folder, code, **settings):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | settings
    command = [sys.executable, "-W", "error::UserWarning", "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def outcome(folder, change="", **settings):
    result = start(folder, SIMULATE + change + KERNELS, **settings)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout), result.stderr


@pytest.mark.parametrize("name", CHANGES)
def test_kernels_survive_a_change_to(name, tmp_path):
    change, expected = CHANGES[name]
    found, messages = outcome(tmp_path, change)
    assert found == expected
    assert messages.count("SQUAREPANTS_NUMBA_SHORTCUTS=0") == (expected == REBUILT)


def test_saved_code_that_can_no_longer_be_loaded_is_compiled_again(tmp_path):
    outcome(tmp_path)
    found, messages = outcome(tmp_path, "hide(type(runtime.rtsys), 'initialize')")
    assert found == FAST
    assert "compiling" in messages


def test_the_variable_turns_the_shortcuts_off_and_both_ways_share_a_cache(tmp_path):
    for compiles in (True, False):
        for value, expected in (("0", PLAIN), ("1", FAST)):
            found, messages = outcome(tmp_path, SQUAREPANTS_NUMBA_SHORTCUTS=value)
            assert found == expected
            assert ("compiling" in messages) == compiles


def test_another_value_of_the_variable_is_refused(tmp_path):
    result = start(tmp_path, "import squarepants", SQUAREPANTS_NUMBA_SHORTCUTS="off")
    assert "SQUAREPANTS_NUMBA_SHORTCUTS must be 0 or 1, not 'off'" in result.stderr


def test_only_tested_releases_are_known():
    assert all(map(gate.is_known, ["0.60.0", "0.68.1"]))
    assert not any(map(gate.is_known, ["0.59.1", "0.99.0", "1.60.0", "0.68.0rc1", "0+unknown"]))


def test_a_fault_in_a_kernel_is_still_reported(tmp_path):
    code = "from squarepants._runtime.jit import kernel; kernel(lambda x: x.missing)(1)"
    messages = start(tmp_path, code).stderr
    assert "Unknown attribute 'missing'" in messages
    assert "does not work as expected" not in messages


def test_only_the_shortcuts_import_private_names_when_they_load():
    importers = set()
    for path in PACKAGE.rglob("*.py"):
        for statement in ast.parse(path.read_text("utf-8")).body:
            if isinstance(statement, ast.ImportFrom):
                modules = [statement.module]
            elif isinstance(statement, ast.Import):
                modules = [alias.name for alias in statement.names]
            else:
                continue
            if any(name.startswith("numba") and name not in DOCUMENTED for name in modules):
                importers.add(path.stem)
    assert importers == {"bare", "primitives", "shortcuts"}
