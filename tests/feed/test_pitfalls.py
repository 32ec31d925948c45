"""Twenty-eight faults that real feeds have caused in other readers, each with its right value."""

import datetime as dt

import pytest

import crewsched
from crewsched import InputError
from crewsched.schedule.shifts import day_starts
from tests.feeds import TINY, TINY_TRIPS, from_a, reasons, tiny, trips_of, warned, zipped

FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"
EXCEPTIONS = "service_id,date,exception_type\n"


def test_01_a_subfolder_is_accepted_and_two_feeds_are_not(read):
    nested = {f"gtfs/{name}": text for name, text in TINY.items()}
    assert trips_of(read(nested | {f"__MACOSX/gtfs/._{name}": b"\0\5" for name in TINY})) == TINY_TRIPS
    with pytest.raises(InputError, match="several feeds"):
        read(TINY | nested)


def test_02_byte_order_mark(read):
    assert trips_of(read({name: "\ufeff" + text for name, text in TINY.items()})) == TINY_TRIPS


def test_03_encodings_differ_from_file_to_file(read):
    files = tiny(stops=("Market", "Estación"), routes=("r,1", "r,前橋線"))
    day = read(
        files | {"stops.txt": files["stops.txt"].encode("latin-1"), "routes.txt": files["routes.txt"].encode("cp932")}
    )
    assert (day.stop_names["A"], day.route_names["r"]) == ("Estación", "前橋線")
    assert warned(day, "cp1252")
    assert warned(day, "cp932")


def test_04_spaces_after_commas(read):
    assert trips_of(read({name: text.replace(",", ", ") for name, text in TINY.items()})) == TINY_TRIPS


def test_05_a_service_id_padded_in_the_calendar_alone(read):
    assert trips_of(read(tiny(calendar=("wk,", "wk  ,")))) == TINY_TRIPS


@pytest.mark.parametrize("name", ["NA", "None", "007", "1e5", "null", "nan"])
def test_06_any_text_is_an_id(read, name):
    day = read(tiny(stops=("A,Market", f"{name},Market"), stop_times=(",A,", f",{name},"), trips=("t1,", f"t1,{name}")))
    assert (day.trips.from_stop_id[0], day.trips.block_id[0]) == (name, name)


def test_07_leading_zeros_make_another_id(read):
    day = read(tiny(stops=("C,Quay", "007,Quay"), stop_times=("A,1", "7,1")))
    assert reasons(day) == {"t1": "its first stop '7' is not in stops.txt"}
    assert warned(day, "stop_times.txt has '7' where stops.txt has '007'")


def test_08_exceptions_alone_are_a_calendar_and_the_end_date_counts(read):
    assert trips_of(read(tiny(calendar=None, calendar_dates=EXCEPTIONS + "wk,20260105,1"))) == TINY_TRIPS
    assert trips_of(read(TINY, "2026-01-30")) == TINY_TRIPS


def test_09_services_without_trips_do_not_choose_the_date(read):
    assert read(tiny(calendar=TINY["calendar.txt"] + "idle,1,1,1,1,1,1,1,20250101,20251231"), None).date == dt.date(
        2026, 1, 5
    )


def test_10_a_padded_time_with_one_digit_for_the_hour(read):
    assert trips_of(read(tiny(stop_times=(",0", ", ")))) == TINY_TRIPS


def test_11_hours_and_minutes_alone(read):
    day = read(tiny(stop_times=(":00,", ",")))
    assert trips_of(day) == TINY_TRIPS
    assert warned(day, "hours and minutes")


def test_12_hours_past_24_stay_on_the_day(read):
    assert trips_of(read(tiny(stop_times=("09:", "101:"))))[1] == ("t2", "B", "101:00:00", "A", "101:30:00")


def test_13_a_clock_that_wraps_within_a_trip(read):
    day = read(tiny(stop_times=TINY["stop_times.txt"].replace("09:00", "23:50").replace("09:30", "00:30")))
    assert trips_of(day)[1] == ("t2", "B", "23:50:00", "A", "24:30:00")
    assert warned(day, "wraps past midnight")


def test_14_blank_times_in_mid_trip_give_no_relief(read):
    day = read(tiny(stop_times=("t1,08:30:00,08:30:00,B,2", "t1,,,C,2\nt1,08:30:00,08:30:00,B,3")))
    assert trips_of(day) == TINY_TRIPS
    graph = crewsched.connection_graph(
        day, crewsched.Rules().changed({"relief.places": ["C"]}), from_a(vehicles="optimise")
    )
    assert len(graph) == 2


def test_15_one_blank_time_at_an_end_takes_the_other(read):
    assert trips_of(read(tiny(stop_times=("08:00:00,08:00:00", "08:00:00,")))) == TINY_TRIPS
    assert trips_of(read(tiny(stop_times=("08:30:00,08:30:00", ",08:30:00")))) == TINY_TRIPS
    assert trips_of(read(tiny(stop_times=("08:30:00,08:30:00", "08:30:00,08:55:00")))) == TINY_TRIPS
    assert reasons(read(tiny(stop_times=("08:30:00,08:30:00", ",")))) == {"t1": "it has no time at its last stop"}


