"""Faults that must be told to the user, and faults that must not stand in the way."""

import datetime as dt
import sys
import zipfile
import zlib

import pytest

import crewsched
from crewsched import InputError
from crewsched.blocking.planning import planned
from crewsched.core.clock import hm
from crewsched.feed import frequencies
from crewsched.studies.inspection import inspect_feed
from tests.feeds import DATE, TINY, TINY_TRIPS, day_of, feed_of, reasons, tiny, trips_of, warned, zipped

BANDS = "trip_id,start_time,end_time,headway_secs\n"
EXCEPTIONS = "service_id,date,exception_type\n"
OUT, BACK = ("A", "8:00", "B", "8:30"), ("B", "9:00", "A", "9:30")
WITH_A_FERRY = {"routes": TINY["routes.txt"] + "f,F,4", "trips": ("r,wk,t2", "f,boat,t2")}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stops": ("A,", "7.0,"), "stop_times": (",A,", ",7,")}, "stop_times.txt has '7' where stops.txt has '7.0'"),
        ({"trips": (",t", ",T")}, "trips.txt has 'T1' where stop_times.txt has 't1'"),
        ({"trips": ("wk", "WK")}, "trips.txt has 'WK' where the calendar has 'wk'"),
        ({"stop_times": (":00,", "h,")}, "2 in all.* no time at its first stop"),
    ],
)
def test_a_day_or_a_week_with_no_trip_left_is_refused_with_the_cause(tmp_path, changes, cause):
    path = zipped(tmp_path / "feed.zip", tiny(**changes))
    for reader, date in ((crewsched.read_day, None), (crewsched.read_day, DATE), (crewsched.read_week, DATE)):
        with pytest.raises(InputError, match=cause):
            reader(path, date)


def test_inspect_shows_a_feed_with_no_trip_left(tmp_path):
    faults = inspect_feed(zipped(tmp_path / "feed.zip", tiny(stop_times=(",A,", ",a,")))).faults
    assert "has 'a' where stops.txt has 'A'" in faults[-1]


def test_a_week_keeps_a_day_with_no_trip_left():
    week = crewsched.read_week(feed_of([OUT, ("A", "8:00")], days=["1111100", "0000001"]), DATE)
    sunday = week.days[dt.date(2026, 1, 11)]
    assert (len(week.days), len(sunday.trips), list(reasons(sunday))) == (6, 0, ["t1"])
    assert warned(sunday, "on 2026-01-11 is skipped (1 in all), so none is left")
    assert planned(sunday).warnings == sunday.warnings


def test_only_many_skipped_trips_get_a_warning():
    sound = [("A", 60 * minute, "B", 60 * minute + 1800) for minute in range(300, 340)]
    assert day_of(*sound, ("A", "8:00")).warnings == ()
    assert warned(day_of(*sound, *[("A", "8:00")] * 3), "3 of the 43 trips")


def test_trips_that_repeat_others_are_kept_with_a_warning():
    day = day_of(OUT, BACK, OUT, BACK, days=["1111100"] * 2 + ["1111111"] * 2)
    assert len(day.trips) == 4
    assert warned(day, "2 trips repeat 2 others in route, stops and times, under calendars that overlap")
    assert warned(day_of(OUT, BACK, OUT, BACK), "2 trips repeat 2 others in route, stops and times: t2 = t0")


def test_a_second_bus_and_a_loop_run_both_ways_are_no_repeats():
    others = [("A", f"{hour}:00", "B", f"{hour}:30") for hour in range(10, 14)]
    assert day_of(OUT, OUT, *others).warnings == ()
    loops = [("A", "8:00", one, "8:20", other, "8:40", "A", "9:00") for one, other in ("BC", "CB")]
    assert day_of(*loops).warnings == ()


