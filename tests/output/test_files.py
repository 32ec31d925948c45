import csv
import datetime as dt
import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import tods_validate
import xlsxwriter
from openpyxl.utils.escape import unescape

import crewsched
from crewsched import InputError, Operations
from crewsched.output.series import route_colours
from crewsched.output.sheet_rows import Styles, write_with_rows
from tests.conftest import SAMPLE
from tests.feeds import DATE, day_of, feed_of, rules_of, tiny, zipped
from tests.output.conftest import FORMULA


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_files_have_the_promised_columns(awkward_run):
    _, schedule, out = awkward_run
    promised = {
        "duties.csv": (
            "duty_id depot sign_on sign_off spread_minutes driving_minutes empty_running_minutes paid_minutes "
            "trips routes"
        ),
        "duty_events.csv": (
            "duty_id sequence kind trip_id route_id block_id from_stop_id to_stop_id start_time end_time"
        ),
        "unscheduled.csv": "trip_id reason",
        "trip_weights.csv": "trip_id start_time weight",
        "blocks.csv": "block_id sequence kind trip_id",
        "reliefs.csv": "block_id stop_id",
    }
    for name, columns in promised.items():
        assert rows(out / name)[0][: len(columns.split())] == columns.split()
    summary = json.loads((out / "summary.json").read_text())
    assert summary == schedule.summary()
    assert [summary[key] for key in ("format_version", "date", "trips", "skipped", "uncovered")] == [1, DATE, 69, 1, 0]


