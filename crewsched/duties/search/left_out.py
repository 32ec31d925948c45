"""Proving that tasks must be left out: those that no legal duty can hold, and those that need the same others."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.master.relaxation import FINE_LANE_S, Workshop
from crewsched.duties.master.root import ROUNDS, Root
from crewsched.duties.model.goal import PENALTY
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Pricer
from crewsched.partition.columns import Columns

# Of the time left. What is not settled by then goes to the search, or is reported as unproven.
_IMPOSSIBLE_SHARE, _MOST_COVERED_SHARE = 0.5, 0.3
# Under weights of 0 and 1, a duty is worth a whole number. These tell 0 from 1, with room for rounding.
_HALF, _UNDER_ONE = 0.5, 0.99
# A proof that neither finds a duty nor rules one out is made again with so many times the effort, up to this.
_MORE_EFFORT, _MOST_EFFORT = 4, 16
# With duties as good as free: the price of a second, what a proof allows, and the rounds between two proofs.
_TINY_PRICE, _ALLOWANCE, _PROOF_EVERY = 1e-10, 1e-4, 10
# More than the duties could cost at that price.
_MARGIN = 0.05


def impossible_tasks(model: Model, known: Columns, workshop: Workshop, budget: Budget) -> tuple[Array, Columns]:
    """A mask of the tasks proven to be in no legal duty, and legal duties that hold the others that were in doubt.

    The tasks in doubt weigh 1 and the rest 0, so that pricing finds a duty with any of them or proves there is none.
    """
    budget = budget.share(_IMPOSSIBLE_SHARE)
    doubtful = np.bincount(np.concatenate([known.rows, model.singles().rows]), minlength=model.size) == 0
    pricer, half = Pricer(model, workshop.rng, workshop.run, {}), np.full(len(model.kinds), _HALF)
    witnesses: list[Columns] = []
    effort = 1
    while doubtful.any() and effort <= _MOST_EFFORT and not budget.spent:
        weights = doubtful.astype(np.float64)
        priced = pricer.price(weights, half, FINE_LANE_S, False, budget)
        if not priced.columns.size and priced.most.max() > _HALF:
            priced = pricer.prove(weights, half, budget, effort)
        if priced.most.max() < _UNDER_ONE:
            return doubtful, Columns.joined(witnesses)
        witnesses.append(priced.columns)
        doubtful[priced.columns.rows] = False
        effort *= 1 if priced.columns.size else _MORE_EFFORT
    return np.zeros(model.size, bool), Columns.joined(witnesses)


def prove_most_covered(best: Incumbent, pool: Columns, workshop: Workshop, budget: Budget) -> None:
    """With duties as good as free, the LP's bound is one on the penalties for tasks left out."""
    budget = budget.share(_MOST_COVERED_SHARE)
    lp = Root(best, best.goal.least_cost(_TINY_PRICE, None), pool, workshop).lp
    lp.master.duals *= 0
    for number in range(2 * ROUNDS):
        lp.round(budget, is_thorough=True, lane_s=FINE_LANE_S)
        lp.steady = True
        if (number + 1) % _PROOF_EVERY == 0:
            lp.prove(lp.mean_duals, _ALLOWANCE, budget)
        best.most_covered = lp.certificate.bound > PENALTY * (best.left_out.sum() - 1) + _MARGIN
        if best.most_covered or budget.spent:
            break
