"""A dive against the clock, which the tests move."""

import numpy as np
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget, Stopwatch
from crewsched.duties.improving import dive
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from tests.feeds import day_of, from_a


@pytest.mark.parametrize(("seconds", "is_hurried"), [(10_000, False), (8, True)])
def test_it_takes_larger_steps_to_end_in_time(monkeypatch, seconds, is_hurried):
    """Each step takes a second, and fixes one of the 24 duties at its own pace."""
    now, real = [0.0], dive._solved_without

    def a_second_later(*given):
        now[0] += 1
        return real(*given)

    monkeypatch.setattr(Stopwatch, "read", lambda _: now[0])
    monkeypatch.setattr(dive, "_solved_without", a_second_later)
    monkeypatch.setattr(dive, "_SURE", 2)
    trips = [("A", f"{hour}:00", "A", f"{hour}:50") for hour in (8, 9, 10) for _ in range(24)]
    model, budget = Model.of(planned(day_of(*trips), crewsched.Rules(), from_a())), Budget(seconds)
    lp = Relaxation(model, Goal.fewest_duties(model), np.ones(model.size), Workshop(np.random.default_rng(0)))
    for _ in range(20):
        lp.round(budget)
    duties = dive.best_dive(lp, dive.Pace(0.01, 4), 1, budget)
    assert (duties.size, len(duties.rows)) == (24, 72)
    assert (now[0] <= 8, budget.cuts.count > 0) == (is_hurried, is_hurried)
    assert is_hurried or now[0] == 23