def test_csv_files_run_no_formula_and_come_back_unchanged(awkward_run):
    (day, *problem), _, out = awkward_run
    cells = {cell for path in out.glob("*.csv") for row in rows(path) for cell in row}
    assert "'@SUM(1)" in cells
    assert not any(cell.startswith(("=", "@", "+")) for cell in cells)
    assert (out / "duties.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert crewsched.check(day, out / "duty_events.csv", *problem, weights=out / "trip_weights.csv").ok


def test_the_workbook_has_real_times_and_text_as_text(awkward_run):
    book = openpyxl.load_workbook(awkward_run[2] / "schedule.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Run guide", "Events", "Blocks"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert {FORMULA, "@SUM(1)", "前橋駅", dt.timedelta(hours=25, minutes=10)} <= {cell.value for cell in cells}
    assert book["Events"].freeze_panes == "B2"
    assert book["Run guide"].column_dimensions["E"].width > len("spread_minutes")


def test_the_workbook_prints_and_has_the_run_guide_by_piece(awkward_run):
    book, schedule = openpyxl.load_workbook(awkward_run[2] / "schedule.xlsx"), awkward_run[1]
    for sheet in book.worksheets[1:]:
        assert (sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("$1:$1", True)
    titles, *pieces = book["Pieces"].values
    assert [row[titles.index("On at")] for row in pieces][:1] == schedule.pieces.from_stop_name.tolist()[:1]
    paid = [row[titles.index("Paid")] for row in pieces]
    assert [each.total_seconds() / 60 for each in paid if each] == pytest.approx(schedule.duties.paid_minutes, abs=0.02)
    assert "前橋" in [row[-1] for row in book["Blocks"].values]


def test_routes_that_follow_one_another_differ_in_colour():
    """There are more routes than colours, and each bus goes from one route to that which would have had its colour."""
    names = [str(number) for number in range(20)]
    trips = [("A", f"{8 + at // 10}:00", "A", f"{8 + at // 10}:50") for at in range(20)]
    feed = feed_of(trips, blocks=names[:10] * 2, routes=names)
    feed.routes = pd.DataFrame({"route_id": names, "route_type": 3})
    colours = route_colours(crewsched.solve(crewsched.read_day(feed, DATE), None, Operations(vehicles="feed")))
    assert all(colours[one] != colours[other] for one, other in zip(names[:10], names[10:], strict=True))


def test_any_text_and_any_number_reads_back_from_a_sheet(tmp_path):
    texts = [" a <b> & 'c' ", "=1+1", "007", "bell\x07", "_x0041_", "two\nlines", "", None]
    times = pd.to_timedelta([0, 90_000, -60, None, 1, 2, 3, 4], unit="s")
    table = pd.DataFrame({"text": texts, "number": [0.1, -2, None, 1e-9, 0, 1, 2, 3], "time": times})
    headed = io.BytesIO()
    with xlsxwriter.Workbook(headed) as book:
        text, clock = book.add_format({"num_format": "@"}), book.add_format({"num_format": "[h]:mm:ss"})
        book.add_worksheet().write_row(0, 0, ["text", "number"], text)
        book.worksheets()[0].write(0, 2, "time", clock)
    write_with_rows(headed, {0: table}, Styles(text.xf_index, clock.xf_index), tmp_path / "a.xlsx")
    # Read-only mode trusts the sheet's stated size.
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True).active
    read_texts, numbers, read_times = zip(*list(sheet.values)[1:], strict=True)
    assert [each and unescape(each) for each in read_texts] == [*texts[:6], None, None]
    assert numbers == (0.1, -2, None, 1e-9, 0, 1, 2, 3)
    assert read_times[:4] == (dt.timedelta(0), dt.timedelta(hours=25), "-00:01:00", None)


def test_the_copy_of_the_feed_has_our_blocks(awkward_run):
    (day, *_), schedule, out = awkward_run
    copy = crewsched.read_day(out / "gtfs_with_blocks.zip")
    ours = schedule.blocks.query("kind == 'trip'")
    assert dict(zip(copy.trips.trip_id, copy.trips.block_id, strict=True)) == dict(
        zip(ours.trip_id, ours.block_id, strict=True)
    )
    assert copy.trips.drop(columns="block_id").equals(day.trips.drop(columns="block_id"))


def assert_valid_tods(folder, feed):
    result = tods_validate.validate_feed(folder, gtfs=feed)
    assert [(finding.rule_id, finding.message) for finding in [*result.errors, *result.warnings]] == []


@pytest.mark.parametrize("vehicles", ["driver", "feed", "optimise"])
@pytest.mark.parametrize("frequencies", [False, True])
def test_a_round_trip_through_tods(tmp_path, vehicles, frequencies):
    bands = "trip_id,start_time,end_time,headway_secs\nt1,06:00:00,16:00:00,7200"
    feed = zipped(tmp_path / "feed.zip", tiny(frequencies=bands)) if frequencies else SAMPLE
    rules = rules_of(relief__places=["B"] if frequencies else ["s1-3", "s2-3", "s3-3", "s4-3"])
    day, operations = (
        crewsched.read_day(feed),
        Operations(depots=["50.02,8.0" if frequencies else "52.59,-0.88"], vehicles=vehicles),
    )
    schedule = crewsched.solve(day, rules, operations, method="priced", objective="duties")
    tods = schedule.write(tmp_path / "out") / "tods"
    assert_valid_tods(tods, feed)
    assert crewsched.check(day, tods, rules, operations).ok
    again = crewsched.solve(day, rules, operations, keep=tods / "run_events.txt")
    assert again.duties.equals(schedule.duties)
    mid_trip = [row for row in rows(tods / "run_events.txt") if row[10] == "1"]
    assert len(mid_trip) == (schedule.reliefs.trip_id != "").sum()


def test_a_weeks_files(tmp_path):
    result = crewsched.roster(crewsched.read_week(SAMPLE, DATE, routes="1"), objective="duties")
    result.write(tmp_path)
    assert_valid_tods(tmp_path / "tods", SAMPLE)
    assert (
        len(rows(tmp_path / "tods" / "employee_run_dates.txt"))
        == len(rows(tmp_path / "roster.csv"))
        == 1 + result.summary()["duties"]
    )
    assert openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Roster"].max_row == 1 + result.drivers
    assert json.loads((tmp_path / "2026-01-07" / "summary.json").read_text())["date"] == "2026-01-07"
    result.schedules[dt.date(2026, 1, 5)].write(tmp_path)
    assert not [*tmp_path.glob("2026-*"), *tmp_path.glob("roster*"), *tmp_path.glob("tods/employee*")]


def test_the_same_schedule_gives_the_same_files(tmp_path, sample_day):
    for name in "ab":
        crewsched.solve(sample_day, method="priced", objective="duties").write(tmp_path / name)
        (tmp_path / name / "summary.json").unlink()
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_file_that_the_user_edited_or_put_there_is_not_lost(tmp_path, sample_schedule):
    sample_schedule.write(tmp_path)
    (tmp_path / "duty_events.csv").write_text("an afternoon's work")
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.warns(UserWarning, match="duty_events.csv"):
        sample_schedule.write(tmp_path)
    assert (tmp_path / "replaced-1" / "duty_events.csv").read_text() == "an afternoon's work"
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_failure_while_writing_leaves_the_earlier_run_whole(tmp_path, sample_schedule, monkeypatch):
    crewsched.solve(day_of(("A", "8:00", "B", "9:00"))).write(tmp_path)
    before = contents(tmp_path)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("crewsched.output.files.write_workbook", full_disk)
        with pytest.raises(InputError, match="No space left"):
            sample_schedule.write(tmp_path)
    assert contents(tmp_path) == before

    def held_open(path, target, move=Path.replace):
        return full_disk() if path == tmp_path / "schedule.xlsx" else move(path, target)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(InputError, match=r"Close any program.*new-1"):
        sample_schedule.write(tmp_path)
    assert before.items() <= contents(tmp_path).items()
    assert len(rows(tmp_path / "new-1" / "duties.csv")) == 1 + len(sample_schedule.duties)


def test_a_schedule_without_duties_is_written(tmp_path):
    week = crewsched.read_week(feed_of([("A", "8:00", "B", "8:30"), ("A", "8:00")], days=["1111100", "0000001"]), DATE)
    for day in (week.days[week.dates[-1]], day_of(("A", "8:00", "A", "20:00"))):
        assert len(rows(crewsched.solve(day).write(tmp_path) / "unscheduled.csv")) == 2


def test_plots_and_tables_for_notebooks(awkward_run):
    (day, *_), schedule, _ = awkward_run
    assert [label.get_text() for label in schedule.plot().get_yticklabels()] == schedule.duties.duty_id.tolist()
    assert schedule.plot("coverage").lines[0].get_ydata().max() <= len(schedule.duties)
    assert schedule.plot("convergence").lines[0].get_ydata()[-1] == len(schedule.duties)
    assert "69 tasks" in crewsched.plot_graph(crewsched.connection_graph(day)).get_title("left")
    assert "<table" in schedule._repr_html_()
