"""The checker's reading of batteries and chargers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from crewsched.core.clock import hm
from crewsched.core.errors import some
from crewsched.network.bus import Bus
from crewsched.network.fleet import Battery
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.energy import battery_needed, battery_of, levels_of, runs_low
from crewsched.schedule.violation import Violation, missed


def battery_violations(workday: Workday) -> Iterator[Violation]:
    """Where no type has a battery, a charge is only a stand."""
    if not workday.fleet.has_batteries:
        return
    for name, bus in workday.buses.items():
        for violation in (*_charges(workday, bus), *shortfall(workday, bus)):
            yield replace(violation, detail=f"block {name}: {violation.detail}", block_id=name)
    yield from _crowding(workday)


def shortfall(workday: Workday, bus: Bus) -> Iterator[Violation]:
    """Its amount is in kWh."""
    if (battery := battery_of(workday, bus)) is None:
        return
    levels = levels_of(workday.fleet, bus, battery)
    if (low := runs_low(levels, battery)) is None:
        return
    least, leg = min(level.kwh for level in levels), low.after
    where = f"in the {leg.kind} that ends" if leg else "in the stand that ends"
    detail = (
        f"its battery is under the floor of {_share(battery.floor_kwh, battery)} {where} at {hm(int(low.time_s))}, and "
        f"falls to {_share(least, battery)}. With the same charging, "
        f"{battery_needed(workday.fleet, bus, battery):,} kWh would do"
    )
    yield Violation("battery", detail, battery.floor_kwh - least, trip_id=leg.trip_id if leg else "")


def _share(kwh: float, battery: Battery) -> str:
    return f"{100 * kwh / battery.full_kwh:.1f} %".replace(".0 ", " ")


def _charges(workday: Workday, bus: Bus) -> Iterator[Violation]:
    for charge, other in pairwise(bus.charges):
        if other.start_s < charge.end_s:
            yield Violation("charge", f"its charges at {hm(charge.start_s)} and {hm(other.start_s)} overlap")
    for charge in bus.charges:
        what, chargers = f"the charge at {hm(charge.start_s)}", workday.fleet.chargers_at.get(charge.from_stop_id)
        if battery_of(workday, bus) is None:
            yield Violation("charge", f"it has {what}, and a bus of type {bus.vehicle_type} has no battery")
        elif chargers is None:
            yield Violation("charge", f"there is no charger at {charge.from_stop_id}, for {what}")
        elif not _stands_there(workday, bus, charge):
            yield Violation("charge", f"the bus does not stand at {charge.from_stop_id} for all of {what}")
        elif charge.end_s - charge.start_s < chargers.least_s:
            yield missed("min_charge", what, charge.end_s - charge.start_s, chargers.least_s)


def _stands_there(workday: Workday, bus: Bus, charge: Task) -> bool:
    legs = bus.legs
    if any(leg.start_s < charge.end_s and charge.start_s < leg.end_s for leg in legs):
        return False
    stops = [leg.to_stop_id for leg in legs if leg.end_s <= charge.start_s][-1:]
    stops += [leg.from_stop_id for leg in legs if leg.start_s >= charge.end_s][:1]
    near = [*stops, *filter(None, map(workday.fleet.depot_at, stops))]
    return charge.from_stop_id == charge.to_stop_id and any(workday.travel.is_at(at, charge.to_stop_id) for at in near)


def _crowding(workday: Workday) -> Iterator[Violation]:
    by_place = defaultdict(list)
    for name, bus in workday.buses.items():
        for charge in (charge for charge in bus.charges if charge.from_stop_id in workday.fleet.chargers_at):
            by_place[workday.fleet.chargers_at[charge.from_stop_id]].append((charge.start_s, charge.end_s, name))
    for chargers, charges in by_place.items():
        under_way = list[tuple[int, str]]()
        for start, end, name in sorted(charges):
            under_way = [*((until, other) for until, other in under_way if until > start), (end, name)]
            if (over := len(under_way) - chargers.count) > 0:
                blocks = some((other for _, other in under_way), 5)
                detail = f"at {hm(start)} {len(under_way)} buses charge there, and it has {chargers.count} ({blocks})"
                yield Violation(f"chargers at {chargers.name}", detail, over)
