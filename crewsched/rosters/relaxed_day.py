"""One group's part of the week's LP: its duties under the spread alone, priced on what the week's rows count."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.master.certificate import ROUNDING
from crewsched.duties.model.limits import spread_only, takes_toll
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Priced, Pricer
from crewsched.duties.pricing.table import NOISE
from crewsched.partition.columns import Columns
from crewsched.rosters.days import Group
from crewsched.rosters.patterns import Profile
from crewsched.rosters.terms import fitting_kinds
from crewsched.rules.rules import Rules

_NO_COSTS = ("spread_weight", "move_weight", "duty_cost", "split_cost", "change_cost", "route_cost", "tolled_limit")
_LANE_S = 120
# A day whose duties are worth less than this is priced in these units all the same.
_LEAST_SCALE = 0.01


class Tariff(NamedTuple):
    """What a duty costs: by its kind, by its kind and its first and last tasks, and for each second paid and used."""

    of_kinds: Array
    first: Array
    last: Array
    paid: float
    used: float


class RelaxedDay:
    """What a duty has `used` is its driving or, if the day `counts_work`, its work but for signing on and off.

    `caps` has each kind's limit on that, or is None if there is no tight one.
    """

    def __init__(self, group: Group, rules: Rules, counts_work: bool) -> None:
        assert group.run is not None and group.run.attempt is not None
        best, self.group, self.workshop = group.best, group, group.run.attempts.workshop
        model, new_index = best.model.only(~best.left_out)
        true, limits, tasks = model.limits, spread_only(model.limits), model.tasks
        for name in _NO_COSTS:
            limits[name] = 0
        limits["paid_weight"], tasks["cost"], tasks["stay_cost"] = 1, 0, 0
        limits["layover_drives"] |= counts_work
        self.model: Model = replace(model, limits=limits)
        signing = (tasks["start"] - tasks["handover"] - tasks["out"] - tasks["sign_on"]).min(axis=1)
        self.signing = signing + (tasks["sign_off"] - tasks["back"] - tasks["release"]).min(axis=1)
        caps = np.minimum(true["max_work"] - self.signing, true["max_spread"])
        if (limits["layover_drives"] == true["layover_drives"]).all():
            caps = np.minimum(caps, true["max_driving"])
        self.caps = caps if any(map(takes_toll, true)) else None
        self.fits = np.array([fitting_kinds(kind.duty_type, rules) for kind in model.kinds])
        self.columns, self.values, self._figures = Columns.blank(), np.zeros(0), np.zeros((0, 4))
        self.add(best.duties.renumbered(new_index), 1.0)
        pool = group.run.attempt.search.pool.renumbered(new_index)
        self.add(pool.take(pool.lengths > 0))
        length = (tasks[0]["end"] - tasks[0]["start"]).clip(1)
        self.worth = length / length.sum() * best.duties.size

    def add(self, columns: Columns, value: float = 0.0) -> None:
        """Those that are legal here, and new."""
        size = self.model.size
        columns = columns.take(np.isfinite(self.model.costs(columns))).distinct()
        columns = columns.take(~np.isin(columns.keys(size), self.columns.keys(size)))
        measures = self.model.measures(columns)
        figures = np.column_stack([measures[name] for name in ("sign_on", "spread", "paid", "driving")])
        self.columns, self._figures = Columns.joined([self.columns, columns]), np.vstack([self._figures, figures])
        self.values = np.append(self.values, np.full(columns.size, value))

    def keep(self, kept: Array) -> None:
        self.columns, self.values, self._figures = self.columns.take(kept), self.values[kept], self._figures[kept]

    @property
    def profile(self) -> Profile:
        """Work and spread are taken at the least that they can be."""
        sign_on, spread, paid, used = self._figures.T
        work = used + self.signing[self.columns.kind]
        have = np.column_stack([paid, used, work, work])
        return Profile(sign_on, sign_on + spread, have, self.fits[self.columns.kind], self.values)

    def price(self, weights: Array, tariff: Tariff, budget: Budget) -> None:
        self.add(self._priced(weights, tariff, False, budget)[0].columns)

    def least_cost(self, weights: Array, tariff: Tariff, most_duties: int, budget: Budget) -> float:
        """A bound on what any schedule of no more duties costs under the tariff. Each duty has a first task of its own,
        which bears the most that one could gain."""
        priced, scale = self._priced(weights, tariff, True, budget)
        self.add(priced.columns)
        margin = ROUNDING * max(
            scale, np.abs(weights).max(), np.abs(tariff.of_kinds).max(), tariff.first.max(), tariff.last.max()
        )
        gains = (priced.most * scale + margin - tariff.of_kinds[:, None]).max(axis=0)
        return float(weights.sum() - np.sort(gains.clip(0))[::-1][:most_duties].sum())

    def _priced(self, weights: Array, tariff: Tariff, is_proof: bool, budget: Budget) -> tuple[Priced, float]:
        """In units of about one duty's cost, which the pricer's tolerances count on."""
        scale = max(_LEAST_SCALE, abs(weights.sum()) / self.group.best.duties.size)
        limits, tasks = self.model.limits.copy(), self.model.tasks.copy()
        limits["price"], limits["toll"] = tariff.paid / scale, tariff.used / scale
        tasks["first_price"], tasks["last_price"] = tariff.first / scale, tariff.last / scale
        pricer = Pricer(replace(self.model, limits=limits, tasks=tasks), self.workshop.rng, self.workshop.run, {})
        thresholds = tariff.of_kinds / scale + NOISE
        if is_proof:
            return pricer.prove(weights / scale, thresholds, budget), scale
        return pricer.price(weights / scale, thresholds, _LANE_S, False, budget), scale
