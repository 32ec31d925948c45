"""Cutting blocks into tasks at every chance of a relief."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.network.bus import Bus, key_of, standing_between
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.vehicles.alone import why_not_alone


def with_buses(workday: Workday, buses: Mapping[str, Bus]) -> Workday:
    """Its tasks are every trip, part of a trip and empty run, in order of start, each linked to its bus's next. A trip
    that no bus has is a task with no block.

    Trips of no length at one instant keep their order, which is one in which a driver could work them.
    """
    if workday.sites.bars_relief(workday.fleet.depots):
        raise InputError("A [[place]] has reliefs = false at a depot, where a bus can always be left. Remove that.")
    calls, tasks = relief_calls(workday.day, workday.sites.mid_trip_points), list[Task]()
    for name, bus in buses.items():
        tasks += _tasks_of(workday, name, bus, calls, len(tasks))
    run = {key_of(trip) for bus in buses.values() for trip in bus.trips}
    left = [trip._replace(block_id="") for trip in workday.trips if key_of(trip) not in run]
    tasks += left
    instants = {key_of(trip): at for at, trip in enumerate(workday.trips) if trip.start_s == trip.end_s}
    keys = [(task.start_s, task.end_s, instants.get((task.trip_id, task.start_s), 0)) for task in tasks]
    order = sorted(range(len(tasks)), key=keys.__getitem__)
    rank = {at: position for position, at in enumerate(order)} | {-1: -1}
    kinds = dict.fromkeys("built" if bus.is_built else "given" for bus in buses.values())
    return replace(
        workday,
        tasks=tuple(tasks[at]._replace(stay=rank[tasks[at].stay]) for at in order),
        buses=dict(buses),
        blocks=" and ".join(sorted(kinds, reverse=True)) or "built",
        no_bus={key_of(trip): why for trip in left if (why := why_not_alone(workday, workday.linked_with(trip)))},
    )


def _tasks_of(
    workday: Workday, name: str, bus: Bus, calls: Mapping[str, list[tuple[str, int]]], first: int
) -> Iterator[Task]:
    """They are numbered from `first`."""
    sites, rules, depots = workday.sites, workday.rules.relief, workday.fleet.depots.keys()
    numbers = [number for number, outing in enumerate(bus.outings) for _ in outing]
    legs = [
        (number, part._replace(block_id=name), standing)
        for number, leg, standing in zip(numbers, bus.legs, standing_between(bus.legs), strict=True)
        for part in parts_of(leg, calls.get(leg.trip_id, []))
    ]
    can_join, layover = True, 0
    for index, ((outing, leg, standing), (next_outing, following, _)) in enumerate(pairwise(legs), first):
        at, is_back = {leg.to_stop_id, following.from_stop_id}, outing != next_outing
        layover = sites.layover_s(leg.to_stop_id) if leg.kind == "trip" else layover
        in_depot = is_back or leg.kind == "pull_in" or not at.isdisjoint(depots)
        # Where a depot is a terminal, only a long stand there tells a return from a layover.
        is_parked = is_back and following.start_s - leg.end_s > seconds(workday.rules.vehicles.depot_return)
        pulls_in = is_parked or leg.kind == "pull_in" or following.kind == "pull_out"
        can_leave = in_depot or (
            sites.allows_relief(at) and not _stands_for_its_driver(workday, leg, following, layover)
        )
        left_alone = None if in_depot else rules.max_unattended
        release = leg.end_s if left_alone is None else max(leg.end_s, following.start_s - seconds(left_alone))
        # A bus that goes straight out again needs a driver who has had a layover.
        is_hurried = bus.is_built and is_back and 0 <= standing < layover
        stay = -1 if is_hurried or (pulls_in and rules.pull_in_ends_piece) else index + 1
        yield leg._replace(release_s=release, stay=stay, can_join=can_join, can_leave=can_leave)
        can_join = can_leave
    yield legs[-1][1]._replace(can_join=can_join)


def _stands_for_its_driver(workday: Workday, leg: Task, following: Task, layover_s: int) -> bool:
    """Chosen with the duties, a bus may stand long in the street when it could go in, but only with its driver."""
    fleet, standing, at = workday.fleet, following.start_s - leg.end_s, (leg.to_stop_id, following.from_stop_id)
    if workday.vehicles != "together" or standing <= seconds(workday.rules.vehicles.depot_return):
        return False
    if any(map(fleet.depot_at, at)) or (fleet.has_batteries and any(map(fleet.charger_near, at))):
        return False
    in_and_out = min(
        workday.travel.after(leg, depot) + workday.travel.before(depot, following) for depot in fleet.depots
    )
    return in_and_out + layover_s <= standing


def relief_calls(day: Day, places: frozenset[str]) -> dict[str, list[tuple[str, int]]]:
    """Each trip's timed calls at relief places between its ends, in seconds after it starts."""
    found: dict[str, list[tuple[str, int]]] = defaultdict(list)
    if places:
        calls = day.stop_times
        trip = calls.trip_id.cat.codes
        after_start = calls.arrival_s - calls.departure_s.groupby(trip).transform("first")
        usable = (trip == trip.shift()) & (trip == trip.shift(-1)) & calls.stop_id.isin(places) & after_start.notna()
        for trip_id, stop_id, offset in zip(
            calls.trip_id[usable], calls.stop_id[usable], after_start[usable], strict=True
        ):
            found[trip_id].append((stop_id, int(offset)))
    return found


def parts_of(leg: Task, calls: list[tuple[str, int]]) -> Iterator[Task]:
    """A relief in mid-trip happens as the bus arrives."""
    for stop_id, offset in calls if leg.kind == "trip" else []:
        if leg.start_s < (time := leg.trip_start_s + offset) < leg.end_s:
            yield leg._replace(to_stop_id=stop_id, end_s=time, release_s=time)
            leg = leg._replace(from_stop_id=stop_id, start_s=time)
    yield leg
