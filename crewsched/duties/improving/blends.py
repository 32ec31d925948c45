"""LPs to dive on that weigh both the count and the cost, made from the LP for one of them."""

from dataclasses import replace

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.master.relaxation import Relaxation
from crewsched.duties.master.root import worth_by_length

# Cost has this share in a duty of the mean cost, and the duals get so many rounds to take that in.
_COST_SHARE, _ROUNDS = 0.25, 4


def with_some_cost(lp: Relaxation, best: Incumbent, effort: int, budget: Budget) -> Relaxation:
    """From the LP for the count. A dive on it needs about as many duties, and they are far cheaper."""
    share = _COST_SHARE / (1 + effort)
    duals = (1 - share) * lp.master.duals
    duals[: lp.model.size] += share * worth_by_length(best)
    blend = lp.under(replace(lp.goal, base=1 - share, price=share * best.duties.size / best.cost_s), duals)
    blend.steady = True
    for _ in range(_ROUNDS):
        blend.round(budget)
    return blend


def with_dearer_duties(lp: Relaxation, more: float) -> Relaxation:
    """From the LP for cost. Every duty costs that share more than the cap on the count has made it, as at the cap
    itself a dive has nothing to spare for what it loses to rounding."""
    # The units become those of a duty with its price, as the penalties are.
    worth = 1 + lp.cap_price
    share = 1 / worth / (1 + more)
    goal = replace(lp.goal, base=1 - share, price=share * lp.goal.price)
    return lp.under(goal, np.append(lp.master.duals[:-1] / worth, 0))
