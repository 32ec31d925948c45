"""The best way to finish a duty from each task, under the spread limit alone, for many sign-on times at once.

Each sign-on time is a lane of a float32 vector, so an arc is one vector maximum. Where the spread is the only clock
this is exact. Under more rules it is an upper bound, which guides and prunes the searches.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.hooks import wage
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import off_work_s
from crewsched.duties.model.timeline import Timeline
from crewsched.duties.pricing.vectors import LANES, raise_to

# Values that differ by less are taken as equal, as the tables add in float32.
NOISE = 1e-5


class Lanes(NamedTuple):
    """Lane k stands for the sign-on times from `earliest[k]` to `latest[k]`, and allows what any of them would.

    `firsts` are the tasks that can start a duty, in order of sign-on, and `lane` is the lane of each.
    """

    earliest: Array
    latest: Array
    firsts: Array
    lane: Array


class SpreadTable(NamedTuple):
    """By task and lane, the most value still to gain: `onward` after the task, by going on to another; `best` from its
    start; and `board` from its start or that of any later departure at its place.

    Only tasks below `stop[0]` are filled in. No duty of these lanes reaches the others.
    """

    onward: Array
    best: Array
    board: Array
    stop: Array

    @classmethod
    def blank(cls, tasks: int) -> "SpreadTable":
        onward, best, board = np.empty((3, tasks, LANES), np.float32)
        return cls(onward, best, board, np.zeros(1, np.int64))


def sign_on_times(model: Model, kind: int) -> Array:
    tasks = model.tasks[kind]
    return tasks["start"] - tasks["out"] - model.limits[kind]["sign_on"]


def lanes_of(model: Model, kind: int, width_s: int = 1, shift_s: int = 0) -> list[Lanes]:
    """The sign-on times in lanes that wide, a vector's worth at a time. A width of 1 is exact."""
    tasks, limits, sign_on = model.tasks[kind], model.limits[kind], sign_on_times(model, kind)
    possible = tasks["can_join"] & tasks["allowed"] & (tasks["end"] - sign_on <= limits["max_spread"])
    firsts = np.flatnonzero(possible & (sign_on >= limits["earliest"]) & (sign_on <= limits["latest"]))
    firsts = firsts[np.argsort(sign_on[firsts], kind="stable")]
    times = sign_on[firsts]
    _, starts, lane = np.unique((times + shift_s) // width_s, return_index=True, return_inverse=True)
    bounds = np.append(starts, len(firsts))
    vectors = []
    for at in range(0, len(starts), LANES):
        which = np.minimum(np.arange(at, at + LANES), len(starts) - 1)
        span = slice(bounds[at], bounds[which[-1] + 1])
        vectors.append(Lanes(times[starts[which]], times[bounds[which + 1] - 1], firsts[span], lane[span] - at))
    return vectors


def fill(table: SpreadTable, model: Model, kind: int, weights: Array, lanes: Lanes, toll: float = 0.0) -> Array:
    """Fill the table, and give the most that a duty starting with each of `lanes.firsts` can be worth.

    A `toll` on each second of driving, refunded for the whole driving limit, brings that limit in (a Lagrangian).
    """
    tasks, limits, timeline = model.tasks[kind], model.limits[kind], model.timeline(kind)
    # Where short layovers count as driving they pay the toll, which a chain of waiting cannot charge.
    free_from = off_work_s(limits) if toll and limits["layover_drives"] else 0
    near = model.timeline(kind, most_s=free_from - 1) if 0 < free_from < limits["max_spread"] else timeline
    free_from *= near is not timeline
    timeline = model.timeline(kind, least_s=free_from)
    horizon = int(lanes.latest[-1] + limits["max_spread"])
    table.stop[0] = np.searchsorted(tasks["start"], horizon, side="right")
    events = timeline.events[
        np.searchsorted(timeline.times, lanes.earliest[0]) : np.searchsorted(timeline.times, horizon, side="right")
    ]
    _fill(limits, tasks, timeline, near, free_from, weights, lanes, events, toll, table)
    pull_out = (
        tasks["out"][lanes.firsts] * (limits["price"] * limits["empty_weight"] + toll) * (not limits["on_blocks"])
    )
    fixed = toll * limits["tolled_limit"] - limits["price"] * limits["duty_cost"]
    return table.best[lanes.firsts, lanes.lane].astype(np.float64) - pull_out + fixed


@step
def link_cost(limits: Any, move: int, toll: float) -> float:
    """What a move between two tasks takes off a duty's value."""
    return limits.price * limits.change_cost if limits.on_blocks else (limits.price * limits.empty_weight + toll) * move


@step
def refund(label: Any, limits: Any, toll: float) -> float:
    """What a label adds to a tolled table's gain: the toll on the driving that it may still do."""
    return toll * (limits.tolled_limit - label.driving)


@step
def _set(row: Array, value: float) -> None:
    for lane in range(LANES):
        row[lane] = value


@step
def _finish(row: Array, limits: Any, task: Any, lanes: Lanes, toll: float) -> None:
    """The value of going back to the depot after a task."""
    sign_off = task.release + task.back + limits.sign_off
    not_before, not_after = np.int32(sign_off - limits.max_spread), np.int32(sign_off - limits.min_spread)
    pull_in = np.float32(0 if limits.on_blocks else link_cost(limits, task.back, toll))
    for lane in range(len(row)):
        legal = (lanes.latest[lane] >= not_before) & (lanes.earliest[lane] <= not_after)
        row[lane] = -pull_in if legal else np.float32(ILLEGAL)
    if limits.price > 0:
        for lane in range(len(row)):
            spread = sign_off - lanes.latest[lane]
            row[lane] -= limits.price * wage(limits, spread, 0 if limits.may_go_unpaid else spread)


@kernel
def _fill(
    limits: Any,
    tasks: Any,
    timeline: Timeline,
    near: Timeline,
    free_from: int,
    weights: Array,
    lanes: Lanes,
    events: Array,
    toll: float,
    table: SpreadTable,
) -> None:
    """Go back through the events, so that all that can follow a task is known when its release is reached.

    `near` has the connections with less standing than `free_from`, and `timeline` the others.
    """
    horizon, stop = lanes.latest[LANES - 1] + limits.max_spread, table.stop[0]
    for at in range(len(events) - 1, -1, -1):
        index = events[at] >> 1
        task, best = tasks[index], table.best[index]
        if events[at] & 1 == 0:
            if task.release > horizon:
                _set(best, ILLEGAL)
            _set(table.board[index], ILLEGAL)
            raise_to(table.board[index], best, 0.0)
            if 0 <= timeline.next_here[index] < stop:
                raise_to(table.board[index], table.board[timeline.next_here[index]], 0.0)
            continue
        onward, later = table.onward[index], timeline.later[index]
        _set(onward, ILLEGAL)
        if later >= 0 and tasks[later].release <= horizon:
            raise_to(onward, table.onward[later], 0.0)
        for arc in range(timeline.first[index], timeline.fresh[index]):
            if timeline.target[arc] < stop:
                raise_to(onward, table.board[timeline.target[arc]], link_cost(limits, timeline.move[arc], toll))
        _set(best, ILLEGAL)
        if task.allowed:
            if task.can_leave:
                _finish(best, limits, task, lanes, toll)
                raise_to(best, onward, 0.0)
                for arc in range(near.first[index], near.last[index] if free_from else 0):
                    target = near.target[arc]
                    if target < stop:
                        standing = tasks[target].start - task.release - near.move[arc]
                        raise_to(best, table.best[target], link_cost(limits, near.move[arc], toll) + toll * standing)
            if 0 <= task.stay < stop:
                standing = tasks[task.stay].start - task.end
                raise_to(best, table.best[task.stay], toll * standing * (standing < free_from))
            gain = np.float32(
                weights[index] - limits.price * limits.empty_weight * task.empty - toll * (task.end - task.start)
            )
            for lane in range(len(best)):
                best[lane] += gain
