"""Other producers' TODS: nothing false is reported, nothing real is hidden, and what is assumed is said."""

import pandas as pd
import pytest

import crewsched
from crewsched import InputError, Operations
from crewsched.checking.reading.saved_files import is_roster
from crewsched.duties.recut import SomeDuties
from tests.feeds import DATE, WEEKDAYS, day_of, from_a, rules_of, tiny, zipped

HEADER = "service_id,run_id,event_type,trip_id,start_location,start_time,end_location,end_time,job_type,block_id"
CALENDAR = f"service_id,{WEEKDAYS},start_date,end_date\n"
# t0 and t1 make a round trip from A, as do t2 and t3 after an hour. The service is 1111111.
DAY = day_of(
    ("A", "8:00", "B", "9:00"),
    ("B", "9:00", "A", "10:00"),
    ("A", "11:00", "B", "12:00"),
    ("B", "12:00", "A", "13:00"),
    blocks=["b"] * 4,
)
MORNING = ["Fahrt,t0,A,8:00,B,9:00", "Fahrt,t1,B,9:00,A,10:00"]
NOON = ["Fahrt,t2,A,11:00,B,12:00", "Fahrt,t3,B,12:00,A,13:00"]
FROM_C = ["Report Time,,C,7:00,C,7:00", "Pre-Trip Inspection,,C,7:05,C,7:20", "Leerfahrt,,C,7:20,A,7:55,,b"]
BACK_TO_C = ["Pull-Back,,A,13:05,C,13:40,,b", "Clear,,C,13:45,C,13:50"]
NEEDS_A_BREAK = {"break_": [{"after": 180, "patterns": [[45]]}]}


def package(folder, runs, **supplements):
    """`runs` has the rows of each run, by its id or by 'service,id'."""
    rows = [f"{run if ',' in run else f'1111111,{run}'},{row}" for run, events in runs.items() for row in events]
    (folder / "run_events.txt").write_text("\n".join([HEADER, *rows]))
    for name, text in supplements.items():
        (folder / f"{name}_supplement.txt").write_text(text)
    return folder / "run_events.txt"


def broken(events, operations=None, day=DAY, **rules):
    findings = crewsched.check(day, events, rules_of(**rules), operations or from_a())
    return [(each.rule, each.amount) for each in findings.violations]


def said(events, operations=None, day=DAY):
    return " ".join(crewsched.check(day, events, None, operations or from_a()).warnings)


def test_a_run_of_trips_alone_signs_on_and_off_by_the_rules(tmp_path):
    events = package(tmp_path, {"1": MORNING + NOON})
    assert broken(events, duty__sign_on=10, duty__sign_off=5, duty__max_spread=315) == []
    assert broken(events, duty__sign_on=10, duty__sign_off=5, duty__max_spread=314) == [("max_spread", 1)]
    assert "no sign-on or sign-off" in said(events)


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_a_run_of_trips_alone_comes_from_the_depot(tmp_path, vehicles):
    events, from_c = package(tmp_path, {"1": MORNING, "2": NOON}), Operations(depots=["C"], vehicles=vehicles)
    assert broken(events, from_c, duty__max_spread=178) == []
    assert broken(events, from_c, duty__max_spread=177) == [("max_spread", 1)] * 2
    assert "nearest depot" in said(events, from_c)


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_slack_around_the_empty_runs_is_no_fault_but_counts_towards_the_spread(tmp_path, vehicles):
    events = package(tmp_path, {"1": FROM_C + MORNING + NOON + BACK_TO_C})
    from_c = Operations(depots=["C"], vehicles=vehicles)
    assert broken(events, from_c, duty__sign_on=20, duty__max_spread=410) == []
    assert broken(events, from_c, duty__max_spread=409) == [("max_spread", 1)]
    assert "empty runs (Leerfahrt)" in said(events, from_c)
    assert "schedule's is taken: C" in repr(
        findings := crewsched.check(DAY, events, None, Operations(vehicles=vehicles))
    )
    assert findings.ok


