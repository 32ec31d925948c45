"""The cuts of duties from one set of blocks after another, and the best so far."""

from dataclasses import replace
from typing import NamedTuple

from crewsched.core.budget import Budget, Progress
from crewsched.duties.run import Options, Run
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.buses import vehicle_cost_s
from crewsched.schedule.events import Duty, exceptions_among
from crewsched.schedule.solved_day import QuotasMissed, SolvedDay


class Rank(NamedTuple):
    """Lower is better. Its cost is that of the drivers and the buses."""

    violations: int
    uncovered: tuple[int, int]
    exceptions: int
    duties: int
    cost_s: float
    buses: int

    @property
    def is_flawless(self) -> bool:
        return not (self.violations or any(self.uncovered) or self.exceptions)


class Cut(Run):
    """Its bounds hold only for its own blocks."""

    bounds_the_count = False

    def __init__(self, workday: Workday, options: Options, start: list[Duty]) -> None:
        super().__init__(workday, options)
        self.start = start

    def result(self, budget: Budget) -> SolvedDay:
        try:
            return self.solve(budget)
        except QuotasMissed as refusal:
            return refusal.draft

    def duties_bound(self, budget: Budget) -> int:
        """With no search for duties."""
        self.begin(budget)
        assert self.attempt is not None
        with self.at_work():
            self.attempt.search.bound_alone(budget)
        return self.attempt.search.best.duties_bound

    def _notes_on_the_gap(self, ended: str) -> list[str]:
        return []


class Cuts:
    """The blocks whose cut came to its own end are `done`. `lower_bound` is for any blocks."""

    def __init__(self, options: Options, budget: Budget) -> None:
        self.options, self.budget = options, budget
        self.best: SolvedDay | None = None
        self.best_cut: Cut | None = None
        self.done, self.lower_bound = set[tuple[Task, ...]](), 0
        self.stage, self.history, self._told = "blocks", list[Progress](), set[str]()

    def new(self, workday: Workday, start: list[Duty]) -> Cut:
        return Cut(workday, replace(self.options, listener=self._hear if self.options.listener else None), start)

    def go_on_with(self, cut: Cut, budget: Budget) -> None:
        self.begin("duties")
        found = cut.result(budget)
        if cut.ended == "done":
            self.done.add(cut.workday.tasks)
        if self.best is None or self.rank(found) <= self.rank(self.best):
            self.best, self.best_cut = found, cut
            self.note_change()

    def take(self, workday: Workday, duties: list[Duty]) -> None:
        """As they are, with greedy duties for what they leave."""
        self.go_on_with(self.new(workday, duties), Budget(0, self.budget.watch, self.budget.stop))

    def rank(self, schedule: SolvedDay) -> Rank:
        workday = schedule._workday
        return Rank(
            len(schedule._violations),
            workday.trips_and_empty_runs(schedule._uncovered),
            exceptions_among(schedule._duties, workday.rules),
            len(schedule._duties) * (self.options.objective != "cost"),
            round(sum(figures.cost_s for figures in schedule._figures) + vehicle_cost_s(workday), 3),
            len(workday.buses),
        )

    def begin(self, stage: str) -> None:
        self.stage = stage
        self._hear(Progress(0, stage))

    def note_change(self) -> None:
        self.history.append(self._progress())
        self._hear(Progress(0, self.stage))

    def _progress(self) -> Progress:
        if (best := self.best) is None:
            return Progress(self.budget.elapsed, self.stage)
        unmet = [f"{len(best._uncovered):,} uncovered"] * bool(best._uncovered)
        unmet += ["a quota missed"] * bool(best._violations)
        figures = len(best._duties), self.lower_bound, best.cost
        return Progress(self.budget.elapsed, self.stage, *figures, unmet=", ".join(unmet))

    def _hear(self, progress: Progress) -> None:
        """Each cut would tell the same warnings, and a count of duties and bounds that hold only for itself."""
        if (tell := self.options.listener) is None:
            return
        if progress.stage == "warning":
            if progress.message not in self._told:
                tell(replace(self._progress(), stage=progress.stage, message=progress.message))
            self._told.add(progress.message)
        elif self.best is None and progress.duties is not None:
            tell(replace(progress, stage=self.stage, lower_bound=0, message=""))
        else:
            tell(self._progress())
