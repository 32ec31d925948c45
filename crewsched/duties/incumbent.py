"""The best schedule and the best bounds so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.goal import Goal
from crewsched.duties.model import Model
from crewsched.partition.columns import Columns


def rank(model: Model, goal: Goal, duties: Columns, by_cost: bool) -> tuple[float, ...]:
    """Lower is better: cover the tasks, then meet the quotas, then the objective. `duties.cost` is in seconds."""
    return model.size - len(duties.rows), goal.shortfall(duties), 0 if by_cost else duties.size, round(duties.cost.sum(), 3)


def costed(model: Model, duties: Columns) -> Columns:
    return duties._replace(cost=model.costs(duties))


def whole_duties(bound: float) -> int:
    return max(0, math.ceil(bound - 1e-6))


@dataclass
class Incumbent:
    """The bounds hold for schedules that cover all of the model's tasks, or as many as `duties` does where
    `most_covered` is proven. `cost_bound_s` is at no more duties than these, unless the objective is `by_cost`.

    No legal duty weighs over 1 in `weights`. `proof` says where `duties_bound` comes from.
    """

    model: Model
    goal: Goal
    by_cost: bool
    duties: Columns
    changed: Callable[[], None] = lambda: None
    duties_bound: int = 0
    cost_bound_s: float = 0.0
    weights: Array = field(default_factory=lambda: np.zeros(0))
    proof: str = "trip weights"
    most_covered: bool = False
    bound_is_partial: bool = False

    @property
    def left_out(self) -> Array:
        return np.bincount(self.duties.rows, minlength=self.model.size) == 0

    @property
    def is_whole(self) -> bool:
        return (self.most_covered or len(self.duties.rows) == self.model.size) and not self.goal.shortfall(self.duties)

    @property
    def cost_s(self) -> float:
        return float(self.duties.cost.sum())

    @property
    def has_fewest(self) -> bool:
        return self.is_whole and self.duties.size <= self.duties_bound

    def offer(self, duties: Columns | None) -> bool:
        """Take those duties if they are better, and say whether they were."""
        if duties is None:
            return False
        duties = costed(self.model, duties)
        new, old = (rank(self.model, self.goal, each, self.by_cost) for each in (duties, self.duties))
        if new < old:
            self.duties = duties
            self.changed()
        return new < old

    def raise_bound(self, duties: int, proof: str) -> None:
        if duties > self.duties_bound:
            self.duties_bound, self.proof = duties, proof
            self.changed()
