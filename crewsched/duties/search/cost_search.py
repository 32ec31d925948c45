"""The steps that the search for the least cost is made of."""

from functools import cached_property, partial

from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.annealing.cheapening import cheapened
from crewsched.duties.improving.dive import dive, pace_for
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.improving.rematch import AFTER_A_DIVE, polished
from crewsched.duties.incumbent import COST_GAP, Incumbent
from crewsched.duties.master.anchored_root import AnchoredRoot
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.master.root import ROOT_SHARE, Root
from crewsched.duties.model.limits import spread_decides, spread_only, without_repairable
from crewsched.partition.columns import Columns

# Of the time left, so that each step leaves some for the next.
_DIVE_SHARE, _ANNEALING_SHARE = 0.8, 0.6
# With less time left than this many of the last dive, all of it goes to the bound.
_ROOM_FOR_A_DIVE = 1.5


class CostSearch:
    """`is_plain` says that the spread is the only rule. Under more, dives are slower and annealing follows them."""

    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop) -> None:
        self.best, self.pool, self.workshop = best, pool, workshop
        self.limits = best.model.priced(1).limits
        self.is_plain = all(map(spread_decides, self.limits))
        self._dive_took = 0.0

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
        if self.is_plain or not all(map(spread_decides, spread_only(self.limits))):
            return Root(best, goal, self.pool, workshop)
        model = best.model.with_limits(spread_only(best.model.limits))
        loose = Root(Incumbent(model, best.goal, best.by_cost, best.duties), goal, self.pool, workshop)
        loose.settle(0, lambda: False, budget)
        return AnchoredRoot(best, loose.lp)

    def settle(self, root: Root, effort: int, budget: Budget) -> None:
        share = ROOT_SHARE if budget.left > _ROOM_FOR_A_DIVE * self._dive_took else 1
        root.settle(effort, partial(self.is_close, root), budget.share(share))

    def dive_and_improve(self, root: Root, effort: int, budget: Budget) -> None:
        """Improve the dive's schedule and, if that does not overtake it, the incumbent."""
        best, lp, began, done = self.best, root.lp, budget.elapsed, partial(self.is_close, root)
        duties = dive(lp, pace_for(effort + (not self.is_plain)), budget.share(_DIVE_SHARE))
        duties = polished(best, duties, self.workshop.rng, budget, AFTER_A_DIVE)
        best.offer(duties)
        if lp.goal.shortfall(duties):
            self.anneal(best.duties, budget.share(_ANNEALING_SHARE), after_a_dive=True)
        elif self.anneal(duties, budget.share(_ANNEALING_SHARE), after_a_dive=True):
            duties = best.duties
        if improve(best, lp, duties, effort, done, budget).cost.sum() != best.cost_s:
            improve(best, lp, best.duties, effort, done, budget)
        self._dive_took = budget.elapsed - began

    def is_close(self, root: Root) -> bool:
        root.give_bound()
        return self.best.cost_is_within(COST_GAP)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.best.model, without_repairable(self.limits), self.workshop)
