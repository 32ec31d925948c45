"""Preferences bend only to cover a trip, or at their price, and the law never does."""

from dataclasses import replace
from itertools import count

import pytest

import crewsched
from crewsched import Rules
from crewsched.blocking.planning import planned
from tests import oracle
from tests.feeds import day_of, from_a
from tests.random_days import random_problem

GOOD = Rules.load("good-practice")
SIX_HOURS = ("A", "6:00", "A", "12:00")


def test_a_trip_that_is_too_long_for_good_practice_is_covered_and_listed(tmp_path):
    day = day_of(SIX_HOURS, ("A", "13:00", "A", "15:00"), ("A", "15:05", "A", "20:00"))
    schedule = crewsched.solve(day, GOOD, from_a())
    summary = schedule.summary()
    assert (summary["uncovered"], summary["exceptions"], summary["bent_preferences"]) == (0, 1, ["meal-break"])
    assert set(schedule.exceptions.preference) == {"meal-break"}
    assert "time on duty without a full break is 360 min" in schedule.exceptions.detail[0]
    assert "proven minimum with up to 1 exception to 'meal-break'" in repr(schedule)
    folder = schedule.write(tmp_path)
    findings = crewsched.check(day, folder, GOOD, from_a(), weights=folder / "trip_weights.csv")
    assert (findings.ok, findings.weights) == (True, "verified")
    assert any(note.startswith("Exception: duty D01: meal-break:") for note in findings.notes)
    assert (folder / "exceptions.csv").read_text().count("D01,meal-break,") == len(schedule.exceptions)


def test_the_law_does_not_bend():
    schedule = crewsched.solve(day_of(SIX_HOURS), Rules.load("gb-domestic+good-practice"), from_a())
    assert (len(schedule.duties), schedule.summary()["exceptions"]) == (0, 0)
    assert "no legal duty can hold it. Alone, it breaks break: driving" in schedule.unscheduled.reason[0]


def test_a_preferred_break_does_not_change_what_the_law_takes_as_one():
    preferred = {"preference": [{"name": "rest"}], "break": [{"preference": "rest", "after": 200, "patterns": [[10]]}]}
    assert Rules.from_dict(preferred).min_break == 10
    assert Rules.from_dict(preferred | {"duty": {"max_work": 345}}).min_break == 15
    assert Rules.from_dict({"extends": ["good-practice"], "break_total": [{"over": 360, "total": 30}]}).min_break == 15


def test_a_last_resort_does_not_bend_to_save_a_duty_and_a_priced_preference_does():
    day = day_of(("A", "6:00", "A", "8:00"), ("A", "8:00", "A", "10:00"))

    def solved(objective, **price):
        rules = Rules.from_dict(
            {"pay": {"duty_cost": 50}, "preference": [{"name": "short", "max_spread": 180} | price]}
        )
        schedule = crewsched.solve(day, rules, from_a(), objective=objective)
        return len(schedule.duties), len(schedule.exceptions), schedule.cost

    assert solved("cost") == solved("duties") == solved("cost", price=60) == (2, 0, 340)
    assert solved("cost", price=40) == (1, 1, 330)
    assert solved("duties", price=60) == (1, 1, 350)


def test_an_edit_that_makes_an_exception_does_not_refute_the_weights():
    day = day_of(("A", "6:00", "A", "9:00"), ("A", "9:00", "A", "12:00"))
    weights, as_one = crewsched.solve(day, GOOD, from_a()).trip_weights, crewsched.solve(day, None, from_a())
    findings = crewsched.check(day, as_one, GOOD, from_a(), weights=weights)
    assert (findings.ok, findings.weights, findings.lower_bound) == (True, "verified", 2)
    assert "keeping the preferences meal-break" in findings.notes[-1]


def test_a_kept_duty_may_be_an_exception():
    day = day_of(("A", "6:00", "A", "9:00"), ("A", "9:00", "A", "12:00"), ("A", "7:00", "A", "8:00"))
    plain = crewsched.solve(day, None, from_a()).events
    schedule = crewsched.solve(day, GOOD, from_a(), keep=plain[plain.duty_id == "D01"])
    assert (len(schedule.duties), set(schedule.exceptions.duty_id)) == (2, {"D01"})


def test_a_whole_block_may_be_short_but_no_part_of_a_longer_one():
    trips = [("A", "6:00", "A", "6:40"), ("A", "8:00", "A", "13:00"), ("A", "13:00", "A", "13:40")]
    schedule = crewsched.solve(day_of(*trips, blocks=["x", "y", "y"]), GOOD, from_a(vehicles="feed"))
    assert (schedule.summary()["bent_preferences"], len(schedule.exceptions)) == (["long-pieces"], 1)
    assert "block y from 13:00" in schedule.exceptions.detail[0]


def test_the_reason_names_the_rule_that_stops_a_short_block():
    day = day_of(("A", "6:00", "B", "6:10"), ("A", "8:00", "A", "11:00"), blocks=["x", "y"])
    rules = Rules.load("us-union").changed({"relief.min_piece": 60})
    reasons = crewsched.solve(day, rules, from_a(vehicles="feed")).unscheduled.reason
    assert len(reasons) == 2
    assert all("no legal duty can hold it" in each and "min_piece" in each for each in reasons)
    assert not any("min_splits" in each for each in reasons)


@pytest.mark.usefixtures("without_doubts")
@pytest.mark.parametrize("seed", range(10))
def test_it_covers_all_that_the_law_allows_with_the_fewest_exceptions(seed):
    for attempt in count():
        day, rules, operations = random_problem(f"{seed} {attempt}", ["preference"], trips=8)
        workday = planned(day, rules, operations)
        if rules.preferences and len(workday.tasks) <= 9 and not (workday.quotas or workday.means):
            break
    schedule = crewsched.solve(day, rules, operations, threads=1)
    lawful = replace(workday, bends=frozenset(rules.last_resorts))
    left_out, exceptions = len(schedule._uncovered), schedule.summary()["exceptions"]
    assert left_out == oracle.optima(lawful, oracle.legal_duties(lawful))[0][0]
    legal, optima = oracle.as_solved(schedule)
    assert (len(schedule.duties), schedule.status) == (optima[0][1], "optimal")
    assert not exceptions or oracle.optima(schedule._workday, legal, exceptions - 1)[0][0] > left_out
    for name in schedule._workday.bends:
        stricter = replace(workday, bends=schedule._workday.bends - {name})
        assert oracle.optima(stricter, oracle.legal_duties(stricter))[0][0] > left_out
