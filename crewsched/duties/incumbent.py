"""The best schedule and the best bounds so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.errors import InternalError
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

# A cost this near to its bound is left as it is: the travel times are far less exact.
COST_GAP = 0.001
# The rounding of sums: of a bound in duties, and of a cost in seconds.
_ROUNDING, _ROUNDING_S = 1e-6, 1e-3


class Rank(NamedTuple):
    """Lower is better: cover the tasks, then meet the quotas, then the objective."""

    left_out: int
    shortfall: float
    duties: float
    cost_s: float

    @property
    def without_cost(self) -> "Rank":
        return self._replace(cost_s=0.0)


def rank(model: Model, goal: Goal, duties: Columns, by_cost: bool) -> Rank:
    """`duties.cost` is in seconds."""
    left_out, count, cost_s = model.size - len(duties.rows), float(duties.size), duties.cost.sum()
    if goal.favourites is not None:
        kept = goal.favourites.among(model, duties).sum()
        count, cost_s = count - kept * goal.favourites.duties, cost_s - kept * goal.favourites.cost_s
    return Rank(left_out, goal.shortfall(model, duties), 0 if by_cost else count, round(cost_s, 3))


def costed(model: Model, duties: Columns) -> Columns:
    return duties._replace(cost=model.costs(duties))


def whole_duties(bound: float) -> int:
    return max(0, math.ceil(bound - _ROUNDING))


class Prices(NamedTuple):
    """A schedule's objective is at least the prices of the tasks that it covers, plus `constant`, unless it has
    more than `most_duties`."""

    of_tasks: Array
    constant: float = 0.0
    most_duties: float = math.inf

    def bound(self, covered: Array) -> float:
        return float(self.of_tasks[covered].sum() + self.constant)


@dataclass
class Incumbent:
    """The bounds hold for schedules that cover the tasks that `duties` does. That on cost is at no more duties than
    these, unless the objective is `by_cost`. `most_covered` says that no schedule covers more.

    In each of `weightings`, no legal duty weighs over 1. The `searched` bounds come from exact searches.
    """

    model: Model
    goal: Goal
    by_cost: bool
    duties: Columns
    changed: Callable[[], None] = lambda: None
    weightings: dict[str, Prices] = field(default_factory=dict)
    quota_prices: Prices | None = None
    cost_prices: Prices | None = None
    searched_duties: int = 0
    searched_cost_s: float = 0.0
    most_covered: bool = False

    def __post_init__(self) -> None:
        self._within_quotas = None if self.misses_a_quota else self.duties
        # The tasks under way at the busiest moment each need a driver: weights that take no search.
        start, end = self.model.tasks[0]["start"], self.model.tasks[0]["end"]
        running = np.searchsorted(start, start, side="right") - np.searchsorted(np.sort(end), start, side="right")
        moment = start[running.argmax()] if len(start) else 0
        self.weightings["peak"] = Prices(((start <= moment) & (moment < end)).astype(np.float64))
        for number, weights in enumerate(self.model.weights_of_rules()):
            self.weightings[f"rule {number}"] = Prices(weights)

    @property
    def weights(self) -> Array:
        return max(self.weightings.values(), key=lambda prices: prices.bound(~self.left_out)).of_tasks

    @property
    def bound_with_proof(self) -> tuple[int, str]:
        covered = ~self.left_out
        bounds = [
            (whole_duties(self.weights[covered].sum()), "trip weights"),
            (
                whole_duties(min(self.quota_prices.bound(covered), self.quota_prices.most_duties + 1))
                if self.quota_prices
                else 0,
                "trip weights with prices on the quotas",
            ),
            (self.searched_duties, "an integer search over all duties that could be in a better schedule"),
        ]
        return max(bounds, key=lambda pair: pair[0])

    @property
    def duties_bound(self) -> int:
        return self.bound_with_proof[0]

    @property
    def cost_bound_s(self) -> float:
        priced = self.cost_prices is not None and self.duties.size <= self.cost_prices.most_duties
        return max(self.searched_cost_s, self.cost_prices.bound(~self.left_out) if self.cost_prices and priced else 0)

    def take_prices(self, weightings: dict[str, Prices], with_quotas: Prices | None) -> None:
        """Keep those that prove more than the ones held."""
        before, every = self.duties_bound, np.ones(self.model.size, bool)
        for name, prices in weightings.items():
            self.weightings[name] = max(prices, self.weightings.get(name, prices), key=lambda each: each.bound(every))
        if with_quotas is not None:
            self.quota_prices = max(with_quotas, self.quota_prices or with_quotas, key=lambda each: each.bound(every))
        if self.duties_bound > before:
            self.changed()

    def take_cost_prices(self, prices: Prices) -> None:
        held, covered = self.cost_prices, ~self.left_out
        if held is None or self.duties.size > held.most_duties or prices.bound(covered) >= held.bound(covered):
            self.cost_prices = prices

    def require_sound_bounds(self) -> None:
        """A bound above a legal schedule is false, and would pass for a proof."""
        if self.duties_bound > self.duties.size:
            raise InternalError(f"The bound of {self.duties_bound} duties is above the {self.duties.size} in hand")
        if self.cost_bound_s > self.cost_s + _ROUNDING_S * max(1, self.duties.size):
            bound, cost = self.cost_bound_s / 60, self.cost_s / 60
            raise InternalError(f"The bound of {bound:.2f} on cost is above the {cost:.2f} in hand")

    def forget_searches(self) -> None:
        """Keep only the bound that holds whichever task may follow which."""
        self.weightings = {"peak": self.weightings["peak"]}
        self.quota_prices = self.cost_prices = None
        self.searched_duties, self.searched_cost_s = 0, 0.0

    @property
    def left_out(self) -> Array:
        return ~self.duties.covers(self.model.size)

    @property
    def misses_a_quota(self) -> bool:
        return self.goal.shortfall(self.model, self.duties) > 0

    @property
    def is_whole(self) -> bool:
        return (self.most_covered or len(self.duties.rows) == self.model.size) and not self.misses_a_quota

    @property
    def cost_s(self) -> float:
        return float(self.duties.cost.sum())

    @property
    def has_fewest(self) -> bool:
        return self.is_whole and self.duties.size <= self.duties_bound

    def cost_is_within(self, gap: float) -> bool:
        return self.cost_s <= self.cost_bound_s * (1 + gap) + _ROUNDING_S

    def offer(self, duties: Columns | None) -> bool:
        """Take those duties if they are legal and better, and say whether they were."""
        if duties is None:
            return False
        duties = costed(self.model, duties)
        new, old = (rank(self.model, self.goal, each, self.by_cost) for each in (duties, self.duties))
        if is_better := new < old and bool(np.isfinite(duties.cost).all()):
            self._take(duties, new.shortfall)
        return is_better

    def hold(self, duties: Columns) -> None:
        """Take those duties, which are legal, though they may not be better."""
        duties = costed(self.model, duties)
        self._take(duties, self.goal.shortfall(self.model, duties))

    def _take(self, duties: Columns, shortfall: float) -> None:
        self.duties = duties
        if not shortfall:
            self._within_quotas = duties
        self.changed()

    def fall_back_within_quotas(self) -> None:
        """When time is up: a schedule that misses a quota cannot be used, while one that covers a little less can."""
        if self.misses_a_quota and self._within_quotas is not None:
            self.duties, self.most_covered = self._within_quotas, False
            self.searched_duties, self.searched_cost_s = 0, 0.0
