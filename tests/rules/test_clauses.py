"""Clauses of real agreements, on days that can be worked out by hand."""

import pandas as pd
import pytest

import crewsched
from crewsched import InputError, Rules
from crewsched.blocking.planning import planned
from crewsched.core.clock import hm
from crewsched.rules.sources import preset_names
from tests.feeds import day_of, from_a

PEAKS = day_of(("B", "6:00", "B", "9:00"), ("B", "14:00", "B", "17:00"), blocks=["x", "y"])
SIGNED = """
duty = { max_spread = "13:00", sign_on = 6, sign_off = 2 }
split = { min_gap = 90, signs_off = true, cost = 20 }
pay = { hourly_rate = 60, duty_cost = 100, empty_running_weight = 0 }
relief.change_cost = 0
cost.currency = "EUR"
"""


def solved(day, text, **operations):
    return crewsched.solve(day, Rules.from_toml(text), from_a(**operations))


def rows_of(schedule):
    return [(row.kind, hm(row.start_time.total_seconds())) for row in schedule.events.itertuples()]


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
@pytest.mark.parametrize("saved", ["duty_events.csv", "tods"])
def test_a_signed_split_is_paid_in_money_and_checks_from_its_files(tmp_path, vehicles, saved):
    schedule = solved(PEAKS, SIGNED, vehicles=vehicles)
    assert [row for row in rows_of(schedule) if row[0].startswith("sign")] == [
        ("sign_on", "05:39"),
        ("sign_off", "09:15"),
        ("sign_on", "13:39"),
        ("sign_off", "17:15"),
    ]
    assert (schedule.cost, schedule.summary()["currency"]) == (2 * 218 + 100 + 20, "EUR")
    schedule.write(tmp_path)
    assert crewsched.check(PEAKS, tmp_path / saved, Rules.from_toml(SIGNED), from_a(vehicles=vehicles)).ok
    assert "556.00 EUR" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_gap_is_paid_in_steps_and_night_hours_earn_a_premium():
    text = """
    duty.max_spread = "13:00"
    split = { threshold = 59, paid_steps = [[60, 1], [120, 0]], paid_share = 0.5 }
    premium = [{ start_time = "22:00", end_time = "7:00", rate = 0.2 }]
    pay.empty_running_weight = 0
    """
    schedule = solved(PEAKS, text)
    paid = 2 * 195 + 60 + 180 / 2
    assert (schedule.duties.paid_minutes.sum(), schedule.cost) == (paid, pytest.approx(paid + 0.2 * 75))


def test_the_first_type_that_fits_is_the_dutys_even_where_it_is_dearer():
    types = 'duty_type = [{ name = "early", latest_sign_off = "12:00", duty_cost = 50 }, { name = "other" }]\n'
    free, ordered = (solved(PEAKS, types + more).duties.duty_type for more in ("", "duty.types_in_order = true"))
    assert (list(free), list(ordered)) == (["other", "other"], ["early", "other"])


def test_the_walk_to_the_canteen_is_no_break():
    day = day_of(("A", "6:00", "A", "9:00"), ("A", "9:33", "A", "12:00"))
    meal = 'meal = [{ over = "5:00", lasts = 30 }]\nplace = [{ name = "A", break_loss = %d }]'
    assert [len(solved(day, meal % loss).duties) for loss in (3, 4)] == [1, 2]


def test_a_driver_goes_by_the_listed_ways_and_a_bus_by_its_own():
    day = day_of(("A", "6:00", "B", "12:00"), ("B", "12:00", "A", "18:00"), blocks=["x", "x"])
    walks = pd.DataFrame([("A", "B", 50), ("B", "A", 40)], columns=["from_stop_id", "to_stop_id", "minutes"])
    only = "travel.driver_only_listed = true"
    assert sorted(solved(day, only, vehicles="feed", driver_times=walks).duties.spread_minutes) == [400, 410]
    assert list(solved(day, only, vehicles="feed", driver_times=walks[:1]).unscheduled.trip_id) == ["t0"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'meal = [{ lasts = 30, types = ["lat"] }]\nduty_type = [{ name = "late" }]',
            "meal.1.types.*Did you mean late",
        ),
        ('meal = [{ lasts = 60, earliest_start = "23:30", latest_end = "1:00" }]', "count on from 24:00"),
        ("meal = [{ lasts = 30, not_in_first = 300, not_in_last = 300 }]", "meal.1 does not fit in any duty"),
        ("break_total = [{ over = 300, total = 20, longest = 30 }]", "longest is above total"),
        ("unpaid_breaks.most = 60", "set pay.paid_breaks = false"),
        ("split.signs_off = true", "signs_off needs threshold or min_gap"),
        ('split = { min_gap = 90, places = ["A"] }', "add signs_off = true"),
        ("split = { threshold = 59, paid_steps = [[90, 1], [60, 0]] }", "paid_steps must rise"),
        ('quota = [{ over = "8:30" }]', "add max_share"),
        ('cost.currency = "EUR"', "needs pay.hourly_rate"),
        ("pay.guarantee = 480\nduty.max_paid = 400", "guarantee above its max_paid"),
        ('duty.types_in_order = true\nduty_type = [{ name = "any" }, { name = "night" }]', "'night'.*move it up"),
        ('place = [{ name = "Centre" }]', "no stop 'Centre' in the feed. Give its stops"),
        ('place = [{ name = "A", breaks = false, break_loss = 5 }]', "allows no breaks"),
        ('duty.ends = "anywhere"', "needs blocks"),
        (
            "duty = { types_in_order = true, max_paid = 400 }\n"
            'duty_type = [{ name = "early", latest_sign_on = "9:00" }, { name = "other", paid_breaks = false }]',
            "paid time cannot tell which",
        ),
        ("mean.max_paid = 400\npay.guarantee = 480", "below the guarantee"),
        ("meal = [{ lasts = 30, length = 30 }]", "own length is lasts"),
        ("quota = [{ over = 500, max_share = 15 }]", "like 0.15"),
        ('mean.max_paid = "2:00"', "mean.max_paid = 2:00"),
    ],
)
def test_a_wrong_clause_is_refused_with_its_key_and_the_mend(text, message):
    with pytest.raises(InputError, match=message):
        solved(PEAKS, text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('premium = [{ start_time = "22:00", end_time = "6:00", rate = 1.25 }]', "write 0.25"),
        ("meal = [{ lasts = 30, earliest_start = 1100 }]", 'or 18:20. Did you mean "11:00"?'),
        ("meal = [{ lasts = 30, over = 6 }]", 'meal.1.over is 6 minutes. For hours, write "06:00"'),
        ('duty_type = [{ name = "late", latest_sign_off = "1:30" }]', "count on from 24:00"),
        ('place = [{ name = "B", relief_time = 3 }]', "only --vehicles feed or optimise"),
    ],
)
def test_a_likely_slip_gets_a_warning(text, warning):
    [found] = planned(PEAKS, Rules.from_toml(text), from_a()).warnings
    assert warning in found


@pytest.mark.parametrize("name", preset_names())
def test_no_preset_gets_one(name):
    assert planned(day_of(("A", "7:00", "B", "7:30")), Rules.preset(name), from_a()).warnings == ()


def test_check_names_the_table_that_a_schedule_was_made_with(tmp_path):
    solved(PEAKS, "", blocks=pd.DataFrame({"trip_id": ["t0", "t1"], "block_id": "z"})).write(tmp_path)
    assert "--blocks FILE" in str(crewsched.check(PEAKS, tmp_path, None, from_a(vehicles="feed")))
