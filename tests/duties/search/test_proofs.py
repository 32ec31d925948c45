"""A proof is true, and is found where it can be."""

import numpy as np
import pandas as pd
import pytest

import crewsched
from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_day

# After t0, a wait for t1 is 50 minutes of work, as A is no break place. A wait for t2 is a split gap, and no work.
WAITING = day_of(("A", "6:00", "A", "7:00"), ("A", "7:50", "A", "8:00"), ("A", "8:10", "A", "9:10"))
WAITING_RULES = rules_of(duty__max_work=125, duty__break_places=["B"], split__threshold=60)


def test_a_longer_wait_can_be_better_than_a_shorter_one():
    pricer = Pricer(Model.of(planned(WAITING, WAITING_RULES, from_a())), np.random.default_rng(0), map, {})
    proven = pricer.prove(np.array([0.6, 0.1, 0.6]), np.ones(1), Budget())
    assert list(proven.columns.chains()) == [[0, 2]]
    assert proven.most.max() >= 1.2


@pytest.mark.parametrize(
    ("bound", "value", "words"),
    [("duties_bound", 9, "bound of 9 duties is above the 1 in hand"), ("cost_bound_s", 6e4, "1000.00 on cost")],
)
def test_a_bound_above_the_schedule_in_hand_is_an_error(monkeypatch, bound, value, words):
    monkeypatch.setattr(Incumbent, bound, value)
    with pytest.raises(RuntimeError, match=f"{words}.*bug in crewsched"):
        crewsched.solve(WAITING, None, from_a())


def test_a_trip_that_two_duties_would_like_to_share_does_not_weaken_the_bound(monkeypatch):
    """Covering needs two duties, with both on the one trip back. So only a weight below 0 proves three."""
    monkeypatch.setattr("crewsched.duties.search.fewest_duties.close_gap", lambda *_, **__: None)
    out, back = ("A", "6:00", "B", "6:30"), ("B", "7:00", "A", "7:30")
    again = ("A", "8:00", "A", "8:30")
    rules = rules_of(connection__max_deadhead=0)
    schedule = crewsched.solve(
        day_of(out, out, back, again, again), rules, from_a(), method="priced", objective="duties"
    )
    assert (len(schedule.duties), schedule.summary()["weights_lower_bound"]) == (3, 3)
    assert schedule.trip_weights.weight.min() < 0


@pytest.mark.parametrize("blocks", ["xyxy", "xxyy"])
def test_trips_of_no_length_on_two_blocks_are_not_interchangeable(blocks):
    """One duty can do it all, but only in the order that keeps it to two pieces."""
    instant = ("A", "7:00", "A2", "7:00")
    day = day_of(("A", "6:00", "A", "7:00"), instant, instant, ("A", "7:00", "A", "8:00"), blocks=list(blocks))
    schedule = crewsched.solve(day, rules_of(relief__max_pieces=2), from_a(vehicles="feed"))
    assert schedule.lower_bound == 1
    assert any("could run in any order" in warning for warning in schedule.summary()["warnings"])


def test_a_limit_on_trips_gives_its_bound_with_no_search():
    day = day_of(*(("A", f"{hour}:00", "A", f"{hour}:30") for hour in range(6, 13)))
    schedule = crewsched.solve(day, rules_of(duty__max_trips=3), from_a(), time_limit=0)
    assert (len(schedule.duties), schedule.lower_bound) == (3, 3)


def test_the_bound_on_cost_holds_when_the_count_rises_to_cover_a_trip(monkeypatch):
    """With no time for the count, the cost stage starts from a schedule that leaves a trip out."""
    for stage in ("search_under_looser_limits", "fewest_duties"):
        monkeypatch.setattr(f"crewsched.duties.search.methods.{stage}", lambda *_: None)
    rules = rules_of(duty__max_spread=330, duty__min_spread=150, duty__max_driving=120, duty__layover_is_driving=True)
    slow = pd.DataFrame([("A", "B", 61)], columns=["from_stop_id", "to_stop_id", "minutes"])
    problem = random_day(5, 20), rules, from_a(travel_times=slow)
    priced, listed = (crewsched.solve(*problem, method=method).summary() for method in ("priced", "certified"))
    assert priced["duties"] == listed["duties"]
    assert 0 < priced["cost_lower_bound"] <= listed["cost"]


def test_by_spells_trips_that_need_the_same_company_are_proven_to_be_left_out(monkeypatch):
    """Three trips out have one trip back. Covering would take all three, so the proof needs free duals."""
    monkeypatch.setattr("crewsched.duties.search.fewest_duties.close_gap", lambda *_, **__: None)
    out, back = ("A", "6:00", "B", "6:30"), ("B", "7:00", "A", "7:30")
    rules = rules_of(break_=[{"clock": "work", "after": 300, "patterns": [[30]]}])
    day = day_of(out, out, out, back, ("A", "17:00", "A", "17:30"))
    no_way_back = pd.DataFrame([("B", "A", 600)], columns=["from_stop_id", "to_stop_id", "minutes"])
    schedule = crewsched.solve(day, rules, from_a(travel_times=no_way_back), method="priced", objective="duties")
    assert [schedule.summary()[key] for key in ("duties", "uncovered", "status")] == [2, 2, "optimal"]
