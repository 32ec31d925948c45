"""One annealing of a plan of blocks, from hot to cold."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crewsched.blocking.exchanges import DICE, Board, Prices, anneal, work_through
from crewsched.blocking.ground import Ground
from crewsched.blocking.plans import Block, Plan
from crewsched.blocking.records import ENTRY, SLOT, Chargers
from crewsched.core.budget import Budget

# The temperature and the prices change, and the best plan is noted, so many times, with at least so many tries between.
_STAGES, _LEAST_TRIES = 100, 100
# A bus over the most of its group counts as so many seconds of fault: more than all its trips on another type would,
# as those can be mended one by one.
_OVERFLOW_S = 200_000.0
# Short of time, it cools by the clock, and ends at this share of the time.
_BY_THE_CLOCK = 0.95


class Cooling(NamedTuple):
    """The tries for each trip, with the temperature and the price of a second of fault at the first and the last."""

    tries: int
    temperatures_s: tuple[float, float]
    penalties: tuple[float, float]


def annealed(
    ground: Ground,
    plan: Plan,
    most_buses: int,
    cooling: Cooling,
    rng: np.random.Generator,
    budget: Budget,
    bus_price: float = 0.0,
    is_enough: Callable[[Plan], bool] = lambda _: False,
    forgets_its_start: bool = False,
    may_overflow: bool = False,
) -> Plan:
    """The best plan that it comes by: with the least fault, then the fewest buses if they have a price, and then the
    least cost. If it `may_overflow`, a bus over the most of its group counts as two, and is no fault."""
    day, board = ground.arrays, _board(ground, plan, max(most_buses, len(plan.blocks)))
    best, allowed = _plan_on(ground, board), budget.left
    tries, overflow_s = max(_LEAST_TRIES, cooling.tries * len(day.trips) // _STAGES), _OVERFLOW_S * (not may_overflow)

    def rank(plan: Plan) -> tuple[float, float, int, float]:
        buses = (len(plan.blocks) + plan.overflow) * bool(bus_price)
        return plan.bus_fault + overflow_s * plan.overflow, plan.crew_fault, buses, plan.cost

    for stage in range(_STAGES):
        cooled, by_the_clock = stage / (_STAGES - 1), (1 - budget.left / allowed) if 0 < allowed < np.inf else 0
        if is_enough(best) or budget.spent:
            break
        if by_the_clock / _BY_THE_CLOCK > cooled + 1 / _STAGES:
            cooled = min(1, by_the_clock / _BY_THE_CLOCK)
            budget.note_cut()
        temperature, penalty = (first * (last / first) ** cooled for first, last in cooling[1:])
        prices = Prices(penalty, bus_price, penalty * overflow_s + bus_price)
        anneal(day, board, prices, temperature, rng.random((tries, DICE)))
        now = _plan_on(ground, board)
        best = now if forgets_its_start and not stage else min(best, now, key=rank)
    return best


def _board(ground: Ground, plan: Plan, most_buses: int) -> Board:
    day, longest = ground.arrays, max(len(block.entries) for block in plan.blocks)
    slots = np.zeros(most_buses + 3, SLOT)
    entries = np.zeros((len(slots), min(len(day.trips) + 1, 2 * longest + 16)), ENTRY)
    slots["length"], entries["trip"][:, 0] = 1, -1
    for slot, own, block in zip(slots, entries, plan.blocks, strict=False):
        slot["stable"], slot["length"], own[: len(block.entries)] = block.stable, len(block.entries), block.entries
    chargers = Chargers.of(ground.workday.fleet, [trip for unit in ground.units for trip in unit])
    board = Board(slots, entries, np.zeros((len(day.trips), 2), np.int64), np.zeros(len(day.most), np.int64), chargers)
    work_through(day, board, plan.has_charges)
    return board


def _plan_on(ground: Ground, board: Board) -> Plan:
    slots, entries = board.slots[:-3], board.entries[:-3].copy()
    faults = slots["bus_fault"] + slots["battery_fault"]
    rows = zip(slots["stable"].tolist(), slots["length"].tolist(), entries, faults.tolist(), strict=True)
    return Plan(
        [Block(stable, own[:length], fault > 0) for stable, length, own, fault in rows if length > 1],
        cost=float(slots["cost"].sum()),
        bus_fault=float(faults.sum()),
        crew_fault=float(slots["crew_fault"].sum()),
        overflow=int((board.used - ground.arrays.most).clip(0).sum()),
        has_charges=True,
    )
