"""The search with priced duties: solve the root LP, dive, improve, and close what gap is left."""

from collections.abc import Callable
from itertools import count, takewhile

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.dive import dive, dives
from crewsched.duties.goal import Goal
from crewsched.duties.incumbent import Incumbent, Prices, costed, rank, whole_duties
from crewsched.duties.listing import list_above
from crewsched.duties.neighbourhoods import neighbours
from crewsched.duties.relaxation import Certificate, Relaxation, Workshop
from crewsched.duties.rematch import rematched
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

_AVERAGED_AFTER = 10
_WORTH_PROVING = 0.05
_EXACT_EFFORT = 5.0


class PricedSearch:
    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop) -> None:
        self.best, self.pool, self.workshop = best, pool, workshop
        self.model = best.model
        self._certificate: Certificate | None = None

    def fewest_duties(self, budget: Budget, bound_only: bool = False) -> None:
        """Each pass is more thorough than the last, until the count is proven or stops falling."""
        best = self.best
        root, stalled = self._root(best.goal), 0

        def done() -> bool:
            self._take_bound(root)
            return best.has_fewest or (
                not best.goal.shortfall(best.duties) and self._score() <= whole_duties(root.certificate.bound)
            )

        for effort in count():
            before = (self._score(), best.duties_bound)
            self._settle(root, effort, done, budget.share(1 if bound_only else TUNING.root_share))
            if done() or budget.spent or (bound_only and best.is_whole):
                break
            if root.estimate() < self._score() - 0.97 or stalled or not best.is_whole:
                self._dive_and_improve(root, effort, done, budget)
            if not done():
                self._close_gap(root, budget)
            stalled = stalled + 1 if before == (self._score(), best.duties_bound) else 0
            if done() or budget.spent or stalled > TUNING.stalled_passes:
                break
        self._take_bound(root)
        self.pool = root.master.columns
        if best.left_out.any() and not best.most_covered:
            self._prove_most_covered(budget.share(0.3))

    def _prove_most_covered(self, budget: Budget) -> None:
        """With duties as good as free, the LP's bound is one on the penalties for tasks left out."""
        best = self.best
        root = self._root(best.goal.least_cost(1e-10, None))
        root.master.duals *= 0
        for number in range(2 * TUNING.root_rounds):
            root.round(budget, with_cells=True, lane_s=60)
            root.steady = True
            if number % 10 == 9:
                root.prove(root.mean_duals, 1e-4, budget)
            best.most_covered = root.certificate.bound > TUNING.penalty * (best.left_out.sum() - 1) + 0.05
            if best.most_covered or budget.spent:
                break

    def least_cost(self, budget: Budget) -> None:
        """At the incumbent's number of duties, unless cost is the main objective."""
        best = self.best
        best.offer(self.polished(best.duties, budget.share(0.3)))
        if budget.spent or not best.cost_s:
            return
        root = self._root(
            best.goal.least_cost(best.duties.size / best.cost_s, None if best.by_cost else best.duties.size)
        )

        def done() -> bool:
            self._take_bound(root)
            return best.cost_s <= best.cost_bound_s * (1 + TUNING.cost_gap)

        stalled = 0
        for effort in count():
            before = best.cost_s - best.cost_bound_s
            self._settle(root, effort, done, budget.share(TUNING.root_share))
            if not (done() or budget.spent):
                self._dive_and_improve(root, effort, done, budget)
            self._close_gap(root, budget)
            stalled = 0 if best.cost_s - best.cost_bound_s < before - TUNING.cost_gap * best.cost_s else stalled + 1
            if done() or budget.spent or stalled > (best.cost_s > best.cost_bound_s * (1 + 5 * TUNING.cost_gap)) * 2:
                break

    def polished(self, duties: Columns, budget: Budget, passes: int = 30) -> Columns:
        """Rematch until a pass gains next to nothing."""
        goal, bonus = self.best.goal, 0 if self.best.by_cost else 1e7
        duties = costed(self.model, duties)
        for _ in takewhile(lambda _: not budget.spent, range(passes)):
            before, duties = (
                duties.cost.sum(),
                costed(self.model, rematched(self.model, goal, duties, bonus, self.workshop.rng, budget)),
            )
            if duties.cost.sum() > before * (1 - 2e-5):
                break
        return duties

    def _score(self) -> float:
        """The incumbent's count, with the LP's penalties for what it leaves unmet."""
        best = self.best
        return best.duties.size + TUNING.penalty * (best.left_out.sum() + best.goal.shortfall(best.duties))

    def _root(self, goal: Goal) -> Relaxation:
        """Start from the incumbent's worth, shared among the tasks by their length."""
        tasks, duties = self.model.tasks[0], self.best.duties
        length = (tasks["end"] - tasks["start"]).clip(1)
        duals = np.append(length / length.sum() * duties.size * 0.9, np.zeros(len(goal.at_least)))
        root = Relaxation(self.model, goal, duals, self.workshop)
        root.add(duties)
        root.add(self.pool)
        return root

    def _settle(self, root: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        """Rounds until the LP is about solved, and then a proof at their mean duals if that could raise the bound."""
        by_cost, calm, rounds = root.goal.price > 0, 0, budget.share(0.8)
        enough = TUNING.root_rounds * (1 + effort) * (1 + by_cost)
        for number in range(4 * enough):
            with_cells = number % 3 == 2 and (effort > 0 or root.seen_gain < 0.1 or root.centre is not None)
            root.round(rounds, with_cells, lane_s=120 if number < 12 and not effort else 60)
            if root.age == _AVERAGED_AFTER and not by_cost and root.seen_gain > 0.05 and root.pricer.driving_binds:
                root.centre_on_averaged(rounds.share(0.4))
            value, estimate = root.master.dual_value(root.master.duals), root.estimate()
            tolerance = max(0.001 * value, 0.1 * (not by_cost)) / (1 + effort)
            calm = calm + 1 if root.seen_gain < 0.01 / (1 + 3 * effort) and abs(estimate - value) < tolerance else 0
            margin = value - (whole_duties(estimate - 0.03) - 1)
            root.steady = root.seen_gain < 0.02 and not by_cost and margin > 0.4 and number > 8
            if done() or rounds.spent or calm >= 3 + 6 * effort or (number >= enough and root.seen_gain < 0.03):
                break
        root.steady = True
        for _ in range(2 + effort):
            value = root.master.dual_value(root.mean_duals)
            if done() or budget.spent or not (by_cost or whole_duties(value) > whole_duties(root.certificate.bound)):
                break
            if root.seen_gain > _WORTH_PROVING and not by_cost and effort < 2:
                break
            # The bound is rounded up to whole duties, which leaves the proof some room.
            room = 0.9 * (value / max(1e-9, whole_duties(value) - 1) - 1)
            allowance = (0.001 if root.goal.most_duties else 0.0003) if by_cost else min(0.01, max(2e-4, room))
            root.prove(root.mean_duals, max(allowance, root.seen_gain / 4), budget, 1 + min(effort, 3))
            if root.seen_gain <= allowance:
                break
            for _ in range(8):
                root.round(budget, with_cells=True, lane_s=60)
        root.steady = False

    def _dive_and_improve(self, root: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        best, by_cost = self.best, root.goal.price > 0

        def polish(duties: Columns) -> Columns:
            return self.polished(duties, budget, 3) if by_cost else duties

        pace = TUNING.paces[min(effort, len(TUNING.paces) - 1)]
        if by_cost:
            best.offer(duties := costed(self.model, polish(dive(root, pace, budget.share(0.8)))))
        else:
            for duties in dives(root, pace, self._score, budget):
                best.offer(duties)
                if done():
                    return
            duties = best.duties
        if done() or budget.spent or (best.is_whole and not by_cost and not effort):
            return
        size = min(TUNING.neighbourhood_duties * (1 + effort), max(8, duties.size // 2))
        for _ in range(2):
            standing, idle = rank(self.model, root.goal, duties, by_cost), 0
            for duties in neighbours(root, duties, size, polish, budget):  # noqa: B020
                best.offer(duties)
                now = rank(self.model, root.goal, duties, by_cost)
                gained = now[:3] < standing[:3] or (by_cost and now[3] < standing[3] * (1 - TUNING.cost_gap / 4))
                standing, idle = (now, 0) if gained else (standing, idle + 1)
                if done() or idle > TUNING.patience * (1 + min(effort, 2)):
                    break
            if done() or not by_cost or duties.cost.sum() == best.cost_s:
                break
            duties = best.duties

    def _take_bound(self, root: Relaxation) -> None:
        """Turn the root's certificate into prices on the tasks."""
        best, (bound, duals, most) = self.best, root.certificate
        if bound <= 0 or root.certificate is self._certificate:
            return
        self._certificate, before = root.certificate, best.duties_bound
        of_tasks = duals[: self.model.size]
        if price := root.goal.price:
            best.cost_prices = Prices(
                of_tasks / price, (bound - of_tasks.sum()) / price, root.goal.most_duties or np.inf
            )
            return
        if most.max() > 0:
            best.weightings["priced"] = Prices(of_tasks / most.max())
        if len(duals) > len(of_tasks):
            scale = bound / root.master.dual_value(duals)
            best.quota_prices = Prices(of_tasks * scale, bound - of_tasks.sum() * scale)
        if best.duties_bound > before:
            best.changed()

    def _close_gap(self, root: Relaxation, budget: Budget) -> None:
        """List the duties whose reduced cost leaves room for a better schedule and, if they are few, solve exactly."""
        best, goal, (_, duals, most) = self.best, root.goal, root.certificate
        if self.model.size > TUNING.most_tasks_for_proof or budget.spent or root.certificate.bound <= 0:
            return
        thresholds = root.thresholds(duals)
        to_beat, duties = (
            (best.cost_s * goal.price, goal.most_duties or self.model.size)
            if goal.price
            else (best.duties.size - 1, best.duties.size)
        )
        room = to_beat - root.master.dual_value(duals) + duties * max(0.0, (most - thresholds).max()) + 1e-4
        if best.left_out.any() or goal.shortfall(best.duties):
            room = 1e20
        listed = list_above(root.model, duals[: self.model.size], thresholds - room, TUNING.most_listed_for_proof)
        if listed is not None:
            from crewsched.duties.exact import ListedSearch

            search = ListedSearch(
                best, costed(self.model, Columns.joined([best.duties, listed])), "certified", _EXACT_EFFORT
            )
            search.least_cost(budget.share(0.5)) if goal.price else search.fewest_duties(budget.share(0.5))
