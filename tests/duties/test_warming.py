"""The second process that compiles on a first run."""

import subprocess
import sys

import crewsched
from crewsched.blocking.planning import planned
from crewsched.duties import warming
from crewsched.duties.improving import rematch
from crewsched.duties.improving.annealing import exchanges
from crewsched.duties.model.label_types import LONG_LABELS_FIELD
from crewsched.duties.model.model import Model
from crewsched.duties.pricing import proof
from tests.conftest import ROOT, SAMPLE


def compiled_for_long_labels():
    """Other tests compile the same kernels for short ones."""
    kernels = (rematch._pair_costs, exchanges.anneal, exchanges.work_through, proof._search)
    return [sum(LONG_LABELS_FIELD in str(signature) for signature in kernel.signatures) for kernel in kernels]


def test_the_helper_compiles_the_very_kernels_that_a_search_calls(sample_day):
    rules = crewsched.Rules.preset("eu-561")
    warming.call_late_kernels(Model.of(planned(sample_day, rules, None)))
    assert compiled_for_long_labels() == [1] * 4
    crewsched.solve(sample_day, rules, method="priced", time_limit=3)
    assert compiled_for_long_labels() == [1] * 4


def test_the_helper_dies_with_a_parent_that_is_killed(tmp_path):
    # The helper gets the parent's standard error, which therefore closes only when both are gone.
    script = """import contextlib, os, subprocess, sys, crewsched
from crewsched.duties import warming
from crewsched.duties.model import model
from crewsched.blocking.planning import planned
day = model.Model.of(planned(crewsched.read_day(sys.argv[1]), crewsched.Rules.preset("eu-561"), None))
os.environ["NUMBA_CACHE_DIR"] = sys.argv[2]
start = subprocess.Popen
subprocess.Popen = lambda *command, **options: start(*command, **options | {"stderr": sys.stderr})
with contextlib.ExitStack() as stack:
    warming.start_helper(day, stack)
    print("started", flush=True)
    input()"""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script, SAMPLE, tmp_path], cwd=ROOT, **pipes) as parent:
        assert parent.stdout.readline().strip() == b"started"
        parent.kill()
        assert parent.stderr.read() == b""
    assert not list(tmp_path.rglob("*anneal*.nbc"))
