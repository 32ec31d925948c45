"""Weekly lines as arrays, and the kernels that judge them. A line is seven shift numbers, with -1 for a day off."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.rules.schema import RosterRules, seconds
from crewsched.schedule.shifts import Shift

SHIFT = np.dtype([(name, np.float64) for name in ("start", "end", "paid", "driving", "clock", "depot")])
BREACH = 1e5
"""What a broken rule costs: more than all the comfort of any lines."""
_HOUR = 3600.0
# Comfort is counted in squared hours away from the mean week. These weigh the other aims against that.
_AN_HOUR_OF_SIGN_ON_CHANGE, _DAYS_OFF_APART, _A_CHANGE_OF_DEPOT = 0.6, 12.0, 15.0


class Terms(NamedTuple):
    """The roster rules in seconds. Comfort counts only where `mean_paid` is set."""

    week: float
    min_rest: float
    weekly_rest: float
    max_paid: float
    max_driving: float
    max_days: int
    max_in_a_row: int
    days_off_together: bool
    rotating: bool
    mean_paid: float = 0.0


def terms_of(rules: RosterRules, week_s: int) -> Terms:
    paid, driving = (
        np.inf if limit is None else seconds(limit) + 1e-6
        for limit in (rules.max_weekly_paid, rules.max_weekly_driving)
    )
    rests = float(seconds(rules.min_rest)), float(seconds(rules.weekly_rest or 0))
    # A run is followed only into the next line, so a longer limit is kept by keeping this one.
    in_a_row = 99 if rules.max_days_in_a_row is None else min(7, rules.max_days_in_a_row)
    return Terms(
        float(week_s), *rests, paid, driving, rules.max_days, in_a_row, rules.days_off_together, rules.rotating
    )


def shift_array(shifts: Sequence[Shift]) -> Array:
    depots = sorted({shift.depot for shift in shifts})
    return np.array([(*shift[2:7], depots.index(shift.depot)) for shift in shifts], dtype=SHIFT)


@step
def _over(excess: float) -> float:
    """Any breach counts 1, and a larger one more, so that the search can tell when it comes nearer."""
    return 1 + excess if excess > 0 else 0.0


@step
def _short_of_rest(rest: float, terms: Terms) -> float:
    return _over((terms.min_rest - rest) / _HOUR / 4)


@step
def _rests_by_start(line: Array, shifts: Any, terms: Terms) -> tuple[float, float]:
    """The breaches of rest and the longest rest in a fixed line, whatever the order of its duties."""
    breach = longest = 0.0
    for one in line:
        until_next = terms.week
        for other in line:
            if one >= 0 and other >= 0 and other != one:
                until_next = min(until_next, (shifts[other].start - shifts[one].start) % terms.week)
        if one >= 0:
            rest = shifts[one].start + until_next - shifts[one].end
            breach, longest = breach + _short_of_rest(rest, terms), max(longest, rest)
    return breach, longest


@step
def _cost(line: Array, following: Array, shifts: Any, terms: Terms) -> float:
    """Breaches and discomfort of a line, given the line that its driver works next.

    A duty far past midnight can start after the next service day's. Rotating lines are never given such a pair.
    """
    days = run = longest_run = 0
    paid = driving = breach = longest_rest = comfort = 0.0
    last, together, in_order = -1, False, True
    for day in range(14):
        index = line[day] if day < 7 else following[day - 7]
        run = run + 1 if index >= 0 and (day < 7 or run) else 0
        longest_run = max(longest_run, run)
        together |= day < 7 and index < 0 and (line[day + 1] if day < 6 else following[0]) < 0
        if index < 0:
            continue
        if last >= 0:
            rest = shifts[index].start + (day >= 7) * terms.week - shifts[last].end
            in_order &= rest + shifts[last].end >= shifts[last].start
            breach += _short_of_rest(rest, terms)
            longest_rest = max(longest_rest, rest)
            comfort += (
                abs(shifts[index].clock - shifts[last].clock)
                / _HOUR
                * _AN_HOUR_OF_SIGN_ON_CHANGE
                * (1 if run > 1 else 0.4)
            )
            comfort += (shifts[index].depot != shifts[last].depot) * _A_CHANGE_OF_DEPOT
        last = index if day < 7 else -1
        if day < 7:
            days, paid, driving = days + 1, paid + shifts[index].paid, driving + shifts[index].driving
    if last >= 0:  # The next line is a week off. The one after it may sign on in the evening before its week.
        longest_rest = max(longest_rest, 2 * terms.week - 24 * _HOUR - shifts[last].end)
    if not (in_order or terms.rotating):
        breach, longest_rest = _rests_by_start(line, shifts, terms)
    breach += (
        2 * max(0, days - terms.max_days)
        + _over((paid - terms.max_paid) / _HOUR / 4)
        + _over((driving - terms.max_driving) / _HOUR / 4)
    )
    breach += _over((longest_run - terms.max_in_a_row) / 4) + (days > 0) * _over(
        (terms.weekly_rest - longest_rest) / _HOUR / 12
    )
    breach += terms.days_off_together and not together
    comfort += ((paid - terms.mean_paid) / _HOUR) ** 2 + (not together) * _DAYS_OFF_APART
    return breach * BREACH + (min(comfort, BREACH / 20) if terms.mean_paid else 0.0)


@kernel
def line_costs(lines: Array, shifts: Any, terms: Terms, costs: Array) -> None:
    for at in range(len(lines)):
        costs[at] = _cost(lines[at], lines[(at + terms.rotating) % len(lines)], shifts, terms)


@kernel
def exchange_costs(
    lines: Array, chosen: Array, days: Array, shifts: Any, terms: Terms, trial: Array, costs: Array
) -> None:
    """`costs[a, b]` is what line `chosen[a]` would cost if it took those days from line `chosen[b]`."""
    for a in range(len(chosen)):
        before, after = lines[chosen[a] - 1], lines[(chosen[a] + 1) % len(lines)]
        for b in range(len(chosen)):
            for day in range(7):
                trial[day] = lines[chosen[b if days[day] else a], day]
            if terms.rotating:
                costs[a, b] = _cost(before, trial, shifts, terms) + _cost(trial, after, shifts, terms)
            else:
                costs[a, b] = _cost(trial, trial, shifts, terms)
