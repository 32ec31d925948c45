"""Solving a day, and rostering a week."""

from typing import Any

from crewsched.api.results import Roster, Schedule, as_roster, as_schedule
from crewsched.core.budget import Budget, Listener
from crewsched.core.errors import InputError
from crewsched.duties.run import Method, Objective, Options
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.rosters.solve import solve_week
from crewsched.rules.rules import Rules
from crewsched.schedule.solved_day import QuotasMissed
from crewsched.together.solving import solved_day
from crewsched.vehicles.operations import Operations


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
    close_to: Any = None,
    progress: Listener | None = None,
) -> Schedule:
    """The best legal duties for a day that can be found in time, with a bound on how much better any could be.

    `keep` freezes some duties, `start_from` is a schedule to improve on, and `close_to` one for an earlier timetable,
    to change little. Each is a `Schedule`, a table like `Schedule.events`, or a file. Ctrl-C ends the search, and the
    best schedule so far is returned. If quotas cannot be met, the `InputError` has the nearest schedule as its `draft`.
    """
    budget = Budget.of(time_limit)
    if not isinstance(day, Day):
        raise InputError(f"solve takes a Day, not a {type(day).__name__}. Call read_day on the feed first.")
    options = Options(objective, method, seed, threads, progress)
    if close_to is not None and (start_from is not None or method not in ("auto", "priced")):
        raise InputError("--close-to has a start and a method of its own. Leave out --start-from and --method.")
    try:
        with budget.stopping_on_interrupt():
            if close_to is None:
                return as_schedule(
                    solved_day(day, rules or Rules(), operations or Operations(), options, keep, start_from, budget)
                )
            from crewsched.duties.closeness import solved_close_to  # Only this needs networkx.

            return as_schedule(solved_close_to(close_to, day, rules or Rules(), operations, options, keep, budget))
    except QuotasMissed as refusal:
        refusal.draft = as_schedule(refusal.draft)
        raise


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
    days: Any = None,
    close_to: Any = None,
    progress: Listener | None = None,
) -> Roster:
    """The duties and lines of a week that need the fewest drivers, with a bound. The time limit covers it all.

    `days` are finished ones, to be kept on every date that has their trips: `Schedule`s or their folders, or a `Roster`
    or its folder. `close_to` is a `Roster` or its folder, whose duties and lines are to change little.
    """
    if not isinstance(week, Week):
        raise InputError(f"roster takes a Week, not a {type(week).__name__}. Call read_week on the feed first.")
    budget, options = Budget.of(time_limit), Options(objective, method, seed, threads, progress)
    with budget.stopping_on_interrupt():
        return as_roster(
            solve_week(week, rules or Rules(), operations or Operations(), options, days, close_to, budget)
        )
