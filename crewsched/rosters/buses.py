"""Each date's workday. Its blocks are settled before the week's search, which then chooses only duties."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from crewsched.blocking.planning import planned
from crewsched.checking.buses import bus_violations
from crewsched.core.budget import Budget, Progress
from crewsched.core.errors import InputError
from crewsched.duties.run import BLOCKS_SHARE, Options, building_off_the_clock
from crewsched.feed.day import Day
from crewsched.feed.week import Week
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.solved_day import SolvedDay
from crewsched.together.search import Together
from crewsched.vehicles.operations import Operations, mode_of, prepare, workdays_of


def week_of_workdays(
    week: Week,
    rules: Rules,
    operations: Operations,
    options: Options,
    given: Mapping[dt.date, SolvedDay],
    may_choose: bool,
    budget: Budget,
) -> dict[dt.date, Workday]:
    """Days with the same trips and rules get the same blocks. With --vehicles together, if it `may_choose`, those are
    chosen with the duties of a day by itself."""
    tell, budget = options.listener or (lambda _: None), budget.share(BLOCKS_SHARE)
    found, waiting = dict[object, Workday](), {_kind(day, rules): len(day.trips) for day in week.days.values()}

    def prepared(day: Day, rules: Rules, operations: Operations) -> Workday:
        if day.date in given:
            return given[day.date]._workday
        if (alike := found.get(kind := _kind(day, rules))) is not None and alike.on_blocks:
            own_notes = (note for note in alike.notes if note not in alike.day.notes)
            return replace(alike, day=day, notes=(*day.notes, *own_notes))
        own = budget.share((1 + waiting.pop(kind, 0)) / (1 + sum(waiting.values()) + len(day.trips)))
        if may_choose and mode_of(operations, rules.on(day.date)) == "together" and len(day.trips):
            tell(Progress(budget.elapsed, "days", message=f"Choosing the blocks of {day.date:%a} {day.date}."))
            search = Together(prepare(day, rules, operations), replace(options, listener=None), own)
            workday = replace(search.chosen()._workday, bends=frozenset())
        else:
            workday = planned(day, rules, operations, seed=options.seed, budget=own)
        for violation in bus_violations(workday):
            raise InputError(
                f"The blocks of {day.date:%A} {day.date} cannot be run ({violation}). Solve that day to see them all."
            )
        return found.setdefault(kind, workday) if workday.on_blocks else workday

    with building_off_the_clock(budget, options):
        workdays = workdays_of(week, rules, operations, prepared)
    return workdays | {date: day._workday for date, day in given.items()}


def _kind(day: Day, rules: Rules) -> object:
    return day._fingerprint, rules.on(day.date)
