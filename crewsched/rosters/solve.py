"""A week's duties and lines: the fewest drivers, then the least pay, and then lines that people want."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from crewsched.core.budget import Budget, Progress
from crewsched.core.compiling import off_the_clock
from crewsched.core.errors import counted
from crewsched.cuts.finished_days import finished_days, require_legal
from crewsched.cuts.rosters import RosterRecord, roster_record_of
from crewsched.duties.run import COMPILING, Options
from crewsched.feed.week import Week
from crewsched.rosters.aims import fewest_drivers, least_cost, least_pay, liveable
from crewsched.rosters.buses import week_of_workdays
from crewsched.rosters.days import Days
from crewsched.rosters.outcome import Ending, outcome_of
from crewsched.rosters.plan import Plan, Setting
from crewsched.rosters.terms import terms_of
from crewsched.rosters.week_search import WeekSearch
from crewsched.rules.doubts import doubts_about_the_week
from crewsched.rules.rules import Rules
from crewsched.schedule.shifts import day_starts, timetables_of
from crewsched.schedule.solved_week import SolvedWeek
from crewsched.vehicles.operations import Operations, require_rules

# Of the time left: for the days' first duties, by objective, and for the drivers before the pay.
_FIRST_DAYS_SHARE, _DRIVERS_SHARE = {"duties": 0.35, "duties-then-cost": 0.3, "cost": 0.25}, 0.75
# Kept for the last step, as a share of all the time, but no more than so many seconds for each line.
_LIVEABLE_SHARE, _LIVEABLE_S_A_LINE = 0.05, 0.04
# A weekday with less than this share of another's trips is unusual.
_THIN = 0.8


def solve_week(
    week: Week, rules: Rules, operations: Operations, options: Options, days: Any, close_to: Any, budget: Budget
) -> SolvedWeek:
    require_rules(rules)
    tell, cuts, warnings = options.listener or (lambda _: None), budget.cuts.count, list[str]()
    warnings += [*doubts_about_the_week(rules), *_doubts_about_the_dates(week)]
    for warning in warnings:
        tell(Progress(budget.elapsed, "warning", message=warning))
    old = None if close_to is None else roster_record_of(close_to, warnings)
    require_legal(given := finished_days(week, () if days is None else days, rules, operations))
    if given and not (operations.depots or rules.depots):
        operations = replace(
            operations, depots=max(given.values(), key=lambda day: len(day._duties))._workday.depots_given
        )
    workdays = week_of_workdays(week, rules, operations, options, given, old is None, budget)
    if old is not None:
        from crewsched.rosters.closeness import days_close_to  # Only this needs networkx.

        others = {date: workday for date, workday in workdays.items() if date not in given}
        given |= days_close_to(old, others, operations, options, budget.share(0.75), tell)
        workdays |= {date: day._workday for date, day in given.items()}
    starts, searched = day_starts(week, warnings), Days(week.dates, workdays, given, options)
    timetables = {week.dates.index(date): number for date, number in timetables_of(workdays).items()}
    terms, rng = terms_of(rules, starts[7]), np.random.default_rng(options.seed)
    setting = Setting(rules, terms, week.dates, starts, timetables, searched.groups, options.objective == "cost", rng)
    with off_the_clock(budget.watch, lambda: tell(Progress(budget.elapsed, "roster", message=COMPILING))):
        for_days = budget.share(_FIRST_DAYS_SHARE[options.objective])
        first = searched.solve("cost" if setting.by_cost else "duties", for_days, tell)
        search = WeekSearch(setting, searched, first, tell, budget.share(0.3) if rules.roster.drivers else budget)
        if search.standing.best.rank.open_s and search.standing.can_be_recut and old is None:
            # Duties that need few drivers in all leave little open.
            unlimited = replace(
                setting,
                rules=(own := rules.changed({"roster.drivers": None})),
                terms=terms_of(own, starts[7]),
                by_cost=False,
            )
            for_all = WeekSearch(unlimited, searched, first, tell, budget.share(0.3))
            fewest_drivers(for_all, "duties-then-cost", budget.share(0.6))
            search.go_on_from(for_all, budget)
        plan, is_finished = (
            _searched(search, options.objective, budget) if old is None else _close_to(old, search, budget)
        )
        last = liveable(plan, budget)
    ending = Ending(budget.ending(is_finished), budget.cuts.count == cuts, budget.elapsed, warnings)
    return outcome_of(search, plan, last, old, ending)


def _doubts_about_the_dates(week: Week) -> Iterator[str]:
    trips = {date: len(week.days[date].trips) if date in week.days else 0 for date in week.dates if date.weekday() < 5}
    if thin := [
        f"{date:%A} {date} has {count:,}" for date, count in trips.items() if count < _THIN * max(trips.values())
    ]:
        yield (
            f"A weekday has up to {counted(max(trips.values()), 'trip')}, but {' and '.join(thin)}. If that is a "
            "holiday or outside the feed's dates, an ordinary week needs more drivers: give another --week."
        )


def _searched(search: WeekSearch, objective: str, budget: Budget) -> tuple[Plan, bool]:
    """The best plan, and whether the search came to its own end."""
    budget = budget.less(min(_LIVEABLE_SHARE * budget.deadline, _LIVEABLE_S_A_LINE * len(search.found.lines)))

    def finishes(aim: Callable[[WeekSearch, str, Budget], None], budget: Budget) -> bool:
        """Another pass follows for as long as some step of one runs out of its share, and time is left."""
        while True:
            cuts = budget.cuts.count
            aim(search, objective, budget)
            if budget.cuts.count == cuts or not search.has_time_for_days(budget):
                return budget.cuts.count == cuts
            if aim is fewest_drivers and objective != "duties" and search.standing.count_is_proven:
                return True

    if objective == "cost":
        is_finished = finishes(least_cost, budget)
    elif objective == "duties":
        is_finished = finishes(fewest_drivers, budget)
    else:
        is_count_finished = finishes(fewest_drivers, budget.share(_DRIVERS_SHARE))
        is_finished = finishes(least_pay, budget)
        if not (is_count_finished or search.standing.count_is_proven):
            is_finished &= finishes(fewest_drivers, budget)
    return search.standing.best, is_finished


def _close_to(old: RosterRecord, search: WeekSearch, budget: Budget) -> tuple[Plan, bool]:
    from crewsched.rosters.closeness import lines_close_to

    at_least, cuts = search.standing.bound.drivers, search.found.cuts
    at_least = int(at_least) if at_least < math.inf else 0
    plan = lines_close_to(old, search.setting, cuts, search.days.workdays, at_least, budget.share(0.6))
    return plan, all(cut.schedule._search.ended == "done" for cut in cuts)
