"""A duty so far, and the steps that extend it. Every search builds its duties with these alone.

A label's `value` is its tasks' weights less its cost at the limits' price. Its pay is taken off when it closes.
"""

from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.hooks import (
    all_dominate,
    on_begin,
    on_close,
    on_leave,
    on_perform,
    on_spend,
    on_stand,
    room,
    unpaid_in,
    wage,
)
from crewsched.duties.model.resources import RESOURCES

ILLEGAL = -1e30
_COMMON = ("task", "parent", "layer", "lane", "sign_on", "driving", "work", "unpaid")
_FIELDS = [*((name, 1) for name in _COMMON), *(field for resource in RESOURCES for field in resource.state.items())]
_WORDS = sum(size for _, size in _FIELDS)


def _label_type() -> np.dtype[Any]:
    named = np.dtype([("value", "f8"), *((name, "i4", (size,) * (size > 1)) for name, size in _FIELDS)], align=True)
    fields: dict[str, Any] = dict(named.fields or {})
    fields["words"] = np.dtype(("i4", (_WORDS,))), named["value"].itemsize
    formats, offsets = zip(*fields.values(), strict=True)
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets}, align=True)


LABEL = _label_type()
"""`parent` and `lane` are the searches' own. `words` lies over all the whole numbers, to reach one by its place."""


def word_of(name: str, item: int = 0) -> int:
    """A field's place in a label's `words`."""
    names, sizes = zip(*_FIELDS, strict=True)
    return sum(sizes[: names.index(name)]) + item


@step
def _spend(label: Any, limits: Any, work: int, driving: int) -> None:
    label.work += work
    label.driving += driving
    on_spend(label, limits, work, driving)


@step
def stand(label: Any, limits: Any, length: int, rests: bool) -> bool:
    is_break, is_split = rests and length >= limits.min_break, length > limits.split_over
    if is_break or is_split:
        label.unpaid += unpaid_in(limits, length, is_break, is_split)
    else:
        _spend(label, limits, length, length * limits.layover_drives)
    return on_stand(label, limits, length, is_break, is_split)


@step
def travel(label: Any, limits: Any, minding: int, length: int) -> None:
    """Mind the bus until it may be left, then drive it empty or, on blocks, travel without it."""
    driven = 0 if limits.on_blocks else length
    _spend(label, limits, minding + length, minding * limits.layover_drives + driven)
    label.value -= limits.price * limits.empty_weight * driven


@step
def begin(label: Any, limits: Any, task: Any) -> bool:
    """Sign on and reach the first task."""
    for word in range(_WORDS):
        label.words[word] = 0
    label.value, label.task, label.parent = -limits.price * limits.duty_cost, -1, -1
    label.sign_on = task.start - task.out - limits.sign_on
    _spend(label, limits, limits.sign_on, 0)
    travel(label, limits, 0, task.out)
    return on_begin(label, limits) and task.can_join


@step
def connect(label: Any, limits: Any, tasks: Any, moves: Any, index: int) -> bool:
    """Go from the end of the label's task to the start of another."""
    before, after = tasks[label.task], tasks[index]
    standing = after.start - before.end
    if before.stay != index:
        move = moves[before.destination, after.origin]
        standing = after.start - before.release - move
        possible = before.can_leave and after.can_join and index > label.task and move <= limits.max_deadhead
        if not (possible and limits.least_standing <= standing <= limits.max_wait and on_leave(label, limits, before)):
            return False
        travel(label, limits, before.release - before.end, move)
        if room(label, limits, False) < 0:
            return False
        label.value -= limits.price * limits.change_cost
    return stand(label, limits, standing, after.rests)


@step
def perform(label: Any, limits: Any, tasks: Any, index: int, weight: float) -> bool:
    task, joins = tasks[index], label.task < 0 or tasks[label.task].stay != index
    _spend(label, limits, task.end - task.start, task.end - task.start)
    label.task = index
    label.value += weight - limits.price * limits.empty_weight * task.empty
    return on_perform(label, limits, task, joins) and task.allowed and room(label, limits, True) >= 0


@step
def close(label: Any, limits: Any, task: Any) -> float:
    """Go back to the depot and sign off, which uses the label up. The duty's value, or ILLEGAL."""
    travel(label, limits, task.release - task.end, task.back)
    _spend(label, limits, limits.sign_off, 0)
    spread = task.release + task.back + limits.sign_off - label.sign_on
    legal = task.can_leave and room(label, limits, False) >= 0 and on_close(label, limits, task, spread)
    label.value += limits.toll * (limits.tolled_limit - label.driving)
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
