"""The folder's crewsched.toml. A change is saved only if the project then loads."""

import hashlib
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from crewsched.api.project import PROJECT_FILE, Project, project_in
from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.feed.timetable import Timetable, read_timetable
from crewsched.network.depots import named_depots
from crewsched.network.sites import Sites
from crewsched.rules.rules import Rules
from crewsched.rules.sources import PROJECT, Layer, layers_of, toml_data
from crewsched.web.home import Home, Stale, saving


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

    def save(self, text: str) -> None:
        """Its day must have trips, and its places must be in the feed."""
        project = self.load(text)
        day = self.day(project)
        depots, rules = project.operations.depots, project.rules
        named, stops = named_depots(day, [depots] if isinstance(depots, str) else depots, rules.depots)
        sites = Sites(stops, rules, named)
        _ = sites.mid_trip_points, sites.break_stops
        with saving(self.path) as stream:
            stream.write(text.encode())

    def keys(self, text: str) -> dict[str, Any]:
        return dict(toml_data(text, PROJECT_FILE).get(PROJECT, {}))

    def named_rules(self, text: str) -> list[str]:
        listed = as_list(self.keys(text).get("rules") or [])
        return [
            part
            for name in listed
            for part in ([name] if (self.home.folder / str(name)).is_file() else str(name).split("+"))
        ]


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
