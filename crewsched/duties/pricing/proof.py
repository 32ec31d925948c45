"""An upper bound on the value of every legal duty: exact labelling, pruned by the table and by any tracks.

Sign-on times are taken a window at a time. A task keeps a limited number of labels, and what a dropped one could at
best have come to goes into the bound. So does what a search concedes for speed. The bound is thus always valid.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.bands import Network
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, dominates, perform, write_duty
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
from crewsched.duties.pricing.layers import HINGE, MOST_VIEWS
from crewsched.duties.pricing.table import NOISE, Table, link_cost, stays_by
from crewsched.duties.pricing.track_tables import TrackTables, blank_tables, fill_tracks, gain_at, gain_from
from crewsched.duties.pricing.tracks import TRACK, tracks_of
from crewsched.duties.pricing.vectors import LANES
from crewsched.partition.columns import Columns

# Sign-on times that share their track tables. A window that stays in doubt is halved, at most down to a minute.
_WINDOW_S, _NARROWEST_S = 20 * 60, 60
# With no tracks, it has its threshold raised instead: by this at first, and by this at most.
_CONCESSION, _MOST_CONCESSION = 0.002, 0.03
# One that can still be tried again gets this share of the steps.
_EARLY_SHARE = 0.25
# A step of the search takes about as long as comparing so many labels, or as looking along so many arcs.
_COMPARISONS_A_STEP, _LOOKS_A_STEP = 4, 4
# Room for the duties found, at so many tasks each on average. Any beyond it still count in the bound.
_TASKS_A_DUTY = 8
_TRIAL_LABELS = 1
_DROPPED, _FOUND = 0, 1
# Once a duty beats the threshold, those that could beat it by only this share more are not looked for.
_NEAR_ENOUGH = 0.25


class Effort(NamedTuple):
    """How many labels a task keeps, how many extensions a window may try, and how often it is tried again, before
    the bound is loosened.

    For its first steps, the `leisure`, it looks for every duty that gains, and not only for the best. A window with
    such duties is searched again without their first tasks, for up to so many `peelings`. One that `lists` gives every
    duty over the threshold, and so lets no label stand for another.
    """

    labels: int
    steps: int
    retries: int
    with_tracks: bool
    leisure: int
    peelings: int
    lists: bool = False


class _Beam(NamedTuple):
    """Row r is for task `first + r`: its `held[r]` labels, and the most that each can come to, in `hope`.

    `bound` has the most that a dropped label could come to, and a little over the best duty's value. `steps` has how
    many are left, and from `hurry_from` on only the best duties are looked for. `needs` and `tails` are scratch.
    """

    labels: Any
    hope: Array
    held: Array
    bound: Array
    steps: Array
    needs: Array
    tails: Array
    first: int
    stop: int
    hurry_from: int
    lists: bool


class _Ground(NamedTuple):
    tasks: Any
    moves: Array
    network: Network
    weights: Array
    table: Table
    tracks: TrackTables


class Prover:
    """Bounds one kind's duties by first task, in `most`, and gathers in `found` the best that it meets.

    `failures` counts the searches that had too little room or time.
    """

    def __init__(self, guide: Guide, threshold: float, effort: Effort, budget: Budget) -> None:
        self.guide, self.threshold, self.effort, self.budget = guide, threshold, effort, budget
        model, kind = guide.model, guide.kind
        self.most, self.found = np.full(model.size, ILLEGAL), list[Columns]()
        self._concession, self.failures = 0.0, 0
        self._sign_on, self._table = model.tasks[kind]["sign_on"], guide.table
        tracks = tracks_of(model, kind) if effort.with_tracks else np.zeros(0, TRACK)
        self._tracks = blank_tables(model, kind, tracks, _WINDOW_S)
        rows = self._tracks.best.shape[1]
        self._labels = np.empty(rows * effort.labels + _TRIAL_LABELS, model.label)
        self._hope = np.empty((rows, effort.labels))

    def cover(self, table: Table, starts: Starts, toll: float) -> None:
        """Bound the duties with those starts. Any toll is valid."""
        self._table, tracks = table, self._tracks.tracks
        tracks["toll"] = toll * tracks["takes_toll"]
        window = self._sign_on[starts.firsts] // _WINDOW_S
        for number in np.unique(window):
            self._concession = self._concession / 2 * (self._concession > _CONCESSION)
            self._cover(starts.take(window == number), self.effort.retries, self.effort.peelings)

    def list_all(self, table: Table, starts: Starts, most: int) -> bool:
        """Find every duty with those starts, some more than once, and say whether there was room for that."""
        self._table = table
        for at in np.flatnonzero(starts.hopes > self.threshold):
            dropped, _ = self._label(starts.take(np.array([at])), self.threshold, self.effort.steps)
            if dropped > self.threshold or self.budget.spent or sum(each.size for each in self.found) > most:
                return False
        return True

    def _cover(self, starts: Starts, retries: int, peelings: int) -> None:
        self.most[starts.firsts], threshold = starts.hopes, self.threshold + self._concession
        starts = starts.take(starts.hopes > threshold)
        if not len(starts.firsts) or self.budget.spent:
            return
        sign_on, with_tracks = self._sign_on[starts.firsts], self.effort.with_tracks
        last_try = not retries or (with_tracks and sign_on[-1] - sign_on[0] < _NARROWEST_S)
        dropped, found = self._label(starts, threshold, int(self.effort.steps * (1 if last_try else _EARLY_SHARE)))
        self.most[starts.firsts] = starts.hopes[:] = np.minimum(starts.hopes, max(dropped, found))
        self.failures += dropped > found
        if dropped > found and not last_try and with_tracks:
            # A narrower window has a tighter deadline, and so tighter tracks.
            early = sign_on <= (sign_on[0] + sign_on[-1]) // 2
            for half in (early, ~early):
                self._cover(starts.take(half), retries - 1, peelings)
        elif dropped > found and not last_try:
            # Far fewer labels pass a slightly higher threshold, and it is lower than what those dropped could be worth.
            self._concession = min(_MOST_CONCESSION, 2 * self._concession + _CONCESSION)
            self._cover(starts, retries - 1, peelings)
        elif found > dropped and peelings and (duties := self.found[-1]).size:
            # The bound is that of the best duty, but only the few tasks that start such a one need to have it.
            gains = duties.cost - threshold
            culprits = duties.rows[duties.bounds[:-1][gains >= gains.max() / 2]]
            self._cover(starts.take(~np.isin(starts.firsts, culprits)), retries, peelings - 1)

    def _label(self, starts: Starts, threshold: float, steps: int) -> Array:
        """Search one window. Lowers the hopes where the tracks allow, and gives the beam's two bounds."""
        guide, model = self.guide, self.guide.model
        stop = fill_tracks(self._tracks, model, guide.kind, guide.weights, starts.firsts)
        beam = _Beam(
            self._labels,
            self._hope,
            np.zeros(len(self._hope), np.int64),
            np.full(2, threshold),
            np.array([steps]),
            np.zeros((2, MOST_VIEWS)),
            np.empty(guide.table.tail_lanes + LANES, np.float32),
            int(starts.firsts.min()),
            stop,
            steps - self.effort.leisure,
            self.effort.lists,
        )
        found = model.room_for(self._hope.size if self.effort.lists else len(self._hope), _TASKS_A_DUTY)
        found.kind[:] = guide.kind
        ground = _Ground(guide.tasks, model.moves, guide.network, guide.weights, self._table, self._tracks)
        count = _search(guide.limits, ground, starts, threshold, beam, found)
        self.found.append(found.take(np.arange(count)))
        return beam.bound


