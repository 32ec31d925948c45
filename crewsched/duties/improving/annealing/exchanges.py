"""Simulated annealing by exchanges of tasks between two duties, in which rules that can be repaired may overrun.

Every other rule holds throughout. An exchange is first estimated from running totals, and only one that passes is
worked through by the rules.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.improving.annealing.quotas import Quotas, could_be, take_slack
from crewsched.duties.model.hooks import overdue, overrun, paid_time, unpaid_in, wage
from crewsched.duties.model.labels import ILLEGAL, begin, capped_time, close, connect, perform, travel
from crewsched.duties.model.waits import is_allowed, passage, pause_of

_NO_LINK = 10**8
# One exchange in so many is chosen at random among those that pass, and not as the best.
_RANDOM_ONE_IN = 4
_TOTALS = np.dtype([("used", np.int32), ("unpaid", np.int32), ("extras", np.float32)])
"""Seconds so far. `used` is the capped time. `extras` is cost other than pay."""
SLOT = np.dtype(
    [(name, np.int32) for name in ("kind", "number", "length", "sign_on", "sign_off", "paid", "overrun")]
    + [("worth", np.float32), ("penalty", np.float32), ("totals", _TOTALS)]
)
"""A duty. Its energy is its `worth`, and `penalty` for each second of `overrun`. Its worth is its cost if the loose
limits have a price of 1, and what it has used if they have none."""
FENCE = np.dtype(
    [(name, np.int32) for name in ("earliest", "latest", "most_paid", "most_driving", "most_work", "least_paid")]
)
"""What one duty should keep within, for the sake of its drivers' weeks. Time beyond it counts as overrun."""
TRIAL_SLOTS = 16
"""For each thread. It uses two, and the rest keep them off the cache lines of the other thread's."""
ENTRY = np.dtype([("task", np.int32), ("before", _TOTALS), ("after", _TOTALS)])
"""A task in a duty, with the duty's totals `before` its start and `after` its end."""


class Board(NamedTuple):
    """Slot s holds `entries[s, :slots[s].length]`. The last slots are for trials. `where` has each task's slot and
    position, or -1. By kind, there are the true `limits`, and `loose` ones that allow the overruns. Any `fences` are by
    a slot's `number`."""

    slots: Any
    entries: Any
    where: Array
    limits: Any
    loose: Any
    tasks: Any
    moves: Array
    quotas: Quotas
    fences: Any


class _Side(NamedTuple):
    """The entries `first:stop` that a slot gives up in an exchange."""

    slot: int
    first: int
    stop: int


@step
def _note(totals: Any, label: Any, limits: Any) -> None:
    totals.used = capped_time(label, limits)
    totals.unpaid, totals.extras = label.unpaid, -label.value


@step
def _work_through(board: Board, number: int, labels: Any) -> bool:
    """Fill in a slot's totals from its tasks, and say whether it keeps the loose limits."""
    slot, entries, label = board.slots[number], board.entries[number], labels[0]
    limits, loose, tasks = board.limits[slot.kind], board.loose[slot.kind], board.tasks[slot.kind]
    slot.worth = slot.totals.used = slot.overrun = was_overdue = 0
    for at in range(slot.length):
        index = entries[at].task
        if at and not (tasks[label.task].stay == index and tasks[label.task].stay_sort):
            # A break can fall due on the way to where it is taken.
            labels[1], before = label, tasks[label.task]
            way = passage(limits, board.moves, before, tasks[index], False)
            travel(labels[1], limits, before.release - before.end, way.first_move, way.sign_off)
            slot.overrun += overdue(labels[1], limits) - was_overdue
            was_overdue = overdue(labels[1], limits)
        if not (connect(label, loose, tasks, board.moves, index) if at else begin(label, loose, tasks[index])):
            return False
        _note(entries[at].before, label, limits)
        was_overdue = min(was_overdue, overdue(label, limits))
        if not perform(label, loose, tasks, index, 0.0):
            return False
        slot.overrun += overdue(label, limits) - was_overdue
        _note(entries[at].after, label, limits)
        was_overdue = overdue(label, limits)
    if not slot.length:
        return True
    value = close(label, loose, tasks[label.task])
    _note(slot.totals, label, limits)
    slot.sign_on, slot.sign_off, slot.paid = label.sign_on, tasks[label.task].sign_off, label.paid
    slot.worth = -value if loose.price else slot.totals.used
    slot.overrun += overdue(label, limits) - was_overdue + overrun(label, limits, slot.sign_off - slot.sign_on)
    if len(board.fences):
        fence = board.fences[slot.number]
        slot.overrun += _astray(fence, slot.sign_on, slot.sign_off, slot.paid)
        slot.overrun += max(0, label.driving - fence.most_driving, label.work - fence.most_work)
    return value > ILLEGAL


