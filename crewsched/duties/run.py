"""One search, from a prepared workday to a checked schedule."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from crewsched.checking.buses import bus_violations
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, Listener, OutOfTime, Progress
from crewsched.core.compiling import StoppedWhileCompiling, off_the_clock
from crewsched.core.errors import InputError, counted, did_you_mean
from crewsched.duties.assembly import missed_quotas, named_duties, only_a_draft
from crewsched.duties.attempt import Attempt, Attempts
from crewsched.duties.bending import bent_if_need_be
from crewsched.duties.incumbent import COST_GAP, costed
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.guide import Map
from crewsched.duties.reasons import note_on_no_bus, reasons_of
from crewsched.duties.recut import SomeDuties, frozen_duties, starting_duties
from crewsched.duties.search.count_search import CountSearch
from crewsched.duties.search.methods import LISTED, choose_method, listed_duties, search_listed, search_priced
from crewsched.duties.warming import start_helper
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.rules.quotas import require_shares_to_add_up
from crewsched.schedule.figures import figures_of_duty
from crewsched.schedule.solved_day import Search, SolvedDay
from crewsched.vehicles.operations import paths_among

Objective = Literal["duties", "duties-then-cost", "cost"]
Method = Literal["auto", "certified", "elimination", "generation", "priced"]
COMPILING = (
    "Compiling the solver. This is done once, takes about half a minute, and does not count towards the time limit."
)
# Of the time, for building blocks where the fewest by flow will not do.
BLOCKS_SHARE = 0.4
# Checking and describing the schedule come after the search, and within the time limit.
_WINDING_UP_S_A_TASK = 1.5e-4


@dataclass(frozen=True)
class Options:
    """Those of `solve` that `roster` has too."""

    objective: str
    method: str
    seed: int
    threads: int | None
    listener: Listener | None

    def __post_init__(self) -> None:
        for name, choices in (("objective", get_args(Objective)), ("method", get_args(Method))):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"There is no {name} {value!r}. {did_you_mean(str(value), choices)}")
        if self.seed < 0 or (self.threads is not None and self.threads < 1):
            raise InputError("The seed must be 0 or more, and the number of threads 1 or more.")


def building_off_the_clock(budget: Budget, options: Options) -> AbstractContextManager[None]:
    """For compiling the search for blocks, without which there is no first schedule to stop with."""
    tell = options.listener or (lambda _: None)
    return off_the_clock(budget.watch, lambda: tell(Progress(budget.elapsed, "blocks", message=COMPILING)))


def rounded_down(weights: Array) -> Array:
    """So that their file proves what it claims to."""
    return np.floor(weights * 1e9 + 1e-4) / 1e9


class Run:
    """`solve` can be called again with more time, and goes on from the best schedule and bounds so far. Where cost
    comes first, it still `bounds_the_count`."""

    bounds_the_count = True

    def __init__(self, workday: Workday, options: Options, keep: Any = None, start_from: Any = None) -> None:
        self.workday, self.options, self.inputs = (
            workday,
            options,
            paths_among(keep.source if isinstance(keep, SomeDuties) else keep, start_from),
        )
        require_shares_to_add_up(workday.rules.types)
        self.warnings: list[str] = []
        self.kept = frozen_duties(keep, workday, self.warnings)
        self.start = starting_duties(start_from, self.kept, workday, self.warnings)
        self.stage, self.method, self.feasible = "first schedule", "greedy", "0"
        self.history: list[Progress] = []
        self.seconds, self.is_repeatable, self.ended = 0.0, True, "time limit"
        self.budget = Budget()
        workshop = Workshop(np.random.default_rng(options.seed), self._run, self._tell)
        self.attempts = Attempts(workday, self.kept, options.objective == "cost", workshop, self._note_change)
        self.attempt: Attempt | None = None
        self.bent_in_haste = False
        self.listed: Columns | None = None
        self._map: Map = map

    @cached_property
    def kept_cost_s(self) -> float:
        return sum(figures_of_duty(self.workday, duty).cost_s for duty in self.kept)

    def begin(self, budget: Budget) -> None:
        """Come as far as a first schedule, unless there is one."""
        self.budget = budget
        with self.at_work():
            self.attempt = self.attempt or self._attempt(budget)

    def solve(self, budget: Budget) -> SolvedDay:
        self.budget, began, cuts = budget, budget.elapsed, budget.cuts.count
        searching, finished = budget.less(_WINDING_UP_S_A_TASK * len(self.workday.tasks)), False
        with self.at_work():
            attempt = self._attempt(searching)
            with suppress(StoppedWhileCompiling):
                finished = self._finishes(attempt, searching)
        self.is_repeatable &= finished and budget.cuts.count == cuts
        if not finished:
            attempt.search.best.fall_back_within_quotas()
        self.seconds, self.ended = self.seconds + budget.elapsed - began, budget.ending(finished)
        return self._described(attempt)

    def with_duties(self, duties: Columns) -> SolvedDay:
        """After `solve`: other legal duties for the same tasks, beside the bounds that still hold."""
        assert self.attempt is not None
        found = self.attempt.search.best
        best = replace(found, duties=costed(found.model, duties), weightings=dict(found.weightings))
        if duties.size > found.duties.size and not found.by_cost:
            best.searched_cost_s = 0.0
        return self._described(replace(self.attempt, search=CountSearch(best, duties, self.attempts.workshop)))

    def _described(self, attempt: Attempt) -> SolvedDay:
        best, workday, ended = attempt.search.best, attempt.workday, self.ended
        duties = named_duties(workday, best.model, best.duties, self.kept)
        uncovered = reasons_of(attempt, bool(self.kept))
        missed, of_buses = missed_quotas(workday, duties, uncovered), bus_violations(workday)
        if missed or of_buses:
            unproven = Search.none(self.inputs, (), self.warnings)
            unproven = replace(unproven, objective=self.options.objective, method=self.method, ended=ended)
            unproven = replace(unproven, seconds=self.seconds, is_repeatable=self.is_repeatable, kept=len(self.kept))
            draft = SolvedDay(workday, tuple(duties), unproven, uncovered, (*missed, *of_buses))
            if missed:
                raise only_a_draft(draft, ended != "done")
            return draft
        return SolvedDay(workday, tuple(duties), self._outcome(attempt, ended), uncovered)

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """With threads to price on, and with compiling kept off the clock."""
        threads = self.options.threads or os.cpu_count() or 1

        def begin_compiling() -> None:
            self._tell(COMPILING)
            if threads > 1 and self.attempt is None:
                start_helper(Model.of(self.workday), stack)

        with ExitStack() as stack:
            stack.enter_context(off_the_clock(self.budget.watch, begin_compiling, self.budget.stop))
            stack.callback(setattr, self, "_map", self._map)
            self._map = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            yield

    def _run(self, work: Callable[..., Any], jobs: Iterable[Any]) -> Iterable[Any]:
        return self._map(work, jobs)

    def _attempt(self, budget: Budget) -> Attempt:
        """The one under way or, if there is none or it may bend more than it need, a new one."""
        for message in [*self.workday.warnings, *self.warnings] if self.attempt is None else []:
            self._tell(message, "warning")
        if self.attempt is None or self.bent_in_haste:
            start, cuts = self.attempt.duties if self.attempt else self.start, budget.cuts.count
            self.attempt, self.method, self.listed = self.attempts.begin(start, budget), "greedy", None
            self._note_change()
            with suppress(StoppedWhileCompiling):
                self.attempt = bent_if_need_be(self.attempt, self.attempts, budget)
            is_open = bool(self.attempt.workday.bends) or self.attempt.may_bend_to_cover_more
            self.bent_in_haste = is_open and budget.cuts.count > cuts
        return self.attempt

    def _finishes(self, attempt: Attempt, budget: Budget) -> bool:
        """Search, and say whether that came to its own end."""
        return budget.finishes(lambda: self._improve(attempt.search, budget), lambda: self._is_settled(attempt.search))

    def _improve(self, search: CountSearch, budget: Budget) -> None:
        if not search.model.size:
            return
        if self.method == "greedy":
            self._choose_method(search.model, budget)
        if budget.spent:
            return
        if self.listed is None:
            search_priced(search, self.options.objective, self._begin, budget, bounds_the_count=self.bounds_the_count)
        else:
            search_listed(search, self.listed, self.method, self.options.objective, self._begin, budget)

    def _choose_method(self, model: Model, budget: Budget) -> None:
        """Count the duties, and list them if the method is one that needs that. Short of time, they are priced."""
        asked, self.feasible = self.options.method, "not counted in time"
        try:
            self.method, count = choose_method(model, asked, budget)
            self.feasible = str(count)
            how = "priced without being listed" if self.method == "priced" else "all listed"
            if count.most > 1:
                self._tell(f"There are {count} feasible duties, so they are {how}.")
            if self.method != "priced":
                self._begin("listing duties")
                self.listed = listed_duties(self.workday, model, budget)
        except OutOfTime:
            self.method = "priced"
            if asked in LISTED and not budget.stop.is_set():
                self.warnings.append(
                    f"The time limit is too short to list every duty and solve over them, as --method {asked} does, so "
                    "they are priced instead. Give a longer --time-limit."
                )
                self._tell(self.warnings[-1], "warning")

    def _is_settled(self, search: CountSearch) -> bool:
        """Whether the search has nothing left to look for. Priced duties stop near the least cost, and listed at it."""
        best, objective = search.best, self.options.objective
        is_counted = best.is_whole if objective == "cost" else best.has_fewest
        gap = COST_GAP if self.listed is None else 0
        return is_counted and (objective == "duties" or best.cost_is_within(gap))

    def _outcome(self, attempt: Attempt, ended: str) -> Search:
        best = attempt.search.best
        best.require_sound_bounds()
        if self.workday.order_is_assumed:
            best.forget_searches()
        (bound, proof), notes, frozen = best.bound_with_proof, note_on_no_bus(self.workday), len(self.kept)
        weights = np.zeros(len(self.workday.tasks))
        weights[best.model.ids] = rounded_down(best.weights)
        if frozen:
            proof += ", given the kept duties"
            notes.append(
                f"{counted(frozen, 'duty is', 'duties are')} kept. The bounds hold only for schedules that "
                "keep them, and there is no trip_weights.csv."
            )
        covers_most = best.is_whole and not (attempt.may_bend_to_cover_more and (attempt.lawful or best.left_out.any()))
        if not covers_most:
            notes.append(
                "Some uncovered trips may fit in a legal duty, and it is not proven that they must be left out."
                + " A longer --time-limit may cover them." * (ended != "done")
            )
        elif not best.has_fewest:
            notes += self._notes_on_the_gap(ended)
        has_a_bus = [at for at in attempt.uncovered if self.workday.tasks[at].block_id or not self.workday.on_blocks]
        if has_a_bus and not self.workday.rules.travel.only_listed:
            notes.append(
                "An estimated empty run can be why a trip is uncovered. `crewsched travel` lists them to correct."
            )
        if self.bent_in_haste and attempt.workday.bends:
            notes.append("The preferences were bent in haste. A longer --time-limit may need fewer exceptions.")
        if self.workday.on_blocks and has_a_bus:
            notes.append(
                "A bus with an uncovered trip or empty run is not where its later duties expect it. Cover or cancel "
                "what unscheduled.csv lists before the duties are issued."
            )
        self._note_change()
        return Search(
            objective=self.options.objective,
            method=self.method,
            feasible_duties=self.feasible,
            is_optimal=covers_most and (best.cost_is_within(0) if best.by_cost else best.has_fewest),
            lower_bound=bound + frozen,
            proof=proof,
            weights=None if frozen else weights,
            cost_bound_s=float(best.cost_bound_s and best.cost_bound_s + self.kept_cost_s),
            seconds=self.seconds,
            ended=ended,
            is_repeatable=self.is_repeatable,
            kept=frozen,
            inputs=self.inputs,
            history=tuple(self.history),
            notes=tuple(notes),
            warnings=tuple(self.warnings),
        )

    def _notes_on_the_gap(self, ended: str) -> list[str]:
        is_shared = self.options.objective == "duties-then-cost" and ended == "time limit"
        return ["The count had only part of the time. --objective duties gives it all, and may lower it."] * is_shared

    def _begin(self, stage: str) -> None:
        self.stage = stage
        self._note_change()

    def _progress(self, message: str = "", stage: str = "") -> Progress:
        if self.attempt is None:
            return Progress(self.budget.elapsed, stage or self.stage, message=message)
        best, frozen = self.attempt.search.best, len(self.kept)
        figures = (
            best.duties.size + frozen,
            best.duties_bound + frozen,
            self.workday.rules.shown_cost(best.cost_s + self.kept_cost_s),
        )
        uncovered = len(self.attempt.impossible) + best.model.size - len(best.duties.rows)
        unmet = [f"{uncovered:,} uncovered"] * bool(uncovered) + ["a quota missed"] * best.misses_a_quota
        return Progress(self.budget.elapsed, stage or self.stage, *figures, message, ", ".join(unmet))

    def _note_change(self) -> None:
        if self.attempt is not None:
            self.history.append(self._progress())
        self._tell()

    def _tell(self, message: str = "", stage: str = "") -> None:
        if self.options.listener is not None:
            self.options.listener(self._progress(message, stage))
