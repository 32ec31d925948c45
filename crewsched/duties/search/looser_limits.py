"""The search under looser limits, whose bounds hold for the true ones and whose duties are then repaired.

A tight limit on driving or work makes duties hard to price, as the good ones must fill it to the minute. Yet it seldom
sets their number: the spread and the peaks do. So the LP decides when duties start and end, and annealing shares out
the driving.
"""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.annealing.repair import Repair
from crewsched.duties.incumbent import Incumbent, costed, rank
from crewsched.duties.master.relaxation import Relaxation
from crewsched.duties.master.root import CENTRING_SHARE
from crewsched.duties.model.limits import spread_only, takes_toll, without_caps, without_repairable
from crewsched.duties.pricing.sketches import is_priced_by_spells
from crewsched.duties.search.count_search import CountSearch
from crewsched.duties.search.fewest_duties import passes

# Of the time left: for the first bound, and for passes, whose last dive must leave time for its repair.
_BOUND_SHARE, _PASSES_SHARE = 0.4, 0.85
# A gap of more than this share and a duty is wide: more passes would not close it.
_WIDE_GAP = 0.015
# The tasks alone fill this share of the fewest duties.
_NEARLY_ALL_DRIVING = 0.92
# The LP under the spread alone is solved if, after so many rounds, it has this share of the true one's value.
_TRIAL_ROUNDS, _NEARLY = 6, 0.975


def search_under_looser_limits(search: CountSearch, budget: Budget) -> None:
    """A bound from the spread alone, which is quick to prove. Then duties with their breaks but no limit on driving
    or work and, if those leave a wide gap, duties without breaks."""
    best, limits = search.best, search.model.limits
    if is_priced_by_spells(search.model):
        if search.duals is None and not (best.has_fewest or budget.spent):
            # Nothing gains as much for its time as the glance, so a short limit all goes to that.
            _bound_if_the_spread_decides(search, search.glance(budget).lp, budget.share(_BOUND_SHARE))
        return
    if not any(map(takes_toll, limits)):
        return
    loosest = _under(spread_only(limits), search)
    loosest.bound_alone(budget.share(_BOUND_SHARE))
    best.take_prices(loosest.best.weightings, loosest.best.quota_prices)
    with_breaks = _under(without_caps(limits), loosest, best)
    has_breaks = not np.array_equal(without_caps(limits), without_repairable(limits))
    can_drop_breaks = has_breaks and np.array_equal(without_repairable(limits), loosest.model.limits)
    if not (can_drop_breaks and _is_wide(best) and _is_nearly_all_driving(best)):
        _search_and_repair(with_breaks, search, budget, give_way=can_drop_breaks)
    if can_drop_breaks and _is_wide(best) and search.first_root is None:
        _search_and_repair(loosest, search, budget, give_way=False)


def _bound_if_the_spread_decides(search: CountSearch, lp: Relaxation, budget: Budget) -> None:
    """Where the peaks set the count, most tasks weigh nothing. So countless duties tie, and labels cannot tell them
    apart. But then the spread alone gives the same bound."""
    loosest = _under(spread_only(search.model.limits), search)
    loosest.duals, loosest.pool = lp.master.duals, lp.master.columns
    root = loosest.new_root()
    for _ in range(_TRIAL_ROUNDS):
        root.lp.round(budget)
    if root.lp.estimate() > _NEARLY * lp.estimate():
        loosest.bound_alone(budget, root)
    root.give_bound()
    search.best.take_prices(loosest.best.weightings, loosest.best.quota_prices)


def _under(limits: Array, earlier: CountSearch, best: Incumbent | None = None) -> CountSearch:
    """A search under other limits that starts from an earlier one's LP, and from the best legal duties and bound."""
    best = best or earlier.best
    model = best.model.with_limits(limits)
    loose = Incumbent(model, best.goal, False, costed(model, best.duties))
    loose.take_prices(best.weightings, best.quota_prices)
    search = CountSearch(loose, earlier.pool, earlier.workshop, earlier.duals)
    search.patience = earlier.patience
    return search


def _search_and_repair(loose: CountSearch, search: CountSearch, budget: Budget, give_way: bool) -> None:
    """Go on for as long as the repairs lose nothing. To `give_way` is to stop at a wide gap too."""
    annealer = Annealer(search.model, loose.model.limits, search.workshop)
    best, found, repair = search.best, loose.best, Repair(search.best, annealer)

    def is_behind() -> bool:
        true, looser = (rank(best.model, best.goal, each.duties, by_cost=False).without_cost for each in (best, found))
        return looser < true

    def take_over() -> bool:
        best.take_prices(found.weightings, found.quota_prices)
        if is_behind():
            for driving_binds in repair.attempts(found.duties, budget):
                if driving_binds and search.first_root is None:
                    search.centre_on_mean_driving(budget.share(CENTRING_SHARE))
        return best.is_whole and not (is_behind() or best.has_fewest or (give_way and _is_wide(best)))

    if not budget.spent and all(take_over() for _ in passes(loose, budget.share(_PASSES_SHARE))):
        take_over()


def _is_nearly_all_driving(best: Incumbent) -> bool:
    """Then a limit on driving or work leaves the duties slack in their spread, where annealing can fit the breaks."""
    tasks, room_s = best.model.tasks[0], int(best.model.limits["tolled_limit"].max()) * best.duties_bound
    return bool((tasks["end"] - tasks["start"]).sum() > _NEARLY_ALL_DRIVING * room_s)


def _is_wide(best: Incumbent) -> bool:
    return best.duties.size > best.duties_bound * (1 + _WIDE_GAP) + 1
