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
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows


def averaged_duals(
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
    toll, mean, thresholds = 0.8, duals, np.ones(len(limits))
    for number in range(TUNING.averaged_rounds):
        limits["toll"] = tolled * toll / limits["tolled_limit"]
        mean = 0.6 * mean + 0.4 * master.duals
        found = pricer.price(mean, thresholds, 600, False, budget).columns
        if budget.spent:
            break
        master.eliminate(int(TUNING.columns_a_task[0] * model.size))
        master.add(Columns(*found[:3], 1 + found.sums(mean) - found.cost))
        master.primal_weight = 0.2 if number < 0.7 * TUNING.averaged_rounds else 0.05
        master.iterate(TUNING.master_steps)
        unused = master.values @ (1 - master.columns.cost) / toll / max(1e-9, master.values.sum())
        if number > 5:
            moved = float(np.clip(1 - (1 - toll) * np.exp(np.clip(2 * unused, -0.2, 0.2)), 0.05, 0.99))
            master.columns.cost[:] = 1 + (master.columns.cost - 1) * moved / toll
            toll = moved
    limits["toll"] = tolled * toll / limits["tolled_limit"]
    return mean, pricer.price(mean, thresholds * np.inf, 60, False, Budget()).most, toll
