"""Listing duties by depth-first search: all of them, or all above some value."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets
from crewsched.core.budget import Budget
from crewsched.core.kernels import kernel
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, perform
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.guide import Grain, Guide
from crewsched.duties.pricing.layers import one_layer
from crewsched.duties.pricing.vectors import LANES
from crewsched.partition.columns import Columns

# Of the time left. Setting up the solves over a list cannot be stopped, and takes several times as long.
LISTING_SHARE = 0.12
# A listing gives up after this many steps for each duty that it may hold, as rules can make most steps dead ends.
_STEPS_A_DUTY = 100
# A batch, of duties with so many tasks on average, ends soon enough for the clock to be looked at.
_DUTIES_AT_ONCE, _TASKS_A_DUTY, _STEPS_AT_ONCE = 32_768, 16, 2_000_000
_NOT_BEGUN = -2


class Arcs(NamedTuple):
    """Task i is followed by `stay[i]`, by `target[first[i]:last[i]]`, and by the `next_here` chain from each of
    those, as far as its `last_target`."""

    first: Array
    last: Array
    target: Array
    last_target: Array
    next_here: Array
    stay: Array


class _Wanted(NamedTuple):
    """Duties worth `floor` or more. From task i on, no duty gains more than `gain[i]`."""

    weights: Array
    gain: Array
    floor: float


def arcs_of_graph(graph: Any, size: int) -> Arcs:
    successors = [sorted(graph.succ[node]) if node in graph else [] for node in range(size)]
    bounds, none = offsets(np.array([len(row) for row in successors], dtype=np.int64)), np.full(size, -1, np.int32)
    targets = np.array([node for row in successors for node in row], dtype=np.int32)
    return Arcs(bounds[:-1], bounds[1:], targets, targets, none, none)


def _arcs_of_kind(model: Model, kind: int) -> Arcs:
    reach, arcs, next_here, _ = model.network((model.every_connection(kind),))
    first, last = (reach[0][name].astype(np.int64) for name in ("first", "last"))
    return Arcs(first, last, arcs["target"].copy(), arcs["last"].copy(), next_here, model.tasks[kind]["stay"].copy())


class _Lister:
    """Raises `OutOfTime` once its budget is spent."""

    def __init__(self, model: Model, most: int, keep: bool, budget: Budget) -> None:
        self.model, self.most, self.keep, self.budget = model, most, keep, budget
        self.count, self.steps = 0, 0
        self.batches: list[Columns] = []
        self._room = model.room_for(_DUTIES_AT_ONCE, _TASKS_A_DUTY)
        self._stack = np.zeros(model.size + 2, model.label), np.zeros((model.size + 1, 2), np.int64)

    def from_task(self, kind: int, arcs: Arcs, first: int, wanted: _Wanted) -> bool:
        """List the duties that start with a task, and say whether there is still room for more."""
        model, depth, entered = self.model, _NOT_BEGUN, False
        network = (model.limits[kind], model.tasks[kind], model.moves, arcs)
        while depth != -1:
            self.budget.require_time()
            count, steps, depth, entered = _list(*network, first, wanted, depth, entered, *self._stack, self._room)
            self.count, self.steps = self.count + count, self.steps + steps
            if self.count > self.most or self.steps > _STEPS_A_DUTY * self.most:
                return False
            if self.keep and count:
                self.batches.append(self._room.take(np.arange(count))._replace(kind=np.full(count, kind, np.int32)))
        return True


def _everything(model: Model) -> _Wanted:
    return _Wanted(np.zeros(model.size), np.zeros(model.size, np.float32), ILLEGAL / 2)


def count_by_listing(model: Model, most: int, budget: Budget) -> tuple[int, bool]:
    """How many duties were met before the listing ended, and whether those are all."""
    lister, wanted = _Lister(model, most, False, budget), _everything(model)
    for kind in range(len(model.kinds)):
        arcs = _arcs_of_kind(model, kind)
        if not all(lister.from_task(kind, arcs, first, wanted) for first in range(model.size)):
            return lister.count, False
    return lister.count, True


def list_along(model: Model, arcs: Arcs, firsts: list[int], most: int, budget: Budget) -> Columns | None:
    """Every legal duty along the arcs, with its cost in seconds, or None if there are more than `most`."""
    lister, wanted = _Lister(model.priced(1), most, True, budget), _everything(model)
    if not all(lister.from_task(kind, arcs, first, wanted) for kind in range(len(model.kinds)) for first in firsts):
        return None
    duties = Columns.joined(lister.batches)
    return duties._replace(cost=-duties.cost)


def list_above(model: Model, weights: Array, floors: Array, most: int, budget: Budget) -> Columns | None:
    """Every legal duty worth its kind's floor or more, or None if there are more than `most`."""
    lister = _Lister(model, most, True, budget)
    for kind, floor in enumerate(floors.tolist()):
        arcs, guide = _arcs_of_kind(model, kind), Guide(model, kind, one_layer(model.limits[kind]), weights, Grain())
        for vector in guide.heads():
            starts, (span, rows) = guide.fill(vector)[1], guide.first_sheet(vector)
            firsts, lanes, _ = starts.take(starts.hopes >= floor)
            for first, lane in zip(firsts.tolist(), lanes.tolist(), strict=True):
                gain = np.full(model.size, ILLEGAL, np.float32)
                gain[span] = rows[:, lane % LANES]
                if not lister.from_task(kind, arcs, first, _Wanted(weights, gain, floor)):
                    return None
    return Columns.joined(lister.batches)


