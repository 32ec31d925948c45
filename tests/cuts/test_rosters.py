"""Rosters from finished days, imported, compared and stayed close to."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

import crewsched
from crewsched import InputError, Operations
from tests.conftest import ROOT, SAMPLE
from tests.feeds import DATE, feed_of, rules_of

MONDAY, SATURDAY = dt.date(2026, 1, 5), dt.date(2026, 1, 10)
TRIPS = [("A", "6:00", "A", "13:00"), ("A", "12:00", "A", "19:00"), ("A", "9:00", "A", "15:00")]


@pytest.fixture(scope="module")
def week():
    return crewsched.read_week(feed_of(TRIPS, days=["1111100", "1111100", "0000010"]), DATE)


@pytest.fixture(scope="module")
def days(week):
    cuts = {MONDAY: {"run": ["0101", "102"], "trip_id": ["t0", "t1"]}, SATURDAY: {"run": ["601"], "trip_id": ["t2"]}}
    return [crewsched.import_cut(week.days[date], pd.DataFrame(cut)) for date, cut in cuts.items()]


def test_finished_days_keep_their_runs_on_every_date_that_has_their_trips(week, days, tmp_path):
    folders = [day.write(tmp_path / str(at)) for at, day in enumerate(days)]
    for given in (days, folders):
        result = crewsched.roster(week, days=given)
        assert repr(result) == "3 drivers (proven minimum for these 11 duties)"
        assert result.assignments.duty_id.value_counts().to_dict() == {"0101": 5, "102": 5, "601": 1}
    assert crewsched.check_roster(week, result.write(tmp_path / "week")).ok
    assert crewsched.roster(week, days=tmp_path / "week").summary()["given_days"] == result.summary()["given_days"]


def test_days_that_are_not_given_are_solved_and_the_claim_says_which(week, days):
    assert "over all legal duties, with the given duties of Sat," in repr(crewsched.roster(week, days=days[1]))


def test_a_day_that_is_illegal_or_of_other_trips_is_refused(week, days, sample_schedule):
    with pytest.raises(InputError, match=r"not legal on Monday 2026-01-05 \(duty 0101, trip t0: max_spread"):
        crewsched.roster(week, rules_of(duty__max_spread=400), days=days)
    with pytest.raises(InputError, match="no day in the week from 2026-01-05 has its trips"):
        crewsched.roster(week, days=[sample_schedule])


GRID = """Sign-up, winter
Line;M;T;W;T;F;S;S;Hours
1;101;101;101;101;101;OFF;-;35
2;102 12:00-19:00;102;102;102;RD;601;;34
=3;;;;;102;;;7
Total;;;;;;;;76
"""
LIST = """Operator,Days,Run
1,Mon-Fri,0101
2,Mon-Thu,102
,Saturday,601
=3,2026-01-09,102
"""


@pytest.mark.parametrize("text", [GRID, LIST], ids=["grid", "list"])
def test_an_agencys_roster_is_read_as_a_grid_or_as_a_list(week, days, text, tmp_path):
    (file := tmp_path / "ours.csv").write_text(text)
    result = crewsched.import_roster(week, file, days=days)
    assert (repr(result), len(result.unmatched)) == ("3 drivers (as imported, and legal)", 0)
    assert dict(zip(result.grid.driver_id, result.grid.days_off, strict=True)) == {
        "1": "Sat Sun",
        "2": "Fri Sun",
        "=3": "Mon Tue Wed Thu Sat Sun",
    }
    out = result.write(tmp_path / "out")
    assert crewsched.check_roster(week, out).ok
    assert openpyxl.load_workbook(out / "schedule.xlsx")["Roster"]["A4"].data_type == "s"
    for own in ("roster.csv", "roster_grid.csv", "schedule.xlsx", "tods/employee_run_dates.txt"):
        assert crewsched.import_roster(week, out / own, days=out).assignments.equals(result.assignments), own


def test_a_roster_that_breaks_rules_or_names_no_such_run_is_a_draft(week, days, tmp_path):
    (file := tmp_path / "ours.csv").write_text(GRID.replace("RD;601", "1O2;601").replace("=3;;;;;102", "3;;;;102;"))
    result = crewsched.import_roster(week, file, days=days)
    assert (result.status, result.violations.detail.tolist()) == (
        "draft",
        ["it has 2 drivers on 2026-01-08", "it has 0 drivers on 2026-01-09"],
    )
    assert result.unmatched.values.tolist() == [[4, "1O2", "there is no duty '1O2' on Friday", "102"]]
    assert "DRAFT" in (result.write(tmp_path / "out") / "report.html").read_text()
    with pytest.raises(InputError, match="No duties are given for Saturday"):
        crewsched.import_roster(week, file, days=days[0])


def test_rosters_are_compared_line_by_line(week, days, tmp_path):
    (file := tmp_path / "ours.csv").write_text(LIST)
    ours = crewsched.import_roster(week, file, days=days)
    file.write_text(LIST.replace(",Saturday", "=3,Saturday").replace("1,Mon", "9,Mon"))
    other = crewsched.import_roster(week, file, days=days)
    comparison = crewsched.compare(ours.write(tmp_path / "a"), other.write(tmp_path / "b"))
    assert comparison.changes.drop(columns="schedule").values.tolist() == [
        ["2", "2", "changed", "Sat off, was 601 09:00-15:00"],
        ["9", "1", "same", ""],
        ["=3", "=3", "changed", "Sat 601 09:00-15:00, was off"],
    ]
    assert comparison.figures.loc["Drivers", "Most paid hours in a line"].tolist() == [35, 35]
    assert (comparison.write(tmp_path / "c") / "comparison_lines.csv").is_file()
    with pytest.raises(InputError, match="cannot be compared with one day"):
        crewsched.compare(ours, days[0])


@pytest.mark.parametrize("rotating", [False, True])
def test_a_roster_stays_close_to_an_old_one(rotating, tmp_path):
    rules, operations = rules_of(roster__rotating=rotating), Operations(depots=["garage"])
    week = crewsched.read_week(SAMPLE, "2026-03-02")
    old = crewsched.roster(week, rules, operations, objective="duties", method="priced").write(tmp_path / "old")
    assert set(crewsched.roster(week, rules, operations, close_to=old, time_limit=0).changes.change) == {"same"}
    week = crewsched.read_week(ROOT / "sample_sign_up" / "next_gtfs", "2026-03-02")
    new = crewsched.roster(week, rules, operations, close_to=old, objective="duties", time_limit=20)
    assert crewsched.check_roster(week, new.write(tmp_path / "new"), rules, operations).ok
    before = pd.read_csv(old / "roster.csv")
    still_there = before.merge(new.assignments[["date", "duty_id"]])
    assert len(before.merge(new.assignments)) >= 0.9 * len(still_there) > 0.5 * len(before)


def test_a_lines_type_is_read_loosely_or_else_is_the_cheapest(week, days, tmp_path):
    types = [{"name": "full-time", "guarantee": "40:00"}, {"name": "part-time", "max_weekly_paid": "20:00"}]
    (file := tmp_path / "ours.csv").write_text(
        LIST.replace("Run\n1,Mon-Fri,0101", "Run,Type\n1,Mon-Fri,0101,Full Time")
    )
    result = crewsched.import_roster(week, file, rules_of(line_type=types), days=days)
    assert result.grid.line_type.tolist() == ["full-time", "full-time", "part-time"]
    assert "2 lines name no type" in result.summary()["notes"][-1]


def test_two_rows_of_one_name_stay_two_lines(week, days, tmp_path):
    (file := tmp_path / "ours.csv").write_text(GRID.replace("=3;", "1;"))
    result = crewsched.import_roster(week, file, days=days)
    assert (result.drivers, result.unmatched.problem.tolist()) == (3, ["an earlier line is called '1' too"])
