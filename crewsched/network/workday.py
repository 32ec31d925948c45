"""Everything that defines a day's problem: the tasks, the rules, the depots and the travel times."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError, did_you_mean
from crewsched.feed.day import Day
from crewsched.network.depots import Depot
from crewsched.network.places import Places, places_of
from crewsched.network.travel import Travel
from crewsched.rules.rules import Quota, Rules
from crewsched.rules.schema import DutyType, seconds


class Task(NamedTuple):
    """Driving that exactly one driver must do: a trip or, on blocks, a part of one or an empty run.

    `stay` is the index of the bus's next task, or -1. A driver who hands the bus over after this task is free at
    `release_s`, which is later than `end_s` where the bus may not be left so long. `fleet` is the kind of vehicle
    that it needs, and is blank where any will do.
    """

    kind: str
    trip_id: str
    route_id: str
    block_id: str
    from_stop_id: str
    to_stop_id: str
    start_s: int
    end_s: int
    release_s: int
    trip_start_s: int
    fleet: str = ""
    stay: int = -1
    can_join: bool = True
    can_leave: bool = True


@dataclass(frozen=True, eq=False)
class Workday:
    """`tasks` are in order of start, and a task can only follow one before it. `inputs` are its files.

    `blocks` says where any blocks come from: "given", "built" or "given and built".
    """

    day: Day
    rules: Rules
    depots: tuple[Depot, ...]
    travel: Travel
    vehicles: str
    tasks: tuple[Task, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    order_is_assumed: bool = False
    inputs: tuple[Path, ...] = ()
    blocks: str | None = None

    @property
    def on_blocks(self) -> bool:
        return self.vehicles != "driver"

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.tasks, columns=list(Task._fields))

    @cached_property
    def stop_names(self) -> dict[str, str]:
        return {stop: name or stop for stop, name in self.travel.stops.stop_name.items()}

    @cached_property
    def quotas(self) -> list[Quota]:
        return [*self.rules.type_quotas, *(quota for depot in self.depots for quota in depot.quotas)]

    @cached_property
    def least_standing_s(self) -> int:
        """Before the next trip or, on blocks, before another bus."""
        return seconds(max(self.rules.connection.min_layover, self.rules.relief.change_time * self.on_blocks))

    @cached_property
    def min_break_s(self) -> int | None:
        return None if self.rules.min_break is None else max(1, seconds(self.rules.min_break))

    @cached_property
    def types(self) -> dict[str, DutyType]:
        return {kind.name: kind for kind in self.rules.types}

    @cached_property
    def starting(self) -> dict[tuple[str, int], list[int]]:
        """The tasks by start and by trip id or, for an empty run, block id."""
        found = defaultdict(list)
        for index, task in enumerate(self.tasks):
            found[task.trip_id or task.block_id, task.start_s].append(index)
        return dict(found)

    @cached_property
    def break_stops(self) -> frozenset[str]:
        places = self.rules.duty.break_places
        return (
            frozenset(self.travel.stops.index)
            if places is None
            else stops_at(self.travel.stops, places, "duty.break_places")
        )

    @cached_property
    def places(self) -> Places:
        # On blocks a driver can leave one kind of vehicle for another.
        return places_of(self.table.assign(fleet="") if self.on_blocks else self.table, self.travel, self.break_stops)

    @cached_property
    def fleet_of_route(self) -> dict[str, str]:
        return {task.route_id: task.fleet for task in self.tasks if task.kind == "trip"}

    def trips_and_empty_runs(self, indices: Iterable[int]) -> tuple[int, int]:
        """How many of each those tasks are, or are parts of."""
        tasks = [self.tasks[index] for index in indices]
        trips = {(task.trip_id, task.trip_start_s) for task in tasks if task.kind == "trip"}
        return len(trips), sum(task.kind != "trip" for task in tasks)

    def depot_times(self, depot: Depot) -> tuple[Array, Array]:
        """Seconds from the depot to each task's start, and from each task's end back."""
        origin, origins = pd.factorize(self.table.from_stop_id)
        destination, destinations = pd.factorize(self.table.to_stop_id)
        home = [depot.stop_id]
        return self.travel.matrix(home, origins)[0][origin], self.travel.matrix(destinations, home)[:, 0][destination]


def stops_at(stops: pd.DataFrame, places: Iterable[str], rule: str) -> frozenset[str]:
    """The stops named, and those of the stations named."""
    for name in places:
        if name not in stops.index:
            raise InputError(f"{rule}: there is no stop {name!r} in the feed. {did_you_mean(name, stops.index)}")
    return frozenset(stops.index[stops.index.isin(places) | stops.parent_station.isin(places)])