def test_16_rows_are_ordered_by_whole_numbers(read):
    header, *rows = TINY["stop_times.txt"].replace(",1\n", ",9\n").replace(",2\n", ",10\n").splitlines()
    assert trips_of(read(tiny(stop_times="\n".join([header, *reversed(rows)])))) == TINY_TRIPS


def test_17_a_repeated_sequence_is_reported(read):
    day = read(tiny(stop_times=("B,2", "B,1")))
    assert trips_of(day) == TINY_TRIPS
    assert warned(day, "line 3: a stop_sequence repeats")


def test_18_frequencies_replace_their_template(read):
    day = read(tiny(frequencies=FREQUENCIES + "t1,06:00:00,06:50:00,1800,1"))
    assert trips_of(day) == [
        ("t1", "A", "06:00:00", "B", "06:30:00"),
        ("t1", "A", "06:30:00", "B", "07:00:00"),
        TINY_TRIPS[1],
    ]


def test_19_no_departure_at_the_end_time(read):
    assert len(read(tiny(frequencies=FREQUENCIES + "t1,06:00:00,07:00:00,1800,1")).trips) == 3
    assert "no departure" in reasons(read(tiny(frequencies=FREQUENCIES + "t1,06:00:00,06:00:00,1800,1")))["t1"]


def test_20_blank_exact_times_and_absurd_headways(read):
    day = read(tiny(frequencies=FREQUENCIES + "t1,06:00:00,06:01:10,7,\nt2,06:00:00,20:00:00,86400000,"))
    assert day.trips.trip_id.value_counts().to_dict() == {"t1": 10, "t2": 1}
    assert warned(day, "headway of 7 s")


def test_21_a_block_is_an_id_on_one_day(read):
    files = tiny(
        trips="route_id,service_id,trip_id,block_id\nr,wk,t1,b\nr,sun,t2,b\n",
        stop_times=("09:", "08:"),
        calendar_dates=EXCEPTIONS + "sun,20260111,1",
    )
    schedule = crewsched.solve(read(files), None, from_a(vehicles="feed"))
    assert (set(schedule.blocks.block_id), schedule.summary()["warnings"]) == ({"b"}, [])


def test_22_a_flex_trip_is_skipped_and_counted(read):
    calls = (
        TINY["stop_times.txt"].replace("sequence", "sequence,start_pickup_drop_off_window")
        + "f,,,,1,08:00:00\nf,,,,2,08:00:00"
    )
    day = read(tiny(stop_times=calls, trips=TINY["trips.txt"] + "r,wk,f,"))
    assert trips_of(day) == TINY_TRIPS
    assert "Flex" in reasons(day)["f"]


@pytest.mark.parametrize(("mode", "trips"), [(700, 2), (715, 2), (200, 2), (800, 2), (11, 2), (2, 1), (1501, 1)])
def test_23_extended_route_types(read, mode, trips):
    files = tiny(routes=TINY["routes.txt"] + f"x,X,{mode}", trips=("r,wk,t2", "x,wk,t2"))
    assert len(read(files).trips) == trips
    assert len(read(files, route_types="all").trips) == 2


def test_24_trips_with_too_few_stop_times_and_stop_times_with_no_trip(read):
    calls = TINY["stop_times.txt"] + "one,10:00:00,10:00:00,A,1\nghost,10:00:00,10:00:00,A,1"
    assert reasons(read(tiny(stop_times=calls, trips=TINY["trips.txt"] + "r,wk,none,\nr,wk,one,"))) == {
        "ghost": "it has stop times but is not in trips.txt",
        "none": "it has no stop times",
        "one": "it has only one stop time",
    }


def test_25_trips_of_zero_length_make_no_cycle(read):
    calls = TINY["stop_times.txt"].replace("09:", "08:").replace(":30:", ":00:").replace(",B,", ",A,")
    graph = crewsched.connection_graph(read(tiny(stop_times=calls)))
    assert list(crewsched.list_duties(graph)) == [(0,), (0, 1), (1,)]


def test_26_short_rows(read):
    assert trips_of(read({name: text.replace(",\n", "\n") for name, text in TINY.items()})) == TINY_TRIPS


def test_27_no_travel_time_is_invented_for_a_stop_at_0_0(read):
    day = read(tiny(stops=("50.05,8.0", "0,0"), stop_times=("09:", "19:")))
    assert warned(day, "B (Mill) has no position")
    lost = crewsched.solve(day, None, from_a()).unscheduled
    assert lost.reason.str.contains("no travel time is known").tolist() == [True, True]
    assert read(tiny(stops=("50.05,8.0,", "0,0,C"))).stops.stop_lat["B"] == 50.1


def test_28_the_day_on_which_the_clocks_go_forward_starts_an_hour_early(tmp_path):
    week = crewsched.read_week(zipped(tmp_path / "feed.zip", tiny(calendar=("20260130", "20261231"))), "2026-03-27")
    assert [start // 3600 for start in day_starts(week, [])] == [0, 24, 47, 71, 95, 119, 143, 167]
