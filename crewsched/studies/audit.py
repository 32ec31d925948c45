"""Checking a saved schedule or roster."""

import datetime as dt
import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.cells import unguarded
from crewsched.core.clock import hm
from crewsched.core.errors import InputError, counted, some
from crewsched.feed.archive import File
from crewsched.feed.day import Day
from crewsched.feed.text import Columns, place, read_table
from crewsched.feed.values import dates as date_columns
from crewsched.network.workday import Workday
from crewsched.rosters.checker import roster_violations
from crewsched.rosters.week import Shift, Week, day_starts, shifts_of
from crewsched.rules.rules import Rules
from crewsched.schedule.checker import drivers_of_tasks, least_violations, unbroken_run, violations, with_types
from crewsched.schedule.claim import conditions
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import activities_of, figures_of
from crewsched.schedule.movements import shape_violations
from crewsched.schedule.reading import read_duties, read_task_table, read_weights
from crewsched.schedule.result import Schedule
from crewsched.schedule.saved_files import events_file, is_roster
from crewsched.schedule.violation import Violation
from crewsched.schedule.weighing.search import Verdict, duties_proven, weigh
from crewsched.studies.saved_places import with_saved_places
from crewsched.vehicles.operations import Operations, prepare


@dataclass(frozen=True, repr=False)
class Findings:
    """What `check` found. Where there are weights, `weights` is the verdict on them, and `lower_bound` what they were
    shown to prove."""

    violations: tuple[Violation, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lower_bound: int | None = None
    weights: Verdict | None = None

    @property
    def ok(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        verdict = "No violations." if self.ok else f"{counted(len(self.violations), 'violation')}."
        return "\n".join([*map(str, self.violations), *self.notes, verdict])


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
    findings = _check_day(prepare(day, rules, operations), events, weights, budget)[0]
    return replace(findings, notes=(*notes, *findings.notes))


def _check_day(workday: Workday, events: Any, weights: Any, budget: Budget) -> tuple[Findings, list[Duty]]:
    warnings = list(workday.warnings)
    duties = with_types(
        workday, read_duties(events.events if isinstance(events, Schedule) else events, workday, warnings)
    )
    covered = np.array([bool(drivers) for drivers in drivers_of_tasks(workday, duties)], dtype=bool)
    excused = {
        index
        for index in _listed_as_uncovered(workday, events)
        if not covered[index] and least_violations(workday, unbroken_run(workday, index))
    }
    found = violations(workday, duties, excused)
    notes = [
        (
            f"Checked {counted(len(duties), 'duty', 'duties')} against the "
            f"{counted(len(workday.day.trips), 'trip')} of {workday.day.date}."
        )
    ]
    if excused:
        notes.append(
            "Uncovered, as listed, and illegal alone: "
            f"{some((workday.tasks[index].trip_id or 'an empty run' for index in sorted(excused)), 5)}."
        )
    findings = Findings(tuple(found), tuple(notes))
    if weights is not None:
        try:
            values = read_weights(weights, workday, warnings)
        except InputError as error:
            if not found:
                raise
            warnings.append(f"The weights are not verified. {error}")
            findings = replace(findings, weights="not verified")
        else:
            findings = _with_weights(findings, workday, duties, values, excused, budget)
    return replace(findings, warnings=tuple(warnings)), duties


def _listed_as_uncovered(workday: Workday, events: Any) -> list[int]:
    if isinstance(events, Schedule):
        listed: Any = events.unscheduled
    elif isinstance(events, str | Path):
        folder = events_file(events).parent
        folder = folder.resolve().parent if folder.resolve().name == "tods" else folder
        beside = [folder / "unscheduled.csv", folder / workday.day.date.isoformat() / "unscheduled.csv"]
        if (listed := next(filter(Path.is_file, beside), None)) is None:
            return []
    else:
        return []
    return [index for tasks in read_task_table(listed, workday, "reason", [])[1] for index in tasks]


def _with_weights(
    findings: Findings, workday: Workday, duties: list[Duty], weights: Array, excused: set[int], budget: Budget
) -> Findings:
    with budget.stopping_on_interrupt():
        weighing = weigh(workday, weights, budget, duties)
    findings = replace(findings, weights=weighing.verdict)
    if heavy := weighing.too_heavy:
        tasks, weight = [workday.tasks[index] for index in heavy], weights[list(heavy)].sum()
        duty = ", ".join(f"{task.trip_id or task.kind} at {hm(task.start_s)}" for task in tasks)
        detail = f"they are refuted, and prove no bound under these rules: a legal duty weighs {weight:.9g} ({duty})"
        violation = Violation("trip weights", detail, weight - 1, trip_id=tasks[0].trip_id)
        return replace(findings, violations=(*findings.violations, violation))
    of_covered = np.delete(weights, list(excused))
    claimed, proven = duties_proven(of_covered), duties_proven(of_covered, weighing.at_most)
    given = conditions(workday.vehicles, 0, len(excused), len(workday.day.skipped))
    given += ["with the trips of no length in the order assumed"] * workday.order_is_assumed
    needed = f"at least {counted(proven, 'duty is', 'duties are')} needed {', '.join(given)}".strip()
    if weighing.verdict == "verified":
        note = f"The weights prove that {needed}. They are verified: no legal duty weighs over 1."
    else:
        note = (
            f"The weights, which claim {counted(claimed, 'duty', 'duties')}, are not verified in the time given. No "
            f"legal duty over 1 was found{f', and the search so far shows that {needed}' if proven else ''}. A longer "
            "--time-limit may settle it."
        )
    return replace(findings, notes=(*findings.notes, note), lower_bound=proven)


_ROSTER = Columns(["driver_id", "date", "duty_id"])


def first_date_of(path: Path) -> dt.date:
    """The week of a saved roster: as its summary says, or else from its first date."""
    path = path / "roster.csv" if path.is_dir() else path
    try:
        return dt.date.fromisoformat(json.loads(path.with_name("summary.json").read_text(encoding="utf-8-sig"))["week"])
    except (OSError, ValueError, KeyError, TypeError):
        ordinals = date_columns(read_table(File.on_disk(path), _ROSTER, []), ["date"], [])[0]
    if not len(ordinals):
        raise InputError(f"{path}: it has no rows, so its week is not known. Give --week.")
    return dt.date.fromordinal(ordinals.min())


def check_roster(
    week: Week, roster: str | Path, rules: Rules | None = None, operations: Operations | None = None
) -> Findings:
    """Check a roster.csv, and each day's duties in the folders beside it."""
    from crewsched.rosters.solve import workdays_of

    path, rules = Path(roster, "roster.csv") if Path(roster).is_dir() else Path(roster), rules or Rules()
    if not is_roster(Path(roster)):
        raise InputError(f"{roster}: it is no roster, with driver_id, date and duty_id. Give a roster.csv.")
    warnings: list[str] = []
    table = read_table(File.on_disk(path), _ROSTER, warnings).drop_duplicates()
    starts, found, shifts = day_starts(week, warnings), list[Violation](), list[Shift]()
    for date, workday in workdays_of(week, rules, operations).items():
        if not (events := path.parent / date.isoformat() / "duty_events.csv").is_file():
            raise InputError(
                f"{events}: there is no such file, and the roster's duties of that day are in it. Keep the roster "
                "beside its days' folders, or give the right --week."
            )
        findings, duties = _check_day(workday, events, None, Budget())
        found += [replace(violation, detail=f"{violation.detail} ({date})") for violation in findings.violations]
        warnings += findings.warnings
        whole = [duty for duty in duties if not any(shape_violations(workday, duty))]
        figures = [
            figures_of(workday, activities_of(workday, duty), workday.types.get(duty.duty_type, rules.types[0]))
            for duty in whole
        ]
        shifts += shifts_of(week.dates.index(date), starts, whole, figures)
    known = {(week.dates[shift.day].toordinal(), shift.duty_id): shift for shift in shifts}
    lines: dict[str, list[Shift]] = {}
    ordinals = date_columns(table, ["date"], warnings, among=[date.toordinal() for date in week.dates])[0]
    for (line, driver, _, duty_id), ordinal in zip(table.itertuples(), ordinals, strict=True):
        if (shift := known.get((ordinal, unguarded(duty_id)))) and driver:
            lines.setdefault(unguarded(driver), []).append(shift)
        elif driver and duty_id:
            detail = f"there is no such duty on {dt.date.fromordinal(ordinal)} ({place(table, line)})"
            found.append(Violation("roster", detail, duty_id=duty_id, driver_id=driver))
    found += roster_violations(
        _in_rotation(lines, path) if rules.roster.rotating else lines, shifts, rules.roster, week.dates, starts[7]
    )
    note = (
        f"Checked {counted(len(lines), 'driver')} and {counted(len(shifts), 'duty', 'duties')} in the week from "
        f"{week.dates[0]}."
    )
    return Findings(tuple(found), (note,), tuple(dict.fromkeys(warnings)))


def _in_rotation(lines: dict[str, list[Shift]], path: Path) -> dict[str, list[Shift]]:
    """Lines rotate in order of driver_id, however the rows are sorted. A week off has no rows: the grid names it."""
    grid = path.with_name("roster_grid.csv")
    table = read_table(File.on_disk(grid), Columns(["driver_id"], ["days"]), []) if grid.is_file() else None
    resting = [] if table is None else table.driver_id[table.days == "0"]
    order = sorted({*lines, *resting}, key=lambda driver: re.sub(r"\d+", lambda digits: digits[0].zfill(12), driver))
    return {driver: lines.get(driver, []) for driver in order}
