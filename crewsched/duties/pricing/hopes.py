"""What a table tells a label: which ways are worth a look, and the most that it can still gain."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.hooks import capped_unpaid, wage
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.waits import AWAY
from crewsched.duties.pricing.layers import EARLY, HINGE
from crewsched.duties.pricing.openings import read_on_joining
from crewsched.duties.pricing.table import (
    WAGE_STEP_S,
    Table,
    by_staying,
    can_hinge_on_bus,
    rate_of,
    read,
    refund,
    row_of,
    worth_of,
    zero_time,
)
from crewsched.duties.pricing.vectors import LANES, greater, plus, store


@step
def is_its_way(way: Any, task: Any, target: int) -> bool:
    """A band also holds the next task on the bus, which a driver reaches by staying unless that is not possible."""
    return way.stays or target != task.stay or (way.sorts & AWAY > 0 and not task.stay_sort)


@step
def is_grade_of(layer: Any, way: Any, label: Any, task: Any) -> bool:
    """In the head, a spell's grade is known as it begins."""
    return layer.part != EARLY or not way.restarts or layer.opens <= task.start - label.sign_on < layer.closes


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
def gain_in(label: Any, limits: Any, tasks: Any, table: Table, way: Any, number: int, lane: int, index: int) -> float:
    """The most that a label can still gain in a layer, from the start of a task that it has reached by a way."""
    layer, gain, now = table.layers[number], -ILLEGAL, tasks[index].start + 0
    capped = capped_unpaid(label, limits, now, table.latest[lane] + 0) if layer.part >= HINGE else 0
    for view in range(layer.views):
        if layer.is_own[view]:
            value = read(table, layer.sheets[view], lane, index)
            if len(table.openings) and not way.stays:
                value = read_on_joining(table, tasks, layer, view, lane, index)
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
                read(table, table.layers[way.layers[target]].sheets[view], lane, index)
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
