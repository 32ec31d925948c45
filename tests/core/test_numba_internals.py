"""Numba's private parts: that they are there, what they do, and that kernels run without them."""

import os
import shutil
import subprocess
import sys

import pytest

import crewsched
from crewsched.core import kernels, numba_internals
from tests.conftest import ROOT, SAMPLE

ONE_KERNEL = """import sys, numpy
from crewsched.partition.columns import Columns
print(list(Columns.of([[1, 2], [3]], [0, 0]).take(numpy.array([1])).chains()), "numba.np.linalg" in sys.modules)"""


def python(script, *arguments, cwd=ROOT, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(
        command, cwd=cwd, env=inherited | environment, capture_output=True, text=True, check=True
    ).stdout.split("\n")[:-1]


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder as Linux does")
@pytest.mark.parametrize("has_user_cache", [True, False])
def test_kernels_run_where_the_package_cannot_be_written(tmp_path, has_user_cache):
    shutil.copytree(ROOT / "crewsched", tmp_path / "crewsched", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the folder's place stops root too, which permissions do not.
    (tmp_path / "crewsched" / "partition" / "__pycache__").touch()
    (tmp_path / "cache").mkdir() if has_user_cache else (tmp_path / "cache").touch()
    first, second = (python(ONE_KERNEL, cwd=tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache")) for _ in range(2))
    # Numba's compiler is imported only by a run that compiles.
    assert (first, second) == (["[[3]] True"], [f"[[3]] {not has_user_cache}"])


def doubled(value):
    return 2 * value


def test_this_numba_has_every_part(monkeypatch):
    has, answers = numba_internals._has, []
    monkeypatch.setattr(numba_internals, "_has", lambda *asked: answers.append(has(*asked)) or answers[-1])
    numba_internals.without_runtime(), kernels.kernel(doubled), kernels.step(doubled)
    assert set(answers) == {True}
    assert not has(object(), "_cache.load_overload")


def test_duties_are_listed_on_plain_numba(tmp_path):
    script = """import sys
from crewsched.core import numba_internals
numba_internals._has = lambda *_: False
import crewsched
from crewsched.duties.improving import greedy
graph = crewsched.connection_graph(crewsched.read_day(sys.argv[1], routes="1"))
print(len(crewsched.list_duties(graph)), "compile" in vars(greedy._greedy), "_nrt" in greedy._greedy.targetoptions)"""
    duties = crewsched.list_duties(crewsched.connection_graph(crewsched.read_day(SAMPLE, routes="1")))
    assert python(script, SAMPLE, NUMBA_CACHE_DIR=str(tmp_path)) == [f"{len(duties)} False False"]
