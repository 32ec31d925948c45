"""The end of a solve or a roster: time kept for the files, the last lines, and the exit status."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from typer import Exit

from crewsched.cli.statuses import INTERRUPTED, UNCOVERED, VIOLATIONS
from crewsched.cli.terminal import say_labelled
from crewsched.core.budget import Budget

if TYPE_CHECKING:
    from crewsched.api.results import Roster, Schedule

# Writing the files comes after the search, and within the time limit.
_WRITING_S, _WRITING_S_A_TRIP = 0.6, 2.5e-4


def time_left(limit: float, began: float, trips: int) -> float:
    Budget.of(limit)
    return max(0.0, limit - (time.monotonic() - began) - _WRITING_S - _WRITING_S_A_TRIP * trips)


def write_and_finish(schedule: "Schedule", out: Path, feed: str | Path | None = None) -> None:
    from crewsched.schedule.summary import lines

    with Budget().stopping_on_interrupt():
        schedule.write(out, feed=feed)
    summary = schedule.summary()
    _finish(lines(schedule), summary, out, "changes.txt, " * bool(summary["changes"]) + "duties.csv, duty_events.csv")


def write_roster_and_finish(roster: "Roster", out: Path) -> None:
    from crewsched.schedule.week_summary import lines

    with Budget().stopping_on_interrupt():
        roster.write(out)
    _finish(lines(roster), roster.summary(), out, "roster.csv, a folder for each day")


def _finish(lines: list[tuple[str, str]], summary: dict[str, Any], out: Path, files: str) -> None:
    where = ("Files", f"{out}: open report.html first; also {files}, schedule.xlsx and more")
    say_labelled([*lines, where, *(("Note", note) for note in summary["notes"])])
    if summary["ended"] == "interrupted":
        raise Exit(INTERRUPTED)
    if summary["status"] == "draft":
        raise Exit(VIOLATIONS)
    if summary["uncovered"] or summary["uncovered_empty_runs"] or summary.get("open_duties"):
        raise Exit(UNCOVERED)