@pytest.mark.parametrize(
    ("between", "expected", "words"),
    [
        ("Meal,,A,10:00,A,11:00", [], "sign-on"),
        ("Mittag,,A,10:00,A,11:00", [], "can be a break (Mittag)"),
        ("Standby,,A,10:00,A,10:15", [], "nor a break (Standby)"),
        ("Standby,,A,10:00,A,10:16", [("break", 60)], "nor a break (Standby)"),
        ("Shift,,A,8:00,A,13:00", [], "overlap"),
    ],
)
def test_work_between_trips_is_no_break(tmp_path, between, expected, words):
    events = package(tmp_path, {"1": [*MORNING, between, *NOON]})
    assert broken(events, **NEEDS_A_BREAK) == expected
    assert words in said(events)


def test_standby_before_a_split_gap_is_work_and_the_gap_is_not(tmp_path):
    events = package(tmp_path, {"1": MORNING, "2": ["Standby,,A,6:00,A,8:00", *NOON]})
    assert broken(events, split__threshold=90, duty__max_work=239) == [("max_work", 1)]


def test_a_run_may_go_by_the_depot_between_its_pieces(tmp_path):
    day = day_of(("B", "8:00", "B", "9:00"), ("B", "14:00", "B", "15:00"))
    rows = [
        *("Pull-out,,A,7:45,B,8:00", "Drive,t0,B,8:00,B,9:00", "Pull-in,,B,9:00,A,9:15", "Sign off,,A,9:15,A,9:20"),
        *("Sign on,,A,13:35,A,13:45", "Pull-out,,A,13:45,B,14:00", "Drive,t1,B,14:00,B,15:00"),
        "Pull-in,,B,15:00,A,15:15",
    ]
    rules = {"connection__max_deadhead": 15, "split__threshold": 90, "duty__max_work": 194}
    assert broken(package(tmp_path, {"1": rows}), day=day, **rules) == [("max_work", 1)]


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ({"1": MORNING}, [("coverage", 60)] * 2),
        ({"1": MORNING + NOON, "2": NOON}, [("coverage", 60)] * 2),
        ({"1": [*MORNING, *NOON, "Fahrt,t9,A,14:00,A,15:00"]}, [("timetable", None)]),
        ({"1": [*MORNING, NOON[0], "Fahrt,t3,B,12:05,A,13:05"]}, [("timetable", None), ("coverage", 60)]),
        ({"1": [*MORNING, NOON[0], "Deadhead,t3,B,12:00,A,13:03"]}, []),
        ({"1": [*MORNING, "Deadhead,,A,10:00,B,10:05", NOON[1]], "2": NOON[:1]}, [("travel", 10)]),
        ({"1": [MORNING[0], *NOON], "2": MORNING[1:]}, []),
        ({"1": [MORNING[0], *NOON], "2": ["Pull-out,,A,8:45,B,9:00", MORNING[1]]}, [("travel", 15)]),
        ({"1": MORNING + NOON, "9": ["Standby,,C,6:00,C,10:00"]}, []),
        ({"1": [f"{row},Operator" for row in MORNING + NOON], "2": [f"{row},Conductor" for row in NOON]}, []),
    ],
)
def test_what_is_a_fault(tmp_path, runs, expected):
    assert broken(package(tmp_path, runs)) == expected


def test_a_standby_run_is_said_to_be_left_out_and_too_long(tmp_path):
    warnings = said(package(tmp_path, {"1": MORNING + NOON, "9": ["Reserve,,A,4:00,A,23:00"]}))
    assert "are left out (9)" in warnings
    assert "longer than max_spread (9)" in warnings


