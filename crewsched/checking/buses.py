"""The checker's reading of the buses: their movements, types, depots and numbers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from crewsched.checking.batteries import battery_violations
from crewsched.core.clock import hm, minutes
from crewsched.core.errors import counted, some
from crewsched.network.bus import Bus, key_of, standing_between
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.schedule.activities import Activity
from crewsched.schedule.buses import buses_in_use, depots_of
from crewsched.schedule.events import Duty
from crewsched.schedule.violation import Violation, missed


def bus_violations(workday: Workday) -> list[Violation]:
    """They hold whoever drives."""
    found = [
        replace(violation, detail=f"block {name}: {violation.detail}", block_id=name)
        for name, bus in workday.buses.items()
        for violation in block_violations(workday, bus)
    ]
    return [*found, *_links(workday), *number_violations(workday), *battery_violations(workday)]


def block_violations(workday: Workday, bus: Bus) -> Iterator[Violation]:
    fleet, (home, end), same_depot = workday.fleet, depots_of(workday, bus), workday.rules.vehicles.same_depot
    if bus.is_built:
        yield from _movements(workday, bus)
    if home != end and (bus.is_built if same_depot is None else same_depot):
        yield Violation("same_depot", f"it leaves from {home}, and ends the day at {end}")
    if (kind := fleet.types.get(bus.vehicle_type)) is None:
        yield Violation("vehicle_type", "it is of no type")
        return
    own_routes = fleet.depots[home].bus_routes
    for rule, whose, barred in (
        ("vehicle_type", f"type {kind.name}", [trip for trip in bus.trips if not kind.serves(trip.route_id)]),
        ("bus_routes", f"depot {home}", [t for t in bus.trips if not (own_routes is None or t.route_id in own_routes)]),
    ):
        if barred:
            routes = some(dict.fromkeys(workday.day.route_names[trip.route_id] for trip in barred))
            yield Violation(rule, f"a bus of {whose} may not serve route {routes}", trip_id=barred[0].trip_id)


def _name(leg: Task) -> str:
    return f"the {leg.kind} at {hm(leg.start_s)}"


def _movements(workday: Workday, bus: Bus) -> Iterator[Violation]:
    travel, fleet, legs = workday.travel, workday.fleet, bus.legs
    first, last, trip_id = legs[0], legs[-1], bus.trips[0].trip_id
    if not (fleet.depot_at(first.from_stop_id) or any(not travel.before(at, first) for at in fleet.depots)):
        yield Violation("block", f"it starts at {first.from_stop_id}, and not in a depot", trip_id=trip_id)
    if not (fleet.depot_at(last.to_stop_id) or any(not travel.after(last, at) for at in fleet.depots)):
        yield Violation("block", f"it ends at {last.to_stop_id}, and not in a depot", trip_id=bus.trips[-1].trip_id)
    if len({trip.fleet for trip in bus.trips}) > 1:
        yield Violation("mix_types", "its trips need different kinds of vehicle", trip_id=trip_id)
    is_linked = False
    for at, (leg, standing) in enumerate(zip(legs, standing_between(legs), strict=True)):
        if leg.kind == "trip":
            is_linked = key_of(workday.linked_with(leg)[-1]) != key_of(leg)
        if at + 1 < len(legs):
            yield from _follows(workday, leg, legs[at + 1], is_linked)
        if is_linked:  # The link is right about the time.
            continue
        if leg.kind != "trip":
            yield from _empty_run(workday, leg, legs[at - 1] if at else leg)
        elif 0 <= standing < (least := _layover_s(workday, bus, at)):
            yield missed("min_layover", f"the stand after {_name(leg)}", standing, least, leg.trip_id)


def _follows(workday: Workday, leg: Task, following: Task, is_linked: bool) -> Iterator[Violation]:
    trip_id, ends = following.trip_id or leg.trip_id, (leg.to_stop_id, following.from_stop_id)
    if (overlap := leg.end_s - following.start_s) > 0:
        detail = f"{_name(following)} starts {minutes(overlap)} before {_name(leg)} ends"
        yield Violation("overlap", detail, overlap / 60, trip_id=trip_id)
    is_there = not (workday.travel.after(leg, ends[1]) and workday.travel.before(ends[0], following))
    if not (is_there or is_linked or workday.fleet.depot_between(leg, following)):
        detail = f"nothing takes the bus from {ends[0]} to {ends[1]} for {_name(following)}"
        yield Violation("block", detail, trip_id=trip_id)


def _empty_run(workday: Workday, run: Task, before: Task) -> Iterator[Violation]:
    """It has the travel times of the end of the leg before it, or those of its own end."""
    ends, length = (run.from_stop_id, run.to_stop_id), run.end_s - run.start_s
    needed = min(workday.travel.at(moment).seconds(*ends) for moment in (before.end_s, run.end_s))
    if needed >= NO_WAY:
        yield Violation("travel", f"no travel time is known from {ends[0]} to {ends[1]}, for {_name(run)}")
    elif length < needed:
        yield missed("travel", f"the time for {_name(run)}", length, needed)
    if run.kind == "deadhead" and length > (most := seconds(workday.rules.connection.max_deadhead)):
        is_of_a_depot = any(stop in workday.fleet.depots for stop in ends)
        yield from [] if is_of_a_depot else [missed("max_deadhead", _name(run), length, most)]


def _layover_s(workday: Workday, bus: Bus, at: int) -> int:
    """Another driver may take a bus straight out of a depot again, unless the trip's place has its own layover."""
    legs = bus.legs
    following = next(index for index in range(at + 1, len(legs)) if legs[index].kind == "trip")
    is_in_one_outing = any(legs[at] in outing and legs[following] in outing for outing in bus.outings)
    return workday.sites.layover_s(legs[at].to_stop_id, in_general=is_in_one_outing)


