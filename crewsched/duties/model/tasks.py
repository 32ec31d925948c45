"""The tasks as records that kernels read."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.resource import UNLIMITED, span_of
from crewsched.duties.model.resources import RESOURCES
from crewsched.duties.model.waits import BREAK, IDLE, SHORT, SPLIT
from crewsched.network.connections import Connections
from crewsched.network.depots import Depot
from crewsched.network.workday import Workday
from crewsched.rules.variants import Variant

_ADDED = [field for resource in RESOURCES for field in resource.of_tasks.items()]
_WHOLE = (
    *("start", "end", "release", "origin", "destination", "stay", "stay_sort", "stay_rest", "sign_on", "out", "back"),
    *("sign_off", "bus", "handover", "layover", "change_time", "loss_before", "loss_after"),
    *("comfort_before", "comfort_after"),
    *(name for name, _ in _ADDED),
)
TASK = np.dtype(
    [("cost", np.float64), ("stay_cost", np.float64), ("first_price", np.float32), ("last_price", np.float32)]
    + [(name, np.int32) for name in _WHOLE]
    + [(name, np.bool_) for name in ("can_join", "can_leave", "can_end", "allowed")],
    align=True,
)
"""Times are seconds. A duty that starts with it begins at `sign_on` and moves for `out`. One that ends with it moves
for `back` and is over at `sign_off`, if it `can_end`. `allowed` says whether a duty of this kind may hold it at all.

`stay_sort` is the sort of wait in staying on its bus, or 0 if that is not possible. A break in that wait is `stay_rest`
long. A driver stands for its `layover` after it, and for its `change_time` and then its `handover` before joining it. A
break at its start or its end loses `loss_before` or `loss_after`, which are UNLIMITED where there can be none. A
driver waits before a move if its `comfort_after` is above the next task's `comfort_before`.

`stay_cost` is the least that the resources' steps charge for staying on its bus, for the table to know. A duty that
starts or ends with it loses its `first_price` or its `last_price` in value. Those are 0 but in the week's LP."""


def task_array(workday: Workday, base: Depot) -> Array:
    """What is the same for all the kinds of duty at a base."""
    table, sites, tasks = workday.table, workday.sites, np.zeros(len(workday.tasks), dtype=TASK)
    tasks["start"], tasks["end"], tasks["release"] = table.start_s, table.end_s, table.release_s
    tasks["origin"], tasks["destination"] = workday.places.origin, workday.places.destination
    tasks["stay"], tasks["can_join"], tasks["can_leave"] = table.stay, table.can_join, table.can_leave
    tasks["bus"], tasks["handover"] = (
        table.block_id.factorize()[0],
        workday.at_stops("from_stop_id", workday.handover_s),
    )
    if workday.on_blocks:
        tasks["change_time"] = workday.at_stops("from_stop_id", sites.change_s)
    else:
        tasks["layover"] = workday.at_stops("to_stop_id", sites.layover_s)
    for name, end in (("loss_before", "from_stop_id"), ("loss_after", "to_stop_id")):
        tasks[name] = np.where(table[end].isin(sites.break_stops), workday.at_stops(end, sites.break_loss_s), UNLIMITED)
    tasks["comfort_before"], tasks["comfort_after"] = workday.comforts
    ends = workday.signing.ends(table, base.stop_id)
    tasks["out"], tasks["sign_on"] = ends.out, tasks["start"] - tasks["handover"] - ends.out - ends.sign_on
    tasks["back"], tasks["sign_off"] = ends.back, tasks["release"] + ends.back + ends.sign_off
    tasks["allowed"] = [base.works(route) for route in table.route_id]
    tasks["allowed"] &= _has_a_bus(workday, base.vehicle_types)
    rates = np.where(table.kind == "trip", -workday.rules.cost.idle_weight, workday.rules.pay.empty_running_weight)
    tasks["cost"] = (table.end_s - table.start_s) * rates
    for resource in RESOURCES:
        tasks["cost"] += resource.task_costs(workday) if resource.task_costs else 0
        tasks["stay_cost"] += resource.stay_costs(workday) if resource.stay_costs else 0
    for name, find in _ADDED:
        tasks[name] = find(workday)
    return tasks


def _has_a_bus(workday: Workday, types: tuple[str, ...] | None) -> Array:
    """By task, and of one of those types."""
    blocks = [name for name, bus in workday.buses.items() if types is None or bus.vehicle_type in types]
    return workday.table.block_id.isin(blocks).to_numpy() | (not workday.on_blocks)


def of_kind(at_base: Array, workday: Workday, kind: Variant, limits: np.void) -> Array:
    tasks, (earliest, latest) = at_base.copy(), span_of(kind, "sign_off")
    tasks["can_end"] = tasks["can_leave"] & (tasks["sign_off"] >= earliest) & (tasks["sign_off"] <= latest)
    tasks["allowed"] &= (tasks["end"] <= latest) & _has_a_bus(workday, kind.terms.vehicle_types)
    staying = np.flatnonzero(tasks["stay"] >= 0)
    upcoming = tasks[tasks["stay"][staying]]
    standing, loss = upcoming["start"] - tasks["end"][staying], upcoming["loss_before"]
    is_gap = (standing >= limits["least_gap"]) & (standing <= limits["longest_gap"])
    sorts = np.select(
        [standing > limits["split_over"], standing - loss % UNLIMITED < limits["min_break"], loss < UNLIMITED],
        [SPLIT * is_gap, SHORT, BREAK],
        IDLE,
    )
    if limits["stopovers"]:
        sorts[Connections(workday).by_a_stopover(staying, tasks["stay"][staying])[0]] = 0
    tasks["stay_sort"][staying], tasks["stay_rest"][staying] = sorts, (standing - loss).clip(0)
    return tasks
