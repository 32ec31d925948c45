"""What a finished day brings with it: the blocks and the relief points without which its duties cannot be read."""

import json
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crewsched.checking.reading.saved_files import events_file
from crewsched.rules.rules import Rules
from crewsched.schedule.solved_day import SolvedDay
from crewsched.vehicles.operations import Operations

MADE_WITH = "made_with.json"


class _Saved(NamedTuple):
    vehicles: Any = None
    depots: tuple[str, ...] = ()
    blocks: Any = None
    mid_trip: tuple[str, ...] = ()


def as_it_was_cut(source: Any, rules: Rules, operations: Operations) -> tuple[Rules, Operations]:
    """For a `Schedule` or an output folder. What the rules and the operations say themselves is kept."""
    saved = _of_schedule(source) if isinstance(source, SolvedDay) else _of_folder(source)
    if (
        stops := [stop for stop in saved.mid_trip if stop not in rules.relief.mid_trip]
    ) and rules.relief.places is None:
        rules = rules.changed({"relief.mid_trip": [*rules.relief.mid_trip, *stops]})
    if operations.blocks is None and operations.vehicles != "driver" and saved.blocks is not None:
        operations = replace(operations, vehicles="feed", blocks=saved.blocks)
    elif operations.blocks is None and operations.vehicles is None:
        operations = replace(operations, vehicles=saved.vehicles)
    return rules, operations if operations.depots or rules.depots else replace(operations, depots=saved.depots)


def _of_schedule(schedule: SolvedDay) -> _Saved:
    workday = schedule._workday
    return _Saved(workday.vehicles, workday.depots_given, workday.tables.get("blocks"), workday.rules.relief.mid_trip)


def _of_folder(source: str | os.PathLike[str]) -> _Saved:
    """Damaged files only make it say less."""
    folder, saved = events_file(os.fspath(source)).parent, _Saved()
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        summary = json.loads((folder / "summary.json").read_bytes())
        saved = _Saved(
            summary["vehicles"], tuple(summary["depots"]), None, tuple(summary["rules"]["relief"].get("mid_trip", ()))
        )
        made = json.loads(Path(folder, MADE_WITH).read_bytes())
        blocks = made["tables"].get("blocks")
        saved = saved._replace(depots=tuple(made["depots"]), blocks=blocks and pd.DataFrame(blocks, dtype=object))
    return saved
