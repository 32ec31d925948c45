"""Blocks: what one bus does in a day."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from crewsched.core.clock import hms
from crewsched.core.errors import InputError, counted, some
from crewsched.feed.text import Columns
from crewsched.feed.values import one_row_each, parse_time, parsed
from crewsched.network.sites import Sites
from crewsched.network.task import Task
from crewsched.network.travel import Travel, read_user_table
from crewsched.rules.schema import seconds
from crewsched.vehicles import whole_blocks


class Outing(NamedTuple):
    """A bus's trips from one pull-out to the next pull-in. A block that is given whole is one, with its empty runs."""

    from_depot: str
    trips: list[Task]
    to_depot: str


Blocks = dict[str, list[Outing]]


class Absence(NamedTuple):
    """A vehicle of some fleet is away from `start_s` to `end_s`."""

    fleet: str
    from_depot: str
    start_s: int
    to_depot: str
    end_s: int


def fewest_buses(absences: Sequence[Absence]) -> list[int]:
    """A bus, numbered from 0, for each absence. Taking any bus that is back in the depot needs the fewest."""
    parked: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    buses, unused = [0] * len(absences), count()
    for index in sorted(range(len(absences)), key=lambda at: (absences[at].start_s, absences[at].end_s)):
        away = absences[index]
        yard = parked[away.fleet, away.from_depot]
        buses[index] = heapq.heappop(yard)[1] if yard and yard[0][0] <= away.start_s else next(unused)
        heapq.heappush(parked[away.fleet, away.to_depot], (away.end_s, buses[index]))
    return buses


def new_block_ids(taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"bus-{number}") not in taken)


def blocks_table(source: str | Path | pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    columns = Columns(["trip_id", "block_id"], [*whole_blocks.COLUMNS, whole_blocks.TYPE, whole_blocks.DEPOT])
    return read_user_table(source, "blocks", columns, warnings)


def with_blocks_from(table: pd.DataFrame, trips: list[Task], warnings: list[str]) -> list[Task]:
    """The trips with a table's block ids in place of the feed's. `start_time` tells frequency trips apart."""
    table = one_row_each(table[table.trip_id != ""], ["trip_id", "start_time"], ["block_id"])
    starts = pd.Series(parsed(table.start_time, parse_time)).fillna(-1).astype(int)
    given = dict(zip(zip(table.trip_id, starts, strict=True), table.block_id, strict=True))
    unknown = sorted(set(table.trip_id) - {trip.trip_id for trip in trips})
    if trips and len(unknown) == table.trip_id.nunique():
        raise InputError(f"{table.attrs['label']}: none of its trips runs on this day. Check the trip_ids and --date.")
    if unknown:
        warnings.append(
            f"{table.attrs['label']}: {counted(len(unknown), 'trip')} not on this day, and ignored ({some(unknown)})."
        )
    return [
        trip._replace(block_id=given.get((trip.trip_id, trip.start_s), given.get((trip.trip_id, -1), "")))
        for trip in trips
    ]


def given_blocks(
    trips: list[Task], depots_for: Callable[[list[Task]], list[str]], travel: Travel, warnings: list[str]
) -> Blocks:
    """The blocks that the trips name, each from the nearest depot that can have it. One that no single vehicle could
    run is split."""
    strands: dict[str, list[list[Task]]] = defaultdict(list)
    split: dict[str, dict[str, str]] = defaultdict(dict)
    for trip in filter(lambda trip: trip.block_id, trips):
        own = strands[trip.block_id]
        free = [strand for strand in own if strand[-1].end_s <= trip.start_s and strand[-1].fleet == trip.fleet]
        if free:
            min(free, key=lambda strand: travel.after(strand[-1], trip.from_stop_id)).append(trip)
            continue
        if own:
            has_fleet = any(strand[0].fleet == trip.fleet for strand in own)
            cause = "Trips overlap" if has_fleet else "Trips need different kinds of vehicle (see vehicles.mix_types)"
            split[cause].setdefault(trip.block_id, f"{trip.block_id} (trip {trip.trip_id} at {hms(trip.start_s)})")
        own.append([trip])
    for cause, named in split.items():
        warnings.append(f"{cause} within {counted(len(named), 'block')}, now split: {some(named.values(), 5)}.")
    blocks: Blocks = {}
    for name, parts in strands.items():
        spare_names = (spare for number in count(2) if (spare := f"{name}~{number}") not in strands)
        for part in parts:
            depot = min(depots_for(part), key=lambda at: travel.before(at, part[0]) + travel.after(part[-1], at))
            blocks[name if part is parts[0] else next(spare_names)] = [Outing(depot, part, depot)]
    return blocks


def with_depot_returns(blocks: Blocks, travel: Travel, sites: Sites) -> Blocks:
    """Given blocks, whose buses go to their depot where a built block's would."""

    def returns(trip: Task, depot: str, following: Task) -> bool:
        gap, there_and_back = (
            following.start_s - trip.end_s,
            travel.after(trip, depot) + travel.before(depot, following),
        )
        stands_long = gap - travel.after(trip, following.from_stop_id) > seconds(sites.rules.vehicles.depot_return)
        return stands_long and there_and_back + sites.layover_s(trip.to_stop_id) <= gap

    def outings(depot: str, trips: list[Task]) -> list[Outing]:
        cuts = [at for at in range(1, len(trips)) if returns(trips[at - 1], depot, trips[at])]
        return [Outing(depot, trips[first:stop], depot) for first, stop in pairwise([0, *cuts, len(trips)])]

    return {name: outings(outing.from_depot, outing.trips) for name, [outing] in blocks.items()}


def with_given_runs(blocks: Blocks, extras: whole_blocks.Extras, label: str, warnings: list[str]) -> Blocks:
    whole_blocks.note_unused(extras, set(blocks), label, warnings)
    return {
        name: [outing._replace(trips=whole_blocks.with_empty_runs(name, outing.trips, extras, label))]
        for name, [outing] in blocks.items()
    }
