"""Empty runs that are estimated from the timetable, and the table of the times in use."""

import pandas as pd
import pytest

import crewsched
from benchmarks import travel as benchmark
from crewsched.blocking.planning import planned
from crewsched.cli import main
from crewsched.network.travel import NO_WAY
from tests.conftest import SAMPLE
from tests.feeds import DATE, day_of, feed_of, from_a, rules_of, tiny

FROM_THE_FEED = rules_of(travel__estimate="feed")


def minutes(day, *pairs, **operations):
    travel = planned(day, FROM_THE_FEED, from_a(**operations)).travel
    return [travel.seconds(*pair) // 60 for pair in pairs]


def test_a_slow_timetable_gives_slow_empty_runs():
    """From A to B, and from B to C, are 5.56 km each."""
    for length, expected in ((20, 3 + 2 * (0.6 * 20 + 5.56)), (40, 3 + 2 * (0.6 * 40 + 5.56))):
        day = day_of(("A", "8:00", "B", f"8:{length}"), ("B", "9:00", "C", f"9:{length}"))
        assert minutes(day, ("A", "C"), ("A", "A2")) == [int(expected) + 1, 0]


def test_no_empty_run_is_slower_than_a_trip_either_way_but_a_slip_is_passed_over():
    day = day_of(
        *(("A", f"{hour}:00", "Far", f"{hour + 1}:{hour + 10}") for hour in (8, 9)), ("A", "7:00", "Far", "7:02")
    )
    assert max(minutes(day, ("A", "Far"), ("Far", "A"))) <= 78
    assert min(minutes(day, ("A", "Far"), ("Far", "A"))) > 45


def test_a_depot_off_the_routes_is_reached_at_the_pace_of_the_streets_near_it():
    day = day_of(("A", "8:00", "B", "8:30"))
    near, far = minutes(day, ("depot-1", "A"), ("depot-2", "A"), depots=["50,8.02", "50,8.06"])
    assert (near, far) == (11, 27)


def test_a_stop_without_a_position_is_reached_only_by_its_trips(read):
    via_c = ("t1,08:30:00,08:30:00,B,2", "t1,08:20:00,08:20:00,C,2\nt1,08:30:00,08:30:00,B,3")
    day = read(tiny(stops=("50.05,8.0", ","), stop_times=via_c))
    assert minutes(day, ("A", "B"), ("C", "B")) == [30, NO_WAY // 60]


def test_with_no_running_times_the_distance_serves(read):
    workday = planned(read(tiny(stops=("50.05,8.0", ","))), FROM_THE_FEED, from_a())
    assert "speed_kmh" in workday.warnings[-1]
    assert workday.travel.seconds("A", "C") == 29 * 60


def test_a_bus_does_not_run_empty_along_a_railway():
    trips = [("A", "8:00", "B", "8:30"), ("B", "9:00", "C", "9:30"), ("A2", "8:00", "C", "8:05")]
    feed = feed_of(trips, routes=list("rrs"))
    feed.routes["route_type"] = [3, 2]
    both, by_road = crewsched.read_day(feed, DATE, route_types="all"), day_of(*trips[:2])
    assert minutes(both, ("A", "C")) == minutes(by_road, ("A", "C")) > [40]


@pytest.mark.parametrize(("name", "most"), [("manhattan", 4), ("staten-island", 5)])
def test_the_mtas_moves(shared, name, most):
    errors = benchmark.errors(shared / "benchmarks" / "mta", name, "feed")
    assert errors.abs().mean() <= most
    assert (errors < -5).mean() <= 0.1


def test_the_written_times_read_back_the_same_and_the_most_used_come_first(tmp_path, capsys):
    given, out = tmp_path / "given.csv", tmp_path / "times.csv"
    rows = "Eldermouth Garage,hub1,,,9\ngarage,hub1,7:00,9:00,14\ns1-5,garage,,8:00,2\ns2-5,garage,22:00,9:00,3"
    given.write_text(f"from_stop_id,to_stop_id,start_time,end_time,minutes\n{rows}\n")
    command = ["travel", SAMPLE, "--depot", "garage", "--set", "travel.estimate=feed", "--time-limit", 0]
    for status in (0, 2):  # The second would overwrite the first.
        with pytest.raises(SystemExit) as stopped:
            main([*map(str, command), "--travel-times", str(given), "--out", str(out)])
        assert stopped.value.code == status, capsys.readouterr()
    table, day = pd.read_csv(out), crewsched.read_day(SAMPLE)
    marked = table[table.check.notna()]
    assert marked.index.tolist() == list(range(len(marked))) != []
    assert (marked.source == "estimate").all() and (marked.minutes * marked.uses).is_monotonic_decreasing
    before = planned(day, FROM_THE_FEED, crewsched.Operations(depots=["garage"], travel_times=given))
    after = planned(day, rules_of(travel__only_listed=True), crewsched.Operations(depots=["garage"], travel_times=out))
    stops = sorted(set(table.from_stop_id))
    for moment in {*day.trips.start_s, *day.trips.end_s}:
        assert (before.travel.at(moment).matrix(stops, stops) == after.travel.at(moment).matrix(stops, stops)).all()
    assert after.warnings == ()
