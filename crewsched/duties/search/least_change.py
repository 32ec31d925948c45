"""The search that stays close to old duties: which of them to leave alone, and what to make of the rest."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.improving.dive import dives, pace_for
from crewsched.duties.improving.greedy import completed
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.improving.rejoining import rejoined
from crewsched.duties.incumbent import Incumbent, costed
from crewsched.duties.master.relaxation import FINE_LANE_S, Relaxation
from crewsched.duties.master.root import CELLS_EVERY, worth_by_length
from crewsched.duties.model.favourites import Favourites
from crewsched.duties.search.count_search import CountSearch
from crewsched.duties.search.methods import Announce, search_priced
from crewsched.partition.columns import Columns

# Of the time left: for the bound, the count with every old duty kept, trading changes, and the other duties.
_BOUND_SHARE, _KEEPING_SHARE, _TRADING_SHARE, _REST_SHARE = 0.2, 0.2, 0.6, 0.85
# Of the time for trading, where the old duties leave a task out or miss a quota.
_MENDING_SHARE = 0.5
# The LP gets so many rounds before each pass, within this share of the time, and a dive's end gets so many tries.
_ROUNDS, _ROUNDS_SHARE, _TRIES = 40, 0.4, 3
# Passes end after so many in a row without a gain, or once the schedule is this near to the LP, in duties.
_MOST_STALLED, _NEAR = 2, 0.1
# Where a change has no price, a duty that must change may cost this much more for each connection that it keeps.
_LINK_WORTH_S = 30 * 60


class Old(NamedTuple):
    """The old duties that still work, and for each task the one that followed it in any old duty, all by their ids.

    Up to `most_to_save_a_duty` may change to save one, and any may to save more cost than a `price_s`, if there is one.
    """

    favourites: Favourites
    links: dict[int, int]
    most_to_save_a_duty: int
    price_s: float | None


def least_change(search: CountSearch, old: Old, objective: str, stage: Announce, budget: Budget) -> None:
    """The bounds that `search` gets hold for any schedule, however much it changes."""
    best, trades_cost = search.best, old.price_s is not None and objective != "duties"
    if objective == "cost" and not trades_cost:  # Old duties are given up only for a count, which must then be kept.
        objective = "duties-then-cost"
    held = _favouring(search, replace(old.favourites, duties=1 / (old.most_to_save_a_duty + 0.5)))
    stage("bound")
    if not budget.spent:
        search.bound_alone(budget.share(_BOUND_SHARE))
    stage("least change")
    held.offer(_with_the_rest_solved(search, held, "duties", budget.share(_KEEPING_SHARE)))
    for_count = budget.share(_TRADING_SHARE / 2 if trades_cost else _TRADING_SHARE)
    if not held.is_whole:  # Cover and the quotas come first, and the usual search is the surest of them.
        search_priced(search, "duties", lambda _: None, for_count.share(_MENDING_SHARE))
        held.offer(best.duties)
        _trade(search, held, for_count)
    elif old.most_to_save_a_duty and objective != "cost":
        _trade(search, held, for_count)
    if trades_cost and held.cost_s:
        held = _by_cost(search, held.duties, replace(old.favourites, cost_s=old.price_s or 0))
        _trade(search, held, budget.share(_TRADING_SHARE))
    stage("changed duties")
    best.hold(_with_the_rest_solved(search, held, objective, budget.share(_REST_SHARE)))
    best.hold(_more_like(old, best, budget))


def _by_cost(search: CountSearch, duties: Columns, favourites: Favourites) -> Incumbent:
    """With no more duties than those, unless cost is the main objective."""
    best, most_duties = search.best, None if search.best.by_cost else duties.size
    goal = replace(best.goal, favourites=favourites).least_cost(duties.size / duties.cost.sum(), most_duties)
    by_cost = Incumbent(best.model, goal, True, duties, lambda: best.hold(by_cost.duties))
    return by_cost


def _favouring(search: CountSearch, favourites: Favourites) -> Incumbent:
    """It starts from all of them, and hands whatever it gains to the search's own incumbent."""
    best, goal = search.best, replace(search.best.goal, favourites=favourites)
    first = costed(best.model, completed(best.model, best.goal, favourites.within(best.model)))
    favouring = Incumbent(best.model, goal, False, first, lambda: best.hold(favouring.duties))
    if best.left_out.sum() < favouring.left_out.sum():
        favouring.offer(best.duties)
    best.hold(favouring.duties)
    return favouring


def _with_the_rest_solved(search: CountSearch, held: Incumbent, objective: str, budget: Budget) -> Columns:
    """The old duties that are held, and the usual search for the tasks that they leave."""
    model, is_old = held.model, held.goal.are_favourites(held.model, held.duties)
    kept = held.duties.take(is_old)
    rest, new_index = model.only(is_free := ~kept.covers(model.size))
    if not rest.size or budget.spent:
        return held.duties
    others = held.duties.take(~is_old).renumbered(new_index)
    best = Incumbent(rest, search.best.goal.after(model, kept), objective == "cost", others)
    search_priced(
        CountSearch(best, search.pool.renumbered(new_index), search.workshop), objective, lambda _: None, budget
    )
    return Columns.joined([kept, best.duties.renumbered(np.flatnonzero(is_free))])


def _trade(search: CountSearch, held: Incumbent, budget: Budget) -> None:
    """Dive on the LP in which old duties cost less, and solve neighbourhoods again, until that gains no more."""
    goal = held.goal
    duals = np.append(worth_by_length(held), np.zeros(len(goal.at_least)))
    if search.duals is not None and not goal.price:
        duals[: len(search.duals)] = search.duals
    lp, stalled, effort = Relaxation(held.model, goal, duals, search.workshop), 0, 0
    lp.add(Columns.joined([held.duties, search.pool]))

    def is_done() -> bool:
        return budget.spent or goal.score(held.model, held.duties) < lp.value() + _NEAR

    while stalled <= _MOST_STALLED and not budget.spent:
        before, for_rounds = goal.score(held.model, held.duties), budget.share(_ROUNDS_SHARE)
        for number in range(_ROUNDS):
            if not for_rounds.spent:
                lp.steady = 2 * number > _ROUNDS
                lp.round(budget, lp.steady and number % CELLS_EVERY == 0, FINE_LANE_S)
        if is_done():
            return
        for duties in islice(dives(lp, pace_for(lp, effort), lambda: held.duties.size, budget), _TRIES):
            held.offer(duties)
        if not goal.price and held.duties.size > 1:  # On cost, rematching would undo the old duties.
            improve(held, lp, held.duties, effort, is_done, budget)
        stalled, effort = 0 if goal.score(held.model, held.duties) < before - _NEAR else stalled + 1, effort + 1
        if stalled:
            lp.free_duals()


def _more_like(old: Old, best: Incumbent, budget: Budget) -> Columns:
    model, is_old = best.model, old.favourites.among(best.model, best.duties)
    kept, index = best.duties.take(is_old), {task: at for at, task in enumerate(best.model.ids.tolist())}
    links = {index[task]: index[after] for task, after in old.links.items() if task in index and after in index}
    worth_s = _LINK_WORTH_S if old.price_s is None else old.price_s * best.duties.size / max(1, len(links))
    changed = rejoined(model, best.goal.after(model, kept), best.duties.take(~is_old), links, worth_s, budget)
    return Columns.joined([kept, changed])
