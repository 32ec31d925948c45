"""The travel times in use, as a table for `--travel-times`, with those marked that a schedule leans on most."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np
import pandas as pd

from crewsched.core.clock import hm
from crewsched.network.geometry import km_between
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.schedule.events import EMPTY_RUNNING
from crewsched.schedule.solved_day import SolvedDay

MARKED = 20
_PAIR = ["from_stop_id", "to_stop_id"]


def travel_table(schedule: SolvedDay) -> pd.DataFrame:
    """The estimates on which most time is spent come first, and have their rank in `check`."""
    workday = schedule._workday
    travel, stops = workday.travel, _terminals_and_depots(workday)
    table = pd.MultiIndex.from_product([stops, stops], names=_PAIR).to_frame(index=False)
    table = table.assign(start_time="", end_time="", seconds=travel.matrix(stops, stops).ravel())
    is_given = np.array([pair in travel.overrides for pair in zip(table.from_stop_id, table.to_stop_id, strict=True)])
    table = table.assign(source=np.select([is_given, table.seconds == 0], ["given", "same place"], "estimate"))
    table = table[(table.from_stop_id != table.to_stop_id) & (table.seconds < NO_WAY)]
    if bands := list(_bands(workday, set(stops))):
        table = pd.concat([table, pd.DataFrame(bands, columns=table.columns)], ignore_index=True)
    table = table.assign(uses=_uses(schedule, table))
    spent = (table.uses * table.seconds).where(table.source == "estimate", 0)
    rank = spent[spent > 0].rank(method="first", ascending=False)
    positions = (travel.stops.loc[table[end], ["stop_lat", "stop_lon"]].astype(float) for end in _PAIR)
    pairs = zip(table.from_stop_id, table.to_stop_id, strict=True)
    table = table.assign(
        minutes=(table.seconds / 60).round(3),
        from_stop_name=table.from_stop_id.map(workday.stop_names),
        to_stop_name=table.to_stop_id.map(workday.stop_names),
        km=[travel.listed_km.get(pair, km) for pair, km in zip(pairs, km_between(*positions).round(1), strict=True)],
        check=rank[rank <= MARKED].reindex(table.index).astype("Int64"),
    )
    table = table.sort_values(["check", "uses", *_PAIR], ascending=[True, False, True, True], kind="stable")
    # A depot's id would change with the order of the depots, and its name does not.
    named = {stop: workday.stop_names[stop] for stop in travel.stops.index.difference(workday.day.stops.index)}
    table = table.assign(**{end: table[end].replace(named) for end in _PAIR})
    shown = "start_time end_time minutes from_stop_name to_stop_name km source uses check"
    return table[[*_PAIR, *shown.split()]].reset_index(drop=True)


def _terminals_and_depots(workday: Workday) -> list[str]:
    """With any relief points in mid-trip, and places to sign on."""
    tasks, homes = workday.table, [home.stop_id for home in workday.homes]
    return sorted({*tasks.from_stop_id, *tasks.to_stop_id, *homes, *workday.stopovers.stops})


def _uses(schedule: SolvedDay, table: pd.DataFrame) -> list[int]:
    """By row: the empty runs, and the drivers' journeys where those take as long as a bus. A move is put to its pair's
    row of that length or, if there is none, to the first."""
    rules, uses = schedule.rules.travel, [0] * len(table)
    kinds = (*EMPTY_RUNNING, *["travel"] * (rules.driver_speed_kmh is None and not rules.driver_only_listed))
    rows: dict[tuple[str, str], dict[int, int]] = {}
    for at, (origin, destination, seconds) in enumerate(table[[*_PAIR, "seconds"]].itertuples(index=False)):
        rows.setdefault((origin, destination), {}).setdefault(seconds, at)
    for event in (event for duty in schedule._duties for event in duty.events if event.kind in kinds):
        if own := rows.get((event.from_stop_id, event.to_stop_id)):
            uses[own.get(event.seconds, min(own.values()))] += 1
    return uses


def _bands(workday: Workday, stops: set[str]) -> Iterator[tuple[str, str, str, str, int, str]]:
    """Where the time differs from that for the whole day, within the hours of the day's tasks."""
    travel, tasks = workday.travel, workday.table
    first, last = max(0, tasks.start_s.min()), tasks.end_s.max()
    starts = [first, *(edge for edge in travel.periods[1:] if first < edge <= last)]
    for pair in sorted(filter(stops.issuperset, travel.listed_pairs)):
        by_start = [(start, travel.at(start).seconds(*pair)) for start in starts]
        alike = [next(run) for _, run in groupby(by_start, itemgetter(1))]
        for (start, seconds), (end, _) in pairwise([*alike, (None, 0)]):
            if seconds != travel.seconds(*pair):
                is_open = start == first and end is not None
                yield *pair, "" if is_open else hm(start or 0), "" if end is None else hm(end), seconds, "given"
