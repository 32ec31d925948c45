"""A very small rotation in full: every choice of the days' duties, dealt to the lines in every way."""

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, OutOfTime
from crewsched.rosters.bound import Bound
from crewsched.rosters.days import Group
from crewsched.rosters.listing import Choices, every_choice, search_over
from crewsched.rosters.plan import Plan, plan_of
from crewsched.rosters.search import LineSearch
from crewsched.rosters.standing import Standing
from crewsched.rosters.terms import OFF, blank_lines

_MOST_SHIFTS, _MOST_CUTS, _MOST_STEPS = 16, 2000, 60_000


class _TooLarge(Exception):
    pass


def shortest_rotation(standing: Standing, budget: Budget) -> None:
    """Try each number of lines from the bound up, for as long as that is quick. One that fails raises the bound."""
    best = standing.best
    if len(best.shifts) > _MOST_SHIFTS or (choices := every_choice(best, budget)) is None:
        return
    cuts = [
        list(islice(_cuts(group, own), _MOST_CUTS + 1)) for group, own in zip(best.setting.groups, choices, strict=True)
    ]
    if math.prod(map(len, cuts)) > _MOST_CUTS or standing.bound.drivers == math.inf:
        return
    dealer = _Dealer(best, choices, budget)
    try:
        for count in range(int(standing.bound.drivers), standing.too_many):
            if plan := next(filter(None, (dealer.plan(chosen, count) for chosen in product(*cuts))), None):
                standing.offer(plan)
                return
            standing.searched = Bound(count + 1, "a search over every legal duty and line")
    except (_TooLarge, OutOfTime):
        return


def _cuts(group: Group, choices: Choices) -> Iterator[list[int]]:
    """The numbers of the duties of each schedule."""
    if (columns := choices.columns) is None:
        yield list(range(len(choices.shifts)))
        return
    best, chains = group.best, list(columns.chains())

    def covering(left: set[int]) -> Iterator[list[int]]:
        if not left:
            yield []
        for number, chain in enumerate(chains if left else []):
            if chain[0] == min(left) and left.issuperset(chain):
                yield from ([number, *others] for others in covering(left.difference(chain)))

    every = covering(set(np.flatnonzero(~best.left_out).tolist()))
    yield from (cut for cut in every if not best.goal.shortfall(best.model, columns.take(np.array(cut))))


class _Dealer:
    def __init__(self, plan: Plan, choices: list[Choices], budget: Budget) -> None:
        self.first, self.choices, self.budget, self.steps = plan, choices, budget, 0
        self.search: LineSearch = search_over(plan.setting, choices)
        self.lenient = self.search.under(**self.search.terms.without_floors()._asdict())

    def plan(self, chosen: tuple[list[int], ...], count: int) -> Plan | None:
        setting, counts = self.first.setting, [len(own.shifts) for own in self.choices]
        firsts = setting.firsts(counts)
        shifts = [firsts[day] + number for day, at in setting.group_of.items() for number in chosen[at]]
        if (lines := self._dealt(blank_lines(count), shifts, 1)) is None:
            return None
        lines, duties = setting.by_duty(lines, counts), {}
        for at, (_, columns) in enumerate(self.choices):
            if columns is not None:
                days, places = list(setting.groups[at].days), np.full(columns.size + 1, OFF)
                places[chosen[at]] = np.arange(len(chosen[at]))
                duties[at], lines[:, days] = columns.take(np.array(chosen[at])), places[lines[:, days]]
        return plan_of(setting, self.first.cuts, duties, lines)

    def _dealt(self, lines: Array, shifts: list[int], among: int) -> Array | None:
        """The first of the shifts goes to one of the first so many lines. Any line may be called the first of all."""
        if not shifts:
            typed = self.search.with_best_kinds(lines)
            return typed.copy() if self.search.is_legal(typed) else None
        day = self.search.shifts.each["day"][shifts[0]]
        for at in np.flatnonzero(lines[:among, day] == OFF):
            self.steps += 1
            if self.steps > _MOST_STEPS:
                raise _TooLarge
            self.budget.require_time()
            lines[at, day] = shifts[0]
            if self._could_be_legal(lines) and (found := self._dealt(lines, shifts[1:], len(lines))) is not None:
                return found
            lines[at, day] = OFF
        return None

    def _could_be_legal(self, lines: Array) -> bool:
        return not self.lenient.are_broken(self.lenient.costs_by_kind(lines).min(axis=1)).any()
