"""A resource that the engine has never heard of, dropped into a copy of the package."""

import shutil
import subprocess
import sys

from tests.conftest import ROOT

# No sign-on before 8:00, a tracked limit on paid time, and an untracked one on short waits.
STRANGER = """
from crewsched.core.kernels import step
from crewsched.duties.model.resource import Resource, Track, off_work_s

def read(limits, workday, kind):
    limits["opens"], limits["max_clocked"], limits["max_rushes"] = 8 * 3600, 3 * 3600, 1

@step
def stand(label, limits, pause):
    label.rushes += pause.length < 900
    return label.rushes <= limits.max_rushes

@step
def dominates(one, other, limits, now):
    return one.rushes <= other.rushes and one.sign_on + one.unpaid >= other.sign_on + other.unpaid

RESOURCE = Resource(
    limits={"opens": -10**8, "max_clocked": 10**8, "max_rushes": 10**8},
    state={"rushes": 1},
    read=read,
    begin=step(lambda label, limits: label.sign_on >= limits.opens),
    stand=stand,
    close=step(lambda label, limits, task, spread: spread - label.unpaid <= limits.max_clocked),
    dominates=dominates,
    tracks=lambda limits: [Track(limits["max_clocked"], off_work_s(limits), "work", ("work", 0), counts_standing=True)],
)
"""
TRIAL = """
import numpy as np
from crewsched.core.budget import Budget
from crewsched.duties.listing.pipeline import duties_in
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.network.connections import graph_of
from crewsched.blocking.planning import planned
from tests.random_days import random_problem

for seed in range(40):
    workday, rng, price = planned(*random_problem(seed)), np.random.default_rng(seed), 1 / 14_400
    model = Model.of(workday)
    duties, weights = duties_in(graph_of(workday), model, Budget()), rng.uniform(0, 1, model.size)
    firsts, values = duties.rows[duties.bounds[:-1]], duties.sums(weights) - price * duties.cost
    assert (model.tasks[0]["start"][firsts] >= 8 * 3600).all()
    for threshold in np.quantile(values, [0.3, 1]) - 0.001 if duties.size else []:
        pricer = Pricer(model.priced(price), rng, map, {})
        found, most = pricer.prove(weights, np.full(len(model.kinds), threshold), Budget())
        assert (values <= most[duties.kind, firsts] + 1e-5).all(), seed
        assert found.size and np.isfinite(model.costs(found)).all(), seed
"""


def test_it_is_kept_and_bounded_with_no_other_change(tmp_path):
    for folder in ("crewsched", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "crewsched" / "duties" / "model" / "resources" / "stranger.py").write_text(STRANGER)
    trial = subprocess.run([sys.executable, "-c", TRIAL], cwd=tmp_path, capture_output=True, text=True)
    assert (trial.returncode, trial.stderr) == (0, "")
