import io
import json
import random

import openpyxl
import pandas as pd
import pytest

import crewsched
from tests.conftest import SAMPLE
from tests.feeds import day_of, from_a, rules_of
from tests.random_days import random_problem

TRIPS = [
    ("A", "8:00", "B", "8:30", "C", "9:00"),
    ("C", "9:10", "B", "9:40", "A", "10:10"),
    ("A", "23:50", "B", "24:20"),
]
DAY = day_of(*TRIPS, ("B", "24:30", "A", "25:00"), blocks=["wk_07", "wk_07", "wk_08", "wk_08"])
WHOLE = "run,block,start,end\n1,7,8:00,10:10\n2,8,23:50,1:00\n"


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def imported(text, rules=None, **operations):
    return crewsched.import_cut(DAY, table(text), rules, from_a(**operations))


def trips_by_run(schedule):
    trips = schedule.events.query("kind == 'trip'")
    return {
        run: " ".join(f"{t.trip_id}:{t.from_stop_id}{t.to_stop_id}" for t in own.itertuples())
        for run, own in trips.groupby("duty_id")
    }


def test_pieces_find_their_blocks_and_the_next_day_and_get_all_that_they_lack():
    schedule = imported(WHOLE, rules_of(duty__sign_on=10))
    assert trips_by_run(schedule) == {"1": "t0:AC t1:CA", "2": "t2:AB t3:BA"}
    assert (schedule.status, schedule.summary()["vehicles"], len(schedule.unmatched)) == ("feasible", "feed", 0)
    assert schedule.duties.sign_on.tolist() == [pd.Timedelta("7:50:00"), pd.Timedelta("23:40:00")]


@pytest.mark.parametrize(
    "text",
    [
        "run,block,start,end\n1,7,8:00,9:40\n3,7,9:40,10:10\n2,8,23:50,25:00\n",
        "run,block,start,end,end_place\n1,7,8:00,9:47,B\n3,7,9:47,10:10,\n2,8,23:50,0:20,\n2,8,0:30,1:00,\n",
        "run_number,block_id,start_trip_id,start_stop_id,end_trip_id,end_stop_id\n1,wk_07,t0,A,t1,B\n3,wk_07,t1,B,t1,A\n2,wk_08,t2,A,t3,A\n",
        "trip_id,run_id,block_id,relief_run_id,relief_time\nt0,1,wk_07,,\nt1,1,wk_07,3,9:40\nt2,2,wk_08,,\nt3,2,wk_08,,\n",
    ],
)
def test_a_relief_in_mid_trip_is_found(text):
    schedule = imported(text)
    assert trips_by_run(schedule) == {"1": "t0:AC t1:CB", "2": "t2:AB t3:BA", "3": "t1:BA"}
    assert (schedule.status, schedule.rules.relief.mid_trip, len(schedule.unmatched)) == ("feasible", ("B",), 0)
    assert crewsched.check(DAY, schedule, schedule.rules, from_a(vehicles="feed")).ok


def test_a_relief_where_the_rules_have_none_is_a_violation():
    schedule = imported(
        "run,block,start,end\n1,7,8:00,9:40\n3,7,9:40,10:10\n2,8,23:50,25:00\n", rules_of(relief__places=["C"])
    )
    assert schedule.violations[["duty_id", "rule"]].to_numpy().tolist() == [
        ["1", "relief places"],
        ["3", "relief places"],
    ]


def test_runs_and_trips_alone_keep_their_buses():
    schedule = imported("Run,Trip\n01,t1\n01,t0\n02,t2\n02,t3\n")
    assert (schedule.status, schedule.summary()["vehicles"], list(trips_by_run(schedule))) == (
        "feasible",
        "driver",
        ["01", "02"],
    )


def test_a_cut_can_bring_its_own_blocks():
    schedule = imported("run,block,trip\n1,x,t0\n1,y,t1\n2,y,t2\n2,y,t3\n")
    assert schedule.blocks.query("kind == 'trip'").block_id.tolist() == ["x", "y", "y", "y"]


def test_what_does_not_match_is_listed_by_row_with_the_nearest():
    schedule = imported("run,block,start,end\n1,77,8:00,10:10\n2,8,23:50,24:45\n3,8,12:00,13:00\n4,8,noon,13:00\n")
    rows = schedule.unmatched
    assert rows.row.tolist() == [2, 3, 4, 5]
    assert ["no block '77'" in rows.problem[0], "block wk_07" in rows.nearest[0]] == [True, True]
    assert ["ends at 24:45 in mid-trip" in rows.problem[1], "trip t3" in rows.nearest[1]] == [True, True]
    assert ["has no trip from" in rows.problem[2], "'noon' cannot be read" in rows.problem[3]] == [True, True]
    assert (schedule.status, schedule.unscheduled.trip_id.tolist()) == ("draft", ["t0", "t1"])
    assert "trip t1," in imported("run,trip\n1,t0\n1,tl\n2,t2\n2,t3\n").unmatched.nearest[0]


def test_times_the_wrong_way_round_are_no_piece_through_the_night():
    assert imported(WHOLE + "3,7,10:10,8:00\n").unmatched.problem.tolist() == [
        "it ends at 08:00, before it starts at 10:10"
    ]


