"""What the master minimises, and its side rows."""

from dataclasses import dataclass, replace

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns
from crewsched.rules.rules import Quota

# The LP's price, in duties, on leaving a task out or missing a quota by one. A much higher one slows PDHG down.
PENALTY = 4.0


@dataclass(frozen=True)
class Goal:
    """A duty counts 1 or, with a `price`, that much for each second of its cost.

    Over the duties, `side[kind, r]` must add up to `at_least[r]` or more. Entries are whole numbers, and `unit[r]` is
    what one duty too few or too many amounts to.
    """

    side: Array
    at_least: Array
    unit: Array
    price: float = 0.0
    most_duties: int | None = None

    @classmethod
    def fewest_duties(cls, model: Model, quotas: list[Quota]) -> "Goal":
        def entry(quota: Quota, depot: str, duty_type: str) -> int:
            return int(
                quota.sign
                * ((quota.depot == depot or quota.duty_type == duty_type) - quota.share)
                * quota.share.denominator
            )

        side = np.array([[entry(quota, *kind) for quota in quotas] for kind in model.kinds], dtype=np.float64)
        at_least = np.array([quota.sign * quota.count_ for quota in quotas], dtype=np.float64)
        return cls(side, at_least, np.array([quota.share.denominator for quota in quotas], dtype=np.float64))

    def least_cost(self, price: float, most_duties: int | None) -> "Goal":
        if most_duties is None:
            return replace(self, price=price)
        side = np.column_stack([self.side, np.full(len(self.side), -1)])
        return Goal(side, np.append(self.at_least, -most_duties), np.append(self.unit, 1), price, most_duties)

    def after(self, fixed: Columns) -> "Goal":
        """What is left to meet once those duties are in the schedule."""
        most = None if self.most_duties is None else self.most_duties - fixed.size
        return replace(self, at_least=self.at_least - self.side[fixed.kind].sum(axis=0), most_duties=most)

    def shortfall(self, duties: Columns) -> float:
        """By how many duties the side rows are missed."""
        return float((self.after(duties).at_least.clip(0) / self.unit).sum())

    def column_costs(self, cost_s: Array) -> Array:
        return cost_s * self.price if self.price else np.ones(len(cost_s))
