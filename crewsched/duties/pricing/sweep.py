"""Filling one vector of a table: for each layer, a pass back through the day."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.bands import Network
from crewsched.duties.model.hooks import wage
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.pricing.layers import FIRST, HINGE, Layers
from crewsched.duties.pricing.layout import aligned
from crewsched.duties.pricing.openings import entry_on_joining
from crewsched.duties.pricing.table import (
    Table,
    by_staying,
    can_hinge_on_bus,
    entry,
    link_cost,
    move_cost,
    rate_of,
    row_of,
    zero_time,
)
from crewsched.duties.pricing.vectors import LANES, filled, greater, lesser, load, plus, store, times, where_at_least


class _Scratch(NamedTuple):
    """For each way of the layer that is being filled: if it has no board, the values of its `nodes` and of the
    `entries` that they are made from, or else by place the best `onward` connection so far.

    `times` has two vectors of the lanes' times, for the near and the far end of a layer. No task from its `stops`
    on is in a layer that a way leads to.
    """

    nodes: Array
    entries: Array
    onward: Array
    times: Array
    stops: Array


class _Pass(NamedTuple):
    tasks: Any
    network: Network
    weights: Array
    table: Table
    vector: int
    scratch: _Scratch


class Sweeper:
    """For one thread."""

    def __init__(self, model: Model, kind: int, layers: Layers, network: Network, weights: Array) -> None:
        ways = int((layers.layers["last_way"] - layers.layers["first_way"]).max())
        nodes = int(network.reach["last_node"].max(initial=0))
        departures = model.size * any(band.most < UNLIMITED for band in layers.bands)
        rooms = (aligned(ways, rows, LANES) for rows in (nodes, departures, len(model.moves)))
        flat_nodes, entries, onward = (room.reshape(ways, room.shape[1] * LANES) for room in rooms)
        self._scratch = _Scratch(flat_nodes, entries, onward, aligned(2, LANES), np.zeros(ways, np.int64))
        self._given = model.limits[kind], model.tasks[kind], network, model.order.events_of, weights

    def sweep(self, table: Table, vector: int) -> None:
        _sweep(*self._given, table, vector, self._scratch)


@step
def _depart(this: _Pass, view: int, way: Any, slot: int, index: int, high: int) -> None:
    """Fill the nodes that begin with a departure."""
    table, member = this.table, this.network.next_here[index]
    if len(table.openings):
        best = entry_on_joining(table, this.vector, view, way, this.tasks, index, zero_time(table, this.vector * LANES))
    else:
        best = entry(table, this.vector, view, way, this.tasks, index, zero_time(table, this.vector * LANES))
    if way.boards[view] >= 0:
        best = greater(best, row_of(table, this.vector, way.boards[view], member))
        store(table.values, table.spans[this.vector, way.boards[view]].base + index * LANES, best)
        return
    reach, entries = this.network.reach[way.band, index], this.scratch.entries[slot]
    store(entries, index * LANES, best)
    for node in range(reach.first_node - reach.shared, reach.last_node):
        if node >= reach.first_node:
            store(this.scratch.nodes[slot], node * LANES, best)
        if 0 <= member < high and node + 1 < reach.last_node:
            best, member = greater(best, load(entries, member * LANES)), this.network.next_here[member]


@step
def _finish(limits: Any, task: Any, table: Table, layer: Any, vector: int, toll: float, row: Array) -> None:
    """The value of going back to the depot after a task."""
    sign_off, first = task.sign_off + 0, vector * LANES
    pull_in = np.float32(move_cost(limits, task.back, toll) + task.last_price)
    least, most = (limits.min_spread, layer.spell) if layer.part == FIRST else (0, 0)
    earliest, latest = table.earliest[first : first + LANES], table.latest[first : first + LANES]
    not_before, not_after = np.int32(sign_off - most), np.int32(sign_off - least)
    for lane in range(len(row)):
        row[lane] = -pull_in if (latest[lane] >= not_before) & (earliest[lane] <= not_after) else np.float32(ILLEGAL)
    if limits.price > 0 and layer.part == FIRST:
        for lane in range(len(row)):
            spread = sign_off - latest[lane]
            row[lane] -= limits.price * wage(limits, spread, spread * layer.is_pay_known)


@kernel
def _sweep(
    limits: Any,
    tasks: Any,
    network: Network,
    events_of: Array,
    weights: Array,
    table: Table,
    vector: int,
    scratch: _Scratch,
) -> None:
    """Go back through the events, so that all that can follow a task is known when its release is reached."""
    is_head, this = vector * LANES >= table.tail_lanes, _Pass(tasks, network, weights, table, vector, scratch)
    for lane in range(LANES):
        earliest, latest = table.earliest[vector * LANES + lane], table.latest[vector * LANES + lane]
        scratch.times[0, lane], scratch.times[1, lane] = (-earliest, latest) if is_head else (latest, -earliest)
    for layer in table.layers:
        for view in range(layer.views if is_head == (layer.part < HINGE) else 0):
            span = table.spans[vector, layer.sheets[view]]
            if layer.is_own[view] and span.low < span.high:
                ways = table.ways[layer.first_way : layer.last_way]
                high = span.high
                for slot in range(len(ways)):
                    scratch.stops[slot] = 0 if ways[slot].stays else _stop(table, vector, ways[slot])
                    high = max(high, scratch.stops[slot])
                    for place in range(scratch.onward.shape[1] // LANES * (ways[slot].boards[0] >= 0)):
                        store(scratch.onward[slot], place * LANES, ILLEGAL)
                for at in range(events_of[high - 1, 1], events_of[span.low, 0] - 1, -1):
                    index = network.events[at] >> 1
                    if network.events[at] & 1:
                        _release(limits, this, layer, view, index)
                    elif index < high and tasks[index].can_join:
                        for slot in range(len(ways)):
                            if index < scratch.stops[slot]:
                                _depart(this, view, ways[slot], slot, index, scratch.stops[slot])


@step
def _stop(table: Table, vector: int, way: Any) -> int:
    stop = 0
    for target in range(way.targets):
        stop = max(stop, table.spans[vector, table.layers[way.layers[target]].sheets[0]].high)
    return stop


@step
def _by_changing(limits: Any, this: _Pass, layer: Any, view: int, index: int, is_kept: bool) -> Any:
    """The values of going on to another bus. A task that is not kept in the layer still passes its arcs on."""
    table, scratch, task, best = this.table, this.scratch, this.tasks[index], filled(ILLEGAL)
    toll = table.views[view].toll
    fixed = link_cost(limits, 0, toll, True)
    for slot in range(layer.last_way - layer.first_way):
        way, stop = table.ways[layer.first_way + slot], scratch.stops[slot]
        has_board = way.boards[view] >= 0
        if stop > index and (is_kept or has_board):
            reach, onward = this.network.reach[way.band, index], scratch.onward[slot]
            rows, base = (
                (table.values, table.spans[this.vector, way.boards[view]].base)
                if has_board
                else (scratch.nodes[slot], 0)
            )
            a_second = np.float32(-move_cost(limits, 1, toll) - rate_of(table, way, view))
            reached = load(onward, task.destination * LANES) if has_board else filled(ILLEGAL)
            for arc in this.network.arcs[reach.first : reach.fresh]:
                if arc.target < stop:
                    reached = greater(
                        reached, plus(load(rows, base + arc.node * LANES), a_second * np.float32(arc.move))
                    )
            if has_board:
                store(onward, task.destination * LANES, reached)
            for arc in this.network.arcs[reach.last : reach.end]:
                back = entry(
                    table, this.vector, view, way, this.tasks, arc.target, zero_time(table, this.vector * LANES)
                )
                reached = greater(reached, plus(back, a_second * np.float32(arc.move) + fixed))
            best = greater(
                best,
                plus(
                    reached, rate_of(table, way, view) * (zero_time(table, this.vector * LANES) - task.release) - fixed
                ),
            )
    return best


@step
def _within(this: _Pass, layer: Any, start: int, end: int, values: Any) -> Any:
    """The values in the lanes for which work from the start to the end lies within the layer."""
    near, far = (-start, end) if layer.part < HINGE else (end, -start)
    values = where_at_least(load(this.scratch.times, 0), near + layer.opens, values, ILLEGAL)
    return where_at_least(load(this.scratch.times, LANES), far - layer.spell, values, ILLEGAL)


@step
def _clipped(this: _Pass, layer: Any, view: int, index: int, values: Any) -> Any:
    """No more of the breaks goes unpaid than the time from a task's end until all are paid."""
    own = this.table.views[view]
    if own.without_breaks < 0:
        return values
    left = greater(plus(load(this.scratch.times, 0), -own.last - this.tasks[index].end), 0)
    without = row_of(this.table, this.vector, layer.sheets[own.without_breaks], index)
    return lesser(values, plus(without, times(left, own.of_breaks)))


