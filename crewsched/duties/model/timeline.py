"""The connections as a timeline: a task links to the first departure that it reaches at each place, and the
departures of a place form a chain of waiting. That needs a few arcs where the graph needs thousands."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.kernels import kernel


class Reach(NamedTuple):
    """The limits on a connection, in seconds, named as in the record of limits."""

    least_standing: int
    max_deadhead: int
    max_wait: int
    max_spread: int


class Timeline(NamedTuple):
    """Task i's arcs are `first[i]:last[i]`, each to a `target` after a `move` of some seconds.

    `next_here` is the next departure from the same place, and `later` the next arrival at the same place, or -1.
    The arcs from `fresh[i]` on are also those of `later[i]`. A limit on waiting breaks the chains: then there are
    none, and there is an arc to every departure within it.

    `events` has every departure (2 i) and release (2 i + 1) in order, at `times`.
    """

    first: Array
    fresh: Array
    last: Array
    target: Array
    move: Array
    next_here: Array
    later: Array
    events: Array
    times: Array


def timeline_of(tasks: Array, seconds: Array, reach: Reach) -> Timeline:
    count, chained = len(tasks), reach.max_wait >= reach.max_spread
    departures, arrivals = np.flatnonzero(tasks["can_join"]), np.flatnonzero(tasks["can_leave"])
    departures = departures[np.argsort(tasks["origin"][departures], kind="stable")]
    arrivals = arrivals[np.lexsort((tasks["release"][arrivals], tasks["destination"][arrivals]))]
    places, counts = np.unique(tasks["origin"][departures], return_counts=True)
    moves = seconds if len(places) == seconds.shape[1] else seconds.take(places, axis=1)
    if chained:
        room = (moves <= reach.max_deadhead).sum(axis=1)[tasks["destination"]].sum()
    else:
        farthest = np.where(moves <= reach.max_deadhead, moves, 0).max(axis=1, initial=0)[tasks["destination"]]
        reached = np.searchsorted(tasks["start"], tasks["release"] + farthest + reach.max_wait, side="right")
        room = (reached - np.searchsorted(tasks["start"], tasks["release"])).sum()
    times = np.stack([tasks["start"], tasks["release"]], axis=1).ravel()
    events = np.argsort(times, kind="stable")
    (first, fresh, last), (target, move) = np.zeros((3, count), np.int64), np.empty((2, room), np.int32)
    timeline = Timeline(
        first,
        fresh,
        last,
        target,
        move,
        _chain(departures, tasks["origin"], chained),
        _chain(arrivals, tasks["destination"], chained),
        events,
        times[events],
    )
    _link(
        tasks,
        moves,
        _nearest_first(moves),
        reach,
        arrivals,
        departures,
        offsets(counts),
        np.zeros((2, len(places)), dtype=np.int64),
        timeline,
    )
    return timeline


def _nearest_first(moves: Array) -> Array:
    order = np.empty(moves.shape, np.int32)  # Half of what sorting all rows at once would take.
    for row, times in zip(order, moves, strict=True):
        row[:] = np.argsort(times, kind="stable")
    return order


def _chain(ordered: Array, place: Array, chained: bool) -> Array:
    following = np.full(len(place), -1, dtype=np.int32)
    linked = (place[ordered[:-1]] == place[ordered[1:]]) & chained
    following[ordered[:-1][linked]] = ordered[1:][linked]
    return following


@kernel
def _link(
    tasks: Any,
    moves: Array,
    nearest: Array,
    reach: Reach,
    arrivals: Array,
    departures: Array,
    bounds: Array,
    scratch: Array,
    timeline: Timeline,
) -> None:
    """Write the arcs, `nearest` place first. Place p's departures are `departures[bounds[p]:bounds[p + 1]]`.

    A place's arrivals are taken latest first, so `cursor[p]`, the first departure within reach, only moves back.
    """
    cursor, moved = scratch[0], scratch[1]
    chained, arc, here = reach.max_wait >= reach.max_spread, 0, -1
    for position in range(len(arrivals) - 1, -1, -1):
        index = arrivals[position]
        task = tasks[index]
        for place in range(len(cursor)):
            if task.destination != here:
                cursor[place] = bounds[place + 1]
            earliest, at = task.release + moves[task.destination, place] + reach.least_standing, cursor[place]
            while at > bounds[place] and departures[at - 1] > index and tasks[departures[at - 1]].start >= earliest:
                at -= 1
            moved[place], cursor[place] = at != cursor[place] or not chained, at
        here = task.destination
        timeline.first[index] = arc
        for is_fresh in range(1, -1, -1):
            timeline.fresh[index] = arc
            for place in nearest[here]:
                move = moves[here, place]
                if moved[place] == is_fresh and move <= reach.max_deadhead:
                    for at in range(cursor[place], bounds[place + 1]):
                        if not chained and tasks[departures[at]].start - task.release - move > reach.max_wait:
                            break
                        timeline.target[arc], timeline.move[arc] = departures[at], move
                        arc += 1
                        if chained:
                            break
        timeline.last[index] = arc


def targets_after(tasks: Array, timeline: Timeline, standing_s: list[int]) -> Array:
    """For each length of standing and each arc, the first departure along it that leaves so long, or -1."""
    targets = np.empty((len(standing_s), len(timeline.target)), dtype=np.int32)
    _retarget(tasks, timeline, np.array(standing_s, dtype=np.int64), targets)
    return targets


@kernel
def _retarget(tasks: Any, timeline: Timeline, standing_s: Array, targets: Array) -> None:
    for index in range(len(tasks)):
        for arc in range(timeline.first[index], timeline.last[index]):
            target, ready = timeline.target[arc], tasks[index].release + timeline.move[arc]
            for family in range(len(standing_s)):
                while target >= 0 and tasks[target].start - ready < standing_s[family]:
                    target = timeline.next_here[target]
                targets[family, arc] = target
