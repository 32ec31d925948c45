"""What a saved schedule says about places, where the feed and the flags are silent."""

import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from crewsched.checking.reading.duties import events_table, package_of, rows_of
from crewsched.checking.reading.saved_files import above_tods, events_file
from crewsched.checking.reading.tods.assumptions import Assumptions
from crewsched.checking.reading.tods.event_types import kind_named
from crewsched.checking.reading.tods.runs import drivers_runs
from crewsched.core.errors import some
from crewsched.feed.day import Day
from crewsched.rules.rules import Rules
from crewsched.vehicles.operations import Operations


def with_saved_places(
    day: Day, events: Any, rules: Rules | None, operations: Operations | None
) -> tuple[Day, Operations, list[str]]:
    """The day with a TODS package's own stops, the operations with the saved depots if none is given, and notes."""
    operations = operations or Operations()
    if not isinstance(events, str | os.PathLike | pd.DataFrame):
        return day, operations, []
    is_given = bool(operations.depots or getattr(rules, "depots", None))
    table, depots = events_table(events, []), list[str]()
    if table.attrs["is_tods"]:
        package = package_of(events, table, [])
        # A depot that is given by position gets such an id again.
        new = [
            stop
            for stop in package.stops.index.difference(day.stops.index)
            if not (is_given and re.fullmatch(r"depot-\d+", stop))
        ]
        day = replace(day, stops=pd.concat([day.stops, package.stops.loc[new]])) if new else day
        runs = drivers_runs(rows_of(table), package, day, Assumptions())
        firsts = [run[0] for run in runs.values() if any(row.trip_id for row in run)]
        depots = sorted({row.from_stop_id for row in firsts if kind_named(row.kind) in ("sign_on", "pull_out")})
    if not isinstance(events, pd.DataFrame):
        depots = _depots_of_the_week(events_file(os.fspath(events)).resolve().parent) or depots
    if is_given or not (depots := [stop for stop in depots if stop in day.stops.index]):
        return day, operations, []
    return (
        day,
        replace(operations, depots=depots),
        [f"No --depot is given, so the schedule's is taken: {some(depots)}."],
    )


def _depots_of_the_week(folder: Path) -> list[str]:
    """A week has one default depot, which need not be the one that each of its days would have alone."""
    try:
        week = above_tods(folder).parent
        summary = json.loads((week / "summary.json").read_bytes())
        in_week = any(week / day["date"] in (folder, folder.parent) for day in summary["days"])
        return [str(depot) for depot in summary["depots"]] if in_week else []
    except (OSError, ValueError, KeyError, TypeError):
        return []
