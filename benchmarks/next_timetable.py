"""The feed of a next sign-up: some trips retimed, and every id changed.

python -m benchmarks.next_timetable FEED FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from crewsched.core.clock import hms
from crewsched.feed.archive import find_tables
from crewsched.feed.text import Columns, read_table
from crewsched.feed.values import parse_time

_TABLES = ("agency", "stops", "routes", "trips", "stop_times", "calendar", "calendar_dates")
_ID_OF = {"trip_id": "trip", "route_id": "route", "block_id": "block", "service_id": "service"}
_STOP_IDS = {"stop_id": "stop", "parent_station": "stop"}


def tables_of(feed):
    files, any_columns = find_tables(feed, []), Columns([], ["agency_name", "stop_id", *_ID_OF], every=True)
    return {name: read_table(files[name], any_columns, []).astype(object) for name in _TABLES if name in files}


def write_next(feed, folder, share=0.05, most_minutes=6, seed=0, renames_stops=True):
    """Gives the new id of each stop."""
    tables, rng, new_ids = tables_of(feed), np.random.default_rng(seed), {}
    trips, calls = tables["trips"].trip_id, tables["stop_times"]
    moved = trips.groupby(tables["trips"].service_id).sample(frac=share, random_state=rng)
    minutes = rng.integers(1, most_minutes + 1, len(moved)) * rng.choice([-1, 1], len(moved))
    shifts = calls.trip_id.map(dict(zip(moved, 60 * minutes, strict=True))).dropna()
    for column in ("arrival_time", "departure_time"):
        times = (calls[column][shifts.index].map(parse_time) + shifts).dropna()
        calls.loc[times.index, column] = times.clip(0).map(hms)
    columns = _ID_OF | (_STOP_IDS if renames_stops else {})
    for kind in dict.fromkeys(columns.values()):
        own = [(table, name) for table in tables.values() for name in table if columns.get(name) == kind]
        old = sorted({cell for table, name in own for cell in table[name]} - {""})
        new_ids[kind] = {
            cell: f"{kind[0]}{number}" for cell, number in zip(old, rng.permutation(len(old)) + 1, strict=True)
        }
        for table, name in own:
            table[name] = table[name].map(new_ids[kind]).fillna("")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(Path(folder, f"{name}.txt"), index=False, lineterminator="\n")
    return new_ids.get("stop", {})


if __name__ == "__main__":
    write_next(*sys.argv[1:3], renames_stops=False)
