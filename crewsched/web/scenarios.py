"""The folder's scenarios: which are open, and writing the files of those that were edited."""

import shutil
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from crewsched.api.project import is_output_folder
from crewsched.core.errors import InputError
from crewsched.cuts.records import summary_in
from crewsched.output.folder import require_writable
from crewsched.output.manifest import SUMMARY
from crewsched.output.swap import unused
from crewsched.schedule.claim import claim_of
from crewsched.web.hearing import hearing
from crewsched.web.history import EDITS, History, main_file
from crewsched.web.home import REMOVED, Home
from crewsched.web.jobs import Job
from crewsched.web.scenario import Scenario, output_folder

# The files are written once there has been no edit for so long.
_PAUSE_S = 2.0
_MOST_OPEN = 3
Stamp = list[tuple[int, int]]


class Scenarios:
    """Whatever opens a folder or changes its files holds `_files`, and takes it before any scenario's own lock."""

    def __init__(self, home: Home, tell: Callable[[str], None]) -> None:
        self.home, self.tell = home, tell
        self._open: dict[str, tuple[Scenario, Stamp]] = {}
        self._locks = defaultdict[str, Any](threading.RLock)
        self._files, self._being_written = threading.RLock(), ""
        self._timers: dict[str, threading.Timer] = {}
        self._listed: dict[str, tuple[Stamp, dict[str, Any]]] = {}

    def catch_up(self) -> None:
        """Finish what a workbench that was killed had left to write."""
        for edits in self.home.folder.glob(f"*/{EDITS}"):
            with suppress(InputError, OSError):
                require_writable(self.home.inside(edits.parent))
                self.write_later(edits.parent.name)

    def listed(self) -> list[dict[str, Any]]:
        """Oldest first, each as its files have it."""
        names = {path.name for path in self.home.folder.iterdir() if path.name[0] != "." and not path.is_symlink()}
        listed = {}
        for name in names:
            with suppress(InputError, OSError, KeyError, TypeError):
                listed[name] = self._listed[name] if name == self._being_written else self._entry(name)
        self._listed = listed
        entries = (entry | {"revision": self._revision(name)} for name, (_, entry) in listed.items())
        return sorted(entries, key=lambda entry: (entry["made"], entry["name"]))

    def _entry(self, name: str) -> tuple[Stamp, dict[str, Any]]:
        if not is_output_folder(folder := self.home.folder / name):
            raise KeyError(name)
        stamp, known = _stamp_of(folder), self._listed.get(name)
        if known and known[0] == stamp:
            return known
        summary = summary_in(self.home.inside(folder))
        figures = {key: summary.get(key) for key in ("status", "date", "week", "uncovered", "paid_minutes")}
        try:
            claim = claim_of(summary).phrase
        except KeyError:  # The first release's summaries do not have all of its conditions.
            claim = f"{summary['drivers']:,} drivers" if "drivers" in summary else f"{summary['duties']:,} duties"
        made = known[1]["made"] if known else stamp[0][0] / 1e9
        dates = [day["date"] for day in summary.get("days", ()) if day["trips"]]
        return stamp, figures | {"name": name, "claim": claim, "made": made, "dates": dates}

    def _revision(self, name: str) -> str | None:
        """Of one that is open. It is blank if another run has replaced the files."""
        if name not in self._open:
            return None
        return scenario.history.revision if (scenario := self._still_open(name)) else ""

    def _still_open(self, name: str) -> Scenario | None:
        """Unless another run has replaced its files. They are read only when their stamp is new."""
        scenario, stamp = self._open.get(name, (None, []))
        if scenario is None or name == self._being_written:
            return scenario
        try:
            if (now := _stamp_of(scenario.folder)) != stamp:
                if scenario.history.version_in(scenario.folder) is None:
                    return None
                stamp[:] = now
        except OSError:
            return None
        return scenario

    @contextmanager
    def opened(self, name: str) -> Iterator[Scenario]:
        with self._locks[name]:
            if scenario := self._still_open(name):
                yield scenario
                return
        with self._files, self._locks[name]:
            yield self._still_open(name) or self._opened_afresh(name)

    def _opened_afresh(self, name: str) -> Scenario:
        stamp = _stamp_of(self._without_outdated_edits(name))
        self._open[name] = (scenario := Scenario.open(self.home, name)), stamp
        for oldest in [other for other in self._open if other != name][: 1 - _MOST_OPEN]:
            self._open.pop(oldest, None)
        return scenario

    def _without_outdated_edits(self, name: str) -> Path:
        """Its folder. If another run has replaced the files, the edits are of no more use, and are put aside."""
        folder = output_folder(self.home, name)
        if History.of(folder).version_in(folder) is None:
            (folder / EDITS).replace(aside := unused(folder, EDITS))
            self.tell(f"{name} was replaced outside the workbench. Its earlier edits are put aside in {aside}.")
        return folder

    def write_later(self, name: str) -> None:
        """In a process of its own, which does not slow the next edits."""
        if earlier := self._timers.get(name):
            earlier.cancel()
        self._timers[name] = timer = threading.Timer(_PAUSE_S, self._write_apart, [name])
        timer.daemon = True
        timer.start()

    def _write_apart(self, name: str) -> None:
        with self._files, suppress(InputError, OSError):
            if self._is_behind(name):
                with self._writing(name):
                    job = Job(self.home, {"kind": "write", "name": name})
                    job.wait()
                for message in filter(None, [*job.state["messages"], job.state["error"]]):
                    self.tell(message)

    def _is_behind(self, name: str) -> bool:
        with self._locks[name]:
            history = History.of(folder := self._without_outdated_edits(name))
            return history.version_in(folder) != history.version

    @contextmanager
    def _writing(self, name: str) -> Iterator[None]:
        """While files are swapped, the folder is whole neither as it was nor as it will be."""
        self._being_written = name
        try:
            yield
        finally:
            self._being_written = ""

    @contextmanager
    def written(self, *names: str) -> Iterator[list[Path]]:
        """Their folders, with every edit so far in the files, which stay as they are meanwhile."""
        with self._files:
            for name in filter(self._is_behind, names):
                with self.opened(name) as scenario, self._writing(name), hearing() as said:
                    scenario.write()
                for message in said:
                    self.tell(message)
            yield [output_folder(self.home, name) for name in names]

    def copy(self, name: str, new_name: str) -> None:
        with self.written(name) as (folder,), self._locks[name]:
            target, draft = self.home.new(new_name), self.home.folder / ".copy.part"
            shutil.rmtree(draft, ignore_errors=True)
            shutil.copytree(folder, draft, copy_function=shutil.copyfile)
            draft.replace(target)

    def rename(self, name: str, new_name: str) -> None:
        self._move(name, self.home.new(new_name))

    def remove(self, name: str) -> Path:
        """Nothing is deleted."""
        return self._move(name, self.home.unused(name, REMOVED))

    def _move(self, name: str, target: Path) -> Path:
        with self._files, self._locks[name]:
            self._open.pop(name, None)
            output_folder(self.home, name).rename(target)
        if target.parent == self.home.folder:
            self.write_later(target.name)
        return target

    def close(self) -> None:
        for name, timer in self._timers.items():
            timer.cancel()
            with suppress(InputError), self.written(name):
                pass


def _stamp_of(folder: Path) -> Stamp:
    stats = (path.stat() for path in (folder / SUMMARY, main_file(folder)))
    return [(each.st_mtime_ns, each.st_size) for each in stats]
