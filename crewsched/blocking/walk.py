"""The steps that go through a block, for its cost and its faults."""

from typing import Any

from crewsched.blocking.charges import ALONE, lacking_kwh
from crewsched.blocking.ground import Arrays
from crewsched.blocking.records import Chargers
from crewsched.core.kernels import rare_step, step

# As faults, in seconds of driving: a km that the battery lacks, a pull-out or pull-in with no way, a trip that the
# type may not serve besides its length, and anything at all, so that the last small fault is worth mending.
_KM_S, _STRANDED_S, _BARRED_S, _ANY_FAULT_S = 150, 3600, 600, 120
# A stretch without a relief costs its square over this, as short ones give the duties more choice.
_STRETCH_SCALE_S = 300_000


@step
def battery_fault(battery: Any, lacking: float) -> float:
    return lacking / battery.kwh_per_km * _KM_S + _ANY_FAULT_S if lacking > 0 else 0.0


@step
def _rest(day: Arrays, slot: Any, off: int, on: int) -> None:
    """The driver stops at one moment, and the bus goes on at another with every clock restarted."""
    over = max(slot.driven + off - slot.moving_since - day.limits.driving, off - slot.spell_since - day.limits.spell)
    slot.crew_fault += (over + _ANY_FAULT_S) * (over > 0)
    slot.driven, slot.moving_since, slot.spell_since = 0, on, on


@step
def _relieve(day: Arrays, slot: Any, off: int, on: int) -> None:
    _rest(day, slot, off, on)
    over = off - slot.held_since - day.limits.longest
    slot.crew_fault += (over + _ANY_FAULT_S) * (over > 0)
    slot.soft_cost += (off - slot.held_since) ** 2 / _STRETCH_SCALE_S
    slot.held_since = on


@step
def _walk_stretches(day: Arrays, slot: Any, entries: Any) -> None:
    slot.driven, slot.held_since = 0, entries[0].leaves
    slot.moving_since = slot.spell_since = slot.held_since
    for at in range(1, slot.length):
        entry = entries[at]
        trip = day.trips[entry.trip]
        if day.places[trip.origin].relieves:
            _relieve(day, slot, trip.start, trip.start)
        if trip.has_reliefs:
            _relieve(day, slot, trip.first_relief, trip.last_relief)
        if day.places[trip.destination].relieves:
            _relieve(day, slot, trip.end, trip.end)
        if entry.can_relieve:
            _relieve(day, slot, entry.arrives, entry.leaves)
        elif entry.leaves - entry.arrives >= day.places[entry.place].least_break:
            _rest(day, slot, entry.arrives, entry.leaves)
        else:
            slot.driven, slot.moving_since = slot.driven + entry.arrives - slot.moving_since, entry.leaves


@step
def _walk_pieces(day: Arrays, slot: Any, entries: Any) -> None:
    since = entries[0].leaves
    for at in range(1, slot.length):
        entry = entries[at]
        if at + 1 == slot.length or (day.limits.depot_ends_piece and day.places[entry.place].is_depot):
            short = day.limits.least_piece - (entry.arrives - since)
            slot.crew_fault += (short + _ANY_FAULT_S) * (short > 0)
            since = entry.leaves


@rare_step
def walk(day: Arrays, chargers: Chargers, slot: Any, entries: Any) -> None:
    """Fill in a slot from its entries, as if its bus had the chargers to itself."""
    slot.cost = slot.soft_cost = slot.bus_fault = slot.battery_fault = slot.crew_fault = 0.0
    if slot.length == 1:
        return
    stable = day.stables[slot.stable]
    for at in range(slot.length):
        entry = entries[at]
        entry.charge_from = entry.charge_to = 0
        slot.cost += entry.cost + stable.km_cost * (entry.km_before + entry.km_after)
        slot.bus_fault += _STRANDED_S * entry.is_stranded
        if at and not day.allowed[entry.trip, slot.stable]:
            slot.bus_fault += _BARRED_S + day.trips[entry.trip].end - day.trips[entry.trip].start
    if day.limits.has_stretches:
        _walk_stretches(day, slot, entries)
    if day.limits.least_piece:
        _walk_pieces(day, slot, entries)
    if stable.battery.steps:
        slot.battery_fault = battery_fault(
            stable.battery, lacking_kwh(entries, slot.length, stable.battery, chargers, ALONE)
        )
    slot.cost += stable.bus_cost + slot.soft_cost
