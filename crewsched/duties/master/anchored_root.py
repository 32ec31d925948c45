"""The LP for cost under more rules than the spread, started from that under the spread alone.

Quick pricing misses some duties round after round, so proofs serve as pricing too. Each is made part of the way from
the best proven duals to the present ones, where few duties gain and the bound can already rise.
"""

from collections.abc import Callable

from crewsched.core.budget import Budget
from crewsched.duties.incumbent import COST_GAP, Incumbent
from crewsched.duties.master.relaxation import FINE_LANE_S, Relaxation
from crewsched.duties.master.root import CELLS_EVERY, SETTLING_GAIN, Root, proof_effort

# The most proofs in a pass, and the rounds before each: more on a large day, where a proof is dear.
_PROOFS, _ROUNDS_ON_A_SMALL_DAY, _ROUNDS_ON_A_LARGE_DAY = 20, 9, 18
# The first pass ends at this gap between the bound and the LP, as a dive loses about as much. Later ones are stricter.
_ENOUGH_GAP, _STRICTER = 4 * COST_GAP, 2
# A proof allows duties to gain this share of that gap, and at most this.
_OF_GAP, _MOST_ALLOWANCE = 0.2, 2 * COST_GAP
# The share of the way at which a proof is made. It grows when one raises the bound, and shrinks when one does not.
_FIRST_REACH, _LEAST_REACH, _MOST_REACH = 0.5, 0.2, 0.7
_GROWTH, _SHRINKAGE = 1.15, 0.7


class AnchoredRoot(Root):
    def __init__(self, best: Incumbent, loose: Relaxation) -> None:
        super().__init__(best, loose.goal, loose.master.columns, loose.workshop, loose.mean_duals)
        self.lp.centre, self.lp.certificate = loose.mean_duals, loose.certificate
        self._reach = _FIRST_REACH

    def settle(self, effort: int, done: Callable[[], bool], budget: Budget) -> None:
        lp = self.lp
        for _ in range(_PROOFS):
            for number in range(_ROUNDS_ON_A_SMALL_DAY if lp.model.is_small else _ROUNDS_ON_A_LARGE_DAY):
                if done() or budget.spent:
                    return
                lp.round(budget, is_thorough=(number + 1) % CELLS_EVERY == 0, lane_s=FINE_LANE_S)
            if lp.model.is_small or lp.seen_gain < SETTLING_GAIN:
                gap = 1 - lp.certificate.bound / max(1e-9, lp.master.dual_value(lp.mean_duals))
                if gap < _ENOUGH_GAP / (1 + _STRICTER * effort):
                    return
                self._prove_between(min(_MOST_ALLOWANCE, _OF_GAP * gap), effort, budget)

    def _prove_between(self, allowance: float, effort: int, budget: Budget) -> None:
        lp, proven = self.lp, self.lp.certificate
        lp.prove(proven.duals + self._reach * (lp.mean_duals - proven.duals), allowance, budget, proof_effort(effort))
        self._reach *= _SHRINKAGE if lp.certificate is proven else _GROWTH
        self._reach = min(max(self._reach, _LEAST_REACH), _MOST_REACH)
