"""An upper bound on the value of every legal duty: exact labelling, pruned by the spread and track tables.

Sign-on times are taken a window at a time. A task keeps a limited number of labels, and what a dropped one could at
best have come to goes into the bound. So the bound is always valid, and it is exact where nothing was dropped.
"""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.hooks import bars_longer_waits
from crewsched.duties.model.labels import ILLEGAL, LABEL, begin, close, connect, dominates, perform, write_duty
from crewsched.duties.model.model import Model
from crewsched.duties.model.timeline import Timeline
from crewsched.duties.pricing.spread import NOISE, Lanes, SpreadTable, fill, link_cost, sign_on_times
from crewsched.duties.pricing.track_tables import (
    TrackTables,
    blank_tables,
    fill_tracks,
    gain_at,
    gain_from,
)
from crewsched.duties.pricing.tracks import tracks_of
from crewsched.partition.columns import Columns

# Sign-on times that share their track tables. A window that stays in doubt is halved, so often and down to a minute.
_WINDOW_S, _HALVINGS, _NARROWEST_S = 20 * 60, 3, 60
# One that can still be halved gets this share of the steps.
_EARLY_SHARE = 0.25
# The most readings of a track, which keeps a task's row within the processor's cache.
_MOST_CELLS = 1000
# A step of the search takes about as long as comparing so many labels.
_COMPARISONS_A_STEP = 4
# Room for the duties found, at so many tasks each on average. Any beyond it still count in the bound.
_TASKS_A_DUTY = 8
_TRIAL_LABELS = 1
_DROPPED, _FOUND = 0, 1
# Once a duty beats the threshold, those that could beat it by only this share more are not looked for.
_NEAR_ENOUGH = 0.25


class Effort(NamedTuple):
    """How many labels a task keeps, and how many extensions a window may try, before the bound is loosened."""

    labels: int
    steps: int


class _Beam(NamedTuple):
    """Row r is for task `first + r`: its `held[r]` labels, and the most that each can come to, in `hope`.

    `bound` has the most that a dropped label could come to, and a little over the best duty's value.
    """

    labels: Any
    hope: Array
    held: Array
    bound: Array
    first: int
    stop: int


class Prover:
    """Bounds one kind's duties by first task, in `most`, and gathers in `found` the best that it meets."""

    def __init__(
        self, model: Model, kind: int, weights: Array, threshold: float, effort: Effort, budget: Budget
    ) -> None:
        self.model, self.kind, self.weights, self.effort, self.budget = model, kind, weights, effort, budget
        self.threshold, self.most = threshold, np.full(model.size, ILLEGAL)
        self.found: list[Columns] = []
        self._table = SpreadTable.blank(model.size)
        self._sign_on = sign_on_times(model, kind)
        self._tracks = blank_tables(model, kind, tracks_of(model, kind, _MOST_CELLS), _WINDOW_S)
        rows = self._tracks.best.shape[1]
        self._labels, self._hope = (
            np.empty(rows * effort.labels + _TRIAL_LABELS, LABEL),
            np.empty((rows, effort.labels)),
        )

    def cover(self, lanes: Lanes, toll: float) -> None:
        """Bound the duties that sign on in these lanes. Any toll is valid."""
        if self.budget.spent:
            self.most[lanes.firsts] = np.inf
            return
        tolled = fill(self._table, self.model, self.kind, self.weights, lanes, toll) if toll else np.inf
        hopes = np.minimum(fill(self._table, self.model, self.kind, self.weights, lanes), tolled)
        tracks = self._tracks.tracks
        tracks["toll"] = toll * tracks["takes_toll"]
        window = self._sign_on[lanes.firsts] // _WINDOW_S
        for number in np.unique(window):
            self._cover(
                lanes.firsts[window == number], lanes.lane[window == number], hopes[window == number], _HALVINGS
            )

    def _cover(self, firsts: Array, lane: Array, hopes: Array, halvings: int) -> None:
        self.most[firsts] = hopes
        doubtful = hopes > self.threshold
        if not doubtful.any() or self.budget.spent:
            return
        firsts, lane, hopes = firsts[doubtful], lane[doubtful], hopes[doubtful]
        sign_on = self._sign_on[firsts]
        last_try = sign_on[-1] - sign_on[0] < _NARROWEST_S or not halvings
        dropped, found = self._label(firsts, lane, hopes, int(self.effort.steps * (1 if last_try else _EARLY_SHARE)))
        self.most[firsts] = hopes = np.minimum(hopes, max(dropped, found))
        if dropped > found and not last_try:
            # A narrower window has a tighter deadline, and so tighter tables.
            early = sign_on <= (sign_on[0] + sign_on[-1]) // 2
            for half in (early, ~early):
                self._cover(firsts[half], lane[half], hopes[half], halvings - 1)

    def _label(self, firsts: Array, lane: Array, hopes: Array, steps: int) -> Array:
        """Search one window. Lowers `hopes` where the tracks allow, and gives the beam's two bounds."""
        model, tasks, limits = self.model, self.model.tasks[self.kind], self.model.limits[self.kind]
        rows = int(firsts.min()), fill_tracks(self._tracks, model, self.kind, self.weights, firsts)
        beam = _Beam(self._labels, self._hope, np.zeros(len(self._hope), np.int64), np.full(2, self.threshold), *rows)
        found = model.room_for(len(self._hope), _TASKS_A_DUTY)
        found.kind[:] = self.kind
        network = (tasks, model.moves, model.timeline(self.kind))
        count = _search(
            limits,
            *network,
            self.weights,
            self._table,
            self._tracks,
            firsts,
            lane,
            hopes,
            self.threshold,
            steps,
            beam,
            found,
        )
        self.found.append(found.head(count))
        return beam.bound


