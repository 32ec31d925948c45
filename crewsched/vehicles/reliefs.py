"""Cutting blocks into tasks at every chance of a relief."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.network.sites import Sites
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY, Travel
from crewsched.rules.schema import seconds
from crewsched.vehicles.blocks import Blocks, Outing


def block_tasks(
    blocks: Blocks, trips: list[Task], day: Day, travel: Travel, sites: Sites, depots: list[str]
) -> list[Task]:
    """Every trip, part of a trip and empty run, in order of start, each linked to its bus's next.

    Trips of no length at one instant keep their order in `trips`, which is one in which a driver could work them.
    """
    if sites.bars_relief(depots):
        raise InputError("A [[place]] has reliefs = false at a depot, where a bus can always be left. Remove that.")
    calls, rules = _relief_calls(day, sites.mid_trip_points), sites.rules.relief
    tasks, parked_after_s = list[Task](), seconds(sites.rules.vehicles.depot_return)
    for name, outings in blocks.items():
        legs = [
            (number, part._replace(block_id=name))
            for number, outing in enumerate(outings)
            for leg in _legs(outing, travel)
            for part in _parts(leg, calls.get(leg.trip_id, []))
        ]
        can_join = True
        for (outing, leg), (next_outing, following) in pairwise(legs):
            at = {leg.to_stop_id, following.from_stop_id}
            in_depot = outing != next_outing or leg.kind == "pull_in" or not at.isdisjoint(depots)
            # Where a depot is a terminal, only a long stand there tells a return from a layover.
            is_parked = outing != next_outing and following.start_s - leg.end_s > parked_after_s
            pulls_in = is_parked or leg.kind == "pull_in" or following.kind == "pull_out"
            can_leave = in_depot or sites.allows_relief(at)
            left_alone = None if in_depot else rules.max_unattended
            release = leg.end_s if left_alone is None else max(leg.end_s, following.start_s - seconds(left_alone))
            stay = -1 if pulls_in and rules.pull_in_ends_piece else len(tasks) + 1
            tasks.append(leg._replace(release_s=release, stay=stay, can_join=can_join, can_leave=can_leave))
            can_join = can_leave
        tasks.append(legs[-1][1]._replace(can_join=can_join))
    instants = {(trip.trip_id, trip.start_s): at for at, trip in enumerate(trips) if trip.start_s == trip.end_s}
    keys = [(task.start_s, task.end_s, instants.get((task.trip_id, task.start_s), 0)) for task in tasks]
    order = sorted(range(len(tasks)), key=keys.__getitem__)
    rank = {at: position for position, at in enumerate(order)} | {-1: -1}
    return [tasks[at]._replace(stay=rank[tasks[at].stay]) for at in order]


def _legs(outing: Outing, travel: Travel) -> Iterator[Task]:
    """With the empty runs that it lacks."""

    def empty_run(kind: str, origin: str, destination: str, start: int, length: int) -> Iterator[Task]:
        if 0 < length < NO_WAY:
            yield Task(kind, "", "", "", origin, destination, start, start + length, start + length, start, first.fleet)

    first, last = outing.trips[0], outing.trips[-1]
    out = travel.before(outing.from_depot, first) * (first.kind != "pull_out")
    yield from empty_run("pull_out", outing.from_depot, first.from_stop_id, first.start_s - out, out)
    for trip, following in pairwise(outing.trips):
        yield trip
        # Where the block allows less than the estimate, the block is right.
        length = min(travel.after(trip, following.from_stop_id), following.start_s - trip.end_s)
        yield from empty_run("deadhead", trip.to_stop_id, following.from_stop_id, trip.end_s, length)
    yield last
    back = travel.after(last, outing.to_depot) * (last.kind != "pull_in")
    yield from empty_run("pull_in", last.to_stop_id, outing.to_depot, last.end_s, back)


def _relief_calls(day: Day, places: frozenset[str]) -> dict[str, list[tuple[str, int]]]:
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


def _parts(leg: Task, calls: list[tuple[str, int]]) -> Iterator[Task]:
    """A relief in mid-trip happens as the bus arrives."""
    for stop_id, offset in calls if leg.kind == "trip" else []:
        if leg.start_s < (time := leg.trip_start_s + offset) < leg.end_s:
            yield leg._replace(to_stop_id=stop_id, end_s=time, release_s=time)
            leg = leg._replace(from_stop_id=stop_id, start_s=time)
    yield leg
