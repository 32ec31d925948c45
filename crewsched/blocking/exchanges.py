"""Simulated annealing by exchanges of trips between two blocks, in which faults are allowed at a price."""

import math
from typing import Any, NamedTuple

from crewsched.blocking.charges import AS_PLANNED, book, lacking_kwh, plan_and_book
from crewsched.blocking.ground import DAY_KEY, Arrays
from crewsched.blocking.links import fill, place_between
from crewsched.blocking.records import Chargers
from crewsched.blocking.walk import battery_fault, walk
from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, rare_step, step

DICE = 10
"""The random numbers that a try takes."""
# The shares of the tries that stop at each sort: another way between two trips, a new block, another stable, and
# tails swapped. The rest swap stretches.
_REROUTE, _OPEN, _RESTABLE, _TAILS = 0.08, 0.11, 0.14, 0.6
# The mean wait before the trip that is proposed to follow another is mostly short.
_SHORT_WAIT_S, _LONG_WAIT_S = 900, 7200
# An exchange between stables may save so much more than its links show.
_OTHER_STABLE_S = 3600


class Board(NamedTuple):
    """Slot s holds `entries[s, :slots[s].length]`. The last two are for trials, and the one before them stays empty, as
    a partner for a block that changes alone. `where` has each trip's slot and position, and `used` each group's buses.
    """

    slots: Any
    entries: Any
    where: Array
    used: Array
    chargers: Chargers


class Prices(NamedTuple):
    """Of a second of any fault, of a bus, and of each bus over the most of a group."""

    fault: float
    bus: float
    overflow: float


class _Side(NamedTuple):
    """The entries `first:stop` that a slot gives up, and its stable after that."""

    slot: int
    first: int
    stop: int
    stable: int


@step
def _faults(slot: Any) -> float:
    return slot.bus_fault + slot.battery_fault + slot.crew_fault


@step
def _energy(slot: Any, prices: Prices) -> float:
    return slot.cost + prices.fault * _faults(slot) + prices.bus * (slot.length > 1)


@step
def _count(day: Arrays, board: Board, slot: Any, buses: int) -> int:
    """Add a bus to its groups, or take one off. Gives how many more they then have over their most."""
    over = 0
    for sort in range(3 * (slot.length > 1)):
        group = day.stables[slot.stable].groups[sort]
        over -= max(0, board.used[group] - day.most[group])
        board.used[group] += buses
        over += max(0, board.used[group] - day.most[group])
    return over


@step
def _trip(board: Board, slot: int, at: int) -> int:
    return board.entries[slot, at].trip if at < board.slots[slot].length else -1


