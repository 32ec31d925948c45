"""How few drivers a week could need: the fewest lines whose patterns have room for all that is known to be needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.rosters.patterns import DAYS, HOURS, PEAK, REST, TYPES, Patterns, Profile, Row

# Needs are lowered by this, as they are sums of rounded figures.
_ROUNDING = 1e-5
_MOST_SECONDS = 5.0


class Fact(NamedTuple):
    """The lines' patterns must have that `need` of `room`. Its `sort` is that of a row."""

    sort: int
    words: str
    room: Array
    need: float


class Bound(NamedTuple):
    """`drivers` is infinite where no number of lines would do."""

    drivers: float
    words: str


class Least(NamedTuple):
    """What any duties of a day come to: so many, with that much of each measure."""

    duties: int
    has: Array


def facts_of(patterns: Patterns, known: dict[int, Profile], others: dict[int, Least]) -> Iterator[Fact]:
    """For the `known` duties of some days, and any duties of the `others`."""
    for row in patterns.rows:
        row = replace(row, moment=row.tightest_moment(known))
        need = row.need(known) + sum(_least_taken(row, day, least) for day, least in others.items())
        yield Fact(row.sort, row.words, row.room, need)
        if row.measure is not None and known and not patterns.terms.rotating:
            yield from _too_long_to_share(row, patterns, known)


def _least_taken(row: Row, day: int, least: Least) -> float:
    if row.measure is not None:
        return float(least.has[row.measure] / row.units)
    return least.duties * (day in row.days and not row.outside)


def _too_long_to_share(row: Row, patterns: Patterns, known: dict[int, Profile]) -> Iterator[Fact]:
    """For each number of duties, those that are too long for a line to have more than that."""
    lengths = np.concatenate([row.taken(day, duties) for day, duties in known.items()])
    for most in range(1, 7):
        if (long := lengths[lengths > row.room.max() / (most + 1)]).size:
            yield Fact(HOURS, row.words, np.minimum(patterns.days, np.floor(row.room / long.min() + 1e-9)), len(long))


def fewest_lines(patterns: Patterns, facts: Sequence[Fact]) -> float:
    from scipy import optimize

    if not (facts := [fact for fact in facts if fact.need > _ROUNDING]):
        return 0
    if not len(patterns.kinds):
        return math.inf
    rows = np.vstack([[fact.room for fact in facts], patterns.quotas[0]])
    needs = np.append([fact.need for fact in facts], patterns.quotas[1]) - _ROUNDING
    options = {"time_limit": _MOST_SECONDS, "mip_rel_gap": 0}
    found = optimize.milp(np.ones(rows.shape[1]), constraints=(rows, needs, np.inf), integrality=1, options=options)
    return math.inf if found.status == 2 else math.ceil((found.mip_dual_bound or 0) - _ROUNDING)


def lines_for_counts(patterns: Patterns, counts: Mapping[int, int]) -> float:
    """For so many duties on each day, if only their number mattered."""
    rows = [row for row in patterns.rows if row.sort <= DAYS]
    return fewest_lines(patterns, [Fact(row.sort, "", row.room, sum(counts[day] for day in row.days)) for row in rows])


def bound_of(patterns: Patterns, facts: Sequence[Fact]) -> Bound:
    """With the plainest reason that proves as much."""
    drivers, days = fewest_lines(patterns, facts), [fact for fact in facts if fact.sort == PEAK]
    peak, total = max(days, key=lambda fact: fact.need), round(sum(fact.need for fact in days))
    if peak.need >= drivers:
        return Bound(drivers, f"the peak: {peak.words} are at least {round(peak.need):,}")
    if math.ceil(total / (most := patterns.terms.kinds["max_days"].max())) >= drivers:
        return Bound(drivers, f"the days: there are at least {total:,} duties, and a driver works at most {most}")
    plainer = [fact for fact in facts if fact.sort <= DAYS]
    if fewest_lines(patterns, plainer) >= drivers:
        which = "the types of line and their days" if len(patterns.quotas[1]) else "the ways in which days off can fall"
        return Bound(drivers, f"the days: there are at least {total:,} duties, and {which} leave room for no more")
    names = {TYPES: "the types", HOURS: "the hours", REST: "the rest"}
    for sort in names:
        own = sorted((fact for fact in facts if fact.sort == sort), key=_tightness)
        if own and (sort == REST or fewest_lines(patterns, [*plainer, *own]) >= drivers):
            return Bound(drivers, f"{names[sort]}: {_REASONS[sort].format(own[-1].words)}")
        plainer += own
    return Bound(drivers, "the days and the hours together")


_REASONS = {
    TYPES: "fewer drivers could not keep to {}",
    HOURS: "the week's work does not fit into fewer lines under {}",
    REST: "late duties leave too few drivers for early ones, above all for {}",
}


def _tightness(fact: Fact) -> float:
    return fact.need / max(1e-9, fact.room.max(initial=0))
