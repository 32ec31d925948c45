"""How far a driver who joins a bus must stay on it, and what that gains.

A table has the value from a task on, whenever the piece began. The value of joining there is no more than that of its
*opening*, the tasks up to the first at which the piece may end, and the table's value at that one.
"""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, rare_step, step
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.limits import stays_until
from crewsched.duties.model.waits import SHORT
from crewsched.duties.pricing.table import Table, by_staying, can_hinge_on_bus, read, row_of, stays_by, worth_of
from crewsched.duties.pricing.vectors import filled, greater, lesser, plus

OPENING = np.dtype([("last", np.int32), ("stays_on", np.int32), ("driven", np.int64), ("gain", np.float64)])
"""The tasks before the `last` give that `gain`, and have so many seconds `driven`. An opening ends early at a wait that
may lead to another layer, or at the end of the block. Then the driver `stays_on`, and its last task counts too."""


def openings_of(limits: np.void, tasks: Array, weights: Array) -> Array:
    """None at all, where a piece may have any length."""
    until = stays_until(limits, tasks)
    openings = np.zeros(0 if until is None else len(tasks), OPENING)
    if until is not None:
        _open(limits, tasks, weights, until, openings)
    return openings


@kernel
def _open(limits: Any, tasks: Any, weights: Array, until: Array, openings: Any) -> None:
    for first in range(len(tasks)):
        opening, at = openings[first], first
        while tasks[at].end < until[first] and tasks[at].stay >= 0 and tasks[at].stay_sort == SHORT:
            task = tasks[at]
            opening.gain += weights[at] - limits.price * (task.cost + task.stay_cost)
            opening.driven += (tasks[task.stay].start if limits.layover_drives else task.end) - task.start
            at = task.stay
        opening.last, opening.stays_on = at, tasks[at].end < until[first]
        if opening.stays_on:
            opening.gain += weights[at] - limits.price * tasks[at].cost
            opening.driven += tasks[at].end - tasks[at].start


@step
def entry_on_joining(table: Table, vector: int, view: int, way: Any, tasks: Any, index: int, since: int) -> Any:
    """As `entry` has it, but within the task's opening."""
    best, opening = filled(ILLEGAL), table.openings[index]
    for target in range(way.targets):
        layer, last = table.layers[way.layers[target]], opening.last
        if opening.stays_on:
            onward = by_staying(table, vector, view, layer, tasks, last)
            if layer.hinge >= 0 and can_hinge_on_bus(table.layers[layer.hinge], tasks, last):
                onward = greater(onward, row_of(table, vector, table.layers[layer.hinge].joined[1], last))
        else:
            onward = row_of(table, vector, layer.sheets[view], last)
        onward = plus(onward, opening.gain - table.views[view].toll * opening.driven)
        best = greater(best, lesser(onward, row_of(table, vector, layer.sheets[view], index)))
    return plus(best, worth_of(table, way, view, tasks[index].start - since))


@rare_step
def read_on_joining(table: Table, tasks: Any, layer: Any, view: int, lane: int, index: int) -> float:
    """The same for one layer and lane, with no wait."""
    opening = table.openings[index]
    onward, task = read(table, layer.sheets[view], lane, opening.last), tasks[opening.last]
    if opening.stays_on:
        onward = ILLEGAL
        for way in table.ways[layer.first_way : layer.last_way if task.stay >= 0 else 0]:
            for target in range(way.targets if way.stays and stays_by(way, task) else 0):
                value = read(table, table.layers[way.layers[target]].sheets[view], lane, task.stay)
                onward = max(onward, value + worth_of(table, way, view, tasks[task.stay].start - task.end))
        if layer.hinge >= 0 and can_hinge_on_bus(table.layers[layer.hinge], tasks, opening.last):
            onward = max(onward, read(table, table.layers[layer.hinge].joined[1], lane, opening.last))
    onward += opening.gain - table.views[view].toll * opening.driven
    return min(onward, read(table, layer.sheets[view], lane, index))


@kernel
def read_on_starting(table: Table, tasks: Any, firsts: Array, lanes: Array, values: Array) -> None:
    for at in range(len(firsts)):
        values[at] = read_on_joining(table, tasks, table.layers[len(table.layers) - 1], 0, lanes[at], firsts[at])
