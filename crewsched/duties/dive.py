"""From a fractional solution to duties: fix the most used, solve again, and repeat."""

import math

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.greedy import greedy_duties
from crewsched.duties.relaxation import Relaxation
from crewsched.partition.columns import Columns

_SURE = 0.95


def dive(root: Relaxation, pace: tuple[float, int], budget: Budget, give_up_at: float = math.inf) -> Columns | None:
    """Duties for the root's tasks, or None once it is proven that they would count `give_up_at` or more.

    When time is up, the rest of the LP is rounded and then covered greedily.
    """
    share, rounds = pace
    at_a_step = share * root.master.values.sum()
    fixed: list[Columns] = []
    rest, so_far = root, 0.0
    while (chosen := _most_used(rest, math.inf if budget.spent else min(at_a_step, rest.master.values.sum() / 4))).size:
        fixed.append(chosen.renumbered(np.searchsorted(root.model.ids, rest.model.ids)))
        so_far += chosen.cost.sum()
        if budget.spent or len(chosen.rows) == rest.model.size:
            break
        rest = rest.without(chosen)
        for number in range(rounds):
            rest.round(budget, with_cells=number == rounds - 2)
            if so_far + rest.certificate.bound >= give_up_at:
                return None
    duties = Columns.joined(fixed)
    left = np.bincount(duties.rows, minlength=root.model.size) == 0
    if left.any():
        greedy = greedy_duties(root.model.only(left)[0], root.goal.after(duties))
        duties = Columns.joined([duties, greedy.renumbered(np.flatnonzero(left))])
    return duties


def _most_used(relaxation: Relaxation, wanted: float) -> Columns:
    """That many disjoint duties of the largest values, and any that are as good as whole."""
    master = relaxation.master
    columns, taken, chosen = master.columns, np.zeros(relaxation.model.size, bool), []
    merit = master.values * relaxation.workshop.rng.uniform(0.9, 1, columns.size)
    needs, side = master.rows.at_least.copy(), master.rows.side
    # A row that caps a count cannot be mended once it is broken.
    caps = (side <= 0).all(axis=0)
    for column in np.argsort(-merit, kind="stable")[: int((master.values > 1e-4).sum())].tolist():
        if len(chosen) >= max(1, wanted) and master.values[column] < _SURE:
            break
        rows = columns.rows[columns.bounds[column] : columns.bounds[column + 1]]
        gives = side[columns.kind[column]]
        if not taken[rows].any() and not (caps.any() and (caps & (gives < 0) & (needs - gives > 1e-9)).any()):
            taken[rows] = True
            needs -= gives
            chosen.append(column)
    return columns.take(np.array(chosen, dtype=np.int64))