@pytest.mark.parametrize(
    ("given", "meant", "warning"),
    [
        ("15:00 0:00 15:40", "15:00 - 15:40", "missing time"),
        ("7:00 0:00 0:00 7:40", "7:00 - - 7:40", "missing time"),
        ("23:40 0:00 23:55 0:10", "23:40 - 23:55 24:10", "missing time"),
        ("24:10 0:00 24:40", "24:10 - 24:40", "missing time"),
        ("15:00 15:20 0:00", "15:00 15:20 -", "missing time"),
        ("0:00 15:00 15:20", "- 15:00 15:20", "missing time"),
        ("15:00 2:20 15:40", "15:00 - 15:40", "many hours"),
        ("7:00 23:59 7:40", "7:00 - 7:40", "many hours"),
        ("23:40 0:00 0:20", "23:40 24:00 24:20", "wraps"),
        ("23:20 23:40 0:00", "23:20 23:40 24:00", "wraps"),
        ("8:00 20:00 4:00 10:00", "8:00 20:00 28:00 34:00", "wraps"),
        ("0:00 7:00 7:20", "0:00 7:00 7:20", "is kept"),
        ("0:00 0:00 0:20", "0:00 0:00 0:20", None),
    ],
)
def test_stray_times_are_told_from_midnight(given, meant, warning):
    day = day_of([part for time in given.split() for part in ("A", time)], BACK)
    times = day.stop_times.arrival_s[day.stop_times.trip_id == "t0"]
    assert times.map(hm, na_action="ignore").fillna("-").tolist() == [
        time if time == "-" else time.zfill(5) for time in meant.split()
    ]
    assert warned(day, warning) if warning else not day.warnings
    assert ("t0" in reasons(day)) == ("-" in (meant[0], meant[-1]))


def test_a_placeholder_beside_a_real_time_gives_way_to_it(read):
    calls = TINY["stop_times.txt"].replace("08:00:00,A", "00:00:00,A").replace("t1,08:30:00", "t1,00:00:00")
    assert trips_of(read(tiny(stop_times=calls))) == TINY_TRIPS


def test_other_modes_are_counted_by_departures(read):
    files = tiny(**WITH_A_FERRY | {"trips": ("r,wk,t2", "f,wk,t2")}, frequencies=BANDS + "t2,06:00:00,09:00:00,1200")
    assert "leaves out 9 trips" in read(files).notes[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"trips": "route_id,service_id,trip_id,trip_headsign,trip_headsign\nr,wk,t1,Mill,Quay\nr,wk,t2,,"},
        {"trips": "route_id,service_id,trip_id,trip_id\nr,wk,t1,t1\nr,wk,,t2"},
        {"frequencies": "trip_id,headway\n"},
        {"frequencies": BANDS + "elsewhere,soon,later,0"},
        {"calendar_dates": "service_id,date\n"},
        {"agency": '"'},
        {"shapes": "a", "SHAPES": "b"},
    ],
)
def test_what_scheduling_does_not_use_refuses_no_feed(read, changes):
    assert trips_of(read(tiny(**changes), None)) == TINY_TRIPS


def test_a_used_column_that_stands_twice_must_agree(read):
    with pytest.raises(InputError, match="service_id stands twice, and the two differ on line 3"):
        read(tiny(trips="route_id,service_id,trip_id,service_id\nr,wk,t1,wk\nr,wk,t2,sun"))


@pytest.mark.parametrize(
    ("rows", "exceptions", "needed_on"),
    [
        ("boat,1,1,1,1,1,1,1,,", "", DATE),
        ("boat,1,1,1,1,1,1,1,01/02/2026,03/04/2026", "", DATE),
        ("boat,1,1,1,1,1,1,maybe,20260101,20260131", "", "2026-01-11"),
        ("boat,1,1,1,1,1,1,1,20260101,20260131\nboat,0,0,0,0,0,1,1,20260101,20260131", "", DATE),
        ("", "boat,soon,1", DATE),
        ("", "boat,20260107,3", "2026-01-07"),
        ("", "boat,20260107,1\nboat,20260107,2", "2026-01-07"),
    ],
)
def test_a_faulty_calendar_row_refuses_only_a_run_that_depends_on_it(read, rows, exceptions, needed_on):
    files = tiny(**WITH_A_FERRY, calendar=TINY["calendar.txt"] + rows, calendar_dates=EXCEPTIONS + exceptions)
    for date in (None, DATE):
        day = read(files, date)
        assert trips_of(day) == TINY_TRIPS[:1] and warned(day, "Only a run that depends on it")
    with pytest.raises(InputError, match=r"calendar(_dates)?\.txt, lines? \d"):
        read(files, needed_on, route_types="all")
    if needed_on != DATE:
        assert TINY_TRIPS[0] in trips_of(read(files, route_types="all"))


def test_the_default_date_is_not_chosen_around_a_faulty_row(read):
    files = tiny(trips=("wk,t2", "term,t2"), calendar=TINY["calendar.txt"] + "term,1,1,1,1,1,0,0,20260302,summer")
    assert trips_of(read(files)) == TINY_TRIPS[:1]
    with pytest.raises(InputError, match="end_date 'summer'"):
        read(files, None)


