"""How many lines some duties take: from a first legal set to fewer, to cheaper, or to a given number."""

import math

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.rosters.search import LineSearch
from crewsched.rosters.terms import KIND, OFF, PAID, blank_lines
from crewsched.rules.quotas import line_counts
from crewsched.rules.rules import Rules

# One line is added for so many that break a rule, and each size is tried so often from the next larger.
_BROKEN_FOR_A_LINE, _TRIES = 4, 3
# After so many sizes in a row that break no less, more lines are taken to be no help.
_MOST_STALLED = 4
_SHARE_FOR_A_SIZE = 0.25


def dealt(search: LineSearch, count: int) -> Array:
    """So many lines. A weekday's duties go to the same ones as on the others, so that they start with one run each."""
    each, lines = search.shifts.each, blank_lines(count)
    for day in np.argsort([-each["timetable"][each["day"] == day].max(initial=-1) for day in range(7)], kind="stable"):
        todays = np.flatnonzero(each["day"] == day)
        if len(todays) and each["timetable"][todays[0]] >= 0:
            lines[: len(todays), day] = todays[np.argsort(each["clock"][todays], kind="stable")]
        else:
            for shift in todays.tolist():
                search.place(lines, shift)
    return lines


def resized(search: LineSearch, lines: Array, count: int) -> Array:
    """With empty lines after the worst, or without those that work least. Their duties go to any others."""
    if count >= len(lines):
        after = np.resize(np.argsort(-search.costs(lines), kind="stable") + 1, count - len(lines))
        return np.insert(lines, after, blank_lines(1), axis=0)
    going = np.argsort((lines[:, :7] >= 0).sum(axis=1) + search.rng.random(len(lines)))[: len(lines) - count]
    rest = np.delete(lines, going, axis=0)
    for shift in lines[going, :7][lines[going, :7] >= 0]:
        search.place(rest, shift)
    return rest


def allowed_count(search: LineSearch, at_least: int) -> int | None:
    """The next number of lines that the quotas on their types can add up to."""
    for count in range(at_least, len(search.shifts.each) + 1) if search.rules.line_types else ():
        least, most = map(np.array, line_counts(search.rules.line_types, count))
        if (least <= most).all() and least.sum() <= count <= most.sum():
            return count
    return None if search.rules.line_types and not search.terms.rotating else at_least


def first_lines(search: LineSearch, lines: Array, budget: Budget) -> Array:
    """Add lines until all are legal. If more do not help, as under a least number of days, give the nearest."""
    nearest, stalled = (math.inf, lines), 0
    while not search.is_legal(lines := search.mended(lines, budget.share(_SHARE_FOR_A_SIZE))):
        costs = search.costs(lines)
        stalled = 0 if costs.sum() < nearest[0] else stalled + 1
        nearest = min(nearest, (costs.sum(), lines), key=lambda pair: pair[0])
        more = allowed_count(
            search, len(lines) + max(1, math.ceil(search.are_broken(costs).sum() / _BROKEN_FOR_A_LINE))
        )
        if budget.spent or stalled > _MOST_STALLED or more is None:
            peeled = search.with_best_kinds(_peeled(search, lines))
            peeled = search.mended(peeled, budget) if search.shortfall(peeled) else peeled
            return peeled if search.is_legal(peeled) else nearest[1]
        lines = resized(search, lines, more)
    return lines


def _peeled(search: LineSearch, lines: Array) -> Array:
    """With no search, each line that breaks a rule gives a duty to a new line, with weeks off on either side."""
    lines, apart = lines.copy(), weeks_apart(search.rules)
    for _ in range(2 * 7):
        lines, added = search.with_best_kinds(lines), []
        for at in np.flatnonzero(search.are_broken(search.costs(lines)) & (lines[:, :7] >= 0).any(axis=1)):
            day, own = np.flatnonzero(lines[at, :7] >= 0)[-1], blank_lines(apart + 1)
            own[-1, day], lines[at, day] = lines[at, day], OFF
            added.append(own)
        if not added:
            break
        lines = without_empty(search, np.vstack([lines, *added, blank_lines(apart)]))
    return lines


