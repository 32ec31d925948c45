"""The LP over all the tasks: where it starts, when it is solved well enough, and the bounds that it gives."""

from collections.abc import Callable

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.incumbent import Incumbent, Prices, whole_duties
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.model.goal import Goal
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns


class Root:
    """`lp` is the relaxation. Its bounds go to `best`."""

    def __init__(
        self, best: Incumbent, goal: Goal, pool: Columns, workshop: Workshop, duals: Array | None = None
    ) -> None:
        """Without duals, start from the incumbent's worth, shared among the tasks by their length."""
        if duals is None:
            tasks = best.model.tasks[0]
            length = (tasks["end"] - tasks["start"]).clip(1)
            duals = np.append(length / length.sum() * best.duties.size * 0.9, np.zeros(len(goal.at_least)))
        self.best, self.lp, self.by_cost = best, Relaxation(best.model, goal, duals, workshop), goal.price > 0
        self._taken = self.lp.certificate
        self.lp.add(best.duties)
        self.lp.add(pool)

    def settle(self, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        """Rounds until the LP is about solved, and then a proof at their mean duals if that could raise the bound."""
        self._converge(effort, done, budget.share(0.8))
        self.lp.steady = True
        for _ in range(2 + effort):
            if done() or budget.spent or not self._is_worth_proving(effort) or self._prove(effort, budget):
                break
            for _ in range(TUNING.rounds_between_proofs):
                self.lp.round(budget, with_cells=True, lane_s=60)
        self.lp.steady = False

    def _converge(self, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        lp, calm = self.lp, 0
        enough = TUNING.root_rounds * (1 + effort) * (1 + self.by_cost)
        for number in range(4 * enough):
            is_near = effort > 0 or lp.seen_gain < 10 * TUNING.calm_gain
            with_cells = lp.centre is not None or (is_near and number % 3 == 2)
            lp.round(budget, with_cells, lane_s=120 if number < TUNING.coarse_rounds and not effort else 60)
            is_adrift = lp.age == TUNING.averaged_after and lp.centre is None and not (self.by_cost or is_near)
            if is_adrift and lp.pricer.driving_binds:
                lp.centre_on_averaged(budget.share(0.4))
            value, estimate = lp.master.dual_value(lp.master.duals), lp.estimate()
            tolerance = max(0.001 * value, 0.1 * (not self.by_cost)) / (1 + effort)
            is_calm = lp.seen_gain < TUNING.calm_gain / (1 + 3 * effort) and abs(estimate - value) < tolerance
            calm = calm + 1 if is_calm else 0
            wanted = whole_duties(estimate - 0.03)
            lp.steady = not self.by_cost and lp.seen_gain < 2 * TUNING.calm_gain and value > wanted - 0.6 and number > 8
            if done() or budget.spent or calm >= 3 + 6 * effort:
                break
            # With the bound in hand, more rounds only serve the dive.
            has_bound = not self.by_cost and self._bound() >= wanted
            if number >= (enough // 6 if has_bound else enough) and lp.seen_gain < 3 * TUNING.calm_gain:
                break

    def _bound(self) -> int:
        """The best that is known for all the tasks, whether or not the incumbent covers them yet."""
        weighed = max(prices.of_tasks.sum() for prices in self.best.weightings.values())
        return max(whole_duties(max(weighed, self.lp.certificate.bound)), self.best.duties_bound)

    def _is_worth_proving(self, effort: int) -> bool:
        lp = self.lp
        could_rise = whole_duties(lp.master.dual_value(lp.mean_duals)) > self._bound()
        return self.by_cost or (could_rise and (lp.seen_gain <= 5 * TUNING.calm_gain or effort >= 2))

    def _prove(self, effort: int, budget: Budget) -> bool:
        """Whether no duty was found to gain more than the bound can spare."""
        lp = self.lp
        if self.by_cost:
            allowance = TUNING.cost_gap * (1 if lp.goal.most_duties else 0.3)
            if not lp.pricer.is_exact and lp.model.size > TUNING.most_tasks_for_proof:
                # A proof with room to spare is quick, and one that runs out of time gives nothing.
                allowance = max(3 * TUNING.cost_gap, 1.2 * lp.seen_gain)
        else:
            # The bound is rounded up to whole duties, which leaves the proof some room.
            value = lp.master.dual_value(lp.mean_duals)
            allowance = min(0.01, max(2e-4, 0.9 * (value / max(1e-9, whole_duties(value) - 1) - 1)))
        lp.prove(lp.mean_duals, max(allowance, lp.seen_gain / 4), budget, 1 + min(effort, 3))
        return lp.seen_gain <= allowance

    def give_bound(self) -> None:
        """Turn the LP's certificate into prices on the tasks."""
        best, lp, (bound, duals, most) = self.best, self.lp, self.lp.certificate
        if bound <= 0 or lp.certificate is self._taken:
            return
        self._taken, of_tasks = lp.certificate, duals[: best.model.size]
        if price := lp.goal.price:
            best.take_cost_prices(
                Prices(of_tasks / price, (bound - of_tasks.sum()) / price, lp.goal.most_duties or np.inf)
            )
            return
        scale = bound / lp.master.dual_value(duals)
        with_quotas = Prices(of_tasks * scale, bound - of_tasks.sum() * scale) if len(duals) > len(of_tasks) else None
        best.take_prices({"priced": Prices(of_tasks / most.max())} if most.max() > 0 else {}, with_quotas)


class AnchoredRoot(Root):
    """The LP for cost under more rules than the spread, started from that under the spread alone.

    Quick pricing misses some duties round after round, so proofs serve as pricing too. Each is made part of the way
    from the best proven duals to the present ones, where few duties gain and the bound can already rise.
    """

    def __init__(self, best: Incumbent, loose: Relaxation) -> None:
        super().__init__(best, loose.goal, loose.master.columns, loose.workshop, loose.mean_duals)
        self.lp.centre, self.lp.certificate = loose.mean_duals, loose.certificate
        self._reach = 0.5

    def settle(self, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        lp = self.lp
        is_small = lp.model.size <= TUNING.most_tasks_for_proof
        for _ in range(TUNING.anchored_proofs):
            for number in range(TUNING.anchored_rounds[not is_small]):
                if done() or budget.spent:
                    return
                lp.round(budget, with_cells=number % 3 == 2, lane_s=60)
            if is_small or lp.seen_gain < 2 * TUNING.calm_gain:
                gap = 1 - lp.certificate.bound / max(1e-9, lp.master.dual_value(lp.mean_duals))
                if gap < 4 * TUNING.cost_gap / (1 + 2 * effort):
                    return
                self._prove_between(min(2 * TUNING.cost_gap, gap / 5), effort, budget)

    def _prove_between(self, allowance: float, effort: int, budget: Budget) -> None:
        """The next proof goes further if this one raises the bound, and less far if not."""
        lp, proven = self.lp, self.lp.certificate
        lp.prove(proven.duals + self._reach * (lp.mean_duals - proven.duals), allowance, budget, 1 + min(effort, 3))
        self._reach = max(0.2, 0.7 * self._reach) if lp.certificate is proven else min(0.7, 1.15 * self._reach)
