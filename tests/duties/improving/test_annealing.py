"""Annealing against brute force, and the search under looser limits on a town."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer, Cooling
from crewsched.duties.improving.greedy import greedy_duties
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.limits import spread_only, without_caps, without_repairable
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns
from crewsched.studies.town import Town
from tests import oracle
from tests.duties.test_against_brute_force import BLOCKS, LABOUR, brute_force
from tests.feeds import day_of, from_a, rules_of

with_clocks = pytest.mark.parametrize("problems", [LABOUR, BLOCKS], ids=["labour", "blocks"])


@with_clocks
@given(data=st.data(), loosen=st.sampled_from([without_caps, without_repairable, spread_only]))
def test_looser_limits_allow_every_legal_duty(problems, data, loosen):
    workday, legal = brute_force(data.draw(problems))
    model = Model.of(workday)
    duties = Columns.of([chain for chain, *_ in legal], oracle.kinds_of(model, legal).values())
    assert np.isfinite(model.with_limits(loosen(model.limits)).costs(duties)).all()


@with_clocks
@given(data=st.data(), price=st.sampled_from([0, 1]), seed=st.integers(0, 99))
def test_annealing_keeps_every_task_and_a_duty_overruns_only_if_it_is_illegal(problems, data, price, seed):
    workday, legal = brute_force(data.draw(problems))
    model = Model.of(workday)
    loose = model.with_limits(without_repairable(model.limits)).priced(price)
    start = greedy_duties(loose, Goal.fewest_duties(loose, []))
    assume(start.size)
    annealer = Annealer(model, loose.limits, Workshop(np.random.default_rng(seed)))
    duties, overrun, _ = annealer.annealed(start, Cooling(4, (1e5, 1e5), (0.01, 0.01)), Budget())
    assert sorted(duties.rows) == sorted(start.rows)
    legal = {(duty[0], kind) for duty, kind in oracle.kinds_of(model, legal).items()}
    for chain, kind, seconds in zip(duties.chains(), duties.kind, overrun, strict=True):
        assert ((tuple(chain), kind) in legal) == (seconds == 0)


def test_a_duty_grows_at_its_front_where_nothing_else_would_do():
    day = day_of(("A", "4:00", "A", "7:00"), ("A", "7:10", "A", "10:00"), ("A", "11:30", "A", "13:00"))
    model = Model.of(planned(day, rules_of(duty__max_spread=480, duty__max_driving=300), from_a()))
    annealer = Annealer(model, without_caps(model.limits), Workshop(np.random.default_rng(0)))
    duties, overrun, _ = annealer.annealed(Columns.of([[0, 1], [2]], [0, 0]), Cooling(20, (1, 1), (1, 1)), Budget())
    assert (sorted(map(list, duties.chains())), overrun.any()) == ([[0], [1, 2]], False)


@pytest.fixture(scope="module")
def busy_day(tmp_path_factory):
    return crewsched.read_day(Town(routes=14, headway=20, route_km=9).write(tmp_path_factory.mktemp("town")))


def test_a_limit_on_driving_is_met_without_a_duty_more_and_a_seed_repeats(busy_day):
    loose = crewsched.Rules().changed({"duty.max_spread": 600})
    free = crewsched.solve(busy_day, loose, objective="duties", time_limit=None)
    tight = loose.changed({"duty.max_driving": 480})
    one, two = (crewsched.solve(busy_day, tight, objective="duties", time_limit=None, threads=n) for n in (1, 2))
    assert free.duties.driving_minutes.max() > 480 >= one.duties.driving_minutes.max()
    assert (len(one.duties), one.status) == (len(free.duties), "optimal")
    assert len(one.duties) > 100  # So that the annealing runs in two halves.
    assert one.events.equals(two.events)
    assert crewsched.check(busy_day, one, tight, weights=one.trip_weights).ok


@pytest.mark.parametrize("seconds", [0.05, 0.3, 1.0])
def test_a_repair_that_is_cut_short_leaves_a_legal_schedule(busy_day, seconds):
    rules = crewsched.Rules.load("eu-561").changed({"duty.max_driving": 300})
    schedule = crewsched.solve(busy_day, rules, time_limit=seconds)
    assert crewsched.check(busy_day, schedule, rules).ok


def test_the_bound_on_mean_driving_counts_the_empty_runs_and_is_valid(busy_day):
    rules = crewsched.Rules().changed({"duty.max_spread": 600, "duty.max_driving": 240})
    model = Model.of(planned(busy_day, rules, None))
    of_trips = (model.tasks[0]["end"] - model.tasks[0]["start"]) / (240 * 60)
    lp = Relaxation(model, Goal.fewest_duties(model, []), of_trips, Workshop(np.random.default_rng(0)))
    lp.centre_on_mean_driving(Budget())
    schedule = crewsched.solve(busy_day, rules, objective="duties", time_limit=1)
    assert of_trips.sum() < lp.certificate.bound <= len(schedule.duties)
