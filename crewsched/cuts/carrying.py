"""An old schedule's duties, on the tasks of a new timetable."""

from dataclasses import replace
from typing import NamedTuple

from crewsched.core.errors import InputError
from crewsched.cuts.changes import changes_between
from crewsched.cuts.counterparts import counterparts
from crewsched.cuts.laying_out import base_called, laid_out
from crewsched.cuts.pairing import Pairing
from crewsched.cuts.records import Leg, Record, Trip, record_of
from crewsched.cuts.work import Drivers, chains_of, give_out_empty_runs, tasks_by_block, tasks_by_trip, trips_served
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.events import Duty
from crewsched.schedule.solved_day import Changes, SolvedDay


class Carried(NamedTuple):
    """Each duty's tasks, less those of trips that no longer run, and the duties that are still `legal` with them
    and break no more last resorts than they did."""

    chains: dict[str, list[int]]
    legal: list[Duty]


def carried_over(old: Record, workday: Workday) -> Carried:
    parts = list(tasks_by_trip(workday).values())
    if not (now_at := counterparts(old.trips, trips_of(workday))):
        raise InputError(
            f"{old.name}: none of its trips is like any of {workday.day.name} on {workday.day.date}, by route, stops "
            "and time. Check the feed and --date, or solve without --close-to."
        )
    drivers: Drivers = [[] for _ in workday.tasks]
    for then, now in now_at.items():
        _share_out(old.trips[then], parts[now], workday, drivers)
    if workday.on_blocks:
        _carry_empty_runs(
            old, {part: parts[now] for then, now in now_at.items() for part in old.trips[then].parts}, workday, drivers
        )
        give_out_empty_runs(workday, drivers)
    chains, legal = chains_of(drivers), []
    for name, chain in chains.items():
        first = old.duties[name][0]
        base = base_called(workday, first.from_stop_name, first.from_stop_id)
        duty, broken = laid_out(workday, name, chain, base, first.duty_type)
        newly_bent = (duty.bent - old.bent.get(name, set())).intersection(workday.rules.last_resorts)
        legal += [] if broken or newly_bent else [duty]
    return Carried(chains, legal)


def with_changes(schedule: SolvedDay, old: Record, carried: Carried) -> SolvedDay:
    worked = {tuple(tasks_in(duty, schedule._workday)) for duty in schedule._duties}
    intact = sum(tuple(carried.chains[duty.duty_id]) in worked for duty in carried.legal)
    changes = Changes(old.name, changes_between(Pairing(old, record_of(schedule, []))), len(carried.legal), intact)
    search = replace(schedule._search, inputs=(*schedule._search.inputs, *old.inputs))
    return replace(schedule, _search=search, _changes=changes)


def trips_of(workday: Workday) -> list[Trip]:
    trips, last_on_block, names = [], dict[str, int](), workday.stop_names
    for first, last in ((workday.tasks[own[0]], workday.tasks[own[-1]]) for own in tasks_by_trip(workday).values()):
        route = first.route_id, workday.day.route_names[first.route_id]
        stops = first.from_stop_id, names[first.from_stop_id], last.to_stop_id, names[last.to_stop_id]
        whole = Leg("", "trip", first.trip_id, *route, first.block_id, *stops, first.start_s, last.end_s)
        trips.append(Trip(whole, [], last_on_block.get(first.block_id)))
        last_on_block[first.block_id] = first.start_s
    return trips


def _share_out(old: Trip, tasks: list[int], workday: Workday, drivers: Drivers) -> None:
    """Each task goes to whoever had the trip as far along it."""
    start, end = workday.tasks[tasks[0]].start_s, workday.tasks[tasks[-1]].end_s
    for index in tasks:
        along = ((workday.tasks[index].start_s + workday.tasks[index].end_s) / 2 - start) / max(1, end - start)
        moment = old.whole.start_s + along * (old.whole.end_s - old.whole.start_s)
        drivers[index].append(next((part for part in old.parts if moment <= part.end_s), old.parts[-1]).duty_id)


def _carry_empty_runs(old: Record, tasks_of: dict[Leg, list[int]], workday: Workday, drivers: Drivers) -> None:
    """An empty run keeps the driver who had that kind of run for the same trip."""
    had = {
        (legs[empty_run].kind, index): legs[empty_run].duty_id
        for legs in (old.blocks.values() if old.summary.get("vehicles") != "driver" else ())
        for empty_run, trip in trips_served([leg.kind for leg in legs])
        for index in tasks_of.get(legs[trip], ())
    }
    for block in tasks_by_block(workday).values():
        for empty_run, trip in trips_served(kinds := [workday.tasks[index].kind for index in block]):
            if driver := had.get((kinds[empty_run], block[trip])):
                drivers[block[empty_run]].append(driver)
