import datetime as dt

import pytest

from crewsched import Rules
from crewsched.checking.lines import roster_violations, with_line_types
from crewsched.schedule.shifts import Line, Shift

WEEK_S, DATES = 7 * 86_400, [dt.date(2026, 1, 5 + day) for day in range(7)]


def shift(day, start, end, run="D"):
    """It drives throughout, but for an hour's break after four."""
    length, on = (end - start) * 3600, (day * 24 + start) * 3600
    spells = ((0, 4 * 3600, True), (5 * 3600, length - 5 * 3600, True))
    figures = {"paid_s": length, "driving_s": length - 3600, "work_s": length - 3600, "spells": spells}
    timetable = 0 if day < 5 else None
    return Shift(day, run, on, on + length, clock_s=start * 3600, depot="A", timetable=timetable, run=(run,), **figures)


def broken(lines, changes):
    rules = Rules().changed(changes)
    lines = with_line_types({str(at): Line(line) for at, line in enumerate(lines)}, rules, DATES)
    shifts = [each for line in lines.values() for each in line.shifts]
    return [(each.rule, each.amount) for each in roster_violations(lines, shifts, rules, DATES, WEEK_S)]


def of_type(**keys):
    return {"line_type": [{"name": "only", **keys}]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"roster.min_rest": 961}, [("min_rest", 1)] * 3),
        ({"roster.min_rest": 961, "roster.reduced_rest": 960}, []),
        (
            {"roster.min_rest": 961, "roster.reduced_rest": 960, "roster.max_reduced_rests": 2},
            [("max_reduced_rests", 1)],
        ),
        ({"roster.min_rest": 999, "roster.reduced_rest": 962}, [("reduced_rest", 2)] * 3),
        ({"roster.max_days": 4}, [("max_days", 1)]),
        ({"roster.max_weekly_paid": 2340}, [("max_weekly_paid", 60)]),
        ({"roster.max_weekly_driving": 2099}, [("max_weekly_driving", 1)]),
        ({"roster.weekly_rest": 2700}, [("weekly_rest", 300)]),
        ({"roster.max_days_in_a_row": 2}, [("max_days_in_a_row", 1)]),
        ({"roster.days_off_together": True}, [("days_off_together", None)]),
        ({"roster.same_run": True}, [("same_run", None)]),
        (of_type(min_days=6, max_days=6), [("min_days", 1)]),
        (of_type(min_weekly_paid=2401), [("min_weekly_paid", 1)]),
        (of_type(min_daily_paid=481), [("min_daily_paid", 1)] * 5),
        (of_type(max_daily_paid=479), [("max_daily_paid", 1)] * 5),
        (of_type(min_count=2), [("line_type only: min_count = 2", 1)]),
        ({"window": [{"hours": 26, "most": 540}]}, []),
        ({"window": [{"hours": 26, "most": 539}]}, [("window.1", 1)]),
        ({"window": [{"hours": 26, "most": 599, "measure": "spread"}]}, [("window.1", 1)]),
        ({"window": [{"hours": 72, "most": 419, "mean": True}]}, [("window.1", 3)]),
        ({"window": [{"weeks": 2, "most": 4199}]}, [("window.1", 1)]),
    ],
)
def test_the_checker_catches_each_rule(changes, expected):
    line = [shift(day, 8, 16, "E" if day == 4 else "D") for day in (0, 1, 3, 4, 6)]
    assert broken([line], changes) == expected


@pytest.mark.parametrize(("from_sign_on", "expected"), [(True, []), (False, [("window.1", 60)])])
def test_a_window_may_be_fullest_from_the_middle_of_a_duty(from_sign_on, expected):
    """From 13:00 there are three hours of driving on Monday, and on Tuesday four and then five."""
    window = {"hours": 26, "most": "11:00", "from_sign_on": from_sign_on}
    assert broken([[shift(0, 8, 16), shift(1, 5, 16)]], {"window": [window]}) == expected


@pytest.mark.parametrize(
    ("changes", "rule"),
    [({}, "min_rest"), ({"roster.min_rest": 0, "window": [{"hours": 24, "most": 480}]}, "window.1")],
)
def test_in_a_rotation_the_rules_hold_from_one_line_into_the_next(changes, rule):
    lines = [[shift(6, 18, 26)], [shift(0, 6, 14)]]
    assert broken(lines, changes) == []
    assert [name for name, _ in broken(lines, changes | {"roster.rotating": True})] == [rule]


def test_in_a_rotation_a_light_week_makes_up_for_a_heavy_one():
    lines, mean = (
        [[shift(day, 8, 16) for day in range(3)], [shift(4, 8, 16)]],
        {"weeks": 4, "most": "14:00", "mean": True},
    )
    assert broken(lines, {"window": [mean]}) == [("window.1", 4 * 7 * 60)]
    assert broken(lines, {"window": [mean], "roster.rotating": True}) == []


def test_lines_that_name_no_type_get_those_that_meet_the_quotas():
    types = [{"name": "full", "max_count": 1}, {"name": "part", "max_days": 1}]
    assert broken([[shift(0, 8, 16)], [shift(1, 8, 16), shift(2, 8, 16)]], {"line_type": types}) == []
