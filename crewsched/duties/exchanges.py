"""Simulated annealing by exchanges of tasks between two duties, in which driving, work and break clocks may overrun.

Every other rule holds throughout. An exchange is first estimated from running totals, and only one that passes is
worked through by the rules.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.labels import ILLEGAL, begin, close, connect, perform, travel

_NO_LINK = 10**8
SLOT = np.dtype(
    [(name, np.int32) for name in ("kind", "length", "sign_on", "sign_off", "used", "overrun")]
    + [("penalty", np.float32)]
)
"""A duty. It has `used` so many seconds of driving or, where that has the tighter limit, of work. Its energy
is those, and `penalty` for each second of `overrun`."""
TRIAL_SLOTS = 16
"""For each thread. It uses two, and the rest keep them off the cache lines of the other thread's."""
ENTRY = np.dtype([(name, np.int32) for name in ("task", "before", "after")])
"""A task in a duty, with what the duty has used `before` its start and `after` its end."""


class Board(NamedTuple):
    """Slot s holds `entries[s, :slots[s].length]`. The last slots are for trials. `where` has each task's slot and
    position, or -1. By kind, there are the true `limits`, and `loose` ones that allow the overruns."""

    slots: Any
    entries: Any
    where: Array
    limits: Any
    loose: Any
    tasks: Any
    moves: Array


class _Side(NamedTuple):
    """The entries `first:stop` that a slot gives up in an exchange."""

    slot: int
    first: int
    stop: int


@step
def _used(label: Any, limits: Any) -> int:
    return label.driving if limits.max_driving <= limits.max_work else label.work


@step
def _overdue(label: Any, limits: Any) -> int:
    overdue = 0
    for rule in range(limits.clocks):
        overdue += max(0, label.clock[rule] - limits.clock_limit[rule])
    return overdue


@step
def _work_through(board: Board, number: int, labels: Any) -> bool:
    """Fill in a slot's totals from its tasks, and say whether it keeps the loose limits."""
    slot, entries, label = board.slots[number], board.entries[number], labels[0]
    limits, loose, tasks = board.limits[slot.kind], board.loose[slot.kind], board.tasks[slot.kind]
    slot.used = slot.overrun = overdue = 0
    for at in range(slot.length):
        index = entries[at].task
        if at and limits.clocks and tasks[label.task].stay != index:
            # A break can fall due on the way to where it is taken.
            labels[1], before = label, tasks[label.task]
            travel(labels[1], limits, before.release - before.end, board.moves[before.destination, tasks[index].origin])
            slot.overrun += _overdue(labels[1], limits) - overdue
            overdue = _overdue(labels[1], limits)
        if not (connect(label, loose, tasks, board.moves, index) if at else begin(label, loose, tasks[index])):
            return False
        entries[at].before, overdue = _used(label, limits), min(overdue, _overdue(label, limits))
        if not perform(label, loose, tasks, index, 0.0):
            return False
        slot.overrun += _overdue(label, limits) - overdue
        entries[at].after, overdue = _used(label, limits), _overdue(label, limits)
    if not slot.length:
        return True
    legal = close(label, loose, tasks[label.task]) > ILLEGAL
    slot.sign_on, slot.sign_off, slot.used = label.sign_on, _sign_off(limits, tasks[label.task]), _used(label, limits)
    slot.overrun += max(0, label.driving - limits.max_driving, label.work - limits.max_work)
    slot.overrun += _overdue(label, limits) - overdue
    for total in range(limits.totals):
        length = label.work if limits.total_on_work[total] else slot.sign_off - slot.sign_on
        slot.overrun += max(0, min(length - limits.total_over[total], limits.total_least[total] - label.rested))
    return legal


@step
def _sign_off(limits: Any, task: Any) -> int:
    return task.release + task.back + limits.sign_off


@step
def _link(limits: Any, tasks: Any, moves: Array, one: int, other: int) -> int:
    """About what a duty uses between two tasks, of which either may be -1 for the depot."""
    on_work = limits.max_driving > limits.max_work
    if one < 0 or other < 0:
        move, signing = (tasks[other].out, limits.sign_on) if one < 0 else (tasks[one].back, limits.sign_off)
        return 0 if one == other else move + signing if on_work else move * (1 - limits.on_blocks)
    before, after = tasks[one], tasks[other]
    move = moves[before.destination, after.origin]
    standing = after.start - before.release - move
    if before.stay != other and (standing < limits.least_standing or move > limits.max_deadhead):
        return _NO_LINK
    counts = (on_work or limits.layover_drives) and standing < limits.min_break and standing <= limits.split_over
    return move * (on_work or not limits.on_blocks) + standing * counts


@step
def _task(board: Board, slot: int, at: int) -> int:
    return board.entries[slot, at].task if 0 <= at < board.slots[slot].length else -1


