"""The search with priced duties: solve the root LP, dive, improve, and close what gap is left."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.dive import dive
from crewsched.duties.exact import ListedSearch
from crewsched.duties.goal import Goal
from crewsched.duties.incumbent import Incumbent, costed, rank, whole_duties
from crewsched.duties.listing import list_above
from crewsched.duties.neighbourhoods import neighbours
from crewsched.duties.relaxation import Certificate, Relaxation, Workshop
from crewsched.duties.rematch import rematched
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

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
            return best.has_fewest or (not best.goal.shortfall(best.duties) and self._score() <= whole_duties(root.certificate.bound))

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

    def least_cost(self, budget: Budget) -> None:
        """At the incumbent's number of duties, unless cost is the main objective."""
        best = self.best
        best.offer(self.polished(best.duties, budget.share(0.3)))
        if budget.spent or not best.cost_s:
            return
        root = self._root(best.goal.least_cost(best.duties.size / best.cost_s, None if best.by_cost else best.duties.size))
        root.cost_ceiling = best.cost_s * root.goal.price

        def done() -> bool:
            excused = root.certificate.duals[: self.model.size][best.left_out].sum()
            best.cost_bound_s = max(best.cost_bound_s, (root.certificate.bound - excused) / root.goal.price * (not best.left_out.any() or not best.most_covered))
            return best.cost_s <= best.cost_bound_s * (1 + TUNING.cost_gap)

        stalled = 0
        for effort in count():
            before = best.cost_s - best.cost_bound_s
            self._settle(root, effort, done, budget.share(TUNING.root_share))
            if not (done() or budget.spent):
                self._dive_and_improve(root, effort, done, budget)
            self._close_gap(root, budget)
            stalled = 0 if best.cost_s - best.cost_bound_s < before - TUNING.cost_gap * best.cost_s / 4 else stalled + 1
            if done() or budget.spent or stalled > 1:
                break

    def polished(self, duties: Columns, budget: Budget, passes: int = 30) -> Columns:
        """Rematch until a pass gains next to nothing."""
        goal, bonus = self.best.goal, 0 if self.best.by_cost else 1e7
        duties = costed(self.model, duties)
        for _ in range(passes):
            before, duties = duties.cost.sum(), costed(self.model, rematched(self.model, goal, duties, bonus, self.workshop.rng, budget))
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
        """Rounds until the LP is about solved or its ceiling cannot rise, and then a proof at their mean duals."""
        by_cost, mean, calm = root.goal.price > 0, root.master.duals, 0
        rounds = budget.share(0.8)
        for number in range(TUNING.root_rounds * (1 + effort) * (1 + by_cost)):
            root.round(rounds, with_cells=number % 3 == 2 and (effort > 0 or root.seen_gain < 0.1), lane_s=120 if number < 12 and not effort else 60)
            mean = 0.75 * mean + 0.25 * root.master.duals
            value, estimate = root.master.dual_value(root.master.duals), root.estimate()
            close = root.seen_gain < 0.01 / (1 + 3 * effort) and abs(estimate - value) < max(0.001 * value, 0.1 * (not by_cost)) / (1 + effort)
            calm = calm + 1 if close else 0
            if done() or rounds.spent or calm >= 3 + 6 * effort:
                break
        for _ in range(2 + effort):
            duals, value = mean, root.master.dual_value(mean)
            if by_cost:
                allowance = 0.001
                duals = duals * (1 if root.goal.most_duties is not None else 0.998)
            elif whole_duties(value) > whole_duties(root.certificate.bound):
                allowance = min(0.01, max(2e-4, 0.9 * (value / max(1e-9, whole_duties(value) - 1) - 1)))
            else:
                break
            if done() or budget.spent:
                break
            root.prove(duals, allowance * (0.2 if by_cost and root.goal.most_duties is None else 1), budget, 1 + min(effort, 3))
            if root.seen_gain <= allowance:
                break
            for _ in range(6):
                root.round(budget, with_cells=True, lane_s=60)
                mean = 0.75 * mean + 0.25 * root.master.duals

    def _dive_and_improve(self, root: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        best, by_cost = self.best, root.goal.price > 0

        def polish(duties: Columns) -> Columns:
            return self.polished(duties, budget, 3) if by_cost else duties

        duties = dive(root, TUNING.paces[min(effort + by_cost, len(TUNING.paces) - 1)], budget.share(0.8))
        assert duties is not None
        best.offer(duties := costed(self.model, polish(duties)))
        if done() or budget.spent:
            return
        if not by_cost and rank(self.model, root.goal, best.duties, False)[:3] < rank(self.model, root.goal, duties, False)[:3]:
            duties = best.duties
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
        """Turn the root's certificate into a bound and weights, for the tasks that the incumbent covers."""
        best, (bound, duals, most) = self.best, root.certificate
        if bound <= 0:
            return
        weights = duals[: self.model.size]
        if root.certificate is not self._certificate:
            self._certificate = root.certificate
            best.weights = weights / most.max() if most.max() > 0 else weights * 0
        if not best.most_covered or not best.left_out.any():
            covered = bound * (1 - weights[best.left_out].sum() / root.master.dual_value(duals))
            if best.left_out.any() or best.bound_is_partial:
                best.duties_bound = 0
            best.bound_is_partial = bool(best.left_out.any())
            best.raise_bound(whole_duties(covered), "trip weights and quota prices" if len(duals) > len(weights) else "trip weights")

    def _close_gap(self, root: Relaxation, budget: Budget) -> None:
        """List the duties whose reduced cost leaves room for a better schedule and, if they are few, solve exactly."""
        best, goal, (_, duals, most) = self.best, root.goal, root.certificate
        if self.model.size > TUNING.most_tasks_for_proof or budget.spent or root.certificate.bound <= 0:
            return
        thresholds = root.thresholds(duals)
        to_beat, duties = (best.cost_s * goal.price, root.most_duties()) if goal.price else (best.duties.size - 1, best.duties.size)
        room = to_beat - root.master.dual_value(duals) + duties * max(0.0, (most - thresholds).max()) + 1e-4
        if best.left_out.any() or goal.shortfall(best.duties):
            room = 1e20
        listed = list_above(root.model, duals[: self.model.size], thresholds - room, TUNING.most_listed_for_proof)
        if listed is not None:
            search = ListedSearch(best, costed(self.model, Columns.joined([best.duties, listed])), "certified", _EXACT_EFFORT)
            search.least_cost(budget.share(0.5)) if goal.price else search.fewest_duties(budget.share(0.5))


def peak_bound(best: Incumbent) -> None:
    """The tasks under way at the busiest moment each need a driver: weights that take no search."""
    tasks = best.model.tasks[0]
    start, end = tasks["start"], tasks["end"]
    running = np.searchsorted(start, start, side="right") - np.searchsorted(np.sort(end), start, side="right")
    moment = start[running.argmax()]
    best.weights = ((start <= moment) & (moment < end)).astype(np.float64)
    best.duties_bound, best.proof = math.ceil(best.weights[~best.left_out].sum()), "trip weights"
    best.bound_is_partial = bool(best.left_out.any())
