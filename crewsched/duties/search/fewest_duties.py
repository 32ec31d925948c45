"""The search for the fewest priced duties: solve the root LP, dive, improve, and close what gap is left."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.dive import dives
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.incumbent import Incumbent, whole_duties
from crewsched.duties.master.relaxation import Relaxation, Workshop
from crewsched.duties.master.root import Root
from crewsched.duties.search.gap import close_gap
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns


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
        lp = None
        for lp in self.passes(budget):
            if not self.best.has_fewest:
                close_gap(self.best, lp, budget)
        if lp is not None and not self._is_counted_by(lp):
            close_gap(self.best, lp, budget, last_resort=True)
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
            if stalled:
                root.lp.free_duals()

    def _root(self) -> Root:
        return Root(self.best, self.best.goal, self.pool, self.workshop, self.duals)

    def _settle(self, root: Root, effort: int, budget: Budget) -> None:
        root.settle(effort, partial(self._is_counted, root), budget)
        root.give_bound()
        self.pool, self.duals = root.lp.master.columns, root.lp.mean_duals

    def _is_counted(self, root: Root) -> bool:
        root.give_bound()
        return self._is_counted_by(root.lp)

    def _is_counted_by(self, lp: Relaxation) -> bool:
        meets_the_lp = self._score() <= whole_duties(lp.certificate.bound)
        return self.best.has_fewest or (meets_the_lp and not self.best.goal.shortfall(self.best.duties))

    def _dive_for_count(self, lp: Relaxation, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        for duties in dives(lp, TUNING.pace(effort), self._score, budget):
            self.best.offer(duties)
            if done():
                return
        if effort or not self.best.is_whole:
            improve(self.best, lp, self.best.duties, effort, done, budget)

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

    def _score(self) -> float:
        """The incumbent's count, with the LP's penalties for what it leaves unmet."""
        best = self.best
        return best.duties.size + TUNING.penalty * (best.left_out.sum() + best.goal.shortfall(best.duties))