def test_a_cut_for_another_feed_is_refused():
    with pytest.raises(crewsched.InputError, match=r"none of its 1 row fits .* no block '99'.* give --blocks"):
        imported("run,block,start,end\n1,99,8:00,10:10\n")


def test_a_draft_has_its_whole_folder_with_each_violation_on_its_duty(tmp_path):
    day = day_of(*TRIPS, ("A", "8:15", "B", "8:45"))
    draft = crewsched.import_cut(day, table("run,trip\n=1+1,t0\n=1+1,t3\n<b>,t0\n<b>,t1\n"), None, from_a())
    assert set(zip(draft.violations.duty_id, draft.violations.rule, strict=True)) >= {
        ("=1+1", "overlap"),
        ("", "coverage"),
    }
    assert "covered 2 times" in " ".join(draft.violations.detail)
    folder = draft.write(tmp_path)
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["status"], summary["violations"], summary["cost"] > 0) == ("draft", len(draft.violations), True)
    assert "overlap" in pd.read_csv(folder / "duties.csv", index_col=0).violations["'=1+1"]
    page, book = (folder / "report.html").read_text(), openpyxl.load_workbook(folder / "schedule.xlsx")
    assert ["<title>DRAFT" in page, "<td><b>" in page, book["Summary"]["A2"].value, "Violations" in book] == [
        True,
        False,
        "DRAFT",
        True,
    ]
    assert set(draft.violations.detail) <= {
        each.detail for each in crewsched.check(day, folder, None, from_a()).violations
    }


def test_a_move_with_no_known_time_still_gives_a_draft_of_a_days_length():
    only_listed = pd.DataFrame({"from_stop_id": ["A"], "to_stop_id": ["B"], "minutes": [9]})
    draft = imported("run,trip\n1,t0\n2,t1\n3,t2\n3,t3\n", rules_of(travel__only_listed=True), travel_times=only_listed)
    assert (set(draft.violations.rule), draft.duties.spread_minutes.max()) == ({"travel"}, 70)


@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
def test_every_file_of_ours_that_has_the_runs_gives_them_back(vehicles, sample_day, tmp_path):
    rules = crewsched.Rules.load("us-union+good-practice").changed({"relief.mid_trip": ["s1-3", "s2-3"]})
    operations = crewsched.Operations(depots=["garage"], vehicles=vehicles)
    schedule = crewsched.solve(sample_day, rules, operations, time_limit=0)
    folder = schedule.write(tmp_path)
    for name in ["", "schedule.xlsx", "blocks.csv", "tods/run_events.txt", *["pieces.csv"] * (vehicles != "driver")]:
        again = crewsched.import_cut(sample_day, folder / name, rules, operations)
        assert (again.status, len(again.unmatched)) == ("feasible", 0), name
        pd.testing.assert_frame_equal(again.events.drop(columns="duty_type"), schedule.events.drop(columns="duty_type"))


def test_moving_a_trip_is_changing_one_cell(sample_schedule, tmp_path):
    book = openpyxl.load_workbook(sample_schedule.write(tmp_path) / "schedule.xlsx")
    row = next(row for row in book["Events"].iter_rows(min_row=2) if row[2].value == "trip")
    row[0].value = "extra"
    book.save(tmp_path / "schedule.xlsx")
    project = crewsched.Project.load(tmp_path)
    edited = crewsched.import_cut(project.read_day(), tmp_path / "schedule.xlsx", project.rules, project.operations)
    assert (project.feed, edited.status) == (SAMPLE.resolve(), "feasible")
    assert edited.events.query("duty_id == 'extra' and kind == 'trip'").trip_id.tolist() == [row[3].value]
    assert sorted(crewsched.compare(sample_schedule, edited).changes.query("change != 'same'").change) == [
        "changed",
        "new",
    ]


@pytest.mark.usefixtures("without_doubts")
@pytest.mark.parametrize("seed", range(40))
def test_any_deal_of_trips_to_runs_is_judged_as_the_checker_judges_its_files(seed, tmp_path):
    (day, rules, operations), rng = random_problem(seed), random.Random(seed)
    rows = [
        (f"r{rng.randrange(4)}", trip.trip_id)
        for trip in day.trips.itertuples()
        for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))
    ]
    schedule = crewsched.import_cut(day, pd.DataFrame(rows, columns=["run", "trip"]), rules, operations)
    trips = schedule.events.query("kind == 'trip'")
    assert set(zip(trips.duty_id, trips.trip_id, strict=True)) == set(rows)
    assert crewsched.check(day, schedule.events, rules, operations).ok == (schedule.status != "draft")
    if seed % 4 == 0:
        assert (schedule.write(tmp_path) / "violations.csv").is_file() == (schedule.status == "draft")


def test_the_mtas_pieces_give_its_own_runs(shared):
    folder = shared / "benchmarks" / "mta"
    day = crewsched.read_day(folder / "staten-island.zip", "2014-01-06")
    trips = crewsched.import_cut(day, folder / "staten-island.pieces.csv").events.query("kind == 'trip'")
    trips = trips.sort_values("start_time")
    theirs = pd.read_csv(folder / "staten-island.runs.tsv", sep="\t", dtype=str).set_index("trip_id")
    assert trips.groupby("trip_id").duty_id.first().to_dict() == theirs.run_id.to_dict()
    assert trips.groupby("trip_id").duty_id.last().to_dict() == theirs.relief_run_id.fillna(theirs.run_id).to_dict()
