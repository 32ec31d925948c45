"""Checking a day or a roster, on the blocks that it was cut from."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from crewsched.blocking.planning import CHARGES_PLANNED, workday_of
from crewsched.checking.findings import Findings
from crewsched.checking.reading.saved_places import with_saved_places
from crewsched.checking.reading.saved_summary import other_flags
from crewsched.checking.saved_day import check_day
from crewsched.checking.saved_roster import check_week
from crewsched.core.budget import Budget
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.rules.rules import Rules
from crewsched.vehicles.operations import Operations


def check(
    day: Day,
    events: Any,
    rules: Rules | None = None,
    operations: Operations | None = None,
    *,
    weights: Any = None,
    time_limit: float | None = 60,
) -> Findings:
    """Check a `Schedule`, a table of events, a duty_events.csv or a TODS run_events.txt, and any `weights` for it.

    A missing trip is a violation, unless it is illegal alone and the schedule lists it as uncovered. Verifying
    the weights ends at the `time_limit`.
    """
    budget = Budget.of(time_limit)
    day, operations, notes = with_saved_places(day, events, rules, operations)
    workday = workday_of(events, day, rules, operations)
    notes += [note for note in workday.notes if note.startswith(CHARGES_PLANNED)]
    findings = check_day(workday, events, weights, budget)[0]
    return replace(findings, notes=(*notes, *findings.notes, *([] if findings.ok else other_flags(events, workday))))


def check_roster(
    week: Week, roster: str | Path, rules: Rules | None = None, operations: Operations | None = None
) -> Findings:
    """Check a roster.csv, and each day's duties in the folders beside it."""
    return check_week(week, roster, rules or Rules(), operations or Operations(), workday_of)