@step
def _later_trip(day: Arrays, board: Board, one: int, die: Array) -> int:
    """One that starts a little after it ends: mostly from where its bus goes on now, and otherwise from anywhere."""
    following, place = _trip(board, board.where[one, 0], board.where[one, 1] + 1), len(day.places)
    if following >= 0 and die[2] < 0.5:
        place = day.trips[following].origin
    wait = -math.log(1 - die[3]) * (_LONG_WAIT_S if die[2] * 8 % 1 < 0.25 else _SHORT_WAIT_S)
    key, low, high = place * DAY_KEY + day.trips[one].end + int(wait * die[4]), 0, len(day.keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if day.keys[middle] < key else (low, middle)
    # Many trips can start in one minute.
    return day.order[
        min(low + int(die[3] * 64 % 1 * die[3] * 4096 % 1 * (3 + len(day.trips) // 150)), len(day.keys) - 1)
    ]


@step
def _proposal(day: Arrays, board: Board, die: Array) -> tuple[_Side, _Side]:
    """Its slots are the same if there is none to try."""
    slots, count, one = board.slots, len(board.slots) - 3, int(die[1] * len(day.trips))
    faulty = int(die[1] * 4096 % 1 * count)
    if _faults(slots[faulty]) > 0:
        one = board.entries[faulty, 1 + int(die[1] * (slots[faulty].length - 1))].trip
    a, first_a = board.where[one, 0], board.where[one, 1] + 1
    b, stable_a, other_stable = int(die[2] * count), slots[a].stable + 0, int(die[5] * len(day.stables))
    b = count if b == a else b
    if die[0] < _REROUTE:
        return _Side(a, first_a, first_a, stable_a), _Side(b, 1, 1, slots[b].stable + 0)
    if die[0] < _OPEN:
        stop_a = min(slots[a].length, first_a + int(die[3] * 2 * slots[a].length * die[4]))
        b = 0
        while b < count and slots[b].length > 1:
            b += 1
        return _Side(a, first_a - 1, stop_a, stable_a), _Side(b if b < count else a, 1, 1, other_stable)
    if die[0] < _RESTABLE:
        stable_a, stable_b = (slots[b].stable + 0, stable_a) if die[3] < 0.5 else (other_stable, slots[b].stable + 0)
        return _Side(a, 1, 1, stable_a), _Side(b if stable_a != slots[a].stable else a, 1, 1, stable_b)
    other = _later_trip(day, board, one, die)
    b, first_b, stable_b = board.where[other, 0], board.where[other, 1], slots[board.where[other, 0]].stable + 0
    if die[0] < _TAILS:
        stable_a, stable_b = (stable_b, stable_a) if die[5] < 0.4 else (stable_a, stable_b)
        return _Side(a, first_a, slots[a].length + 0, stable_a), _Side(b, first_b, slots[b].length + 0, stable_b)
    stop_b, stop_a = first_b + 1 + int(die[5] ** 2 * (slots[b].length - first_b)), first_a
    free_from = day.trips[board.entries[b, stop_b - 1].trip].end + _SHORT_WAIT_S * die[5] * 512 % _SHORT_WAIT_S / 3
    while stop_a < slots[a].length and day.trips[board.entries[a, stop_a].trip].start < free_from:
        stop_a += 1
    return _Side(a, first_a, stop_a, stable_a), _Side(b, first_b, stop_b, stable_b)


@rare_step
def _join(day: Arrays, entry: Any, one: int, other: int, stable: int, die: float) -> bool:
    own = day.stables[stable]
    place = own.home + 0 if min(one, other) < 0 else place_between(day, one, other, own.battery.steps > 0, die)
    if place >= 0:
        fill(day, entry, one, other, place)
    return place >= 0


@step
def _link_cost(day: Arrays, entry: Any, stable: int) -> float:
    return entry.cost + day.stables[stable].km_cost * (entry.km_before + entry.km_after)


@step
def _joints(day: Arrays, board: Board, trial: int, own: _Side, other: _Side, die: float) -> float:
    """Put the new links of a side in its trial slot. Gives about how much more they cost than its old ones."""
    entries, taken, old = board.entries[trial], other.stop - other.first, board.entries[own.slot]
    if board.slots[own.slot].length + taken - (own.stop - own.first) > len(entries):
        return math.inf
    before, after = old[own.first - 1].trip + 0, _trip(board, own.slot, own.stop)
    head = board.entries[other.slot, other.first].trip + 0 if taken else after
    if not _join(day, entries[own.first - 1], before, head, own.stable, die):
        return math.inf
    more = _link_cost(day, entries[own.first - 1], own.stable) - _link_cost(day, old[own.first - 1], own.stable)
    if taken:
        last, joint = board.entries[other.slot, other.stop - 1], entries[own.first - 1 + taken]
        if not _join(day, joint, last.trip + 0, after, own.stable, die * 4099 % 1):
            return math.inf
        more += _link_cost(day, joint, own.stable) - _link_cost(day, last, own.stable)
    return more


@step
def _complete(day: Arrays, board: Board, trial: int, own: _Side, other: _Side) -> None:
    """The trial slot has its new links. Copy the others, and go through the block."""
    slot, entries, taken = board.slots[trial], board.entries[trial], other.stop - other.first
    slot.stable, slot.length = own.stable, board.slots[own.slot].length + taken - (own.stop - own.first)
    for at in range(slot.length):
        past = at - own.first
        if past < -1:
            entries[at] = board.entries[own.slot, at]
        elif 0 <= past < taken - 1:
            entries[at] = board.entries[other.slot, other.first + past]
        elif past >= taken:
            entries[at] = board.entries[own.slot, own.stop + past - taken]
    _work_through(day, board, trial)


@rare_step
def _work_through(day: Arrays, board: Board, number: int) -> None:
    slot, entries = board.slots[number], board.entries[number]
    home, last = day.stables[slot.stable].home + 0, entries[slot.length - 1]
    fill(day, entries[0], -1, _trip(board, number, 1) + 0, home)
    fill(day, last, last.trip + 0, -1, home)
    walk(day, board.chargers, slot, entries)


@step
def _charge(day: Arrays, board: Board, number: int, die: float) -> None:
    slot = board.slots[number]
    battery = day.stables[slot.stable].battery
    if battery.steps and slot.length > 1:
        lacking = plan_and_book(board.entries[number], slot.length + 0, battery, board.chargers, die)
        slot.battery_fault = battery_fault(battery, lacking)


@step
def _book(day: Arrays, board: Board, one: int, other: int, buses: int) -> None:
    for number in (one, other):
        if day.stables[board.slots[number].stable].battery.steps:
            book(board.entries[number], board.slots[number].length + 0, board.chargers, buses)


@step
def _recount(day: Arrays, board: Board, gone: tuple[int, int], come: tuple[int, int]) -> int:
    over = 0
    for side in range(2):
        over += _count(day, board, board.slots[gone[side]], -1) + _count(day, board, board.slots[come[side]], 1)
    return over


@step
def _adopt(board: Board, own: int, trial: int) -> None:
    board.slots[own] = board.slots[trial]
    for at in range(board.slots[own].length):
        board.entries[own, at] = board.entries[trial, at]
        if at:
            board.where[board.entries[own, at].trip, 0], board.where[board.entries[own, at].trip, 1] = own, at


@step
def _most_saved(day: Arrays, board: Board, prices: Prices, own: _Side, other: _Side) -> float:
    """What a side could save besides the cost of its links."""
    slot, stable = board.slots[own.slot], day.stables[board.slots[own.slot].stable]
    saved = prices.fault * _faults(slot) + slot.soft_cost / 2
    if own.stable != slot.stable or (own.stop - own.first == slot.length - 1 and other.first == other.stop):
        return math.inf
    return saved + (_OTHER_STABLE_S + stable.km_cost * 100) * (board.slots[other.slot].stable != slot.stable)


@kernel
def anneal(day: Arrays, board: Board, prices: Prices, temperature: float, dice: Array) -> None:
    """Try an exchange for each row of dice. Each is judged by its new links, then by its blocks with the chargers to
    themselves, and last with the chargers that are free."""
    slots, trials = board.slots, (len(board.slots) - 2, len(board.slots) - 1)
    for die in dice:
        sides = _proposal(day, board, die)
        own, allowance = (sides[0].slot, sides[1].slot), -temperature * math.log(1 - die[6])
        if own[0] == own[1]:
            continue
        room = allowance
        for side in range(2):
            more = _joints(day, board, trials[side], sides[side], sides[1 - side], die[7 + side])
            room = (
                room - more + _most_saved(day, board, prices, sides[side], sides[1 - side])
                if more < math.inf
                else -more
            )
            if more == math.inf:
                break
        if room < 0:
            continue
        room = allowance + _energy(slots[own[0]], prices) + _energy(slots[own[1]], prices)
        for side in range(2):
            _complete(day, board, trials[side], sides[side], sides[1 - side])
        room -= prices.overflow * _recount(day, board, own, trials)
        is_taken = _energy(slots[trials[0]], prices) + _energy(slots[trials[1]], prices) <= room
        if is_taken:
            _book(day, board, own[0], own[1], -1)
            for side in range(2):
                _charge(day, board, trials[side ^ (die[9] < 0.5)], die[9 - side] * 2 % 1)
            is_taken = _energy(slots[trials[0]], prices) + _energy(slots[trials[1]], prices) <= room
            if not is_taken:
                _book(day, board, trials[0], trials[1], -1)
                _book(day, board, own[0], own[1], 1)
        if not is_taken:
            _recount(day, board, trials, own)
        for side in range(2 * is_taken):
            _adopt(board, own[side], trials[side])


@kernel
def work_through(day: Arrays, board: Board, keeps_charges: bool) -> None:
    """Fill in a board that has only its slots' stables and lengths, and its entries' trips and places."""
    for number in range(len(board.slots) - 2):
        slot, entries, trial = board.slots[number], board.entries[number], len(board.slots) - 1
        for at in range(slot.length):
            board.entries[trial, at] = entries[at]
            if 0 < at < slot.length - 1:
                fill(day, entries[at], entries[at].trip + 0, entries[at + 1].trip + 0, entries[at].place + 0)
            if at:
                board.where[entries[at].trip, 0], board.where[entries[at].trip, 1] = number, at
        _work_through(day, board, number)
        _count(day, board, slot, 1)
        battery = day.stables[slot.stable].battery
        if keeps_charges and battery.steps and slot.length > 1:
            for at in range(slot.length):
                old = board.entries[trial, at]
                entries[at].charge_from, entries[at].charge_to = old.charge_from, old.charge_to
            lacking = lacking_kwh(entries, slot.length + 0, battery, board.chargers, AS_PLANNED)
            slot.battery_fault = battery_fault(battery, lacking)
            book(entries, slot.length + 0, board.chargers, 1)
        else:
            _charge(day, board, number, 0.0)
