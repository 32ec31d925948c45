"""A schedule as its own files tell it, with no need of its feed, which may be long gone."""

import json
import os
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crewsched.checking.reading.saved_files import events_file
from crewsched.core.cells import unguarded
from crewsched.core.errors import InputError
from crewsched.feed.archive import File
from crewsched.feed.text import Columns, from_frame, read_table
from crewsched.feed.values import parse_signed_time, required
from crewsched.schedule.events import DRIVING
from crewsched.schedule.solved_day import SolvedDay

_NAMED = ("route", "from_stop", "to_stop")
_NEEDED = ["duty_id", "kind", "trip_id", "route_id", "from_stop_id", "to_stop_id", "start_time", "end_time"]
_COLUMNS = Columns([], [*_NEEDED, "block_id", "duty_type", *(f"{name}_name" for name in _NAMED)])
_MEND = "Give a folder that crewsched wrote. `crewsched import` makes one from any other file, with its own feed."


class Leg(NamedTuple):
    """An event of a duty. A name is its id where the file has none."""

    duty_id: str
    kind: str
    trip_id: str
    route_id: str
    route_name: str
    block_id: str
    from_stop_id: str
    from_stop_name: str
    to_stop_id: str
    to_stop_name: str
    start_s: int
    end_s: int
    duty_type: str = ""


class Trip(NamedTuple):
    """`whole` is from end to end, and `parts` are as they are driven. The bus's trip before it leaves at `after_s`."""

    whole: Leg
    parts: list[Leg]
    after_s: int | None


@dataclass(frozen=True, eq=False)
class Record:
    """`summary` is empty for a bare file of events. `inputs` are the files that it came from."""

    name: str
    legs: list[Leg]
    summary: dict[str, Any]
    inputs: tuple[Path, ...] = ()
    exceptions: pd.DataFrame | None = None

    @cached_property
    def bent(self) -> dict[str, set[str]]:
        """The preferences that each duty breaks."""
        found = defaultdict(set)
        for row in () if self.exceptions is None else self.exceptions.itertuples():
            found[unguarded(row.duty_id)].add(unguarded(row.preference))
        return dict(found)

    @cached_property
    def duties(self) -> dict[str, list[Leg]]:
        found = defaultdict(list)
        for leg in self.legs:
            found[leg.duty_id].append(leg)
        return dict(found)

    @cached_property
    def blocks(self) -> dict[str, list[Leg]]:
        found = defaultdict(list)
        for leg in (leg for leg in self.legs if leg.kind in DRIVING):
            found[leg.block_id].append(leg)
        return dict(found)

    @cached_property
    def trips(self) -> list[Trip]:
        """A part goes on with the one that ended where and when it starts, unless that closed a loop."""
        trips, ending, same = list[Trip](), dict[tuple[Any, ...], int](), dict[tuple[Any, ...], int]()
        last_on_block = dict[str, int]()
        for leg in (leg for leg in self.legs if leg.kind == "trip"):
            if (twice := same.get(key := (leg.trip_id, leg.start_s, leg.end_s))) is not None:
                trips[twice].parts.append(leg)
                continue
            if (at := ending.pop((leg.trip_id, leg.block_id, leg.from_stop_id, leg.start_s), None)) is None:
                at = len(trips)
                trips.append(Trip(leg, [], last_on_block.get(leg.block_id)))
                last_on_block[leg.block_id] = leg.start_s
            whole = trips[at].whole._replace(to_stop_id=leg.to_stop_id, to_stop_name=leg.to_stop_name, end_s=leg.end_s)
            trips[at], same[key] = trips[at]._replace(whole=whole, parts=[*trips[at].parts, leg]), at
            if whole.to_stop_id != whole.from_stop_id:
                ending[leg.trip_id, leg.block_id, leg.to_stop_id, leg.end_s] = at
        return trips


def record_of(source: Any, warnings: list[str]) -> Record:
    """Of a `Schedule`, a table like its events, an output folder, or the duty_events.csv in one."""
    if isinstance(source, SolvedDay):
        legs = _legs(from_frame(source.events, "the events", _COLUMNS), str)
        return Record(f"{source.day.name}, {source.day.date}", legs, source.summary(), (), source.exceptions)
    if isinstance(source, pd.DataFrame):
        return Record("the old duties", _legs(from_frame(source, "the events", _COLUMNS), str), {})
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} is no schedule. Give a Schedule, or the path of its folder.")
    if (path := events_file(os.fspath(source))).is_dir():
        is_week = (path / "roster.csv").is_file()
        raise InputError(
            f"{path}: "
            + ("it is a roster. Give one of its days' folders." if is_week else f"it has no duty_events.csv. {_MEND}")
        )
    try:
        table = read_table(File.on_disk(path), _COLUMNS, warnings)
    except InputError as error:
        raise InputError(f"{path}: it is no duty_events.csv. {_MEND}") if path.is_file() else error from None
    is_ours = path.name == "duty_events.csv"
    name = path.resolve().parent.name if is_ours else path.stem
    summary, exceptions = summary_in(path.parent) if is_ours else {}, None
    if is_ours and (listed := path.with_name("exceptions.csv")).is_file():
        exceptions = read_table(File.on_disk(listed), Columns(["duty_id", "preference"]), warnings)
    return Record(name, _legs(table, unguarded), summary, (path.absolute(),), exceptions)


def _legs(table: pd.DataFrame, plain: Any) -> list[Leg]:
    if missing := [name for name in _NEEDED if name not in table.attrs["present"]]:
        raise InputError(f"{table.attrs['label']}: there is no column {', '.join(missing)}. {_MEND}")
    times = {f"{end}_s": required(table, f"{end}_time", parse_signed_time, "HH:MM:SS") for end in ("start", "end")}
    cells = {name: list(map(plain, table[name])) for name in table}
    cells |= {name: column.astype(int).tolist() for name, column in times.items()}
    for name in _NAMED:
        cells[f"{name}_name"] = [
            one or other for one, other in zip(cells[f"{name}_name"], cells[f"{name}_id"], strict=True)
        ]
    return sorted(map(Leg, *(cells[name] for name in Leg._fields)), key=lambda leg: (leg.start_s, leg.end_s))


def summary_in(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return summary if isinstance(summary, dict) and "format_version" in summary else {}
