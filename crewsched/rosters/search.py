"""The search for lines: some of them exchange the same days' duties, in the way that an assignment finds best."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.assignment import cheapest_kinds
from crewsched.core.budget import Budget
from crewsched.rosters.lines import BREACH, Judge, exchange_costs, line_costs, new_desk
from crewsched.rosters.terms import KIND, MEASURES, OFF, SLACK, Shifts, Terms
from crewsched.rules.quotas import line_counts
from crewsched.rules.rules import Rules

_LINES_AT_ONCE = 120
_PATIENCE = 250
"""Exchanges in a row without a gain, for every `_LINES_AT_ONCE` lines, after which a search ends."""
# A few exchanges mend most of a random start, so this many are made even when time is up.
_EVEN_IN_HASTE = 12
_NEW_KINDS_EVERY = 10


@dataclass(frozen=True, eq=False)
class LineSearch:
    shifts: Shifts
    terms: Terms
    rules: Rules
    rng: np.random.Generator

    def under(self, **changes: Any) -> "LineSearch":
        return replace(self, terms=self.terms._replace(**changes))

    def judge(self, lines: Array) -> Judge:
        return Judge(self.shifts, self.terms, self.drivers(lines), self._room(lines), new_desk())

    def drivers(self, lines: Array) -> int:
        """The lines of open work come after theirs."""
        return int((lines[:, KIND] < len(self.terms.kinds)).sum())

    def costs(self, lines: Array) -> Array:
        costs = np.zeros(len(lines))
        line_costs(lines, self.judge(lines), costs)
        return costs

    def are_broken(self, costs: Array) -> Array:
        return costs >= self.terms.least_breach * BREACH

    def is_legal(self, lines: Array) -> bool:
        return not (self.are_broken(self.costs(lines)).any() or self.shortfall(lines))

    def shortfall(self, lines: Array) -> int:
        """By how many lines the quotas on their types are missed."""
        if not self.rules.line_types:
            return 0
        kinds = lines[self._are_counted(lines), KIND]
        least, most = map(np.array, line_counts(self.rules.line_types, len(kinds)))
        counts = np.bincount(kinds, minlength=len(least))
        return int((least - counts).clip(0).sum() + (counts - most).clip(0).sum())

    def _are_counted(self, lines: Array) -> Array:
        is_a_drivers = lines[:, KIND] < len(self.terms.kinds)
        return is_a_drivers & ((lines[:, :7] >= 0).any(axis=1) | self.terms.need_work)

    def totals(self, lines: Array) -> Array:
        """By line and measure."""
        return np.vstack([self.shifts.each["has"], np.zeros(len(MEASURES))])[lines[:, :7]].sum(axis=1)

    def _room(self, lines: Array) -> Array:
        """A line that is several times in one window, as in a short rotation, has a share of what that leaves."""
        room, cycle = np.full((len(lines), len(MEASURES)), np.inf), self.drivers(lines)
        for window in (each for each in self.rules.windows if each.weeks and self.terms.rotating and cycle):
            measure, weeks = MEASURES.index(window.measure), np.arange(window.weeks or 0)
            own, places = self.totals(lines)[:cycle, measure], np.arange(cycle)[:, None]
            left = window.most_s + SLACK - own[(places + weeks) % cycle].sum(axis=1)
            least_left = left[(places - weeks) % cycle].min(axis=1) / math.ceil(len(weeks) / cycle)
            room[:cycle, measure] = np.minimum(room[:cycle, measure], own + least_left)
        return room

    def with_best_kinds(self, lines: Array) -> Array:
        """Each line as the type that suits it best, within the quotas if they can be met."""
        if len(self.terms.kinds) == 1 or not (counted := self._are_counted(lines)).any():
            return lines
        typed, kinds = lines.copy(), np.arange(len(self.terms.kinds))
        costs = (self.costs_by_kind(lines) - SLACK * (lines[:, [KIND]] == kinds))[counted]
        chosen = cheapest_kinds(costs, *map(np.array, line_counts(self.rules.line_types, len(costs))))
        typed[counted, KIND] = costs.argmin(axis=1) if chosen is None else chosen
        return typed

    def costs_by_kind(self, lines: Array) -> Array:
        typed, costs = lines.copy(), []
        for kind in range(len(self.terms.kinds)):
            typed[: self.drivers(lines), KIND] = kind
            costs.append(self.costs(typed))
        return np.column_stack(costs)

    def mended(self, lines: Array, budget: Budget, patience: float = 1) -> Array:
        """Exchanges until the lines are legal, or come no nearer to it."""
        return self._descend(lines, budget, patience, until_legal=True)

    def polished(self, lines: Array, budget: Budget, patience: float = 1) -> Array:
        """Legal lines stay so."""
        return self._descend(lines, budget, patience, until_legal=False)

    def _descend(self, lines: Array, budget: Budget, patience: float, until_legal: bool) -> Array:
        lines, batches = self.with_best_kinds(lines), math.ceil(len(lines) / _LINES_AT_ONCE)
        costs = self.costs(lines)
        record, idle, rounds = costs.sum(), 0, 0
        while idle < patience * _PATIENCE * batches and costs.any():
            if until_legal and not self.are_broken(costs).any():
                break
            if rounds >= until_legal * _EVEN_IN_HASTE * batches and budget.spent:
                break
            rounds += 1
            lines, costs = self.exchanged(lines, costs, with_kinds=rounds % _NEW_KINDS_EVERY == 0)
            # What every line is sure to cost must not hide the gains in the rest.
            has_gained = record - costs.sum() > 0.01 * min(record, max(costs.std() * len(costs), 1))
            record, idle = (costs.sum(), 0) if has_gained else (record, idle + 1)
        return lines

    def exchanged(self, lines: Array, costs: Array, with_kinds: bool = False) -> tuple[Array, Array]:
        """The lines and their costs after one exchange, which never raises those. Noise picks among equals, so that the
        search does not stand still."""
        from scipy.optimize import linear_sum_assignment

        chosen, days = self._some_lines(costs), self._some_days()
        matrix = np.empty((len(chosen), len(chosen)))
        exchange_costs(lines, chosen, days, self.judge(lines), matrix)
        takes = linear_sum_assignment(matrix + self.rng.random(matrix.shape) * 1e-3)[1]
        changed, columns = lines.copy(), np.flatnonzero(days)
        changed[np.ix_(chosen, columns)] = lines[np.ix_(chosen[takes], columns)]
        changed = self.with_best_kinds(changed) if with_kinds else changed
        new = self.costs(changed)
        is_no_worse = (new - costs).sum() <= SLACK and self.shortfall(changed) <= self.shortfall(lines)
        stays_legal = self.are_broken(costs).any() or not self.are_broken(new).any()
        return (changed, new) if is_no_worse and stays_legal else (lines, costs)

    def _some_lines(self, costs: Array) -> Array:
        """Some that break a rule, and others at random. In a rotation no two are neighbours, unless there are few."""
        count = len(costs)
        pool = np.arange(count)
        if self.terms.rotating:
            apart = 2 + (self.rng.random() < 0.5 and any(self.rules.windows))
            pool = (
                (np.arange(count // apart) * apart + self.rng.integers(count)) % count
                if count > 5 and self.rng.random() < 0.8
                else self.rng.permutation(count)[:2]
            )
            if any(window.weeks for window in self.rules.windows):  # Each line counts on all that its windows leave.
                pool = self.rng.permutation(pool)[: self.rng.choice([2, 4, 8, len(pool)])]
        broken = self.rng.permutation(pool[self.are_broken(costs[pool])])[: _LINES_AT_ONCE // 2]
        return np.concatenate([broken, self.rng.permutation(np.setdiff1d(pool, broken))])[:_LINES_AT_ONCE]

    def _some_days(self) -> Array:
        if self.rng.random() < 0.15:
            return self.rng.random(7) < 0.5
        are_alike = len(self.terms.kinds) == 1 and not (self.terms.rotating or len(self.terms.old))
        lengths = [1, 1, 2, 2, 3, 4, 1] if are_alike and not self.rules.roster.drivers else [1, 1, 2, 3, 4, 5, 6, 7]
        return (np.arange(7) - self.rng.integers(7)) % 7 < self.rng.choice(lengths)

    def place(self, lines: Array, shift: int) -> None:
        day = self.shifts.each["day"][shift]
        lines[least_worked(lines, day, self.rng), day] = shift


def least_worked(lines: Array, day: int, rng: np.random.Generator) -> int:
    """Some line that has the day off, of those that work fewest days."""
    free = np.flatnonzero(lines[:, day] == OFF)
    return int(free[np.argmin((lines[free, :7] >= 0).sum(axis=1) + rng.random(len(free)))])
