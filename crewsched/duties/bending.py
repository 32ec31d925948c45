"""Bending the preferences that are a last resort: as few of them as cover the trips, and then in as few duties.

The searches here look only for a cover. That they find none is no proof, so nor is the number of exceptions.
"""

from collections.abc import Callable
from dataclasses import replace

from crewsched.core.budget import Budget
from crewsched.duties.attempt import Attempt, Attempts, are_exceptions
from crewsched.duties.improving.greedy import completed
from crewsched.duties.search.fewest_duties import passes
from crewsched.duties.search.gap import close_gap
from crewsched.duties.search.left_out import prove_most_covered
from crewsched.duties.search.looser_limits import search_under_looser_limits
from crewsched.schedule.events import exceptions_among

# Of the time left: for a cover that keeps every preference or bends them all, and for each try at bending less.
_COVER_SHARE, _TRIAL_SHARE = 0.6, 0.15
_MOST_STALLED = 1


def bent_if_need_be(strict: Attempt, attempts: Attempts, budget: Budget) -> Attempt:
    """The attempt to go on with. One that bends allows as many exceptions as its schedule has."""
    names = attempts.workday.rules.last_resorts
    if not (names and strict.uncovered):
        return strict
    # Where bending makes some task possible, no search can cover as much without it.
    loosest = _loosest(strict, attempts, budget) if strict.impossible else None
    if loosest is None or loosest.impossible == strict.impossible:
        _cover(strict, len(strict.impossible), budget.share(_COVER_SHARE))
        if not strict.search.best.left_out.any():
            return strict
        loosest = _loosest(strict, attempts, budget)
    if loosest.search.best.left_out.any():
        loosest = _covering_most(loosest, attempts, budget)
    chosen = strict
    if len(loosest.uncovered) < len(strict.uncovered):
        chosen = loosest
        for name in names:
            chosen = _covering_as_much(chosen, chosen.workday.bends - {name}, None, attempts, budget) or chosen
        chosen = _with_fewest_exceptions(chosen, attempts, budget)
    is_most = loosest.search.best.most_covered or len(chosen.uncovered) == len(loosest.impossible)
    return replace(chosen, lawful=chosen.impossible - loosest.impossible, may_bend_to_cover_more=not is_most)


def _loosest(strict: Attempt, attempts: Attempts, budget: Budget) -> Attempt:
    """With every preference bent. It aims at no exception, so that its greedy duties keep them where they can."""
    return attempts.begin(strict.duties, budget, frozenset(attempts.workday.rules.last_resorts), 0)


def _covering_most(loosest: Attempt, attempts: Attempts, budget: Budget) -> Attempt:
    uncapped = attempts.begin(loosest.duties, budget, loosest.workday.bends)
    search, budget = uncapped.search, budget.share(_COVER_SHARE)
    if not (_cover(uncapped, len(uncapped.impossible), budget) or search.best.most_covered):
        prove_most_covered(search.best, search.pool, search.workshop, budget)
    return uncapped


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
