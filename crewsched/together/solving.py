"""Solving a day in any mode: which blocks its duties are cut from."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from crewsched.blocking.planning import planned, workday_of
from crewsched.checking.buses import bus_violations
from crewsched.checking.reading.saved_blocks import saved_blocks
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError
from crewsched.duties.recut import SomeDuties, given_duties, starting_duties
from crewsched.duties.run import BLOCKS_SHARE, Options, Run, building_off_the_clock
from crewsched.feed.day import Day
from crewsched.network.bus import key_of
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.solved_day import SolvedDay
from crewsched.together.relinking import Relinked
from crewsched.together.search import Together
from crewsched.vehicles.operations import Operations, mode_of, paths_among, prepare, require_rules
from crewsched.vehicles.sources import by_flow

_KEPT_BLOCKS = "Kept duties keep their buses, so the blocks are those that they were cut from."


def solved_day(
    day: Day, rules: Rules, operations: Operations, options: Options, keep: Any, start_from: Any, budget: Budget
) -> SolvedDay:
    require_rules(rules)
    source = keep.source if isinstance(keep, SomeDuties) else start_from if keep is None else keep
    with building_off_the_clock(budget, options):
        old = _on_its_blocks(source, day, rules, operations)
        if old is not None and keep is not None:
            workday = replace(old, notes=(*old.notes, *[_KEPT_BLOCKS] * (old.vehicles == "together")))
        elif mode_of(operations, rules.on(day.date)) == "together" and keep is None:
            return _together(prepare(day, rules, operations), old, options, start_from, budget)
        else:
            workday = _built_anew(day, rules, operations, old, options.seed, budget.share(BLOCKS_SHARE))
    return Run(workday, options, keep, start_from).solve(budget)


def _built_anew(
    day: Day, rules: Rules, operations: Operations, old: Workday | None, seed: int, budget: Budget
) -> Workday:
    """A start's own blocks stay, unless fewer are found."""
    try:
        workday = planned(day, rules, operations, seed=seed, budget=budget)
    except InputError:
        if old is None:
            raise
        return old
    return old if old is not None and len(old.buses) <= len(workday.buses) else workday


def _together(workday: Workday, old: Workday | None, options: Options, start_from: Any, budget: Budget) -> SolvedDay:
    warnings = list[str]()
    given = None if old is None else Relinked(old, starting_duties(start_from, [], old, warnings))
    if start_from is not None and old is None:
        given_duties(start_from, by_flow(workday, {}), warnings)  # For what is wrong with its file.
        warnings.append("The start's buses do not run all of this day's trips within the rules, so it is not used.")
    schedule = Together(workday, options, budget).solve(given)
    search = schedule._search
    return replace(
        schedule, _search=replace(search, inputs=paths_among(start_from), warnings=(*search.warnings, *warnings))
    )


def _on_its_blocks(source: Any, day: Day, rules: Rules, operations: Operations) -> Workday | None:
    """If any were built for it, and they are still sound and have all the day's trips."""
    mode, saved = mode_of(operations, rules.on(day.date)), saved_blocks(source)
    if source is None or mode == "driver" or (saved is None and mode != "together"):
        return None
    with suppress(InputError):
        workday = workday_of(source, day, rules, operations)
        is_whole = all(task.block_id or key_of(task) in workday.no_bus for task in workday.tasks)
        is_of_its_kind = saved is None or workday.vehicles in (saved.vehicles, "together")
        if "built" in (workday.blocks or "") and is_whole and is_of_its_kind and not bus_violations(workday):
            return workday
    return None
