"""A least total of breaks in duties over some length. A label has `rested` that long, up to the most that counts."""

from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Resource
from crewsched.network.workday import Workday
from crewsched.rules.schema import MAX_BREAK_TOTALS, DutyType, seconds


def _read(limits: np.void, workday: Workday, _: DutyType) -> None:
    limits["break_totals"] = len(workday.rules.break_totals)
    for at, total in enumerate(workday.rules.break_totals):
        limits["total_over"][at], limits["total_least"][at] = seconds(total.over), seconds(total.total)
        limits["total_on_work"][at] = total.length == "work"
    limits["most_rest"] = limits["total_least"].max()


@step
def _stand(label: Any, limits: Any, length: int, is_break: bool, is_split: bool) -> bool:
    label.rested = min(label.rested + length * is_break, limits.most_rest)
    return True


@step
def _overrun(label: Any, limits: Any, spread: int) -> int:
    overrun = 0
    for total in range(min(limits.break_totals, MAX_BREAK_TOTALS)):  # The cap keeps the compiled loop small.
        length = label.work if limits.total_on_work[total] else spread
        overrun += max(0, min(length - limits.total_over[total], limits.total_least[total] - label.rested))
    return overrun


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return _overrun(label, limits, spread) == 0


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """More work can call for more rest."""
    return one.rested >= other.rested and (one.work <= other.work or one.rested >= limits.most_rest)


@step
def _phase(label: Any, limits: Any, now: int) -> int:
    return int(label.rested < limits.most_rest)


RESOURCE = Resource(
    limits={"total_over": [UNLIMITED] * MAX_BREAK_TOTALS},
    settings={
        "break_totals": 0,
        "total_least": [0] * MAX_BREAK_TOTALS,
        "total_on_work": [0] * MAX_BREAK_TOTALS,
        "most_rest": 0,
    },
    state={"rested": 1},
    read=_read,
    stand=_stand,
    close=_close,
    dominates=_dominates,
    overrun=_overrun,
    standings=lambda limits: [limits["most_rest"]],
    phase=_phase,
    phase_bits=lambda _: 1,
)
