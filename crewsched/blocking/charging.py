"""Planning the charges of blocks whose movements are settled."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from crewsched.blocking.charges import ALONE, AS_PLANNED, TOPPING_UP, book, lacking_kwh, plan_and_book
from crewsched.blocking.records import BATTERY, ENTRY, Chargers, fill_battery, site_at
from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.network.bus import Bus
from crewsched.network.fleet import Fleet
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.energy import battery_of

# For each block, so many pairs of blocks plan their charges again, unless all have what they could have alone.
_TRIES_A_BLOCK = 1000
# Each block that still fails counts as so many kWh besides, so that the lack is not spread thinly over many.
_FAILING_KWH = 5.0


def with_charges(workday: Workday, names: Collection[str]) -> dict[str, Bus]:
    """All the buses, with charges planned for those that are named. Any that they have are a start.

    First each takes what it needs, and then, the lowest first, what is left.
    """
    fleet, buses = workday.fleet, dict(workday.buses)
    if not (names := [name for name in names if battery_of(workday, buses[name])]):
        return buses
    chargers = Chargers.of(fleet, list(workday.tasks))
    for charge in (charge for name, bus in buses.items() if name not in names for charge in bus.charges):
        if charge.from_stop_id in fleet.chargers_at:
            first, stop = charge.start_s // 60, math.ceil(charge.end_s / 60)
            minutes = slice(*(max(0, minute - chargers.first_minute) for minute in (first, stop)))
            chargers.load[site_at(fleet, charge.from_stop_id), minutes] += 1
    lengths, batteries = np.array([len(buses[name].legs) for name in names]), np.zeros(len(names), BATTERY)
    entries = np.zeros((len(names) + 2, lengths.max()), ENTRY)
    stops = [list(_fill(own, fleet, buses[name])) for name, own in zip(names, entries, strict=False)]
    for name, battery in zip(names, batteries, strict=True):
        fill_battery(battery, battery_of(workday, buses[name]))
    dice = np.random.default_rng(0).random((_TRIES_A_BLOCK * len(names), 4))
    _share(entries, lengths, batteries, chargers, dice, np.zeros((2, len(names))))
    lowest = [entries["low"][at, :length].min() / batteries["full"][at] for at, length in enumerate(lengths)]
    _top_up(entries, lengths, batteries, chargers, np.argsort(lowest, kind="stable"))
    for name, own, at in zip(names, entries, stops, strict=False):
        planned = (charge_of(entry, stop, name) for entry, stop in zip(own, at, strict=False))
        buses[name] = buses[name]._replace(charges=tuple(filter(None, planned)))
    return buses


def charge_of(entry: Any, stop: str | None, block_id: str) -> Task | None:
    start, end = 60 * int(entry["charge_from"]), 60 * int(entry["charge_to"])
    return Task("charge", "", "", block_id, stop, stop, start, end, end, start) if stop and end > start else None


def _fill(entries: Array, fleet: Fleet, bus: Bus) -> Iterator[str | None]:
    """An entry for each leg. Gives the stop at which the bus could charge after it."""
    legs = bus.legs
    for entry, leg, following in zip(entries, legs, [*legs[1:], None], strict=False):
        entry["km_before"], entry["arrives"], entry["leaves"], stop = fleet.km(leg), leg.end_s, leg.end_s, None
        if following is not None and following.start_s > leg.end_s:
            ends = [leg.to_stop_id, following.from_stop_id]
            depots = list(filter(None, map(fleet.depot_at, ends)))
            entry["leaves"], entry["draws"] = following.start_s, not depots
            stop = next(filter(None, map(fleet.charger_near, [*ends, *depots])), None)
            for charge in (charge for charge in bus.charges if leg.end_s <= charge.start_s < following.start_s):
                stop, entry["charge_from"], entry["charge_to"] = (
                    charge.to_stop_id,
                    charge.start_s // 60,
                    charge.end_s // 60,
                )
        entry["site"] = site_at(fleet, stop)
        yield stop


@step
def _copy(source: Any, target: Any, length: int) -> None:
    for at in range(length):
        target[at] = source[at]


@step
def _badness(lacking: float) -> float:
    return lacking + _FAILING_KWH * (lacking > 0)


@kernel
def _share(entries: Any, lengths: Array, batteries: Any, chargers: Chargers, dice: Array, lacks: Array) -> None:
    """A block that lacks more than it would alone plans again, ahead of another. The last two rows are for trials."""
    count, lacking, least = len(lengths), lacks[0], lacks[1]
    for block in range(count):
        _copy(entries[block], entries[count], lengths[block])
        least[block] = lacking_kwh(entries[count], lengths[block], batteries[block], chargers, ALONE)
        lacking[block] = lacking_kwh(entries[block], lengths[block], batteries[block], chargers, AS_PLANNED)
        book(entries[block], lengths[block], chargers, 1)
    for die in dice:
        pair = int(die[0] * count), int(die[1] * count)
        if lacking[pair[0]] <= least[pair[0]] and die[2] > 0.2:
            continue
        sides, worse, new = 1 + (pair[0] != pair[1]), 0.0, (0.0, 0.0)
        for side in range(sides):
            book(entries[pair[side]], lengths[pair[side]], chargers, -1)
        for side in range(sides):
            block, trial = pair[side], entries[count + side]
            _copy(entries[block], trial, lengths[block])
            lack = plan_and_book(trial, lengths[block], batteries[block], chargers, die[3 - side])
            worse, new = worse + _badness(lack) - _badness(lacking[block]), (new[0] if side else lack, lack)
        for side in range(sides):
            block, trial = pair[side], entries[count + side]
            if worse <= 0:
                _copy(trial, entries[block], lengths[block])
                lacking[block] = new[side]
            else:
                book(trial, lengths[block], chargers, -1)
                book(entries[block], lengths[block], chargers, 1)


@kernel
def _top_up(entries: Any, lengths: Array, batteries: Any, chargers: Chargers, order: Array) -> None:
    trial = entries[len(lengths)]
    for block in order:
        own, length, battery = entries[block], lengths[block], batteries[block]
        book(own, length, chargers, -1)
        _copy(own, trial, length)
        lacking = lacking_kwh(own, length, battery, chargers, AS_PLANNED)
        if lacking_kwh(trial, length, battery, chargers, TOPPING_UP) <= lacking:
            _copy(trial, own, length)
        book(own, length, chargers, 1)
