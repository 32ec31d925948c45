"""Solving a day, and rostering a week."""

from typing import Any

from crewsched.api.results import Roster, Schedule, as_roster, as_schedule
from crewsched.core.budget import Budget, Listener
from crewsched.core.errors import InputError
from crewsched.duties.run import Method, Objective, Options, Run
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.rosters.solve import solve_week
from crewsched.rules.rules import Rules
from crewsched.vehicles.operations import Operations, prepare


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
    options = Options(objective, method, seed, threads, progress)
    with budget.stopping_on_interrupt():
        return as_schedule(Run(prepare(day, rules, operations), options, keep, start_from).solve(budget))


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
    budget, options = Budget.of(time_limit), Options(objective, method, seed, threads, progress)
    with budget.stopping_on_interrupt():
        return as_roster(solve_week(week, rules or Rules(), operations, options, budget))
