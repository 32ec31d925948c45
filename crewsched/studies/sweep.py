"""Solving one feed under many what-if scenarios."""

import hashlib
import json
import multiprocessing
import signal
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from crewsched.api.results import Schedule
from crewsched.core.errors import InputError
from crewsched.feed.day import Day, fingerprint_of
from crewsched.feed.text import Columns
from crewsched.network.travel import read_user_table
from crewsched.network.travel_times import travel_times_table
from crewsched.output.files import write_csv
from crewsched.output.folder import replacing
from crewsched.rules.rules import Rules, parse_setting, require_key
from crewsched.schedule import workability
from crewsched.vehicles.operations import TABLES, Operations

FIGURES = ["duties", "lower_bound", "status", "cost", "paid_minutes", "buses", "trips", "uncovered"]
_OF_WORKABILITY = [*workability.COUNTS, "pieces", "bus_changes", "route_changes", "longest_wait_minutes"]
_OF_WORKABILITY += ["exceptions"]
_NOT_RULES = ("date", "depot", "rules", "vehicles")


class Scenario(NamedTuple):
    """All that a worker needs, so that it need not see the user's files. `options` are those of `solve`."""

    day: Day
    rules: Rules
    operations: Operations
    options: dict[str, Any]

    @property
    def key(self) -> str:
        """Changes with anything that could change the result, and with nothing else."""
        day, operations = self.day, self.operations
        hashes = [day._fingerprint, fingerprint_of(getattr(operations, name) for name in TABLES)]
        options = {name: value for name, value in self.options.items() if name != "threads"}
        parts = [str(day.date), hashes, self.rules.to_dict(), list(operations.depots), operations.vehicles, options]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]


