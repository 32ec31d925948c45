"""Choosing operators, routes and route types, and what a day knows of its feed."""

import numpy as np
import pandas as pd
import pytest

import crewsched
from crewsched import InputError
from crewsched.cli import main
from crewsched.feed.modes import family_of
from tests.feeds import DATE, TINY, day_of, feed_of, tiny, warned, zipped

TWO_OPERATORS = tiny(
    agency='agency_id,agency_name,agency_timezone\nx,Tiny,Europe/Berlin\ny,"Lane, Ward & Co",Europe/Lisbon\nz,Idle,\n',
    routes="route_id,agency_id,route_short_name,route_type\n1,x,1,3\ns,y,1,3\n",
    trips="route_id,service_id,trip_id\n1,wk,t1\ns,wk,t2\n",
)
TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\n"


@pytest.mark.parametrize(
    ("agency", "trips"),
    [
        ("x", ["t1"]),
        ("tiny", ["t1"]),
        ("Lane, Ward & Co", ["t2"]),
        (["Lane, Ward & Co"], ["t2"]),
        ("Lane, Ward & Co, x", ["t1", "t2"]),
        (["x", "y"], ["t1", "t2"]),
    ],
)
def test_operators_are_chosen_by_id_or_name(read, agency, trips):
    assert read(TWO_OPERATORS, agency=agency).trips.trip_id.tolist() == trips


def test_a_day_of_several_operators_names_them_and_the_flag(read):
    (warning,) = read(TWO_OPERATORS).warnings
    assert all(words in warning for words in ("2 operators", "Tiny (x)", "Lane, Ward & Co (y)", "--agency"))
    alone = read(TWO_OPERATORS, agency="y")
    assert (alone.warnings, alone.timezone) == ((), "Europe/Lisbon")
    assert "leaves out" not in alone.notes[0]


def test_routes_are_looked_for_among_the_operators_own(read):
    assert read(TWO_OPERATORS, agency="y", routes="1").trips.trip_id.tolist() == ["t2"]
    with pytest.raises(InputError, match="no route 's' of Tiny"):
        read(TWO_OPERATORS, agency="x", routes="s")


@pytest.mark.parametrize(("agency", "message"), [("Tinny", "Did you mean Tiny"), ("z", "No trip .* of Idle")])
def test_an_operator_that_is_unknown_or_idle_is_refused(read, agency, message):
    with pytest.raises(InputError, match=message):
        read(TWO_OPERATORS, agency=agency)


@pytest.mark.parametrize(("own", "first", "second"), [("x", "", ""), ("x", "x", ""), ("", "x", ""), ("", "", "")])
def test_the_only_operator_needs_no_id(read, own, first, second):
    files = TWO_OPERATORS | {
        "agency.txt": f"agency_id,agency_name\n{own},Tiny\n",
        "routes.txt": f"route_id,agency_id,route_type\n1,{first},3\ns,{second},3\n",
    }
    day = read(files, agency="Tiny")
    assert (len(day.trips), day.warnings) == (2, ())


def test_a_week_takes_an_operator_even_from_an_iterator(tmp_path):
    week = crewsched.read_week(zipped(tmp_path / "feed.zip", TWO_OPERATORS), DATE, agency=iter(["y"]))
    assert [day.trips.trip_id.tolist() for day in week.days.values()] == [["t2"]] * 5


def test_inspect_shows_the_operators(tmp_path, capsys):
    feed = str(zipped(tmp_path / "feed.zip", TWO_OPERATORS))
    for flags, mentions in (([], 2), (["--agency", "Lane, Ward & Co"], 0)):
        with pytest.raises(SystemExit):
            main(["inspect", feed, *flags])
        out = capsys.readouterr().out
        assert (out.count("Lane, Ward & Co  "), out.count("Tiny  ")) == (2, mentions)


@pytest.mark.parametrize("kind", [pd.Series, pd.Index, np.array, pd.Categorical, set, iter])
@pytest.mark.parametrize("value", ["1", 1, 1.0])
def test_routes_may_be_any_collection(read, kind, value):
    assert read(TWO_OPERATORS, routes=kind([value, value])).trips.trip_id.tolist() == ["t1"]


@pytest.mark.parametrize("value", [np.int64(3), 3.0, np.float32(3), np.array(3), np.array([3, 700]), "3.0"])
def test_a_route_type_may_be_any_whole_number(read, value):
    assert len(read(TINY, route_types=value).trips) == 2


@pytest.mark.parametrize("argument", ["routes", "route_types", "agency"])
def test_other_kinds_of_argument_are_bad_input(read, argument):
    frame = pd.DataFrame({"r": [3]})
    for value in (True, 3.5, b"r", object(), [["r"]], [None], np.nan, frame, frame.r[:0], 10**5000, "9" * 5000):
        with pytest.raises(InputError):
            read(TINY, **{argument: value})


def test_a_day_knows_its_source(read, tmp_path, monkeypatch):
    read(TINY)
    monkeypatch.chdir(tmp_path)
    assert crewsched.read_day("feed.zip").source == (tmp_path / "feed.zip").resolve()
    assert day_of(("A", "8:00", "B", "9:00")).source is None


def test_links_are_the_in_seat_transfers_between_the_days_trips(read):
    rows = "B,B,t1,t2,4\nB,B,t1,t2,5.0\nA,A,t2,t1,1\nA,A,t2,sunday,4\nA,B,,,2\n"
    assert read(tiny(transfers=TRANSFERS + rows)).links == (("t1", "t2"),)


def test_transfers_never_refuse_a_feed(read):
    assert read(tiny(transfers="from_stop_id,to_stop_id,transfer_type\nA,B,2\n")).warnings == ()
    assert warned(read(tiny(transfers=TRANSFERS + '"B,B,t1,t2,4\n')), "no trips are linked")
    assert warned(read(tiny(transfers=TRANSFERS + "B,B,t1,t2,stay\n")), "transfer_type 'stay'")


def test_families_of_route_types():
    families = {"bus": [3, 3.0, 200, 715, 9999, np.nan], "trolleybus": [11, 800], "tram": [0, 900], "rail": [2, 109]}
    for family, types in (families | {"metro": [1, 401], "ferry": [4, 1000, 1200], "shared taxi": [1501]}).items():
        assert set(map(family_of, types)) == {family}


def test_a_path_that_the_system_refuses_is_bad_input(tmp_path, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([str(zipped(tmp_path / "feed.zip", TINY)), "--rules", "9" * 5000, "--out", str(tmp_path / "out")])
    assert (stopped.value.code, capsys.readouterr().err[:6]) == (2, "error:")


def test_a_route_of_no_operator_among_several_is_reported(read):
    files = TWO_OPERATORS | {"routes.txt": "route_id,agency_id,route_type\n1,x,3\ns,,3\n"}
    assert warned(read(files, agency="x"), "route s has no agency_id")


def test_a_date_with_only_other_trips_is_not_said_to_have_none():
    feed = feed_of([("A", "7:00", "B", "8:00")] * 2, days=["0000011", "1111100"], routes=["r", "s"])
    feed.routes["route_type"] = [3, 2]
    with pytest.raises(
        InputError, match=r"None of the chosen trips runs.*only 1 trip of other modes.*--route-types all"
    ):
        crewsched.read_day(feed, DATE)
    with pytest.raises(InputError, match="only 1 trip of other routes or operators"):
        crewsched.read_day(feed, DATE, routes="r")
    [saturday, _] = crewsched.read_week(feed, DATE).days.values()
    assert "on 5 days with other service" in saturday.notes[-1]
