"""A search under one choice of the preferences to bend, from its first schedule on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.compiling import StoppedWhileCompiling
from crewsched.duties.assembly import named_duties
from crewsched.duties.improving.greedy import completed
from crewsched.duties.incumbent import Incumbent, costed
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.model.model import Model
from crewsched.duties.recut import as_columns, goal_beside
from crewsched.duties.search.count_search import CountSearch
from crewsched.duties.search.left_out import impossible_tasks
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.events import Duty


def are_exceptions(model: Model, last_resorts: frozenset[str]) -> Array:
    """By kind."""
    return np.array([not last_resorts.isdisjoint(kind.variant.bends) for kind in model.kinds])


@dataclass(frozen=True, eq=False)
class Attempt:
    """The search is over the tasks that are not kept, and not `impossible` in any duty. No duty is known yet for those
    `in_doubt`. Of the impossible ones, a duty that broke more preferences could hold those that are `lawful`, and
    `may_bend_to_cover_more` unless it is proven that this would gain nothing."""

    workday: Workday
    search: CountSearch
    impossible: frozenset[int]
    in_doubt: frozenset[int]
    lawful: frozenset[int] = frozenset()
    may_bend_to_cover_more: bool = False

    @property
    def uncovered(self) -> list[int]:
        best = self.search.best
        return [*sorted(self.impossible), *best.model.ids[best.left_out].tolist()]

    @property
    def duties(self) -> list[Duty]:
        """But for the kept ones."""
        return named_duties(self.workday, self.search.model, self.search.best.duties, [])


@dataclass(frozen=True, eq=False)
class Attempts:
    """What all the attempts at one day share."""

    workday: Workday
    kept: list[Duty]
    by_cost: bool
    workshop: Workshop
    changed: Callable[[], None]

    def begin(
        self, start: list[Duty], budget: Budget, bends: frozenset[str] = frozenset(), most_exceptions: int | None = None
    ) -> Attempt:
        """From those of the duties that are allowed, and greedy ones."""
        workday = replace(self.workday, bends=bends) if bends else self.workday
        whole = Model.of(workday)
        goal = goal_beside(self.kept, workday, whole)
        if bends and most_exceptions is not None:
            goal = goal.capped(are_exceptions(whole, bends), most_exceptions)
        is_kept = np.isin(np.arange(whole.size), [task for duty in self.kept for task in tasks_in(duty, workday)])
        free, new_index = whole.only(~is_kept)
        given = as_columns(start, workday, whole).renumbered(new_index)
        firsts = [completed(free, goal, duties) for duties in (given, Columns.blank())[: 1 + bool(given.size)]]
        impossible, witnesses = np.zeros(free.size, bool), Columns.blank()
        with suppress(StoppedWhileCompiling):
            impossible, witnesses = impossible_tasks(free, Columns.joined(firsts), self.workshop, budget)
        impossible = impossible | ~free.tasks["allowed"].any(axis=0)  # That needs no time to prove.
        in_doubt = ~(impossible | Columns.joined([*firsts, witnesses]).covers(free.size))
        model, new_index = free.only(~impossible)
        best = Incumbent(model, goal, self.by_cost, costed(model, firsts[0].renumbered(new_index)), self.changed)
        best.offer(firsts[-1].renumbered(new_index))
        search = CountSearch(best, witnesses.renumbered(new_index), self.workshop)
        return Attempt(
            workday, search, frozenset(free.ids[impossible].tolist()), frozenset(free.ids[in_doubt].tolist())
        )