@step
def _keep(limits: Any, now: int, hope: float, beam: _Beam) -> None:
    """Give the trial label to its task, unless one there dominates it."""
    trial, width = len(beam.labels) - 1, beam.hope.shape[1]
    row = beam.labels[trial].task - beam.first
    at, weakest = 0, 0
    while at < beam.held[row]:
        if dominates(beam.labels[row * width + at], beam.labels[trial], limits, now):
            return
        if dominates(beam.labels[trial], beam.labels[row * width + at], limits, now):
            beam.held[row] -= 1
            beam.labels[row * width + at] = beam.labels[row * width + beam.held[row]]
            beam.hope[row, at] = beam.hope[row, beam.held[row]]
        else:
            weakest = at if beam.hope[row, at] < beam.hope[row, weakest] else weakest
            at += 1
    if at < width:
        beam.held[row] += 1
    else:
        beam.bound[_DROPPED] = max(beam.bound[_DROPPED], min(hope, beam.hope[row, weakest]))
        if hope <= beam.hope[row, weakest]:
            return
        at = weakest
    beam.labels[row * width + at], beam.hope[row, at] = beam.labels[trial], hope


@kernel
def _search(
    limits: Any,
    tasks: Any,
    moves: Array,
    timeline: Timeline,
    weights: Array,
    table: SpreadTable,
    tracks: TrackTables,
    firsts: Array,
    lanes: Array,
    hopes: Array,
    threshold: float,
    steps: int,
    beam: _Beam,
    found: Columns,
) -> int:
    """Extend every label that could beat the bound along every connection. Writes each task's best duty, if good."""
    labels, width, count = beam.labels, beam.hope.shape[1], 0
    trial = labels[len(labels) - 1]
    for at in range(len(firsts)):
        index = firsts[at]
        if not begin(trial, limits, tasks[index]):
            hopes[at] = ILLEGAL
            continue
        trial.lane = lanes[at]
        hopes[at] = min(hopes[at], trial.value + gain_at(trial, limits, index, tasks[index].start, tracks))
        if hopes[at] > beam.bound[_DROPPED] and perform(trial, limits, tasks, index, weights[index]):
            _keep(limits, tasks[index].end, hopes[at], beam)
    for index in range(beam.first, beam.stop):
        row, task, best, best_value = index - beam.first, tasks[index], -1, threshold
        for parent in range(row * width, row * width + beam.held[row]):
            label, hope = labels[parent], beam.hope[row, parent - row * width]
            labels[len(labels) - 1] = label
            value = close(trial, limits, task)
            if value > best_value:
                best, best_value = parent, value
                beam.bound[_FOUND] = max(beam.bound[_FOUND], value + _NEAR_ENOUGH * (value - threshold) + NOISE)
            if steps < 0:
                beam.bound[_DROPPED] = max(beam.bound[_DROPPED], hope)
            to_beat = max(beam.bound[_DROPPED], beam.bound[_FOUND])
            # The step before the first arc is to stay on the bus.
            for arc in range(timeline.first[index] - 1, timeline.last[index] if hope > to_beat else -1):
                stays = arc < timeline.first[index]
                target, move = (task.stay, 0) if stays else (timeline.target[arc], timeline.move[arc])
                needed = to_beat - label.value + (0.0 if stays else link_cost(limits, move, 0.0))
                while 0 <= target < beam.stop and table.board[target, label.lane] > needed:
                    steps -= 1
                    labels[len(labels) - 1] = label
                    now = tasks[target].start
                    if (stays or target != task.stay) and connect(trial, limits, tasks, moves, target):
                        standing = now - task.release - move
                        later = gain_from(trial, limits, tasks[target], target, standing, tracks)
                        if not stays and trial.value + later <= to_beat:
                            break
                        chance = min(
                            hope,
                            trial.value
                            + min(table.best[target, trial.lane], gain_at(trial, limits, target, now, tracks)),
                        )
                        if chance > to_beat and perform(trial, limits, tasks, target, weights[target]):
                            trial.parent = parent
                            steps -= beam.held[target - beam.first] // _COMPARISONS_A_STEP
                            _keep(limits, tasks[target].end, chance, beam)
                    elif bars_longer_waits(trial, limits):
                        break
                    target = -1 if stays else timeline.next_here[target]
        if best >= 0 and found.bounds[count] + len(tasks) <= len(found.rows):
            write_duty(labels, best, found, count)
            found.cost[count] = best_value
            count += 1
    return count
