"""The process that solves, or that writes an edited scenario's files. `jobs.py` starts it."""

import _thread
import json
import os
import signal
import sys
import threading
import warnings
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import crewsched
from crewsched.api.results import Roster, Schedule, as_schedule
from crewsched.core.budget import Progress
from crewsched.core.errors import InputError, InternalError
from crewsched.cuts.pairing import renumbered
from crewsched.cuts.records import record_of
from crewsched.cuts.rosters import is_a_roster
from crewsched.editing.day import DayEditor
from crewsched.editing.moves import lock
from crewsched.schedule.solved_day import QuotasMissed
from crewsched.web.history import History
from crewsched.web.home import Home
from crewsched.web.project_file import ProjectFile
from crewsched.web.scenario import Scenario, output_folder, terms_of

# Progress that changes only the cost is passed on no more often than this.
_EVERY_S = 0.25


def report(**values: Any) -> None:
    with suppress(OSError):  # The server has gone.
        os.write(sys.stdout.fileno(), json.dumps(values).encode() + b"\n")


class Watcher:
    """Passes progress on, and once the input is closed stops the search as Ctrl-C would."""

    def __init__(self) -> None:
        self._is_searching, self._last = threading.Event(), Progress(0, "")
        threading.Thread(target=self._stop_when_told, daemon=True).start()

    def _stop_when_told(self) -> None:
        os.read(sys.stdin.fileno(), 1)
        self._is_searching.wait()
        _thread.interrupt_main()

    def __call__(self, progress: Progress) -> None:
        if progress.duties is not None or progress.drivers is not None:
            self._is_searching.set()
        is_like_the_last = replace(progress, seconds=self._last.seconds, cost=self._last.cost) == self._last
        if progress.message:
            report(message=progress.message)
        elif not is_like_the_last or progress.seconds > self._last.seconds + _EVERY_S:
            self._last = progress
            report(stage=progress.stage, step=asdict(progress))


def solve(home: Home, order: dict[str, Any], terms: dict[str, Any]) -> Schedule | Roster:
    project = ProjectFile(home).load()
    old = [output_folder(home, name) for name in order["scenarios"]]
    problem = project.rules, project.operations
    if order["kind"] == "day":
        return crewsched.solve(project.read_day(), *problem, close_to=next(iter(old), None), **terms)
    rosters, days = ([each for each in old if is_a_roster(each) == wanted] for wanted in (True, False))
    return crewsched.roster(project.read_week(), *problem, days=days, close_to=next(iter(rosters), None), **terms)


def optimise_the_rest(home: Home, order: dict[str, Any], terms: dict[str, Any]) -> tuple[Schedule, list[str]]:
    """On the scenario's own terms. Duties keep their numbers where they keep much of their work."""
    scenario = Scenario.open(home, order["scenarios"][0])
    project, now = terms_of(home, scenario.folder), scenario.result()
    if not (isinstance(scenario.editor, DayEditor) and isinstance(now, Schedule)):
        raise InputError("Only a day's duties can be locked. Solve the week again, and keep its days.")
    locked = scenario.editor.locked
    kept = replace(now, _duties=tuple(duty for duty in now._duties if duty.duty_id in locked)) if locked else None
    try:
        found = crewsched.solve(now.day, project.rules, project.operations, keep=kept, start_from=now, **terms)
    except QuotasMissed as refusal:
        found = _draft_of(refusal)
    return as_schedule(renumbered(found, record_of(now, []), locked)), sorted(locked)


def _draft_of(refusal: QuotasMissed) -> Any:
    report(message=f"{refusal} That schedule is kept, as a draft.")
    return refusal.draft


def work(home: Home, order: dict[str, Any]) -> None:
    if order["kind"] == "write":
        with suppress(AttributeError):  # Windows has no such call.
            os.nice(5)
        return Scenario.open(home, order["name"]).write()
    terms = {"objective": order["objective"], "time_limit": order["time_limit"], "progress": Watcher()}
    result: Schedule | Roster
    try:
        result, locked = (
            optimise_the_rest(home, order, terms) if order["kind"] == "rest" else (solve(home, order, terms), [])
        )
    except QuotasMissed as refusal:
        result, locked = _draft_of(refusal), []
    report(stage="writing the files")
    folder = result.write(home.unused(order["name"]))
    if locked and isinstance(result, Schedule):
        editor = DayEditor(result)
        Scenario(folder, editor, History.of(folder)).make(lock(editor, locked, True))
    report(is_written=True, name=folder.name, claim=repr(result))


def main() -> None:
    # A search puts its own handler in place of this one. At other times, the work goes on to its end.
    signal.signal(signal.SIGINT, lambda *_: None)
    with suppress(AttributeError, OSError):  # Ctrl-C in the terminal is for the server, which then tells this process.
        os.setsid()
    warnings.showwarning = lambda message, *_, **__: report(message=str(message))
    try:
        work(Home(Path(sys.argv[1])), json.loads(sys.stdin.readline()))
    except (InputError, InternalError, OSError) as error:
        report(error=str(error))
    except KeyboardInterrupt:
        report(error="It was stopped before it had a schedule.")
    os._exit(0)  # A compile or a solver that was left behind would hold up the exit.


if __name__ == "__main__":
    main()
