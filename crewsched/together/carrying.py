"""A schedule's duties, with the same trips, on other blocks."""

from collections import defaultdict
from typing import NamedTuple

from crewsched.checking.duties import duties_of_chain, duty_violations, with_bends
from crewsched.network.bus import key_of
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_of
from crewsched.schedule.events import EMPTY_RUNNING, Duty, events_of
from crewsched.schedule.solved_day import SolvedDay


class Carried(NamedTuple):
    """The duties that are still legal, and the ids of those that are `broken`."""

    duties: list[Duty]
    broken: set[str]


def carried_over(schedule: SolvedDay, workday: Workday) -> Carried:
    chains = defaultdict(list)
    for index, driver in enumerate(_drivers(schedule, workday)):
        chains[driver].append(index)
    carried = Carried([], set())
    for old in (duty for duty in schedule._duties if duty.duty_id in chains):
        chain = chains[old.duty_id]
        same = Duty("", old.duty_type, events_of(workday, chain, old.depot, old.duty_type))
        tries = (duty for some in ([same], duties_of_chain(workday, chain)) for duty in some)
        legal = (with_bends(workday, duty) for duty in tries if not duty_violations(workday, duty))
        allowed = (duty for duty in legal if (duty.bent - old.bent).isdisjoint(workday.rules.last_resorts))
        if (duty := next(allowed, None)) is None:
            carried.broken.add(old.duty_id)
        else:
            carried.duties.append(duty)
    return carried


def _drivers(schedule: SolvedDay, workday: Workday) -> list[str]:
    """By task. An empty run keeps a driver who had the same, and otherwise goes to that of the trip that it adjoins."""
    of_trips, of_runs, old = defaultdict(list), defaultdict(list), schedule._workday
    for duty in schedule._duties:
        for event in duty.events:
            if event.kind == "trip":
                of_trips[key_of(old.tasks[tasks_of(old, event)[0]])].append((event, duty.duty_id))
            elif event.kind in EMPTY_RUNNING:
                of_runs[event[1:5]].append(duty.duty_id)

    def of_trip(task: Task) -> str:
        own = of_trips.get(key_of(task), ())
        return next((name for event, name in own if event.start_s <= task.start_s and task.end_s <= event.end_s), "")

    drivers, by_block = [of_trip(task) for task in workday.tasks], defaultdict(list)
    for index, task in enumerate(workday.tasks):
        by_block[task.block_id].append(index)
    runs = [
        (index, _neighbours(workday, own, at, drivers))
        for own in by_block.values()
        for at, index in enumerate(own)
        if workday.tasks[index].kind != "trip"
    ]
    for only_neighbours in (True, False):
        for index, beside in (run for run in runs if not drivers[run[0]]):
            had_it = of_runs[workday.tasks[index][4:8]]
            if same := [name for name in (beside if only_neighbours else had_it) if name in had_it]:
                drivers[index] = same[0]
                had_it.remove(same[0])
    for index, beside in runs:
        drivers[index] = drivers[index] or next(iter(beside), "")
    return drivers


def _neighbours(workday: Workday, block: list[int], at: int, drivers: list[str]) -> list[str]:
    """The drivers of the trips before and after an empty run, with that of the one that it adjoins first."""
    run, before, after = workday.tasks[block[at]], block[max(0, at - 1) : at], block[at + 1 : at + 2]
    follows = run.kind != "pull_out" and any(workday.tasks[index].end_s == run.start_s for index in before)
    return [drivers[index] for index in (before + after if follows else after + before) if drivers[index]]
