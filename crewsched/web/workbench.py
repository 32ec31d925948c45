"""All that one server holds: its project, its scenarios and its search."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import crewsched
from crewsched.core.errors import InputError
from crewsched.studies.town import Town
from crewsched.vehicles.operations import TABLES
from crewsched.web.hearing import hearing
from crewsched.web.home import INPUTS, Home
from crewsched.web.jobs import Job
from crewsched.web.project_file import ProjectFile
from crewsched.web.scenarios import Scenarios
from crewsched.web.uploads import begin, use_feed, use_table

_FEEDS: dict[str, Callable[[ProjectFile, Path], list[str]]] = {"feed": begin, "next_feed": use_feed}
UPLOAD_KINDS = (*_FEEDS, "cut", *TABLES)
_PRESENT = "Today's cut"


class Workbench:
    """`notices` are what there was to say of work in the background."""

    def __init__(self, folder: Path) -> None:
        self.home, self.notices = Home(folder), list[str]()
        self.project, self.scenarios = ProjectFile(self.home), Scenarios(self.home, self.tell)
        self.job: Job | None = None
        self._starting = threading.Lock()
        self.scenarios.catch_up()

    def tell(self, message: str) -> None:
        self.notices.append(self.home.in_short(message))

    def state(self) -> dict[str, Any]:
        job = self.job and self.job.view()  # Before the scenarios, so that one that it has written is among them.
        return {
            "folder": str(self.home.folder),
            "project": self.project.revision,
            "job": job,
            "scenarios": self.scenarios.listed(),
            "notices": self.notices,
        }

    def use_sample(self, revision: str) -> dict[str, Any]:
        with self.project.lock:
            self.project.require_revision(revision)
            feed = Town().write(self.home.unused("sample_gtfs", INPUTS))
            return {"notes": begin(self.project, feed, "us-union", ["garage"])}

    def take(self, kind: str, path: Path, revision: str) -> dict[str, Any]:
        """An upload. One that is of no use is not kept."""
        try:
            if kind == "cut":
                return self.import_cut(path, _PRESENT)
            with self.project.lock, hearing():
                self.project.require_revision(revision)
                notes = _FEEDS[kind](self.project, path) if kind in _FEEDS else use_table(self.project, kind, path)
            return {"notes": list(map(self.home.in_short, notes))}
        except InputError:
            path.unlink()
            raise

    def import_cut(self, source: Path, name: str) -> dict[str, Any]:
        """As a new scenario, on the project's terms."""
        with self.project.lock, hearing() as said:
            project = self.project.load()
            schedule = crewsched.import_cut(self.project.day(project), source, project.rules, project.operations)
            folder = schedule.write(self.home.unused(name))
        found = [f"{folder.name}: {schedule!r}.", *schedule._search.notes, *schedule._search.warnings, *said]
        rows = [
            f"Row {row}: {problem}" + f" (the nearest is {nearest})" * bool(nearest)
            for row, _, problem, nearest in schedule._unmatched
        ]
        return {"name": folder.name, "notes": list(map(self.home.in_short, found)), "unmatched": rows}

    def start(self, order: dict[str, Any]) -> None:
        with self._starting:
            if self.job and self.job.state["is_running"]:
                raise InputError("A search is running. Wait for it, or stop it.")
            self.home.new(order["name"])
            if order["kind"] == "rest" and len(order["scenarios"]) != 1:
                raise InputError("Choose the scenario to optimise.")
            with self.scenarios.written(*order["scenarios"]):
                self.job = Job(self.home, order)

    def close(self) -> None:
        if self.job:
            self.job.stop()
        self.scenarios.close()
        if self.job:
            self.job.wait()