@step
def _stands_for(one: Any, other: Any, limits: Any, now: int, layers: Any) -> bool:
    """A label of the tail stands only for the duties that end in its lane, by way of its layer. One of the head stands
    for all that its part allows."""
    part = layers[one.layer].part
    is_alike = part == layers[other.layer].part if part < HINGE else one.lane == other.lane and one.layer == other.layer
    return is_alike and dominates(one, other, limits, now)


@step
def _keep(limits: Any, now: int, hope: float, layers: Any, beam: _Beam) -> None:
    """Give the trial label to its task, unless one there dominates it."""
    trial, width = len(beam.labels) - 1, beam.hope.shape[1]
    row = beam.labels[trial].task - beam.first
    at, weakest = beam.held[row] * beam.lists, 0
    beam.steps[0] -= (beam.held[row] - at) // _COMPARISONS_A_STEP
    while at < beam.held[row]:
        if _stands_for(beam.labels[row * width + at], beam.labels[trial], limits, now, layers):
            return
        if _stands_for(beam.labels[trial], beam.labels[row * width + at], limits, now, layers):
            beam.held[row] -= 1
            beam.labels[row * width + at] = beam.labels[row * width + beam.held[row]]
            beam.hope[row, at] = beam.hope[row, beam.held[row]]
        else:
            weakest = at if beam.hope[row, at] < beam.hope[row, weakest] else weakest
            at += 1
    if at < width:
        beam.held[row] += 1
    elif beam.lists:
        beam.bound[_DROPPED] = np.inf
        return
    else:
        beam.bound[_DROPPED] = max(beam.bound[_DROPPED], min(hope, beam.hope[row, weakest]))
        if hope <= beam.hope[row, weakest]:
            return
        at = weakest
    beam.labels[row * width + at], beam.hope[row, at] = beam.labels[trial], hope


