"""The steps that the search for the least cost is made of."""

from functools import cached_property, partial

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.annealing.cheapening import cheapened
from crewsched.duties.improving.blends import with_dearer_duties
from crewsched.duties.improving.dive import best_dive, pace_for
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.improving.rematch import AFTER_A_DIVE, polished
from crewsched.duties.incumbent import COST_GAP, Incumbent, whole_duties
from crewsched.duties.master.anchored_root import AnchoredRoot
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.master.root import ROOT_SHARE, Root, worth_by_length
from crewsched.duties.master.spell_root import SpellRoot
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.limits import spread_decides, spread_only, without_repairable
from crewsched.duties.pricing.sketches import is_priced_by_spells
from crewsched.partition.columns import Columns

# Of the time left, so that each step leaves some for the next.
_DIVE_SHARE, _ANNEALING_SHARE, _ANCHOR_SHARE = 0.8, 0.6, 0.3
# With less time left than this many of the last dive, all of it goes to the bound.
_ROOM_FOR_A_DIVE = 1.5
# A cap within this share of the bound on the count is tight, and the LP starts with this price on each duty.
_TIGHT_CAP, _FIRST_DUTY_PRICE = 0.02, 0.7
# Under a cap, duties are dearer in a dive by this share: more after one that misses it, less after one that does not.
_FIRST_DEARER, _MOST_DEARER, _RAISE, _LOWERING = 0.7, 3.0, 1.5, 0.6
# A dive loses about a duty at its end, and a little before. A cap so far over the bound starts with this share instead.
_ROOMY_CAP, _DEARER_IF_ROOMY, _LARGE_DAY = 2, 0.3, 5000
# The most tries at a dive's end, to meet the cap, and one that it only aims at.
_TRIES, _TRIES_AT_AN_AIM = 12, 3
# By spells, a dive that misses the cap is mended if the incumbent costs this share more.
_WORTH_MENDING = 0.02
# Where cost comes first, dives aim at the count that has this much of a duty to spare, each in turn.
_TO_SPARE = (0.2, -0.5)
# A count that a dive misses by so many duties is not aimed at again.
_FAR_MISS = 2