@step
def _astray(fence: Any, sign_on: int, sign_off: int, paid: int) -> int:
    in_pay = max(0, paid - fence.most_paid, fence.least_paid - paid)
    return max(0, fence.earliest - sign_on) + max(0, sign_off - fence.latest) + in_pay


@step
def _link(limits: Any, tasks: Any, moves: Array, one: int, other: int) -> tuple[int, float, float]:
    """About what a duty adds to its totals between two tasks, of which one may be -1 for the depot."""
    on_work, drives = limits.caps_work, 1 - limits.on_blocks
    if one < 0 or other < 0:
        task = tasks[max(one, other)]
        move, away = (task.out, task.start - task.sign_on) if one < 0 else (task.back, task.sign_off - task.release)
        return away if on_work else move * drives, 0.0, limits.move_weight * move + limits.duty_cost * (one < 0)
    before, after = tasks[one], tasks[other]
    way = passage(limits, moves, before, after, before.stay == other)
    if not (way.stays or is_allowed(limits, way, before, after)):
        return _NO_LINK, 0.0, 0.0
    pause, move = pause_of(limits, way, 0), way.first_move + way.last_move
    off_work = pause.length if pause.is_split else pause.rest
    used = (move if on_work else move * drives) + (pause.length - off_work) * (on_work or limits.layover_drives)
    extras = limits.move_weight * move + limits.change_cost * (not way.stays) + limits.split_cost * pause.is_split
    return used, np.float64(unpaid_in(limits, off_work, pause.is_split)), extras


@step
def _plus(totals: tuple[int, float, float], more: tuple[int, float, float]) -> tuple[int, float, float]:
    return totals[0] + more[0], totals[1] + more[1], totals[2] + more[2]


@step
def _between(earlier: Any, later: Any) -> tuple[int, float, float]:
    return (
        later.used - earlier.used,
        np.float64(later.unpaid - earlier.unpaid),
        np.float64(later.extras - earlier.extras),
    )


@step
def _task(board: Board, slot: int, at: int) -> int:
    return board.entries[slot, at].task if 0 <= at < board.slots[slot].length else -1


@step
def _estimate(board: Board, own: _Side, other: _Side) -> float:
    """The energy of a duty after an exchange, if nothing is overdue, and only the cap on driving and the fence can
    overrun."""
    slot, entries, given = board.slots[own.slot], board.entries[own.slot], board.entries[other.slot]
    limits, tasks = board.limits[slot.kind], board.tasks[slot.kind]
    before, after = _task(board, own.slot, own.first - 1), _task(board, own.slot, own.stop)
    gains = other.first < other.stop
    if before == after and not gains:
        return 0.0
    head, tail = (given[other.first].task, given[other.stop - 1].task) if gains else (after, before)
    sign_on = slot.sign_on if before >= 0 else tasks[head].sign_on
    spread = (slot.sign_off if after >= 0 else tasks[tail].sign_off) - sign_on
    if spread > board.quotas.longest[slot.kind]:
        return np.inf
    totals = _link(limits, tasks, board.moves, before, head)
    if gains:
        totals = _plus(totals, _between(given[other.first].before, given[other.stop - 1].after))
        totals = _plus(totals, _link(limits, tasks, board.moves, tail, after))
    if before >= 0:
        so_far = entries[own.first - 1].after
        totals = _plus(totals, (so_far.used, np.float64(so_far.unpaid), np.float64(so_far.extras)))
    if after >= 0:
        totals = _plus(totals, _between(entries[own.stop].before, slot.totals))
    used, unpaid, extras = totals
    worth = extras + wage(limits, spread, spread - int(unpaid)) if board.loose[slot.kind].price else used
    over = max(0, used - limits.tolled_limit)
    if len(board.fences):
        fence = board.fences[slot.number]
        over += _astray(fence, sign_on, sign_on + spread, int(paid_time(limits, spread, spread - int(unpaid))))
        over += max(0, used - min(fence.most_work, _NO_LINK if limits.caps_work else fence.most_driving))
    return np.inf if used >= _NO_LINK else worth + over * slot.penalty


