"""Column generation and elimination on the LP, with priced duties."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.incumbent import whole_duties
from crewsched.duties.master.certificate import Certificate, certificate_of
from crewsched.duties.master.mean_driving_bound import heaviest_duties, mean_driving_duals
from crewsched.duties.master.strides import Stride, at_the_root_by_spells, diving_by_spells, usual_stride
from crewsched.duties.model.goal import PENALTY, Goal
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.guide import Map
from crewsched.duties.pricing.pricer import Priced, Pricer
from crewsched.duties.pricing.table import NOISE
from crewsched.duties.pricing.tolls import BINDING_TOLL, Tolls
from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows

# Sign-on times are priced in lanes this wide: coarse in a dive, and by the minute where a bound is wanted.
COARSE_LANE_S, FINE_LANE_S = 120, 60


class _Settings(NamedTuple):
    """The pool that elimination keeps, and how far duals are drawn towards a centre."""

    columns_a_task: float
    smoothing: float


# A dive's LP starts almost solved, and is only a guide.
_AT_THE_ROOT, _IN_A_DIVE = _Settings(4.5, 0.6), _Settings(3.0, 0.4)
# Besides, so that a tiny LP keeps a choice.
_SPARE_COLUMNS = 200
# For so many rounds, traces find so much that a thorough round would add little.
_EARLY_ROUNDS = 25
# The last round's share in the mean duals, which are nearer to feasible than any one round's.
_NEWEST_SHARE = 0.25
# The centre moves all the way to duals under which no duty was seen to gain more than this.
_CENTRE_GAIN = 0.01
# A centre that proves less than this share of the LP's value would hold the duals back.
_GOOD_CENTRE = 0.85
# A dive's least dual, as a share of what the task's length is worth: full duties leave slack for the rest.
_FULLNESS = 0.2
# Where fewer of the tasks than this are legal alone, few can be dropped from a duty, and covering is sure to fail.
_MOSTLY_ALONE = 0.9
# The dual of a mean is a weight on a part of the cost, which needs some price. This one is lost in the rounding.
_TINY_PRICE = 1e-14


@dataclass
class Workshop:
    """What all the LPs of one search share. `tick` is called after every round.

    `covering_fails` is set once a dive has left tasks out, as they need the same other tasks for company.
    """

    rng: np.random.Generator
    run: Map = map
    tick: Callable[[], None] = lambda: None
    tolls: Tolls = field(default_factory=dict)
    misses: Counter[int] = field(default_factory=Counter)
    covering_fails: bool = False


class Relaxation:
    """Duals are those of covering (0 or more), which converge sooner, until `free_duals`. If some task is not legal
    alone they are free from the start, but by spells only where covering fails: they lead its few rounds astray.
    It `is_tangled` if many tasks are not."""

    def __init__(self, model: Model, goal: Goal, duals: Array, workshop: Workshop, age: int = 0) -> None:
        self.model, self.goal, self.workshop, self.age = model.priced(goal.price), goal, workshop, age
        self.pricer = Pricer(
            model.priced(goal.price or _TINY_PRICE * bool(goal.means)),
            workshop.rng,
            workshop.run,
            workshop.tolls,
            workshop.misses,
        )
        singles = model.singles()
        alone = self.is_legal_alone = singles.covers(model.size)
        simple = not (goal.price or len(goal.at_least))
        highest = np.where(alone & simple, 1, PENALTY)
        lowest = np.full(model.size, 0 if alone.all() or self.pricer.by_spells else -PENALTY)
        self.master = FirstOrderMaster(
            Rows(lowest, highest, goal.side / goal.unit, goal.at_least / goal.unit, PENALTY, len(goal.means)), duals, 1
        )
        self.certificate = Certificate(0.0, np.zeros(len(duals)), np.zeros(len(model.kinds)))
        self.mean_duals = duals
        self.centre: Array | None = None
        self.diving = self.steady = self.is_freed = False
        self.seen_gain = np.inf
        self.is_tangled = bool(alone.sum() < _MOSTLY_ALONE * model.size)
        if workshop.covering_fails or self.is_tangled:
            self.free_duals()
        if not simple:
            self.add(singles)

    def add(self, columns: Columns, values: Array | None = None) -> int:
        """Offer duties to the master, and say how many were legal and new."""
        cost_s = self.model.costs(columns)
        legal = np.isfinite(cost_s)
        columns = columns._replace(cost=cost_s)
        columns, values = columns if legal.all() else columns.take(legal), None if values is None else values[legal]
        columns = columns._replace(cost=self.goal.costs_of(self.model, columns))
        return self.master.add(columns, values, self.goal.own_entries(self.model, columns) / self._units_of_means)

    @property
    def _units_of_means(self) -> Array:
        return self.goal.unit[: len(self.goal.means)]

    def prices_of_means(self, duals: Array) -> Array:
        """For a second of each."""
        return duals[self.model.size : self.model.size + len(self.goal.means)] / self._units_of_means

    def weigh_means(self, duals: Array) -> None:
        """In the pricer's model, add the duals of the means to the weights of their measures."""
        for measure, price in zip(self.goal.means, self.prices_of_means(duals), strict=True):
            name = f"{measure}_weight"
            self.pricer.set_weights(name, self.model.limits[name] + price / self.pricer.model.limits["price"])

    def thresholds(self, duals: Array) -> Array:
        """The value above which a duty of each kind has a negative reduced cost."""
        return self.goal.base - self.master.rows.side @ duals[self.model.size :]

    def round(self, budget: Budget, is_thorough: bool = False, lane_s: int = COARSE_LANE_S) -> None:
        """Price at the duals, drawn towards the centre if there is one; eliminate, add, and solve a little further."""
        duals = self.master.duals
        if self.centre is not None:
            duals = duals + self._settings.smoothing * (self.centre - duals)
        thresholds = self.thresholds(duals) + NOISE
        self.weigh_means(duals)
        self._learn(duals, self.pricer.price(duals[: self.model.size], thresholds, lane_s, is_thorough, budget))
        if self.centre is not None:
            # The nearer these duals were to feasible, the further the centre follows them.
            self.centre = self.centre + (duals - self.centre) * min(1, _CENTRE_GAIN / max(1e-9, self.seen_gain))
        steps, self.master.primal_weight = self._stride()
        self.age += 1
        if not budget.spent:
            self.master.iterate(steps)
        mean = (1 - _NEWEST_SHARE) * self.mean_duals + _NEWEST_SHARE * self.master.duals
        self.mean_duals = mean if self.centre is None else self.centre
        self.workshop.tick()

    @property
    def _settings(self) -> _Settings:
        return _IN_A_DIVE if self.diving else _AT_THE_ROOT

    def _stride(self) -> Stride:
        if self.pricer.by_spells and self.diving:
            stride = diving_by_spells(self.is_freed)
        elif self.pricer.by_spells:
            stride = at_the_root_by_spells(self.steady, self.cap_price)
        else:
            stride = usual_stride(self.age, self.diving, self.steady)
        return stride if self.centre is None else stride.centred()

    @property
    def cap_price(self) -> float:
        """What the cap on the count adds to each duty. A blend has that in its `base` instead."""
        return float(self.master.duals[-1]) if self.goal.most_duties and not self.goal.base else 0.0

    def centre_on_mean_driving(self, budget: Budget) -> None:
        """Start again from the duals of the relaxation in which the limit on driving holds on average."""
        size, workshop = self.model.size, self.workshop
        start = self.mean_duals[:size].clip(0, 1)
        for weights, most, toll in mean_driving_duals(self.model, start, workshop.rng, workshop.run, budget):
            duals, driving_binds = np.append(weights, np.zeros(len(self.goal.at_least))), toll > BINDING_TOLL
            self._learn(duals, Priced(Columns.blank(), most))
            if not driving_binds or whole_duties(self.certificate.bound) >= whole_duties(weights.sum()):
                break
        if driving_binds and self.master.dual_value(duals) > _GOOD_CENTRE * self.estimate():
            self.centre = self.mean_duals = duals
            self.master.duals = duals.copy()

    def prove_loosely(self, budget: Budget) -> None:
        """At the present duals, under the spread and a toll on driving. It takes no rounds, and no labels."""
        duals, workshop = self.master.duals, self.workshop
        most = heaviest_duties(self.model, duals[: self.model.size], workshop.rng, workshop.run, budget)
        self._learn(duals, Priced(Columns.blank(), most))

    def free_duals(self) -> None:
        """Covering can need fewer duties than partitioning, where a trip is a driver's only way to the next."""
        self.is_freed = True
        self.master.rows = self.master.rows._replace(lowest=np.full(self.model.size, -PENALTY))

    def aim_at(self, most_duties: int) -> None:
        """Take up the rows for schedules of so many duties or fewer. What was proven for others no longer counts."""
        goal, master = self.goal.within(most_duties), self.master
        more = (0, len(goal.at_least) - len(self.goal.at_least))
        if not np.array_equal(goal.at_least, self.goal.at_least) and (not more[1] or goal.price):
            self.certificate = Certificate(0.0, 0 * self.certificate.duals, 0 * self.certificate.most)
        self.goal = goal
        master.rows = master.rows._replace(side=goal.side / goal.unit, at_least=goal.at_least / goal.unit)
        self.certificate = self.certificate._replace(duals=np.pad(self.certificate.duals, more))
        master.duals, self.mean_duals = np.pad(master.duals, more), np.pad(self.mean_duals, more)
        self.centre = None if self.centre is None else np.pad(self.centre, more)

    def under(self, goal: Goal, duals: Array) -> "Relaxation":
        """The same duties, for another goal with the same rows."""
        lp = Relaxation(self.model, goal, duals, self.workshop, self.age)
        if self.is_freed:
            lp.free_duals()
        lp.add(self.master.columns, self.master.values)
        return lp

    @property
    def is_early(self) -> bool:
        return self.age < _EARLY_ROUNDS

    @property
    def cap_binds(self) -> bool:
        """Whether there is a cap on the count, and less than a duty to spare under it."""
        return bool(self.goal.price) and self.master.values.sum() + 1 > (self.goal.most_duties or np.inf)

    def prepare_to_dive(self) -> None:
        rows, tasks = self.master.rows, self.model.tasks[0]
        self.diving = True
        if not self.goal.price and not rows.lowest.any():
            length = tasks["end"] - tasks["start"]
            worth = length * self.master.duals[: self.model.size].sum() / max(1, length.sum())
            self.master.rows = rows._replace(lowest=np.minimum(_FULLNESS * worth, rows.highest))

    def prove(self, duals: Array, allowance: float, budget: Budget, effort: int = 1) -> None:
        """Try to show that no duty is worth over its threshold by more than the allowance."""
        self.weigh_means(duals)
        self._learn(
            duals, self.pricer.prove(duals[: self.model.size], self.thresholds(duals) + allowance, budget, effort)
        )

    def _learn(self, duals: Array, priced: Priced) -> None:
        thresholds = self.thresholds(duals)
        self.seen_gain = float((priced.columns.cost - thresholds[priced.columns.kind]).max(initial=0))
        if np.isfinite(priced.most.max()):
            least = float(self.goal.column_costs(np.array([self.model.least_cost_s]))[0])
            proven = certificate_of(self.goal, duals, self.master.dual_value(duals), thresholds, priced.most, least)
            self.certificate = max(self.certificate, proven, key=lambda proof: proof.bound)
        self.master.eliminate(int(self._settings.columns_a_task * self.model.size) + _SPARE_COLUMNS)
        self.add(priced.columns)
        if self.goal.favourites is not None:  # Pricing would not find one that was eliminated.
            self.add(self.goal.favourites.within(self.model))

    def value(self) -> float:
        """That of the present duals, which is a little high while some duty gains."""
        return self.master.dual_value(self.master.duals)

    def estimate(self) -> float:
        """About the LP's value: what the columns in use cost, with what they leave uncovered at its dual."""
        master = self.master
        short = (1 - master.coverage()).clip(0)
        return float(master.columns.cost @ master.values + short @ master.duals[: self.model.size].clip(0))

    def without(self, fixed: Columns) -> "Relaxation":
        """The LP over the tasks that those duties leave. The pool is trimmed to them, and checked again."""
        kept = ~fixed.covers(self.model.size)
        model, new_index = self.model.only(kept)
        rows = np.append(kept, np.ones(len(self.goal.at_least), bool))
        rest = Relaxation(model, self.goal.after(self.model, fixed), self.master.duals[rows], self.workshop, self.age)
        rest.centre = None if self.centre is None else self.centre[rows]
        if self.is_freed:
            rest.free_duals()
        trimmed = self.master.columns.renumbered(new_index)
        rest.add(trimmed, self.master.values * (trimmed.lengths / self.master.columns.lengths))
        return rest