class CostSearch:
    """`is_plain` says that the spread is the only rule. Under more, dives are slower and annealing follows them."""

    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop, count_duals: Array | None = None) -> None:
        self.best, self.pool, self.workshop, self.count_duals = best, pool, workshop, count_duals
        self.limits = best.model.priced(1).limits
        self.is_plain = all(map(spread_decides, self.limits))
        self._dive_took, self._settled, self._has_missed_the_cap = 0.0, 0, False
        self._least_aim = 0
        is_roomy = best.duties.size >= best.duties_bound + _ROOMY_CAP and best.model.size < _LARGE_DAY
        self._dearer = _DEARER_IF_ROOMY if is_roomy else _FIRST_DEARER

    def rematch(self, budget: Budget) -> None:
        self.best.offer(polished(self.best, self.best.duties, self.workshop.rng, budget))

    def anneal(self, duties: Columns, budget: Budget, after_a_dive: bool = False) -> bool:
        """Offer the result, and say whether it is the best so far."""
        if budget.spent or duties.size < 2 or self.is_plain:
            return False
        return self.best.offer(cheapened(self._annealer, duties, budget, after_a_dive))

    def new_root(self, budget: Budget) -> Root:
        """Anchored on the LP under the spread alone, where that is exact and is not the true one."""
        best, workshop = self.best, self.workshop
        goal = best.goal.least_cost(best.duties.size / best.cost_s, None if best.by_cost else best.duties.size)
        if is_priced_by_spells(best.model.priced(goal.price)):
            return SpellRoot(best, goal, self.pool, workshop, self._first_duals(goal))
        if self.is_plain or not all(map(spread_decides, spread_only(self.limits))):
            return Root(best, goal, self.pool, workshop)
        model = best.model.with_limits(spread_only(best.model.limits))
        loose = Root(Incumbent(model, best.goal, best.by_cost, best.duties), goal, self.pool, workshop)
        loose.settle(0, lambda: False, budget)
        return AnchoredRoot(best, loose.lp)

    def _first_duals(self, goal: Goal) -> Array:
        """The cost shared among the tasks by their length and, under a tight cap, a price on each duty."""
        best = self.best
        duals = np.append(worth_by_length(best), np.zeros(len(goal.at_least)))
        if (
            goal.most_duties
            and self.count_duals is not None
            and goal.most_duties <= best.duties_bound * (1 + _TIGHT_CAP) + 1
        ):
            duals[: len(self.count_duals)] += _FIRST_DUTY_PRICE * self.count_duals
            duals[-1] = _FIRST_DUTY_PRICE
        return duals

    def settle(self, root: Root, effort: int, budget: Budget) -> None:
        best, lp = self.best, root.lp
        # The count rises where the schedule comes to cover more, or to meet a quota.
        if lp.goal.most_duties not in (None, best.duties.size):
            lp.aim_at(best.duties.size)
        elif effort and not root.is_worth_settling_again():
            return
        share = ROOT_SHARE if budget.left > _ROOM_FOR_A_DIVE * self._dive_took else 1
        root.settle(self._settled, partial(self.is_close, root), budget.share(share))
        self._settled += 1

    def bound_alone(self, budget: Budget) -> None:
        """The root LP, with no dive."""
        root = self.new_root(budget.share(_ANCHOR_SHARE))
        for effort in range(2):
            if not (budget.spent or self.is_close(root)):
                root.settle(effort, partial(self.is_close, root), budget)
        root.give_bound()

    def dive_and_improve(self, root: Root, effort: int, budget: Budget) -> None:
        """Improve the dive's schedule and, if that does not overtake it, the incumbent."""
        best, lp, began, done = self.best, root.lp, budget.elapsed, partial(self.is_close, root)
        if lp.cap_binds and (lp.pricer.by_spells or self._has_missed_the_cap):
            lp = with_dearer_duties(lp, self._dearer)
        pace = pace_for(lp, effort + (not self.is_plain and not lp.pricer.by_spells))
        tries = _TRIES_AT_AN_AIM if lp.goal.most_duties is None else _TRIES
        aimed = self._aimed(lp, effort)
        duties = best_dive(aimed, pace, tries, budget.share(_DIVE_SHARE)) or Columns.blank()
        if aimed is not lp and duties.size >= (aimed.goal.most_duties or 0) + _FAR_MISS:
            self._least_aim = (aimed.goal.most_duties or 0) + 1
        if duties.size and len(duties.rows) < best.model.size - best.left_out.sum():
            root.lp.free_duals()
        duties = polished(best, duties, self.workshop.rng, budget, AFTER_A_DIVE)
        best.offer(duties)
        is_to_be_mended = False
        if lp.goal.shortfall(best.model, duties):
            if lp is not root.lp:
                self._dearer = min(_RAISE * self._dearer, _MOST_DEARER)
            self._has_missed_the_cap = not self.is_plain
            is_to_be_mended = lp.pricer.by_spells and 0 < duties.cost.sum() * (1 + _WORTH_MENDING) < best.cost_s
            duties = duties if is_to_be_mended else best.duties
        else:
            self._dearer *= _LOWERING
        if not is_to_be_mended and self.anneal(duties, budget.share(_ANNEALING_SHARE), after_a_dive=True):
            duties = best.duties
        self._dive_took = budget.elapsed - began
        if (
            lp.pricer.by_spells
            and (lp.is_tangled or not best.model.is_small)
            and budget.left > _ROOM_FOR_A_DIVE * self._dive_took
        ):
            return  # Another dive is likelier to gain than neighbourhoods are.
        if not np.isclose(improve(best, lp, duties, effort, done, budget).cost.sum(), best.cost_s):
            improve(best, lp, best.duties, effort, done, budget)
        self._dive_took = budget.elapsed - began

    def _aimed(self, lp: Relaxation, effort: int) -> Relaxation:
        """With no cap on the count, a dive by spells can lose whole duties at its end. So it is given one that is just
        over what the LP needs, or by turns just under."""
        if lp.goal.most_duties is not None or not lp.pricer.by_spells:
            return lp
        capped = lp.without(Columns.blank())
        aim = whole_duties(lp.master.values.sum() + _TO_SPARE[effort % len(_TO_SPARE)])
        capped.aim_at(max(aim, self._least_aim))
        return capped

    def is_close(self, root: Root) -> bool:
        root.give_bound()
        return self.best.cost_is_within(COST_GAP)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.best.model, without_repairable(self.limits), self.workshop, self.best.goal)
