import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from crewsched.rosters.bound import Bound
from tests.conftest import SAMPLE
from tests.feeds import DATE, feed_of, from_a, rules_of
from tests.rules.laws import week_breaches


def roster_of(trips, days, first=DATE, objective="duties-then-cost", time_limit=60, **rules):
    week = crewsched.read_week(feed_of(trips, days=days), first)
    return crewsched.roster(week, rules_of(**rules), objective=objective, time_limit=time_limit)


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
    monkeypatch.setattr("crewsched.rosters.standing.bound_of", lambda *_: Bound(9, "a fault"))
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
    assert len({message for message in said if message.startswith("Solving")}) == 3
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


@pytest.mark.parametrize("seed", range(3))
def test_a_week_off_is_shorter_after_a_duty_far_past_midnight(seed):
    hours = [("2:00", "3:00"), ("54:00", "62:00"), ("35:00", "37:00"), ("4:00", "12:00")]
    feed = feed_of([("A", start, "A", end) for start, end in hours], days=["1000000", *["0000001"] * 3])
    rules = rules_of(roster__rotating=True, roster__weekly_rest=8000)
    assert crewsched.roster(crewsched.read_week(feed, DATE), rules, seed=seed).summary()["duties"] == 4


EARLY_AND_LATE = [("A", "6:00", "A", "9:00"), ("A", "19:00", "A", "22:00")]
LONG_DAYS = {"duty__max_spread": "16:00", "roster__min_rest": "10:00"}


def test_the_bound_names_the_days_whose_rest_sets_it():
    """Nobody who ends at 22:00 can start at 6:00, whatever else is in the duties."""
    result = roster_of(EARLY_AND_LATE * 3, ["1100000"] * 6, objective="duties", **LONG_DAYS)
    assert repr(result) == (
        "6 drivers (proven minimum over all legal duties, with the same duties on days that have the same trips)"
    )
    assert "the rest between Monday and Tuesday" in result.summary()["lower_bound_proof"]


@pytest.mark.parametrize("same_duties", [True, False])
def test_days_share_their_duties_unless_the_rules_say_otherwise(same_duties):
    result = roster_of(EARLY_AND_LATE, ["1110000"] * 2, roster__same_duties=same_duties, **LONG_DAYS)
    assert (result.drivers, result.status) == (2, "optimal")
    assert ("same duties" in repr(result)) == bool(result.summary()["shared_days"]) == same_duties


@pytest.mark.parametrize("time_limit", [0, 60])
def test_a_duty_that_no_line_can_hold_is_cut_shorter(time_limit):
    trips = [("A", "8:00", "A", "12:00"), ("A", "12:00", "A", "16:00")]
    assert roster_of(trips, ["1000000"] * 2, time_limit=time_limit, roster__max_weekly_paid=420).drivers == 2


def test_line_types_that_no_roster_can_meet_name_the_rule_and_the_duties():
    with pytest.raises(InputError, match=r"No roster can .* min_days, in a line with D01 on Monday.* 3 short"):
        roster_of([("A", "8:00", "A", "16:00")], ["1100000"], line_type=[{"name": "full", "min_days": 5}])


def test_the_week_pays_its_guarantee_and_overtime_once():
    """Two days of ten hours earn four hours of daily overtime, and their other 16 pass the week's 15 by one."""
    terms = {"duty__max_spread": 600, "pay__overtime_after": 480, "pay__overtime_rate": 1.5, "pay__hourly_rate": 10}
    result = roster_of([("A", "8:00", "A", "18:00")], ["1100000"], roster__overtime_after="15:00", **terms)
    assert result.grid[["paid_hours", "overtime_hours", "weekly_pay_hours", "wages"]].values.tolist() == [
        [22, 0.5, 22.5, 225]
    ]
    result = roster_of([("A", "8:00", "A", "18:00")], ["1100000"], roster__guarantee="40:00", **terms)
    assert [result.summary()[key] for key in ("weekly_guarantee_minutes", "weekly_pay_minutes")] == [18 * 60, 40 * 60]


@pytest.mark.parametrize(("price", "drivers"), [(0, 2), (600, 2), (660, 1)])
def test_cost_takes_a_driver_more_only_where_that_is_worth_the_price(price, drivers):
    """One driver waits 10:30 between the trips."""
    trips = [("A", "6:00", "A", "7:00"), ("A", "17:30", "A", "18:30")]
    result = roster_of(trips, ["1000000"] * 2, objective="cost", duty__max_spread="13:00", roster__driver_cost=price)
    assert (result.drivers, result.status) == (drivers, "optimal")


def test_a_given_number_of_drivers_leaves_the_least_work_open(tmp_path):
    trips = [("A", "8:00", "A", "16:00"), ("A", "9:00", "A", "11:00")]
    week, rules = crewsched.read_week(feed_of(trips, days=["1111111", "1000000"]), DATE), rules_of(roster__drivers=1)
    result = crewsched.roster(week, rules)
    assert (result.drivers, result.lower_bound, result.status) == (1, 2, "optimal")
    assert sorted(result.open_duties.paid_minutes) == [120, 480, 480]
    assert "1 driver and 3 open duties (to leave none open, at least 2 are needed" in repr(result)
    assert len(pd.read_csv(result.write(tmp_path) / "open_duties.csv")) == 3
    assert "3 duties are left open" in repr(crewsched.check_roster(week, tmp_path, rules))
    assert {each.rule for each in crewsched.check_roster(week, tmp_path).violations} == {"coverage"}


