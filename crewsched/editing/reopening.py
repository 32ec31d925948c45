"""An output folder as the result that it was, with what its search proved."""

import datetime as dt
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from crewsched.checking.reading.duties import read_task_table, read_weights
from crewsched.checking.reading.saved_summary import was_given
from crewsched.checking.reading.saved_terms import MADE_WITH
from crewsched.checking.saved_roster import saved_lines
from crewsched.cuts.finished_days import finished_day, finished_days
from crewsched.cuts.records import record_of, summary_in
from crewsched.cuts.rosters import with_lines
from crewsched.cuts.sheets.rosters import Bid
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.rules.rules import Rules
from crewsched.schedule.claim import IMPORTED
from crewsched.schedule.solved_day import Search, SolvedDay
from crewsched.schedule.solved_week import RosterSearch, SolvedWeek
from crewsched.vehicles.operations import Operations


def reopened_day(folder: Path, day: Day, rules: Rules, operations: Operations) -> SolvedDay:
    return _with_proof(finished_day(folder, record_of(folder, []), day, rules, operations), folder)


def reopened_week(folder: Path, week: Week, rules: Rules, operations: Operations) -> SolvedWeek:
    days = {
        date: _unproven(day) if was_given(own := folder / date.isoformat()) else _with_proof(day, own)
        for date, day in finished_days(week, folder, rules, operations).items()
    }
    bids = {
        name: Bid(line.line_type, [(week.dates.index(date), duty) for date, duty, _ in line.duties if date in days])
        for name, line in saved_lines(folder / "roster.csv", week.dates, []).items()
    }
    roster, summary = with_lines(week, days, bids, rules), summary_in(folder)
    is_unchanged = all(_has_the_timetable(folder / date.isoformat(), own.day) for date, own in days.items())
    if not (is_unchanged and _was_searched_for(summary, roster)):
        return roster
    search = RosterSearch(
        lower_bound=summary["lower_bound"],
        proof=summary["lower_bound_proof"],
        is_optimal=summary["status"] == "optimal",
        cost_bound_s=_cost_bound_s(summary, rules),
        objective=summary["objective"],
        method=summary["method"],
        given_days=tuple(map(dt.date.fromisoformat, summary["given_days"])),
        shared_days=tuple(tuple(map(dt.date.fromisoformat, dates)) for dates in summary["shared_days"]),
    )
    return replace(roster, _search=search)


def _unproven(schedule: SolvedDay) -> SolvedDay:
    return replace(schedule, _search=Search.none((), (), schedule._search.warnings))


def _with_proof(schedule: SolvedDay, folder: Path) -> SolvedDay:
    summary, workday = summary_in(folder), schedule._workday
    if not (_has_the_timetable(folder, schedule.day) and _was_searched_for(summary, schedule)):
        return _unproven(schedule)
    weights = folder / "trip_weights.csv"
    search = replace(
        _unproven(schedule)._search,
        objective=summary["objective"],
        method=summary["method"],
        feasible_duties=summary["feasible_duties"],
        is_optimal=summary["status"] == "optimal",
        lower_bound=summary["lower_bound"],
        proof=summary["lower_bound_proof"],
        weights=read_weights(weights, workday, []) if weights.is_file() else None,
        cost_bound_s=_cost_bound_s(summary, workday.rules),
        kept=summary["kept_duties"],
    )
    reasons = dict(schedule._uncovered)
    if reasons:
        table, meant = read_task_table(folder / "unscheduled.csv", workday, "reason", [])
        reasons |= {at: reason for reason, own in zip(table.reason, meant, strict=True) for at in own if at in reasons}
    workday = replace(workday, bends=frozenset(summary["bent_preferences"]))
    if summary["blocks"] == "chosen":
        workday = replace(workday, blocks="chosen")
    return replace(schedule, _workday=workday, _search=search, _uncovered=reasons)


def _has_the_timetable(folder: Path, day: Day) -> bool:
    """A feed that was corrected since may allow duties that the search did not know of."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return bool(json.loads((folder / MADE_WITH).read_bytes())["timetable"] == day._fingerprint)
    return False


def _was_searched_for(summary: dict[str, Any], result: SolvedDay | SolvedWeek) -> bool:
    """Whether the summary is that of a search, and of this result."""
    if result._violations or summary.get("method", IMPORTED) == IMPORTED:
        return False
    return all(summary.get(name) == result._summary[name] for name in ("trips", "uncovered", "duties", "cost"))


def _cost_bound_s(summary: dict[str, Any], rules: Rules) -> float:
    return float((summary["cost_lower_bound"] or 0) / rules.shown_cost(1))
