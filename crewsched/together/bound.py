"""Bounds on the duties and on their cost that hold for any blocks, by forgetting the buses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.errors import InternalError
from crewsched.duties.model.model import Model
from crewsched.duties.run import Options, Run, rounded_down
from crewsched.duties.search.cost_search import CostSearch
from crewsched.network.bus import Bus, key_of
from crewsched.network.signing import ANYWHERE
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.events import exceptions_among
from crewsched.schedule.solved_day import SolvedDay
from crewsched.together.loose_rules import loose_rules, moving_weight, type_name
from crewsched.together.quickest import as_travel, least_empty_running_s, quickest_s, stops_in_use

# Of the time, where a bound on cost is wanted too.
_COUNT_SHARE = 0.5


class Bound(NamedTuple):
    """`weights` are by a trip's key and the start of each of its parts."""

    duties: int
    proof: str
    weights: dict[tuple[str, int, int], float]
    cost_s: float


def bound_beside(schedule: SolvedDay, options: Options, budget: Budget) -> Bound:
    """For schedules that drive the same trips with no more exceptions and, unless cost comes first, no more duties."""
    workday, by_cost = schedule._workday, options.objective == "cost"
    driven = [at for at, task in enumerate(workday.tasks) if task.kind == "trip" and at not in schedule._uncovered]
    if not driven:
        return Bound(0, "trip weights", {}, 0.0)
    stops = stops_in_use(workday)
    run = Run(_without_buses(schedule, driven, stops, by_cost), replace(options, listener=None))
    run.begin(budget)
    assert run.attempt is not None
    search, best = run.attempt.search, run.attempt.search.best
    own = _as_columns(schedule, np.array(driven)[best.model.ids], best.model)
    # The cost is bounded for no more duties than it has in hand, and one of empty runs alone is not among them.
    best.by_cost = by_cost or own.size < len(schedule._duties)
    best.hold(own)
    with run.at_work():
        search.bound_alone(budget.share(1 if options.objective == "duties" else _COUNT_SHARE))
        if options.objective != "duties" and best.cost_s and not budget.spent:
            costs = CostSearch(best, search.pool, search.workshop, search.duals)
            costs.bound_alone(budget)
    best.require_sound_bounds()
    if workday.order_is_assumed:
        best.forget_searches()
    tasks = (run.workday.tasks[index] for index in best.model.ids)
    weights = {(*key_of(task), task.start_s): own for task, own in zip(tasks, rounded_down(best.weights), strict=True)}
    cost_s, rules = best.cost_bound_s, workday.rules
    if cost_s and not schedule._uncovered and (more := rules.pay.empty_running_weight - moving_weight(rules)):
        cost_s += more * least_empty_running_s(workday, stops)
    return Bound(*best.bound_with_proof, weights, cost_s)


def _without_buses(schedule: SolvedDay, driven: list[int], stops: list[str], by_cost: bool) -> Workday:
    """Each trip is a block of its own, which a driver can join and leave wherever it is cut."""
    workday, number = schedule._workday, {index: at for at, index in enumerate(driven)}
    tasks = []
    for task in (workday.tasks[index] for index in driven):
        goes_on = task.stay in number and key_of(workday.tasks[task.stay]) == key_of(task)
        stay = number[task.stay] if goes_on else -1
        tasks.append(task._replace(block_id="any", release_s=task.end_s, stay=stay, can_join=True, can_leave=True))
    has_exceptions = exceptions_among(schedule._duties, workday.rules) > 0
    return replace(
        workday,
        rules=loose_rules(workday, None if by_cost else len(schedule._duties), not has_exceptions),
        depots=tuple(replace(depot, quotas=(), vehicle_types=None) for depot in workday.depots),
        driver_travel=as_travel(workday, stops, quickest_s(workday, stops, [workday.travel, workday.journeys])),
        tasks=tuple(tasks),
        buses={"any": Bus((), is_built=False)},
        bends=frozenset(),
    )


def _as_columns(schedule: SolvedDay, tasks: Array, model: Model) -> Columns:
    """The schedule's duties, with only those tasks. That they are legal shows that the rules are loose enough."""
    number, chains, kinds = {index: at for at, index in enumerate(tasks.tolist())}, [], []
    for duty in schedule._duties:
        if chain := [number[index] for index in tasks_in(duty, schedule._workday) if index in number]:
            own = [
                at
                for at, kind in enumerate(model.kinds)
                if kind.duty_type == type_name(duty.duty_type) and kind.base.stop_id in (duty.depot, ANYWHERE)
            ]
            costs = model.costs(Columns.of([chain] * len(own), own))
            if not np.isfinite(costs).any():
                raise InternalError(f"Duty {duty.duty_id} breaks the rules that the bound allows for")
            chains.append(chain)
            kinds.append(own[costs.argmin()])
    return Columns.of(chains, kinds)
