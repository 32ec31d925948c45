"""A duty so far, and how each rule extends it. Every search builds its duties with these steps alone.

A label's `value` is its tasks' weights less its cost at the limits' price. Its pay is taken off when it closes.
"""

from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.network.timeline import UNLIMITED
from crewsched.rules.schema import MAX_BREAK_RULES

ILLEGAL = -1e30
_FIELDS = "sign_on driving work unpaid rested splits pieces piece_start task parent lane"
LABEL = np.dtype(
    [("value", np.float64)]
    + [(name, np.int32) for name in _FIELDS.split()]
    + [(name, np.int32, MAX_BREAK_RULES) for name in ("clock", "progress", "banked")],
    align=True,
)
"""For each break rule, `clock` is its reading, `progress` has four bits a pattern for the parts met, and `banked` is
the break time towards its total. `parent` and `lane` are the searches' own."""


@step
def _spend(label: Any, limits: Any, work: int, driving: int) -> None:
    label.work += work
    label.driving += driving
    for rule in range(limits.clocks):
        label.clock[rule] += work if limits.clock_on_work[rule] else driving


@step
def room(label: Any, limits: Any, driving: bool) -> int:
    """How much more the duty may work, driving or not, before a clock runs over."""
    left = limits.max_work - label.work
    if driving or label.driving > limits.max_driving:
        left = min(left, limits.max_driving - label.driving)
    for rule in range(limits.clocks):
        if driving or limits.clock_on_work[rule] or label.clock[rule] > limits.clock_limit[rule]:
            left = min(left, limits.clock_limit[rule] - label.clock[rule])
    return left


@step
def _take_break(label: Any, limits: Any, length: int) -> None:
    label.rested = min(label.rested + length, limits.most_rest)
    for rule in range(limits.clocks):
        if length >= limits.bank_part[rule]:
            label.banked[rule] += length
        complete = label.banked[rule] >= limits.bank_total[rule]
        for pattern in range(limits.patterns[rule]):
            met = label.progress[rule] >> 4 * pattern & 15
            if length >= limits.parts[rule, pattern, met]:
                label.progress[rule] += 1 << 4 * pattern
                complete |= limits.parts[rule, pattern, met + 1] == 0
        if complete:
            label.clock[rule] = label.progress[rule] = label.banked[rule] = 0


@step
def is_work(limits: Any, standing: int, rests: bool) -> bool:
    """Whether standing so long is neither a break nor a split gap."""
    return standing <= limits.split_over and not (rests and standing >= limits.min_break)


@step
def stand(label: Any, limits: Any, length: int, rests: bool) -> bool:
    is_break, is_split = rests and length >= limits.min_break, length > limits.split_over
    if is_break:
        _take_break(label, limits, length)
    if is_split:
        label.splits += 1
        label.unpaid += int(length * limits.unpaid_share + 1e-9)
    elif not is_break:
        _spend(label, limits, length, length * limits.layover_drives)
    elif limits.unpaid_breaks:
        label.unpaid += length
    return label.splits <= limits.max_splits


@step
def travel(label: Any, limits: Any, minding: int, length: int) -> None:
    """Mind the bus until it may be left, then drive it empty or, on blocks, travel without it."""
    driven = 0 if limits.on_blocks else length
    _spend(label, limits, minding + length, minding * limits.layover_drives + driven)
    label.value -= limits.price * limits.empty_weight * driven


@step
def begin(label: Any, limits: Any, task: Any) -> bool:
    """Sign on and reach the first task."""
    label.value = -limits.price * limits.duty_cost
    label.sign_on = task.start - task.out - limits.sign_on
    label.driving = label.work = label.unpaid = label.rested = label.splits = 0
    label.pieces, label.piece_start, label.parent = 1, task.start, -1
    for rule in range(limits.clocks):
        label.clock[rule] = label.progress[rule] = label.banked[rule] = 0
    _spend(label, limits, limits.sign_on, 0)
    travel(label, limits, 0, task.out)
    return task.can_join and limits.earliest <= label.sign_on <= limits.latest


