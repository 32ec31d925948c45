"""PDHG with Halpern's iteration, as in a day's master, for an LP whose dense rows count only a few features."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array


class Saddle(NamedTuple):
    """The least `costs @ x` for x >= 0, such that `tasks @ x` and `links @ features @ x` reach their `targets`."""

    tasks: Any
    features: Any
    links: Array
    costs: Array
    targets: Array


def stepped(lp: Saddle, values: Array, duals: Array, primal_weight: float, steps: int) -> tuple[Array, Array]:
    from scipy import sparse

    size, sizes = lp.tasks.shape[0], np.abs(lp.links)
    in_columns = lp.tasks.sum(axis=0) + sizes.sum(axis=0) @ lp.features
    in_rows = np.append(lp.tasks.sum(axis=1), sizes @ lp.features.sum(axis=1))
    primal_step, dual_step = 1 / (primal_weight * in_columns.clip(1e-9)), primal_weight / in_rows.clip(1e-9)
    matrix = sparse.vstack([lp.tasks, lp.features], "csc")
    x, y = new_x, new_y = values, duals
    for number in range(steps):
        new_x = np.maximum(0, x - primal_step * (lp.costs - np.append(y[:size], y[size:] @ lp.links) @ matrix))
        ahead = 2 * new_x - x
        used = matrix @ ahead
        new_y = np.maximum(0, y + dual_step * (lp.targets - np.append(used[:size], lp.links @ used[size:])))
        pull = 1 / (number + 2)
        x, y = ahead + pull * (values - ahead), (1 - pull) * (2 * new_y - y) + pull * duals
    return new_x, new_y