@kernel
def _search(limits: Any, ground: _Ground, starts: Starts, threshold: float, beam: _Beam, found: Columns) -> int:
    """Extend every label that could beat the bound along every way. Writes each task's best duty, if good."""
    labels, width, count, tasks, table = beam.labels, beam.hope.shape[1], 0, ground.tasks, ground.table
    trial = labels[len(labels) - 1]
    for at in range(len(starts.firsts)):
        index, hopes = starts.firsts[at], starts.hopes
        if not begin(trial, limits, tasks[index]):
            hopes[at] = ILLEGAL
            continue
        trial.layer, trial.lane = len(table.layers) - 1, starts.lanes[at]
        hopes[at] = min(hopes[at], trial.value + gain_at(trial, limits, index, tasks[index].start, ground.tracks))
        if hopes[at] > beam.bound[_DROPPED] and perform(trial, limits, tasks, index, ground.weights[index]):
            _keep(limits, tasks[index].end, hopes[at], table.layers, beam)
    for index in range(beam.first, beam.stop):
        row, best, best_value = index - beam.first, -1, threshold
        for parent in range(row * width, row * width + beam.held[row]):
            hope = beam.hope[row, parent - row * width]
            labels[len(labels) - 1] = labels[parent]
            value = close(trial, limits, tasks[index])
            if beam.lists and value > threshold:
                has_room = _write(labels, parent, value, len(tasks), found, count)
                count, beam.bound[_DROPPED] = count + has_room, beam.bound[_DROPPED] if has_room else np.inf
            elif value > best_value:
                best, best_value = parent, value
                beam.bound[_FOUND] = max(
                    beam.bound[_FOUND],
                    value + _NEAR_ENOUGH * (value - threshold) * (beam.steps[0] < beam.hurry_from) + NOISE,
                )
            if beam.steps[0] < 0:
                beam.bound[_DROPPED] = max(beam.bound[_DROPPED], hope)
            if hope > _to_beat(beam):
                _extend(parent, hope, limits, ground, beam)
        count += best >= 0 and _write(labels, best, best_value, len(tasks), found, count)
    return count


