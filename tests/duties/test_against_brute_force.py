"""On small random days, brute force, the listed way and the priced way agree, and no bound passes the optimum."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.duties.listing.counting import count_duties
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from tests import oracle
from tests.random_days import OF_BLOCKS, VALUES

_OF_SPREAD = [key for key in VALUES if key.startswith(("connection", "duty.sign", "duty.max_spread", "pay.empty"))]
SPREAD_ONLY = st.tuples(oracle.days(), oracle.rules(_OF_SPREAD), oracle.operations())
LABOUR = st.tuples(oracle.days(), oracle.rules([key for key in VALUES if key not in OF_BLOCKS]), oracle.operations())
BLOCKS = st.tuples(
    oracle.days(4, blocks=True),
    oracle.rules([*OF_BLOCKS, *(key for key in VALUES if key not in OF_BLOCKS)], on_blocks=True),
    st.sampled_from(["feed", "optimise"]).flatmap(oracle.operations),
)
every_kind_of_day = pytest.mark.parametrize(
    "problems", [SPREAD_ONLY, LABOUR, BLOCKS], ids=["spread", "labour", "blocks"]
)


def brute_force(problem):
    workday = planned(*problem)
    assume(len(workday.tasks) <= 10)
    return workday, oracle.legal_duties(workday)


@every_kind_of_day
@given(data=st.data())
def test_listing_and_counting_give_exactly_the_legal_duties(problems, data):
    workday, legal = brute_force(problem := data.draw(problems))
    listed = crewsched.list_duties(crewsched.connection_graph(*problem))
    found = sorted(zip(listed, listed.costs, strict=True))
    wanted = sorted((chain, problem[1].shown_cost(figures.cost_s)) for (chain, *_), figures in legal.items())
    assert found == [(chain, pytest.approx(cost)) for chain, cost in wanted]
    assert count_duties(Model.of(workday), 1000, Budget()) == (len(legal), len(legal))


@every_kind_of_day
@given(data=st.data(), price=st.sampled_from([0, 1 / 14_400]), seed=st.integers(0, 99))
def test_pricing_finds_the_best_duty_and_bounds_every_duty(problems, data, price, seed):
    workday, legal = brute_force(data.draw(problems))
    rng = np.random.default_rng(seed)
    model, weights = Model.of(workday).priced(price), rng.uniform(-0.2, 1, len(workday.tasks))
    kinds = oracle.kinds_of(model, legal)
    values = {(duty[0], kinds[duty]): weights[list(duty[0])].sum() - price * its.cost_s for duty, its in legal.items()}
    best = max(values.values(), default=-1)
    pricer, thresholds = Pricer(model, rng, map, {}), np.full(len(model.kinds), best - 0.001)
    quick, proven = (
        pricer.price(weights, thresholds - 0.5, 600, True, Budget()),
        pricer.prove(weights, thresholds, Budget()),
    )
    for columns, most in (quick, proven):
        for (chain, kind), value in values.items():
            assert value <= most[kind, chain[0]] + 4e-6
        for chain, kind, value in zip(columns.chains(), columns.kind, columns.cost, strict=True):
            assert value == pytest.approx(values[tuple(chain), kind])
    assert proven.most.max() <= best + 0.0003
    assert not legal or proven.columns.cost.max() == pytest.approx(best, abs=0.0003)


@every_kind_of_day
@pytest.mark.parametrize("method", ["certified", "priced"])
@given(data=st.data(), objective=st.sampled_from(["duties-then-cost", "cost"]))
def test_solve_reaches_the_optimum(problems, method, data, objective):
    workday, legal = brute_force(problem := data.draw(problems))
    try:
        schedule = crewsched.solve(*problem, method=method, objective=objective, threads=1)
    except crewsched.InputError as error:
        assert workday.rules.last_resorts or oracle.optima(workday, legal) is None
        assert "quotas" in str(error)
        return
    legal, optima = oracle.as_solved(schedule)
    left, duties, cost = optima[objective == "cost"]
    summary, cost = schedule.summary(), problem[1].shown_cost(cost)
    assert len(schedule.unscheduled) == left
    assert schedule.cost == pytest.approx(cost, rel=0.001 if method == "priced" else 1e-9, abs=1e-6)
    assert (summary["cost_lower_bound"] or 0) <= cost + 1e-5
    assert schedule.lower_bound <= summary["duties"]
    if objective != "cost":
        assert (summary["duties"], schedule.lower_bound, schedule.status) == (duties, duties, "optimal")
    weights = schedule.trip_weights.weight.to_numpy()
    assert all(weights[list(chain)].sum() <= 1 + 1e-9 for chain, *_ in legal)
    assert crewsched.check(problem[0], schedule, *problem[1:], weights=schedule.trip_weights).ok