@step
def _energy(slot: Any) -> float:
    return slot.worth + slot.overrun * slot.penalty


@step
def _sides(board: Board, a: int, first_a: int, b: int, first_b: int, most: float, dice: int) -> tuple[int, int]:
    """Where the two stretches may stop for an energy below `most`, or -1.

    With `dice` of 0 it is the best way. Other dice choose at random, as the estimates know nothing of breaks.
    """
    of_a, of_b, length_a, length_b = board.entries[a], board.entries[b], board.slots[a].length, board.slots[b].length
    limits, tasks = board.limits[board.slots[b].kind], board.tasks[board.slots[b].kind]
    before_b, given = _task(board, b, first_b - 1), _task(board, a, first_a)
    gives = given >= 0 and _link(limits, tasks, board.moves, before_b, given)[0] < _NO_LINK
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
def _handed_over(board: Board, a: int, stop_a: int, front: _Side, most: float) -> int:
    """Where a stretch best begins that goes to the front of another duty, for an energy below `most`, or -1."""
    chosen = -1
    for first_a in range(stop_a - 1, -1, -1):
        stretch = _Side(a, first_a, stop_a)
        energy = _estimate(board, front, stretch)
        if energy == np.inf:
            break
        energy += _estimate(board, stretch, front)
        if energy < most:
            chosen, most = first_a, energy
    return chosen


@step
def _try(board: Board, trial: int, own: _Side, other: _Side, labels: Any) -> bool:
    """Put a duty as it is after an exchange in a trial slot, and say whether it keeps some kind's loose limits."""
    taken = other.stop - other.first
    board.slots[trial] = board.slots[own.slot]
    board.slots[trial].length += taken - (own.stop - own.first)
    if board.slots[trial].length > board.entries.shape[1]:
        return False
    for at in range(board.slots[trial].length):
        past = at - own.first
        if 0 <= past < taken:
            source, position = other.slot, other.first + past
        else:
            source, position = own.slot, at if past < 0 else own.stop + past - taken
        board.entries[trial, at].task = board.entries[source, position].task
    slot = board.slots[trial]
    first, last = board.entries[trial, 0].task, board.entries[trial, max(0, slot.length - 1)].task
    for kind in board.quotas.kinds[board.slots[own.slot].kind]:
        if kind < 0:
            break
        slot.kind = kind
        has_its_times = not slot.length or could_be(
            board.loose[kind], board.tasks[kind, first], board.tasks[kind, last]
        )
        if has_its_times and _work_through(board, trial, labels):
            return True
    return False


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
    board: Board, mine: Array, slack: Array, trial: int, pairs: Array, allowances: Array, calm_every: int, labels: Any
) -> None:
    """For each pair of tasks that are `mine`, try to have the second follow the first, for a rise in energy within
    the allowance and the quotas' `slack`. Of the pairs whose duties do not overrun, one in `calm_every` is tried."""
    for at in range(len(pairs)):
        one, other = pairs[at, 0], pairs[at, 1]
        if not (mine[one] & mine[other]):
            continue
        a, b = board.where[one, 0], board.where[other, 0]
        first_a, first_b = board.where[one, 1] + 1, board.where[other, 1]
        if a == b or (at * calm_every >= len(pairs) and board.slots[a].overrun + board.slots[b].overrun == 0):
            continue
        room = _energy(board.slots[a]) + _energy(board.slots[b]) + allowances[at]
        dice = int(allowances[at] * 1e12) * (at % _RANDOM_ONE_IN == 0)
        stop_a, stop_b = _sides(board, a, first_a, b, first_b, room, dice)
        if stop_a < 0 and first_b == 0:
            stop_a, stop_b = first_a, first_b
            first_a = _handed_over(board, a, stop_a, _Side(b, first_b, stop_b), room)
        sides = (_Side(a, first_a, stop_a), _Side(b, first_b, stop_b))
        for side in range(2):
            fits = (
                min(first_a, stop_a) >= 0
                and room > 0
                and _try(board, trial + side, sides[side], sides[1 - side], labels)
            )
            room = room - _energy(board.slots[trial + side]) if fits else 0.0
        for side in range(2 if room > 0 and take_slack(board.quotas, slack, board.slots, a, b, trial) else 0):
            _adopt(board, sides[side].slot, trial + side)
