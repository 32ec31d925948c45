"""Travel times that the user gives, and estimates that cannot be right."""

import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from crewsched.blocking.planning import planned
from crewsched.network import travel
from crewsched.studies.inspection import inspect_feed
from crewsched.studies.sweep import Sweep
from tests.feeds import DATE, TINY, at, day_of, from_a, rules_of, tiny, zipped

STATIONS = tiny(
    stops="stop_id,stop_lat,stop_lon,parent_station\nA,50,8,P\nA2,50,8,P\nB,50.05,8,Q\nB2,50.05,8,Q\nP,50,8,\nQ,50.05,8,\n"
)
VIA_C = ("t1,08:30:00,08:30:00,B,2", "t1,08:28:00,08:28:00,C,2\nt1,08:30:00,08:30:00,B,3")


def times(*rows, **more):
    return pd.DataFrame(rows, columns=["from_stop_id", "to_stop_id", "minutes"]).assign(**more)


def doubts(day, rules=None, **operations):
    return planned(day, rules, from_a(**operations)).warnings


def test_a_stations_row_applies_to_its_stops_unless_they_have_their_own(read):
    given = times(("A", "B", 7), ("P", "Q", 40), ("A2", "Q", 9), ("P", "P", 3))
    found = planned(read(STATIONS), None, from_a(travel_times=given)).travel
    stops = ["A", "A2", "B", "B2"]
    expected = [[0, 3, 7, 40], [3, 0, 9, 9], [15, 15, 0, 0], [15, 15, 0, 0]]
    assert (found.matrix(stops, stops) // 60).tolist() == expected
    assert [[found.seconds(origin, to) // 60 for to in stops] for origin in stops] == expected


@pytest.mark.parametrize(
    "column", ["departure_time", "Time of day", "period", "weekday", "route_id", "both_ways", "use_after"]
)
def test_a_column_that_narrows_a_row_is_refused(read, tmp_path, column):
    given = times(("A", "B", 7), ("A", "B", 9), **{column: ["1", "2"]})
    with pytest.raises(InputError, match="would be ignored"):
        doubts(read(TINY), travel_times=given)
    with pytest.raises(InputError, match="would be ignored"):
        Sweep(None, crewsched.Rules(), {}, from_a(travel_times=given), {}, {"date": [DATE]}, tmp_path)


def test_remarks_and_blank_columns_pass_and_others_are_named(read):
    assert doubts(read(TINY), travel_times=times(("A", "B", 7), note="x", from_stop_name="y", start_time="")) == ()
    assert "uhrzeit is ignored" in doubts(read(TINY), travel_times=times(("A", "B", 7), uhrzeit="7:00"))[0]


def test_the_matrix_is_the_same_in_chunks(monkeypatch):
    day = day_of(("A", "8:00", "B", "9:00"), ("C", "9:00", "B", "10:00"))
    found = planned(day, None, from_a(travel_times=times(("C", "A", 1), ("A", "B", 2)))).travel
    monkeypatch.setattr(travel, "_CELLS_AT_ONCE", 6)
    assert (found.matrix(["A", "B", "C"], ["A", "B", "C"]) // 60).tolist() == [[0, 2, 29], [15, 0, 15], [1, 15, 0]]
    assert planned(day).depots[0].stop_id == "B"


@pytest.mark.parametrize(
    ("position", "words"), [("0.0001,0.0001", "cannot cover"), ("8.0,50.05", "swapped"), ("50.05,-8", "wrong sign")]
)
def test_a_terminal_out_of_reach_is_named(read, tmp_path, position, words):
    files = tiny(stops=("50.05,8.0", position))
    (warning,) = doubts(read(files))
    assert warning.startswith("Terminal B (Mill)") and words in warning
    assert inspect_feed(zipped(tmp_path / "feed.zip", files)).faults == [warning]


def test_the_stops_beside_a_terminal_tell_whether_it_is_the_one_astray(read):
    assert doubts(read(tiny(stops=("50.1,8.0", "8.0,50.1"), stop_times=VIA_C))) == ()
    assert doubts(read(tiny(stops=("50.05,8.0", "50.4,8.0"), stop_times=VIA_C)))[0].startswith("Terminal B")


def test_a_route_far_from_the_rest_is_named(read):
    files = tiny(
        stops=TINY["stops.txt"] + "L,Loop,8.0,50.0,",
        trips=TINY["trips.txt"] + "r,wk,t3,",
        stop_times=TINY["stop_times.txt"] + "t3,10:00:00,,L,1\nt3,10:30:00,,L,2",
    )
    (warning,) = doubts(read(files))
    assert "L (Loop)" in warning and "swapped" in warning


def test_a_depot_far_away_is_named(read):
    (warning,) = doubts(read(TINY), depots=["8.0,50.0"])
    assert "Depot at 8.0,50.0" in warning and "swapped" in warning
    assert doubts(read(TINY), depots=["50.2,8.1"]) == ()


def test_an_empty_run_far_slower_than_the_trip_gets_a_speed_that_fits():
    day = day_of(("A", "8:00", "Far", "9:30"))
    (warning,) = doubts(day)
    assert "290 min" in warning and "travel.speed_kmh=100" in warning
    assert planned(day, rules_of(travel__speed_kmh=100)).travel.seconds("Far", "A") <= 90 * 60
    assert doubts(day, rules_of(travel__speed_kmh=100)) == ()
    assert doubts(day, travel_times=times(("A", "Far", 80), ("Far", "A", 80))) == ()


@pytest.mark.filterwarnings("error")
def test_a_feed_without_positions_raises_no_further_doubt(read):
    day = read(tiny(stops="stop_id,stop_lat,stop_lon\nA,,\nB,,\n"))
    assert doubts(day) == day.warnings


@pytest.mark.parametrize("name", ["caltrain", "cairns", "jp-donan", "kart", "region-nord", "ttd-tahoe"])
def test_sound_real_feeds_raise_no_doubt(shared, name):
    day = crewsched.read_day(shared / "feeds" / f"{name}.zip", route_types="all")
    assert planned(day).warnings == day.warnings


def test_minutes_that_may_be_thousands_and_an_empty_table_get_a_warning(read):
    day = read(TINY)
    assert "'1,200' is read as 1.2 minutes" in doubts(day, travel_times=times(("A", "B", "1,200")))[0]
    assert doubts(day, travel_times=times(("A", "B", "1,200"), ("B", "A", "7,5"), ("A", "C", "７．５"))) == ()
    assert "no rows" in doubts(day, travel_times=times())[0]


def bands(*rows):
    return pd.DataFrame(rows, columns=["from_stop_id", "to_stop_id", "start_time", "end_time", "minutes"])


def test_a_band_comes_before_the_row_for_the_whole_day_and_may_pass_midnight(read):
    given = bands(
        ("A", "B", "", "", 10),
        ("A", "B", "7:00", "8:59", 20),
        ("A", "B", "9:00", "10:00", 30),
        ("A", "B", "22:00", "2:00", 5),
        ("A", "C", "0:00", "7:00", 1),
        ("A", "C", "19:00", "23:59", 2),
        ("B", "A", "4:00", "24:00", 7),
        ("B", "A", "24:00", "29:00", 8),
    )
    found = planned(read(TINY), None, from_a(travel_times=given)).travel
    moments = ["1:00", "6:59", "7:00", "8:59:30", "9:00", "10:00", "25:59", "26:00", "31:00"]
    assert [found.at(at(moment)).seconds("A", "B") // 60 for moment in moments] == [5, 10, 20, 20, 30, 10, 5, 10, 20]
    assert [found.at(at(moment)).seconds("A", "C") // 60 for moment in ("23:59", "24:00")] == [2, 1]
    assert [found.at(at(moment)).seconds("B", "A") // 60 for moment in ("3:00", "4:30", "28:30")] == [8, 7, 8]


@pytest.mark.parametrize("vehicles", ["driver", "optimise"])
def test_a_move_has_the_time_of_its_band(vehicles, tmp_path):
    day = day_of(("B", "8:00", "C", "8:30"), ("B", "9:00", "C", "9:30"), ("B", "10:00", "C", "10:30"))
    given = bands(("C", "B", "9:00", "", 31), ("A", "B", "8:00", "9:00", 40), ("C", "A", "10:30", "11:00", 3))
    operations = from_a(travel_times=given, vehicles=vehicles)
    schedule = crewsched.solve(day, None, operations)
    moves = schedule.blocks.query("kind != 'trip'")
    lengths = (moves.end_time - moves.start_time).dt.total_seconds() / 60
    assert list(zip(moves.kind, lengths, strict=True)) == [
        *[("pull_out", 40), ("deadhead", 15), ("pull_in", 29)],
        *[("pull_out", 15), ("pull_in", 3)],
    ]
    out = schedule.write(tmp_path)
    assert crewsched.check(day, out / "tods" / "run_events.txt", None, operations).ok
    slower = from_a(travel_times=given.assign(minutes=[31, 41, 3]), vehicles=vehicles)
    assert not crewsched.check(day, schedule, None, slower).ok


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("A", "B", "7:00", "9:00", 1), ("A", "B", "8:00", "", 2)], "lines 2 and 3.*both hold at 08:00"),
        ([("A", "B", "7:00", "7:00", 1)], "leave both blank"),
        ([("A", "B", "peak", "", 1)], "line 2: start_time 'peak' cannot be read"),
    ],
)
def test_bands_that_are_unclear_are_refused(read, rows, words):
    with pytest.raises(InputError, match=words):
        doubts(read(TINY), travel_times=bands(*rows))


def test_a_depot_can_be_called_by_its_name(read):
    rules = rules_of(depot=[{"at": "50.2, 8", "name": "North"}])
    given = times(("north", "A", 1), ("South\u00a0yard", "A", 2), ("Quay", "A", 3), ("A", "50.2, 8", 4))
    found = planned(read(TINY), rules, from_a(depots=["North", "South yard=49.9,8", "C"], travel_times=given))
    assert [found.travel.seconds(depot.stop_id, "A") // 60 for depot in found.depots] == [1, 2, 3]
    assert (found.travel.seconds("A", "depot-1"), found.stop_names["depot-2"]) == (240, "South yard")
    with pytest.raises(InputError, match=r"no such depot.*North"):
        planned(read(TINY), rules, crewsched.Operations(travel_times=times(("Nort", "A", 1))))
