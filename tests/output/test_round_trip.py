"""Whatever we write passes `check`, and can be kept."""

import tempfile
import warnings
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import crewsched
from crewsched import Operations
from tests import oracle
from tests.feeds import DATE, day_of, feed_of, from_a, rules_of, zipped
from tests.output.test_files import assert_valid_tods
from tests.random_days import OF_BLOCKS

AWKWARD_IDS = ["=x", "'=x", "''=x", "007", "7", "1e5", "-a", "-5", "@b", 'a,"b', "前橋", "NA", "bus-1", "t@060000"]
STOP_IDS = {"B": "=B", "C": "'=B"}


def saved(feed, path):
    feed.agency = feed.agency.assign(agency_id="x")
    feed.routes = feed.routes.assign(agency_id="x")
    tables = {name: table for name, table in vars(feed).items() if table is not None}
    return zipped(path, {f"{name}.txt": table.to_csv(index=False) for name, table in tables.items()})


@st.composite
def early_feeds(draw):
    """Trips from midnight on, many of them at the same times, so that only their ids tell them apart."""
    trips = []
    for _ in range(draw(st.integers(1, 6))):
        start, length = draw(st.sampled_from([0, 300, 1200, 3600, 7200, 10_800])), draw(st.sampled_from([600, 3000]))
        origin, middle, destination = (draw(st.sampled_from(["A", "A2", "B", "C"])) for _ in range(3))
        trips.append((origin, start, middle, start + length // 2, destination, start + length))
    feed = feed_of(
        trips,
        blocks=[draw(st.sampled_from(["", "=x", "'=x", "bus-1"])) for _ in trips],
        days=[draw(st.sampled_from(["1111100", "1000010"])) for _ in trips],
    )
    names = dict(zip(feed.trips.trip_id, draw(st.permutations(AWKWARD_IDS)), strict=False))
    feed.trips["trip_id"] = feed.trips.trip_id.map(names)
    feed.stop_times["trip_id"] = feed.stop_times.trip_id.map(names)
    for table in (feed.stops, feed.stop_times):
        table["stop_id"] = table.stop_id.replace(STOP_IDS)
    if draw(st.booleans()):
        band = {"trip_id": [names["t0"]], "start_time": "00:05:00", "end_time": "00:15:00", "headway_secs": 300}
        feed.frequencies = pd.DataFrame(band)
    return feed


@st.composite
def early_rules(draw):
    keys = [key for key in OF_BLOCKS if key not in ("relief.places", "relief.mid_trip")] + [
        "break",
        "duty.max_work",
        "duty.min_spread",
    ]
    places = draw(st.sampled_from([None, ["=B"], ["=B", "'=B"]]))
    depots = draw(st.sampled_from([["A"], ["50.02,8.0"], ["A", "50.08,8.0"]]))
    return draw(oracle.rules(keys)).changed({"relief.places": places, "depot": [{"at": at} for at in depots]})


@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
@settings(max_examples=settings().max_examples // 5, phases=[Phase.generate])
@given(feed=early_feeds(), rules=early_rules())
def test_all_that_a_random_day_writes_passes_check(vehicles, feed, rules):
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Other trips in the feed")
        path, operations = saved(feed, Path(scratch, "feed.zip")), Operations(vehicles=vehicles)
        day = crewsched.read_day(path, DATE)
        schedule = crewsched.solve(day, rules, operations, objective="duties", threads=1)
        out = schedule.write(Path(scratch, "out"), feed=path)
        assert_valid_tods(out / "tods", path)
        for events, weights in (
            (schedule, schedule.trip_weights),
            (out, out / "trip_weights.csv"),
            (out / "tods", None),
        ):
            assert crewsched.check(day, events, rules, operations, weights=weights).violations == ()
        for events in (schedule.events, out, out / "tods"):
            again = crewsched.solve(day, rules, operations, objective="duties", threads=1, keep=events)
            assert again.duties.equals(schedule.duties)


@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
@settings(max_examples=settings().max_examples // 15, phases=[Phase.generate])
@given(feed=early_feeds(), rules=early_rules())
def test_all_that_a_random_week_writes_passes_check(vehicles, feed, rules):
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Other trips in the feed")
        path, operations = saved(feed, Path(scratch, "feed.zip")), Operations(vehicles=vehicles)
        week = crewsched.read_week(path, DATE)
        result = crewsched.roster(week, rules, operations, objective="duties", threads=1)
        out = result.write(Path(scratch, "out"))
        assert_valid_tods(out / "tods", path)
        assert crewsched.check_roster(week, out, rules, operations).violations == ()
        for day in week.days.values():
            assert crewsched.check(day, out / "tods", rules, operations).violations == ()


def test_a_sign_on_before_midnight_comes_back_from_every_form(tmp_path):
    day, rules = day_of(("B", "0:05", "A", "1:00")), rules_of(duty__sign_on=10)
    schedule = crewsched.solve(day, rules, from_a())
    schedule.events.to_csv(tmp_path / "by_pandas.csv")
    tods = schedule.write(tmp_path / "out") / "tods"
    for events in (schedule.events, tmp_path / "by_pandas.csv", tods):
        assert crewsched.solve(day, rules, from_a(), keep=events).duties.sign_on[0] == pd.Timedelta(minutes=-20)
    findings = crewsched.check(day, tods, rules.changed({"duty.max_spread": 79}), from_a())
    assert [(each.rule, each.amount) for each in findings.violations] == [("max_spread", 1)]
    assert "before 00:00:00" in findings.warnings[0]


def test_a_days_files_in_a_week_are_checked_from_the_weeks_default_depot(tmp_path):
    trips = [("A", "8:00", "A", "9:00"), ("A", "9:00", "A", "10:00"), ("C", "8:00", "C", "9:00")]
    week = crewsched.read_week(feed_of(trips, days=["1111100", "1111100", "0000010"]), DATE)
    crewsched.roster(week).write(tmp_path)
    saturday = week.days[week.dates[5]]
    for events in ("tods", "2026-01-10", "2026-01-10/tods"):
        assert crewsched.check(saturday, tmp_path / events).violations == ()


def test_a_stop_in_mid_trip_is_not_taken_for_a_like_named_terminal(tmp_path):
    feed = feed_of([("A", "8:00", "B", "8:30", "C", "9:00")])
    for table in (feed.stops, feed.stop_times):
        table["stop_id"] = table.stop_id.replace(STOP_IDS)
    problem = rules_of(relief__places=["=B"]), Operations(depots=["'=B"], vehicles="optimise")
    day = crewsched.read_day(feed, DATE)
    out = crewsched.solve(day, *problem).write(tmp_path)
    assert [crewsched.check(day, events, *problem).violations for events in (out, out / "tods")] == [(), ()]


def test_a_week_with_a_day_without_duties_passes_check(tmp_path):
    feed = feed_of([("A", "8:00", "A", "9:00"), ("A", "8:00", "A", "20:00")], days=["1111100", "0000010"])
    week = crewsched.read_week(feed, DATE)
    crewsched.roster(week).write(tmp_path)
    assert crewsched.check(week.days[week.dates[5]], tmp_path / "tods").violations == ()
