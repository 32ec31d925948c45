"""Where a pricing table keeps its values, and how they are read.

A table has the most value that is still to gain from the start of each task, in each layer and *lane*. A lane of the
head is a sign-on time, and one of the tail a sign-off time. `LANES` of them make a vector, so that an arc is one
vector maximum. Each vector has a sheet for each layer and view, with a row for each task that it can reach.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.waits import BREAK, BREAK_AWAY
from crewsched.duties.pricing.vectors import LANES, filled, greater, load, plus

# Values that differ by less are taken as equal, as the tables add in float32.
NOISE = 1e-5
WAGE_STEP_S = 60
SPAN = np.dtype([("low", np.int32), ("high", np.int32), ("base", np.int64)])
"""A sheet has the tasks `low:high`, and task i's row begins at `base + i * LANES`."""
VIEW = np.dtype(
    [(name, np.float64) for name in ("of_splits", "of_breaks", "toll", "price")]
    + [(name, np.int64) for name in ("without_breaks", "last", "most_clocked")]
)
"""It gives an unpaid second a worth, and one that is driven a toll (a Lagrangian), and has the price of cost. Where the
`last` seconds of a duty are all paid, an earlier view is the same `without_breaks`."""


class Table(NamedTuple):
    """Lane k stands for the times from `earliest[k]` to `latest[k]`, and allows what any of them would. The first
    `tail_lanes` are the tail's. `spans` is by vector and sheet.

    Each of the `views` is an upper bound, and the least counts. The head has only the first. `wages` has, by view
    and `WAGE_STEP_S` of spread, the least that a duty's pay takes off its value if unpaid time is charged at its worth.
    """

    layers: Any
    ways: Any
    views: Any
    wages: Array
    earliest: Array
    latest: Array
    tail_lanes: int
    spans: Any
    values: Array
    openings: Any


@step
def move_cost(limits: Any, move: int, toll: float) -> float:
    """What a move takes off a duty's value."""
    return (limits.price * limits.move_weight + toll * (1 - limits.on_blocks)) * move


@step
def link_cost(limits: Any, move: int, toll: float, is_a_change: bool) -> float:
    """The same for one between two tasks."""
    return move_cost(limits, move, toll) + limits.price * limits.change_cost * is_a_change


@step
def refund(label: Any, limits: Any, toll: float) -> float:
    """What a label adds to a tolled table's gain: the toll on the driving that it may still do."""
    return toll * (limits.tolled_limit - label.driving)


@step
def rate_of(table: Table, way: Any, view: int) -> float:
    """What a second of standing is worth."""
    own = table.views[view]
    return (own.of_breaks if way.sorts & (BREAK | BREAK_AWAY) else own.of_splits) * way.unpaid - own.toll * way.driven


@step
def worth_of(table: Table, way: Any, view: int, standing: int) -> float:
    own = table.views[view]
    return rate_of(table, way, view) * standing - own.of_splits * way.spared - own.price * way.cost


@step
def stays_by(way: Any, task: Any) -> bool:
    return way.sorts & task.stay_sort > 0 and way.least <= task.stay_rest <= way.most


@step
def zero_time(table: Table, lane: int) -> int:
    """A board counts standing from this moment, which is near enough for float32."""
    return table.earliest[lane & -LANES]


@step
def read(table: Table, sheet: int, lane: int, index: int) -> float:
    span = table.spans[np.uint64(lane) // np.uint64(LANES), np.uint64(sheet)]
    if not span.low <= index < span.high:
        return ILLEGAL
    return table.values[np.uint64(span.base + index * LANES + (lane & LANES - 1))]


@step
def row_of(table: Table, vector: int, sheet: int, index: int) -> Any:
    span = table.spans[vector, sheet]
    return load(table.values, span.base + index * LANES) if span.low <= index < span.high else filled(ILLEGAL)


@step
def entry(table: Table, vector: int, view: int, way: Any, tasks: Any, index: int, since: int) -> Any:
    """The values of going on with a task by a way, after standing since that time."""
    best = filled(ILLEGAL)
    for target in range(way.targets):
        best = greater(best, row_of(table, vector, table.layers[way.layers[target]].sheets[view], index))
    return plus(best, worth_of(table, way, view, tasks[index].start - since))


@step
def by_staying(table: Table, vector: int, view: int, layer: Any, tasks: Any, index: int) -> Any:
    """The values of staying on a task's bus. A layer's ways to do so come first, and at most one fits the wait."""
    task = tasks[index]
    for number in range(layer.first_way, layer.last_way if task.stay >= 0 else 0):
        way = table.ways[number]
        if not way.stays:
            break
        if stays_by(way, task):
            staying = entry(table, vector, view, way, tasks, task.stay, task.end)
            return plus(staying, -table.views[view].price * task.stay_cost)
    return filled(ILLEGAL)


@step
def can_hinge_on_bus(hinge: Any, tasks: Any, index: int) -> bool:
    return tasks[index].stay >= 0 and tasks[index].stay_sort & hinge.stay_sorts > 0