@step
def _write(labels: Any, last: int, value: float, longest: int, found: Columns, column: int) -> bool:
    has_room = found.bounds[column] + longest <= len(found.rows)
    if has_room:
        write_duty(labels, last, found, column)
        found.cost[column] = value
    return has_room


@step
def _to_beat(beam: _Beam) -> float:
    return max(beam.bound[_DROPPED], beam.bound[_FOUND] if beam.steps[0] < beam.hurry_from else ILLEGAL)


@step
def _extend(parent: int, hope: float, limits: Any, ground: _Ground, beam: _Beam) -> None:
    """By its own layer's ways, and by its hinge to each lane of the tail."""
    label, table = beam.labels[parent], ground.table
    own, low, high = table.layers[label.layer], 0, 0
    by_hinge = label.value + gain_by_hinge(label, limits, ground.tasks, table)
    if own.hinge >= 0 and by_hinge > _to_beat(beam):
        low, high = weigh_tails(label, limits, ground.tasks, table, beam.tails)
    for at in range(low - 1, max(low, high)):
        if at < low or label.value + beam.tails[at] > _to_beat(beam):
            layer, lane = (own, int(label.lane)) if at < low else (table.layers[own.hinge], at)
            set_needs(beam.needs[0], label, limits, table, layer, lane, ground.tasks[label.task].end + 0)
            for way in table.ways[layer.first_way : layer.last_way]:
                _extend_along(way, layer, lane, parent, hope, limits, ground, beam)


@step
def _extend_along(
    way: Any, layer: Any, lane: int, parent: int, hope: float, limits: Any, ground: _Ground, beam: _Beam
) -> None:
    labels, needs, tasks, network, table = beam.labels, beam.needs[1], ground.tasks, ground.network, ground.table
    label, trial, to_beat = labels[parent], labels[len(labels) - 1], _to_beat(beam)
    task, reach = tasks[label.task], network.reach[way.band, label.task]
    beam.steps[0] -= (reach.last - reach.first) // _LOOKS_A_STEP * (not way.stays)
    for at in range(int(stays_by(way, task)) if way.stays else reach.end - reach.first):
        arc = network.arcs[reach.first + at]
        target, ready, move = (
            (task.stay, int(task.end), 0) if way.stays else (arc.target, task.release + arc.move, arc.move)
        )
        for view in range(layer.views):
            cost = 0.0 if way.stays else link_cost(limits, move, table.views[view].toll, arc.node >= 0)
            needs[view] = beam.needs[0, view] + cost
        while 0 <= target < beam.stop:
            if not is_worth_waiting(table, layer, way, lane, target, ready, needs, to_beat):
                break
            now = tasks[target].start
            is_promising = is_worth_a_look(table, layer, way, lane, target, now - ready, needs, to_beat)
            if is_promising and is_its_way(way, task, target):
                for number in way.layers[: way.targets]:
                    if not is_grade_of(table.layers[number], way, label, tasks[target]):
                        continue
                    beam.steps[0] -= 1
                    labels[len(labels) - 1] = label
                    if not connect(trial, limits, tasks, ground.moves, target):
                        break
                    worked = trial.work - label.work - (ready - task.end)
                    later = gain_from(trial, limits, tasks[target], target, now - ready, worked, ground.tracks)
                    if not way.stays and trial.value + later <= to_beat:
                        target = -1
                        break
                    gain = min(
                        gain_in(trial, limits, tasks, table, way, number, lane, target),
                        gain_at(trial, limits, target, now, ground.tracks),
                    )
                    chance = min(hope, trial.value + gain)
                    if chance > to_beat and perform(trial, limits, tasks, target, ground.weights[target]):
                        trial.parent, trial.layer, trial.lane = parent, number, lane
                        _keep(limits, tasks[target].end, chance, table.layers, beam)
            target = -1 if way.stays or target < 0 or target == arc.last else network.next_here[target]
