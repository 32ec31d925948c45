"""The LP of the week: the fewest lines, with every free day's duties as columns, under the rows of `patterns`.

Its duals are a price on each duty's sign-on, one on its sign-off, and tolls on its hours. So pricing stays as it is,
and what it proves holds for any duties.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.rosters.bound import Fact
from crewsched.rosters.patterns import HOURS, PEAK, REST, Patterns, Profile, Row
from crewsched.rosters.plan import Plan, profiles_of
from crewsched.rosters.relaxed_day import RelaxedDay, Tariff
from crewsched.rosters.saddle import Saddle, stepped
from crewsched.rosters.terms import DRIVING, PAID

_STEPS, _COLUMNS_A_TASK, _SPARE_COLUMNS = 60, 4.5, 200
# PDHG's primal weight, and from this round on a lower one, so that the duals come to rest.
_PRIMAL_WEIGHTS, _RESTING_FROM = (0.6, 0.25), 40
# The last round's share in the mean duals.
_NEWEST_SHARE = 0.3
# A row of hours is left out unless the duties in hand fill this share of it. Pricing is quicker without.
_NEARLY_FULL = 0.85
# Rows of rest are added and dropped after every so many rounds, and one is added if it is missed by this much.
_NEW_ROWS_EVERY, _MISSED_BY = 3, 0.02
# In a column, the rows of the week weigh this much beside its tasks. The patterns weigh this much beside the duties.
_LINK_WEIGHT, _PATTERN_WEIGHT = 1.0, 0.3
# A proof follows every so many rounds, from the first on, and takes about as long as so many.
_MOST_ROUNDS, _FIRST_PROOF, _PROOF_EVERY, _ROUNDS_A_PROOF = 400, 30, 10, 5
_HOUR = 3600.0


class _Link(NamedTuple):
    """A row that is not a task's: `room` of the patterns, less what the duties take, is at least `need`.

    It is one of the week's, or a quota on the lines, or it holds one day to its fewest duties or to a `mean`.
    """

    room: Array
    need: float
    row: Row | None = None
    day: int | None = None
    mean: bool = False


class WeekLp:
    """`weights` are the duals of each day's tasks, and `prices` those of the `links`."""

    def __init__(self, plan: Plan, patterns: Patterns) -> None:
        setting, self.patterns = plan.setting, patterns
        self.most_lines = (
            len(plan.lines) if plan.is_legal else sum(len(cut.schedule._workday.tasks) for cut in plan.cuts)
        )
        profiles, groups = profiles_of(plan.search.shifts), [group for group in setting.groups if group.is_free]
        self.given = {day: own for day, own in profiles.items() if not setting.groups[setting.group_of[day]].is_free}
        fullness = {
            row: row.need(profiles) / row.room.max() / len(plan.lines) for row in patterns.rows if row.sort == HOURS
        }
        hours = [row for row, share in fullness.items() if share > _NEARLY_FULL * self._share_needed(plan, profiles)]
        tightest = max((row for row in hours if row.measure != PAID), key=fullness.__getitem__, default=None)
        counts_work = tightest is not None and tightest.measure != DRIVING
        rows = [row for row in patterns.rows if row.sort < HOURS]
        rows += [row for row in hours if not (counts_work and row.measure == DRIVING)]
        self.days = [RelaxedDay(group, setting.rules, counts_work) for group in groups]
        self.links = [_Link(row.room, row.need(self.given), row) for row in rows]
        self.links += [_Link(room, need) for room, need in zip(*patterns.quotas, strict=True)]
        nothing = np.zeros(len(patterns.kinds))
        self.links += [_Link(nothing, day.group.best.duties_bound, day=at) for at, day in enumerate(self.days)]
        self.links += [_Link(nothing, 0, day=at, mean=True) for at, day in enumerate(self.days) if day.caps is not None]
        a_day = 1 / patterns.days.max()
        self.shares = [len(day.group.days) * a_day for day in self.days]
        self.weights = [0.9 * day.worth * share for day, share in zip(self.days, self.shares, strict=True)]
        self.prices = np.array([a_day * (link.row is not None and link.row.sort == PEAK) for link in self.links])
        self.lines = np.full(len(nothing), len(plan.lines) / len(nothing))
        self._mean_weights, self._mean_prices, self.age = self.weights, self.prices, 0

    @staticmethod
    def _share_needed(plan: Plan, profiles: dict[int, Profile]) -> float:
        """Of the plan's lines, by the days alone."""
        return (
            sum(len(own.weight) for own in profiles.values())
            / plan.setting.terms.kinds["max_days"].max()
            / len(plan.lines)
        )

    @property
    def estimate(self) -> float:
        return float(self.lines.sum())

    def round(self, budget: Budget) -> None:
        if self.age % _NEW_ROWS_EVERY == 0:
            self._renew_rows_of_rest()
        for at, day in enumerate(self.days):
            self._eliminate(at)
            day.price(self._mean_weights[at], self._tariff(at, self._mean_prices), budget)
        self._iterate(_PRIMAL_WEIGHTS[self.age >= _RESTING_FROM])
        self._mean_prices = _blend(self._mean_prices, self.prices)
        self._mean_weights = list(map(_blend, self._mean_weights, self.weights))
        self.age += 1

    def fact(self, budget: Budget) -> Fact:
        """What the mean duals prove of any roster of `most_lines` or fewer. It is named for its dearest rows."""
        prices = self._mean_prices * [link.row is not None or link.day is not None for link in self.links]
        need = prices @ [link.need for link in self.links] + sum(
            day.least_cost(self._mean_weights[at], self._tariff(at, prices), self.most_lines, budget)
            for at, day in enumerate(self.days)
        )
        worth: dict[tuple[int, str], float] = {}
        for price, link in zip(prices, self.links, strict=True):
            if link.row is not None and link.row.sort != PEAK:
                key = link.row.sort, link.row.words
                worth[key] = worth.get(key, 0) + price * (link.room @ self.lines)
        sort, words = max(worth, key=worth.__getitem__, default=(HOURS, "the limits on a day's driving and work"))
        return Fact(sort, words, prices @ np.array([link.room for link in self.links]), float(need))

    def _renew_rows_of_rest(self) -> None:
        profiles = self.given | {day: own.profile for own in self.days for day in own.group.days}

        def shortfall(row: Row) -> float:
            return row.need(profiles) - float(row.room @ self.lines)

        def is_idle(link: _Link, price: float) -> bool:
            return link.row is not None and link.row.sort == REST and price < 1e-6 and shortfall(link.row) < -1

        kept = [at for at, link in enumerate(self.links) if not is_idle(link, self._mean_prices[at])]
        self.links = [self.links[at] for at in kept]
        known = {(link.row.late, link.row.early, link.row.lag, link.row.moment) for link in self.links if link.row}
        for row in (
            replace(row, moment=row.tightest_moment(profiles)) for row in self.patterns.rows if row.sort == REST
        ):
            if (row.late, row.early, row.lag, row.moment) not in known and shortfall(row) > _MISSED_BY:
                self.links.append(_Link(row.room, row.need(self.given), row))
        more = (0, len(self.links) - len(kept))
        self.prices, self._mean_prices = np.pad(self.prices[kept], more), np.pad(self._mean_prices[kept], more)

    def _takes(self, at: int, sign_ons: Array, sign_offs: Array) -> tuple[Array, ...]:
        """By link, what a day's duty takes: by kind, by each of those times, and for an hour paid and an hour used."""
        day, size = self.days[at], len(self.links)
        of_kinds, of_hours = np.zeros((size, len(day.fits))), np.zeros((size, 2))
        first, last = np.zeros((size, len(sign_ons))), np.zeros((size, len(sign_offs)))
        for number, link in enumerate(self.links):
            row = link.row
            if link.day == at and link.mean:
                assert day.caps is not None
                of_kinds[number], of_hours[number, 1] = -day.caps / day.caps.max(), _HOUR / day.caps.max()
            elif link.day == at:
                of_kinds[number] = -1
            for weekday in day.group.days if row else ():
                assert row is not None
                if row.measure is None:
                    of_kinds[number] += row.of_kinds(weekday, day.fits)
                    first[number] += row.of_sign_on(weekday, sign_ons) if weekday == row.early else 0
                    last[number] += row.of_sign_off(weekday, sign_offs) if weekday == row.late else 0
                else:
                    of_hours[number, int(row.measure != PAID)] += _HOUR / row.units
                    of_kinds[number] += day.signing / row.units * (row.measure > DRIVING)
        return of_kinds, first, last, of_hours

    def _classes(self, sign_ons: Array, sign_offs: Array) -> Iterator[tuple[Array, Array]]:
        """For each of the two, one time of each class that the rows tell apart, and the class of each time."""
        rows = [link.row for link in self.links if link.row and link.row.sort == REST]
        for times, edges in (
            (sign_ons, [row.moment for row in rows]),
            (sign_offs, [row.moment - row.lag for row in rows]),
        ):
            _, some, classes = np.unique(np.searchsorted(np.sort(edges), times), return_index=True, return_inverse=True)
            yield times.ravel()[some], classes.reshape(times.shape)

    def _tariff(self, at: int, prices: Array) -> Tariff:
        tasks = self.days[at].model.tasks
        (ons, on_class), (offs, off_class) = self._classes(tasks["sign_on"], tasks["sign_off"])
        of_kinds, first, last, of_hours = (prices @ each for each in self._takes(at, ons, offs))
        return Tariff(of_kinds, first[on_class], last[off_class], *(of_hours / _HOUR).tolist())

    def _eliminate(self, at: int) -> None:
        """Keep the columns in use, and then those of least reduced cost."""
        day, keep = self.days[at], int(_COLUMNS_A_TASK * self.days[at].model.size) + _SPARE_COLUMNS
        if day.columns.size > keep:
            tariff, columns, have = self._tariff(at, self.prices), day.columns, day.profile.has
            firsts, lasts = columns.rows[columns.bounds[:-1]], columns.rows[columns.bounds[1:] - 1]
            costs = (
                tariff.of_kinds[columns.kind] + tariff.first[columns.kind, firsts] + tariff.last[columns.kind, lasts]
            )
            reduced = (
                costs + have[:, PAID] * tariff.paid + have[:, DRIVING] * tariff.used - columns.sums(self.weights[at])
            )
            merit = np.where(day.values > 1e-3, -np.inf, reduced / self.shares[at] - day.values)
            day.keep(np.sort(np.argsort(merit, kind="stable")[: max(keep, int((day.values > 1e-3).sum()))]))

    def _features(self, at: int) -> tuple[Any, Array]:
        """A day's columns by what the links count of them, and what each link takes of each of those."""
        from scipy import sparse

        profile, kinds = self.days[at].profile, self.days[at].columns.kind
        (ons, on_class), (offs, off_class) = self._classes(profile.sign_on, profile.sign_off)
        takes = self._takes(at, ons, offs)
        first_on, first_off, paid, features = np.cumsum([each.shape[1] for each in takes])
        rows = np.column_stack(
            [kinds, first_on + on_class, first_off + off_class, np.tile([paid, paid + 1], (len(kinds), 1))]
        )
        entries = np.column_stack([np.ones((len(kinds), 3)), profile.has[:, [PAID, DRIVING]] / _HOUR])
        matrix = sparse.csc_array(
            (entries.ravel(), rows.ravel(), 5 * np.arange(len(kinds) + 1)), (features, len(kinds))
        )
        return matrix, np.hstack(takes)

    def _iterate(self, primal_weight: float) -> None:
        from scipy import sparse

        features, takes = zip(*map(self._features, range(len(self.days))), strict=True)
        covers = [
            sparse.csc_array((np.full(len(own.rows), share), own.rows, own.bounds), (day.model.size, own.size))
            for day, share in zip(self.days, self.shares, strict=True)
            for own in [day.columns]
        ]
        count, rooms = sum(day.columns.size for day in self.days), np.array([link.room for link in self.links])
        a_pattern = max(1.0, _PATTERN_WEIGHT * count / rooms.shape[1])
        tasks = sparse.block_diag([*covers, sparse.csc_array((0, rooms.shape[1]))], "csc")
        features = sparse.block_diag([*features, sparse.eye_array(rooms.shape[1])], "csc")
        links = np.hstack([*(-each for each in takes), rooms * a_pattern])
        scale = _LINK_WEIGHT * tasks.sum() / max(1e-9, (np.abs(links).sum(axis=0) @ features)[:count].sum())
        shares = np.concatenate(
            [np.full(day.model.size, share) for day, share in zip(self.days, self.shares, strict=True)]
        )
        problem = Saddle(
            tasks,
            features,
            links * scale,
            costs=np.append(np.zeros(count), np.full(rooms.shape[1], a_pattern)),
            targets=np.append(shares, scale * np.array([link.need for link in self.links])),
        )
        values = np.concatenate([*(day.values for day in self.days), self.lines / a_pattern])
        duals = np.append(np.concatenate(self.weights) / shares, self.prices / scale)
        values, duals = stepped(problem, values, duals, primal_weight, _STEPS)
        *of_days, lines = np.split(values, np.cumsum([day.columns.size for day in self.days]))
        for day, own in zip(self.days, of_days, strict=True):
            day.values = own
        self.weights = np.split(duals[: len(shares)] * shares, np.cumsum([day.model.size for day in self.days])[:-1])
        self.lines, self.prices = lines * a_pattern, duals[len(shares) :] * scale


def _blend(mean: Array, newest: Array) -> Array:
    return (1 - _NEWEST_SHARE) * mean + _NEWEST_SHARE * newest


def proofs(lp: WeekLp, budget: Budget) -> Iterator[Fact]:
    """Ever better facts, until the LP is solved or its time is up."""
    for number in range(1, _MOST_ROUNDS + 1):
        began = budget.elapsed
        lp.round(budget)
        is_last = budget.left < _ROUNDS_A_PROOF * (budget.elapsed - began) or budget.spent
        if is_last or (number >= _FIRST_PROOF and number % _PROOF_EVERY == 0):
            yield lp.fact(budget)
        if is_last:
            budget.note_cut()
            return
