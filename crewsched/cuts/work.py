"""A day's tasks by trip and by block, and who drives them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from crewsched.network.task import Task
from crewsched.network.workday import Workday

Drivers = list[list[str]]
"""For each task, the runs that have it: one, unless the cut is at fault."""


def tasks_by_trip(workday: Workday) -> dict[tuple[str, int, str], list[int]]:
    """By its id, its departure and its block."""
    trips = defaultdict(list)
    for index, task in enumerate(workday.tasks):
        if task.kind == "trip":
            trips[task.trip_id, task.trip_start_s, task.block_id].append(index)
    return dict(trips)


def tasks_by_block(workday: Workday) -> dict[str, list[int]]:
    blocks = defaultdict(list)
    for index, task in enumerate(workday.tasks):
        if task.block_id:
            blocks[task.block_id].append(index)
    return dict(blocks)


def trips_served(kinds: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Where each empty run stands in a block, and the trip that it belongs to: the one after a pull-out, and the one
    before any other."""
    trips = [at for at, kind in enumerate(kinds) if kind == "trip"]
    for at, kind in enumerate(kinds):
        if trips and kind != "trip":
            before, after = [trip for trip in trips if trip < at][-1:], [trip for trip in trips if trip > at][:1]
            yield at, (after + before if kind == "pull_out" else before + after)[0]


def give_out_empty_runs(workday: Workday, drivers: Drivers) -> None:
    """Those that have no driver go to the driver of their trip."""
    for block in tasks_by_block(workday).values():
        for empty_run, trip in trips_served([workday.tasks[index].kind for index in block]):
            drivers[block[empty_run]] = drivers[block[empty_run]] or drivers[block[trip]][:1]


def chains_of(drivers: Drivers) -> dict[str, list[int]]:
    chains = defaultdict(list)
    for index, runs in enumerate(drivers):
        for run in dict.fromkeys(runs):
            chains[run].append(index)
    return dict(chains)


def overlap_s(task: Task, start_s: int, end_s: int) -> int:
    """Negative where they are that far apart."""
    return min(task.end_s, end_s) - max(task.start_s, start_s)
