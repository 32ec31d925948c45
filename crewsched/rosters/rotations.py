"""A very small rotation in full: every choice of the days' duties, dealt to the lines in every way."""

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, OutOfTime
from crewsched.rosters.bound import Bound
from crewsched.rosters.days import Group
from crewsched.rosters.listing import Choices, every_choice, plan_among, search_over
from crewsched.rosters.plan import Plan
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
    # The search keeps a run of days to seven, and duties to the order of their days, where the rules may not.
    is_exact = standing.patterns.are_in_order and (best.setting.rules.roster.max_days_in_a_row or 0) <= 7
    dealer = _Dealer(best, choices, budget)
    try:
        for count in range(int(standing.bound.drivers), standing.lines_to_beat):
            if plan := next(filter(None, (dealer.plan(chosen, count) for chosen in product(*cuts))), None):
                standing.offer(plan)
                return
            if is_exact:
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
        return plan_among(self.first, self.choices, [np.array(own, np.int64) for own in chosen], lines)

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
