"""Fitting duties and lines to each other, for a given number of drivers.

By turns, the lines exchange duties so as to break least, and the duties are annealed within what their lines leave
them. Where the lines have days to spare, the duties that stray most are cut in two. Where they have too few, the
emptiest duties are shared out.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.rosters.bound import lines_for_counts
from crewsched.rosters.lines import BREACH, leeway
from crewsched.rosters.loose_day import LADDER, LooseDay
from crewsched.rosters.patterns import Patterns
from crewsched.rosters.plan import Plan, plan_of
from crewsched.rosters.search import LineSearch, least_worked
from crewsched.rosters.sizing import resized
from crewsched.rosters.terms import DRIVING, MEASURES, OFF, PAID, WORK, Shifts, blank_lines

# Here a breach counts by its size far more than by being one, as the duties can then be brought to mend it.
_LEAST_BREACH = 0.02
# Exchanges in a turn, for so many lines.
_EXCHANGES, _LINES = 10, 120
# Duties are cut in two after every so many turns, and at most this share of the day's at a time.
_SPLIT_EVERY, _SPLIT_SHARE, _MOST_HALVINGS = 6, 0.01, 3
# It goes on so far past the end of the cooling while no more than this share of the duties stray.
_END, _FEW_SHARE = 1.5, 0.06
# From here on, only the duties that stray and their neighbours are worked on.
_MENDING_FROM = 0.75
# Short of time, it cools by the clock: from this far behind, to this far past the end of the cooling.
_CLOCK_LAG, _CLOCK_END = 0.05, 1.35
# A week with fewer tasks than this gets fewer turns, down to this share.
_MANY_TASKS, _TINY_SHARE = 500, 0.08


class Cooling(NamedTuple):
    """Turns, with the temperature and the penalty on a second astray at the first and the last."""

    turns: int
    temperatures_s: tuple[float, float]
    penalties: tuple[float, float]

    def at(self, cooled: float) -> tuple[float, float]:
        """Past the end, they go on as before."""
        temperature_s, penalty = (first * (last / first) ** cooled for first, last in self[1:])
        return temperature_s, penalty


# Energy is seconds of driving or, by cost, of pay.
TO_FIT, TO_FIT_BY_COST = Cooling(240, (110.0, 20.0), (0.1, 3.0)), Cooling(240, (400.0, 25.0), (1.0, 60.0))
TO_CHEAPEN = Cooling(400, (300.0, 20.0), (5.0, 200.0))


class Fitting:
    """`days` are by group, for the free ones, and those that are `held` are not annealed. The `lines` are of each day's
    duties, by their numbers in the day."""

    def __init__(self, plan: Plan, patterns: Patterns, by_cost: bool) -> None:
        self.setting, self.cuts, self.patterns = plan.setting, plan.cuts, patterns
        self.days = {
            number: LooseDay.of(group, cut.columns, by_cost, plan.setting.rules)
            for number, (group, cut) in enumerate(zip(plan.setting.groups, plan.cuts, strict=True))
            if group.is_free and cut.columns is not None
        }
        self.lines, self._given = self.setting.by_duty(plan.lines, plan.counts), plan.search.shifts
        self.breach, self._turn_s = math.inf, 1e-6
        self.held: frozenset[int] = frozenset()

    def fork(self) -> "Fitting":
        other = copy.copy(self)
        other.days, other.lines = dict(self.days), self.lines.copy()
        return other

    def holding_the_worst_of(self, missed: "Fitting") -> "Fitting":
        """A day's fewest duties can be so rare that annealing, once it has left them, finds no others. The rest of the
        week must then give way to them."""
        lost = {
            number: np.isinf(day.costs).mean()
            for number, day in missed.days.items()
            if not day.is_legal and day.staying == self.days[number].staying
        }
        other = self.fork()
        other.held = frozenset([max(lost, key=lost.__getitem__)] if lost and len(self.days) > 1 else [])
        return other

    @property
    def _sizes(self) -> list[int]:
        return [self.days[at].duties.size if at in self.days else len(cut.shifts) for at, cut in enumerate(self.cuts)]

    def has_room(self, drivers: int, more: tuple[int, int] = (0, 0)) -> bool:
        """Whether so many lines have the days for the duties that stay, with `more` in some group."""
        counts = [self.days[at].staying if at in self.days else size for at, size in enumerate(self._sizes)]
        counts[more[0]] += more[1]
        return lines_for_counts(self.patterns, self.setting.by_day(counts)) <= drivers

    def resize(self, drivers: int, fewest: dict[int, int]) -> None:
        """To make room, groups give up duties in turn, down to their `fewest`."""
        while not self.has_room(drivers):
            number = max(fewest, key=lambda at: self.days[at].staying / fewest[at])
            self.days[number], going = self.days[number].with_one_to_go()
            self._renumber(
                number,
                np.append(np.where(np.arange(self._sizes[number]) == going, OFF, np.arange(self._sizes[number])), OFF),
            )
        lines = resized(self._search(), self.setting.by_shift(self.lines, self._sizes), drivers)
        self.lines = self.setting.by_duty(lines, self._sizes)

    def fitted(self, cooling: Cooling, budget: Budget, start: float = 0.0) -> Plan | None:
        """The first legal plan, in cooling from that share of the way on."""
        is_full = False
        for turn, cooled in enumerate(self._turns(cooling, start, budget), 1):
            search, lines = self._exchanged()
            if self._cost_if_legal(search, lines) < math.inf:
                return self._plan()
            straying = sum(np.count_nonzero(day.astray) for day in self.days.values())
            if cooled > 1 and straying > max(2, _FEW_SHARE * sum(self._sizes)):
                break
            self._anneal(search, lines, *cooling.at(cooled), to_mend=cooled > _MENDING_FROM)
            if turn % _SPLIT_EVERY == 0 and not is_full:
                is_full = not self._split_some()
        return None

    def cheapened(self, cooling: Cooling, budget: Budget) -> Plan | None:
        """The cheapest legal plan on the way."""
        least, best = math.inf, None
        for cooled in self._turns(cooling, 0.0, budget):
            search, lines = self._exchanged()
            if (cost := self._cost_if_legal(search, lines)) < least:
                least, best = cost, self.fork()
            if cooled > 1 and cost < math.inf:
                break
            self._anneal(search, lines, *cooling.at(cooled), to_mend=cooled > 1)
        return None if best is None else best._plan()

    def salvaged(self) -> Plan | None:
        """After a miss: the duties as they stand, with any that are illegal cut up. Its lines may break rules."""
        for number, day in self.days.items():
            for duty in np.flatnonzero(day.is_to_go).tolist():
                self._give_out(number, duty)
            self.days[number] = replace(day, is_to_go=np.zeros_like(day.is_to_go))
            for _ in range(_MOST_HALVINGS):
                for duty in np.flatnonzero(np.isinf(self.days[number].costs)).tolist():
                    self._split(number, duty)
        return self._plan() if all(day.is_legal for day in self.days.values()) else None

    def _plan(self) -> Plan:
        return plan_of(self.setting, self.cuts, {number: day.duties for number, day in self.days.items()}, self.lines)

    def _turns(self, cooling: Cooling, start: float, budget: Budget) -> Iterator[float]:
        """How far it has cooled at each. Short of time it cools by the clock, and is reheated less."""
        tasks, allowed = sum(day.loose.size for day in self.days.values()), budget.left
        turns = cooling.turns * np.clip(tasks / _MANY_TASKS, _TINY_SHARE, 1)
        if start and (affordable := _CLOCK_END - allowed / (self._turn_s * turns)) > start:
            start = min(affordable, 1)
            budget.note_cut()
        for turn in count():
            began, used = budget.elapsed, 1 - budget.left / allowed if 0 < allowed < np.inf else 0
            by_turns, by_the_clock = start + turn / turns, start + (_CLOCK_END - start) * used - _CLOCK_LAG
            if by_the_clock > by_turns:
                budget.note_cut()
            if by_turns > _END or (turn and budget.spent):
                return
            yield max(by_turns, by_the_clock)
            self._turn_s = max(1e-6, budget.elapsed - began)

    def _search(self) -> LineSearch:
        setting, days = self.setting, []
        for day, number in setting.group_of.items():
            if number not in self.days:
                days.append(self._given.each[self._given.each["day"] == day])
                continue
            days.append(each := self.days[number].shifts.copy())
            each["day"], each["timetable"] = day, -1 if setting.timetables[day] is None else setting.timetables[day]
            each["start"] += setting.starts[day]
            each["end"] += setting.starts[day]
        shifts = Shifts(np.concatenate(days), self._given.spells)
        return LineSearch(shifts, setting.terms._replace(least_breach=_LEAST_BREACH), setting.rules, setting.rng)

    def _exchanged(self) -> tuple[LineSearch, Array]:
        search, lines = self._search(), self.setting.by_shift(self.lines, self._sizes)
        roomy = search.under(minds_room=True)
        costs = roomy.costs(lines)
        for number in range(_EXCHANGES * math.ceil(len(lines) / _LINES)):
            if number >= _EXCHANGES and not roomy.are_broken(costs).any():
                break
            lines, costs = roomy.exchanged(lines, costs, with_kinds=number == 0)
        self.lines, self.breach = self.setting.by_duty(lines, self._sizes), float(costs.sum() / BREACH)
        return search, lines

    def _cost_if_legal(self, search: LineSearch, lines: Array) -> float:
        if not (search.is_legal(lines) and all(day.is_legal for day in self.days.values())):
            return math.inf
        return sum(day.costs.sum() * len(day.group.days) for day in self.days.values())

    def _anneal(self, search: LineSearch, lines: Array, temperature_s: float, penalty: float, to_mend: bool) -> None:
        bounds, firsts = np.tile([-np.inf, np.inf], (len(search.shifts.each), 5, 1)), self.setting.firsts(self._sizes)
        leeway(lines, search.judge(lines), self._ways(search), LADDER, bounds)
        for number, day in self.days.items():
            if number in self.held and day.is_legal:
                continue
            own = bounds[firsts[list(day.group.days)][:, None] + np.arange(day.duties.size)]
            on_all_days = np.stack([own[..., 0].max(axis=0), own[..., 1].min(axis=0)], axis=-1)
            self.days[number], numbers = day.annealed(on_all_days, temperature_s, penalty, to_mend)
            self._renumber(number, numbers)

    def _renumber(self, number: int, numbers: Array) -> None:
        days = list(self.days[number].group.days)
        self.lines[:, days] = numbers[self.lines[:, days]]

    def _ways(self, search: LineSearch) -> Array:
        """In which a duty could be too large for its line, as `leeway` numbers them."""
        kinds, in_windows = search.terms.kinds, {window.measure for window in self.setting.rules.windows}
        is_limited = np.isfinite(kinds["most"]).any(axis=0) | [name in in_windows for name in MEASURES]
        is_limited[PAID] |= (
            np.isfinite(kinds["most_daily"]) | (kinds["least_daily"] > 0) | (kinds["least_paid"] > 0)
        ).any()
        return np.array([0, 1, *(2 + measure for measure in (PAID, DRIVING, WORK) if is_limited[measure])])

    def _split_some(self) -> bool:
        """In the group that strays most of those that have room. Says whether any had."""
        for number, day in sorted(self.days.items(), key=lambda item: -item[1].astray.mean()):
            more = 0 if day.is_to_go.any() else math.ceil(_SPLIT_SHARE * day.duties.size)
            while more and not self.has_room(len(self.lines), (number, more)):
                more //= 2
            for duty in np.lexsort([-day.duties.lengths, -day.astray]):
                if self.days[number].duties.size < day.duties.size + more:
                    self._split(number, duty)
            if self.days[number] is not day:
                return True
        return False

    def _split(self, number: int, duty: int) -> None:
        if (day := self.days[number].halved(duty)) is not None:
            self.days[number] = day
            self._give_out(number, day.duties.size - 1)

    def _give_out(self, number: int, duty: int) -> None:
        """On each of its days, to a line that works least of those that are off, or else to a new one."""
        for day in self.days[number].group.days:
            if (self.lines[:, day] != OFF).all():
                self.lines = np.vstack([self.lines, blank_lines(1)])
            self.lines[least_worked(self.lines, day, self.setting.rng), day] = duty