def weeks_apart(rules: Rules) -> int:
    """In a rotation, so many weeks off between two lines keep them out of each other's limits."""
    return max([2, *((window.weeks or 0) - 1 for window in rules.windows)])


def without_empty(search: LineSearch, lines: Array) -> Array:
    """In a rotation, an empty line is a week off."""
    is_a_week_off = search.terms.rotating & (lines[:, KIND] < len(search.terms.kinds))
    return lines[(lines[:, :7] >= 0).any(axis=1) | is_a_week_off]


def fewer_lines(search: LineSearch, lines: Array, at_least: int, budget: Budget) -> Array:
    """From legal lines."""
    count = len(lines := without_empty(search, lines)) - 1
    while count >= at_least and not budget.spent:
        if allowed_count(search, count) == count:
            tries = (search.mended(resized(search, lines, count), budget, patience=2) for _ in range(_TRIES))
            if (fewer := next(filter(search.is_legal, tries), None)) is None:
                break
            lines = without_empty(search, fewer)
        count = min(count, len(lines)) - 1
    return lines


def as_asked(search: LineSearch, lines: Array, by_cost: bool, budget: Budget) -> Array:
    """With the number of lines that the rules give or, `by_cost`, that costs least. Then with the least weekly pay."""
    kinds, given = search.terms.kinds, search.rules.roster.drivers
    if not len(search.shifts.each):
        return lines
    if given:
        lines = _given_number(search, lines, given, budget.share(0.8))
    elif by_cost and search.is_legal(lines) and np.isfinite(kinds["overtime_after"]).any():
        lines = _cheaper_lines(search, lines, budget.share(0.8))
    has_weekly_pay = kinds["guarantee"].any() or np.ptp(kinds["cost"]) or np.isfinite(kinds["overtime_after"]).any()
    return search.under(minds_pay=True).polished(lines, budget) if has_weekly_pay and search.is_legal(lines) else lines


def _cheaper_lines(search: LineSearch, lines: Array, budget: Budget) -> Array:
    """From legal lines, with more of them for as long as that saves more overtime than it costs."""
    search = search.under(minds_pay=True)
    lines, more = search.polished(lines, budget.share(_SHARE_FOR_A_SIZE)), math.ceil(len(lines) / 16)
    while more and not budget.spent:
        tried = resized(search, lines, allowed_count(search, len(lines) + more) or len(lines))
        # A new line costs its guarantee from its first duty on, so it would never be begun unless it had to.
        tried = search.under(need_work=True).polished(tried, budget.share(_SHARE_FOR_A_SIZE))
        if search.is_legal(tried) and search.costs(tried).sum() < search.costs(lines).sum():
            lines = without_empty(search, tried)
        else:
            more //= 2
    return lines


def _given_number(search: LineSearch, lines: Array, count: int, budget: Budget) -> Array:
    """So many drivers' lines, from any. What they cannot hold is left open, and as little of it as can be found."""
    count, open_kind = (
        min(count, len(search.shifts.each) if not search.terms.rotating else count),
        len(search.terms.kinds),
    )
    lines = without_empty(search, lines)
    if count >= len(lines) and search.is_legal(more := search.mended(resized(search, lines, count), budget.share(0.5))):
        return more
    if count >= len(lines) and search.is_legal(lines):  # More would fall under the line types' floors.
        return lines
    lines = resized(search, lines, max(count, len(lines)))
    going = np.argsort(search.totals(lines)[:, PAID], kind="stable")[: len(lines) - count]
    spare = blank_lines(math.ceil(count / _BROKEN_FOR_A_LINE) + 1, open_kind)
    lines = np.vstack([np.delete(lines, going, axis=0), lines[going], spare])
    lines[count:, KIND] = open_kind
    if not search.is_legal(lines := search.mended(lines, budget.share(0.5))):
        lines = search.mended(np.vstack([lines, blank_lines(count, open_kind)]), budget.share(0.5))
    return without_empty(search, search.polished(lines, budget, patience=2))
