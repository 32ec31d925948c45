"""One day's duties."""

from typing import Any

from crewsched.core.budget import Budget, Listener
from crewsched.core.errors import InputError
from crewsched.duties.run import Method, Objective, Options, Run
from crewsched.feed.day import Day
from crewsched.rules.rules import Rules
from crewsched.schedule.result import Schedule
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
        return Run(prepare(day, rules, operations), options, keep, start_from).solve(budget)
