"""The search with priced duties: solve the root LP, dive, improve, and close what gap is left."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import count

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.annealing.annealer import Annealer
from crewsched.duties.dive import dive, dives
from crewsched.duties.incumbent import Incumbent, costed, rank, whole_duties
from crewsched.duties.limits import spread_decides, without_clocks
from crewsched.duties.listing import list_above
from crewsched.duties.neighbourhoods import neighbours
from crewsched.duties.relaxation import Relaxation, Workshop
from crewsched.duties.rematch import rematched
from crewsched.duties.root import Root
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

_EXACT_EFFORT = 5.0


class PricedSearch:
    """`pool` and `duals` are those of the last root LP for the count, and the next root starts from them."""

    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop, duals: Array | None = None) -> None:
        self.best, self.pool, self.workshop, self.duals = best, pool, workshop, duals
        self.model = best.model
        self._centred: Root | None = None

    def bound_on_duties(self, budget: Budget) -> None:
        """The root LP alone."""
        root = self._root()
        for effort in range(2):
            if self.best.has_fewest or (effort and self.best.duties_bound > root.lp.estimate() - 0.1):
                break
            self._settle(root, effort, budget)

    @property
    def is_centred(self) -> bool:
        return self._centred is not None

    def centre_on_averaged(self, budget: Budget) -> None:
        """Where driving is known to set the count: a first bound, and the root that the passes will start from."""
        self._centred = self._root()
        self._centred.lp.centre_on_averaged(budget)
        self._centred.give_bound()

    def fewest_duties(self, budget: Budget) -> None:
        for lp in self.passes(budget):
            if not self.best.has_fewest:
                self._close_gap(lp, budget)
        if self.best.left_out.any() and not self.best.most_covered:
            self._prove_most_covered(budget.share(0.3))

    def passes(self, budget: Budget) -> Iterator[Relaxation]:
        """Passes at the count, each more thorough than the last, until it is proven or stops falling.

        Gives the root LP after each that leaves a gap.
        """
        best = self.best
        if best.has_fewest or budget.spent:
            return
        root, stalled = self._centred or self._root(), 0
        root.lp.add(best.duties)
        done = partial(self._is_counted, root)
        for effort in count():
            before = (self._score(), best.duties_bound)
            self._settle(root, effort, budget.share(TUNING.root_share))
            if done() or budget.spent:
                return
            if root.lp.estimate() < self._score() - 0.97 or stalled or not best.is_whole:
                self._dive_for_count(root.lp, effort, done, budget)
            if not done():
                yield root.lp
            stalled = stalled + 1 if before == (self._score(), best.duties_bound) else 0
            if done() or budget.spent or stalled > TUNING.stalled_passes:
                return

    def _root(self) -> Root:
        return Root(self.best, self.best.goal, self.pool, self.workshop, self.duals)

    def _settle(self, root: Root, effort: int, budget: Budget) -> None:
        root.settle(effort, partial(self._is_counted, root), budget)
        root.give_bound()
        self.pool, self.duals = root.lp.master.columns, root.lp.mean_duals

    def _is_counted(self, root: Root) -> bool:
        root.give_bound()
        meets_the_lp = self._score() <= whole_duties(root.lp.certificate.bound)
        return self.best.has_fewest or (meets_the_lp and not self.best.goal.shortfall(self.best.duties))

    def _dive_for_count(self, lp: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        for duties in dives(lp, TUNING.pace(effort), self._score, budget):
            self.best.offer(duties)
            if done():
                return
        if effort or not self.best.is_whole:
            self._improve(lp, self.best.duties, effort, done, budget)

    def _prove_most_covered(self, budget: Budget) -> None:
        """With duties as good as free, the LP's bound is one on the penalties for tasks left out."""
        best = self.best
        lp = Root(best, best.goal.least_cost(1e-10, None), self.pool, self.workshop).lp
        lp.master.duals *= 0
        for number in range(2 * TUNING.root_rounds):
            lp.round(budget, with_cells=True, lane_s=60)
            lp.steady = True
            if number % 10 == 9:
                lp.prove(lp.mean_duals, 1e-4, budget)
            best.most_covered = lp.certificate.bound > TUNING.penalty * (best.left_out.sum() - 1) + 0.05
            if best.most_covered or budget.spent:
                break

    def least_cost(self, budget: Budget) -> None:
        """At the incumbent's number of duties, unless cost is the main objective."""
        best = self.best
        best.offer(self.polished(best.duties, budget.share(0.3)))
        self._anneal(best.duties, budget.share(0.2))
        if budget.spent or not best.cost_s:
            return
        goal = best.goal.least_cost(best.duties.size / best.cost_s, None if best.by_cost else best.duties.size)
        root, stalled = Root(best, goal, self.pool, self.workshop), 0

        def done() -> bool:
            root.give_bound()
            return best.cost_s <= best.cost_bound_s * (1 + TUNING.cost_gap)

        for effort in count():
            before = best.cost_s - best.cost_bound_s
            root.settle(effort, done, budget.share(TUNING.root_share))
            if not (done() or budget.spent):
                self._dive_for_cost(root.lp, effort, done, budget)
            self._close_gap(root.lp, budget)
            stalled = 0 if best.cost_s - best.cost_bound_s < before - TUNING.cost_gap * best.cost_s else stalled + 1
            if done() or budget.spent or stalled > (best.cost_s > best.cost_bound_s * (1 + 5 * TUNING.cost_gap)) * 2:
                break

    def _dive_for_cost(self, lp: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        """Improve the dive's schedule and, if that does not overtake it, the incumbent."""
        duties = self.polished(dive(lp, TUNING.pace(effort), budget.share(0.8)), budget, 3)
        self.best.offer(duties)
        self._anneal(
            duties if self.best.by_cost or duties.size <= self.best.duties.size else self.best.duties,
            budget.share(0.6),
            TUNING.reheated_to,
        )
        if self._improve(lp, duties, effort, done, budget).cost.sum() != self.best.cost_s:
            self._improve(lp, self.best.duties, effort, done, budget)

    def _anneal(self, duties: Columns, budget: Budget, start: float = 0.0) -> None:
        """Only under more rules than the spread, where dives on the LP end far from its value."""
        if budget.spent or duties.size < 2 or all(map(spread_decides, self.model.priced(1).limits)):
            return
        sweeps = int(TUNING.cheapening.sweeps * min(4, max(1, 2000 / self.model.size)))
        self.best.offer(
            self._annealer.annealed(duties, TUNING.cheapening._replace(sweeps=sweeps), budget, start).duties
        )

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.model, without_clocks(self.model.priced(1).limits), self.workshop)

    def _improve(
        self, lp: Relaxation, duties: Columns, effort: int, done: Callable[[], bool], budget: Budget
    ) -> Columns:
        """Solve neighbourhoods again until several in a row gain nothing."""
        by_cost = lp.goal.price > 0
        size = min(TUNING.neighbourhood_duties * (1 + effort), max(8, duties.size // 2))
        tries = neighbours(lp, duties, size, lambda new: self.polished(new, budget, 3) if by_cost else new, budget)
        standing, idle = rank(self.model, lp.goal, duties, by_cost), 0
        while not (done() or idle > TUNING.patience * (1 + min(effort, 2)) or (new := next(tries, None)) is None):
            self.best.offer(duties := new)
            now = rank(self.model, lp.goal, duties, by_cost)
            gained = now[:3] < standing[:3] or (by_cost and now[3] < standing[3] * (1 - TUNING.cost_gap / 4))
            standing, idle = (now, 0) if gained else (standing, idle + 1)
        return duties

    def polished(self, duties: Columns, budget: Budget, passes: int = 30) -> Columns:
        """Rematch until a pass gains next to nothing."""
        model, bonus = self.model, 0 if self.best.by_cost else 1e7
        duties = costed(model, duties)
        for _ in range(0 if budget.spent else passes):
            before = duties.cost.sum()
            duties = costed(model, rematched(model, self.best.goal, duties, bonus, self.workshop.rng, budget))
            if duties.cost.sum() > before * (1 - 2e-5):
                break
        return duties

    def _score(self) -> float:
        """The incumbent's count, with the LP's penalties for what it leaves unmet."""
        best = self.best
        return best.duties.size + TUNING.penalty * (best.left_out.sum() + best.goal.shortfall(best.duties))

    def _close_gap(self, lp: Relaxation, budget: Budget) -> None:
        """List the duties whose reduced cost leaves room for a better schedule and, if they are few, solve exactly."""
        best, goal, (_, duals, most) = self.best, lp.goal, lp.certificate
        if self.model.size > TUNING.most_tasks_for_proof or budget.spent or lp.certificate.bound <= 0:
            return
        thresholds = lp.thresholds(duals)
        to_beat, duties = (
            (best.cost_s * goal.price, goal.most_duties or self.model.size)
            if goal.price
            else (best.duties.size - 1, best.duties.size)
        )
        room = to_beat - lp.master.dual_value(duals) + duties * max(0.0, (most - thresholds).max()) + 1e-4
        if best.left_out.any() or goal.shortfall(best.duties):
            room = 1e20
        listed = list_above(lp.model, duals[: self.model.size], thresholds - room, TUNING.most_listed_for_proof)
        if listed is not None:
            from crewsched.duties.exact import ListedSearch

            search = ListedSearch(
                best, costed(self.model, Columns.joined([best.duties, listed])), "certified", _EXACT_EFFORT
            )
            search.least_cost(budget.share(0.5)) if goal.price else search.fewest_duties(budget.share(0.5))
