"""Fitting duties and lines to each other, for a given number of drivers.

By turns, the lines exchange duties so as to break least, and the duties are annealed within what their lines leave
them. Where the lines have days to spare, the duties that stray most are cut in two.
"""

import copy
import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.annealing.exchanges import FENCE
from crewsched.duties.model.limits import without_repairable
from crewsched.duties.model.resource import UNLIMITED
from crewsched.partition.columns import Columns
from crewsched.rosters.bound import lines_for_counts
from crewsched.rosters.days import Group
from crewsched.rosters.lines import BREACH, leeway
from crewsched.rosters.patterns import Patterns
from crewsched.rosters.plan import Plan, plan_of
from crewsched.rosters.search import LineSearch
from crewsched.rosters.sizing import resized
from crewsched.rosters.terms import DRIVING, OFF, PAID, SHIFT, WORK, Shifts, fitting_kinds

# Here a breach counts by its size far more than by being one, as the duties can then be brought to mend it.
_STEP = 0.02
# What a duty's times and measures are tried at, in seconds more or less.
_LADDER = 60.0 * np.array([*(-(2**power) for power in range(9, -1, -1)), 0, *(2**power for power in range(9))])
# A duty may take this share of what its line leaves: of a rest, which two duties share, and of a weekly total.
_OF_A_REST, _OF_A_TOTAL = 0.5, 0.35
# Exchanges in a turn, for so many lines.
_EXCHANGES, _LINES = 10, 120
# A duty that keeps straying pays ever more, up to a factor, until it passes the excess on.
_WEIGHT_GROWTH, _WEIGHT_DECAY, _MOST_WEIGHT = 1.05, 0.98, 30
# Duties are cut in two after every so many turns, and at most this share of the day's at a time.
_SPLIT_EVERY, _SPLIT_SHARE, _MOST_HALVINGS = 6, 0.01, 3
# It goes on so far past the end of the cooling while no more than this share of the duties stray.
_END_WITH_FEW, _FEW_SHARE = 1.6, 0.06
# Short of time, it cools by the clock: from this far behind, to this far past the end of the cooling.
_CLOCK_LAG, _CLOCK_END = 0.05, 1.35
# A week with fewer tasks than this gets fewer turns, down to this share.
_MANY_TASKS, _TINY_SHARE = 500, 0.08


class Cooling(NamedTuple):
    """Turns, with the temperature and the penalty on a second astray at the first and the last."""

    turns: int
    temperatures_s: tuple[float, float]
    penalties: tuple[float, float]


# Energy is seconds of driving or, by cost, of pay.
TO_FIT, TO_FIT_BY_COST = Cooling(240, (110.0, 20.0), (0.1, 3.0)), Cooling(240, (400.0, 25.0), (1.0, 60.0))
TO_CHEAPEN = Cooling(400, (300.0, 20.0), (5.0, 200.0))


class _Day:
    """One group's duties, which may break the rules that annealing can restore."""

    def __init__(self, group: Group, by_cost: bool, fitting: "Fitting") -> None:
        assert group.run is not None
        self.group, self.model, self.goal = group, group.best.model, group.best.goal
        loose = without_repairable(self.model.priced(float(by_cost)).limits)
        loose["minds_pay"] = True
        self.loose, self.annealer = (
            self.model.with_limits(loose),
            Annealer(self.model, loose, group.run.attempts.workshop, self.goal),
        )
        self.fits = np.array([fitting_kinds(kind.duty_type, fitting.setting.rules) for kind in self.model.kinds])

    def shifts(self, duties: Columns) -> Array:
        """On the day's own clock, with nothing known of their spells."""
        measures, each = self.loose.measures(duties), np.zeros(duties.size, SHIFT)
        each["has"] = np.column_stack([measures[name] for name in ("paid", "driving", "work", "spread")])
        each["start"] = each["clock"] = measures["sign_on"]
        each["end"], each["straight"] = measures["sign_on"] + measures["spread"], measures["paid"]
        each["fits"], each["run"] = self.fits[duties.kind], duties.sums(np.arange(self.model.size) ** 2)
        return each

    def halved(self, duties: Columns, number: int) -> Columns | None:
        """With one of them cut near its middle, and its second half at the end."""
        chain = duties.rows[duties.bounds[number] : duties.bounds[number + 1]].tolist()
        order = np.append(
            np.where(np.arange(duties.size) == number, duties.size, np.arange(duties.size)), duties.size + 1
        )
        for at in sorted(range(1, len(chain)), key=lambda at: abs(2 * at - len(chain))):
            halves = self.loose.as_every_kind(Columns.of([chain[:at], chain[at:]], [0, 0]))
            legal = np.flatnonzero(np.isfinite(self.loose.costs(halves)))
            for pair in ((head, tail) for head in legal[legal % 2 == 0] for tail in legal[legal % 2 == 1]):
                more = Columns.joined([duties, halves.take(np.array(pair))]).take(order)
                if not self.goal.shortfall(self.loose, more):
                    return more
        return None


