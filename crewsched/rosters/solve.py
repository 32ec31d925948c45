"""A week's duties, and the fewest drivers for them."""

import datetime as dt
from dataclasses import replace

import numpy as np

from crewsched.checking.lines import roster_violations
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, Listener, Progress
from crewsched.core.compiling import off_the_clock
from crewsched.core.errors import InputError, InternalError
from crewsched.duties.run import COMPILING, Options, Run
from crewsched.feed.week import Week
from crewsched.network.workday import Workday
from crewsched.rosters.bound import counting_bound, solved_exactly
from crewsched.rosters.lines import shift_array, terms_of
from crewsched.rosters.search import LineSearch
from crewsched.rules.rules import Rules
from crewsched.rules.schema import RosterRules
from crewsched.schedule.shifts import Shift, day_starts, shifts_of
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import RosterSearch, SolvedWeek, liveability
from crewsched.vehicles.operations import Operations, workdays_of

_SHARE_FOR_THE_DAYS, _LEAST_SHARE_WORTH_USING = 0.75, 0.04


def solve_week(week: Week, rules: Rules, operations: Operations | None, options: Options, budget: Budget) -> SolvedWeek:
    tell = options.listener or (lambda _: None)
    days, found = _Days(workdays_of(week, rules, operations), options), list[SolvedWeek]()
    for_days = budget.share(_SHARE_FOR_THE_DAYS)
    while True:
        days.solve(for_days, tell)
        tell(Progress(budget.elapsed, "roster", message="Giving the duties to drivers."))
        with off_the_clock(budget.watch, lambda: tell(Progress(budget.elapsed, "roster", message=COMPILING))):
            found.append(_rostered(week, days.schedules, rules, options.seed, budget))
        # What rostering does not need goes back to the days that were cut short.
        for_days = budget.less(1.5 * found[-1]._search.rostering_seconds)
        if not days.unfinished or for_days.left <= _LEAST_SHARE_WORTH_USING * budget.deadline:
            break
    best = min(reversed(found), key=lambda each: (each.summary()["uncovered"], each.drivers))
    ended = budget.ending(found[-1]._search.ended == "done")
    return replace(best, _search=replace(best._search, seconds=budget.elapsed, ended=ended))


class _Days:
    """The week's searches, smallest first. Dates with the same tasks share one."""

    def __init__(self, workdays: dict[dt.date, Workday], options: Options) -> None:
        distinct: dict[object, list[dt.date]] = {}
        for date, workday in sorted(workdays.items(), key=lambda item: len(item[1].tasks)):
            distinct.setdefault(workday.tasks, []).append(date)
        self.workdays, self.schedules = workdays, dict[dt.date, SolvedDay]()
        self.unfinished = {Run(workdays[dates[0]], options): dates for dates in distinct.values()}

    def solve(self, budget: Budget, tell: Listener) -> None:
        waiting = [len(run.workday.tasks) + 300 for run in self.unfinished]
        for run, dates in list(self.unfinished.items()):
            named = ", ".join(f"{date:%a} {date}" for date in dates)
            tell(Progress(budget.elapsed, "days", message=f"Solving {named}."))
            schedule = run.solve(budget.share(waiting[0] / sum(waiting)))
            days = {date: replace(self.workdays[date], bends=schedule._workday.bends) for date in dates}
            solved = self.schedules | {date: replace(schedule, _workday=workday) for date, workday in days.items()}
            self.schedules = dict(sorted(solved.items()))
            waiting.pop(0)
            if schedule._search.ended == "done":
                del self.unfinished[run]


def _rostered(week: Week, schedules: dict[dt.date, SolvedDay], rules: Rules, seed: int, budget: Budget) -> SolvedWeek:
    began, warnings = budget.elapsed, list[str]()
    starts = day_starts(week, warnings)
    shifts = [
        shift
        for date, each in schedules.items()
        for shift in shifts_of(week.dates.index(date), starts, each._duties, each._figures)
    ]
    for shift in shifts:
        for broken in roster_violations({"": [shift]}, [shift], rules.roster, week.dates, starts[7]):
            raise InputError(
                f"No line can hold duty {shift.duty_id} of {week.dates[shift.day]}, even alone ({broken.rule}: "
                f"{broken.detail}). "
                f"Loosen roster.{broken.rule}, or shorten the duties with duty.max_spread."
            )
    cuts = budget.cuts.count
    first, last, bound, proof, finished = assign(shifts, rules.roster, starts[7], seed, budget)
    lines = {f"driver-{number:0{len(str(len(last)))}}": line for number, line in enumerate(last, 1)}
    if found := roster_violations(lines, shifts, rules.roster, week.dates, starts[7]):
        raise InternalError(f"The checker rejects the roster ({found[0]})")
    if bound > len(lines):
        raise InternalError(f"The bound of {bound} drivers is above the {len(lines)} in hand")
    searches = [schedule._search for schedule in schedules.values()]
    search = RosterSearch(
        lower_bound=bound,
        proof=proof,
        before_evening_out=liveability(first, rules.roster.rotating),
        seconds=budget.elapsed,
        rostering_seconds=budget.elapsed - began,
        ended=budget.ending(finished and all(each.ended == "done" for each in searches)),
        is_repeatable=budget.cuts.count == cuts and all(each.is_repeatable for each in searches),
        warnings=tuple(warnings),
    )
    return SolvedWeek(schedules, week.dates, lines, rules, search)


def assign(
    shifts: list[Shift], rules: RosterRules, week_s: int, seed: int, budget: Budget
) -> tuple[list[list[Shift]], list[list[Shift]], int, str, bool]:
    """The fewest lines, the same number made liveable, a lower bound, its reason, and whether time sufficed."""
    if not shifts:
        return [], [], 0, "a week without duties", True

    def as_shifts(lines: Array) -> list[list[Shift]]:
        listed = [[shifts[index] for index in line if index >= 0] for line in lines.tolist()]
        return (
            listed
            if rules.rotating
            else sorted(filter(None, listed), key=lambda line: sum(shift.clock_s for shift in line) / len(line))
        )

    array, days, terms = shift_array(shifts), np.array([shift.day for shift in shifts]), terms_of(rules, week_s)
    search = LineSearch(array, days, terms, np.random.default_rng(seed))
    bound, proof = counting_bound(array, days, terms)
    first = last = search.first_lines(bound, budget.share(0.6))

    def improve() -> None:
        nonlocal first, last, bound, proof
        first = search.fewer_lines(first, bound, budget.share(0.6))
        if len(first) > bound and not budget.spent and (exact := solved_exactly(search, first, budget.share(0.5))):
            first = exact[0]
            bound, proof = max((bound, proof), (exact[1], "a search over every legal line"), key=lambda pair: pair[0])
        last = search.made_liveable(first, budget)

    finished = budget.finishes(improve, lambda: len(first) <= bound and budget.left > 0)
    return as_shifts(first), as_shifts(last), bound, proof, finished
