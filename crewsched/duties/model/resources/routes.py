"""The cost of each change of route. A label's `route` is that of its last trip, from 1, or 0 before the first.

The table holds only the changes from one trip to the next on a bus.
"""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.resource import Resource, charge
from crewsched.network.workday import Workday
from crewsched.rules.variants import Variant


def _cost_s(workday: Workday) -> float:
    return workday.rules.fixed_cost_s(workday.rules.cost.route_change)


def _read(limits: np.void, workday: Workday, _: Variant) -> None:
    limits["route_cost"] = _cost_s(workday)


def _routes(workday: Workday) -> Array:
    """An empty run has 0."""
    return (workday.table.route_id.factorize()[0] + 1) * (workday.table.kind == "trip").to_numpy()


def _stay_costs(workday: Workday) -> Array:
    route, stay = _routes(workday), workday.table.stay.to_numpy(np.int64)
    return _cost_s(workday) * ((stay >= 0) & (route > 0) & (route[stay] > 0) & (route != route[stay]))


@step
def _perform(label: Any, limits: Any, task: Any, joins: bool) -> bool:
    if limits.route_cost and task.route_number:
        charge(label, limits, limits.route_cost * (0 < label.route != task.route_number))
        label.route = task.route_number
    return True


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    return one.route == other.route or one.value - limits.price * limits.route_cost >= other.value


RESOURCE = Resource(
    settings={"route_cost": 0.0},
    state={"route": 1},
    of_tasks={"route_number": _routes},
    read=_read,
    perform=_perform,
    dominates=_dominates,
    binds=lambda limits: limits["price"] and limits["route_cost"],
    stay_costs=_stay_costs,
    is_tabulated=lambda _: True,
)
