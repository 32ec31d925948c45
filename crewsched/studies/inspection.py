"""What a planner needs to know about a feed before a first run."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from crewsched.core.errors import InputError, counted, some
from crewsched.feed.calendar import WEEKDAYS, KindOfDay
from crewsched.feed.day import Choice, choose_trips, expand_trips, orphans, placed_stops, read_day
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.feed.values import one_row_each
from crewsched.network.depots import central_terminal
from crewsched.network.travel import Travel
from crewsched.network.trip_order import trip_tasks
from crewsched.rules.schema import TravelRules
from crewsched.vehicles.blocks import given_blocks

_MODES = {
    0: "tram",
    1: "metro",
    2: "rail",
    3: "bus",
    4: "ferry",
    5: "cable tram",
    6: "aerial lift",
    7: "funicular",
    11: "trolleybus",
    12: "monorail",
}
_EXTENDED_MODES = {
    1: "rail",
    2: "coach",
    4: "metro",
    7: "bus",
    8: "trolleybus",
    9: "tram",
    10: "boat",
    12: "ferry",
    13: "aerial lift",
    14: "funicular",
    15: "taxi",
}


@dataclass(frozen=True)
class Inspection:
    """Routes, terminals and blocks are those of `date`, and faults are those of the whole feed."""

    name: str
    date: dt.date
    days: pd.DataFrame
    routes: pd.DataFrame
    terminals: pd.DataFrame
    blocks: str
    defaults: list[str]
    faults: list[str]


def inspect_feed(
    feed: Any, date: str | None = None, routes: Choice = None, route_types: Choice = None, encoding: str | None = None
) -> Inspection:
    timetable = read_timetable(feed, encoding)
    faults = list(timetable.warnings)
    wanted = timetable.trips[choose_trips(timetable, routes, route_types or "all")[0]].drop_duplicates("trip_id")
    trips = expand_trips(timetable, wanted, faults)[0]
    usable = trips[trips.reason == ""]
    skipped = pd.concat([trips[trips.reason != ""], orphans(timetable)])
    for reason, group in skipped.groupby(skipped.reason.str.replace(r" '.*'", "", regex=True)):
        faults.append(f"{counted(len(group), 'trip')} skipped, as {reason}: {some(group.trip_id)}.")
    _note_refusal(faults, lambda: one_row_each(timetable.trips, ["trip_id"], ["route_id", "service_id", "block_id"]))
    _note_refusal(faults, lambda: placed_stops(timetable, {*usable.from_stop_id, *usable.to_stop_id}, faults))
    lenient = _without_repeats(timetable)
    run = read_day(lenient, date, routes=routes, route_types=route_types)
    day = read_day(lenient, run.date, routes=routes, route_types=route_types or "all")
    travel = Travel(day.stops, TravelRules(), {})
    depot = central_terminal(run, travel)
    blocks = given_blocks(trip_tasks(day, travel)[0], [depot], travel, faults)
    ends = pd.concat([day.trips.from_stop_id, day.trips.to_stop_id]).value_counts()
    by_route = day.trips.route_id.value_counts()
    table = day.routes[day.routes.index.isin(wanted.route_id)]
    kinds = sorted(timetable.calendar.kinds_of_day(usable.service_id.value_counts()), key=lambda kind: -len(kind.dates))
    return Inspection(
        timetable.name,
        day.date,
        pd.DataFrame(map(_kind_of_day, kinds), columns=["days", "dates", "first", "last", "trips"]),
        pd.DataFrame(
            [
                (
                    route.Index,
                    route.route_short_name,
                    route.route_long_name,
                    _mode(route.route_type),
                    by_route.get(route.Index, 0),
                )
                for route in table.itertuples()
            ],
            columns=["route_id", "short name", "long name", "mode", "trips"],
        ),
        pd.DataFrame({"stop_id": ends.index, "name": ends.index.map(day.stop_names), "trip ends": ends.to_numpy()}),
        (
            f"{(day.trips.block_id != '').sum():,} of {counted(len(day.trips), 'trip')} have a block_id, in "
            f"{counted(len(blocks), 'block')}."
        ),
        [*run.notes, f"The default depot is {depot} ({day.stop_names[depot]})."],
        list(dict.fromkeys(faults)),
    )


def _note_refusal(faults: list[str], attempt: Callable[[], object]) -> None:
    try:
        attempt()
    except InputError as refusal:
        faults.append(f"{refusal} A run that needs it is refused.")


def _without_repeats(timetable: Timetable) -> Timetable:
    return replace(
        timetable, trips=timetable.trips.drop_duplicates("trip_id"), stops=timetable.stops.drop_duplicates("stop_id")
    )


def _kind_of_day(kind: KindOfDay) -> tuple[str, int, dt.date, dt.date, int]:
    counts = Counter(date.weekday() for date in kind.dates)
    usual = [day for day in sorted(counts) if counts[day] > max(counts.values()) / 4]
    names, others = [WEEKDAYS[day][:3].title() for day in usual], sum(counts[day] for day in counts if day not in usual)
    days = f"{names[0]}-{names[-1]}" if 2 < len(usual) == usual[-1] - usual[0] + 1 else ", ".join(names)
    return (
        days + (f" and {counted(others, 'other date')}" if others else ""),
        len(kind.dates),
        kind.dates[0],
        kind.dates[-1],
        kind.trips,
    )


def _mode(route_type: float) -> str:
    if pd.isna(route_type):
        return "unknown"
    code = int(route_type)
    return f"{_MODES.get(code) or _EXTENDED_MODES.get(code // 100, 'other')} ({code})"
