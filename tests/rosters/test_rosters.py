import datetime as dt
from functools import cache
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import crewsched
from crewsched import InputError
from crewsched.checking.lines import roster_violations
from crewsched.core.budget import Budget
from crewsched.rosters.solve import assign
from crewsched.rules.schema import RosterRules
from crewsched.schedule.shifts import Shift
from tests.conftest import SAMPLE
from tests.feeds import DATE, feed_of, rules_of
from tests.random_days import ROSTER_VALUES

WEEK_S, DATES = 7 * 86_400, [dt.date(2026, 1, 5 + day) for day in range(7)]
ROSTER_RULES = st.builds(
    RosterRules,
    **{key: st.sampled_from([getattr(RosterRules(), key), *values]) for key, values in ROSTER_VALUES.items()},
)
# Some duties start after those of the next service day, or before those of the last.
SIGN_ON_HOURS = st.integers(4, 22) | st.sampled_from([-1, 0, 38, 44])


@st.composite
def weeks(draw):
    shifts = []
    for number in range(draw(st.integers(1, 9))):
        day, clock, length = draw(st.integers(0, 6)), draw(SIGN_ON_HOURS) * 3600, draw(st.integers(2, 12)) * 3600
        shifts.append(
            Shift(
                day,
                f"D{number}",
                day * 86_400 + clock,
                day * 86_400 + clock + length,
                length,
                length - 3600,
                clock,
                "A",
            )
        )
    return sorted(shifts)


def line_violations(line, rules):
    return roster_violations({"1": line}, line, rules, DATES, WEEK_S)


def fewest_fixed_lines(shifts, rules):
    @cache
    def fewest(left):
        lines = ((left[0], *others) for size in range(min(7, len(left))) for others in combinations(left[1:], size))
        legal = (line for line in lines if not line_violations(line, rules))
        return min(1 + fewest(tuple(shift for shift in left if shift not in line)) for line in legal) if left else 0

    return fewest(tuple(shifts))


@given(shifts=weeks(), rules=ROSTER_RULES, seconds=st.sampled_from([None, None, 0]))
def test_against_brute_force(shifts, rules, seconds):
    assume(not any(line_violations([shift], rules) for shift in shifts))
    first, lines, bound, *_ = assign(shifts, rules, WEEK_S, 0, Budget.of(seconds))
    assert roster_violations({str(at): line for at, line in enumerate(lines)}, shifts, rules, DATES, WEEK_S) == []
    assert bound <= len(lines) <= len(first)
    if not rules.rotating:
        optimum = fewest_fixed_lines(shifts, rules)
        assert bound <= optimum
        assert seconds == 0 or bound == len(lines) == optimum


def roster_of(trips, days, first=DATE, **rules):
    return crewsched.roster(crewsched.read_week(feed_of(trips, days=days), first), rules_of(**rules))


@pytest.mark.parametrize(("monday", "drivers"), [("12:00", 1), ("11:59", 2)])
def test_a_late_duty_before_an_early_one_across_the_weeks_end(monday, drivers):
    result = roster_of([("A", "20:00", "A", "25:00"), ("A", monday, "A", "15:00")], ["0000001", "1000000"])
    assert (result.drivers, result.status, len(result.schedules)) == (drivers, "optimal", 2)


@pytest.mark.parametrize(("first", "drivers"), [("2026-03-16", 1), ("2026-03-23", 2)])
def test_the_night_on_which_the_clocks_go_forward_is_an_hour_shorter(first, drivers):
    assert (
        roster_of([("A", "15:00", "A", "21:00"), ("A", "8:00", "A", "12:00")], ["0000010", "0000001"], first).drivers
        == drivers
    )


@pytest.mark.parametrize(
    "days", [["1000000", "0100000"], ["0000001", "1000000"]], ids=["in the week", "across its end"]
)
@pytest.mark.parametrize(("late", "drivers"), [("36:00", 1), ("35:59", 2)])
def test_a_duty_far_past_midnight_can_follow_one_of_the_next_service_day(days, late, drivers):
    result = roster_of([("A", late, "A", "38:00"), ("A", "0:10", "A", "1:00")], days)
    assert (result.drivers, result.lower_bound) == (drivers, drivers)


def test_a_bound_above_the_roster_in_hand_is_an_error(monkeypatch):
    monkeypatch.setattr("crewsched.rosters.solve.counting_bound", lambda *_: (9, "a fault"))
    with pytest.raises(RuntimeError, match="bound of 9 drivers is above"):
        roster_of([("A", "8:00", "A", "16:00")], ["1000000"])


