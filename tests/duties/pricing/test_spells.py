"""Under whole contracts, the table and the proof agree with a listing of every duty."""

import random

import numpy as np
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.duties.listing.pipeline import duties_in
from crewsched.duties.model.model import Model
from crewsched.duties.pricing import pricer as pricers
from crewsched.duties.pricing.guide import fill_tails
from crewsched.duties.pricing.pricer import Pricer
from crewsched.duties.pricing.sketches import Sketcher, is_priced_by_spells
from crewsched.network.connections import graph_of
from tests.random_days import VALUES, random_day, rules_with

_NOT_ADDED = ("break", "duty.max_spread", "relief.places", "duty.max_trips", "preference")
_EXTRAS = [key for key in VALUES if key not in _NOT_ADDED]


def contract_day(seed):
    """Spells are short beside the spread, so that duties have three or four, in several grades."""
    rng = random.Random(seed)
    keys = ["split.paid_share", "pay.guarantee", "pay.stack_premiums", *rng.sample(_EXTRAS, 3)]
    keys += [
        key for key in ("duty_type", "relief.max_pieces", "pay.paid_breaks", "duty.max_driving") if rng.random() < 0.4
    ]
    keys += ["duty.long_break", "duty.rest_comes", "relief.min_piece", "cost.route_change"] * (seed % 4 == 3)
    clock = {"clock": "work", "after": rng.choice([100, 130]), "patterns": [[rng.choice([10, 30])]]}
    rules = rules_with(keys, rng.choice).changed({"duty.max_spread": rng.choice([400, 480]), "break": [clock]})
    vehicles = rng.choice(["driver", "feed", "optimise"])
    day = random_day(rng.randrange(40), 16 if vehicles == "driver" else 9)
    return day, rules, crewsched.Operations(vehicles=vehicles)


def listed(seed, price):
    workday = planned(*contract_day(seed))
    model = Model.of(workday)
    duties = duties_in(graph_of(workday), model, Budget())
    weights = np.random.default_rng(seed).uniform(-0.1, 0.6, model.size)
    return model.priced(price), duties, weights, duties.sums(weights) - price * duties.cost


@pytest.mark.parametrize("price", [0, 1 / 14_400])
@pytest.mark.parametrize("seed", range(40))
def test_the_table_bounds_every_duty_and_the_proof_finds_the_best(seed, price):
    model, duties, weights, values = listed(seed, price)
    assert is_priced_by_spells(model)
    hopes, rng = np.full(model.tasks.shape, -np.inf), np.random.default_rng(0)
    for kind in range(len(model.kinds)):
        guide = Sketcher(model, kind, 1, rng).fine(weights)
        fill_tails([guide], map)
        for vector in guide.heads():
            _, starts = guide.fill(vector)
            hopes[kind, starts.firsts] = starts.hopes
    starts = duties.kind, duties.rows[duties.bounds[:-1]]
    assert (values <= hopes[starts] + 1e-5).all()
    for threshold in np.quantile(values, [0.5, 1]) - 0.001 if duties.size else []:
        found, most = Pricer(model, rng, map, {}).prove(weights, np.full(len(model.kinds), threshold), Budget())
        assert (values <= most[starts] + 1e-5).all()
    assert not duties.size or found.cost.max() == pytest.approx(values.max(), abs=3e-4)


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_that_runs_out_of_room_still_bounds_every_duty(monkeypatch, seed):
    """It concedes, and then shares the duties out among finer tables."""
    monkeypatch.setattr(pricers, "_QUICK_PROOF", pricers._QUICK_PROOF._replace(labels=1, steps=12))
    monkeypatch.setattr(pricers, "_LEAP", 0)
    model, duties, weights, values = listed(seed, seed % 2 / 14_400)
    thresholds = np.full(len(model.kinds), np.median(values) if duties.size else 0)
    most = Pricer(model, np.random.default_rng(0), map, {}).prove(weights, thresholds, Budget()).most
    assert (values <= most[duties.kind, duties.rows[duties.bounds[:-1]]] + 1e-5).all()


@pytest.mark.parametrize("seed", range(8))
def test_pricing_reaches_the_listed_optimum(seed):
    day, rules, operations = contract_day(seed)
    try:
        exact = crewsched.solve(day, rules, operations, method="certified", threads=1)
    except crewsched.InputError:
        pytest.skip("The quotas cannot be met on this day")
    priced = crewsched.solve(day, rules, operations, method="priced", threads=1)
    assert (len(priced.duties), priced.lower_bound) == (len(exact.duties), exact.lower_bound)
    assert priced.summary()["cost_lower_bound"] <= exact.cost + 0.01 <= priced.cost + 0.02
