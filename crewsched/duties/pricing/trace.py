"""Following a table from many first tasks, to get many good duties that differ."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.bands import Network
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, perform
from crewsched.duties.pricing.guide import Guide, Starts
from crewsched.duties.pricing.hopes import (
    gain_by_hinge,
    gain_in,
    is_grade_of,
    is_its_way,
    is_worth_a_look,
    is_worth_waiting,
    set_needs,
    weigh_tails,
)
from crewsched.duties.pricing.layers import MOST_VIEWS
from crewsched.duties.pricing.table import NOISE, Table, link_cost, stays_by
from crewsched.duties.pricing.vectors import LANES
from crewsched.partition.columns import Columns

# Among equals, the shorter deadhead wins: this much value a second.
TIE_BREAK = 1e-8
# A hope must be greater by this, or every equal departure would be looked at.
_BETTER_BY = 1e-6
# So many departures at a place are looked at for being less used. Beyond them, only for a greater hope.
_LOOKS = 6
# At a hinge, the best few sign-off times are tried.
_TAILS_TRIED = 3
_DUTY, _TRIAL, _BEST = range(3)
_CHOICE = np.dtype(
    [(name, np.float64) for name in ("needed", "penalty", "enough", "score", "hope", "to_beat")]
    + [("is_made", np.int64)]
)
"""Of a duty's next task. Its `hope` is the most that the duty can come to, and must pass what is `needed`. Its `score`
is that less the `penalty` for each duty that has the task already. A hope that is `enough` ends the looking."""


class Wish(NamedTuple):
    """Duties worth more than `threshold`. `used` counts each task's duties so far, and for each of those a duty gives
    up the share `variety` of its surplus to avoid the task."""

    weights: Array
    threshold: float
    variety: float
    used: Array


class _Desk(NamedTuple):
    labels: Any
    choices: Any
    needs: Array
    tails: Array


def trace(guide: Guide, table: Table, starts: Starts, wish: Wish) -> Columns:
    """A legal duty from each of the first tasks for which one is found. `cost` holds its value."""
    found = guide.model.room_for(len(starts.firsts))
    found.kind[:] = guide.kind
    desk = _Desk(
        np.zeros(3, guide.model.label),
        np.zeros(1, _CHOICE),
        np.zeros((2, MOST_VIEWS)),
        np.empty(guide.table.tail_lanes + LANES, np.float32),
    )
    return found.head(
        _trace(guide.limits, guide.tasks, guide.model.moves, guide.network, table, starts, wish, desk, found)
    )


@kernel
def _trace(
    limits: Any,
    tasks: Any,
    moves: Array,
    network: Network,
    table: Table,
    starts: Starts,
    wish: Wish,
    desk: _Desk,
    found: Columns,
) -> int:
    """Go on while the table promises more than the best way to end so far. Steps obey all the rules."""
    count, labels, choice = 0, desk.labels, desk.choices[0]
    duty = labels[_DUTY]
    for at in range(len(starts.firsts)):
        first, written = starts.firsts[at], found.bounds[count]
        if written + len(tasks) > len(found.rows):
            break
        going = begin(duty, limits, tasks[first]) and perform(duty, limits, tasks, first, wish.weights[first])
        duty.layer, duty.lane = len(table.layers) - 1, starts.lanes[at]
        choice.needed, choice.hope = wish.threshold, starts.hopes[at]
        choice.penalty = wish.variety * (choice.hope - wish.threshold)
        while going:
            found.rows[written] = duty.task
            written += 1
            labels[_TRIAL] = duty
            value = close(labels[_TRIAL], limits, tasks[duty.task])
            if value > choice.needed:
                choice.needed, found.bounds[count + 1] = value, written
            going = choice.hope > choice.needed and _advance(limits, tasks, moves, network, table, wish, desk)
        if choice.needed > wish.threshold:
            for entry in range(found.bounds[count], found.bounds[count + 1]):
                wish.used[found.rows[entry]] += 1
            found.cost[count] = choice.needed
            count += 1
    return count


@step
def _advance(limits: Any, tasks: Any, moves: Array, network: Network, table: Table, wish: Wish, desk: _Desk) -> bool:
    """Extend the duty by the task with the best score, in its own layer's ways or by its hinge."""
    duty, choice = desk.labels[_DUTY], desk.choices[0]
    choice.enough, choice.is_made = choice.hope - choice.penalty / 2 - NOISE, False
    choice.score, choice.hope, choice.to_beat = ILLEGAL, choice.needed, choice.needed
    layer, lane, low, high = table.layers[duty.layer], int(duty.lane), 0, 0
    by_hinge = duty.value + gain_by_hinge(duty, limits, tasks, table)
    for attempt in range(1 + _TAILS_TRIED * (layer.hinge >= 0)):
        if attempt:
            if choice.is_made or by_hinge <= choice.to_beat:
                break
            if attempt == 1:
                layer = table.layers[layer.hinge]
                low, high = weigh_tails(duty, limits, tasks, table, desk.tails)
            lane = low
            for other in range(low, high):
                lane = other if desk.tails[other] > desk.tails[lane] else lane
            if lane >= high or duty.value + desk.tails[lane] <= choice.to_beat:
                break
            desk.tails[lane] = ILLEGAL
        set_needs(desk.needs[0], duty, limits, table, layer, lane, tasks[duty.task].end + 0)
        for way in table.ways[layer.first_way : layer.last_way]:
            _look_along(way, layer, lane, limits, tasks, moves, network, table, wish, desk)
    desk.labels[_DUTY] = desk.labels[_BEST]
    return choice.score > ILLEGAL