def parse_variations(texts: Sequence[str]) -> dict[str, list[str]]:
    """`key=a,b,c` for each. Semicolons separate values that have commas of their own."""
    varied: dict[str, list[str]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = [value.strip() for value in listed.split(";" if ";" in listed else ",") if value.strip()]
        if not values:
            raise InputError(f"--vary {text} has no values. Write it as --vary duty.max_spread=480,510,540.")
        if key not in _NOT_RULES:
            require_key(key, "--vary")
        varied[key] = list(dict.fromkeys([*varied.get(key, []), *values]))
    if not varied:
        raise InputError("There is nothing to compare. Add, for example, --vary duty.max_spread=480,510,540.")
    return varied


@dataclass
class Sweep:
    """`day_of` reads the day of a date, or the default one for None. `settings` apply to every rules file."""

    day_of: Callable[[str | None], Day]
    rules: Rules
    settings: Mapping[str, Any]
    operations: Operations
    options: dict[str, Any]
    varied: dict[str, list[str]]
    folder: Path

    def __post_init__(self) -> None:
        self.choices = [dict(zip(self.varied, values, strict=True)) for values in product(*self.varied.values())]
        self.results: list[dict[str, Any]] = [{"error": "not solved yet"} for _ in self.choices]
        self.warnings: list[str] = []
        for name in ("travel_times", "driver_times"):
            if (source := getattr(self.operations, name)) is not None:
                tables: dict[str, Any] = {name: travel_times_table(source, name.replace("_", " "), self.warnings)}
                self.operations = replace(self.operations, **tables)
        if self.operations.blocks is not None:
            columns = Columns(["trip_id", "block_id"], every=True)
            table = read_user_table(self.operations.blocks, "blocks", columns, self.warnings)
            self.operations = replace(self.operations, blocks=table)

    def run(self, workers: int, scheduler: str | None, tell: Callable[[str], None]) -> None:
        """Solve what no earlier run has, saving each scenario as it ends."""
        pending: dict[str, Scenario] = {}
        keys: list[str | None] = []
        for at, choice in enumerate(self.choices):
            try:
                scenario = self._scenario(choice)
            except InputError as error:
                keys.append(None)
                self._record(at, {"error": str(error)}, tell)
                continue
            keys.append(key := scenario.key)
            if saved := self._saved(key):
                self._record(at, saved, tell, " (from an earlier run)")
            else:
                pending[key] = scenario
        for key, outcome in _on_cluster(pending, scheduler) if scheduler else _in_processes(pending, workers):
            if isinstance(outcome, Schedule):
                outcome.write(self.folder / "scenarios" / key)
            for at in (at for at, each in enumerate(keys) if each == key):
                self._record(at, self._saved(key) or {"error": outcome}, tell)

    def _scenario(self, choice: dict[str, str]) -> Scenario:
        rules = Rules.load(choice["rules"]).changed(self.settings) if "rules" in choice else self.rules
        rules = rules.changed(
            dict(parse_setting(f"{key}={value}") for key, value in choice.items() if key not in _NOT_RULES)
        )
        changes: dict[str, Any] = {"vehicles": choice.get("vehicles", self.operations.vehicles)}
        changes["depots"] = choice["depot"].split("+") if "depot" in choice else self.operations.depots
        return Scenario(self.day_of(choice.get("date")), rules, replace(self.operations, **changes), self.options)

    def _saved(self, key: str) -> dict[str, Any] | None:
        try:
            summary = json.loads((self.folder / "scenarios" / key / "summary.json").read_text())
            figures = {name: summary[name] for name in FIGURES} | summary["workability"]
            figures["exceptions"] = summary["exceptions"]
            return figures | {"folder": f"scenarios/{key}", "error": ""}
        except (OSError, ValueError, KeyError):
            return None

    def _record(self, at: int, result: dict[str, Any], tell: Callable[[str], None], remark: str = "") -> None:
        self.results[at] = result
        name = ", ".join(f"{key}={value}" for key, value in self.choices[at].items())
        tell(
            f"{name}: " + (f"failed: {result['error']}" if result["error"] else f"{result['duties']:,} duties{remark}")
        )

    def table(self) -> pd.DataFrame:
        rows = [choice | result for choice, result in zip(self.choices, self.results, strict=True)]
        table = pd.DataFrame(rows, columns=[*self.varied, *FIGURES, "folder", "error", *_OF_WORKABILITY])
        counts = dict.fromkeys(("duties", "lower_bound", "buses", "trips", "uncovered", *_OF_WORKABILITY[:-1]), "Int64")
        return table.astype(counts | {"status": object, "folder": object}).fillna({"status": "failed", "folder": ""})

    def write(self, inputs: Collection[str | Path]) -> None:
        from crewsched.output.plots import sweep_figure

        with replacing(self.folder, inputs) as new:
            write_csv(self.table(), new / "sweep.csv")
            sweep_figure(self.table(), list(self.varied)).savefig(new / "sweep.png", dpi=110)


def solve_scenario(scenario: Scenario) -> Schedule | str:
    """The schedule, or why there is none."""
    from crewsched.api.solving import solve

    try:
        schedule = solve(*scenario[:3], **scenario.options)
    except Exception as error:
        return str(error) if isinstance(error, InputError) else repr(error)
    return "interrupted" if schedule._search.ended == "interrupted" else schedule


def _in_processes(pending: dict[str, Scenario], workers: int) -> Iterator[tuple[str, Schedule | str]]:
    """A worker that dies takes its whole pool with it, so the scenarios lost with it are tried again one by one."""
    if not pending:
        return
    lost, others = [], set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        min(workers, len(pending)), multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        futures = {pool.submit(solve_scenario, scenario): key for key, scenario in pending.items()}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
    for key in lost:
        yield from (
            _in_processes({key: pending[key]}, 1)
            if len(pending) > 1
            else [(key, "its process died, perhaps for want of memory")]
        )


def _on_cluster(pending: dict[str, Scenario], address: str) -> Iterator[tuple[str, Schedule | str]]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. In the crewsched folder, run: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or leave --scheduler out."
        ) from None
    with client:
        futures = {client.submit(solve_scenario, scenario, pure=False): key for key, scenario in pending.items()}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield (
                futures[future],
                future.result() if future.status == "finished" else f"its worker failed ({future.status})",
            )
