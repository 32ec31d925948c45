"""Solving a new timetable close to an old schedule, whose duties keep their numbers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from crewsched.core.budget import Budget
from crewsched.cuts.carrying import Carried, carried_over, with_changes
from crewsched.cuts.figures import unlike
from crewsched.cuts.old_terms import workday_like
from crewsched.cuts.pairing import renumbered
from crewsched.cuts.records import Record, record_of
from crewsched.duties.assembly import only_a_draft
from crewsched.duties.attempt import Attempt
from crewsched.duties.model.favourites import Favourites
from crewsched.duties.model.model import Model
from crewsched.duties.recut import as_columns
from crewsched.duties.run import BLOCKS_SHARE, Options, Run, building_off_the_clock
from crewsched.duties.search.least_change import Old, least_change
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.events import exceptions_among
from crewsched.schedule.solved_day import QuotasMissed, SolvedDay
from crewsched.vehicles.operations import Operations

# Telling what has changed comes after the search, and within the time limit.
_COMPARING_S_A_TASK = 2e-4


class _CloseRun(Run):
    """An old duty that breaks a preference is no column of the search. So it is frozen, or else it is cut again."""

    def __init__(self, workday: Workday, options: Options, keep: Any, carried: Carried, freezes: bool) -> None:
        super().__init__(workday, options, keep)
        self.chains, taken = carried.chains, {task for duty in self.kept for task in tasks_in(duty, workday)}
        names = {duty.duty_id for duty in self.kept}
        for duty in carried.legal:
            if taken.isdisjoint(chain := carried.chains[duty.duty_id]):
                taken.update(chain)
                is_frozen = freezes and exceptions_among([duty], workday.rules) and duty.duty_id not in names
                (self.kept if is_frozen else self.start).append(duty)
        self.has_frozen = len(self.kept) > len(names)

    def _finishes(self, attempt: Attempt, budget: Budget) -> bool:
        workday, change, cuts = attempt.workday, attempt.workday.rules.change, budget.cuts.count
        old = Old(
            Favourites(as_columns(self.start, workday, Model.of(workday)), len(workday.tasks)),
            dict(link for chain in self.chains.values() for link in pairwise(chain)),
            change.most_to_save_a_duty,
            None if change.price is None else workday.rules.fixed_cost_s(change.price),
        )
        if attempt.search.model.size:
            self.method, self.feasible = "priced", "not counted"
            least_change(attempt.search, old, self.options.objective, self._begin, budget)
        return budget.cuts.count == cuts

    def _notes_on_the_gap(self, ended: str) -> list[str]:
        most = self.workday.rules.change.most_to_save_a_duty
        return [
            f"Fewer duties might do if more old ones changed: change.most_to_save_a_duty is {most:,}. Nothing is "
            "proven about the number of changes."
        ]


def solved_close_to(
    source: Any, day: Day, rules: Rules, operations: Operations | None, options: Options, keep: Any, budget: Budget
) -> SolvedDay:
    old = record_of(source, warnings := list[str]())
    with building_off_the_clock(budget, options):
        workday = workday_like(old, day, rules, operations or Operations(), options.seed, budget.share(BLOCKS_SHARE))
    carried, searching = carried_over(old, workday), budget.less(_COMPARING_S_A_TASK * len(workday.tasks))

    def result_of(run: _CloseRun) -> SolvedDay:
        run.warnings += [*warnings, *_doubts(old, workday)]
        try:
            solved = run.solve(searching)
        except QuotasMissed as refusal:
            solved = refusal.draft
        return renumbered(solved, old, {duty.duty_id for duty in run.kept})

    first, notes = _CloseRun(workday, options, keep, carried, freezes=True), []
    if any(_faults(solved := result_of(first))) and first.has_frozen:
        if searching.spent:
            notes.append("The old exceptions were kept. With a longer --time-limit, they are cut again if that helps.")
        else:
            solved = min(solved, result_of(_CloseRun(workday, options, keep, carried, freezes=False)), key=_faults)
    notes += _note_on_other_terms(old, solved) if len(carried.legal) < len(old.duties) else []
    solved = replace(solved, _search=replace(solved._search, notes=(*solved._search.notes, *notes)))
    solved = with_changes(solved, old, carried)
    if solved._violations:
        raise only_a_draft(solved, solved._search.ended != "done")
    return solved


def _doubts(old: Record, workday: Workday) -> Iterator[str]:
    if ((vehicles := old.summary.get("vehicles", workday.vehicles)) != "driver") != workday.on_blocks:
        yield f"{old.name} was made with --vehicles {vehicles}. Give the same, or few duties may be kept."
    if old.summary.get("status") == "draft":
        yield f"{old.name} is a draft. Its illegal duties will change, and trips that it left out count as new."


def _faults(solved: SolvedDay) -> tuple[int, int]:
    return len(solved._violations), len(solved._uncovered)


def _note_on_other_terms(old: Record, solved: SolvedDay) -> list[str]:
    """A flag that is forgotten makes old duties illegal, and looks like the timetable's doing."""
    summary = solved.summary()
    same_day = {name: summary[name] for name in ("feed", "date")}
    if summary["blocks"] and old.summary.get("blocks"):  # An import has as given blocks what a solve builds.
        same_day |= {name: summary[name] for name in ("vehicles", "tables")}
    if not (old.summary and (differences := unlike(old.summary | same_day, summary))):
        return []
    return [
        f"{old.name} was made on other terms, which may be why some duties no longer work: {'; '.join(differences)}."
    ]