def _links(workday: Workday) -> Iterator[Violation]:
    built = [bus.trips for bus in workday.buses.values() if bus.is_built]
    sequel = {key_of(one): key_of(other) for trips in built for one, other in pairwise(trips)}
    on_built = {key_of(trip) for trips in built for trip in trips}
    for one, other in (pair for chain in workday.linked for pair in pairwise(chain)):
        if on_built & {key_of(one), key_of(other)} and sequel.get(key_of(one)) != key_of(other):
            detail = f"transfers.txt has its bus go on to trip {other.trip_id}, and it does not"
            yield Violation("linked trips", detail, trip_id=one.trip_id)


def number_violations(workday: Workday) -> Iterator[Violation]:
    if not workday.rules.limits_buses:
        return
    fleet, in_use = workday.fleet, buses_in_use(workday)
    both = Counter((bus.vehicle_type, bus.depot) for bus in in_use)
    names = {at: depot.names[0] if depot.names else at for at, depot in fleet.depots.items()}
    limits = [("vehicles.max_buses", "", len(in_use), workday.rules.vehicles.max_buses)]
    for name, kind in fleet.types.items():
        rule, count = f"vehicle_type.{name}", sum(both[name, at] for at in names)
        limits.append((f"{rule}.max_count", f" of type {name}", count, kind.max_count))
        limits += [
            (f"{rule}.at_depots", f" of type {name} at {names[at]}", both[name, at], kind.most_at(at)) for at in names
        ]
    for at, depot in fleet.depots.items():
        limits.append(("depot.max_buses", f" at {names[at]}", sum(bus.depot == at for bus in in_use), depot.max_buses))
    for rule, which, count, most in limits:
        if most is not None and count > most:
            detail = f"the blocks take {counted(count, 'bus', 'buses')}{which}, and there may be {most:,}"
            yield Violation(rule, detail, count - most)


def driver_violations(workday: Workday, duty: Duty, activities: list[Activity]) -> Iterator[Violation]:
    """Of the buses that a duty drives."""
    kind, depot = workday.types.get(duty.duty_type), workday.fleet.depots.get(duty.depot)
    allowed = {
        f"{duty.duty_type} duties": kind.vehicle_types if kind else None,
        f"depot {duty.depot}": depot.vehicle_types if depot else None,
    }
    tasks = [workday.tasks[index] for activity in activities for index in activity.tasks]
    for task in {task.block_id: task for task in tasks}.values() if workday.on_blocks else ():
        if not task.block_id:
            yield Violation("block", f"no bus runs {_name(task)}", trip_id=task.trip_id)
            continue
        own = workday.buses[task.block_id].vehicle_type
        for whose in (whose for whose, types in allowed.items() if types is not None and own not in types):
            detail = f"block {task.block_id} is a bus of type {own}, which its driver may not drive"
            yield Violation(f"vehicle_types of {whose}", detail, trip_id=task.trip_id)
