"""One round of pricing over all kinds of duty, and the proof that goes with it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.model.labels import ILLEGAL
from crewsched.duties.model.limits import spread_decides, takes_toll
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.cells import search_cells
from crewsched.duties.pricing.proof import Effort, Prover
from crewsched.duties.pricing.spread import Lanes, SpreadTable, fill, lanes_of
from crewsched.duties.pricing.trace import Guide, Wish, trace
from crewsched.duties.pricing.track_tables import blank_tables, fill_tracks
from crewsched.duties.pricing.tracks import guiding_tracks
from crewsched.partition.columns import Columns

Map = Callable[[Callable[..., Any], Iterable[Any]], Iterable[Any]]
Tolls = dict[tuple[int, int], float]
"""The toll on driving that last gave the tightest table, by kind and time of day."""
# Driving binds where the toll on a full day's is worth this much of a duty.
BINDING_TOLL = 0.25
# Driving binds for the day where it does at this share of the times of day.
_BINDING_TIMES = 0.2
# A toll is kept for each stretch of the day this long. The cell search takes one from the high end of them.
_TOLL_PERIOD_S, _USUAL_TOLL_QUANTILE = 7200, 0.8
# A toll is tried this far from the last, in duties for a full day's driving, and judged by the highest 1 in 8 bounds.
_TOLL_STEP, _JUDGED_ONE_IN = 0.2, 8
# Where driving binds, exact sign-on times gain little, and each table is filled three times.
_TOLLED_LANE_S = 240

# Traces start from this share of the first tasks, and from at least so many in each vector of lanes. The share falls
# on days of more tasks, where adding to the master costs more than another round.
_TRACED_SHARE, _FEWEST_TRACED, _FULL_SHARE_TASKS = 0.7, 12, 3000
# The share of its surplus that a new duty gives up to avoid a task that another new duty has.
_VARIETY = 0.05

# Labels a task in the cell search: as a rule, and where driving binds and duties must be filled to the minute.
_FEWEST_CELLS, _MOST_CELLS = 96, 400
# Labels in all: so many cost next to no time, and so many take about 250 MB.
_CHEAP_LABELS, _MOST_LABELS = 60_000, 2_400_000
# A proof's first try. Most windows need far less, and those that need more are tried again, narrower.
_PROOF_EFFORT = Effort(labels=48, steps=4_000_000)

# Jobs for each kind, by the most tasks. On a small day, threads cost more than they save.
_GROUPS = ((300, 1), (19_999, 2), (np.inf, 8))


class Priced(NamedTuple):
    """Duties worth more than their kind's threshold, and by kind and first task the most that a duty can be worth."""

    columns: Columns
    most: Array


