"""With every pair of rule keys on together, the pricer's bound and the verifier agree with the heaviest listed duty."""

import numpy as np
import pytest

from crewsched.blocking.planning import planned
from crewsched.checking.weighing.search import weigh
from crewsched.core.budget import Budget
from crewsched.duties.listing.pipeline import duties_in
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.network.connections import graph_of
from tests.random_days import groups_with_every_pair, random_problem

GROUPS = groups_with_every_pair(7)
pytestmark = pytest.mark.usefixtures("without_doubts")


def assert_bounds_hold(problem, seed):
    workday, rng = planned(*problem), np.random.default_rng(seed)
    model = Model.of(workday)
    duties = duties_in(graph_of(workday), model, Budget())
    if not duties.size:
        return
    firsts = duties.rows[duties.bounds[:-1]]
    for price in (0, 0, 1 / 14_400, 1 / 3600):
        weights = rng.uniform(-0.3, 1, model.size) * (rng.random(model.size) < 0.8)
        values = duties.sums(weights) - price * duties.cost
        # The search may have any toll on driving when it comes to the proof.
        toll = rng.choice([0, 1 / 10_000]) * (model.limits["tolled_limit"].max() < 86_400)
        pricer = Pricer(model.priced(price), rng, map, {(kind, 0): toll for kind in range(len(model.kinds))})
        for threshold in np.quantile(values, [0.7, 1]) - 0.001:
            thresholds = np.full(len(model.kinds), threshold)
            most = pricer.prove(weights, thresholds, Budget()).most
            assert (values <= most[duties.kind, firsts] + 1e-5).all()
        assert most.max() <= values.max() + 0.0003
        assert (values <= pricer.price(weights, thresholds, 600, True, Budget()).most[duties.kind, firsts] + 1e-5).all()
        if not price and values.max() > 0:
            assert weigh(workday, weights / values.max(), Budget()).verdict == "verified"
            heavy = weigh(workday, weights / values.max() * 1.0001, Budget()).too_heavy
            assert weights[list(heavy)].sum() > values.max() / 1.0001


@pytest.mark.parametrize("seed", range(len(GROUPS)))
def test_with_each_other_key(seed):
    assert_bounds_hold(random_problem(seed, GROUPS[seed]), seed)


@pytest.mark.parametrize("seed", range(0, len(GROUPS), 15))
def test_a_rule_that_gives_the_tables_no_track_is_still_bounded(monkeypatch, seed):
    monkeypatch.setattr("crewsched.duties.pricing.tracks._offered", lambda _: [])
    assert_bounds_hold(random_problem(seed, GROUPS[seed]), seed)
