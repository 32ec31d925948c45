"""A first crewsched.toml for a feed: good practice, and what the feed itself shows."""

import datetime as dt
import json
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from crewsched.api.project import PROJECT_FILE, Project
from crewsched.core.errors import InputError, some
from crewsched.feed.choice import Choice, Selection
from crewsched.feed.day import Day
from crewsched.rules.rules import Rules
from crewsched.rules.sources import preset_names
from crewsched.studies.inspection import Inspection, inspect_feed
from crewsched.vehicles.operations import TABLES, Operations, prepare

GOOD_PRACTICE = "good-practice"
_MOST_LISTED = 6
_DEPOT_WORDS = r"(?i)\b(?:depot|dépôt|garage|yard|bus barn|betriebshof|remise|cochera)\b|車庫|営業所"
REMARKS = {"date": "The service day:", "depots": "CHECK THIS.", "rules": "No law or agreement"}
"""How the comments begin that hold only for the value that a key is first given."""
_NO_LAW = f"# {REMARKS['rules']} is named above, so a duty lasts nine hours. Name a preset, or fill these in.\n"
_AGREEMENT = """
# Your agreement goes below, as in a rules file. Its limits hold as well as those of the rules named above.
# `crewsched rules` prints every key. Durations are minutes, or text such as "4:30".
{hint}
# [duty]
# max_spread = "12:00"
# sign_on = 10
# sign_off = 5

# [pay]
# guarantee = "8:00"
# hourly_rate = 30    # Gives wages beside paid hours
"""


def init_project(
    feed: str | Path,
    path: str | Path = PROJECT_FILE,
    *,
    date: str | dt.date | None = None,
    rules: str | Path | None = None,
    operations: Operations | None = None,
    routes: Choice = None,
    route_types: Choice = None,
    agency: Choice = None,
    encoding: str | None = None,
) -> Project:
    """Write a commented project file, and give it loaded. Good practice goes on top of any `rules`."""
    path, operations = Path(path), operations or Operations()
    if os.path.lexists(path):
        raise InputError(f"{path} is there already. Edit it, or give a new file's name to --out.")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a project's name ends in .toml. Give one such as {path / PROJECT_FILE}.")
    if not all(
        isinstance(each, str | os.PathLike | None) for each in (feed, *(getattr(operations, name) for name in TABLES))
    ):
        raise InputError("A project names files. Give the paths of the feed and of any tables.")
    layers = _layers(rules, path.parent)
    labour = Rules.load("+".join(filter(None, [str(rules or ""), GOOD_PRACTICE])))
    project = Project(feed=feed, date=date, routes=routes, route_types=route_types, agency=agency, encoding=encoding)
    day = project.read_day()
    has_blocks = 2 * (day.trips.block_id != "").sum() > len(day.trips) or operations.blocks is not None
    operations = replace(operations, vehicles=operations.vehicles or ("feed" if has_blocks else "optimise"))
    # Building blocks takes long, and does not bear on the depot.
    depots = prepare(day, labour, replace(operations, vehicles="feed" if has_blocks else "together")).depots_given
    found = inspect_feed(feed, day.date, **project._reading)
    lines = [
        "# Every command takes this file in place of the feed and the flags, as in `crewsched crewsched.toml`.",
        "# A flag that you do give outranks it. Paths count from this file's folder.",
        "",
        "[project]",
        _line("feed", _from(path.parent, feed)),
        *_on_the_day(found, day),
        *_on_depots(found, day, depots, is_known=bool(operations.depots or labour.depots)),
        *_on_vehicles(found, operations, path.parent),
        "",
        f"# Presets or files, whose limits all hold. Presets: {', '.join(preset_names())}.",
        _line("rules", layers),
        _AGREEMENT.format(hint=_NO_LAW * (layers == [GOOD_PRACTICE])),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines), encoding="utf-8")
    return Project.load(path)


def _line(key: str, value: Any) -> str:
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"


def _comment(text: str) -> str:
    """A feed's own text must not end the comment."""
    return "# " + re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def _from(folder: Path, path: str | Path) -> str:
    with suppress(ValueError):  # They are on different drives.
        if (relative := Path(os.path.relpath(Path(path).resolve(), folder.resolve()))).parts.count("..") < 2:
            return relative.as_posix()
    return Path(path).resolve().as_posix()


def _layers(rules: str | Path | None, folder: Path) -> list[str]:
    names = [] if rules is None else [str(rules)] if os.path.isfile(rules) else str(rules).split("+")
    names = [_from(folder, name) if os.path.isfile(name) else name.strip() for name in names]
    return list(dict.fromkeys([*names, GOOD_PRACTICE]))


def _on_the_day(found: Inspection, day: Day) -> list[str]:
    kinds = found.days.head(_MOST_LISTED).itertuples()
    lines = [
        "",
        f"# {REMARKS['date']} a {day.date:%A} with {len(day.trips):,} trips.",
        "# The feed's kinds of day are:",
        *(_comment(f"  {kind.days}, {kind.first} to {kind.last}: {kind.trips:,} trips") for kind in kinds),
        f"date = {day.date}",
    ]
    if len(found.operators) > 1:
        lines.append(_comment(f"Operators, of which `agency` can choose: {some(found.operators.name, _MOST_LISTED)}."))
    examples = Selection(["1", "2"], ["all"], [])
    for name, texts in day.selection._asdict().items():
        lines += (
            [_line(name, texts)] if texts else [f"# {_line(name, each)}" for each in [getattr(examples, name)] if each]
        )
    lines += [_line("encoding", day.encoding)] * bool(day.encoding)
    return lines + [_comment(f"Fault: {fault}") for fault in found.faults[:_MOST_LISTED]]


def _on_depots(found: Inspection, day: Day, depots: tuple[str, ...], is_known: bool) -> list[str]:
    lines = ["", '# Each depot is a stop_id, or a name and a position, as in "North=52.61,-0.87".']
    if not is_known:
        names = pd.Series(day.stop_names)
        likely = names[names.str.contains(_DEPOT_WORDS)].head(_MOST_LISTED)
        busiest = dict(found.terminals.head(3)[["stop_id", "name"]].to_numpy())
        guess = f"GTFS has no depots, and this is the most central terminal, {names[depots[0]]}."
        lines.append(_comment(f"{REMARKS['depots']} {guess}"))
        for title, stops in (("Stops named like a depot", likely.to_dict()), ("Busiest terminals", busiest)):
            lines += [_comment(f"{title}: {'; '.join(f'{stop} ({name})' for stop, name in stops.items())}")] * bool(
                stops
            )
    return [*lines, _line("depots", list(depots))]


def _on_vehicles(found: Inspection, operations: Operations, folder: Path) -> list[str]:
    tables = [_line(name, _from(folder, file)) for name in TABLES if (file := getattr(operations, name))]
    return [
        "",
        '# "feed" cuts duties from the feed\'s blocks, "optimise" from new ones, and "together" chooses both at once.',
        '# With "driver" each keeps one bus.',
        _comment(found.blocks),
        _line("vehicles", operations.vehicles),
        *tables,
        *['# travel_times = "times.csv"    # `crewsched travel` lists the estimated empty runs, for you to correct']
        * (operations.travel_times is None),
    ]
