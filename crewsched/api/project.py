"""All that defines a day's problem, from a crewsched.toml or from an output folder."""

import datetime as dt
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from crewsched.checking.reading.saved_files import above_tods
from crewsched.checking.reading.saved_terms import MADE_WITH
from crewsched.core.errors import InputError, did_you_mean
from crewsched.feed.choice import Choice
from crewsched.feed.day import Day, read_day
from crewsched.feed.values import parse_date
from crewsched.feed.week import Week, read_week
from crewsched.output.manifest import SUMMARY
from crewsched.rules.reading import text_of
from crewsched.rules.rules import Rules
from crewsched.rules.schema.values import Name, Section
from crewsched.rules.sources import PROJECT, toml_data
from crewsched.vehicles.operations import TABLES, Operations

PROJECT_FILE = "crewsched.toml"
_READING = ("routes", "route_types", "agency", "encoding")


class _Keys(Section):
    """Those of [project], which are the flags of the same names."""

    feed: Name
    date: dt.date | Name | None = None
    week: dt.date | Name | None = None
    routes: Name | list[Name] | None = None
    route_types: Name | list[Name] | None = None
    agency: Name | list[Name] | None = None
    encoding: Name | None = None
    depots: Name | list[Name] = ()  # type: ignore[assignment]
    vehicles: Name | None = None
    travel_times: Name | None = None
    driver_times: Name | None = None
    blocks: Name | None = None
    rules: Name | list[Name] | None = None


@dataclass(frozen=True, kw_only=True)
class Project:
    """A feed, the day of it that is meant, the rules and the operations. `week` is a roster's first day."""

    feed: str | Path
    date: str | dt.date | None = None
    week: str | dt.date | None = None
    routes: Choice = None
    route_types: Choice = None
    agency: Choice = None
    encoding: str | None = None
    rules: Rules = field(default_factory=Rules)
    operations: Operations = field(default_factory=Operations)

    @classmethod
    def load(cls, path: str | Path = PROJECT_FILE) -> "Project":
        """From a project file or a folder that holds one, or as an output folder was made."""
        path = Path(path)
        if is_output_folder(path):
            return of_output_folder(path)
        return _of_file(path / PROJECT_FILE if path.is_dir() else path)

    @property
    def _reading(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _READING}

    def read_day(self) -> Day:
        return read_day(self.feed, self.date or self.week, **self._reading)

    def read_week(self) -> Week:
        """From `week`, or else from the Monday on or before `date`."""
        if self.week is None and self.date is None:
            raise InputError("Give the first of the seven days with --week YYYY-MM-DD.")
        date = parse_date(self.week or self.date or "")
        return read_week(self.feed, date - dt.timedelta(0 if self.week else date.weekday()), **self._reading)


def is_output_folder(path: str | Path) -> bool:
    return os.path.isfile(Path(path, SUMMARY)) and any(
        Path(path, name).is_file() for name in ("duties.csv", "roster.csv")
    )


def is_project(path: str | Path) -> bool:
    """Rather than a feed."""
    if str(path).lower().endswith(".toml"):
        return True
    return is_output_folder(path) and not os.path.isfile(Path(path, "stop_times.txt"))


def output_folder_of(path: Path) -> Path | None:
    """The one that a path is, or is in."""
    folder = above_tods(path if path.is_dir() else path.parent)
    return folder if is_output_folder(folder) else None


def _of_file(path: Path) -> Project:
    if not os.path.isfile(path):
        raise InputError(f"{path}: there is no such project file. `crewsched init FEED` writes one.")
    return project_in(text_of(path), path, lambda: Rules.load(path))


def project_in(text: str, path: Path, rules: Callable[[], Rules]) -> Project:
    """Of the text of a project file at that path. Its `rules` are read once [project] is known to be sound."""
    if not isinstance(given := toml_data(text, str(path)).get(PROJECT), dict):
        raise InputError(f"{path}: it has no [project] section. If it is a rules file, give a feed and --rules {path}.")
    try:
        keys = _Keys.model_validate(given)
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error)}") from None
    tables: dict[str, Any] = {name: path.parent / file for name in TABLES if (file := getattr(keys, name))}
    vehicles: Any = keys.vehicles
    return Project(
        feed=path.parent / keys.feed,
        date=keys.date,
        week=keys.week,
        rules=rules(),
        operations=Operations(depots=keys.depots, vehicles=vehicles, **tables),
        **{name: getattr(keys, name) for name in _READING},
    )


def _explain(error: ValidationError) -> str:
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        return (
            f"[project] has no key {key}. {did_you_mean(key, _Keys.model_fields)} A rule goes under its own [section]."
        )
    if fault["type"] == "missing":
        return '[project] names no feed. Add feed = "feed.zip".'
    return f"project.{key} cannot be {fault['input']!r:.60}. Give what --{key.replace('_', '-')} takes, in quotes."


def of_output_folder(folder: Path, feed: str | None = None) -> Project:
    """With another `feed`, if one is given. Of a folder that has no made_with.json, the summary tells the most."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        first_day = next((day["date"] for day in summary.get("days", ()) if day["trips"]), "")
        of_a_day = json.loads((folder / first_day / SUMMARY).read_bytes())
        made = json.loads((folder / MADE_WITH).read_bytes()) if (folder / MADE_WITH).is_file() else None
        made = made or {"feed": [f"../{summary['feed']}"], "depots": summary["depots"], "tables": {}}
        tables: dict[str, Any] = {name: _table(folder, name, columns) for name, columns in made["tables"].items()}
        return Project(
            feed=feed or _feed_among(folder, made["feed"]),
            date=summary.get("date"),
            week=summary.get("week"),
            rules=Rules.from_dict(summary["rules"], str(folder / SUMMARY)),
            operations=Operations(depots=made["depots"], vehicles=of_a_day["vehicles"], **tables),
            **{name: made.get(name) for name in _READING},
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{folder}: its {SUMMARY} or {MADE_WITH} is damaged ({error!r:.80}). Give the feed and the flags instead."
        ) from None


def _table(folder: Path, name: str, columns: dict[str, list[str]] | None) -> pd.DataFrame:
    if columns is None:
        raise InputError(
            f"{folder}: it has no copy of its {name.replace('_', ' ')}. Give the feed and the flags instead."
        )
    return pd.DataFrame(columns, dtype=object)


def _feed_among(folder: Path, paths: list[str]) -> Path:
    for path in (Path(os.path.normpath(folder.resolve() / path)) for path in paths):
        if path.exists():
            return path
    where = f"is no longer at {paths[-1]}" if paths else "was not a file"
    raise InputError(f"{folder}: its feed {where}. Give the feed and the flags, or put the feed's path in {MADE_WITH}.")
