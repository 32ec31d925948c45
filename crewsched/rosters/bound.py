"""How few drivers a week's duties could need."""

import math

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.rosters.lines import BREACH, Terms
from crewsched.rosters.search import LineSearch

_MOST_LINES_LISTED = 2_000_000


def counting_bound(shifts: Array, days: Array, terms: Terms) -> tuple[int, str]:
    """The best of several counts, each valid for fixed and rotating lines, and its reason."""
    most_days: float = min(terms.max_days, 6 - (not terms.rotating) if terms.days_off_together else 7)
    if terms.max_in_a_row < 7:
        most_days = min(
            most_days, 7 - (7 / (terms.max_in_a_row + 1) if terms.rotating else math.ceil(7 / (terms.max_in_a_row + 1)))
        )
    bounds: dict[str, float] = {
        "the duties of the busiest day": int(np.bincount(days).max()),
        "the most days that a driver may work": len(shifts) / most_days,
        "the duties that are too close for one driver to rest between": _clashing(shifts, days, terms),
    }
    for name, limit in (("paid", terms.max_paid), ("driving", terms.max_driving)):
        longest_first = np.sort(shifts[name])[::-1].clip(1)
        too_long_to_share = np.arange(1, len(shifts) + 1) / np.floor(limit / longest_first)
        bounds[f"the limit on weekly {name} time"] = max(shifts[name].sum() / limit, too_long_to_share.max())
    reason = max(bounds, key=lambda name: math.ceil(bounds[name] - 1e-9))
    return math.ceil(bounds[reason] - 1e-9), reason


def _clashing(shifts: Array, days: Array, terms: Terms) -> int:
    """The most duties of two days in a row of which no driver could work two."""
    most = 0
    for day in range(7):
        today, tomorrow, offset = shifts[days == day], shifts[days == (day + 1) % 7], terms.week * (day == 6)
        # A duty far past midnight can be worked after one of the next service day's.
        comes_first = today["start"] < tomorrow["end"].min(initial=np.inf) + offset + terms.min_rest
        rested, starts = np.sort(today["end"][comes_first] + terms.min_rest), np.sort(tomorrow["start"] + offset)
        still_resting = len(rested) - np.searchsorted(rested, starts, side="right")
        most = max(most, (still_resting + np.arange(1, len(starts) + 1)).max(initial=0))
    return int(most)


def solved_exactly(search: LineSearch, lines: Array, budget: Budget) -> tuple[Array, int] | None:
    """For a small week of fixed lines: list every legal line, and partition. Gives the lines and a bound."""
    from scipy import sparse

    from crewsched.partition.certified import certified
    from crewsched.partition.problem import Problem

    choices = [np.append(-1, np.flatnonzero(search.days == day)) for day in range(7)]
    if search.terms.rotating or math.prod(map(len, choices)) > _MOST_LINES_LISTED:
        return None
    every = np.stack(np.meshgrid(*choices, indexing="ij"), axis=-1).reshape(-1, 7)[1:]
    every = every[search.costs(every) < BREACH]
    column, day = np.nonzero(every >= 0)
    matrix = sparse.csc_array(
        (np.ones(len(column)), (every[column, day], column)), shape=(len(search.days), len(every))
    )
    solution = certified(Problem.of(matrix), budget)
    better = solution.objective is not None and solution.objective < len(lines)
    return every[list(solution.columns)] if better else lines, round(solution.lower_bound or 0)
