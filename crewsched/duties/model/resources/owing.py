"""Which duties are sure to owe the breaks of a meal or a total, so that the pricing table can hold them to those.

Where only the longer duties do, they are one case and the shorter ones another. That is all that sets `max_on_duty`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.owed_breaks import ALWAYS, EACH_PART, ON_DUTY, PAID, SPLITS, SPREAD, TRAVEL, WORK, Clause
from crewsched.duties.model.resource import UNLIMITED, Owed, Resource, can_split, changed
from crewsched.duties.model.resources.break_totals import total_clauses
from crewsched.duties.model.resources.meals import is_met_by_spells, meal_clauses
from crewsched.duties.model.resources.splits import by_splits
from crewsched.network.workday import Workday
from crewsched.rules.variants import Variant

# Breaks that only duties over this share of the longest spread owe are left to the labels.
_RARELY_OWED = 0.7
_LEAST = {SPREAD: "min_spread", WORK: "min_work", PAID: "min_paid"}
_MOST = {SPREAD: "max_spread", ON_DUTY: "max_on_duty", WORK: "max_work", PAID: "max_paid"}


def _read(limits: np.void, workday: Workday, _: Variant) -> None:
    limits["shortest_task"] = (workday.table.end_s - workday.table.start_s).min() if workday.tasks else 0


def _clauses(limits: np.void) -> list[Clause]:
    """A table knows the standing time of a wait, and not the travel."""
    every = (*meal_clauses(limits), *total_clauses(limits))
    known = (clause for clause in every if clause.over < UNLIMITED and not clause.counting & TRAVEL)
    return [clause for clause in known if not is_met_by_spells(limits, clause)]


def _is_of_parts(limits: np.void, clause: Clause) -> bool:
    return bool(clause.counting & EACH_PART) and can_split(limits)


def _condition(limits: np.void, clause: Clause) -> tuple[int, int, bool]:
    measure = SPREAD if clause.measure == ON_DUTY and not can_split(limits) else clause.measure
    return clause.over, measure, _is_of_parts(limits, clause)


def _is_sure(limits: np.void, clause: Clause) -> bool:
    over, measure, is_of_parts = _condition(limits, clause)
    if over < limits["shortest_task"]:
        return True
    if is_of_parts:
        return measure != WORK and bool(limits["min_splits"] and limits["long_part"] > over)
    return measure in _LEAST and bool(over < limits[_LEAST[measure]])


def _owes(limits: np.void) -> Iterator[Owed]:
    for clause in _clauses(limits):
        if _is_sure(limits, clause):
            yield Owed(clause.total, clause.longest, bool(clause.counting & SPLITS))


def _first_in_doubt(limits: np.void) -> list[Clause]:
    """Of the clauses that many duties come under and some do not, those that come first."""
    often = [
        clause
        for clause in _clauses(limits)
        if clause.over < _RARELY_OWED * limits["max_spread"]
        and not (_is_sure(limits, clause) or (_is_of_parts(limits, clause) and clause.measure == WORK))
    ]
    return [clause for clause in often if _condition(limits, clause) == min(_condition(limits, each) for each in often)]


def _cases(limits: np.void) -> Iterator[np.void]:
    """Without a split gap, the spread tells the time on duty and the length of a part."""
    splits_matter = any(each.measure == ON_DUTY or _is_of_parts(limits, each) for each in _first_in_doubt(limits))
    for case in by_splits(limits) if splits_matter else [limits]:
        yield from _by_length(case, clauses) if (clauses := _first_in_doubt(case)) else [case]


def _by_length(limits: np.void, clauses: list[Clause]) -> Iterator[np.void]:
    """The duties that have the breaks, and those that are too short to owe them."""
    over, measure, is_of_parts = _condition(limits, clauses[0])
    most = "max_part" if is_of_parts else _MOST[measure]
    if limits[most] > over:
        long = changed(limits, long_part=max(limits["long_part"], (over + 1) * is_of_parts))
        for name, item in (clause.field for clause in clauses if not is_of_parts):
            long[name][item] = ALWAYS
        yield long
    yield changed(limits, **{most: min(limits[most], over)})


def _is_rich(limits: np.void) -> bool:
    """A clock is what tracks are for."""
    return not limits["clocks"]


@step
def _perform(label: Any, limits: Any, task: Any, joins: bool) -> bool:
    return task.end - label.sign_on - label.split_time <= limits.max_on_duty


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return spread - label.split_time <= limits.max_on_duty


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    return limits.max_on_duty == UNLIMITED or one.sign_on + one.split_time >= other.sign_on + other.split_time


RESOURCE = Resource(
    limits={"max_on_duty": UNLIMITED},
    settings={"shortest_task": 0},
    read=_read,
    perform=_perform,
    close=_close,
    dominates=_dominates,
    binds=lambda limits: limits["max_on_duty"] < UNLIMITED or bool(_clauses(limits)),
    owes=_owes,
    cases=_cases,
    is_tabulated=lambda _: True,
    is_rich=_is_rich,
)