@dataclass
class _Job:
    """Part of one kind's pricing, and what it found. Jobs share nothing that they change."""

    model: Model
    kind: int
    wish: Wish
    tolls: Tolls
    rng: np.random.Generator
    budget: Budget
    found: list[Columns] = field(default_factory=list)
    new_tolls: Tolls = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.most = np.full(self.model.size, ILLEGAL)
        limits = self.model.limits[self.kind]
        self.most_driving = int(limits["tolled_limit"])
        self.takes_toll = takes_toll(limits)
        self.usual_toll = float(
            np.quantile(
                [toll for (kind, _), toll in self.tolls.items() if kind == self.kind] or [0], _USUAL_TOLL_QUANTILE
            )
        )
        self.driving_binds = self.usual_toll * self.most_driving > BINDING_TOLL

    def search_cells(self) -> None:
        cells = _MOST_CELLS if self.driving_binds else _CHEAP_LABELS // self.model.size
        cells = min(max(cells, _FEWEST_CELLS), _MOST_CELLS, _MOST_LABELS // self.model.size)
        self.found.append(search_cells(self.model, self.kind, self.wish, cells, self.usual_toll, self.rng))

    def trace(self, vectors: list[Lanes]) -> None:
        model, kind, weights = self.model, self.kind, self.wish.weights
        guides = guiding_tracks(model, kind)
        table = SpreadTable.blank(model.size)
        tracks = blank_tables(model, kind, guides, max(int(lanes.latest[-1] - lanes.earliest[0]) for lanes in vectors))
        share = _TRACED_SHARE * min(1, (_FULL_SHARE_TASKS / model.size) ** 0.5)
        tolled = self.takes_toll and guides["takes_toll"].all()
        for lanes in vectors:
            if self.budget.spent:
                self.most[lanes.firsts] = np.inf
                continue
            toll, bounds = self._tune_toll(table, lanes) if tolled else (0.0, np.inf)
            toll = float(model.limits[kind]["toll"]) or toll
            guides["toll"] = toll
            self.most[lanes.firsts] = hopes = np.minimum(fill(table, model, kind, weights, lanes, toll), bounds)
            best = np.argsort(-hopes, kind="stable")[: max(int(len(hopes) * share), _FEWEST_TRACED)]
            if (best := best[hopes[best] > self.wish.threshold]).size:
                fill_tracks(tracks, model, kind, weights, lanes.firsts[best])
                guide = Guide(table, toll, tracks)
                self.found.append(trace(model, kind, guide, lanes.firsts[best], lanes.lane[best], self.wish))

    def _tune_toll(self, table: SpreadTable, lanes: Lanes) -> tuple[float, Any]:
        """The tighter of the last toll and one near it, and the bounds that they give together."""
        last = self.tolls.get(self._time_of_day(lanes), 0.0)
        step = self.rng.normal(0, _TOLL_STEP) / self.most_driving
        tried = (last, max(0.0, last + step) if last else abs(step))
        bounds = [fill(table, self.model, self.kind, self.wish.weights, lanes, toll) for toll in tried]
        toll = tried[int(np.argmin([np.sort(each)[-len(each) // _JUDGED_ONE_IN :].sum() for each in bounds]))]
        self.new_tolls[self._time_of_day(lanes)] = toll
        return toll, np.minimum(*bounds)

    def _time_of_day(self, lanes: Lanes) -> tuple[int, int]:
        return self.kind, int(lanes.earliest[0]) // _TOLL_PERIOD_S

    def prove(self, vectors: list[Lanes], effort: int) -> None:
        limits = Effort(_PROOF_EFFORT.labels * effort, _PROOF_EFFORT.steps * effort**2)
        prover = Prover(self.model, self.kind, self.wish.weights, self.wish.threshold, limits, self.budget)
        for lanes in vectors:
            prover.cover(lanes, self.tolls.get(self._time_of_day(lanes), self.usual_toll))
        self.found, self.most = prover.found, prover.most


class Pricer:
    """The work is cut into the same jobs for any number of threads, so that a seed repeats."""

    def __init__(self, model: Model, rng: np.random.Generator, run: Map, tolls: Tolls) -> None:
        self.model, self.rng, self.tolls = model, rng, tolls
        self.groups = next(groups for most_tasks, groups in _GROUPS if model.size <= most_tasks)
        self.run: Map = run if self.groups > 1 else map
        self.is_exact = all(spread_decides(limits) for limits in model.limits)

    def price(self, weights: Array, thresholds: Array, lane_s: int, with_cells: bool, budget: Budget) -> Priced:
        """Quickly, with sign-on times in lanes that wide."""
        work: list[tuple[_Job, Callable[[], None]]] = []
        for kind, threshold in enumerate(thresholds.tolist()):
            job = self._job(kind, weights, threshold, budget)
            width = max(lane_s, _TOLLED_LANE_S) if job.driving_binds else lane_s
            groups = self._groups(lanes_of(self.model, kind, width, int(self.rng.integers(width))))
            if groups and not spread_decides(self.model.limits[kind]):
                work += [(job, job.search_cells)] * with_cells
            for vectors in groups:
                job = self._job(kind, weights, threshold, budget)
                work.append((job, partial(job.trace, vectors)))
        return self._gather(work)

    def prove(self, weights: Array, thresholds: Array, budget: Budget, effort: int = 1) -> Priced:
        """Thoroughly, with exact sign-on times and every rule."""
        if self.is_exact:
            return self.price(weights, thresholds, 1, False, budget)
        work: list[tuple[_Job, Callable[[], None]]] = []
        for kind, threshold in enumerate(thresholds.tolist()):
            for vectors in self._groups(lanes_of(self.model, kind)):
                job = self._job(kind, weights, threshold, budget)
                work.append((job, partial(job.prove, vectors, effort)))
        return self._gather(work)

    @property
    def driving_binds(self) -> bool:
        limits = self.model.limits["tolled_limit"]
        times = sum(toll * limits[kind] > BINDING_TOLL for (kind, _), toll in self.tolls.items())
        return times > _BINDING_TIMES * len(self.tolls)

    def _groups(self, vectors: list[Lanes]) -> list[list[Lanes]]:
        return [vectors[group :: self.groups] for group in range(min(self.groups, len(vectors)))]

    def _job(self, kind: int, weights: Array, threshold: float, budget: Budget) -> _Job:
        self.model.timeline(kind)  # Built here, and not by several threads at once.
        wish = Wish(weights, threshold, _VARIETY, np.zeros(self.model.size, np.int32))
        return _Job(self.model, kind, wish, self.tolls, self.rng.spawn(1)[0], budget)

    def _gather(self, work: list[tuple[_Job, Callable[[], None]]]) -> Priced:
        list(self.run(lambda do: do(), [do for _, do in work]))
        most = np.full(self.model.tasks.shape, ILLEGAL)
        for job, _ in work:
            most[job.kind] = np.maximum(most[job.kind], job.most)
            self.tolls.update(job.new_tolls)
        return Priced(Columns.joined(columns for job, _ in work for columns in job.found), most)