@kernel
def _list(
    limits: Any,
    tasks: Any,
    moves: Array,
    arcs: Arcs,
    first: int,
    wanted: _Wanted,
    depth: int,
    entered: bool,
    labels: Any,
    cursors: Array,
    found: Columns,
) -> tuple[int, int, int, bool]:
    """Write duties until `found` is full or it is time to look at the clock. Gives their count, the steps taken, and
    the `depth` and `entered` to go on from. The depth is -1 at the end.

    `labels[d]` is the duty's first d + 1 tasks, and `cursors[d]` the arc and the task that it was last extended by.
    """
    count = steps = 0
    if depth == _NOT_BEGUN:
        entered = begin(labels[0], limits, tasks[first])
        entered = entered and perform(labels[0], limits, tasks, first, wanted.weights[first])
        depth = 0 if entered else -1
    while depth >= 0 and steps < _STEPS_AT_ONCE:
        if count == len(found.cost) or found.bounds[count] + depth >= len(found.rows):
            break
        index = labels[depth].task
        labels[depth + 1] = labels[depth]
        label = labels[depth + 1]
        if entered:
            value = close(label, limits, tasks[index])
            if value >= wanted.floor:
                for at in range(depth + 1):
                    found.rows[found.bounds[count] + at] = labels[at].task
                found.bounds[count + 1], found.cost[count] = found.bounds[count] + depth + 1, value
                count += 1
            labels[depth + 1] = labels[depth]
            arc, target = arcs.first[index] - 1, arcs.stay[index]
        else:
            arc, target = cursors[depth, 0], cursors[depth, 1]
            target = -1 if arc < arcs.first[index] or target == arcs.last_target[arc] else arcs.next_here[target]
        while (target < 0 or tasks[target].start - label.sign_on > limits.max_spread) and arc < arcs.last[index]:
            arc += 1
            target = arcs.target[arc] if arc < arcs.last[index] else -1
        if target < 0:
            depth, entered = depth - 1, False
            continue
        cursors[depth, 0], cursors[depth, 1] = arc, target
        steps += 1
        repeats_stay = arc >= arcs.first[index] and target == arcs.stay[index]
        entered = not repeats_stay and label.value + wanted.gain[target] >= wanted.floor
        entered = (
            entered
            and connect(label, limits, tasks, moves, target)
            and perform(label, limits, tasks, target, wanted.weights[target])
        )
        depth += entered
    return count, steps, depth, entered
