"""The connections, in bands by their standing time.

A task has one arc to each place, for all the departures there that it reaches within the band. Those are a *node*,
which many arcs share. So a few arcs do where the graph needs thousands.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.resource import UNLIMITED

ARC = np.dtype([(name, np.int32) for name in ("target", "node", "move")])
"""After a `move` of some seconds, to the departures of one place from `target` on."""
REACH = np.dtype([(name, np.int32) for name in ("first", "fresh", "last", "first_node", "last_node", "shared")])
"""A task in a band. Its arcs are `first:last`, nearest place first. If the band has no end, those from `fresh` on are
also arcs of the next arrival at its place, and a node is a departure with all the later ones.

Otherwise the nodes `first_node:last_node` begin with this task. They all hold `shared` departures, and then the first
of them holds one more, the second two, and so on."""


class Band(NamedTuple):
    """Seconds of standing."""

    least: int
    most: int = UNLIMITED


class Order(NamedTuple):
    """Place p's departures are `departures[bounds[p]:bounds[p + 1]]`, and `next_here` is the one after each, or -1.

    `moves` and `nearest` are by destination and such a place. `arrivals` are by place and release. `events` has every
    departure (2 i) and release (2 i + 1) in order. `events_of` has, for each task, the place of its departure
    among them, and of the last release of any task up to it.
    """

    departures: Array
    bounds: Array
    next_here: Array
    moves: Array
    nearest: Array
    arrivals: Array
    events: Array
    events_of: Array


class Network(NamedTuple):
    """Some bands together: `reach` is by band and task."""

    reach: Array
    arcs: Array
    next_here: Array
    events: Array


def order_of(tasks: Array, seconds: Array) -> Order:
    departures, arrivals = np.flatnonzero(tasks["can_join"]), np.flatnonzero(tasks["can_leave"])
    departures = departures[np.argsort(tasks["origin"][departures], kind="stable")]
    arrivals = arrivals[np.lexsort((tasks["release"][arrivals], tasks["destination"][arrivals]))]
    places, counts = np.unique(tasks["origin"][departures], return_counts=True)
    moves = seconds if len(places) == seconds.shape[1] else seconds.take(places, axis=1)
    next_here = np.full(len(tasks), -1, dtype=np.int32)
    next_here[departures[:-1]] = departures[1:]
    next_here[departures[np.cumsum(counts) - 1]] = -1
    events = np.argsort(np.column_stack([tasks["start"], tasks["release"]]).ravel(), kind="stable")
    events_of = np.argsort(events).reshape(-1, 2)
    events_of[:, 1] = np.maximum.accumulate(events_of[:, 1])
    return Order(departures, offsets(counts), next_here, moves, _nearest_first(moves), arrivals, events, events_of)


def _nearest_first(moves: Array) -> Array:
    order, rows = np.empty(moves.shape, np.int32), 1 + 2**20 // max(1, moves.shape[1])
    for at in range(0, len(moves), rows):  # Sorting all rows at once would take twice the memory.
        order[at : at + rows] = np.argsort(moves[at : at + rows], kind="stable")
    return order


def network_of(tasks: Array, order: Order, bands: tuple[Band, ...], longest_move_s: int) -> Network:
    room = int((order.moves <= longest_move_s).sum(axis=1)[tasks["destination"]].sum())
    reach, arcs = np.zeros((len(bands), len(tasks)), REACH), np.empty(room * len(bands), ARC)
    starts, written = tasks["start"][order.departures], 0
    for band, own in zip(bands, reach, strict=True):
        first_end = np.zeros(len(starts), np.int64)
        if band.most < UNLIMITED:
            first_end = _number_nodes(tasks, order, band.most - band.least, own)
        cursors = np.zeros((3, order.moves.shape[1]), np.int64)
        written = _link(tasks, order, starts, *band, longest_move_s, first_end, cursors, own, arcs, written)
    return Network(reach, arcs[:written], order.next_here, order.events)


def _number_nodes(tasks: Array, order: Order, width_s: int, reach: Array) -> Array:
    """Gives, for each position among the departures, that of the last in the first node that begins there."""
    departures = order.departures
    keys = tasks["origin"][departures] * np.int64(4 * UNLIMITED) + tasks["start"][departures]
    positions, last_end = np.arange(len(keys)), np.searchsorted(keys, keys + width_s, side="right") - 1
    first_end = np.maximum(positions, np.append(0, last_end[:-1])[: len(keys)])
    counts = np.zeros(len(tasks), np.int64)
    counts[departures], reach["shared"][departures] = last_end - first_end + 1, first_end - positions
    reach["last_node"] = np.cumsum(counts)
    reach["first_node"] = reach["last_node"] - counts
    return first_end


@step
def _first_from(starts: Array, low: int, at: int, time: int) -> int:
    while at > low and starts[at - 1] >= time:
        at -= 1
    return at


@kernel
def _link(
    tasks: Any,
    order: Order,
    starts: Array,
    least: int,
    most: int,
    longest_move: int,
    first_end: Array,
    cursors: Array,
    reach: Any,
    arcs: Any,
    written: int,
) -> int:
    """A place's arrivals are taken latest first. So the first departure within reach at each other place, and the
    first beyond it, only move back."""
    within, beyond, moved, here = cursors[0], cursors[1], cursors[2], -1
    for position in range(len(order.arrivals) - 1, -1, -1):
        index = order.arrivals[position]
        task, own = tasks[index], reach[index]
        for place in range(len(within)):
            if task.destination != here:
                within[place] = beyond[place] = order.bounds[place + 1]
            ready, low, at = task.release + order.moves[task.destination, place], order.bounds[place], within[place]
            while at > low and starts[at - 1] >= ready + least and order.departures[at - 1] > index:
                at -= 1
            moved[place], within[place] = at != within[place] or most < UNLIMITED, at
            beyond[place] = _first_from(starts, low, beyond[place], ready + most + 1)
        here, own.first = task.destination, written
        for is_fresh in range(1, -1 + (most < UNLIMITED), -1):
            for place in order.nearest[here]:
                at, move = within[place], order.moves[here, place]
                if move > longest_move:
                    break
                if moved[place] == is_fresh and at < beyond[place]:
                    arc, target = arcs[written], order.departures[at]
                    arc.target, arc.move = target, move
                    ends_after = beyond[place] - 1 - first_end[at]
                    arc.node = reach[target].first_node + ends_after if most < UNLIMITED else target
                    written += 1
            if is_fresh:
                own.fresh = written
        own.last = written
    return written
