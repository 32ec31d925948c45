"""The bound on cost under break rules, against a full listing of a day too large for brute force."""

import numpy as np
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.duties.listing.pipeline import duties_in
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.network.connections import graph_of
from tests.conftest import SAMPLE

RULES = """
[duty]
max_spread = 360
max_driving = 240

[[break]]
clock = "driving"
after = 120
patterns = [[30]]
"""


@pytest.fixture(scope="module")
def day():
    return crewsched.read_day(SAMPLE)


@pytest.fixture(params=[0, 300], ids=["no guarantee", "guarantee"])
def rules(request, tmp_path):
    (path := tmp_path / "rules.toml").write_text(RULES)
    return crewsched.Rules.load(path).changed({"pay.guarantee": request.param})


@pytest.mark.parametrize("seed", range(5))
def test_the_proof_bounds_every_duty_whenever_it_signs_on(day, rules, seed):
    workday, rng, price = planned(day, rules, None), np.random.default_rng(seed), 1 / 7200
    model = Model.of(workday)
    duties, weights = duties_in(graph_of(workday), model, Budget()), rng.uniform(-0.5, 0.6, model.size)
    values = duties.sums(weights) - price * model.costs(duties)
    firsts = duties.rows[duties.bounds[:-1]]
    for threshold in np.quantile(values, [0.5, 0.9, 0.99, 0.999]):
        most = Pricer(model.priced(price), rng, map, {}).prove(weights, np.array([threshold]), Budget()).most
        assert (values <= most[0, firsts] + 1e-5).all()


def test_the_priced_bound_is_valid_and_near_the_optimum(day, rules):
    exact, priced = (crewsched.solve(day, rules, method=name, time_limit=None) for name in ("certified", "priced"))
    assert len(priced.duties) == len(exact.duties)
    assert 0.99 * exact.cost <= priced.summary()["cost_lower_bound"] <= exact.cost + 0.01 <= priced.cost + 0.02