@step
def _estimate(board: Board, own: _Side, other: _Side) -> float:
    """The energy of a duty after an exchange, if no break is overdue."""
    slot, entries, given = board.slots[own.slot], board.entries[own.slot], board.entries[other.slot]
    limits, tasks = board.limits[slot.kind], board.tasks[slot.kind]
    before, after = _task(board, own.slot, own.first - 1), _task(board, own.slot, own.stop)
    used = entries[own.first - 1].after if before >= 0 else 0
    used += slot.used - entries[own.stop].before if after >= 0 else 0
    if other.first < other.stop:
        head, tail = given[other.first].task, given[other.stop - 1].task
        used += _link(limits, tasks, board.moves, before, head) + _link(limits, tasks, board.moves, tail, after)
        used += given[other.stop - 1].after - given[other.first].before
    elif before == after:
        return 0.0
    else:
        head, tail = after, before
        used += _link(limits, tasks, board.moves, before, after)
    sign_on = slot.sign_on if before >= 0 else tasks[head].start - tasks[head].out - limits.sign_on
    if (slot.sign_off if after >= 0 else _sign_off(limits, tasks[tail])) - sign_on > limits.max_spread:
        return np.inf
    return used + max(0, used - limits.tolled_limit) * slot.penalty


@step
def _energy(slot: Any) -> float:
    return slot.used + slot.overrun * slot.penalty


@step
def _sides(board: Board, a: int, first_a: int, b: int, first_b: int, most: float, dice: int) -> tuple[int, int]:
    """Where the two stretches may stop for an energy below `most`, chosen among those ways by the dice, or -1."""
    of_a, of_b, length_a, length_b = board.entries[a], board.entries[b], board.slots[a].length, board.slots[b].length
    limits, tasks = board.limits[board.slots[b].kind], board.tasks[board.slots[b].kind]
    gives = _link(limits, tasks, board.moves, _task(board, b, first_b - 1), _task(board, a, first_a)) < _NO_LINK
    chosen, ways, earliest = (-1, -1), 0, first_a
    for stop_b in range(first_b + 1, length_b + 1):
        while earliest < length_a and tasks[of_a[earliest].task].start < tasks[of_b[stop_b - 1].task].end:
            earliest += 1
        if earliest > first_a and not gives:
            break
        needed = tasks[of_b[stop_b].task].start if stop_b < length_b else _NO_LINK
        for stop_a in range(earliest, (length_a if gives else first_a) + 1):
            if stop_a > first_a and tasks[of_a[stop_a - 1].task].end > needed:
                break
            one, other = _Side(a, first_a, stop_a), _Side(b, first_b, stop_b)
            energy = _estimate(board, one, other)
            if energy < most:
                energy += _estimate(board, other, one)
                if energy < most:
                    ways += 1
                    chosen = (stop_a, stop_b) if dice % ways == 0 else chosen
                    dice //= ways
                    most = most if dice else energy
    return chosen


@step
def _try(board: Board, trial: int, own: _Side, other: _Side, labels: Any) -> bool:
    """Put a duty as it is after an exchange in a trial slot, and say whether it keeps the loose limits."""
    taken = other.stop - other.first
    board.slots[trial] = board.slots[own.slot]
    board.slots[trial].length += taken - (own.stop - own.first)
    if board.slots[trial].length > board.entries.shape[1]:
        return False
    for at in range(board.slots[trial].length):
        past = at - own.first
        slot, position = (
            (own.slot, at)
            if past < 0
            else (other.slot, other.first + past)
            if past < taken
            else (own.slot, own.stop + past - taken)
        )
        board.entries[trial, at].task = board.entries[slot, position].task
    return _work_through(board, trial, labels)


@step
def _adopt(board: Board, own: int, trial: int) -> None:
    board.slots[own] = board.slots[trial]
    for at in range(board.slots[own].length):
        board.entries[own, at] = board.entries[trial, at]
        board.where[board.entries[own, at].task, 0], board.where[board.entries[own, at].task, 1] = own, at


@kernel
def work_through(board: Board, labels: Any) -> None:
    for number in range(len(board.slots)):
        _work_through(board, number, labels)


@kernel
def anneal(
    board: Board, mine: Array, trial: int, pairs: Array, allowances: Array, calm_every: int, labels: Any
) -> None:
    """For each pair of tasks that are `mine`, try to have the second follow the first, for a rise in energy within
    the allowance. Of the pairs whose duties do not overrun, only one in `calm_every` is tried."""
    for at in range(len(pairs)):
        one, other = pairs[at, 0], pairs[at, 1]
        if not (mine[one] & mine[other]):
            continue
        a, b, first_a, first_b = (
            board.where[one, 0],
            board.where[other, 0],
            board.where[one, 1] + 1,
            board.where[other, 1],
        )
        if a == b or (at * calm_every >= len(pairs) and board.slots[a].overrun + board.slots[b].overrun == 0):
            continue
        room = _energy(board.slots[a]) + _energy(board.slots[b]) + allowances[at]
        stop_a, stop_b = _sides(board, a, first_a, b, first_b, room, int(allowances[at] * 1e12) * (at % 4 == 0))
        sides = (_Side(a, first_a, stop_a), _Side(b, first_b, stop_b))
        for side in range(2):
            fits = stop_a >= 0 and room > 0 and _try(board, trial + side, sides[side], sides[1 - side], labels)
            room = room - _energy(board.slots[trial + side]) if fits else 0.0
        for side in range(2 if room > 0 else 0):
            _adopt(board, sides[side].slot, trial + side)
