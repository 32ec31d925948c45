"""Closing the gap that pricing leaves on a small day, by listing the few duties that could."""

from contextlib import suppress

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, OutOfTime
from crewsched.duties.incumbent import Incumbent, costed
from crewsched.duties.listing.depth_first import LISTING_SHARE, list_above
from crewsched.duties.master.relaxation import Relaxation
from crewsched.partition.columns import Columns

# The most duties that are listed: after a pass, where it takes about a second, and before the search gives up.
_MOST_LISTED, _MOST_AS_LAST_RESORT = 60_000, 1_000_000
# Added to the room for reduced costs, to cover the tables' rounding. Where the incumbent is not whole, any duty may do.
_ROUNDING, _ANY_DUTY = 1e-4, 1e20
# By spells, labels list them, within the greatest of these shares of the room for which they are few enough. A schedule
# with any other duty costs at least the incumbent less the rest of the room.
_SHARES_OF_ROOM, _ONE_IN_BY_SPELLS = (0.125, 0.25, 0.5, 1.0), 3
# The exact solve gets this share of the time left, and so much work, as the next pass may do better.
_EXACT_SHARE, _EXACT_EFFORT = 0.5, 5.0


def close_gap(best: Incumbent, lp: Relaxation, budget: Budget, last_resort: bool = False) -> None:
    """List the duties whose reduced cost leaves room for a better schedule and, if they are few, solve exactly.

    As a `last_resort`, before the search gives up, they may be many more.
    """
    model, goal, (_, duals, most) = best.model, lp.goal, lp.certificate
    is_whole = not (best.left_out.any() or best.misses_a_quota)
    if not model.is_small or budget.spent or (is_whole and lp.certificate.bound <= 0):
        return
    if goal.price and best.duties.size > (goal.most_duties or model.size):
        return  # The duals say nothing of schedules with as many duties as the incumbent.
    if not goal.price and goal.rows_hold_to < best.duties.size - 1:
        duals = duals * (np.arange(len(duals)) < model.size + goal.quotas)  # The other rows may rule out better ones.
    thresholds = lp.thresholds(duals)
    to_beat, duties = (
        (best.cost_s * goal.price, goal.most_duties or model.size)
        if goal.price
        else (best.duties.size - 1, best.duties.size)
    )
    room = to_beat - lp.master.dual_value(duals) + duties * max(0.0, (most - thresholds).max()) + _ROUNDING
    if not is_whole:
        room = _ANY_DUTY
    with suppress(OutOfTime):
        most_listed = _MOST_AS_LAST_RESORT if last_resort else _MOST_LISTED
        listed, share = _listed(lp, duals, room, most_listed, budget.share(LISTING_SHARE))
        if listed is None:
            return
        from crewsched.duties.listing.exact_solve import ListedSearch

        search = ListedSearch(best, costed(model, Columns.joined([best.duties, listed])), "certified", _EXACT_EFFORT)
        if goal.price:
            search.least_cost(budget.share(_EXACT_SHARE), best.cost_s - (1 - share) * room / goal.price)
        else:
            search.fewest_duties(budget.share(_EXACT_SHARE))


def _listed(lp: Relaxation, duals: Array, room: float, most: int, budget: Budget) -> tuple[Columns | None, float]:
    """The duties whose reduced cost is within a share of the room, and that share: for a count, all of it."""
    lp.weigh_means(duals)
    model, weights, thresholds = lp.pricer.model, duals[: lp.model.size], lp.thresholds(duals)
    if not (lp.pricer.by_spells and lp.goal.price) or room == _ANY_DUTY:
        return list_above(model, weights, thresholds - room, most, budget), 1.0
    found: tuple[Columns | None, float] = None, 0.0
    for share in _SHARES_OF_ROOM:
        listed = lp.pricer.list_above(weights, thresholds - share * room, most // _ONE_IN_BY_SPELLS, budget)
        if listed is None:
            break
        found = listed, share
    return found
