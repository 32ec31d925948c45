"""One day's duties."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, Literal

import numpy as np

from crewsched.core.budget import Budget, Listener, Progress
from crewsched.core.errors import InputError, counted, did_you_mean
from crewsched.core.kernels import off_the_clock
from crewsched.duties.assembly import check_before_use, named_duties, why_uncovered
from crewsched.duties.coverable import impossible_tasks
from crewsched.duties.goal import Goal
from crewsched.duties.greedy import completed
from crewsched.duties.incumbent import Incumbent, costed
from crewsched.duties.model import Model
from crewsched.duties.priced import PricedSearch
from crewsched.duties.recut import as_columns, frozen_duties, starting_duties
from crewsched.duties.relaxation import Workshop
from crewsched.duties.search import LISTED, choose_method, search_listed, search_priced
from crewsched.duties.warming import start_helper
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.rules.rules import Rules
from crewsched.schedule.result import Schedule, Search
from crewsched.vehicles.operations import Operations, prepare

Objective = Literal["duties", "duties-then-cost", "cost"]
Method = Literal["auto", "certified", "elimination", "generation", "priced"]
COMPILING = (
    "Compiling the solver. This is done once, takes about half a minute, and does not count towards the time limit."
)
# Checking and describing the schedule come after the search, and within the time limit.
_WINDING_UP_S_A_TASK = 1.5e-4


def solve(
    day: Day,
    rules: Rules | None = None,
    operations: Operations | None = None,
    *,
    objective: Objective = "duties-then-cost",
    method: Method = "auto",
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    keep: Any = None,
    start_from: Any = None,
    progress: Listener | None = None,
) -> Schedule:
    """The best legal duties for a day that can be found in time, with a bound on how much better any could be.

    `keep` freezes some duties, and `start_from` is a schedule to improve on. Each is a `Schedule`, a table like
    `Schedule.events`, or a file. Ctrl-C ends the search, and the best schedule so far is returned.
    """
    budget = Budget.of(time_limit)
    if not isinstance(day, Day):
        raise InputError(f"solve takes a Day, not a {type(day).__name__}. Call read_day on the feed first.")
    with budget.stopping_on_interrupt():
        run = Run(prepare(day, rules, operations), objective, budget, progress)
        return run.solve(method, seed, threads, keep, start_from)


class Run:
    """One search, from a prepared workday to a checked schedule."""

    def __init__(self, workday: Workday, objective: str, budget: Budget, listener: Listener | None) -> None:
        _require("objective", objective, ("duties", "duties-then-cost", "cost"))
        self.workday, self.objective, self.budget, self.listener = workday, objective, budget, listener
        self.stage, self.method, self.feasible = "first schedule", "greedy", "0"
        self.history: list[Progress] = []
        self.warnings: list[str] = []
        self.best: Incumbent | None = None
        self.frozen, self.out_of_time, self.began = Columns.blank(), False, budget.elapsed

    def solve(self, method: str, seed: int, threads: int | None, keep: Any = None, start_from: Any = None) -> Schedule:
        _require("method", method, ("auto", "priced", *LISTED))
        if seed < 0 or (threads is not None and threads < 1):
            raise InputError("The seed must be 0 or more, and the number of threads 1 or more.")
        workday, threads = self.workday, threads or os.cpu_count() or 1
        kept = frozen_duties(keep, workday, self.warnings)
        start = starting_duties(start_from, kept, workday, self.warnings)
        for message in [*workday.warnings, *self.warnings]:
            self._tell(message, "warning")
        model = Model.of(workday)

        def begin_compiling() -> None:
            self._tell(COMPILING)
            if threads > 1 and self.best is None:
                start_helper(model, stack)

        with ExitStack() as stack:
            stack.enter_context(off_the_clock(self.budget.watch, begin_compiling))
            run = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            workshop = Workshop(np.random.default_rng(seed), run, self._tell)
            self.frozen = costed(model, as_columns(kept, workday, model))
            impossible = self._search(model, as_columns(start, workday, model), method, workshop)
        assert self.best is not None
        duties = named_duties(workday, self.best.model, self.best.duties, kept)
        uncovered = {index: why_uncovered(workday, index, True, bool(kept)) for index in impossible.tolist()}
        uncovered |= {
            index: why_uncovered(workday, index, False, bool(kept))
            for index in self.best.model.ids[self.best.left_out].tolist()
        }
        check_before_use(workday, duties, uncovered, self.budget.spent)
        return Schedule(workday, tuple(duties), self._outcome(self.best), uncovered)

    def _search(self, whole: Model, start: Columns, method: str, workshop: Workshop) -> np.ndarray:
        """Leave the best duties in `self.best`, and give the tasks that no legal duty can hold."""
        budget = self.budget.less(_WINDING_UP_S_A_TASK * whole.size)
        goal = Goal.fewest_duties(whole, self.workday.quotas).after(self.frozen)
        free, new_index = whole.only(~self.frozen.covers(whole.size))
        start = start.take(np.isfinite(whole.costs(start))).renumbered(new_index)
        firsts = [completed(free, goal, duties) for duties in (start, Columns.blank())[: 1 + bool(start.size)]]
        impossible, witnesses = impossible_tasks(free, Columns.joined(firsts), workshop, budget.share(0.5))
        model, new_index = free.only(~impossible)
        self.best = best = Incumbent(
            model, goal, self.objective == "cost", costed(model, firsts[0].renumbered(new_index)), self._note_change
        )
        best.offer(firsts[-1].renumbered(new_index))
        if model.size:
            self.method, count = choose_method(model, method)
            self.feasible = str(count)
            self._tell(
                f"There are {count} feasible duties, so they are "
                f"{'priced without being listed' if self.method == 'priced' else 'all listed'}."
            )
            search = PricedSearch(best, witnesses.renumbered(new_index), workshop)
            if self.method == "priced":
                search_priced(search, self.objective, self._begin, budget)
            elif not budget.spent:
                search_listed(search, self.workday, self.method, self.objective, self._begin, budget)
        self.out_of_time = budget.spent
        return free.ids[impossible]

    def _outcome(self, best: Incumbent) -> Search:
        if self.workday.order_is_assumed:
            best.forget_searches()
        (bound, proof), notes, frozen = best.bound_with_proof, [], self.frozen.size
        weights = np.zeros(len(self.workday.tasks))
        # Rounded down, so that the file proves what it claims to.
        weights[best.model.ids] = np.floor(best.weights * 1e9 + 1e-4) / 1e9
        bound += frozen
        if frozen:
            proof += ", given the kept duties"
            notes.append(
                f"{counted(frozen, 'duty is', 'duties are')} kept. The bounds hold only for schedules that "
                "keep them, and there is no trip_weights.csv."
            )
        if not best.is_whole:
            notes.append("Some uncovered trips fit in a legal duty, and it is not proven that they must be left out.")
        proven = best.cost_s <= best.cost_bound_s + 1e-3 if best.by_cost else best.duties.size + frozen <= bound
        ended = "interrupted" if self.budget.stop.is_set() else "time limit" if self.out_of_time else "done"
        cost_bound = best.cost_bound_s and best.cost_bound_s + self.frozen.cost.sum()
        self._note_change()
        return Search(
            self.objective,
            self.method,
            self.feasible,
            best.is_whole and proven,
            bound,
            proof,
            None if frozen else weights,
            float(cost_bound),
            self.budget.elapsed - self.began,
            ended,
            tuple(self.history),
            tuple(notes),
            tuple(self.warnings),
        )

    def _begin(self, stage: str) -> None:
        self.stage = stage
        self._note_change()

    def _progress(self, message: str = "", stage: str = "") -> Progress:
        if self.best is None:
            return Progress(self.budget.elapsed, stage or self.stage, message=message)
        counts = (self.best.duties.size + self.frozen.size, self.best.duties_bound + self.frozen.size)
        return Progress(
            self.budget.elapsed, stage or self.stage, *counts, (self.best.cost_s + self.frozen.cost.sum()) / 60, message
        )

    def _note_change(self) -> None:
        self.history.append(self._progress())
        self._tell()

    def _tell(self, message: str = "", stage: str = "") -> None:
        if self.listener is not None:
            self.listener(self._progress(message, stage))


def _require(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"There is no {name} {value!r}. {did_you_mean(str(value), choices)}")