def test_supplemented_stops_and_empty_runs(tmp_path):
    rows = ["x,out,yard,7:30,A,7:50", *MORNING, *NOON, "x,in,A,13:00,yard,13:20"]
    events = package(
        tmp_path,
        {"1": ["sign-in,,yard,7:25,yard,7:30", *rows]},
        stops="stop_id,stop_lat,stop_lon\nyard,50.02,8.0",
        trips="trip_id,route_id,TODS_trip_type\nout,empty,pull-out\nin,empty,",
    )
    for depots in ([], ["yard"], ["50.02,8.0"]):
        assert broken(events, Operations(depots=depots), duty__max_driving=279) == [("max_driving", 1)]
    with pytest.raises(InputError, match=r"--depot 50\.02,8\.0"):
        crewsched.solve(DAY, keep=events)
    at_the_yard = Operations(depots=["50.02,8.0"])
    kept = crewsched.solve(DAY, None, at_the_yard, keep=events)
    assert kept.duties.duty_id.tolist() == ["1"]
    assert "timed by the rules" in " ".join(kept.summary()["warnings"])
    assert crewsched.check(DAY, kept, None, at_the_yard).ok


SEASONS = {"summer,1": MORNING + NOON, "winter,1": MORNING, "winter,2": NOON}


@pytest.mark.parametrize(
    ("supplements", "kept"),
    [
        ({"calendar": f"{CALENDAR}summer,1,1,1,1,1,0,0,20260601,20260831\nwinter,1,0,0,0,0,0,0,20260101,20260228"}, 2),
        ({"calendar_dates": "service_id,date,exception_type\nsummer,20260105,1\nwinter,20260106,1"}, 1),
        (
            {
                "calendar": f"{CALENDAR}winter,1,1,1,1,1,0,0,20260101,20260228",
                "calendar_dates": "service_id,date,exception_type\nsummer,20260105,1\nwinter,20260105,2",
            },
            1,
        ),
    ],
)
def test_the_supplements_say_which_runs_are_the_days(tmp_path, supplements, kept):
    events = package(tmp_path, SEASONS, **supplements)
    assert broken(events) == []
    assert len(crewsched.solve(DAY, None, from_a(), keep=events).duties) == kept


def test_services_that_nothing_dates_are_not_guessed_between(tmp_path):
    with pytest.raises(InputError, match="'summer' and 'winter' work the same trips"):
        broken(package(tmp_path, SEASONS))


def test_the_feeds_calendar_dates_the_crews_services_and_other_routes_are_left_out(tmp_path):
    files = tiny(routes=("r,1,3", "r,1,3\ntram,2,0"), trips=("r,wk,t2,", "tram,wk,t2,"))
    files["calendar.txt"] += "mon,1,0,0,0,0,0,0,20260105,20260130\ntue,0,1,0,0,0,0,0,20260105,20260130\n"
    feed, bus, tram = zipped(tmp_path / "feed.zip", files), ["x,t1,A,8:00,B,8:30"], ["x,t2,B,9:00,A,9:30"]
    events = package(tmp_path, {"mon,1": bus, "mon,2": tram, "tue,1": bus, "tue,2": bus})
    assert broken(events, day=crewsched.read_day(feed, DATE)) == []
    assert "not chosen, are left out (2)" in said(events, day=crewsched.read_day(feed, DATE))
    assert broken(events, day=crewsched.read_day(feed, "2026-01-06")) == [("coverage", 30)]
    with pytest.raises(InputError, match="none of its runs is on 2026-01-07"):
        broken(events, day=crewsched.read_day(feed, "2026-01-07"))


def test_two_services_of_one_date_may_use_one_run_id(tmp_path):
    dates = "service_id,date,exception_type\nextra,20260105,1\nlater,20260106,1"
    events = package(tmp_path, {"1": MORNING, "extra,1": NOON, "later,7": NOON}, calendar_dates=dates)
    assert broken(events, duty__max_spread=120) == []
    schedule = crewsched.solve(DAY, None, from_a(), keep=SomeDuties(events, ["extra:1"]))
    assert schedule.duties.duty_id.tolist() == ["D01", "extra:1"]
    with pytest.raises(InputError, match="no duty '7' on 2026-01-05"):
        crewsched.solve(DAY, None, from_a(), keep=SomeDuties(events, ["7"]))
    assert len(crewsched.solve(DAY, None, from_a(), start_from=events).duties) == 1


