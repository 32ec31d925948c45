"""A week's duties, and the fewest drivers for them."""

import datetime as dt
from dataclasses import replace

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, Listener, Progress
from crewsched.core.errors import InputError
from crewsched.core.kernels import off_the_clock
from crewsched.duties.solve import COMPILING, Method, Objective, Run
from crewsched.network.workday import Workday
from crewsched.rosters.bound import counting_bound, solved_exactly
from crewsched.rosters.checker import line_violations, roster_violations
from crewsched.rosters.lines import shift_array, terms_of
from crewsched.rosters.result import Roster, RosterSearch, liveability
from crewsched.rosters.search import LineSearch
from crewsched.rosters.week import Shift, Week, day_starts, shifts_of
from crewsched.rules.rules import Rules
from crewsched.rules.schema import RosterRules
from crewsched.schedule.result import Schedule
from crewsched.vehicles.operations import Operations, prepare

_SHARE_FOR_THE_DAYS = 0.75


def roster(
    week: Week,
    rules: Rules | None = None,
    operations: Operations | None = None,
    *,
    objective: Objective = "duties-then-cost",
    method: Method = "auto",
    time_limit: float | None = 60,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener | None = None,
) -> Roster:
    """Solve each day as `solve` does, and give the duties to the fewest drivers. The time limit covers it all."""
    if not isinstance(week, Week):
        raise InputError(f"roster takes a Week, not a {type(week).__name__}. Call read_week on the feed first.")
    budget, rules, tell = Budget.of(time_limit), rules or Rules(), progress or (lambda _: None)
    with budget.stopping_on_interrupt():
        workdays = workdays_of(week, rules, operations)
        distinct: dict[object, list[dt.date]] = {}
        for date, workday in sorted(workdays.items(), key=lambda item: len(item[1].tasks)):
            distinct.setdefault(workday.tasks, []).append(date)
        for_days, waiting = (
            budget.share(_SHARE_FOR_THE_DAYS),
            [len(workdays[dates[0]].tasks) + 300 for dates in distinct.values()],
        )
        solved: dict[dt.date, Schedule] = {}
        for dates in distinct.values():
            tell(
                Progress(budget.elapsed, "days", message=f"Solving {', '.join(f'{date:%a} {date}' for date in dates)}.")
            )
            share = for_days.share(waiting[0] / sum(waiting))
            schedule = Run(workdays[dates[0]], objective, share, progress).solve(method, seed, threads)
            solved |= {date: replace(schedule, _workday=workdays[date]) for date in dates}
            waiting.pop(0)
        tell(Progress(budget.elapsed, "roster", message="Giving the duties to drivers."))
        with off_the_clock(budget.watch, lambda: tell(Progress(budget.elapsed, "roster", message=COMPILING))):
            return _rostered(week, dict(sorted(solved.items())), rules, seed, budget)


def workdays_of(week: Week, rules: Rules, operations: Operations | None) -> dict[dt.date, Workday]:
    """The default depot is that of the busiest day, all week."""
    operations = operations or Operations()
    busiest = prepare(max(week.days.values(), key=lambda day: len(day.trips)), rules, operations)
    default = [note for note in busiest.notes if note.startswith("Depot ")]
    if default:
        operations = replace(operations, depots=[busiest.depots[0].stop_id])
    workdays = {
        date: busiest if day is busiest.day else prepare(day, rules, operations) for date, day in week.days.items()
    }
    return {
        date: replace(workday, notes=tuple(dict.fromkeys([*workday.notes, *default])))
        for date, workday in workdays.items()
    }


def _rostered(week: Week, schedules: dict[dt.date, Schedule], rules: Rules, seed: int, budget: Budget) -> Roster:
    began, warnings = budget.elapsed, list[str]()
    starts = day_starts(week, warnings)
    shifts = [
        shift
        for date, each in schedules.items()
        for shift in shifts_of(week.dates.index(date), starts, each._duties, each._figures)
    ]
    for shift in shifts:
        for broken in line_violations([[shift]], rules.roster, week.dates, starts[7]):
            raise InputError(
                f"No line can hold duty {shift.duty_id} of {week.dates[shift.day]}, even alone ({broken.rule}: "
                f"{broken.detail}). "
                f"Loosen roster.{broken.rule}, or shorten the duties with duty.max_spread."
            )
    first, last, bound, proof = assign(shifts, rules.roster, starts[7], seed, budget)
    lines = {f"driver-{number:0{len(str(len(last)))}}": line for number, line in enumerate(last, 1)}
    if found := roster_violations(lines, shifts, rules.roster, week.dates, starts[7]):
        raise RuntimeError(
            f"The checker rejects the roster, so it is not given. This is a bug in crewsched: {found[0]}"
        )
    cut_short = budget.spent or any(schedule._search.ended != "done" for schedule in schedules.values())
    ended = "interrupted" if budget.stop.is_set() else "time limit" if cut_short else "done"
    before = liveability(first, rules.roster.rotating)
    return Roster(
        schedules,
        week.dates,
        lines,
        rules,
        RosterSearch(bound, proof, before, budget.elapsed, budget.elapsed - began, ended, tuple(warnings)),
    )


def assign(
    shifts: list[Shift], rules: RosterRules, week_s: int, seed: int, budget: Budget
) -> tuple[list[list[Shift]], list[list[Shift]], int, str]:
    """The fewest lines, the same number made liveable, a lower bound and its reason."""
    if not shifts:
        return [], [], 0, "a week without duties"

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
    lines = search.fewest_lines(bound, budget.share(0.6))
    if len(lines) > bound and not budget.spent and (exact := solved_exactly(search, lines, budget.share(0.5))):
        lines = exact[0]
        bound, proof = max((bound, proof), (exact[1], "a search over every legal line"), key=lambda pair: pair[0])
    return as_shifts(lines), as_shifts(search.made_liveable(lines, budget)), bound, proof
