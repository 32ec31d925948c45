"""Everything that defines a day's problem: the tasks, the rules, the depots and the travel times."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.feed.day import Day
from crewsched.network.bus import Bus, NoBus, TripKey, key_of
from crewsched.network.depots import Depot
from crewsched.network.fleet import Fleet
from crewsched.network.places import Places, places_of
from crewsched.network.signing import ANYWHERE, Signing
from crewsched.network.sites import Sites
from crewsched.network.stopovers import Stopovers
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY, Travel
from crewsched.rules.quotas import Mean, Quota, means_of
from crewsched.rules.rules import Rules
from crewsched.rules.schema import DutyType, Preference, seconds

_TIME_IN_HAND_S = 15 * 60


@dataclass(frozen=True, eq=False)
class Workday:
    """`tasks` are in order of start, and a task can only follow one before it. `inputs` are its files.

    `trips` are the whole ones, of which some are `linked` on one vehicle. On blocks, `buses` has each block, `blocks`
    says where they come from (a key of `claim.ON_BLOCKS`), and `no_bus` why some trips are on none. `tables` has those
    that were given, such as "travel_times", and `depots_given` the depots as --depot would give them.
    Of the preferences that are a last resort, a duty may break those that it `bends`. With `quick_turns`, a bus on
    blocks that are built may go straight out of a depot again with another driver, as where drivers keep theirs.
    """

    day: Day
    rules: Rules
    depots: tuple[Depot, ...]
    travel: Travel
    fleet: Fleet
    vehicles: str
    trips: tuple[Task, ...]
    tasks: tuple[Task, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    order_is_assumed: bool = False
    inputs: tuple[Path, ...] = ()
    blocks: str | None = None
    driver_travel: Travel | None = None
    linked: tuple[tuple[Task, ...], ...] = ()
    buses: Mapping[str, Bus] = field(default_factory=dict)
    no_bus: Mapping[TripKey, NoBus] = field(default_factory=dict)
    tables: Mapping[str, Any] = field(default_factory=dict)
    depots_given: tuple[str, ...] = ()
    bends: frozenset[str] = frozenset()
    quick_turns: bool = False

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
        return [*self.rules.duty_quotas, *(quota for depot in self.depots for quota in depot.quotas)]

    @cached_property
    def means(self) -> list[Mean]:
        return means_of(self.rules.mean)

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.travel.stops, self.rules, self.depots)

    @property
    def journeys(self) -> Travel:
        """How a driver gets from one task to another: with the bus or, on blocks, without."""
        return (self.on_blocks and self.driver_travel) or self.travel

    @cached_property
    def homes(self) -> tuple[Depot, ...]:
        """The depots and, on blocks, the other places that allow signing on and off."""
        others = [place.name for place in self.rules.places if place.signing and self.on_blocks]
        homes = {stop: Depot(stop) for stop in (self.sites.chief_stop(name, "place") for name in others)}
        return *self.depots, *(home for stop, home in homes.items() if all(stop != at.stop_id for at in self.depots))

    @property
    def bases(self) -> tuple[Depot, ...]:
        """Every duty belongs to one."""
        return (Depot(ANYWHERE),) if self.rules.duty.ends == "anywhere" else self.homes

    @cached_property
    def signing(self) -> Signing:
        return Signing(self.sites, self.journeys, [home.stop_id for home in self.homes])

    @cached_property
    def stopovers(self) -> Stopovers:
        return Stopovers(self.sites, self.journeys, [home.stop_id for home in self.homes])

    def stopover_between(self, one: int, other: int) -> str | None:
        before, after = self.tasks[one], self.tasks[other]
        return self.stopovers.between(before, after, self.handover_s(after.from_stop_id), before.stay == other)

    def stops_over(self, duty_type: str) -> bool:
        """Whether its drivers go anywhere in a long wait. A type that allows no split gap stays signed on."""
        kind = self.types.get(duty_type, self.types.get(""))
        return bool(self.stopovers.stops) and not (self.stopovers.signs_off and kind and kind.max_splits == 0)

    def comfort(self, stop: str, comes_first: bool) -> int:
        """Of the stop before a journey, or after it. A driver waits first if that one has more."""
        if self.rules.duty.rest_comes != "at the better end":
            return comes_first and self.rules.duty.rest_comes == "before travel"
        is_at_home = any(self.journeys.seconds(stop, home.stop_id) == 0 for home in self.homes)
        return 2 * (stop in self.sites.break_stops) + is_at_home

    @cached_property
    def comforts(self) -> tuple[Array, Array]:
        """Where each task starts, and where it ends."""
        before = self.at_stops("from_stop_id", lambda stop: self.comfort(stop, comes_first=False))
        return before, self.at_stops("to_stop_id", lambda stop: self.comfort(stop, comes_first=True))

    @cached_property
    def waits_first_from_s(self) -> int:
        """A shorter wait comes after the journey, as time in hand."""
        is_chosen = self.rules.duty.rest_comes == "at the better end"
        return min(self.min_break_s or _TIME_IN_HAND_S, _TIME_IN_HAND_S) if is_chosen else -NO_WAY

    def waits_first(self, origin: str, destination: str, standing_s: int) -> bool:
        return standing_s >= self.waits_first_from_s and self.comfort(origin, True) > self.comfort(destination, False)

    def handover_s(self, stop: str) -> int:
        """For so long before a bus leaves, the driver who takes it over is with it."""
        return self.sites.relief_s(stop) * self.on_blocks

    def depot_layover_s(self, stop: str) -> int:
        """For a built block, after a trip that ends at that stop, where its bus then calls at a depot."""
        return self.sites.layover_s(stop, in_general=not self.quick_turns)

    def least_standing_s(self, destination: str, origin: str, has_moved: bool) -> int:
        """Before the next trip or, on blocks, before another bus."""
        if not self.on_blocks:
            return self.sites.layover_s(destination)
        return self.sites.change_s(origin) * (self.rules.relief.change_time_after_travel or not has_moved)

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
    def places(self) -> Places:
        def traits(stop: str) -> tuple[int, ...]:
            least = self.least_standing_s(stop, stop, has_moved=False)
            resting = stop in self.sites.break_stops, self.sites.break_loss_s(stop), self.comfort(stop, True)
            return *resting, self.handover_s(stop), least

        # On blocks a driver can leave one kind of vehicle for another.
        tasks = self.table.assign(fleet="") if self.on_blocks else self.table
        return places_of(tasks, self.journeys, self.stopovers.stops, traits)

    def at_stops(self, column: str, value_at: Callable[[str], int]) -> Array:
        """For each task, the value at its "from_stop_id" or its "to_stop_id"."""
        which, stops = pd.factorize(self.table[column])
        return np.array([value_at(stop) for stop in stops], dtype=np.int64)[which]

    @cached_property
    def longest_pieces_s(self) -> list[int]:
        """For each task, the longest piece that could hold it."""
        starts, ends = [task.start_s for task in self.tasks], [task.end_s for task in self.tasks]
        stays = [(index, task.stay) for index, task in enumerate(self.tasks) if task.stay >= 0]
        for index, following in stays:
            starts[following] = starts[index]
        for index, following in reversed(stays):
            ends[index] = ends[following]
        return [end - start for start, end in zip(starts, ends, strict=True)]

    @cached_property
    def kept_preferences(self) -> list[Preference]:
        """Those that no duty may break."""
        return [each for each in self.rules.preferences if each.price is None and each.name not in self.bends]

    @cached_property
    def _chain_of(self) -> dict[TripKey, tuple[Task, ...]]:
        return {key_of(trip): chain for chain in self.linked for trip in chain}

    def linked_with(self, trip: Task) -> tuple[Task, ...]:
        """It, and any others that must be on its vehicle, in order."""
        return self._chain_of.get(key_of(trip), (trip,))

    @cached_property
    def fleet_of_route(self) -> dict[str, str]:
        return {task.route_id: task.fleet for task in self.tasks if task.kind == "trip"}

    def trips_and_empty_runs(self, indices: Iterable[int]) -> tuple[int, int]:
        """How many of each those tasks are, or are parts of."""
        tasks = [self.tasks[index] for index in indices]
        trips = {(task.trip_id, task.trip_start_s) for task in tasks if task.kind == "trip"}
        return len(trips), sum(task.kind != "trip" for task in tasks)
