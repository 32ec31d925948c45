"""Blocks from a table that has all that the buses do, as our own blocks.csv has."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from crewsched.core.clock import hm
from crewsched.core.errors import InputError, counted, did_you_mean, some
from crewsched.feed.text import place
from crewsched.feed.values import parse_signed_time, required
from crewsched.network.bus import Bus
from crewsched.network.task import Task

COLUMNS = ["kind", "from_stop_id", "to_stop_id", "start_time", "end_time"]
CHARGE, TYPE, DEPOT = "charge", "vehicle_type", "bus_depot"
_EMPTY_RUNS, _IGNORED = ("pull_out", "deadhead", "pull_in"), ("trip", "layover", "break")
_SYNONYMS = {"pull_back": "pull_in", "pullout": "pull_out", "pullin": "pull_in", "charging": CHARGE}


class Extras(NamedTuple):
    """What a table gives besides each trip's block: by block, its empty runs and its charging stands, in order."""

    empty_runs: dict[str, list[Task]]
    charges: dict[str, list[Task]]


def is_whole(table: pd.DataFrame) -> bool:
    return set(COLUMNS) <= set(table.attrs["present"]) and bool((table.kind != "").any())


def extras_of(table: pd.DataFrame, stops: pd.Index) -> Extras:
    rows = table[table.trip_id == ""].drop_duplicates()
    kinds = [_kind_of(rows, line) for line in rows.index]
    rows = rows.assign(kind=kinds)
    rows = rows[~rows.kind.isin(_IGNORED)]
    starts, ends = (required(rows, name, parse_signed_time, "HH:MM:SS").astype(int).tolist() for name in COLUMNS[3:])
    extras = Extras(defaultdict(list), defaultdict(list))
    for row, start, end in sorted(zip(rows.itertuples(), starts, ends, strict=True), key=lambda each: each[1:]):
        where = place(table, row.Index)
        if not row.block_id:
            raise InputError(f"{where}: block_id is blank. Give every row its block.")
        for stop in (stop for stop in (row.from_stop_id, row.to_stop_id) if stop not in stops):
            mend = "Give its position with --depot." if re.fullmatch(r"depot-\d+", stop) else did_you_mean(stop, stops)
            raise InputError(f"{where}: there is no stop {stop!r} in the feed. {mend}")
        if end < start:
            raise InputError(f"{where}: it ends before it starts. After midnight, count on from 24:00.")
        if end > start:
            task = Task(row.kind, "", "", row.block_id, row.from_stop_id, row.to_stop_id, start, end, end, start)
            (extras.charges if row.kind == CHARGE else extras.empty_runs)[row.block_id].append(task)
    return extras


def _kind_of(rows: pd.DataFrame, line: int) -> str:
    text = rows.kind[line]
    kind = text.lower().replace("-", "_").replace(" ", "_")
    if (kind := _SYNONYMS.get(kind, kind)) == "trip":
        raise InputError(f"{place(rows, line)}: trip_id is blank. Give the trip, or another kind.")
    if kind not in (known := (*_EMPTY_RUNS, CHARGE, *_IGNORED)):
        raise InputError(f"{place(rows, line)}: there is no kind of row {text!r}. {did_you_mean(kind, known)}")
    return kind


def types_of(table: pd.DataFrame, known: Collection[str], warnings: list[str]) -> dict[str, str]:
    """Of the blocks that any row names one for."""
    rows = table[(table[TYPE] != "") & (table.block_id != "")].drop_duplicates(["block_id", TYPE])
    if len(rows) and "" in known:
        warnings.append(f"{table.attrs['label']}: its {TYPE} is ignored, as the rules have no [[vehicle_type]].")
        return {}
    spelt, types = {name.casefold(): name for name in known} | {name: name for name in known}, dict[str, str]()
    for line, block, text in zip(rows.index, rows.block_id, rows[TYPE], strict=True):
        if (name := spelt.get(text, spelt.get(text.casefold()))) is None:
            raise InputError(
                f"{place(table, line)}: the rules have no vehicle type {text!r}. {did_you_mean(text, known)}"
            )
        if types.setdefault(block, name) != name:
            raise InputError(
                f"{place(table, line)}: block {block} is of type {types[block]} in an earlier row. Give it one."
            )
    return types


def in_order(name: str, trips: list[Task], extras: Extras) -> list[Task]:
    """A block's trips and its given empty runs."""
    runs = [run._replace(fleet=trips[0].fleet) for run in extras.empty_runs.get(name, [])]
    return sorted([*trips, *runs], key=lambda leg: (leg.start_s, leg.end_s))


def with_empty_runs(name: str, trips: list[Task], extras: Extras, label: str) -> list[Task]:
    """The same, where nothing may overlap."""
    legs = in_order(name, trips, extras)
    busy = sorted([*legs, *extras.charges.get(name, [])], key=lambda leg: (leg.start_s, leg.end_s))
    for one, other in pairwise(busy):
        if other.start_s < one.end_s:
            raise InputError(
                f"{label}: on block {name}, {_named(other)} starts before {_named(one)} ends at {hm(one.end_s)}. "
                "Correct the times, or give only trip_id and block_id to have the empty runs estimated."
            )
    return legs


def _named(leg: Task) -> str:
    return f"{f'trip {leg.trip_id}' if leg.trip_id else f'the {leg.kind}'} at {hm(leg.start_s)}"


def note_rows_without_trips(table: pd.DataFrame, warnings: list[str]) -> None:
    if count := int((table.trip_id == "").sum()):
        warnings.append(
            f"{table.attrs['label']}: {counted(count, 'row')} with no trip_id, and ignored. For empty runs to be read, "
            f"fill in the columns {', '.join(COLUMNS)}."
        )


def note_unused(extras: Extras, used: set[str], label: str, warnings: list[str]) -> None:
    if unused := sorted({*extras.empty_runs, *extras.charges} - used):
        warnings.append(
            f"{label}: {counted(len(unused), 'block')} with no trip on this day, and ignored ({some(unused)})."
        )


def note_added_runs(buses: Mapping[str, Bus], extras: Extras, label: str, warnings: list[str]) -> None:
    given = {(run.block_id, run.start_s, run.end_s) for runs in extras.empty_runs.values() for run in runs}
    tasks = (leg._replace(block_id=name) for name, bus in buses.items() for leg in bus.legs)
    added = [task for task in tasks if task.kind != "trip" and (task.block_id, task.start_s, task.end_s) not in given]
    if added:
        named = some(f"{task.block_id} at {hm(task.start_s)}" for task in added)
        warnings.append(f"{label}: {counted(len(added), 'empty run')} that it lacks, and estimated ({named}).")
