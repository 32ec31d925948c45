"""One round of pricing over all kinds of duty, and the proof that goes with it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.labels import ILLEGAL
from crewsched.duties.limits import spread_decides
from crewsched.duties.model import Model
from crewsched.duties.pricing.cells import search_cells
from crewsched.duties.pricing.proof import Effort, Prover
from crewsched.duties.pricing.spread import Lanes, SpreadTable, fill, lanes_of
from crewsched.duties.pricing.trace import Guide, Wish, trace
from crewsched.duties.pricing.tracks import blank_tables, fill_tracks, paid_tracks
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

Map = Callable[[Callable[..., Any], Iterable[Any]], Iterable[Any]]


class Priced(NamedTuple):
    """Duties worth more than their kind's threshold, and by kind and first task the most that a duty can be worth."""

    columns: Columns
    most: Array


class Pricer:
    """The work is cut into jobs that share nothing, in the same way for any number of threads, so a seed repeats."""

    def __init__(self, model: Model, rng: np.random.Generator, run: Map, tolls: dict[Any, float]) -> None:
        self.model, self.rng, self.tolls = model, rng, tolls
        self.run: Map = run if model.size > 300 else map
        self.groups = 1 if model.size <= 300 else 2 if model.size < 20_000 else 8
        self.share = TUNING.new_columns_a_task * min(1, (3000 / max(1, model.size)) ** 0.5)
        self.is_exact = all(spread_decides(limits) for limits in model.limits)

    def price(self, weights: Array, thresholds: Array, lane_s: int, with_cells: bool, budget: Budget) -> Priced:
        jobs = []
        for kind, threshold in enumerate(thresholds.tolist()):
            self.model.timeline(kind)
            vectors = lanes_of(self.model, kind, lane_s, int(self.rng.integers(lane_s)))
            if with_cells and vectors and not spread_decides(self.model.limits[kind]):
                jobs.append(partial(self._search_cells, kind, weights, threshold, self.rng.spawn(1)[0]))
            for group in range(min(self.groups, len(vectors))):
                jobs.append(
                    partial(
                        self._trace,
                        kind,
                        weights,
                        threshold,
                        vectors[group :: self.groups],
                        self.rng.spawn(1)[0],
                        budget,
                    )
                )
        return self._gather(jobs, dict(self.tolls))

    def prove(self, weights: Array, thresholds: Array, budget: Budget, effort: int = 1) -> Priced:
        """The same with exact sign-on times and every rule."""
        if self.is_exact:
            return self.price(weights, thresholds, 1, False, budget)

        def job(kind: int, vectors: list[Lanes], _: Any) -> tuple[int, list[Columns], Array, dict[Any, float]]:
            limits = Effort(TUNING.proof_labels * effort, TUNING.proof_steps * effort**2)
            prover = Prover(self.model, kind, weights, float(thresholds[kind]), limits, budget)
            for lanes in vectors:
                prover.cover(lanes, self.tolls.get(_hour(kind, lanes), 0.0))
            return kind, prover.found, prover.most, {}

        jobs = []
        for kind in range(len(thresholds)):
            self.model.timeline(kind)
            vectors = lanes_of(self.model, kind)
            jobs += [
                partial(job, kind, vectors[group :: self.groups]) for group in range(min(self.groups, len(vectors)))
            ]
        return self._gather(jobs, {})

    def _gather(self, jobs: list[Any], tolls: dict[Any, float]) -> Priced:
        most, found = np.full(self.model.tasks.shape, ILLEGAL), []
        for kind, columns, bound, new_tolls in list(self.run(lambda job: job(tolls), jobs)):
            found += columns
            most[kind] = np.maximum(most[kind], bound)
            self.tolls.update(new_tolls)
        return Priced(Columns.joined(found), most)

    def _wish(self, weights: Array, threshold: float) -> Wish:
        return Wish(weights, threshold, TUNING.variety, np.zeros(self.model.size, np.int32))

    def _search_cells(self, kind: int, weights: Array, threshold: float, rng: np.random.Generator, _: Any) -> Any:
        cells = min(max(TUNING.cells, 60_000 // self.model.size), 512, 1_500_000 // self.model.size)
        most = int(self.model.size * TUNING.new_columns_a_task / 2) + 20
        return kind, [search_cells(self.model, kind, self._wish(weights, threshold), cells, most, rng)], ILLEGAL, {}

    def _trace(
        self,
        kind: int,
        weights: Array,
        threshold: float,
        vectors: list[Lanes],
        rng: np.random.Generator,
        budget: Budget,
        tolls: dict[Any, float],
    ) -> Any:
        model, wish, limits = self.model, self._wish(weights, threshold), self.model.limits[kind]
        table, found, most, new_tolls = SpreadTable.blank(model.size), [], np.full(model.size, ILLEGAL), {}
        tracks = blank_tables(
            model, kind, paid_tracks(model, kind), max(int(lanes.latest[-1] - lanes.earliest[0]) for lanes in vectors)
        )
        most_driving = min(limits["max_driving"], limits["max_work"])
        for lanes in vectors:
            if budget.spent:
                return kind, found, np.inf, new_tolls
            toll, bounds = 0.0, np.inf
            if most_driving < 0.9 * limits["max_spread"] and not len(tracks.tracks):
                toll, bounds = self._better_toll(
                    table, kind, weights, lanes, tolls.get(_hour(kind, lanes), 0.0), 1 / most_driving, rng
                )
                new_tolls[_hour(kind, lanes)] = toll
                toll *= rng.uniform(0.6, 1.0)
            hopes = np.minimum(fill(table, model, kind, weights, lanes, toll), bounds)
            most[lanes.firsts] = hopes
            best = np.argsort(-hopes, kind="stable")[: max(int(len(hopes) * self.share), 12)]
            if (best := best[hopes[best] > threshold]).size:
                fill_tracks(tracks, model, kind, weights, lanes.firsts[best])
                found.append(trace(model, kind, Guide(table, toll, tracks), lanes.firsts[best], lanes.lane[best], wish))
        return kind, found, most, new_tolls

    def _better_toll(
        self,
        table: SpreadTable,
        kind: int,
        weights: Array,
        lanes: Lanes,
        toll: float,
        scale: float,
        rng: np.random.Generator,
    ) -> tuple[float, Array]:
        """The tighter of a toll and one near it, and the bounds that they give together."""
        other = abs(toll + scale * rng.normal(0, 0.25)) if toll == 0 else max(0.0, toll + scale * rng.normal(0, 0.2))
        one, two = (fill(table, self.model, kind, weights, lanes, each) for each in (toll, other))
        return toll if one.clip(0).sum() <= two.clip(0).sum() else other, np.minimum(one, two)


def _hour(kind: int, lanes: Lanes) -> tuple[int, int]:
    """Tolls are remembered by the time of day."""
    return kind, int(lanes.earliest[0]) // 7200