class Fitting:
    """`duties` and their `weights` are by group, and `lines` are of each day's duties."""

    def __init__(self, plan: Plan, patterns: Patterns, by_cost: bool) -> None:
        self.setting, self.cuts, self.patterns, self.by_cost = plan.setting, plan.cuts, patterns, by_cost
        free = [number for number, group in enumerate(self.setting.groups) if group.is_free]
        self.days = {number: _Day(self.setting.groups[number], by_cost, self) for number in free}
        self.duties: dict[int, Columns] = {number: plan.cuts[number].columns for number in free}  # type: ignore[misc]
        self.weights = {number: np.ones(duties.size) for number, duties in self.duties.items()}
        self.lines, self._given = self.setting.by_duty(plan.lines, plan.counts), plan.search.shifts
        self.astray = {number: np.zeros(duties.size) for number, duties in self.duties.items()}
        self.breach = math.inf

    def fork(self) -> "Fitting":
        other = copy.copy(self)
        other.duties, other.weights, other.astray = dict(self.duties), dict(self.weights), dict(self.astray)
        return other

    @property
    def counts(self) -> list[int]:
        return [self.duties[at].size if at in self.duties else len(cut.shifts) for at, cut in enumerate(self.cuts)]

    def has_room(self, counts: Sequence[int], drivers: int) -> bool:
        """Whether so many lines have the days for so many duties in each group."""
        return lines_for_counts(self.patterns, self.setting.by_day(counts)) <= drivers

    def resize(self, drivers: int) -> None:
        lines = resized(self._search(), self.setting.by_shift(self.lines, self.counts), drivers)
        self.lines = self.setting.by_duty(lines, self.counts)

    def fitted(self, cooling: Cooling, budget: Budget, start: float = 0.0, until_legal: bool = True) -> Plan | None:
        """Cool from that share of the way on. Gives the first plan that is legal or, of them all, the cheapest."""
        allowed, best, is_full = budget.left, None, not until_legal
        turns = cooling.turns * np.clip(sum(day.model.size for day in self.days.values()) / _MANY_TASKS, _TINY_SHARE, 1)
        for turn in count():
            used = 1 - budget.left / allowed if 0 < allowed < np.inf else 0
            by_the_clock = start + (_CLOCK_END - start) * used - _CLOCK_LAG
            cooled = max(start + turn / turns, by_the_clock)
            if by_the_clock > start + turn / turns:
                budget.note_cut()
            search, lines = self._exchanged()
            if (cost := self._cost_if_legal(search, lines)) < (best or (math.inf,))[0]:
                best = cost, dict(self.duties), self.lines
            straying = sum(map(np.count_nonzero, self.astray.values())) / sum(self.counts)
            if (
                budget.spent
                or cooled > (_END_WITH_FEW if straying <= _FEW_SHARE and until_legal else 1)
                or (best and until_legal)
            ):
                break
            self._anneal(search, lines, *(first * (last / first) ** min(1, cooled) for first, last in cooling[1:]))
            if turn % _SPLIT_EVERY == _SPLIT_EVERY - 1 and not is_full:
                is_full = not self._split_some()
        return None if best is None else plan_of(self.setting, self.cuts, *best[1:])

    def legal_cuts(self) -> Plan | None:
        """After a miss: the duties as they stand, with any that are illegal cut up. Its lines may break rules."""
        for number, day in self.days.items():
            for _ in range(_MOST_HALVINGS):
                for duty in np.flatnonzero(np.isinf(day.model.costs(self.duties[number]))):
                    if (self.lines[:, list(day.group.days)] >= 0).all(axis=0).any():
                        self.resize(len(self.lines) + 1)
                    self._split(number, duty)
            if np.isinf(day.model.costs(self.duties[number])).any():
                return None
        return plan_of(self.setting, self.cuts, self.duties, self.lines)

    def _search(self) -> LineSearch:
        setting, days = self.setting, []
        own = {number: self.days[number].shifts(duties) for number, duties in self.duties.items()}
        for day, number in setting.group_of.items():
            each = own[number].copy() if number in own else self._given.each[self._given.each["day"] == day]
            if number in own:
                each["day"], each["timetable"] = day, -1 if setting.timetables[day] is None else setting.timetables[day]
                each["start"] += setting.starts[day]
                each["end"] += setting.starts[day]
            days.append(each)
        shifts = Shifts(np.concatenate(days), self._given.spells)
        return LineSearch(shifts, setting.terms._replace(step=_STEP), setting.rules, setting.rng)

    def _exchanged(self) -> tuple[LineSearch, Array]:
        search, lines = self._search(), self.setting.by_shift(self.lines, self.counts)
        roomy = search.under(minds_room=True)
        costs = roomy.costs(lines)
        for number in range(_EXCHANGES * math.ceil(len(lines) / _LINES)):
            lines, costs = roomy.exchanged(lines, costs, with_kinds=number == 0)
        self.lines, self.breach = self.setting.by_duty(lines, self.counts), float(costs.sum() / BREACH)
        return search, lines

    def _cost_if_legal(self, search: LineSearch, lines: Array) -> float:
        if not search.is_legal(lines):
            return math.inf
        days = ((self.days[number], duties) for number, duties in self.duties.items())
        return sum(
            math.inf if day.goal.shortfall(day.loose, duties) else day.model.costs(duties).sum() * len(day.group.days)
            for day, duties in days
        )

    def _anneal(self, search: LineSearch, lines: Array, temperature_s: float, penalty: float) -> None:
        each, firsts = search.shifts.each, self.setting.firsts(self.counts)
        bounds = np.tile([-np.inf, np.inf], (len(each), 5, 1))
        leeway(lines, search.judge(lines), self._ways(search), _LADDER, bounds)
        for number, day in self.days.items():
            shifts = firsts[list(day.group.days)][:, None] + np.arange(self.duties[number].size)
            fences = _fences(each[shifts[0]], bounds[shifts, :, 0].max(axis=0), bounds[shifts, :, 1].min(axis=0))
            growth = np.where(self.astray[number] > 0, _WEIGHT_GROWTH, _WEIGHT_DECAY)
            weights = (self.weights[number] * growth).clip(1, _MOST_WEIGHT)
            duties, astray, _ = day.annealer.swept(self.duties[number], fences, penalty * weights, temperature_s)
            kept, days = duties.lengths > 0, list(day.group.days)
            self.duties[number], self.weights[number], self.astray[number] = (
                duties.take(kept),
                weights[kept],
                astray[kept],
            )
            self.lines = self.lines.copy()
            self.lines[:, days] = np.append(np.where(kept, np.cumsum(kept) - 1, OFF), OFF)[self.lines[:, days]]

    def _ways(self, search: LineSearch) -> Array:
        """In which a duty could be too large for its line."""
        kinds, windows = search.terms.kinds, {window.measure for window in self.setting.rules.windows}
        is_limited = np.isfinite(kinds["most"]).any(axis=0) | [
            name in windows for name in ("paid", "driving", "work", "")
        ]
        is_limited[PAID] |= (
            np.isfinite(kinds["most_daily"]) | (kinds["least_daily"] > 0) | (kinds["least_paid"] > 0)
        ).any()
        return np.array([0, 1, *(2 + measure for measure in (PAID, DRIVING, WORK) if is_limited[measure])])

    def _split_some(self) -> bool:
        """In the group that strays most of those that have room. Says whether any had."""
        for number in sorted(self.days, key=lambda at: -self.astray[at].sum() / len(self.astray[at])):
            counts, before = self.counts, self.duties[number].size
            more = math.ceil(_SPLIT_SHARE * before)
            while more and not self.has_room([*counts[:number], before + more, *counts[number + 1 :]], len(self.lines)):
                more //= 2
            worst = np.argsort(-self.astray[number] - self.duties[number].lengths / UNLIMITED, kind="stable")
            for duty in worst:
                if self.duties[number].size == before + more:
                    break
                self._split(number, duty)
            if self.duties[number].size > before:
                return True
        return False

    def _split(self, number: int, duty: int) -> None:
        if (duties := self.days[number].halved(self.duties[number], duty)) is None:
            return
        self.duties[number], self.lines = duties, self.lines.copy()
        self.weights[number], self.astray[number] = (
            np.append(self.weights[number], 1),
            np.append(self.astray[number], 0),
        )
        for day in self.days[number].group.days:
            free = np.flatnonzero(self.lines[:, day] == OFF)
            worked = (self.lines[free, :7] >= 0).sum(axis=1) + self.setting.rng.random(len(free))
            self.lines[free[np.argmin(worked)], day] = duties.size - 1


def _fences(shifts: Array, least: Array, most: Array) -> Array:
    """From the least and the most that each may grow, in each way of `leeway`."""
    shares = np.array([_OF_A_REST] * 2 + [_OF_A_TOTAL] * 3)
    most = np.where(most >= _LADDER[-1], UNLIMITED, np.where(most > 0, most * shares, most))
    least = np.where(least[:, 2] > 0, least[:, 2], least[:, 2] * _OF_A_TOTAL).clip(-UNLIMITED)
    fences, has = np.zeros(len(shifts), FENCE), shifts["has"]
    fences["earliest"], fences["latest"] = shifts["clock"] - most[:, 0], shifts["clock"] + has[:, 3] + most[:, 1]
    for name, measure in (("most_paid", PAID), ("most_driving", DRIVING), ("most_work", WORK)):
        fences[name] = has[:, measure] + most[:, 2 + measure]
    fences["least_paid"] = np.where(least > 0, has[:, PAID] + least, 0)
    return fences