@step
def connect(label: Any, limits: Any, tasks: Any, moves: Any, index: int) -> bool:
    """Go from the end of the label's task to the start of another."""
    before, after = tasks[label.task], tasks[index]
    standing = after.start - before.end
    if before.stay != index:
        move = moves[before.destination, after.origin]
        standing = after.start - before.release - move
        possible = before.can_leave and after.can_join and index > label.task and move <= limits.max_deadhead
        if not (possible and limits.least_standing <= standing <= limits.max_wait):
            return False
        travel(label, limits, before.release - before.end, move)
        if room(label, limits, False) < 0:
            return False
        if limits.on_blocks:
            if before.end - label.piece_start < limits.min_piece or label.pieces >= limits.max_pieces:
                return False
            label.pieces, label.piece_start = label.pieces + 1, after.start
            label.value -= limits.price * limits.change_cost
    return stand(label, limits, standing, after.rests)


@step
def perform(label: Any, limits: Any, tasks: Any, index: int, weight: float) -> bool:
    task = tasks[index]
    _spend(label, limits, task.end - task.start, task.end - task.start)
    label.task = index
    label.value += weight - limits.price * limits.empty_weight * task.empty
    return task.allowed and task.end - label.sign_on <= limits.max_spread and room(label, limits, True) >= 0


@step
def pay(limits: Any, spread: int, clocked: int) -> float:
    """Paid seconds. It never falls as the spread or the clocked time (the spread less unpaid time) grows."""
    overtime = max(0, clocked - limits.overtime_after) * limits.overtime_extra
    premium = max(0, spread - limits.premium_after) * limits.premium_rate
    return max(clocked, limits.guarantee) + (overtime + premium if limits.stack_premiums else max(overtime, premium))


@step
def close(label: Any, limits: Any, task: Any) -> float:
    """Go back to the depot and sign off, which uses the label up. The duty's value, or ILLEGAL."""
    travel(label, limits, task.release - task.end, task.back)
    _spend(label, limits, limits.sign_off, 0)
    spread = task.release + task.back + limits.sign_off - label.sign_on
    legal = task.can_leave and limits.min_spread <= spread <= limits.max_spread and room(label, limits, False) >= 0
    legal &= label.splits >= limits.min_splits and task.end - label.piece_start >= limits.min_piece
    for total in range(limits.totals):
        length = label.work if limits.total_on_work[total] else spread
        legal &= length <= limits.total_over[total] or label.rested >= limits.total_least[total]
    label.value += limits.toll * (limits.tolled_limit - label.driving)
    return label.value - limits.price * pay(limits, spread, spread - label.unpaid) if legal else ILLEGAL


@step
def dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """Whether every way to finish `other` also finishes `one`, for no less value. Both end with one task, at `now`."""
    if one.value < other.value or one.sign_on < other.sign_on or one.rested < other.rested:
        return False
    if one.sign_on != other.sign_on and now - one.sign_on < limits.min_spread:
        return False
    # A clock that cannot run over in the time that `other` has left does not matter.
    left = other.sign_on + limits.max_spread - now
    if one.driving > max(other.driving, limits.max_driving - left):
        return False
    if one.work > other.work and (one.work > limits.max_work - left or one.rested < limits.most_rest):
        return False
    for rule in range(limits.clocks):
        # More progress is not always better: it restarts the clock sooner, and so wastes a later break.
        alike = one.progress[rule] == other.progress[rule] and one.banked[rule] == other.banked[rule]
        if one.clock[rule] > limits.clock_limit[rule] - left and not (alike and one.clock[rule] <= other.clock[rule]):
            return False
    if (one.splits > other.splits and limits.max_splits < UNLIMITED) or one.splits < min(
        other.splits, limits.min_splits
    ):
        return False
    if (one.pieces > other.pieces and limits.max_pieces < UNLIMITED) or one.piece_start > max(
        other.piece_start, now - limits.min_piece
    ):
        return False
    return limits.price == 0 or one.sign_on + one.unpaid >= other.sign_on + other.unpaid


@step
def write_duty(labels: Any, last: int, found: Any, column: int) -> None:
    """Write the tasks of a label and its parents as a column."""
    at, end = last, found.bounds[column]
    while at >= 0:
        at, end = labels[at].parent, end + 1
    found.bounds[column + 1], at = end, last
    for entry in range(end - 1, found.bounds[column] - 1, -1):
        found.rows[entry], at = labels[at].task, labels[at].parent
