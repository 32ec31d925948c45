"""The order of a day's duties, the buses that they take and, where drivers keep their buses, which each has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from crewsched.network.bus import Bus
from crewsched.network.workday import Workday
from crewsched.schedule.events import DRIVING, Duty, Event, as_task
from crewsched.schedule.figures import fleets_of
from crewsched.vehicles.blocks import Absence, fewest_buses

_ALL_DAY_S = 10**7


class InUse(NamedTuple):
    """A vehicle, with the depot that it starts the day in."""

    fleet: str
    vehicle_type: str
    depot: str


def depots_of(workday: Workday, bus: Bus) -> tuple[str, str]:
    """Where it starts and where it ends. Of two depots that are no time apart, it comes back to its own."""
    fleet, first, last = workday.fleet, bus.outings[0][0], bus.outings[-1][-1]
    is_its_own = bus.depot in fleet.depots and workday.travel.is_at(bus.depot, first.from_stop_id)
    home = bus.depot if is_its_own else fleet.nearest_depot(first.from_stop_id)
    return home, home if workday.travel.is_at(last.to_stop_id, home) else fleet.nearest_depot(last.to_stop_id)


def time_away(bus: Bus, is_its_only_block: bool) -> tuple[int, int]:
    """A bus with a battery has only one block, as that is full only at the start of the day."""
    return (-_ALL_DAY_S, _ALL_DAY_S) if is_its_only_block else (bus.outings[0][0].start_s, bus.outings[-1][-1].end_s)


def buses_in_use(workday: Workday, duties: Sequence[Duty] = ()) -> list[InUse]:
    """Given blocks that do not overlap can share a bus. The duties count only where drivers keep their buses."""
    if not workday.on_blocks:
        named = zip(buses_of(workday, in_order(duties)), in_order(duties), strict=True)
        return list({bus: InUse(fleet_of(workday, duty.events), "", duty.depot) for bus, duty in named}.values())
    absences, kinds, are_built = [], [], all(bus.is_built for bus in workday.buses.values())
    for bus in workday.buses.values():
        (home, end), kind = depots_of(workday, bus), workday.fleet.types.get(bus.vehicle_type)
        leaves, is_back = time_away(bus, are_built or bool(kind and kind.battery))
        kinds.append(InUse(bus.outings[0][0].fleet, bus.vehicle_type, home))
        absences.append(Absence(repr(kinds[-1][:2]), home, leaves, end, is_back))
    latest_first = sorted(zip(absences, fewest_buses(absences), kinds, strict=True), key=lambda each: -each[0].start_s)
    return list({bus: kind for _, bus, kind in latest_first}.values())


def vehicle_cost_s(workday: Workday, duties: Sequence[Duty] = ()) -> float:
    """Of the buses in use and of their km. One of no type costs nothing."""
    types = workday.fleet.types
    cost_s = sum(
        types[bus.vehicle_type].bus_cost_s for bus in buses_in_use(workday, duties) if bus.vehicle_type in types
    )
    return cost_s + sum(types[name].km_cost_s * km for name, km in km_by_type(workday, duties).items() if name in types)


def km_by_type(workday: Workday, duties: Sequence[Duty] = ()) -> dict[str, float]:
    """Nothing, unless the rules need distances."""
    km = defaultdict[str, float](float)
    if workday.fleet.is_measured:
        driven = [(bus.vehicle_type, leg) for bus in workday.buses.values() for leg in bus.legs]
        if not workday.on_blocks:
            driven = [("", as_task(event)) for duty in duties for event in duty.events if event.kind in DRIVING]
        for name, leg in driven:
            km[name] += workday.fleet.km(leg)
    return km


def fleet_of(workday: Workday, events: Iterable[Event]) -> str:
    """Only a draft's bus can need several, and it is taken to be of the first."""
    return next(iter(fleets_of(workday, events)))


def in_order(duties: Iterable[Duty]) -> list[Duty]:
    """By sign-on."""
    return sorted(duties, key=lambda duty: (duty.events[0].start_s, duty.events[-1].end_s, duty.events))


def in_order_with_buses(workday: Workday, duties: Iterable[Duty]) -> list[Duty]:
    ordered = in_order(duties)
    return ordered if workday.on_blocks else list(map(_on_bus, ordered, buses_of(workday, ordered)))


def buses_of(workday: Workday, duties: Sequence[Duty]) -> list[str]:
    """Where drivers keep their buses. One that is back can go out again with another driver."""
    absences = [
        Absence(fleet_of(workday, duty.events), on.from_stop_id, on.end_s, off.from_stop_id, off.start_s)
        for duty in duties
        for on, off in [(duty.events[0], duty.events[-1])]
    ]
    return [f"bus-{bus + 1}" for bus in fewest_buses(absences)]


def _on_bus(duty: Duty, bus: str) -> Duty:
    events = (event._replace(block_id=bus) if event.kind in DRIVING else event for event in duty.events)
    return duty._replace(events=tuple(events))
