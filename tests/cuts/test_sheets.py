"""Headings, times and layouts, before any feed is matched."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

import crewsched
from crewsched.cuts.sheets.sources import read_cut
from crewsched.cuts.sheets.times import Clock
from tests.feeds import at, day_of

DAY = day_of(("A", "6:05", "B", "7:00"))
PIECES = [
    ("101", "7", at("6:05"), at("9:30")),
    ("101", "8", at("13:00"), at("17:45")),
    ("102", "7", at("9:30"), at("14:00")),
]


def pieces(source, tmp_path=None, sheet=None):
    if isinstance(source, str | bytes):
        (path := tmp_path / "runs.csv").write_bytes(source if isinstance(source, bytes) else source.encode())
        source = path
    cut = read_cut(source, DAY, sheet, [])
    assert cut.unmatched == []
    return [(entry.run, entry.block, entry.start_s, entry.end_s) for entry in cut.entries]


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        ("6:05|06:05:30|25:10|-0:15|6h05|6;05", "6:05|6:05:30|25:10|-900|6:05|6:05"),
        ("605|0605|1745|5|45|2510|605.0", "6:05|6:05|17:45|0:05|0:45|25:10|6:05"),
        ("6:05a|6:05 PM|605p|12:10a|12:10 p.m.|1230x|130X|6pm", "6:05|18:05|18:05|0:10|12:10|24:30|25:30|18:00"),
        ("6.05|6.5|17.45|0.35|6,05|11", "6:05|6:50|17:45|0:35|6:05|11:00"),
        ("0.25|0.5|1.0625|1", "6:00|12:00|25:30|24:00"),
        ("6.75|7.9167|17.25", "6:45|7:55|17:15"),
        ("365|570|780|1065", "6:05|9:30|13:00|17:45"),
        ("21900|34200|46800|63900|27060", "6:05|9:30|13:00|17:45|7:31"),
        ("60500|174530", "6:05|17:45:30"),
        ("0:30+1|1900-01-01 01:30:00|2026-01-05 06:05:00|1 days 01:30:00", "24:30|25:30|6:05|25:30"),
    ],
)
def test_times_as_schedulers_write_them(cells, times):
    clock = Clock(cells.split("|"))
    assert list(map(clock.seconds, cells.split("|"))) == [
        at(each) if ":" in each else int(each) for each in times.split("|")
    ]


def test_one_slip_does_not_change_what_the_other_numbers_mean():
    clock = Clock(cells := ["605", "675", "1745", "noon", ""])
    assert list(map(clock.seconds, cells)) == [at("6:05"), None, at("17:45"), None, None]


@pytest.mark.parametrize(
    "text",
    [
        "run,block,start_time,end_time\n101,7,6:05,9:30\n101,8,13:00,17:45\n102,7,9:30,14:00\n",
        "Winter runs, 2026\n\nRun #;Block No.;Time On;On At;Time Off;Off At\n"
        "101;7;605;Mill;930;Quay\n;8;1300;Mill;1745;Quay\n"
        "Run #;Block No.;Time On;On At;Time Off;Off At\n102;7;930;Quay;1400;Mill\nTotal;;;;;\n",
        "Duty\tSign on\tBus\tFrom\tTo\n"
        "101\t5:50a\t7\t6:05a\t9:30a\n101\t\t8\t1:00p\t5:45p\n102\t9:20a\t7\t9:30a\t2:00p\n",
        "Run,Block 1,From 1,Start 1,End 1,Block 2,From 2,Start 2,End 2\n"
        "101,7,Mill,6:05,9:30,8,Mill,13:00,17:45\n102,7,Quay,9:30,14:00,,,,\n",
        ",Piece 1,,,Piece 2,,\nRunNumber,Block,On,Off,Block,On,Off\n101,7,6:05,9:30,8,13:00,17:45\n102,7,9:30,14:00\n",
        "day,run,block,start,end\nSat,1,7,8:00,9:00\nMon-Fri,101,7,6:05,9:30\nWeekday,101,8,13:00,17:45\nMTWTF,102,7,9:30,14:00\n",
        "run,block,start,end\r\n101,7,6:05,9:30\r\n101,8,13:00,17:45\r\n102,7,9:30,14:00\r\n".encode("utf-16"),
    ],
)
def test_layouts_that_say_the_same(text, tmp_path):
    assert pieces(text, tmp_path) == PIECES


def test_a_workbook_with_excels_own_times_and_a_sheet_for_each_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the drivers"])
    rows = [
        (101, 7, dt.time(6, 5), 9.5 / 24),
        (101, 8.0, dt.timedelta(hours=13), "17:45"),
        (102, "7", dt.time(9, 30), dt.time(14)),
    ]
    for name, own in (("Saturday", rows[:1]), ("Weekday", rows)):
        sheet = book.create_sheet(name)
        for row in [(), ("Run", "Block", "Start", "End"), *own]:
            sheet.append(row)
    book.save(path := tmp_path / "runs.xlsx")
    assert (pieces(path), pieces(path, sheet="saturday")) == (PIECES, PIECES[:1])
    assert [entry.row for entry in read_cut(path, DAY, None, []).entries] == [3, 4, 5]
    with pytest.raises(crewsched.InputError, match=r"no sheet 'Weekdy'. Did you mean Weekday"):
        pieces(path, sheet="Weekdy")


def test_a_table_in_memory():
    table = pd.DataFrame(PIECES, columns=["run", "block", "start", "end"])
    assert pieces(table.assign(**{end: pd.to_timedelta(table[end], unit="s") for end in ("start", "end")})) == PIECES


def test_a_blank_run_is_not_the_one_above_where_runs_are_named_on_every_row():
    table = pd.DataFrame({"run": ["1", "1", "", "2"], "trip": ["t0", "t1", "t2", "t3"]})
    assert [row[:3] for row in read_cut(table, DAY, None, []).unmatched] == [(4, "", "it names no run")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "it is empty"),
        (
            b"run,block,start\n1,7,6:05\n",
            "it knows only 'run' as run, 'block' as block, 'start' as start. Give columns",
        ),
        (b"%PDF-1.4\n\x00\x01\x02", "no row has headings"),
        (b"PK\x03\x04 cut short", "cannot be read as a workbook"),
        (b"run,trip,day\n1,t0,Sat\n2,t0,Sun\n", r"none of its days or services \(Sat, Sun\) is Monday"),
    ],
)
def test_what_is_no_cut_is_refused_with_the_mend(content, words, tmp_path):
    with pytest.raises(crewsched.InputError, match=words):
        pieces(content, tmp_path)
