"""Improving a schedule by freeing some related duties and diving on their tasks again."""

from collections.abc import Callable, Iterator

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.dive import dive
from crewsched.duties.improving.rematch import polished
from crewsched.duties.incumbent import Incumbent, costed, rank
from crewsched.duties.master.relaxation import Relaxation
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns


def improve(
    best: Incumbent, root: Relaxation, duties: Columns, effort: int, done: Callable[[], bool], budget: Budget
) -> Columns:
    """Solve neighbourhoods of those duties again, and offer the results, until several in a row gain nothing."""
    by_cost = root.goal.price > 0
    size = min(TUNING.neighbourhood_duties * (1 + effort), max(8, duties.size // 2))
    tries = _neighbours(best, root, duties, size, budget)
    standing, idle = rank(best.model, root.goal, duties, by_cost), 0
    while not (done() or idle > TUNING.patience * (1 + min(effort, 2)) or (new := next(tries, None)) is None):
        best.offer(duties := new)
        now = rank(best.model, root.goal, duties, by_cost)
        gained = now[:3] < standing[:3] or (by_cost and now[3] < standing[3] * (1 - TUNING.cost_gap / 4))
        standing, idle = (now, 0) if gained else (standing, idle + 1)
    return duties


def _neighbours(best: Incumbent, root: Relaxation, duties: Columns, size: int, budget: Budget) -> Iterator[Columns]:
    """The schedule after each try. It changes whenever the new duties are no worse, so that it drifts on a plateau."""
    model, goal, by_cost = root.model, root.goal, root.goal.price > 0
    duties = costed(model, duties)
    while not budget.spent:
        freed = _to_free(root, duties, round(size * root.workshop.rng.uniform(0.5, 1.3)))
        kept, old = duties.take(~freed), duties.take(freed)
        part = root.without(kept)
        to_part, to_root = np.searchsorted(part.model.ids, model.ids), np.searchsorted(model.ids, part.model.ids)
        part.add(old.renumbered(to_part))
        for number in range(TUNING.rounds_before_a_dive):
            part.round(budget, with_cells=number % 4 == 3)
        new = dive(part, TUNING.neighbourhood_pace, budget).renumbered(to_root)
        new = polished(best, new, root.workshop.rng, budget, 3) if by_cost else new
        changed, depth = costed(model, Columns.joined([kept, new])), None if by_cost else 3
        if rank(model, goal, changed, by_cost)[:depth] <= rank(model, goal, duties, by_cost)[:depth]:
            duties = changed
        yield duties


def _to_free(root: Relaxation, duties: Columns, size: int) -> Array:
    """A mask of duties: those that the root's duals find most wasteful, and others that sign on near one of them.

    A schedule's excess over the LP is the sum of its reduced costs, so there is no gain without the wasteful ones.
    """
    rng, model, duals = root.workshop.rng, root.model, root.master.duals
    waste = (
        root.goal.column_costs(duties.cost)
        - duties.sums(duals)
        - (root.master.rows.side @ duals[model.size :])[duties.kind]
    )
    waste = waste.clip(1e-4)
    tasks = model.tasks[0]
    first, last = duties.rows[duties.bounds[:-1]], duties.rows[duties.bounds[1:] - 1]
    left_out = np.flatnonzero(~duties.covers(model.size))
    if not duties.size:
        return np.zeros(0, bool)
    seed = rng.choice(duties.size, p=waste / waste.sum())
    around = (
        rng.choice(left_out)
        if len(left_out)
        else rng.choice(duties.rows[duties.bounds[seed] : duties.bounds[seed + 1]])
    )
    spread = model.limits["max_spread"].max()
    apart = (
        np.maximum(tasks["start"][first] - tasks["start"][around], tasks["start"][around] - tasks["end"][last]).clip(0)
        / spread
    )
    away = (
        np.minimum.reduceat(
            model.moves[tasks["destination"][duties.rows], tasks["origin"][around]], duties.bounds[:-1]
        ).clip(0, 3600)
        / 3600
    )
    unrelated = rng.uniform(0, 2) * apart + rng.uniform(0, 3) * away + rng.random(duties.size)
    wasteful = np.argsort(-waste * rng.random(duties.size))[: max(1, size // 4)]
    unrelated[wasteful[waste[wasteful] > 0.02]] = unrelated[seed] = -1
    return np.isin(np.arange(duties.size), np.argsort(unrelated)[: max(2, size)])
