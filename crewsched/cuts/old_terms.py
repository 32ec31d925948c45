"""A new timetable's workday, with an old schedule's relief points, and with any built blocks like its own."""

from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from crewsched.core.clock import hms
from crewsched.cuts.carrying import trips_of
from crewsched.cuts.counterparts import counterparts
from crewsched.cuts.importing import with_mid_trip_reliefs
from crewsched.cuts.records import Record
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.vehicles.flow import Sequels
from crewsched.vehicles.operations import Operations, prepare
from crewsched.vehicles.whole_blocks import COLUMNS

_NOTE = (
    "The blocks were built to keep to the old ones, with no more buses. To check or import this schedule with a "
    "project or flags, give its blocks.csv to --blocks. The folder alone needs nothing."
)


def workday_like(old: Record, day: Day, rules: Rules, operations: Operations) -> Workday:
    rules = _with_reliefs_of(old, day, rules)
    workday = prepare(day, rules, operations)
    if "built" not in (workday.blocks or "") or old.summary.get("vehicles") == "driver":
        return workday
    if (alike := prepare(day, rules, operations, _sequels(old, workday))).tasks == workday.tasks:
        return workday
    # They become given blocks, as nothing could build them again without the old schedule.
    given = prepare(day, rules, replace(operations, vehicles="feed", blocks=_whole_blocks(alike)))
    return replace(given, notes=(*given.notes, _NOTE))


def _with_reliefs_of(old: Record, day: Day, rules: Rules) -> Rules:
    """Old duties cannot be kept without the stops at which they change drivers in mid-trip."""
    if not (old.summary.get("rules", {}).get("relief", {}).get("mid_trip") and rules.relief.places is None):
        return rules
    used = {(part.from_stop_id, part.from_stop_name) for trip in old.trips for part in trip.parts[1:]}
    same = {stop for stop, name in used if day.stop_names.get(stop) == name}
    moved = {name for stop, name in used if stop not in same}
    stops = same | {stop for stop, name in day.stop_names.items() if name in moved}
    return with_mid_trip_reliefs(rules, sorted(stops.difference(rules.relief.mid_trip)))


def _sequels(old: Record, workday: Workday) -> Sequels:
    new = trips_of(workday)
    now = {
        part: (new[at].whole.trip_id, new[at].whole.start_s)
        for then, at in counterparts(old.trips, new).items()
        for part in old.trips[then].parts
    }
    sequels: dict[tuple[str, int], tuple[str, int] | None] = {}
    for legs in old.blocks.values():
        driven = [leg for leg in legs if leg.kind != "deadhead"]
        for leg, following in zip_longest(driven, driven[1:]):
            if leg in now and (following is None or following.kind != "trip"):
                sequels[now[leg]] = None
            elif leg in now and following in now and now[following] != now[leg]:
                sequels[now[leg]] = now[following]
    return sequels


def _whole_blocks(workday: Workday) -> pd.DataFrame:
    """As a blocks.csv has them."""
    rows = [
        (task.block_id, task.trip_id, task.kind, task.from_stop_id, task.to_stop_id, hms(task.start_s), hms(task.end_s))
        for task in (*workday.tasks, *workday.charges)
        if task.kind != "trip" or task.start_s == task.trip_start_s
    ]
    return pd.DataFrame(rows, columns=["block_id", "trip_id", *COLUMNS])
