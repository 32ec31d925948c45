"""The connections, in bands by their standing time.

A task has one arc to each place, for all the departures there that it reaches within the band. Those are a *node*,
which many arcs share. So a few arcs do where the graph needs thousands.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.resource import UNLIMITED
from crewsched.duties.model.waits import (
    AWAY,
    BREAK,
    DIRECT,
    IDLE,
    SPLIT,
    by_a_stopover,
    least_away,
    least_standing,
    standing_of,
)

ARC = np.dtype([(name, np.int32) for name in ("target", "last", "node", "move")])
"""After a `move` of some seconds, to the departures of one place from the task `target` to the task `last`."""
REACH = np.dtype([(name, np.int32) for name in ("first", "fresh", "last", "end", "first_node", "last_node", "shared")])
"""A task in a band. Its arcs are `first:last`, nearest place first. If the band has no end, those from `fresh` on are
also arcs of the next arrival at its place, and a node is a departure with all the later ones.

Otherwise the nodes `first_node:last_node` begin with this task. They all hold `shared` departures, and then the first
of them holds one more, the second two, and so on.

Where a return to the same bus costs no change, each such connection has one more arc, in `last:end`, with no node."""


class Band(NamedTuple):
    """The waits of some sorts whose standing lies between two numbers of seconds. It has no end if the most is
    UNLIMITED. In one of BREAK waits, with or without IDLE ones, they are of the standing that is not lost.
    One of both DIRECT and AWAY waits holds every departure from the first that either reaches. One that `is_cut`
    ends where a driver would go away instead."""

    sorts: int
    least: int = 0
    most: int = UNLIMITED
    is_cut: bool = False


def band_of(limits: np.void, sorts: int, least_s: int = 0, most_s: int = UNLIMITED) -> Band:
    """An end that no duty can reach is left out."""
    most_s = min(most_s, limits["longest_gap" if sorts & AWAY and limits["signs_off"] else "max_wait"])
    ends_by = UNLIMITED if sorts & (SPLIT | AWAY) else limits["split_over"]
    ends_from = ends_by if sorts & (IDLE | BREAK | SPLIT | AWAY) else min(ends_by, limits["min_break"] - 1)
    is_cut = bool(limits["stopovers"]) and not sorts & AWAY
    has_end = is_cut or min(most_s, ends_from) < limits["max_spread"]
    return Band(sorts, least_s, int(min(most_s, ends_by, UNLIMITED - 1)) if has_end else UNLIMITED, is_cut)


class Order(NamedTuple):
    """Place p's departures are `departures[bounds[p]:bounds[p + 1]]`, and `next_here` is the one after each, or -1.
    `next_on_bus` is the same for a block, whose tasks need not all be left.

    `moves` and `nearest` are by destination and such a place. `arrivals` are by place and release. `events` has every
    departure (2 i) and release (2 i + 1) in order. `events_of` has, for each task, the place of its departure
    among them, and of the last release of any task up to it.
    """

    departures: Array
    bounds: Array
    next_here: Array
    next_on_bus: Array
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
    next_here = _next_alike(departures, tasks["origin"])
    next_on_bus = _next_alike(np.argsort(tasks["bus"], kind="stable"), tasks["bus"])
    events = np.argsort(np.column_stack([tasks["start"], tasks["release"]]).ravel(), kind="stable")
    events_of = np.argsort(events).reshape(-1, 2)
    events_of[:, 1] = np.maximum.accumulate(events_of[:, 1])
    nearest = _nearest_first(moves)
    return Order(departures, offsets(counts), next_here, next_on_bus, moves, nearest, arrivals, events, events_of)


def _next_alike(in_order: Array, keys: Array) -> Array:
    following, is_alike = np.full(len(keys), -1, dtype=np.int32), np.diff(keys[in_order]) == 0
    following[in_order[:-1][is_alike]] = in_order[1:][is_alike]
    return following


def _nearest_first(moves: Array) -> Array:
    order, rows = np.empty(moves.shape, np.int32), 1 + 2**20 // max(1, moves.shape[1])
    for at in range(0, len(moves), rows):  # Sorting all rows at once would take twice the memory.
        order[at : at + rows] = np.argsort(moves[at : at + rows], kind="stable")
    return order


class _Cursors(NamedTuple):
    """By place, the first departure `within` the band and the first `beyond` it, whether the first has `moved`, and
    the `window` of the band from the present place. By departure, the `ends` of the shortest and the longest node that
    begin with it."""

    within: Array
    beyond: Array
    moved: Array
    window: Array
    ends: Array


def network_of(
    limits: np.void, tasks: Array, moves: Array, order: Order, bands: tuple[Band, ...], longest_move_s: int
) -> Network:
    direct = int((order.moves <= longest_move_s).sum(axis=1)[tasks["destination"]].sum())
    returns = int((np.bincount(tasks["bus"]) ** 2).sum()) // 2 * int(limits["returns_free"])
    room = sum(returns + (len(tasks) * order.moves.shape[1] if band.sorts & AWAY else direct) for band in bands)
    reach, arcs = np.zeros((len(bands), len(tasks)), REACH), np.empty(room, ARC)
    starts, written = tasks["start"][order.departures], 0
    for band, own in zip(bands, reach, strict=True):
        ends = np.tile([len(tasks), -1], (len(starts), 1))
        within, beyond, moved = np.zeros((3, order.moves.shape[1]), np.int64)
        cursors = _Cursors(within, beyond, moved, np.zeros((len(within), 3), np.int64), ends)
        written = _link(limits, tasks, moves, order, starts, band, longest_move_s, cursors, own, arcs, written)
    return Network(reach, arcs[:written], order.next_here, order.events)


@step
def _window(limits: Any, moves: Array, band: Band, longest_move: int, before: Any, after: Any) -> tuple[int, int, int]:
    """The move to another task's place, and the least and the most time from release to a departure there."""
    move, first, last = moves[before.destination, after.origin] + 0, 4 * UNLIMITED, -UNLIMITED
    if band.sorts & DIRECT and move <= longest_move:
        loss = before.loss_after if before.comfort_after > after.comfort_before else after.loss_before
        least, most = standing_of(limits, band.sorts, loss)
        is_net = band.sorts & ~IDLE == BREAK and loss < UNLIMITED
        ready, lost = move + after.handover, loss * is_net
        if most >= 0:
            first = ready + max(least, band.least + lost, least_standing(limits, before, after, move))
            last = ready + (min(most, band.most + lost) if band.most < UNLIMITED else UNLIMITED)
    if band.sorts & AWAY or band.is_cut:
        way = by_a_stopover(limits, moves, before, after)
        ready, least = after.start - way.standing - before.release, least_away(limits, way)
        if band.is_cut:
            return move, first, min(last, ready + least - 1)
        move = way.first_move + way.last_move
        first, last = min(first, ready + max(least, band.least)), ready + band.most
    return move, first, last


