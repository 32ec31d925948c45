"""Small weeks against every choice of duties and lines. `python -m benchmarks.weeks` is the longer hunt."""

import math
import os

import pytest

import crewsched
from crewsched.rules.rules import OF_THE_WEEK, sections
from tests.feeds import DATE, feed_of, from_a
from tests.random_weeks import WEEK_VALUES, Problem, faults, optima, weeks_from

WEEKS = int(os.environ.get("EXAMPLES", 6))
# These bear on no roster's legality or cost.
FREE = {"roster.prefer", "roster.spare_share"}
MON, TUE, SUN, MON_TUE, MON_TO_WED = "1000000", "0100000", "0000001", "1100000", "1110000"
THREE_DAYS = [("8:00", "16:00", MON_TO_WED)]
SHORT_NIGHT = [("14:00", "22:00", MON), ("8:00", "12:00", TUE)]
# For each key: a value, trips on which it binds, and the other rules that it takes.
BINDING = {
    "roster.min_rest": (540, SHORT_NIGHT, {}),
    "roster.reduced_rest": (540, SHORT_NIGHT, {}),
    "roster.max_reduced_rests": (0, SHORT_NIGHT, {"roster.reduced_rest": 540}),
    "roster.max_days": (2, THREE_DAYS, {}),
    "roster.max_weekly_paid": (900, THREE_DAYS, {}),
    "roster.max_weekly_driving": (1200, THREE_DAYS, {}),
    "roster.weekly_rest": (7200, THREE_DAYS, {}),
    "roster.max_days_in_a_row": (2, THREE_DAYS, {}),
    "roster.days_off_together": (True, [("8:00", "16:00", "1010101")], {}),
    "roster.same_run": (
        True,
        [("8:00", "16:00", MON_TUE), ("9:00", "11:00", MON_TUE)],
        {"roster.max_weekly_paid": 720},
    ),
    "roster.rotating": (
        True,
        [("5:00", "7:00", MON), ("12:00", "20:00", MON), ("20:00", "24:00", SUN)],
        {"roster.max_weekly_paid": 600},
    ),
    "roster.same_duties": (
        False,
        [("6:00", "8:00", MON_TUE), ("13:00", "15:00", MON_TUE), ("12:00", "20:00", SUN)],
        {"roster.max_weekly_paid": 720, "pay.duty_cost": 600},
    ),
    "roster.guarantee": (1800, THREE_DAYS, {}),
    "roster.overtime_after": (600, THREE_DAYS, {}),
    "roster.overtime_rate": (3, THREE_DAYS, {"roster.overtime_after": 600}),
    "roster.driver_cost": (200, THREE_DAYS, {}),
    "roster.drivers": (1, SHORT_NIGHT, {}),
    "window": ([{"hours": 48, "most": 900}], THREE_DAYS, {}),
    "line_type": ([{"name": "part", "max_days": 2}], THREE_DAYS, {}),
    "day": ([{"days": "mon", "set": "pay.guarantee=9:00"}], THREE_DAYS, {}),
}
pytestmark = pytest.mark.usefixtures("without_doubts")


def week_of(seed, keys=()):
    return next(weeks_from(100 * seed, keys))[1]


def test_every_key_of_the_week_is_drawn():
    drawn = {key for key in WEEK_VALUES if "." in key}
    for name in ("line_type", "window", "day"):
        drawn |= {f"{name}.{key}" for entries in WEEK_VALUES[name] for entry in entries for key in entry}
    known = {f"{name}.{key}" for name in (*OF_THE_WEEK, "day") for key in sections()[name][0].model_fields}
    assert known - drawn == FREE


@pytest.mark.parametrize("key", WEEK_VALUES)
def test_a_key_changes_the_optimum_and_the_search_follows(key):
    value, trips, others = BINDING[key]
    feed = feed_of([("A", start, "A", end) for start, end, _ in trips], days=[days for *_, days in trips])
    without = Problem(crewsched.read_week(feed, DATE), crewsched.Rules().changed(others), from_a())
    problem = without._replace(rules=without.rules.changed({key: value}))
    assert optima(problem).drivers < math.inf
    assert optima(problem).by_drivers != optima(without).by_drivers
    if key == "roster.rotating":  # Brute force leaves a rotation's cost out.
        assert optima(problem).drivers != optima(without).drivers
    assert faults(problem) == []


@pytest.mark.parametrize("seed", range(WEEKS))
def test_the_optimum_is_found_and_proven(seed):
    assert faults(week_of(seed), ("duties-then-cost", "cost")[seed % 2]) == []


@pytest.mark.parametrize("seed", range(WEEKS))
def test_without_the_exact_search_no_claim_is_false(seed, monkeypatch):
    monkeypatch.setattr("crewsched.rosters.aims.solve_exactly", lambda *_: None)
    assert faults(week_of(seed, ["roster.min_rest"]), is_exact=False, method="priced") == []


@pytest.mark.parametrize("seed", range(WEEKS))
def test_with_no_time_the_roster_is_legal_and_its_claims_true(seed):
    problem = week_of(seed)
    problem = problem._replace(rules=problem.rules.changed({"line_type": []}))
    if optima(problem).drivers < math.inf:
        crewsched.roster(*problem, time_limit=0)
    assert faults(problem, is_exact=False, time_limit=0) == []