@pytest.mark.parametrize("band", ["07:00:00,08:00:00,0", "07:00:00,08:00:00,", "dawn,08:00:00,600", "7:00,-8:00,60"])
def test_a_faulty_frequency_skips_its_whole_trip(read, band):
    day = read(tiny(frequencies=f"{BANDS}t1,06:00:00,07:00:00,600\nt1,{band}"))
    assert (trips_of(day), list(reasons(day))) == (TINY_TRIPS[1:], ["t1"])
    assert warned(day, "frequencies.txt, line 3")


def test_frequencies_of_an_unknown_trip_and_a_route_of_two_operators_are_reported(read):
    assert warned(read(tiny(frequencies=BANDS + "T1,06:00:00,07:00:00,600")), "has 'T1' where trips.txt has 't1'")
    assert warned(read(tiny(routes="route_id,agency_id,route_type\nr,x,3\nr,y,3")), "under two operators")


def test_departures_have_limits(read, monkeypatch):
    with pytest.raises(InputError, match="t1 has 86,400 departures, over the limit"):
        read(tiny(frequencies=BANDS + "t1,00:00:00,24:00:00,1"))
    monkeypatch.setattr(frequencies, "MAX_DEPARTURES_A_DAY", 10)
    with pytest.raises(InputError, match="12 trips in the day, over the limit"):
        read(tiny(frequencies=BANDS + "t1,06:00:00,07:00:00,600\nt2,06:00:00,07:00:00,600"))


def test_blank_lines_hide_nothing_and_are_counted(read):
    gap = "\n" * 3_000_000
    day = read(tiny(frequencies=f"{gap}{BANDS}{gap}t1,06:00:00,06:00:20,10\n ,\n"))
    assert len(day.trips) == 3 and warned(day, "line 6000002: a headway")


def test_columns_have_a_limit(read):
    with pytest.raises(InputError, match="more columns than the limit"):
        read(tiny(routes=("route_type", "route_type" + ",x" * 1000)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("digits", [30, 5000])
def test_a_huge_number_in_any_cell_gives_a_result_or_our_own_error(read, digits):
    files = tiny(
        frequencies=BANDS + "t1,06:00:00,07:00:00,1800",
        calendar_dates=EXCEPTIONS + "wk,20260106,2",
        transfers="from_trip_id,to_trip_id,transfer_type\nt1,t2,4",
    )
    outcomes = set()
    for name, content in files.items():
        header, first, *rest = content.splitlines()
        cells = first.split(",")
        for at in range(len(cells)):
            row = ",".join([*cells[:at], "9" * digits, *cells[at + 1 :]])
            try:
                outcomes.add(type(read(files | {name: "\n".join([header, row, *rest])}, None)))
            except InputError:
                outcomes.add(InputError)
    assert outcomes == {crewsched.Day, InputError}


@pytest.mark.parametrize("more", [{"date": 10**30}, {"date": [DATE]}, {"encoding": 8}])
def test_a_date_or_an_encoding_of_the_wrong_kind_is_bad_input(read, more):
    with pytest.raises(InputError):
        read(TINY, **more)


def packed_as(path, method, checksum=zlib.crc32):
    """The tiny feed, marked as packed by that method. Deflate without long matches is valid Deflate64 too."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in TINY.items():
            archive.writestr(name, zlib.compress(content.encode(), wbits=-15))
            entry = archive.getinfo(name)
            entry.compress_type, entry.file_size, entry.CRC = method, len(content), checksum(content.encode())
    return path


def test_deflate64_is_read_and_checked(tmp_path):
    pytest.importorskip("inflate64")
    assert trips_of(crewsched.read_day(packed_as(tmp_path / "feed.zip", 9))) == TINY_TRIPS
    with pytest.raises(InputError, match="damaged"):
        crewsched.read_day(packed_as(tmp_path / "feed.zip", 9, len))


@pytest.mark.parametrize("method", [9, 98])
def test_a_zip_that_cannot_be_unpacked_here_is_not_called_damaged(tmp_path, monkeypatch, method):
    monkeypatch.setitem(sys.modules, "inflate64", None)
    with pytest.raises(InputError, match="Unpack it and give the folder"):
        crewsched.read_day(packed_as(tmp_path / "feed.zip", method))
