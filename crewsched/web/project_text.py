"""Changes to the text of a project file, which keep its comments."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import tomlkit

from crewsched.api.project import PROJECT_FILE
from crewsched.rules.reading import plain_copy
from crewsched.rules.rules import sections
from crewsched.rules.sources import PROJECT, toml_data
from crewsched.studies.new_project import REMARKS

Change = Callable[[tomlkit.TOMLDocument], None]
# The keys, or whole sections, that name a feed's stops.
_PLACES = {"relief": {"places", "mid_trip"}, "duty": {"break_places"}, "split": {"places"}}
_SECTIONS_OF_PLACES = {"depot", "place"}


def changed(text: str, change: Change) -> str:
    toml_data(text, PROJECT_FILE)
    document = tomlkit.parse(text)
    change(document)
    return tomlkit.dumps(document)


def with_keys(text: str, keys: Mapping[str, Any]) -> str:
    """Those of [project]. One that is blank is removed, and so is a first comment that no longer holds."""

    def change(document: Any) -> None:
        for name, value in keys.items():
            if value:
                document.setdefault(PROJECT, tomlkit.table())[name] = value
            else:
                document.get(PROJECT, {}).pop(name, None)

    for name in keys.keys() & REMARKS.keys():
        text = re.sub(rf"(?m)^# {re.escape(REMARKS[name])}.*\n", "", text)
    return changed(text, change)


def with_rules(text: str, own: Mapping[str, Any]) -> str:
    """With those as the file's own sections. A key whose value stays keeps its comment."""
    before = plain_copy(toml_data(text, PROJECT_FILE), PROJECT_FILE)

    def change(document: Any) -> None:
        for name in (name for name in sections() if before.get(name) != own.get(name)):
            if not own.get(name):
                document.pop(name, None)
            elif isinstance(own[name], list) and before.get(name):
                _update_entries(document[name], before[name], own[name])
            elif isinstance(own[name], list):
                document[name] = [_written(entry) for entry in own[name]]
            else:
                _update(document.setdefault(name, tomlkit.table()), before.get(name, {}), own[name])

    return changed(text, change)


def by_whether_of_places(rules: Mapping[str, Any]) -> dict[bool, dict[str, Any]]:
    parts: dict[bool, dict[str, Any]] = {True: {}, False: {}}
    for name in (name for name in sections() if name in rules):
        if isinstance(rules[name], list):
            parts[name in _SECTIONS_OF_PLACES][name] = rules[name]
            continue
        for key, value in rules[name].items():
            parts[key in _PLACES.get(name, ())].setdefault(name, {})[key] = value
    return parts


def _update(table: Any, was: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    for key in was.keys() - now.keys():
        del table[key]
    table.update(_written({key: value for key, value in now.items() if key not in was or was[key] != value}))


def _update_entries(tables: Any, was: list[Any], now: list[Any]) -> None:
    """Those that go are the first that differ, and new ones come last."""
    kept = list(was)
    while len(kept) > len(now):
        at = next((at for at, entry in enumerate(now) if entry != kept[at]), len(now))
        del kept[at], tables[at]
    for table, old, new in zip(tables, kept, now, strict=False):
        _update(table, old, new)
    for entry in now[len(kept) :]:
        tables.append(_written(entry))


def _written(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: "off" if value is None else value for key, value in entry.items()}
