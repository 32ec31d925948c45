"""The experiment's true optimum, from HiGHS. It shares no code with the methods that it judges."""

from typing import Any

import numpy as np
from scipy import optimize, sparse

_MARGIN = 1e-3  # For the LP's rounding. Costs are whole numbers.
_MOST_DUAL = 100.0  # Any limit is valid. Without one, the LP for the mean column can be infeasible.
_WORTH_REPEATING = 0.95


def true_optimum(matrix: Any, costs: np.ndarray, known: list[list[int]], time_limit: float) -> float:
    """By branch and cut on the columns that reduced costs leave. NaN where it is unproven.

    HiGHS can take hours to find a good partition among so many ties. So it starts from the best of the `known` ones
    that checks out, and must find a cheaper one or prove that there is none.
    """
    if not matrix.shape[1]:
        return np.nan
    partitions = [columns for columns in known if (matrix[:, columns].sum(axis=1) == 1).all()]
    best = min((costs[columns].sum() for columns in partitions), default=np.inf)
    cheaper, options = best - np.gcd.reduce(costs), {"time_limit": time_limit, "presolve": False}
    root = optimize.linprog(costs, A_eq=matrix, b_eq=np.ones(matrix.shape[0]), options=options)
    if root.status != 0:
        return np.nan
    # Reduced-cost fixing at the root, which HiGHS would do itself only after a long set-up.
    free = np.flatnonzero(_affordable(matrix, costs, root.eqlin.marginals, cheaper))
    while partitions and len(free):
        if (duals := _duals_against_the_mean(matrix[:, free], costs[free], options)) is None:
            break
        kept = _affordable(matrix[:, free], costs[free], duals, cheaper)
        free = free[kept]
        if kept.mean() > _WORTH_REPEATING:
            break
    if not len(free):
        return best
    constraints = [(matrix[:, free], 1, 1), (costs[None, free], -np.inf, cheaper)]
    options = {"time_limit": time_limit, "mip_rel_gap": 0}
    tree = optimize.milp(costs[free], constraints=constraints, integrality=1, bounds=(0, 1), options=options)
    return round(tree.fun) if tree.status == 0 else best if tree.status == 2 and partitions else np.nan


def _affordable(matrix: Any, costs: np.ndarray, duals: np.ndarray, most_cost: float) -> np.ndarray:
    """Which columns could be in a partition that costs no more than that.

    Whatever the duals, a partition costs their sum plus its columns' reduced costs.
    """
    reduced_costs = costs - matrix.T @ duals
    return duals.sum() + reduced_costs.clip(max=0).sum() + reduced_costs.clip(min=0) <= most_cost + _MARGIN


def _duals_against_the_mean(matrix: Any, costs: np.ndarray, options: dict[str, Any]) -> np.ndarray | None:
    """Those of the LP with the mean column already taken, which raise the columns' bounds the most on average.

    The root's duals leave thousands of columns tied at a reduced cost of 0.
    """
    slack = sparse.eye_array(matrix.shape[0])
    result = optimize.linprog(
        np.append(costs, np.full(2 * matrix.shape[0], _MOST_DUAL)),
        A_eq=sparse.hstack([matrix, slack, -slack]),
        b_eq=1 - matrix.sum(axis=1) / matrix.shape[1],
        options=options,
    )
    return result.eqlin.marginals if result.status == 0 else None
