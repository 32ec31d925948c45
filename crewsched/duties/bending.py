"""Bending the preferences that are a last resort: as few of them as cover the trips, and then in as few duties.

The searches here look only for a cover. That they find none is no proof, so nor is the number of exceptions.
"""

from collections.abc import Callable

from crewsched.core.budget import Budget
from crewsched.duties.attempt import Attempt, Attempts, are_exceptions
from crewsched.duties.improving.greedy import completed
from crewsched.duties.search.fewest_duties import passes
from crewsched.duties.search.gap import close_gap
from crewsched.duties.search.looser_limits import search_under_looser_limits
from crewsched.schedule.events import exceptions_among

# Of the time left: for a cover that keeps every preference, and for each search with some of them bent.
_STRICT_SHARE, _TRIAL_SHARE = 0.6, 0.15
_MOST_STALLED = 1


def bent_if_need_be(strict: Attempt, attempts: Attempts, budget: Budget) -> Attempt:
    """The attempt to go on with. One that bends allows as many exceptions as its schedule has."""
    names = attempts.workday.rules.last_resorts
    if not (names and strict.uncovered):
        return strict
    bent = attempts.begin(strict.duties, budget, frozenset(names), 0) if strict.impossible else strict
    if bent.impossible == strict.impossible:
        _cover(strict, len(strict.impossible), budget.share(_STRICT_SHARE))
        if not strict.search.best.left_out.any():
            return strict
        bent = attempts.begin(strict.duties, budget, frozenset(names), 0)
    if bent.search.best.left_out.any():
        bent = attempts.begin(bent.duties, budget, frozenset(names))
        _cover(bent, len(bent.impossible), budget.share(_TRIAL_SHARE))
    if bent.impossible == strict.impossible and len(bent.uncovered) >= len(strict.uncovered):
        return strict
    for name in names:
        bent = _covering_as_much(bent, bent.workday.bends - {name}, None, attempts, budget) or bent
    return _with_fewest_exceptions(bent, attempts, budget)


def _exceptions(attempt: Attempt) -> int:
    return exceptions_among(attempt.duties, attempt.workday.rules)


def _with_fewest_exceptions(bent: Attempt, attempts: Attempts, budget: Budget) -> Attempt:
    """By cutting each up greedily, and then by halving. None at all has been tried, as each preference was."""
    bends, least = bent.workday.bends, 1
    bent = attempts.begin(bent.duties, budget, bends, 0)
    best = bent.search.best
    for first in best.duties.rows[best.duties.bounds[:-1]][are_exceptions(best.model, bends)[best.duties.kind]]:
        others = best.duties.take(best.duties.rows[best.duties.bounds[:-1]] != first)
        best.offer(completed(best.model, best.goal, others))
    while least < (count := _exceptions(bent)) and not budget.spent:
        most = (least + count - 1) // 2
        fewer = _covering_as_much(bent, bends, most, attempts, budget)
        bent, least = (fewer, least) if fewer else (bent, most + 1)
    return attempts.begin(bent.duties, budget, bends, count)


def _covering_as_much(
    best: Attempt, bends: frozenset[str], most_exceptions: int | None, attempts: Attempts, budget: Budget
) -> Attempt | None:
    trial, most_uncovered = attempts.begin(best.duties, budget, bends, most_exceptions), len(best.uncovered)

    def is_within_the_most() -> bool:
        return most_exceptions is None or _exceptions(trial) <= most_exceptions

    if len(trial.impossible) > most_uncovered:
        return None
    return trial if _cover(trial, most_uncovered, budget.share(_TRIAL_SHARE), is_within_the_most) else None


def _cover(attempt: Attempt, most_uncovered: int, budget: Budget, also: Callable[[], bool] = lambda: True) -> bool:
    """Search until no more tasks are uncovered than that, and say whether it came to that."""
    search = attempt.search

    def is_done() -> bool:
        return len(attempt.uncovered) <= most_uncovered and also()

    if not is_done():
        search_under_looser_limits(search, budget)
    if not is_done():
        for root in passes(search, budget, _MOST_STALLED):
            if not is_done():
                close_gap(search.best, root.lp, budget)
            if is_done():
                break
    return is_done()
