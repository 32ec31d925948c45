"""A relaxation in which the limit on driving holds only on average, and breaks are not needed.

Where that limit sets the number of duties, legal duties are hard to price well and the LP converges slowly. Here
pricing is exact and quick. Its duals give a bound close to the LP's, and a steady centre to price around.
"""

from collections.abc import Iterator

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.model.limits import spread_only, takes_toll
from crewsched.duties.model.model import Model
from crewsched.duties.pricing.guide import Map
from crewsched.duties.pricing.pricer import Pricer
from crewsched.partition.columns import Columns
from crewsched.partition.first_order import FirstOrderMaster, Rows

# The rounds after which there is a result, PDHG's steps in each, and the pool that is kept.
_RESULTS_AT, _STEPS, _COLUMNS_A_TASK = (50, 70, 90, 110, 130), 60, 4.5
# Lanes are coarse but for a result.
_LANE_S, _RESULT_LANE_S = 600, 60
# The last round's share in the mean duals, at which duties are priced.
_NEWEST_SHARE = 0.4
# PDHG's primal weight is low, and from this round on lower still, so that the duals come to rest.
_PRIMAL_WEIGHTS, _RESTING_FROM = (0.2, 0.05), 35
# The toll starts high, as this is called where driving binds, and stays until the duties in use mean something.
_FIRST_TOLL, _TOLL_RANGE, _FIXED_TOLL_ROUNDS = 0.8, (0.05, 0.99), 6
# How strongly the toll answers the share of driving left unused, and its largest step, on a log scale.
_TOLL_RESPONSE, _LARGEST_STEP = 2, 0.2
_TOLLS_TRIED = 14


def mean_driving_duals(
    model: Model, duals: Array, rng: np.random.Generator, run: Map, budget: Budget
) -> Iterator[tuple[Array, Array, float]]:
    """Ever better duals, each with the most that a duty from each first task can weigh under them, and the toll on a
    whole day's driving.

    A duty costs 1, less the toll on the driving that it leaves unused. The toll is moved until the duties in use
    drive, on average, as much as they may.
    """
    no_side_rows = np.zeros((len(model.kinds), 0)), np.zeros(0), 0.0
    master = FirstOrderMaster(Rows(np.zeros(model.size), np.ones(model.size), *no_side_rows), duals, 1)
    toll, mean, thresholds = _FIRST_TOLL, duals, np.ones(len(model.kinds))
    for number in range(_RESULTS_AT[-1] + 1):
        mean = (1 - _NEWEST_SHARE) * mean + _NEWEST_SHARE * master.duals
        pricer = Pricer(_tolled(model, toll), rng, run, {})
        found = pricer.price(mean, thresholds, _LANE_S, False, budget).columns
        is_last = budget.spent
        if is_last or number in _RESULTS_AT:
            yield mean, pricer.price(mean, thresholds * np.inf, _RESULT_LANE_S, False, Budget()).most, toll
        if is_last:
            return
        master.eliminate(int(_COLUMNS_A_TASK * model.size))
        master.add(Columns(*found[:3], 1 + found.sums(mean) - found.cost))
        master.primal_weight = _PRIMAL_WEIGHTS[number >= _RESTING_FROM]
        master.iterate(_STEPS)
        unused = master.values @ (1 - master.columns.cost) / toll / max(1e-9, master.values.sum())
        if number >= _FIXED_TOLL_ROUNDS:
            step = np.clip(_TOLL_RESPONSE * unused, -_LARGEST_STEP, _LARGEST_STEP)
            moved = float(np.clip(1 - (1 - toll) * np.exp(step), *_TOLL_RANGE))
            master.columns.cost[:] = 1 + (master.columns.cost - 1) * moved / toll
            toll = moved


def heaviest_duties(model: Model, weights: Array, rng: np.random.Generator, run: Map, budget: Budget) -> Array:
    """The most that a duty from each first task can weigh. Any toll gives a bound, and the best is searched for."""
    from scipy.optimize import minimize_scalar

    most, never = np.full((len(model.kinds), model.size), np.inf), np.full(len(model.kinds), np.inf)

    def excess(toll: float) -> float:
        own = Pricer(_tolled(model, toll), rng, run, {}).price(weights, never, _RESULT_LANE_S, False, budget).most
        np.minimum(most, own, out=most)
        return float((own - 1).clip(0, 1).sum())

    if excess(0.0) and any(map(takes_toll, model.limits)):
        minimize_scalar(excess, bounds=_TOLL_RANGE, method="bounded", options={"maxiter": _TOLLS_TRIED, "xatol": 1e-3})
    return most


def _tolled(model: Model, toll: float) -> Model:
    """Under the spread alone, with that toll on a whole day's driving in place of each tight limit."""
    limits = spread_only(model.limits)
    limits["toll"] = np.array([takes_toll(each) for each in model.limits]) * toll / limits["tolled_limit"]
    return model.with_limits(limits)
