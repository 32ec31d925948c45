"""Small weeks against every choice of duties and lines. `python -m benchmarks.weeks` is the longer hunt."""

import math
import os
from itertools import islice

import pytest

import crewsched
from crewsched.rules.rules import OF_THE_WEEK, sections
from tests.random_weeks import WEEK_VALUES, faults, optima, weeks_from

WEEKS = int(os.environ.get("EXAMPLES", 12))
# These bear on no roster's legality or cost.
FREE = {"roster.prefer", "roster.spare_share"}
NEEDS = {
    "roster.reduced_rest": ["roster.min_rest"],
    "roster.max_reduced_rests": ["roster.min_rest", "roster.reduced_rest"],
    "roster.overtime_rate": ["roster.overtime_after"],
}
# These keys seldom bind. Looking from here on only saves time.
FIRST_SEEDS = {}
pytestmark = pytest.mark.usefixtures("without_doubts")


def week_of(seed, keys=()):
    return next(weeks_from(100 * seed, keys))[1]


def test_every_key_of_the_week_is_drawn():
    drawn = {key for key in WEEK_VALUES if "." in key}
    for name in ("line_type", "window", "day"):
        drawn |= {f"{name}.{key}" for entries in WEEK_VALUES[name] for entry in entries for key in entry}
    known = {f"{name}.{key}" for name in (*OF_THE_WEEK, "day") for key in sections()[name][0].model_fields}
    assert known - drawn == FREE


def binds(key, problem):
    name, _, own = key.partition(".")
    off = {key: sections()[name][0].model_fields[own].default if own else []}
    if problem.rules.roster.rotating and key != "roster.rotating":
        return False
    best, without = optima(problem), optima(problem._replace(rules=problem.rules.changed(off)))
    is_known = best.drivers < math.inf
    return is_known and (best.drivers != without.drivers if key == "roster.rotating" else best != without)


@pytest.mark.parametrize("key", WEEK_VALUES)
def test_a_key_changes_the_optimum_and_the_search_follows(key):
    problems = islice(weeks_from(FIRST_SEEDS.get(key, 0), [key, *NEEDS.get(key, [])]), 500)
    assert faults(next(problem for _, problem in problems if binds(key, problem))) == []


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
