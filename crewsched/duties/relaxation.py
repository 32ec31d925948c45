"""Column generation and elimination on the LP, with priced duties."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.goal import Goal
from crewsched.duties.model import Model
from crewsched.duties.pricing.pricer import Map, Priced, Pricer
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows

# The tables add in float32. This covers their rounding, for each unit of the values that they hold.
ROUNDING = 4e-6


@dataclass
class Workshop:
    """What all the LPs of one search share. `tick` is called after every round."""

    rng: np.random.Generator
    run: Map = map
    tick: Callable[[], None] = lambda: None
    tolls: dict[Any, float] = field(default_factory=dict)


class Certificate(NamedTuple):
    """Duals under which no legal duty of kind k is worth more than `most[k]`, and the bound that follows."""

    bound: float
    duals: Array
    most: Array


class Relaxation:
    """Duals are those of covering (0 or more), which converge sooner, unless some task is not legal alone."""

    def __init__(self, model: Model, goal: Goal, duals: Array, workshop: Workshop, age: int = 0) -> None:
        self.model, self.goal, self.workshop, self.age = model.priced(goal.price), goal, workshop, age
        self.pricer = Pricer(self.model, workshop.rng, workshop.run, workshop.tolls)
        singles = model.singles()
        alone = np.bincount(singles.rows, minlength=model.size) > 0
        simple = not (goal.price or len(goal.at_least))
        highest = np.where(alone & simple, 1, TUNING.penalty)
        lowest = np.full(model.size, 0 if alone.all() and not (goal.side > 0).any() else -TUNING.penalty)
        self.master = FirstOrderMaster(Rows(lowest, highest, goal.side / goal.unit, goal.at_least / goal.unit, TUNING.penalty), duals, 1)
        self.certificate = Certificate(0.0, np.zeros(len(duals)), np.zeros(len(model.kinds)))
        self.seen_gain = self.cost_ceiling = np.inf
        if not simple:
            self.add(singles)

    def add(self, columns: Columns, values: Array | None = None) -> int:
        """Offer duties to the master, and say how many were legal and new."""
        cost_s = self.model.costs(columns)
        legal = np.isfinite(cost_s)
        columns = columns._replace(cost=self.goal.column_costs(cost_s))
        return self.master.add(columns if legal.all() else columns.take(legal), None if values is None else values[legal])

    def thresholds(self, duals: Array) -> Array:
        """The value above which a duty of each kind has a negative reduced cost."""
        return (self.goal.price == 0) - self.master.rows.side @ duals[self.model.size :]

    def round(self, budget: Budget, with_cells: bool = False, lane_s: int = 120, steps: int = 0) -> None:
        """Price at the current duals, eliminate, add, and solve a little further."""
        duals = self.master.duals
        priced = self.pricer.price(duals[: self.model.size], self.thresholds(duals) + 1e-5, lane_s, with_cells, budget)
        self._learn(duals, priced)
        first, last = TUNING.primal_weights
        self.master.primal_weight, self.age = min(last, first * 1.07**self.age), self.age + 1
        if not budget.spent:
            self.master.iterate(steps or TUNING.master_steps)
        self.workshop.tick()

    def prove(self, duals: Array, allowance: float, budget: Budget, effort: int = 1) -> None:
        """Try to show that no duty is worth over its threshold by more than the allowance."""
        self._learn(duals, self.pricer.prove(duals[: self.model.size], self.thresholds(duals) + allowance, budget, effort))

    def _learn(self, duals: Array, priced: Priced) -> None:
        thresholds = self.thresholds(duals)
        most = priced.most + ROUNDING * max(1, np.abs(duals).max())
        self.seen_gain = float((priced.columns.cost - thresholds[priced.columns.kind]).max(initial=0))
        excess, value = float((most - thresholds).max()), self.master.dual_value(duals)
        if self.goal.price:
            bound = value - max(0.0, excess) * self.most_duties()
        else:
            bound = value / (1 + excess) if excess > -1 else 0.0
        if bound > self.certificate.bound:
            self.certificate = Certificate(bound, duals, most)
        self.master.eliminate(int(TUNING.columns_a_task * self.model.size) + 200)
        self.add(priced.columns)

    def most_duties(self) -> int:
        """The most duties that a schedule of interest can have."""
        if self.goal.most_duties is not None:
            return max(0, self.goal.most_duties)
        limits = self.model.limits
        cheapest = (np.maximum(limits["guarantee"], limits["sign_on"] + limits["sign_off"]) + limits["duty_cost"]).min()
        return int(min(self.model.size, self.cost_ceiling / max(1e-12, cheapest * self.goal.price) + 1))

    def estimate(self) -> float:
        """About the LP's value: what the columns in use cost, with what they leave uncovered at its dual."""
        master = self.master
        short = (1 - master.coverage()).clip(0)
        return float(master.columns.cost @ master.values + short @ master.duals[: self.model.size].clip(0))

    def without(self, fixed: Columns, keep_values: bool = True) -> "Relaxation":
        """The LP over the tasks that those duties leave. The pool is trimmed to them, and checked again."""
        kept = np.bincount(fixed.rows, minlength=self.model.size) == 0
        model, new_index = self.model.only(kept)
        duals = self.master.duals[np.append(kept, np.ones(len(self.goal.at_least), bool))]
        rest = Relaxation(model, self.goal.after(fixed), duals, self.workshop, self.age)
        trimmed = self.master.columns.renumbered(new_index)
        rest.add(trimmed, self.master.values * (trimmed.lengths / self.master.columns.lengths) * keep_values)
        return rest
