"""What the search for the fewest duties keeps between its passes, and the steps that a pass is made of."""

from functools import partial

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.blends import with_some_cost
from crewsched.duties.improving.dive import Pace, best_dive, dives, pace_for
from crewsched.duties.improving.neighbourhoods import improve
from crewsched.duties.incumbent import Incumbent, whole_duties
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.master.root import Root
from crewsched.duties.master.spell_root import SpellRoot
from crewsched.duties.model.goal import PENALTY
from crewsched.duties.pricing.sketches import is_priced_by_spells
from crewsched.partition.columns import Columns

# The LP leaves room for a duty less if its estimate, which runs a little high, is this far below the incumbent.
_ROOM_FOR_A_DUTY = 0.97
# A bound that is wanted alone gets a second pass unless it is within this of the estimate.
_NEAR_ESTIMATE = 0.1
# A dive aims at the count that leaves at least this much of a duty to spare over the estimate.
_TO_SPARE = 0.1
# Another try at a dive's end takes so little time that there are so many even without patience.
_LEAST_TRIES = 4
# A glance takes so many rounds, within this share of the time, and then dives at this pace.
_FIRST_ROUNDS, _ROUNDS_SHARE, _HASTE = 6, 0.3, Pace(0.3, 2)


class CountSearch:
    """`pool` and `duals` are those of the last root LP for the count, and the next root starts from them.

    Once its `patience` is spent, a search that has a good schedule leaves the rest of the time to the cost. If it
    `minds_cost`, so do its dives by spells, which take too long to count on another.
    """

    def __init__(self, best: Incumbent, pool: Columns, workshop: Workshop, duals: Array | None = None) -> None:
        self.best, self.pool, self.workshop, self.duals = best, pool, workshop, duals
        self.model = best.model
        self.patience, self.minds_cost = Budget(), False
        self.first_root: Root | None = None

    def new_root(self) -> Root:
        sort = SpellRoot if is_priced_by_spells(self.model) else Root
        return sort(self.best, self.best.goal, self.pool, self.workshop, self.duals)

    def centre_on_mean_driving(self, budget: Budget) -> None:
        """Where driving is known to set the count: a first bound, and the root that the passes will start from."""
        self.first_root = self.new_root()
        self.first_root.lp.centre_on_mean_driving(budget)
        self.first_root.give_bound()

    def glance(self, budget: Budget) -> Root:
        """Where rounds are dear: a fair schedule from the first few and a hasty dive, and the root to go on from."""
        root = self.first_root = self.new_root()
        for_rounds = budget.share(_ROUNDS_SHARE)
        while root.lp.age < _FIRST_ROUNDS and not for_rounds.spent:
            root.lp.round(budget)
        is_better = self.best.offer(duties := best_dive(root.lp, _HASTE, 1, budget))
        if self.best.left_out.any():
            self.workshop.covering_fails = True
            root.lp.free_duals()
        if not is_better and duties is not None:
            held = self.best.duties  # The dive may have left a task out.
            improve(self.best, root.lp, duties, 0, lambda: self.best.duties is not held, budget)
        return root

    def bound_alone(self, budget: Budget, root: Root | None = None) -> None:
        """The root LP, with no dive."""
        root = root or self.new_root()
        if not self.best.has_fewest:
            self.settle(root, 0, budget)
        if not self.best.has_fewest and self.best.duties_bound <= root.lp.estimate() - _NEAR_ESTIMATE:
            self.settle(root, 1, budget)

    def settle(self, root: Root, effort: int, budget: Budget) -> None:
        root.settle(effort, partial(self.is_counted, root), budget)
        root.give_bound()
        self.pool, self.duals = root.lp.master.columns, root.lp.mean_duals[: self.model.size + self.best.goal.quotas]

    def dive(self, root: Root, effort: int, budget: Budget) -> None:
        if root.lp.goal.most_duties is not None:
            root.lp.aim_at(max(self.best.duties_bound, whole_duties(root.lp.estimate() + _TO_SPARE)))
        lp = root.lp
        if self.minds_cost and lp.pricer.by_spells and self.best.cost_s:
            lp = with_some_cost(lp, self.best, effort, budget)
        for tries, duties in enumerate(dives(lp, pace_for(lp, effort), lambda: self.score() - 1, budget), 1):
            self.best.offer(duties)
            if self.is_counted(root) or (self.best.is_whole and self.patience.spent and tries >= _LEAST_TRIES):
                return

    def mend(self, root: Root, effort: int, budget: Budget) -> None:
        """Solve neighbourhoods again, for the tasks that a dive left out or the quotas that it missed."""
        improve(self.best, root.lp, self.best.duties, effort, partial(self.is_counted, root), budget)

    def is_counted(self, root: Root) -> bool:
        """Whether the incumbent meets a bound: its own, or the LP's on duties and penalties together."""
        root.give_bound()
        meets_the_lp = self.score() <= whole_duties(root.lp.certificate.bound)
        return self.best.has_fewest or (meets_the_lp and not self.best.misses_a_quota)

    def could_gain(self, root: Root) -> bool:
        return root.lp.estimate() < self.score() - _ROOM_FOR_A_DUTY or not self.best.is_whole

    def score(self) -> float:
        """The incumbent's count, with the LP's penalties for what it leaves unmet."""
        best = self.best
        return best.duties.size + PENALTY * (best.left_out.sum() + best.goal.shortfall(best.model, best.duties))
