"""The search for lines: some of them exchange the same days' duties, in the way that an assignment finds best."""

import math

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.rosters.lines import BREACH, Terms, exchange_costs, line_costs

_LINES_AT_ONCE = 120
_PATIENCE = 250
"""Exchanges in a row without a gain, for every `_LINES_AT_ONCE` lines, after which a search ends."""


class LineSearch:
    def __init__(self, shifts: Array, days: Array, terms: Terms, rng: np.random.Generator) -> None:
        self.shifts, self.days, self.terms, self.rng = shifts, days, terms, rng

    def costs(self, lines: Array, terms: Terms | None = None) -> Array:
        costs = np.zeros(len(lines))
        line_costs(lines, self.shifts, terms or self.terms, costs)
        return costs

    def first_lines(self, at_least: int, budget: Budget) -> Array:
        """Start with as many lines as the bound, and add some until all are legal."""
        lines = np.full((at_least, 7), -1)
        for day in range(7):
            todays = np.flatnonzero(self.days == day)
            lines[self.rng.permutation(at_least)[: len(todays)], day] = todays
        while broken := int(
            (self.costs(lines := self._descend(lines, self.terms, budget.share(0.25))) >= BREACH).sum()
        ):
            lines = (
                self._peeled(lines)
                if budget.spent or len(lines) > 2 * len(self.days)
                else self._with_more(lines, math.ceil(broken / 4))
            )
        return lines

    def fewer_lines(self, lines: Array, at_least: int, budget: Budget) -> Array:
        while len(lines) > at_least and not budget.spent:
            tries = (self._descend(self._with_one_fewer(lines), self.terms, budget, patience=2) for _ in range(3))
            if (fewer := next((tried for tried in tries if self.costs(tried).max() < BREACH), None)) is None:
                break
            lines = fewer
        return lines if self.terms.rotating else lines[(lines >= 0).any(axis=1)]

    def made_liveable(self, lines: Array, budget: Budget) -> Array:
        mean_paid = max(1.0, float(self.shifts["paid"].sum()) / len(lines))
        return self._descend(lines, self.terms._replace(mean_paid=mean_paid), budget)

    def _with_more(self, lines: Array, count: int) -> Array:
        return np.insert(lines, np.argsort(-self.costs(lines))[:count] + 1, -1, axis=0)

    def _peeled(self, lines: Array) -> Array:
        """With no time to search, each line that breaks a rule gives a duty to a new line, with a week off after it."""
        lines, added = lines.copy(), []
        for at in np.flatnonzero(self.costs(lines) >= BREACH):
            day = np.flatnonzero(lines[at] >= 0)[-1]
            added += [np.full(7, -1), np.where(np.arange(7) == day, lines[at], -1), np.full(7, -1)]
            lines[at, day] = -1
        return np.vstack([lines, *added])

    def _with_one_fewer(self, lines: Array) -> Array:
        going = np.argmin((lines >= 0).sum(axis=1) + self.rng.random(len(lines)))
        rest = np.delete(lines, going, axis=0)
        for day in np.flatnonzero(lines[going] >= 0):
            rest[self.rng.choice(np.flatnonzero(rest[:, day] < 0)), day] = lines[going, day]
        return rest

    def _descend(self, lines: Array, terms: Terms, budget: Budget, patience: int = 1) -> Array:
        """Exchanges that never raise the cost. Noise picks among equals, so that the search does not stand still."""
        from scipy.optimize import linear_sum_assignment

        costs = self.costs(lines, terms)
        record, idle, rounds = costs.sum(), 0, 0
        # A few exchanges mend most of a random start, so they are made even when time is up.
        at_least = 0 if terms.mean_paid else 12 * math.ceil(len(lines) / _LINES_AT_ONCE)
        while (
            costs.any()
            and idle < patience * _PATIENCE * math.ceil(len(lines) / _LINES_AT_ONCE)
            and (rounds < at_least or not budget.spent)
        ):
            chosen, days = self._some_lines(costs), self._some_days()
            matrix = np.empty((len(chosen), len(chosen)))
            exchange_costs(lines, chosen, days, self.shifts, terms, np.empty(7, lines.dtype), matrix)
            takes = linear_sum_assignment(matrix + self.rng.random(matrix.shape) * 1e-3)[1]
            changed = lines.copy()
            changed[np.ix_(chosen, days)] = lines[np.ix_(chosen[takes], days)]
            new = self.costs(changed, terms)
            if new.sum() <= costs.sum() + 1e-6 and (not terms.mean_paid or new.max() < BREACH):
                lines, costs = changed, new
            rounds += 1
            record, idle = (costs.sum(), 0) if costs.sum() < record * 0.99 else (record, idle + 1)
        return lines

    def _some_lines(self, costs: Array) -> Array:
        """Some that break a rule, and others at random. In a rotation no two are neighbours, unless there are few."""
        count = len(costs)
        pool = np.arange(count)
        if self.terms.rotating:
            pool = (
                (np.arange(count // 2) * 2 + self.rng.integers(count)) % count
                if count > 5 and self.rng.random() < 0.8
                else self.rng.permutation(count)[:2]
            )
        broken = self.rng.permutation(pool[costs[pool] >= BREACH])[: _LINES_AT_ONCE // 2]
        return np.concatenate([broken, self.rng.permutation(np.setdiff1d(pool, broken))])[:_LINES_AT_ONCE]

    def _some_days(self) -> Array:
        if self.rng.random() < 0.15:
            return self.rng.random(7) < 0.5
        return (np.arange(7) - self.rng.integers(7)) % 7 < self.rng.choice(
            [1, 1, 2, 2, 3, 4, 7 if self.terms.rotating else 1]
        )