@step
def _first_from(starts: Array, low: int, at: int, time: int) -> int:
    while at > low and starts[at - 1] >= time:
        at -= 1
    return at


@kernel
def _link(
    limits: Any,
    tasks: Any,
    moves: Array,
    order: Order,
    starts: Array,
    band: Band,
    longest_move: int,
    cursors: _Cursors,
    reach: Any,
    arcs: Any,
    written: int,
) -> int:
    """A place's arrivals are taken latest first. So the first departure within reach at each other place, and the
    first beyond it, only move back."""
    within, beyond, here, has_end, begun = cursors.within, cursors.beyond, -1, band.most < UNLIMITED, written
    for position in range(len(order.arrivals) - 1, -1, -1):
        index = order.arrivals[position]
        task, own = tasks[index], reach[index]
        for place in range(len(within)):
            low, window = order.bounds[place], cursors.window[place]
            if task.destination != here:
                within[place] = beyond[place] = order.bounds[place + 1]
                there = tasks[order.departures[low]]
                window[0], window[1], window[2] = _window(limits, moves, band, longest_move, task, there)
            at, first, last = within[place], task.release + window[1], task.release + window[2]
            while at > low and starts[at - 1] >= first and order.departures[at - 1] > index:
                at -= 1
            cursors.moved[place], within[place] = at != within[place] or has_end, at
            beyond[place] = _first_from(starts, low, beyond[place], last + 1)
        here, own.first = task.destination, written
        for is_fresh in range(1, -1 + has_end, -1):
            for place in order.nearest[here]:
                at, end = within[place], beyond[place] - 1
                if cursors.moved[place] == is_fresh and at <= end:
                    arc = arcs[written]
                    arc.target, arc.last = order.departures[at], order.departures[end]
                    arc.node, arc.move = end if has_end else arc.target, cursors.window[place, 0]
                    cursors.ends[at, 0] = min(cursors.ends[at, 0], end)
                    cursors.ends[at, 1] = max(cursors.ends[at, 1], end)
                    written += 1
            if is_fresh:
                own.fresh = written
        own.last, later = written, order.next_on_bus[index] if limits.returns_free else -1
        while later >= 0:
            move, first, last = _window(limits, moves, band, longest_move, task, tasks[later])
            if tasks[later].can_join and first <= tasks[later].start - task.release <= last:
                arc = arcs[written]
                arc.target, arc.last, arc.node, arc.move = later, later, -1, move
                written += 1
            later = order.next_on_bus[later]
        own.end = written
    if has_end:
        _number_nodes(order, cursors.ends, reach, arcs[begun:written])
    return written


@step
def _number_nodes(order: Order, ends: Array, reach: Any, arcs: Any) -> None:
    """An arc comes with the position of its last departure in place of its node."""
    nodes = 0
    for at in range(len(order.departures)):
        own, count = reach[order.departures[at]], max(0, ends[at, 1] - ends[at, 0] + 1)
        # Until the arcs are numbered, `shared` holds the first node's end.
        own.first_node, own.last_node, own.shared = nodes, nodes + count, ends[at, 0] if count else at
        nodes += count
    for arc in arcs:
        if arc.node >= 0:
            arc.node += reach[arc.target].first_node - reach[arc.target].shared
    for at in range(len(order.departures)):
        reach[order.departures[at]].shared -= at