@step
def _release(limits: Any, this: _Pass, layer: Any, view: int, index: int) -> None:
    table, vector, task, best = this.table, this.vector, this.tasks[index], filled(ILLEGAL)
    span, toll = table.spans[vector, layer.sheets[view]], table.views[view].toll
    is_kept, row = span.low <= index < span.high, span.base + index * LANES
    if task.can_leave:
        best = _by_changing(limits, this, layer, view, index, is_kept)
    if not is_kept:
        return
    if layer.part == HINGE or not task.allowed:
        store(table.values, row, _clipped(this, layer, view, index, best) if task.allowed else filled(ILLEGAL))
        return
    if layer.hinge >= 0:
        best = greater(best, row_of(table, vector, table.layers[layer.hinge].joined[0], index))
    if task.release > task.end:
        best = _within(this, layer, task.start, task.release, best)
    if layer.hinge >= 0 and can_hinge_on_bus(table.layers[layer.hinge], this.tasks, index):
        best = greater(best, row_of(table, vector, table.layers[layer.hinge].joined[1], index))
    best = greater(best, by_staying(table, vector, view, layer, this.tasks, index))
    if layer.may_end and task.can_end:
        _finish(limits, task, table, layer, vector, toll, table.values[row : row + LANES])
        best = greater(best, load(table.values, row))
    gain = this.weights[index] - limits.price * task.cost - toll * (task.end - task.start)
    best = _within(this, layer, task.start, task.end, plus(best, gain))
    store(table.values, row, _clipped(this, layer, view, index, best))
