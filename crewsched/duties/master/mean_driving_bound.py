"""A relaxation in which the limit on driving holds only on average, and breaks are not needed.

Where that limit sets the number of duties, legal duties are hard to price well and the LP converges slowly. Here
pricing is exact and quick. Its duals give a bound close to the LP's, and a steady centre to price around.
"""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.model.limits import spread_only, takes_toll
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.pricer import Map, Pricer
from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows

# Rounds, with PDHG's steps in each and the pool that is kept. Lanes are coarse but for the last pricing, the bound's.
_ROUNDS, _STEPS, _COLUMNS_A_TASK = 50, 60, 4.5
_LANE_S, _LAST_LANE_S = 600, 60
# The last round's share in the mean duals, at which duties are priced.
_NEWEST_SHARE = 0.4
# PDHG's primal weight is low, and from this share of the rounds on lower still, so that the duals come to rest.
_PRIMAL_WEIGHTS, _RESTING_FROM = (0.2, 0.05), 0.7
# The toll starts high, as this is called where driving binds, and stays until the duties in use mean something.
_FIRST_TOLL, _TOLL_RANGE, _FIXED_TOLL_ROUNDS = 0.8, (0.05, 0.99), 6
# How strongly the toll answers the share of driving left unused, and its largest step, on a log scale.
_TOLL_RESPONSE, _LARGEST_STEP = 2, 0.2


def mean_driving_duals(
    model: Model, duals: Array, rng: np.random.Generator, run: Map, budget: Budget
) -> tuple[Array, Array, float]:
    """Duals, the most that a duty from each first task can weigh under them, and the toll on a whole day's driving.

    A duty costs 1, less the toll on the driving that it leaves unused. The toll is moved until the duties in use
    drive, on average, as much as they may.
    """
    limits = spread_only(model.limits)
    tolled = np.array([takes_toll(each) for each in model.limits])
    pricer = Pricer(model.with_limits(limits), rng, run, {})
    no_side_rows = np.zeros((len(limits), 0)), np.zeros(0), 0.0
    master = FirstOrderMaster(Rows(np.zeros(model.size), np.ones(model.size), *no_side_rows), duals, 1)
    toll, mean, thresholds = _FIRST_TOLL, duals, np.ones(len(limits))
    for number in range(_ROUNDS):
        limits["toll"] = tolled * toll / limits["tolled_limit"]
        mean = (1 - _NEWEST_SHARE) * mean + _NEWEST_SHARE * master.duals
        found = pricer.price(mean, thresholds, _LANE_S, False, budget).columns
        if budget.spent:
            break
        master.eliminate(int(_COLUMNS_A_TASK * model.size))
        master.add(Columns(*found[:3], 1 + found.sums(mean) - found.cost))
        master.primal_weight = _PRIMAL_WEIGHTS[number >= _RESTING_FROM * _ROUNDS]
        master.iterate(_STEPS)
        unused = master.values @ (1 - master.columns.cost) / toll / max(1e-9, master.values.sum())
        if number >= _FIXED_TOLL_ROUNDS:
            step = np.clip(_TOLL_RESPONSE * unused, -_LARGEST_STEP, _LARGEST_STEP)
            moved = float(np.clip(1 - (1 - toll) * np.exp(step), *_TOLL_RANGE))
            master.columns.cost[:] = 1 + (master.columns.cost - 1) * moved / toll
            toll = moved
    limits["toll"] = tolled * toll / limits["tolled_limit"]
    return mean, pricer.price(mean, thresholds * np.inf, _LAST_LANE_S, False, Budget()).most, toll