def test_rules_differ_by_day():
    trips = [("A", "8:00", "A", "10:00"), ("A", "14:00", "A", "16:00")]
    result = roster_of(
        trips, ["0000111"] * 2, objective="duties", day=[{"days": "Sunday", "set": "duty.max_spread=6:00"}]
    )
    assert [len(day.duties) for day in result.schedules.values()] == [1, 1, 2]
    assert result.summary()["rules"]["duty"]["max_spread"] == 540


@pytest.fixture(scope="module")
def sample_week():
    return crewsched.read_week(SAMPLE, "2026-03-02")


FIVE_EIGHTS = {"name": "five-eights", "max_daily_paid": "8:30", "same_run": True, "min_share": 0.4}
FOUR_TENS = {"name": "four-tens", "min_days": 4, "max_days": 4, "min_daily_paid": "8:30", "max_count": 3}
RELIEF = {"name": "relief", "max_daily_paid": "8:30"}


def fitted_and_given(week, changes, tmp_path, time_limit=60):
    """A week too large to list, and a function for the roster of its days' own fewest duties."""
    rules, search = crewsched.Rules().changed(changes), {"objective": "duties", "method": "priced"}
    fitted = crewsched.roster(week, rules, time_limit=time_limit, **search)
    assert crewsched.check_roster(week, fitted.write(tmp_path), rules).ok
    days = [crewsched.solve(week.days[date], rules, **search) for date in week.dates[4:]]
    return fitted, lambda: crewsched.roster(week, rules, days=days)


def test_fitting_saves_drivers_where_long_duties_leave_no_rest(sample_week, tmp_path):
    changes = {"duty.max_spread": "16:00", "roster.max_weekly_paid": None, "roster.min_rest": "13:00"}
    fitted, given = fitted_and_given(sample_week, changes, tmp_path)
    assert fitted.lower_bound <= fitted.drivers < given().drivers


def test_the_weeks_lp_proves_more_than_the_trips_hours_do(sample_week, tmp_path):
    changes = {"duty.max_spread": "13:00", "roster.max_weekly_paid": "30:00"}
    fitted, given = fitted_and_given(sample_week, changes, tmp_path, time_limit=20)
    hours = sum((day.trips.end_s - day.trips.start_s).sum() for day in sample_week.days.values()) / 3600
    assert hours / 30 + 1 < fitted.lower_bound <= fitted.drivers < given().drivers
    assert "the limit on weekly paid time" in fitted.summary()["lower_bound_proof"]


def test_duties_are_cut_to_suit_the_line_types(sample_week, tmp_path):
    changes = {"duty.max_spread": "10:30", "line_type": [FIVE_EIGHTS, FOUR_TENS, RELIEF]}
    fitted, given = fitted_and_given(sample_week, changes, tmp_path, time_limit=8)
    assert fitted.summary()["lines_by_type"]["five-eights"] >= 0.4 * fitted.drivers
    with pytest.raises(InputError, match="No roster"):
        given()


def test_three_days_of_japanese_driving_in_48_hours_are_not_given_to_one_driver(shared):
    week = crewsched.read_week(shared / "faults" / "japan-48h-driving" / "feed", "2026-03-02")
    result = crewsched.roster(week, crewsched.Rules.preset("japan"), from_a())
    events = {date: schedule.events for date, schedule in result.schedules.items()}
    assert (result.drivers, result.status, week_breaches("japan", events, result.assignments)) == (2, "optimal", [])


@pytest.mark.parametrize(
    ("trips", "days", "changes", "possible"),
    [
        ([("A", "8:00", "A", "10:00")] * 2, ["1111111", "1111110"], {"roster__max_days_in_a_row": 13}, 2),
        ([("A", "37:00", "A", "38:00"), ("A", "0:30", "A", "1:30")], ["1000000", "0100000"], {}, 1),
    ],
    ids=["thirteen days in a row", "out of order"],
)
def test_a_rotation_that_the_search_would_not_make_is_not_ruled_out(trips, days, changes, possible):
    result = roster_of(trips, days, objective="duties", roster__rotating=True, roster__max_days=7, **changes)
    assert (result.lower_bound, result.status) == (possible, "feasible")


def test_with_no_time_a_rotation_keeps_a_long_window():
    window = [{"weeks": 4, "most": 300}]
    assert (
        roster_of(
            [("A", "8:00", "A", "12:00")], ["1111100"], time_limit=0, roster__rotating=True, window=window
        ).drivers
        >= 20
    )


def test_the_search_ends_where_the_quotas_skip_a_number_of_lines(monkeypatch):
    monkeypatch.setattr("crewsched.rosters.aims.solve_exactly", lambda *_: None)
    halves = [{"name": name, "min_share": 0.5} for name in "ab"]
    trips, window = [("A", "8:00", "A", "12:00")] * 3, [{"hours": 48, "most": 300}]
    assert roster_of(trips, ["1100000"] * 3, time_limit=None, line_type=halves, window=window).drivers == 6


def test_more_drivers_than_the_line_types_can_fill():
    types = [{"name": "full", "min_days": 4}]
    assert roster_of([("A", "8:00", "A", "12:00")], ["1111100"], roster__drivers=2, line_type=types).drivers == 1


def test_a_quota_that_leaves_too_few_lines_is_named():
    with pytest.raises(InputError, match="line_type full: max_count = 1: the week needs at least 2 lines"):
        roster_of([("A", "8:00", "A", "12:00")], ["1111111"], line_type=[{"name": "full", "max_count": 1}])


def test_a_thin_weekday_and_hours_that_are_taken_as_minutes_get_warnings():
    warnings = roster_of([("A", "8:00", "A", "12:00")], ["0111100"], roster__guarantee=40).summary()["warnings"]
    assert [("roster.guarantee is 40 minutes" in each, "Monday 2026-01-05 has 0" in each) for each in warnings] == [
        (True, False),
        (False, True),
    ]
