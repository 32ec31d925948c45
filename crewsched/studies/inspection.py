"""What a planner needs to know about a feed before a first run."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from crewsched.core.errors import InputError, counted, some
from crewsched.feed.agencies import trips_by_operator
from crewsched.feed.calendar import KindOfDay
from crewsched.feed.calendar_rows import WEEKDAYS
from crewsched.feed.choice import Choice, Selection, choose_trips
from crewsched.feed.day import find_day, orphans, placed_stops, timed_trips
from crewsched.feed.diagnosis import by_reason, likely_cause, note_repeats
from crewsched.feed.modes import mode_name
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.feed.values import one_row_each
from crewsched.network.depots import central_terminal
from crewsched.network.plausibility import doubts_about_travel
from crewsched.network.travel import Travel
from crewsched.network.trip_order import trip_tasks
from crewsched.rules.schema import TravelRules
from crewsched.vehicles.blocks import given_blocks


@dataclass(frozen=True)
class Inspection:
    """Operators, routes, terminals and blocks are those of `date`, and faults are those of the whole feed."""

    name: str
    date: dt.date
    days: pd.DataFrame
    operators: pd.DataFrame
    routes: pd.DataFrame
    terminals: pd.DataFrame
    blocks: str
    defaults: list[str]
    faults: list[str]


def inspect_feed(
    feed: Any,
    date: str | dt.date | None = None,
    routes: Choice = None,
    route_types: Choice = None,
    encoding: str | None = None,
    agency: Choice = None,
) -> Inspection:
    timetable = read_timetable(feed, encoding)
    faults = list(timetable.warnings)
    selection = Selection.of(routes, route_types, agency)
    shown = selection if selection.route_types else selection.of_all_types()
    wanted = timetable.trips[choose_trips(timetable, shown)[0]].drop_duplicates("trip_id")
    trips = timed_trips(timetable, wanted, faults)[0]
    usable, skipped = trips[trips.reason == ""], trips[trips.reason != ""]
    for reason, group in by_reason(pd.concat([skipped, orphans(timetable)])):
        faults.append(f"{counted(len(group), 'trip')} skipped, as {reason}: {some(group.trip_id)}.")
    if cause := likely_cause(skipped, timetable):
        faults.append(cause.strip())
    _note_refusal(faults, lambda: one_row_each(timetable.trips, ["trip_id"], ["route_id", "service_id", "block_id"]))
    _note_refusal(faults, lambda: placed_stops(timetable, {*usable.from_stop_id, *usable.to_stop_id}, faults))
    lenient = _without_repeats(timetable)
    run = find_day(lenient, date, selection)
    day = find_day(lenient, run.date, shown)
    note_repeats(day.trips, day.stop_times, day.routes, faults)
    travel = Travel(day.stops, TravelRules())
    depot = central_terminal(run, travel)
    faults += doubts_about_travel(day, travel, [])
    blocks = given_blocks(
        trip_tasks(day, travel, mix_types=False, on_blocks=True)[0], lambda _: [depot], travel, faults
    )
    ends = pd.concat([day.trips.from_stop_id, day.trips.to_stop_id]).value_counts()
    table = day.routes[day.routes.index.isin(wanted.route_id)]
    by_service = timetable.departures(usable).groupby(usable.service_id).sum()
    kinds = sorted(timetable.calendar.kinds_of_day(by_service), key=lambda kind: -len(kind.dates))
    return Inspection(
        timetable.name,
        day.date,
        pd.DataFrame(map(_kind_of_day, kinds), columns=["days", "dates", "first", "last", "trips"]),
        _operators(timetable, table, day.trips),
        _routes(timetable, table, day.trips),
        pd.DataFrame({"stop_id": ends.index, "name": ends.index.map(day.stop_names), "trip ends": ends.to_numpy()}),
        (
            f"{(day.trips.block_id != '').sum():,} of {counted(len(day.trips), 'trip')} have a block_id, in "
            f"{counted(len(blocks), 'block')}."
        ),
        [*run.notes, f"The default depot is {depot} ({day.stop_names[depot]})."],
        list(dict.fromkeys(faults)),
    )


def _operators(timetable: Timetable, routes: pd.DataFrame, trips: pd.DataFrame) -> pd.DataFrame:
    agency = timetable.agency[timetable.agency.agency_id.isin(routes.agency_id)]
    return pd.DataFrame(
        {
            "agency_id": agency.agency_id,
            "name": agency.agency_name,
            "time zone": agency.agency_timezone,
            "routes": agency.agency_id.map(routes.agency_id.value_counts()),
            "trips": agency.agency_id.map(trips_by_operator(trips, timetable.routes)).fillna(0).astype(int),
        }
    ).sort_values("trips", ascending=False, kind="stable")


def _routes(timetable: Timetable, routes: pd.DataFrame, trips: pd.DataFrame) -> pd.DataFrame:
    names = {row.agency_id: row.agency_name or row.agency_id for row in timetable.agency.itertuples()}
    return pd.DataFrame(
        {
            "short name": routes.route_short_name,
            "long name": routes.route_long_name,
            "operator": routes.agency_id.map(names),
            "mode": routes.route_type.map(mode_name),
            "trips": trips.route_id.value_counts().reindex(routes.index, fill_value=0),
        }
    ).reset_index()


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