def test_a_duty_that_no_line_can_hold():
    with pytest.raises(
        InputError, match=r"No line can hold duty D01 of 2026-01-05.*60 min over.*roster.max_weekly_paid"
    ):
        roster_of([("A", "8:00", "A", "16:00")], ["1000000"], roster__max_weekly_paid=420)


@pytest.fixture(scope="module")
def holiday_week():
    return crewsched.read_week(SAMPLE, "2026-04-06")


@pytest.mark.parametrize("rotating", [False, True])
def test_a_week_with_a_holiday_is_written_and_checked(holiday_week, tmp_path, rotating):
    rules, said = rules_of(roster__rotating=rotating, roster__spare_share=0.1, roster__max_days_in_a_row=5), []
    result = crewsched.roster(
        holiday_week, rules, objective="duties", method="priced", progress=lambda step: said.append(step.message)
    )
    summary = result.summary()
    assert [day["trips"] for day in summary["days"]] == [24, 68, 68, 68, 68, 40, 24]
    assert sum(message.startswith("Solving") for message in said) == 3
    assert (result.status, summary["spare_drivers"]) == ("optimal", 2)
    before, after = summary["lines_before_evening_out"], summary["lines"]
    assert (
        after["most_weekly_hours"] - after["least_weekly_hours"]
        < before["most_weekly_hours"] - before["least_weekly_hours"]
    )
    result.write(tmp_path)
    assert crewsched.check_roster(holiday_week, tmp_path, rules).ok
    rows = pd.read_csv(tmp_path / "roster.csv")
    rows.assign(date=pd.to_datetime(rows.date).dt.strftime("%d/%m/%Y")).sample(frac=1, random_state=0).to_csv(
        tmp_path / "roster.csv", sep=";", index=False
    )
    assert crewsched.check_roster(holiday_week, tmp_path / "roster.csv", rules).ok
    rows[1:].replace({"driver_id": {"driver-02": "driver-03"}}).to_csv(tmp_path / "roster.csv", index=False)
    broken = {violation.rule for violation in crewsched.check_roster(holiday_week, tmp_path, rules).violations}
    assert broken >= {"coverage", "one duty a day", "max_days"}


def shift(day, start, end):
    return Shift(
        day,
        "D",
        (day * 24 + start) * 3600,
        (day * 24 + end) * 3600,
        (end - start) * 3600,
        (end - start) * 3600,
        start * 3600,
        "A",
    )


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, []),
        ({"min_rest": 961}, [("min_rest", 1)] * 3),
        ({"max_days": 4}, [("max_days", 1)]),
        ({"max_weekly_paid": 2340}, [("max_weekly_paid", 60)]),
        ({"max_weekly_driving": 2399}, [("max_weekly_driving", 1)]),
        ({"weekly_rest": 2700}, [("weekly_rest", 300)]),
        ({"max_days_in_a_row": 2}, [("max_days_in_a_row", 1)]),
        ({"days_off_together": True}, [("days_off_together", None)]),
    ],
)
def test_the_checker_catches_each_rule(rules, expected):
    line = [shift(day, 8, 16) for day in (0, 1, 3, 4, 6)]
    assert [(each.rule, each.amount) for each in line_violations(line, RosterRules(**rules))] == expected


def test_in_a_rotation_the_rules_hold_from_one_line_into_the_next():
    late, early = shift(6, 18, 26), shift(0, 6, 14)
    lines = {"1": [late], "2": [early]}
    assert roster_violations(lines, [late, early], RosterRules(), DATES, WEEK_S) == []
    assert [
        each.rule for each in roster_violations(lines, [late, early], RosterRules(rotating=True), DATES, WEEK_S)
    ] == ["min_rest"]


@pytest.mark.parametrize("seed", range(3))
def test_a_week_off_is_shorter_after_a_duty_far_past_midnight(seed):
    hours = [("2:00", "3:00"), ("54:00", "62:00"), ("35:00", "37:00"), ("4:00", "12:00")]
    feed = feed_of([("A", start, "A", end) for start, end in hours], days=["1000000", *["0000001"] * 3])
    rules = rules_of(roster__rotating=True, roster__weekly_rest=8000)
    assert crewsched.roster(crewsched.read_week(feed, DATE), rules, seed=seed).summary()["duties"] == 4
