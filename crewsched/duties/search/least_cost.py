"""The search for the least cost with priced duties: at the incumbent's count, unless cost is the main objective."""

from collections.abc import Callable
from functools import cached_property
from itertools import count

from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealer
from crewsched.duties.improving.dive import dive_within_cap
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.improving.rematch import polished
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.master.root import AnchoredRoot, Root
from crewsched.duties.model.limits import spread_decides, spread_only, without_repairable
from crewsched.duties.search.gap import close_gap
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns


class CostSearch:
    """`is_plain` says that the spread is the only rule. Under more, dives are slower and annealing follows them."""

    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop) -> None:
        self.best, self.pool, self.workshop = best, pool, workshop
        self.limits = best.model.priced(1).limits
        self.is_plain = all(map(spread_decides, self.limits))

    def least_cost(self, budget: Budget) -> None:
        best = self.best
        best.offer(polished(best, best.duties, self.workshop.rng, budget.share(0.3)))
        self._anneal(best.duties, budget.share(0.15))
        if budget.spent or not best.cost_s:
            return
        root, stalled, dive_took = self._root(budget.share(0.15)), 0, 0.0

        def done() -> bool:
            root.give_bound()
            return best.cost_is_within(TUNING.cost_gap)

        for effort in count():
            before = best.cost_s - best.cost_bound_s
            # Time that is too short for another dive goes to the bound.
            root.settle(effort, done, budget.share(TUNING.root_share if budget.left > 1.5 * dive_took else 1))
            if not (done() or budget.spent):
                began = budget.elapsed
                self._dive(root.lp, effort, done, budget)
                dive_took = budget.elapsed - began
            close_gap(best, root.lp, budget)
            stalled = 0 if best.cost_s - best.cost_bound_s < before - TUNING.cost_gap * best.cost_s else stalled + 1
            if done() or budget.spent or stalled > (0 if best.cost_is_within(5 * TUNING.cost_gap) else 2):
                break
            if stalled:
                root.lp.free_duals()
        if not best.cost_is_within(5 * TUNING.cost_gap):
            close_gap(best, root.lp, budget, last_resort=True)

    def _root(self, budget: Budget) -> Root:
        best, workshop = self.best, self.workshop
        goal = best.goal.least_cost(best.duties.size / best.cost_s, None if best.by_cost else best.duties.size)
        if self.is_plain or not all(map(spread_decides, spread_only(self.limits))):
            return Root(best, goal, self.pool, workshop)
        model = best.model.with_limits(spread_only(best.model.limits))
        loose = Root(Incumbent(model, best.goal, best.by_cost, best.duties), goal, self.pool, workshop)
        loose.settle(0, lambda: False, budget)
        return AnchoredRoot(best, loose.lp)

    def _dive(self, lp: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        """Improve the dive's schedule and, if that does not overtake it, the incumbent."""
        best, pace = self.best, TUNING.pace(effort + (not self.is_plain))
        duties = polished(best, dive_within_cap(lp, pace, budget.share(0.8)), self.workshop.rng, budget, 3)
        best.offer(duties)
        if lp.goal.shortfall(duties):
            self._anneal(best.duties, budget.share(0.6), TUNING.after_a_dive)
        elif self._anneal(duties, budget.share(0.6), TUNING.after_a_dive):
            duties = best.duties
        if improve(best, lp, duties, effort, done, budget).cost.sum() != best.cost_s:
            improve(best, lp, best.duties, effort, done, budget)

    def _anneal(self, duties: Columns, budget: Budget, start: float = 0.0) -> bool:
        """Offer the result, and say whether it is the best so far."""
        if budget.spent or duties.size < 2 or self.is_plain:
            return False
        sweeps = int(TUNING.cheapening.sweeps * min(4, max(1, 2000 / self.best.model.size)))
        cooling = TUNING.cheapening._replace(sweeps=sweeps if start else TUNING.cheapening.sweeps // 2)
        for _ in range(TUNING.repair_retries):
            annealed = self._annealer.annealed(duties, cooling, budget, start)
            if budget.spent or not annealed.overrun.any():
                break
            # Where the limits are tight, a schedule that has strayed over them does not find its way back.
            cooling = cooling._replace(sweeps=sweeps, penalties=(4 * cooling.penalties[0], cooling.penalties[1]))
        return self.best.offer(annealed.duties)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.best.model, without_repairable(self.limits), self.workshop)
