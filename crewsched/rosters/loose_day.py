"""One group's duties while they are fitted to the week. They may break the rules that annealing can restore."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.annealing.exchanges import FENCE
from crewsched.duties.model.limits import without_repairable
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED
from crewsched.partition.columns import Columns
from crewsched.rosters.days import Group
from crewsched.rosters.terms import DRIVING, MEASURES, OFF, PAID, SHIFT, SPREAD, WORK, fitting_kinds
from crewsched.rules.rules import Rules

LADDER = 60.0 * np.array([*(-(2**power) for power in range(9, -1, -1)), 0, *(2**power for power in range(9))])
"""What a duty's times and measures are tried at, in seconds more or less."""
# A duty may take this share of what its line leaves: of a rest, which two duties share, and of a weekly total.
_OF_A_REST, _OF_A_TOTAL = 0.5, 0.35
# A duty that keeps straying pays ever more, up to a factor, until it passes the excess on.
_WEIGHT_GROWTH, _WEIGHT_DECAY, _MOST_WEIGHT = 1.05, 0.98, 30
# One that is to go starts at this factor.
_WEIGHT_TO_GO = 5


@dataclass(frozen=True, eq=False)
class LooseDay:
    """By duty: the `weights` on its straying, the seconds that it is `astray`, and whether it `is_to_go`."""

    group: Group
    loose: Model
    annealer: Annealer
    fits: Array
    duties: Columns
    weights: Array
    astray: Array
    is_to_go: Array

    @classmethod
    def of(cls, group: Group, duties: Columns, by_cost: bool, rules: Rules) -> "LooseDay":
        assert group.run is not None
        model, size = group.best.model, duties.size
        limits = without_repairable(model.priced(float(by_cost)).limits)
        limits["minds_pay"] = True
        annealer = Annealer(model, limits, group.run.attempts.workshop, group.best.goal)
        fits = np.array([fitting_kinds(kind.duty_type, rules) for kind in model.kinds])
        return cls(
            group,
            model.with_limits(limits),
            annealer,
            fits,
            duties,
            np.ones(size),
            np.zeros(size),
            np.zeros(size, bool),
        )

    @property
    def staying(self) -> int:
        return int((~self.is_to_go).sum())

    @cached_property
    def costs(self) -> Array:
        """Infinite for a duty that is illegal."""
        return self.group.best.model.costs(self.duties)

    @property
    def is_legal(self) -> bool:
        is_whole = not (self.is_to_go.any() or self.group.best.goal.shortfall(self.loose, self.duties))
        return is_whole and bool(np.isfinite(self.costs).all())

    @cached_property
    def shifts(self) -> Array:
        """On the day's own clock, with nothing known of their spells."""
        measures, each = self.loose.measures(self.duties), np.zeros(self.duties.size, SHIFT)
        each["has"] = np.column_stack([measures[name] for name in MEASURES])
        each["start"] = each["clock"] = measures["sign_on"]
        each["end"], each["straight"] = measures["sign_on"] + measures["spread"], measures["paid"]
        each["fits"], each["run"] = self.fits[self.duties.kind], self.duties.keys(self.loose.size).view(np.int64)
        return each

    def annealed(self, leeway: Array, temperature_s: float, penalty: float, to_mend: bool) -> tuple["LooseDay", Array]:
        """One sweep. `leeway` has the least and the most that each duty may grow, in each way. Also gives each duty's
        new number, with OFF for one that has gone, and at the end."""
        fences, growth = _fences(self.shifts, leeway), np.where(self.astray > 0, _WEIGHT_GROWTH, _WEIGHT_DECAY)
        fences["most_work"][self.is_to_go] = 0
        weights = (self.weights * growth).clip(np.where(self.is_to_go, _WEIGHT_TO_GO, 1), _MOST_WEIGHT)
        duties, astray, _ = self.annealer.swept(self.duties, fences, penalty * weights, temperature_s, to_mend)
        kept = duties.lengths > 0
        day = replace(
            self, duties=duties.take(kept), weights=weights[kept], astray=astray[kept], is_to_go=self.is_to_go[kept]
        )
        return day, np.append(np.where(kept, np.cumsum(kept) - 1, OFF), OFF)

    def with_one_to_go(self) -> tuple["LooseDay", int]:
        """It is the one with the least driving."""
        going = int(np.argmin(np.where(self.is_to_go, np.inf, self.shifts["has"][:, DRIVING])))
        return replace(self, is_to_go=self.is_to_go | (np.arange(self.duties.size) == going)), going

    def halved(self, number: int) -> "LooseDay | None":
        """With one duty cut near its middle, and its second half at the end."""
        duties, size = self.duties, self.duties.size
        chain = duties.rows[duties.bounds[number] : duties.bounds[number + 1]].tolist()
        order = np.append(np.where(np.arange(size) == number, size, np.arange(size)), size + 1)
        for at in sorted(range(1, len(chain)), key=lambda at: abs(2 * at - len(chain))):
            halves = self.loose.as_every_kind(Columns.of([chain[:at], chain[at:]], [0, 0]))
            legal = np.flatnonzero(np.isfinite(self.loose.costs(halves)))
            for pair in ((head, tail) for head in legal[legal % 2 == 0] for tail in legal[legal % 2 == 1]):
                more = Columns.joined([duties, halves.take(np.array(pair))]).take(order)
                if not self.group.best.goal.shortfall(self.loose, more):
                    weights, astray, is_to_go = (
                        np.pad(each, (0, 1)) for each in (self.weights, self.astray, self.is_to_go)
                    )
                    return replace(self, duties=more, weights=weights, astray=astray, is_to_go=is_to_go)
        return None


def _fences(shifts: Array, leeway: Array) -> Array:
    least_paid, most = leeway[:, 2 + PAID, 0], leeway[:, :, 1]
    shares = np.array([_OF_A_REST] * 2 + [_OF_A_TOTAL] * 3)
    most = np.where(most >= LADDER[-1], UNLIMITED, np.where(most > 0, most * shares, most))
    fences, has = np.zeros(len(shifts), FENCE), shifts["has"]
    fences["earliest"], fences["latest"] = shifts["clock"] - most[:, 0], shifts["clock"] + has[:, SPREAD] + most[:, 1]
    for name, measure in (("most_paid", PAID), ("most_driving", DRIVING), ("most_work", WORK)):
        fences[name] = has[:, measure] + most[:, 2 + measure]
    has_a_floor = least_paid > LADDER[-has[:, PAID].min() < LADDER][0]
    fences["least_paid"] = np.where(
        has_a_floor, has[:, PAID] + np.maximum(least_paid, least_paid * _OF_A_TOTAL).clip(-UNLIMITED), 0
    )
    return fences
