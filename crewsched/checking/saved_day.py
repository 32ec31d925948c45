"""Checking one day's duties, in hand or saved, and the weights behind their bound."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from crewsched.checking.duties import (
    describe,
    drivers_of_tasks,
    is_illegal_alone,
    violations,
    with_bends,
    with_types,
)
from crewsched.checking.findings import Findings
from crewsched.checking.reading.duties import read_duties, read_task_table, read_weights
from crewsched.checking.reading.saved_files import above_tods, events_file
from crewsched.checking.weighing.search import weigh
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.clock import hm
from crewsched.core.errors import InputError, counted, some
from crewsched.network.workday import Workday
from crewsched.schedule.claim import UNSTRETCHED, conditions, duties_proven
from crewsched.schedule.events import Duty
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.violation import Violation


def check_day(workday: Workday, events: Any, weights: Any, budget: Budget) -> tuple[Findings, list[Duty]]:
    warnings = list(workday.warnings)
    duties = with_types(
        workday, read_duties(events.events if isinstance(events, SolvedDay) else events, workday, warnings)
    )
    covered = np.array([bool(drivers) for drivers in drivers_of_tasks(workday, duties)], dtype=bool)
    excused = {
        index
        for index in _listed_as_uncovered(workday, events)
        if not covered[index] and is_illegal_alone(workday, index)
    }
    found = violations(workday, duties, excused)
    notes = [
        (
            f"Checked {counted(len(duties), 'duty', 'duties')} against the "
            f"{counted(len(workday.day.trips), 'trip')} of {workday.day.date}."
        )
    ]
    if excused:
        tasks = sorted((workday.tasks[index] for index in sorted(excused)), key=lambda task: task.kind != "trip")
        notes.append(
            f"Uncovered, as listed, and illegal alone: {some((task.trip_id or describe(task) for task in tasks), 5)}."
        )
    duties = [with_bends(workday, duty) for duty in duties]
    notes += [f"Exception: duty {duty.duty_id}: {name}: {detail}." for duty in duties for name, detail in duty.bends]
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
            bends, unweighed = frozenset[str]().union(*(duty.bent for duty in duties)), findings
            if bends:
                findings = _with_weights(unweighed, replace(workday, bends=bends), duties, values, excused, budget)
            if not bends or findings.weights == "refuted":  # An edit can make an exception that they never allowed for.
                findings = _with_weights(unweighed, workday, duties, values, excused, budget)
    return replace(findings, warnings=tuple(warnings)), duties


def _listed_as_uncovered(workday: Workday, events: Any) -> list[int]:
    if isinstance(events, SolvedDay):
        listed: Any = events.unscheduled
    elif isinstance(events, str | Path):
        folder = above_tods(events_file(events).parent)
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
    given = conditions(workday.blocks, 0, *workday.trips_and_empty_runs(excused), len(workday.day.skipped))
    given += ["with the trips of no length in the order assumed"] * workday.order_is_assumed
    if kept := [preference.name for preference in workday.kept_preferences]:
        given.append(f"keeping the preferences {', '.join(kept)}")
    needed = f"at least {counted(proven, 'duty is', 'duties are')} needed {', '.join(given)}".strip()
    if weighing.verdict == "verified":
        note = f"The weights prove that {needed}. They are verified: no legal duty weighs over 1, with {UNSTRETCHED}."
    else:
        in_time = " in the time given" * budget.spent
        note = (
            f"The weights, which claim {counted(claimed, 'duty', 'duties')}, are not verified{in_time}. No "
            f"legal duty over 1 was found{f', and the search so far shows that {needed}' if proven else ''}."
            + " A longer --time-limit may settle it."
            * budget.spent
        )
    return replace(findings, notes=(*findings.notes, note), lower_bound=proven)
