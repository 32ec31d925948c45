"""A duty so far, and the steps that extend it. Every search builds its duties with these alone.

A label's `value` is its tasks' weights less its cost at the limits' price. Its pay is taken off when it closes.
"""

import math
from typing import Any

from crewsched.core.kernels import step
from crewsched.duties.model.hooks import (
    all_dominate,
    capped_unpaid,
    on_begin,
    on_close,
    on_leave,
    on_perform,
    on_spend,
    on_stand,
    paid_time,
    room,
    unpaid_in,
    wage,
)
from crewsched.duties.model.waits import Pause, is_allowed, passage, pause_of

ILLEGAL = -1e30


@step
def _spend(label: Any, limits: Any, work: int, driving: int) -> None:
    label.work += work
    label.driving += driving
    on_spend(label, limits, work, driving)


@step
def travel(label: Any, limits: Any, minding: int, length: int, other_work: int) -> None:
    """Stand with a bus, drive it empty or, on blocks, travel without it, and do other work such as signing."""
    _spend(
        label, limits, minding + length + other_work, minding * limits.layover_drives + length * (1 - limits.on_blocks)
    )
    label.value -= limits.price * limits.move_weight * length


@step
def stand(label: Any, limits: Any, pause: Pause, minding: int, move: int, signing: int) -> bool:
    """Stand, and then reach the next task by that work."""
    is_legal, worked = on_stand(label, limits, pause), pause.length - pause.rest
    if pause.is_split or pause.rest:
        label.unpaid += unpaid_in(limits, pause.length if pause.is_split else pause.rest, pause.is_split)
    if pause.is_split:
        label.part_start, label.earlier_work, worked = pause.start + pause.length, label.work, 0
        label.split_time += pause.length
        label.value -= limits.price * limits.split_cost
        is_legal &= limits.least_gap <= pause.length <= limits.longest_gap
    lost = worked * (pause.rest > 0)
    travel(label, limits, minding + worked - lost, move, signing + lost)
    return is_legal


@step
def begin(label: Any, limits: Any, task: Any) -> bool:
    """Sign on and reach the first task."""
    for word in range(len(label.words)):
        label.words[word] = 0
    label.value, label.task, label.parent = -limits.price * limits.duty_cost - task.first_price, -1, -1
    label.sign_on = label.part_start = task.sign_on
    travel(label, limits, task.handover, task.out, task.start - task.handover - task.out - task.sign_on)
    return on_begin(label, limits) and task.can_join


@step
def connect(label: Any, limits: Any, tasks: Any, moves: Any, index: int) -> bool:
    """Go from the end of the label's task to the start of another."""
    before, after = tasks[label.task], tasks[index]
    way, start = passage(limits, moves, before, after, before.stay == index), before.end + 0
    if not way.stays:
        if not (index > label.task and is_allowed(limits, way, before, after) and on_leave(label, limits, before)):
            return False
        travel(label, limits, before.release - before.end, way.first_move, way.sign_off)
        if room(label, limits, False) < 0:
            return False
        label.value -= limits.price * limits.change_cost * (before.bus != after.bus or not limits.returns_free)
        start = before.release + way.first_move + way.sign_off
    pause = pause_of(limits, way, start)
    return stand(label, limits, pause, after.handover * (not way.stays), way.last_move, way.sign_on)


@step
def perform(label: Any, limits: Any, tasks: Any, index: int, weight: float) -> bool:
    task = tasks[index]
    joins = label.task < 0 or tasks[label.task].stay != index or not tasks[label.task].stay_sort
    _spend(label, limits, task.end - task.start, task.end - task.start)
    label.task = index
    label.value += weight - limits.price * task.cost
    return on_perform(label, limits, task, joins) and task.allowed and room(label, limits, True) >= 0


@step
def close(label: Any, limits: Any, task: Any) -> float:
    """Go back and sign off, which uses the label up. The duty's value, or ILLEGAL."""
    travel(label, limits, task.release - task.end, task.back, task.sign_off - task.back - task.release)
    spread = task.sign_off - label.sign_on
    label.unpaid += capped_unpaid(label, limits, task.sign_off + 0, task.sign_off + 0)
    label.paid = math.ceil(paid_time(limits, spread, spread - label.unpaid) - 1e-6) if limits.minds_pay else 0
    legal = task.can_end and room(label, limits, False) >= 0 and on_close(label, limits, task, spread)
    label.value += limits.toll * (limits.tolled_limit - label.driving) - task.last_price
    return label.value - limits.price * wage(limits, spread, spread - label.unpaid) if legal else ILLEGAL


@step
def dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """Whether every way to finish `other` also finishes `one`, for no less value. Both end with one task, at `now`."""
    return one.value >= other.value and one.sign_on >= other.sign_on and all_dominate(one, other, limits, now)


@step
def capped_time(label: Any, limits: Any) -> int:
    """Driving so far or, where that has the tighter cap, work."""
    return label.work if limits.caps_work else label.driving


@step
def write_duty(labels: Any, last: int, found: Any, column: int) -> None:
    """Write the tasks of a label and its parents as a column."""
    at, end = last, found.bounds[column]
    while at >= 0:
        at, end = labels[at].parent, end + 1
    found.bounds[column + 1], at = end, last
    for entry in range(end - 1, found.bounds[column] - 1, -1):
        found.rows[entry], at = labels[at].task, labels[at].parent
