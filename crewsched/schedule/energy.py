"""What is in each battery through the day, and what each place's chargers draw."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crewsched.network.bus import Bus
from crewsched.network.fleet import Battery, Fleet
from crewsched.network.task import Task
from crewsched.network.workday import Workday

ROUNDING_KWH = 1e-6


class Level(NamedTuple):
    """The energy in a battery at a moment. Since the one before, it has changed evenly, in a leg, a charge or, if
    `after` is None, a stand."""

    time_s: float
    kwh: float
    after: Task | None = None


def battery_of(workday: Workday, bus: Bus) -> Battery | None:
    kind = workday.fleet.types.get(bus.vehicle_type)
    return kind.battery if kind else None


def levels_of(fleet: Fleet, bus: Bus, battery: Battery) -> list[Level]:
    """From full, as the bus sets out. A battery that runs flat goes on below 0, to show by how much."""
    steps = sorted([*bus.legs, *bus.charges], key=lambda step: (step.start_s, step.end_s))
    levels, stop = [Level(steps[0].start_s, battery.full_kwh)], steps[0].from_stop_id
    for at, step in enumerate(steps):
        if step.kind != "charge":
            place = stop, step.from_stop_id
        else:
            place = stop, next((leg.from_stop_id for leg in steps[at:] if leg.kind != "charge"), stop)
        if (standing := step.start_s - levels[-1].time_s) > 0:
            draws = not any(map(fleet.depot_at, place))
            levels.append(Level(step.start_s, levels[-1].kwh - draws * battery.standing_kw * standing / 3600))
        if step.kind == "charge":
            levels += _charging(fleet, battery, step, levels[-1].kwh)
        else:
            levels.append(Level(step.end_s, levels[-1].kwh - fleet.km(step) * battery.kwh_per_km, step))
            stop = step.to_stop_id
    return levels


def _charging(fleet: Fleet, battery: Battery, charge: Task, kwh: float) -> Iterator[Level]:
    if chargers := fleet.chargers_at.get(charge.from_stop_id):
        now = float(min(charge.start_s + chargers.connect_s, charge.end_s))
        yield Level(now, kwh, charge)
        for up_to, most_kw in battery.curve:
            rate = min(most_kw, chargers.kw) / 3600
            if (lasts := min(charge.end_s - now, (up_to - kwh) / rate)) > 0:
                now, kwh = now + lasts, kwh + lasts * rate
                yield Level(now, kwh, charge)
    yield Level(charge.end_s, kwh, charge)


def kwh_at(levels: list[Level], time_s: float) -> float:
    return float(np.interp(time_s, [level.time_s for level in levels], [level.kwh for level in levels]))


def runs_low(levels: list[Level], battery: Battery) -> Level | None:
    """The first that is under the floor."""
    return next((level for level in levels if level.kwh < battery.floor_kwh - ROUNDING_KWH), None)


def battery_needed(fleet: Fleet, bus: Bus, battery: Battery) -> int:
    """The whole kWh that would do with the same charges, where the floor and the curve keep their shares."""

    def does(kwh: int) -> bool:
        scale = kwh / battery.full_kwh
        curve = tuple((up_to * scale, kw) for up_to, kw in battery.curve)
        larger = replace(battery, full_kwh=kwh, floor_kwh=battery.floor_kwh * scale, curve=curve)
        return runs_low(levels_of(fleet, bus, larger), larger) is None

    too_small, enough = math.floor(battery.full_kwh), math.ceil(battery.full_kwh) * 2
    while not does(enough):
        too_small, enough = enough, 2 * enough
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        too_small, enough = (too_small, middle) if does(middle) else (middle, enough)
    return enough


def batteries_needed(workday: Workday) -> dict[str, int]:
    """By type, of those that run low: what would do for all their blocks."""
    sizes = dict[str, int]()
    for bus in workday.buses.values():
        if (battery := battery_of(workday, bus)) and runs_low(levels_of(workday.fleet, bus, battery), battery):
            sizes[bus.vehicle_type] = max(sizes.get(bus.vehicle_type, 0), battery_needed(workday.fleet, bus, battery))
    return sizes


def all_levels(workday: Workday) -> dict[str, list[Level]]:
    """By block, of those that have a battery."""
    batteries = {name: battery_of(workday, bus) for name, bus in workday.buses.items()}
    return {name: levels_of(workday.fleet, workday.buses[name], own) for name, own in batteries.items() if own}


class Load(NamedTuple):
    """From a moment until the next."""

    time_s: float
    buses: int
    kw: float


def loads_of(workday: Workday, levels: dict[str, list[Level]]) -> dict[str, list[Load]]:
    """By the name of each place that has chargers."""
    changes = {own.name: defaultdict[float, list[float]](lambda: [0, 0.0]) for own in workday.fleet.chargers}
    for own in levels.values():
        for before, level in pairwise(own):
            is_charging = level.after is not None and level.after.kind == "charge" and level.time_s > before.time_s
            if is_charging and level.after and (chargers := workday.fleet.chargers_at.get(level.after.from_stop_id)):
                kw = (level.kwh - before.kwh) / (level.time_s - before.time_s) * 3600
                for time, sign in ((before.time_s, 1), (level.time_s, -1)):
                    changes[chargers.name][round(time, 3)][0] += sign
                    changes[chargers.name][round(time, 3)][1] += sign * kw
    loads: dict[str, list[Load]] = {name: [] for name in changes}
    for name, by_time in changes.items():
        buses, kw = 0, 0.0
        for time, (more_buses, more_kw) in sorted(by_time.items()):
            buses, kw = buses + int(more_buses), kw + more_kw
            loads[name].append(Load(time, buses, max(0.0, round(kw, 3))))
    return loads