def test_run_events_as_a_table_in_memory(tmp_path):
    assert broken(pd.read_csv(package(tmp_path, {"1": MORNING, "2": NOON}))) == []


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = crewsched.solve(DAY).write(tmp_path_factory.mktemp("out"))
    (out / "a.pdf").write_bytes(b"%PDF-1.7\n\xe2\xe3")
    (out / "empty.csv").touch()
    (out / "nothing").mkdir()
    (out / "run_events.txt").write_text(HEADER.replace("start_location,", ""))
    (out / "lines.csv").write_text("date,duty_id\n2026-01-05,D01")
    zipped(out / "feed.zip", tiny())
    zipped(out / "tods.zip", {"tods/run_events.txt": HEADER})
    return out


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("schedule.xlsx", "a workbook.*CSV"),
        ("feed.zip", "a GTFS feed.*duty_events.csv"),
        ("tods.zip", "Unpack it, and give the run_events.txt"),
        ("a.pdf", "a PDF"),
        ("empty.csv", "is empty"),
        ("nothing", "folder holds no duty_events.csv"),
        ("run_events.txt", "no column start_location"),
        ("lines.csv", "a roster.*that day's folder"),
        *(
            (name, f"it is .*{name.split('.')[0]}.*duty_events.csv")
            for name in ("duties.csv", "summary.json", "blocks.csv", "reliefs.csv", "trip_weights.csv")
        ),
        ("report.html", "a web page"),
    ],
)
def test_a_wrong_kind_of_file_is_told_what_it_is(written, name, message):
    with pytest.raises(InputError, match=message):
        crewsched.check(DAY, written / name)


@pytest.mark.parametrize("missing", ["driver_id", "date", "duty_id"])
def test_a_roster_with_a_column_missing_is_told_which(tmp_path, missing):
    row = {"driver_id": ["a"], "date": [DATE], "duty_id": ["D01"]}
    pd.DataFrame(row).drop(columns=missing).to_csv(path := tmp_path / "lines.csv", index=False)
    assert is_roster(path)
    with pytest.raises(InputError, match=f"no column {missing}"):
        crewsched.check_roster(crewsched.read_week(zipped(tmp_path / "feed.zip", tiny()), DATE), path)


@pytest.mark.parametrize("vehicles", ["driver", "feed"])
def test_a_garage_without_a_position_is_the_depot_and_a_supervisors_start_is_not(tmp_path, vehicles):
    rows = ["Pull-Out,,yard,7:30,A,7:50", *MORNING, *NOON, "Pull-Back,,A,13:00,yard,13:20"]
    runs = {"1": [f"{row},Operator" for row in rows], "2": ["Sign-In,,C,7:00,C,7:00", f"{MORNING[0]},Supervisor"]}
    findings = crewsched.check(DAY, package(tmp_path, runs, stops="stop_id\nyard"), None, Operations(vehicles=vehicles))
    assert findings.violations == ()
    assert findings.notes[0].endswith(": yard.")
    assert "are not checked (yard)" in " ".join(findings.warnings)


def test_a_run_that_takes_a_bus_in_to_another_depot_is_taken_to_travel_home(tmp_path):
    day = day_of(("A2", "8:00", "B", "9:00"), ("B", "10:00", "B", "11:00"), blocks=["x", "y"])
    times = pd.DataFrame({"from_stop_id": ["A", "B"], "to_stop_id": ["A2", "C"], "minutes": [5, 12]})
    events = package(tmp_path, {"1": ["x,t0,A2,8:00,B,9:00", "x,t1,B,10:00,B,11:00"]})
    assert broken(events, Operations(depots=["A", "C"], vehicles="feed", travel_times=times), day) == []


def test_runs_that_have_lost_their_services_are_not_merged(tmp_path):
    table = pd.read_csv(package(tmp_path, {"wk,1": MORNING, "sat,1": NOON})).assign(event_sequence=[1, 2, 1, 2])
    with pytest.raises(InputError, match=r"line 4: run '1' starts over.*service_id"):
        broken(table.drop(columns="service_id"))
