"""What keeps the start of a run short, and a package folder that cannot be written."""

import os
import shutil
import subprocess
import sys

import pytest

import crewsched
from crewsched.duties import warming
from crewsched.duties.improving import rematch
from crewsched.duties.improving.annealing import exchanges
from crewsched.duties.model.model import Model
from crewsched.duties.pricing import proof
from crewsched.vehicles.operations import prepare
from tests.conftest import ROOT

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


def test_the_helper_compiles_the_very_kernels_that_a_search_calls(sample_day):
    rules = crewsched.Rules.preset("eu-561")
    warming.call_late_kernels(Model.of(prepare(sample_day, rules, None)))
    kernels = (rematch._pair_costs, exchanges.anneal, exchanges.work_through, proof._search)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
    crewsched.solve(sample_day, rules, method="priced", time_limit=3)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
