"""The folder's crewsched.toml. A change keeps its comments, and is saved only if the project then loads."""

import hashlib
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from crewsched.api.project import PROJECT_FILE, Project, project_in
from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.network.depots import named_depots
from crewsched.network.sites import Sites
from crewsched.output.swap import unused
from crewsched.rules.rules import Rules, sections
from crewsched.rules.sources import PROJECT, Layer, layers_of, toml_data
from crewsched.studies.new_project import REMARKS, init_project
from crewsched.vehicles.operations import Operations, prepare
from crewsched.web.home import Home, Stale, saving

Change = Callable[[tomlkit.TOMLDocument], None]
# The keys, or whole sections, that name a feed's stops.
_PLACES = {"relief": {"places", "mid_trip"}, "duty": {"break_places"}, "split": {"places"}}
_SECTIONS_OF_PLACES = {"depot", "place"}


class Unfit(InputError):
    """A sound feed that lacks something that the project names."""


def by_whether_of_places(rules: Mapping[str, Any]) -> dict[bool, dict[str, Any]]:
    parts: dict[bool, dict[str, Any]] = {True: {}, False: {}}
    for name in (name for name in sections() if name in rules):
        if isinstance(rules[name], list):
            parts[name in _SECTIONS_OF_PLACES][name] = rules[name]
            continue
        for key, value in rules[name].items():
            parts[key in _PLACES.get(name, ())].setdefault(name, {})[key] = value
    return parts


class ProjectFile:
    def __init__(self, home: Home) -> None:
        self.home, self.path, self.lock = home, home.folder / PROJECT_FILE, threading.RLock()
        self._timetable: tuple[object, Timetable] | None = None
        self._day: tuple[object, Day] | None = None

    @property
    def revision(self) -> str:
        """Blank if there is no file yet."""
        with suppress(InputError, OSError):
            return hashlib.sha256(self.home.inside(self.path).read_bytes()).hexdigest()[:16]
        return ""

    def text(self) -> str:
        if not self.path.exists():
            raise InputError("There is no project yet. Drop in a feed under Set up.")
        return self.home.text_of(self.path)

    def layers(self, text: str) -> list[Layer]:
        """The last is the file's own."""
        return layers_of(toml_data(text, PROJECT_FILE), PROJECT_FILE, self.home.folder, self.home.text_of)

    def load(self, text: str | None = None) -> Project:
        given = self.text() if text is None else text
        return self.home.holding(
            project_in(given, self.path, lambda: Rules._from_layers(self.layers(given), PROJECT_FILE))
        )

    def timetable(self, project: Project) -> Timetable:
        feed = Path(project.feed)
        files = sorted(feed.iterdir()) if feed.is_dir() else [feed] * feed.exists()
        key = feed, project.encoding, [path.stat().st_mtime_ns for path in files]
        if not self._timetable or self._timetable[0] != key:
            self._timetable, self._day = (key, read_timetable(feed, project.encoding)), None
        return self._timetable[1]

    def day(self, project: Project) -> Day:
        feed: Any = self.timetable(project)
        key = project.date, project.week, project._reading
        if not self._day or self._day[0] != key:
            self._day = key, replace(project, feed=feed).read_day()
        return self._day[1]

    def require_revision(self, revision: str) -> None:
        if revision != self.revision:
            raise Stale("The project")

    def changed(self, text: str, change: Change) -> str:
        toml_data(text, PROJECT_FILE)
        document = tomlkit.parse(text)
        change(document)
        return tomlkit.dumps(document)

    def save(self, text: str) -> None:
        """Its day must have trips, and its places must be in the feed."""
        project = self.load(text)
        day = self.day(project)
        depots, rules = project.operations.depots, project.rules
        stops = named_depots(day, [depots] if isinstance(depots, str) else depots, rules.depots)[1]
        sites = Sites(stops, rules)
        _ = sites.mid_trip_points, sites.break_stops
        with saving(self.path) as stream:
            stream.write(text.encode())

    def with_keys(self, text: str, keys: Mapping[str, Any]) -> str:
        """Those of [project]. One that is blank is removed, and so is a first comment that no longer holds."""

        def change(document: Any) -> None:
            for name, value in keys.items():
                if value:
                    document.setdefault(PROJECT, tomlkit.table())[name] = value
                else:
                    document.get(PROJECT, {}).pop(name, None)

        for name in keys.keys() & REMARKS.keys():
            text = re.sub(rf"(?m)^# {re.escape(REMARKS[name])}.*\n", "", text)
        return self.changed(text, change)

    def with_rules(self, text: str, own: Mapping[str, Any]) -> str:
        """With those as the file's own sections. A key whose value stays keeps its comment."""
        before = self.layers(text)[-1].data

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

        return self.changed(text, change)

    def use_table(self, name: str, path: Path) -> list[str]:
        """One of TABLES. Gives what there is to warn of in it."""
        keys = {name: path.relative_to(self.home.folder).as_posix()} | (
            {"vehicles": "feed"} if name == "blocks" else {}
        )
        project = self.load(text := self.with_keys(self.text(), keys))
        workday = prepare(self.day(project), project.rules, project.operations)
        self.save(text)
        return [warning for warning in workday.warnings if warning not in workday.day.warnings]

    def use_feed(self, feed: Path) -> list[str]:
        """With all the project's other settings, but for a date that the feed does not have."""
        named = {"feed": feed.relative_to(self.home.folder).as_posix()}
        with suppress(InputError):
            self.save(self.with_keys(self.text(), named))
            return []
        try:
            self.save(self.with_keys(self.text(), named | {"date": "", "week": ""}))
        except InputError as error:
            read_timetable(feed, None)  # A bad feed is not the project's fault.
            raise Unfit(f"The project's settings do not fit {feed.name}. {error}") from None
        return ["The project's date has no service in this feed, so an ordinary weekday is taken."]

    def begin(self, feed: Path, rules: str | None = None, depots: Sequence[str] = ()) -> list[str]:
        """A new file. Any old one is put aside, and its rules are carried over, but for those of places."""
        draft = self.path.with_name(f".new-{PROJECT_FILE}")
        draft.unlink(missing_ok=True)
        init_project(feed, draft, rules=rules, operations=Operations(depots=depots))
        if not self.path.exists():
            draft.replace(self.path)
            return []
        (aside := unused(self.home.folder, "replaced")).mkdir()
        self.path.replace(aside / PROJECT_FILE)
        draft.replace(self.path)
        try:
            old = self.home.text_of(aside / PROJECT_FILE)
            text = self.with_rules(self.text(), by_whether_of_places(self.layers(old)[-1].data)[False])
            bases = toml_data(old, PROJECT_FILE).get("extends") or []
            self.save(self.with_keys(text, {"rules": [*_as_list(bases), *self.named_rules(old)]}))
        except InputError as error:
            return [f"The old rules could not be kept ({error}). The old project file is in {aside.name}."]
        return [f"The rules are kept. Choose the day and the places again. The old project file is in {aside.name}."]

    def keys(self, text: str) -> dict[str, Any]:
        return dict(toml_data(text, PROJECT_FILE).get(PROJECT, {}))

    def named_rules(self, text: str) -> list[str]:
        listed = _as_list(self.keys(text).get("rules") or [])
        return [
            part
            for name in listed
            for part in ([name] if (self.home.folder / str(name)).is_file() else str(name).split("+"))
        ]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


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
