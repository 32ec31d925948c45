"""What every legal roster obeys: rows that set a week's duties against the patterns of its lines.

A *pattern* is a line without its duties: its type, the days that it works, and the least rest after each. A row says
that the duties come to no more of something than the lines' patterns have room for.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.clock import DAY_S
from crewsched.rosters.terms import MEASURES, PAID, SLACK, Terms, weekly_means
from crewsched.rules.quotas import line_quotas
from crewsched.rules.rules import Rules

PEAK, DAYS, TYPES, HOURS, REST = range(5)
"""The sorts of row, from the plainest to explain."""
# Across more days off than this, the weekly rest gets no rows.
_FURTHEST = 3


class Profile(NamedTuple):
    """One day's duties, each with a `weight`: times on the day's clock, what each `has` by measure, and the kinds of
    line that they `fit`, as bits."""

    sign_on: Array
    sign_off: Array
    has: Array
    fit: Array
    weight: Array


class Reach(NamedTuple):
    """The earliest and the latest that any duty of a day could sign on, and sign off."""

    first_on: float
    last_on: float
    first_off: float
    last_off: float


@dataclass(frozen=True, eq=False)
class Row:
    """A duty takes 1 on each of the `days` unless it fits a kind of line `outside`, or else its `measure` in `units`.

    A row of rest takes 1 for a duty of the day `late` that is not rested by the `moment`, which is `lag` after its
    sign-off on the clock of the day `early`, and 1 for a duty of that day that signs on by then.
    """

    sort: int
    words: str
    room: Array
    days: tuple[int, ...] = ()
    outside: int = 0
    measure: int | None = None
    units: float = 1.0
    late: int | None = None
    early: int | None = None
    lag: float = 0.0
    moment: float = 0.0

    def of_sign_on(self, day: int, sign_on: Array) -> Array:
        return (day == self.early) * (sign_on <= self.moment) * 1.0

    def of_sign_off(self, day: int, sign_off: Array) -> Array:
        return (day == self.late) * (sign_off + self.lag > self.moment) * 1.0

    def of_kinds(self, day: int, fit: Array) -> Array:
        return (day in self.days) * (fit & self.outside == 0) * 1.0

    def taken(self, day: int, duties: Profile) -> Array:
        if self.measure is not None:
            return duties.has[:, self.measure] / self.units
        ends = self.of_sign_on(day, duties.sign_on) + self.of_sign_off(day, duties.sign_off)
        return ends + self.of_kinds(day, duties.fit)

    def need(self, profiles: dict[int, Profile]) -> float:
        return float(sum(self.taken(day, duties) @ duties.weight for day, duties in profiles.items()))

    def tightest_moment(self, profiles: dict[int, Profile]) -> float:
        """Of a row of rest, for those duties. It is the last that has the same duties on either side."""
        if self.late not in profiles or self.early not in profiles:
            return self.moment
        late, early = profiles[self.late], profiles[self.early]
        times, changes = np.append(late.sign_off + self.lag, early.sign_on), np.append(-late.weight, early.weight)
        moments, which = np.unique(times, return_inverse=True)
        return float(moments[np.cumsum(np.bincount(which, changes)).argmax()]) if len(moments) else self.moment


class _Pattern(NamedTuple):
    kind: int
    days: tuple[int, ...]
    rests: tuple[float, ...]


class Patterns:
    """`reaches` are for the days that have duties. The `rows` hold for any moment, and `quotas` are a matrix and its
    least values."""

    def __init__(
        self, terms: Terms, rules: Rules, dates: Sequence[dt.date], starts: Sequence[int], reaches: dict[int, Reach]
    ) -> None:
        self.terms, self.rules, self.dates, self.starts, self.reaches = terms, rules, dates, starts, reaches
        patterns = list(self._patterns())
        rows = list(self._rows(patterns))
        kinds = np.array([pattern.kind if pattern.days else -1 for pattern in patterns], np.int64)
        kept = _undominated(np.array([row.room for row in rows]).T, kinds) if patterns else np.zeros(0, np.int64)
        self.rows = [replace(row, room=row.room[kept]) for row in rows]
        self.kinds, self.days = kinds[kept], np.array([len(patterns[at].days) for at in kept])
        names, quotas = [*(kind.name for kind in rules.kinds_of_line), None], line_quotas(rules.line_types)
        entries = [
            [
                quota.sign * ((names[kind] in (quota.types or ())) - float(quota.share)) * (kind >= 0)
                for kind in self.kinds
            ]
            for quota in quotas
        ]
        self.quotas = np.array(entries).reshape(len(quotas), len(kept)), np.array([q.sign * q.count_ for q in quotas])

    def _apart(self, day: int, other: int) -> int:
        """From the start of one service day to that of the next one of the other number."""
        return self.starts[other] - self.starts[day] + self.starts[7] * (other <= day)

    @cached_property
    def are_in_order(self) -> bool:
        """Unless a duty far past midnight could be worked after one of a later service day."""
        return all(
            self.reaches[day].last_on
            < self._apart(day, other) + self.reaches[other].first_off + self.terms.shortest_rest
            for day, other in product(self.reaches, repeat=2)
        )

    def _patterns(self) -> Iterator[_Pattern]:
        subsets = [days for size in range(8) for days in combinations(sorted(self.reaches), size)]
        for (number, kind), days in product(enumerate(self.terms.kinds), subsets):
            if not days:
                yield from [_Pattern(number, (), ())] * self.terms.rotating
            elif kind["min_days"] <= len(days) <= kind["max_days"] and self._has_its_days_off(days, kind):
                yield from (_Pattern(number, days, rests) for rests in self._rests(days))

    def _has_its_days_off(self, days: tuple[int, ...], kind: np.void) -> bool:
        """In a rotation, the next week may begin with any."""
        week = "".join("w" if day in days else "-" for day in range(7))
        weeks = week + ("-" if self.terms.rotating else week)
        return "w" * (self.terms.max_in_a_row + 1) not in weeks and ("--" in weeks or not kind["days_off_together"])

    def _rests(self, days: tuple[int, ...]) -> Iterator[tuple[float, ...]]:
        """Each choice of the rest that is the weekly one, and of those that are reduced."""
        terms, gaps = self.terms, list(pairwise([*days, days[0]]))
        if not self.are_in_order:
            yield (0.0,) * len(gaps)
            return
        if terms.rotating:  # The last gap leads into another line, which may hold a weekly rest.
            gaps = gaps[:-1]
        longest = [self._apart(a, b) + self.reaches[b].last_on - self.reaches[a].first_off for a, b in gaps]
        shortest = [self._apart(a, b) + self.reaches[b].first_on - self.reaches[a].last_off for a, b in gaps]
        is_rested = terms.rotating or max(shortest) >= terms.weekly_rest
        hosts = [None] if is_rested else [at for at, rest in enumerate(longest) if rest >= terms.weekly_rest]
        for host in hosts:
            tight = [at for at, rest in enumerate(shortest) if rest < terms.min_rest]
            for reduced in combinations(
                tight, min(len(tight), terms.max_reduced * (terms.shortest_rest < terms.min_rest))
            ):
                rests = [terms.shortest_rest if at in reduced else terms.min_rest for at in range(len(gaps))]
                yield tuple(max(rest, terms.weekly_rest * (at == host)) for at, rest in enumerate(rests))

    def _rows(self, patterns: list[_Pattern]) -> Iterator[Row]:
        terms, names = self.terms, [f"{date:%A}" for date in self.dates]
        for day in self.reaches:
            works = np.array([day in pattern.days for pattern in patterns], float)
            yield Row(PEAK, f"the duties of {names[day]}", works, (day,))
            for outside in self._kinds_to_leave_out():
                inside = np.array([not outside >> pattern.kind & 1 for pattern in patterns])
                yield Row(TYPES, "the types of duty that each type of line may have", works * inside, (day,), outside)
        if terms.rotating and (most := self._most_days_on_average()) < 7:
            yield Row(DAYS, "the days off", np.full(len(patterns), most), tuple(self.reaches))
        for measure, name in enumerate(MEASURES):
            most = np.minimum(
                terms.kinds["most"][:, measure], np.inf if terms.rotating else weekly_means(self.rules)[measure]
            )
            room = np.array([most[pattern.kind] if pattern.days else 0 for pattern in patterns])
            if measure == PAID:
                room = np.minimum(
                    room, [_times(len(each.days), terms.kinds["most_daily"][each.kind]) for each in patterns]
                )
            rooms = [room, np.full(len(patterns), weekly_means(self.rules)[measure] if terms.rotating else np.inf)]
            for room in (room for room in rooms if len(room) and np.isfinite(room).all()):
                units = max(1.0, room.max() / terms.kinds["max_days"].max())
                yield Row(HOURS, f"the limit on weekly {name} time", room / units, measure=measure, units=units)
        yield from self._rows_of_rest(patterns, names) if self.are_in_order else ()

    def _kinds_to_leave_out(self) -> set[int]:
        """For each type of duty, the kinds of line that may not have it."""
        kinds = list(enumerate(self.rules.kinds_of_line))
        names = [kind.name for kind in self.rules.duty_types]
        return {sum(1 << at for at, kind in kinds if name not in (kind.duty_types or names)) for name in names} - {0}

    def _most_days_on_average(self) -> float:
        together = 6 if self.terms.kinds["days_off_together"].all() else 7
        return min(together, 7 - 7 / (self.terms.max_in_a_row + 1) if self.terms.max_in_a_row < 7 else 7)

    def _rows_of_rest(self, patterns: list[_Pattern], names: list[str]) -> Iterator[Row]:
        terms = self.terms
        for (late, early), rest in product(
            product(self.reaches, repeat=2), {terms.shortest_rest, terms.min_rest, terms.weekly_rest}
        ):
            lag, between = rest - self._apart(late, early), [day % 7 for day in range(late, late + (early - late) % 7)]
            if not 0 < len(between) <= _FURTHEST or self.reaches[late].last_off + lag <= self.reaches[early].first_on:
                continue
            if terms.rotating and early < late:  # One driver has the end of one line, and the start of the next.
                room = np.full(len(patterns), 1.0 if rest <= terms.shortest_rest else 2.0)
            else:
                room = np.array([_most_of_two(pattern, late, early, between, rest) for pattern in patterns], float)
            what = "weekly rest" if rest > terms.min_rest else "rest"
            if rest <= terms.min_rest or not terms.rotating:
                words = f"the {what} between {names[late]} and {names[early]}"
                yield Row(REST, words, room, late=late, early=early, lag=lag, moment=DAY_S / 3)


def _times(count: int, most: float) -> float:
    return count * most if count else 0.0


def _most_of_two(pattern: _Pattern, late: int, early: int, between: list[int], rest: float) -> int:
    """Of two duties with less than that rest between them, how many a line can have."""
    is_rested = any(day in between and least >= rest for day, least in zip(pattern.days, pattern.rests, strict=False))
    return min((late in pattern.days) + (early in pattern.days), 2 - is_rested)


def _undominated(rooms: Array, kinds: Array) -> Array:
    """The patterns that no other of their kind beats in every row."""
    distinct = np.unique(np.column_stack([kinds, rooms]), axis=0, return_index=True)[1]
    rooms, kinds = rooms[distinct], kinds[distinct]
    rivals = [
        ((rooms >= own - SLACK).all(axis=1) & (kinds == kind)).sum() for own, kind in zip(rooms, kinds, strict=True)
    ]
    return distinct[np.array(rivals) == 1]
