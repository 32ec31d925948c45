"""What the master minimises, and its side rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.favourites import Favourites
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns
from crewsched.rules.quotas import Mean, Quota

# The LP's price, in duties, on leaving a task out or missing a quota by one. A much higher one slows PDHG down.
PENALTY = 4.0
# A mean that is missed by this share of its limit, in all, counts as a quota that is missed by one.
_UNIT_OF_A_MEAN = 0.25
# A favourite costs at most this share less, as a column that costs nothing could be taken without end.
_MOST_OFF = 0.9


@dataclass(frozen=True)
class Goal:
    """A duty counts `base`, and `price` for each second of its cost.

    Over the duties, `side[kind, r]` must add up to `at_least[r]` or more. Entries are whole numbers, and `unit[r]` is
    what one duty too few or too many amounts to. The first `quotas` rows are the rules' own. The others hold only for
    schedules of `most_duties` or fewer, and the last of them says just that if the goal `caps_count`.

    The very first rows are for `means`. In each, a duty's entry is less its own measure of that name.
    Any `favourites` count for less.
    """

    side: Array
    at_least: Array
    unit: Array
    quotas: int
    price: float = 0.0
    most_duties: int | None = None
    base: float = 1.0
    caps_count: bool = False
    means: tuple[str, ...] = ()
    favourites: Favourites | None = None

    @classmethod
    def fewest_duties(cls, model: Model, quotas: Sequence[Quota] = (), means: Sequence[Mean] = ()) -> "Goal":
        limits = [mean.most_s for mean in means]
        side = [
            [*limits, *(quota.entry(kind.duty_type, kind.base.stop_id, kind.variant.sample) for quota in quotas)]
            for kind in model.kinds
        ]
        at_least = [0] * len(means) + [quota.sign * quota.count_ for quota in quotas]
        unit = [_UNIT_OF_A_MEAN * limit for limit in limits] + [quota.share.denominator for quota in quotas]
        measures = tuple(mean.measure for mean in means)
        return cls(np.array(side, float), np.array(at_least, float), np.array(unit, float), len(unit), means=measures)

    def capped(self, counted: Array, most: int) -> "Goal":
        """With one more quota, on the duties of some kinds."""
        side, at_least = np.column_stack([self.side, -1.0 * counted]), np.append(self.at_least, -most)
        return replace(self, side=side, at_least=at_least, unit=np.append(self.unit, 1), quotas=self.quotas + 1)

    def least_cost(self, price: float, most_duties: int | None) -> "Goal":
        priced = replace(self, price=price, base=0.0, caps_count=True)
        return priced if most_duties is None else priced.within(most_duties)

    def within(self, most_duties: int) -> "Goal":
        """A share of so many duties is a whole number, which is a tighter row than the share."""
        side, at_least, unit = self.side[:, : self.quotas], self.at_least[: self.quotas], self.unit[: self.quotas]
        for entries, least in zip(side.T, at_least, strict=True):
            if entries.min() < 0 < entries.max():
                most = (entries.max() * most_duties - least) // (entries.max() - entries.min())
                side, at_least = np.column_stack([side, -1.0 * (entries < 0)]), np.append(at_least, -most)
        if self.caps_count:
            side, at_least = np.column_stack([side, np.full(len(side), -1)]), np.append(at_least, -most_duties)
        unit = np.append(unit, np.ones(len(at_least) - len(unit)))
        return replace(self, side=side, at_least=at_least, unit=unit, most_duties=most_duties)

    @property
    def rows_hold_to(self) -> float:
        """A schedule of more duties than this need not meet them all."""
        return math.inf if self.most_duties is None or len(self.at_least) == self.quotas else self.most_duties

    def own_entries(self, model: Model, duties: Columns) -> Array:
        """By duty, what its measures add to the rows of the means."""
        measures = model.measures(duties) if self.means else {}
        return -np.array([measures[name] for name in self.means]).reshape(len(self.means), duties.size).T

    def entries(self, model: Model, duties: Columns) -> Array:
        """By duty and row."""
        entries = self.side[duties.kind]
        entries[:, : len(self.means)] += self.own_entries(model, duties)
        return entries

    def after(self, model: Model, fixed: Columns) -> "Goal":
        """What is left to meet once those duties are in the schedule."""
        return self.less(self.entries(model, fixed))

    def less(self, entries: Array) -> "Goal":
        most = None if self.most_duties is None else self.most_duties - len(entries)
        return replace(self, at_least=self.at_least - entries.sum(axis=0), most_duties=most)

    def shortfall(self, model: Model, duties: Columns) -> float:
        """By how many duties the side rows are missed."""
        return float((self.after(model, duties).at_least.clip(0) / self.unit).sum())

    def score(self, model: Model, duties: Columns) -> float:
        """What the LP would make of those duties, whose `cost` is in seconds."""
        left_out = model.size - len(duties.rows)
        return float(self.costs_of(model, duties).sum() + PENALTY * (left_out + self.shortfall(model, duties)))

    def are_favourites(self, model: Model, duties: Columns) -> Array:
        return np.zeros(duties.size, bool) if self.favourites is None else self.favourites.among(model, duties)

    def costs_of(self, model: Model, duties: Columns) -> Array:
        """From their `cost` in seconds."""
        costs = self.column_costs(duties.cost)
        if (favourites := self.favourites) is None:
            return costs
        less = np.minimum(self.base * favourites.duties + self.price * favourites.cost_s, _MOST_OFF * costs)
        return costs - less * favourites.among(model, duties)

    def column_costs(self, cost_s: Array) -> Array:
        return self.base + cost_s * self.price if self.price else np.full(len(cost_s), self.base)
