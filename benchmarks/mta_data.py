"""A division of the MTA, depot by depot, with its own blocks, empty runs, relief points and runs."""

from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import networkx as nx
import pandas as pd

import crewsched
from benchmarks.next_timetable import tables_of
from crewsched.core.clock import hms
from crewsched.feed.values import parse_time

DIVISIONS = {"staten-island": "2014-01-06", "manhattan": "2016-01-04"}


class Part(NamedTuple):
    """The depots whose runs share blocks. `pieces` has stop ids for its places, and each run's depot."""

    name: str
    day: crewsched.Day
    operations: crewsched.Operations
    pieces: pd.DataFrame
    relief_points: list


def read(folder, division, table):
    suffix, delimiter = ("csv", ",") if table == "pieces" else ("tsv", "\t")
    return pd.read_csv(Path(folder, f"{division}.{table}.{suffix}"), sep=delimiter, dtype=str, keep_default_na=False)


def parts_of(folder, division):
    places, pieces, runs, moves = (read(folder, division, table) for table in ("places", "pieces", "runs", "moves"))
    stop_of = places.stop_id.mask(places.stop_id == "", "place-" + places.place).set_axis(places.place)
    yards = dict(zip(places.depot, places.place.map(stop_of), strict=True))
    tables = tables_of(Path(folder, f"{division}.zip"))
    added = places[places.stop_id == ""].assign(stop_id=lambda own: own.place.map(stop_of))
    added = added.rename(columns={"lat": "stop_lat", "lon": "stop_lon", "name": "stop_name"})
    tables["stops"] = pd.concat([tables["stops"], added[["stop_id", "stop_name", "stop_lat", "stop_lon"]]]).fillna("")
    pieces = pieces.assign(
        depot=pieces.run.str.partition("_")[0].map(yards),
        **{end: pieces[end].map(stop_of) for end in ("start_place", "end_place")},
    )
    graph = nx.Graph(zip(pieces.depot, pieces.block, strict=True))
    for group in sorted(nx.connected_components(graph), key=len):
        own = pieces[pieces.block.isin(group)]
        # The feed has the two trips from before midnight on the evening before.
        trips = runs[runs.block_id.isin(group) & ~runs.start_time.str.startswith("-")]
        feed = tables | {
            name: tables[name][tables[name].trip_id.isin(trips.trip_id)] for name in ("trips", "stop_times")
        }
        day = crewsched.read_day(
            SimpleNamespace(**{"frequencies": None, "calendar_dates": None} | feed), DIVISIONS[division]
        )
        blocks = pd.concat(
            [trips[["trip_id", "block_id"]].assign(kind="trip"), _moves(moves[moves.block_id.isin(group)], stop_of)]
        )
        depots = sorted(set(own.depot))
        name = "+".join(code for code, stop in yards.items() if code and stop in depots)
        reliefs = sorted({*own.start_place, *own.end_place, *trips.relief_stop_id} - {"", *depots})
        yield Part(name, day, crewsched.Operations(depots=depots, blocks=blocks), own, reliefs)


def _moves(moves, stop_of):
    ends = moves.start_time.map(parse_time) + 60 * moves.minutes.astype(int)
    stops = {f"{end}_stop_id": moves[f"{end}_place"].map(stop_of) for end in ("from", "to")}
    return moves[["block_id", "kind", "start_time"]].assign(end_time=ends.map(hms), **stops)