@step
def _look_along(
    way: Any,
    layer: Any,
    lane: int,
    limits: Any,
    tasks: Any,
    moves: Array,
    network: Network,
    table: Table,
    wish: Wish,
    desk: _Desk,
) -> None:
    duty, trial, choice, needs = desk.labels[_DUTY], desk.labels[_TRIAL], desk.choices[0], desk.needs[1]
    task, reach = tasks[duty.task], network.reach[way.band, duty.task]
    for at in range(int(stays_by(way, task)) if way.stays else reach.end - reach.first):
        if choice.is_made:
            break
        arc, looks = network.arcs[reach.first + at], _LOOKS
        target, ready, move = (
            (task.stay, int(task.end), 0) if way.stays else (arc.target, task.release + arc.move, arc.move)
        )
        for view in range(layer.views):
            cost = (
                0.0 if way.stays else link_cost(limits, move, table.views[view].toll, arc.node >= 0) + TIE_BREAK * move
            )
            needs[view] = desk.needs[0, view] + cost
        while target >= 0:
            if not is_worth_waiting(
                table, layer, way, lane, target, ready, needs, choice.to_beat if looks > 0 else choice.hope
            ):
                break
            looks -= 1
            crowding = choice.penalty * wish.used[target]
            wanted = max(choice.needed, choice.score + crowding)
            if is_worth_a_look(table, layer, way, lane, target, tasks[target].start - ready, needs, wanted):
                desk.labels[_TRIAL] = duty
                if is_its_way(way, task, target) and connect(trial, limits, tasks, moves, target):
                    hope = ILLEGAL
                    for number in way.layers[: way.targets]:
                        fits = is_grade_of(table.layers[number], way, trial, tasks[target])
                        gain = gain_in(trial, limits, tasks, table, way, number, lane, target) if fits else ILLEGAL
                        if trial.value + gain > hope:
                            hope, trial.layer, trial.lane = trial.value + gain, number, lane
                    if hope - TIE_BREAK * move > wanted and perform(trial, limits, tasks, target, wish.weights[target]):
                        desk.labels[_BEST], choice.score = trial, hope - TIE_BREAK * move - crowding
                        choice.hope, choice.to_beat = hope + _BETTER_BY, max(choice.needed, choice.score)
                        choice.is_made = hope >= choice.enough and (
                            way.stays or wish.used[target] <= wish.used[duty.task]
                        )
            target = -1 if way.stays or target == arc.last else network.next_here[target]
