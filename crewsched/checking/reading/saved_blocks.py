"""The blocks that a saved schedule was cut from."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crewsched.checking.reading.duties import events_table
from crewsched.checking.reading.saved_files import above_tods, events_file
from crewsched.core.cells import unguarded
from crewsched.schedule.events import DRIVING
from crewsched.schedule.solved_day import SolvedDay
from crewsched.vehicles.blocks import blocks_table
from crewsched.vehicles.whole_blocks import COLUMNS, DEPOT, TYPE

_TEXTS = ["block_id", "trip_id", "from_stop_id", "to_stop_id", TYPE, DEPOT]


class SavedBlocks(NamedTuple):
    """Of a schedule that was made with those `vehicles`. They are `read` only if they are needed.

    A folder from before there were fleets has nothing to read, as its blocks.csv lacks what no duty drives. Any blocks
    that were built for it are the fewest by flow, and may end at any depot.
    """

    vehicles: str
    read: Callable[[], pd.DataFrame] | None


def saved_blocks(source: Any) -> SavedBlocks | None:
    """Of a `Schedule` on blocks, or of its folder or a file in that."""
    if isinstance(source, SolvedDay):
        workday = source._workday
        return SavedBlocks(workday.vehicles, lambda: blocks_table(source.blocks, [])) if workday.on_blocks else None
    if not isinstance(source, str | os.PathLike):
        return None
    folder = above_tods(events_file(os.fspath(source)).parent)
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["vehicles"] != "driver" and "date" in summary and (path := folder / "blocks.csv").is_file():
            return SavedBlocks(summary["vehicles"], (lambda: _read(path)) if "vehicle_cost" in summary else None)
    return None


def blocks_in_events(source: Any) -> pd.DataFrame | None:
    """What the duties drive, if they name their blocks."""
    table = events_table(source.events if isinstance(source, SolvedDay) else source, []).astype(object)
    table = table[table.kind.isin(DRIVING) & (table.block_id != "")]
    table = table.assign(trip_id=table.trip_id.where(table.kind == "trip", ""))
    return _read(table[["block_id", "trip_id", *COLUMNS]]) if len(table) else None


def _read(source: Path | pd.DataFrame) -> pd.DataFrame:
    """Without the marks that keep a spreadsheet from running a cell."""
    table = blocks_table(source, [])
    for name in _TEXTS:
        table[name] = table[name].astype(object).map(unguarded).astype("category")
    return table
