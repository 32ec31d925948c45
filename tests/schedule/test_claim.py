"""What is proven is worded once, with its conditions."""

import html

import openpyxl
import pytest

import crewsched
from crewsched.schedule.summary import lines
from tests.feeds import day_of, from_a, rules_of

TWO_AND_A_LONG_ONE = [("A", "6:00", "A", "7:00"), ("A", "8:00", "A", "9:00"), ("A", "10:00", "A", "22:00")]


@pytest.mark.parametrize(
    ("trips", "vehicles", "keep", "claim"),
    [
        (TWO_AND_A_LONG_ONE[:2], "driver", False, "1 duty (proven minimum)"),
        (TWO_AND_A_LONG_ONE[:2], "driver", True, "2 duties (proven minimum with the 1 kept duty)"),
        (TWO_AND_A_LONG_ONE[:2], "optimise", False, "1 duty (proven minimum on the blocks that were built)"),
        (
            [*TWO_AND_A_LONG_ONE, ("A", "8:00")],
            "driver",
            False,
            "1 duty (proven minimum for the trips covered, without the 1 uncovered and 1 skipped)",
        ),
    ],
)
def test_the_terminal_the_report_and_the_workbook_make_one_claim(tmp_path, trips, vehicles, keep, claim):
    day, operations = day_of(*trips), from_a(vehicles=vehicles)
    kept = crewsched.solve(day, None, operations, objective="cost").events.query("duty_id == 'D01'") if keep else None
    schedule = crewsched.solve(day, None, operations, keep=kept)
    schedule.write(tmp_path)
    assert repr(schedule).startswith(claim)
    assert dict(lines(schedule))["Duties"] == claim
    assert dict(openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Summary"].values)["Duties"] == claim
    verdict = claim[claim.index("(") + 1 : -1].capitalize()
    assert f"<strong>{verdict}.</strong>" in html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        (["x", "x"], "on the given blocks"),
        (["x", ""], "on the given blocks and those that were built"),
        (["", ""], "on the blocks that were built"),
    ],
)
def test_blocks_that_were_built_are_not_called_given(blocks, words):
    schedule = crewsched.solve(day_of(*TWO_AND_A_LONG_ONE[:2], blocks=blocks), None, from_a(vehicles="feed"))
    assert f"(proven minimum {words})" in repr(schedule)


def test_uncovered_empty_runs_are_not_counted_as_trips():
    day, operations = day_of(("A", "6:00", "A", "7:00"), ("Far", "12:00", "Far", "13:00")), from_a(vehicles="optimise")
    rules = rules_of(duty__max_spread=200)
    schedule = crewsched.solve(day, rules, operations)
    words = "without the 1 uncovered and 2 uncovered empty runs"
    assert words in repr(schedule)
    assert words in repr(crewsched.check(day, schedule, rules, operations, weights=schedule.trip_weights))
