"""What the summary.json beside a saved schedule says of how it was made. No limit is ever taken from it."""

import datetime as dt
import json
import os
from contextlib import suppress
from typing import Any

from crewsched.checking.reading.saved_files import above_tods, events_file
from crewsched.core.errors import some
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.claim import IMPORTED

_UNREADABLE = (OSError, ValueError, KeyError, TypeError, RecursionError)


def _summary(events: str | os.PathLike[str]) -> Any:
    folder = events_file(os.fspath(events)).resolve().parent
    return json.loads((above_tods(folder) / "summary.json").read_bytes())


def saved_date(events: str | os.PathLike[str]) -> dt.date | None:
    with suppress(*_UNREADABLE):
        return dt.date.fromisoformat(_summary(events)["date"])
    return None


def was_given(events: str | os.PathLike[str]) -> bool:
    """Whether its duties came from a file or from old ones, and so may bring their own blocks and relief points."""
    with suppress(*_UNREADABLE):
        return bool((summary := _summary(events))["method"] == IMPORTED or summary["changes"])
    return False


def other_flags(events: Any, workday: Workday) -> list[str]:
    """A note, if the schedule was made for another date, vehicle mode, tables or rules than it is checked by."""
    differences = []
    with suppress(*_UNREADABLE):
        summary = _summary(events)
        for name, used in (("date", workday.day.date.isoformat()), ("vehicles", workday.vehicles)):
            differences += [f"--{name} {summary[name]}"] if summary[name] != used else []
        lacking = [name for name in summary.get("tables", []) if name not in workday.tables]
        differences += [f"--{name.replace('_', '-')} FILE" for name in lacking]
        saved, given = Rules.from_dict(summary["rules"]).to_dict(), workday.rules.to_dict()
        if sections := [f"[{name}]" for name in given if saved[name] != given[name]]:
            differences.append(f"other rules, in {some(sections, 6)}")
    if not differences:
        return []
    return [
        f"Its summary.json says that it was made with {' and '.join(differences)}. Give the same flags to check it."
    ]
