"""Where a pricing table keeps its values, and how a label reads them.

A table has the most value that is still to gain from the start of each task, in each layer and *lane*. A lane of the
head is a sign-on time, and one of the tail a sign-off time. `LANES` of them make a vector, so that an arc is one
vector maximum. Each vector has a sheet for each layer and view, with a row for each task that it can reach.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.hooks import capped_unpaid, wage
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.waits import AWAY, BREAK, BREAK_AWAY
from crewsched.duties.pricing.layers import EARLY, HINGE
from crewsched.duties.pricing.vectors import LANES, filled, greater, lesser, load, plus, store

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
def is_its_way(way: Any, task: Any, target: int) -> bool:
    """A band also holds the next task on the bus, which a driver reaches by staying unless that is not possible."""
    return way.stays or target != task.stay or (way.sorts & AWAY > 0 and not task.stay_sort)


@step
def is_grade_of(layer: Any, way: Any, label: Any, task: Any) -> bool:
    """In the head, a spell's grade is known as it begins."""
    return layer.part != EARLY or not way.restarts or layer.opens <= task.start - label.sign_on < layer.closes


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
def beyond_table(label: Any, limits: Any, table: Table, layer: Any, lane: int, view: int, capped: int) -> float:
    """What a label adds to the values of one view: its refund and, past the head, the least pay that it can have."""
    own, spread = table.views[view], max(0, table.earliest[lane] - label.sign_on)
    added, clocked = refund(label, limits, own.toll), spread - label.unpaid - capped
    if layer.part < HINGE:
        return added
    if spread > limits.max_spread or (layer.is_pay_known and clocked > own.most_clocked):
        return ILLEGAL
    if layer.is_pay_known:
        return added - limits.price * wage(limits, spread, clocked)
    return added + own.of_splits * label.unpaid + own.of_breaks * capped - table.wages[view, spread // WAGE_STEP_S]


@step
def read_by(table: Table, way: Any, layer: Any, view: int, lane: int, index: int) -> float:
    """The value of a task that is reached by a way."""
    value = read(table, layer.sheets[view], lane, index)
    if way.stays or not len(table.openings):
        return value
    opening = table.openings[index]
    return min(value, read(table, layer.sheets[view], lane, opening.last) + _gain_of(opening, table, view))


@step
def _gain_of(opening: Any, table: Table, view: int) -> float:
    return opening.gain - table.views[view].toll * opening.driven


@step
def gain_in(label: Any, limits: Any, table: Table, way: Any, number: int, lane: int, index: int, now: int) -> float:
    """The most that a label can still gain in a layer, from the start of a task that it has reached by a way."""
    layer, gain = table.layers[number], -ILLEGAL
    capped = capped_unpaid(label, limits, now, table.latest[lane] + 0) if layer.part >= HINGE else 0
    for view in range(layer.views):
        if layer.is_own[view]:
            value = read_by(table, way, layer, view, lane, index)
            gain = min(gain, value + beyond_table(label, limits, table, layer, lane, view, capped))
    return gain


@step
def is_worth_a_look(
    table: Table, layer: Any, way: Any, lane: int, index: int, standing: int, needs: Array, wanted: float
) -> bool:
    """Whether a task, after standing so long, passes in some layer of a way what each view `needs`."""
    for target in range(way.targets):
        passes = True
        for view in range(layer.views):
            if (
                read_by(table, way, table.layers[way.layers[target]], view, lane, index)
                + worth_of(table, way, view, standing)
                <= needs[view] + wanted
            ):
                passes = False
                break
        if passes:
            return True
    return False


@step
def is_worth_waiting(
    table: Table, layer: Any, way: Any, lane: int, index: int, ready: int, needs: Array, wanted: float
) -> bool:
    """The same for that task or any later departure at its place, if the way has boards to tell."""
    for view in range(layer.views if way.boards[0] >= 0 else 0):
        if (
            read(table, way.boards[view], lane, index) + rate_of(table, way, view) * (zero_time(table, lane) - ready)
            <= needs[view] + wanted
        ):
            return False
    return True


@step
def set_needs(needs: Array, label: Any, limits: Any, table: Table, layer: Any, lane: int, now: int) -> None:
    """By view, what the table must offer after a label's task, for the duty to be worth 0."""
    capped = capped_unpaid(label, limits, now, table.latest[lane] + 0) if layer.part >= HINGE else 0
    for view in range(layer.views):
        needs[view] = -label.value - beyond_table(label, limits, table, layer, lane, view, capped)


@step
def row_of(table: Table, vector: int, sheet: int, index: int) -> Any:
    span = table.spans[vector, sheet]
    return load(table.values, span.base + index * LANES) if span.low <= index < span.high else filled(ILLEGAL)


@step
def entry(table: Table, vector: int, view: int, way: Any, tasks: Any, index: int, since: int) -> Any:
    """The values of going on with a task by a way, after standing since that time."""
    best = filled(ILLEGAL)
    for target in range(way.targets):
        sheet = table.layers[way.layers[target]].sheets[view]
        span = table.spans[vector, sheet]
        if span.low <= index < span.high:
            row = load(table.values, span.base + index * LANES)
            if len(table.openings) and not way.stays:
                opening = table.openings[index]
                row = lesser(row, plus(row_of(table, vector, sheet, opening.last), _gain_of(opening, table, view)))
            best = greater(best, row)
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


@step
def gain_by_hinge(label: Any, limits: Any, tasks: Any, table: Table) -> float:
    """The most that a label can gain by a hinge after its task."""
    number, gain = table.layers[label.layer].hinge, ILLEGAL
    for stays in range(1 + can_hinge_on_bus(table.layers[number], tasks, label.task) if number >= 0 else 0):
        gain = max(gain, read(table, table.layers[number].joined[stays], label.lane, label.task))
    return gain + refund(label, limits, table.views[0].toll)


@step
def weigh_tails(label: Any, limits: Any, tasks: Any, table: Table, gains: Array) -> tuple[int, int]:
    """The same for each lane of the tail, in the range that it gives. The array has room for one more vector."""
    hinge, width = table.layers[table.layers[label.layer].hinge], table.earliest[1] - table.earliest[0]
    low = max(0, (max(tasks[label.task].end, label.sign_on + limits.min_spread) - table.earliest[0]) // width)
    high = min(table.tail_lanes, (label.sign_on + limits.max_spread - table.earliest[0]) // width + 1)
    for vector in range(low // LANES, (high + LANES - 1) // LANES):
        for view in range(hinge.views):
            row = row_of(table, vector, hinge.sheets[view], label.task)
            row = greater(row, by_staying(table, vector, view, hinge, tasks, label.task))
            store(gains, table.tail_lanes, plus(row, refund(label, limits, table.views[view].toll)))
            for lane in range(max(low, vector * LANES), min(high, (vector + 1) * LANES)):
                spread = np.uint64(max(0, table.earliest[lane] - label.sign_on))
                gain = (
                    gains[table.tail_lanes + (lane & LANES - 1)] - table.wages[view, spread // np.uint64(WAGE_STEP_S)]
                )
                gains[lane] = min(gain, gains[lane]) if view else gain
    return low, high
