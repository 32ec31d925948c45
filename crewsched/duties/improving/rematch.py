"""Cutting all duties at one moment, and matching the heads to the tails in the cheapest way."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array, offsets, ranges
from crewsched.core.budget import Budget
from crewsched.core.kernels import kernel, step
from crewsched.duties.incumbent import Incumbent, costed
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, perform
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

# About a trip's length, so that most cuts differ.
_CUT_EVERY_S = 20 * 60
# Duties take part if they run within this share of a spread from the cut, up to so many: the assignment is cubic.
_NEAR_SHARE, _MOST_MATCHED = 1 / 3, 400
# Passes over the day: for a schedule that is far from good, and for one that a dive has just made.
_PASSES, AFTER_A_DIVE = 30, 3
# A pass that saves less than this share of the cost is the last.
_LEAST_GAIN = 2e-5
# Where the count comes first, a duty less outweighs any cost.
_DUTY_BONUS_S = 1e7


def polished(
    best: Incumbent, duties: Columns, rng: np.random.Generator, budget: Budget, passes: int = _PASSES
) -> Columns:
    """Rematch for the incumbent's objective, until a pass gains next to nothing."""
    model, bonus = best.model, 0 if best.by_cost else _DUTY_BONUS_S
    duties = costed(model, duties)
    for _ in range(0 if budget.spent else passes):
        before = duties.cost.sum()
        duties = costed(model, rematched(model, best.goal, duties, bonus, rng, budget))
        if duties.cost.sum() > before * (1 - _LEAST_GAIN):
            break
    return duties


def rematched(
    model: Model, goal: Goal, duties: Columns, duty_bonus: float, rng: np.random.Generator, budget: Budget
) -> Columns:
    """One pass over the day. Cost never rises, counting `duty_bonus` seconds more for each duty."""
    from scipy.optimize import linear_sum_assignment

    model, start, reach = model.priced(1), model.tasks[0]["start"], _NEAR_SHARE * model.limits["max_spread"].max()
    for moment in rng.permutation(np.arange(start[0] + rng.integers(_CUT_EVERY_S), start[-1] + 1, _CUT_EVERY_S)):
        if budget.spent or duties.size < 2:
            break
        lows, highs = duties.bounds[:-1], duties.bounds[1:]
        cuts = lows + duties.sums((start < moment).astype(np.int64))
        near = np.flatnonzero(
            (start[duties.rows[highs - 1]] > moment - reach) & (start[duties.rows[lows]] < moment + reach)
        )
        chosen = rng.permutation(near)[:_MOST_MATCHED]
        costs = np.empty((len(chosen), len(chosen)))
        labels = np.zeros(2, model.label)
        _pair_costs(model.limits, model.tasks, model.moves, duties, cuts, chosen, float(duty_bonus), labels, costs)
        heads, tails = linear_sum_assignment(costs)
        if costs[heads, tails].sum() < np.trace(costs) - 1e-6:
            tail_of = np.arange(duties.size)
            tail_of[chosen] = chosen[tails]
            lengths = np.column_stack([cuts - lows, (highs - cuts)[tail_of]])
            rows = duties.rows[ranges(np.column_stack([lows, cuts[tail_of]]).ravel(), lengths.ravel())]
            joined = Columns(
                offsets(lengths.sum(axis=1)),
                rows,
                np.where(cuts > lows, duties.kind, duties.kind[tail_of]),
                duties.cost,
            )
            joined = joined.take(joined.lengths > 0)
            if goal.shortfall(model, joined) <= goal.shortfall(model, duties):
                duties = joined
    return duties


@step
def _run(label: Any, limits: Any, tasks: Any, moves: Array, rows: Array, begun: bool) -> bool:
    for index in rows:
        reached = connect(label, limits, tasks, moves, index) if begun else begin(label, limits, tasks[index])
        if not (reached and perform(label, limits, tasks, index, 0.0)):
            return False
        begun = True
    return True


@kernel
def _pair_costs(
    limits: Any,
    tasks: Any,
    moves: Array,
    duties: Columns,
    cuts: Array,
    chosen: Array,
    duty_bonus: float,
    labels: Any,
    costs: Array,
) -> None:
    """The cost of each head with each tail. The duty is of the head's kind or, where that is empty, the tail's."""
    for a in range(len(chosen)):
        head = duties.rows[duties.bounds[chosen[a]] : cuts[chosen[a]]]
        kind = duties.kind[chosen[a]]
        _run(labels[0], limits[kind], tasks[kind], moves, head, False)
        for b in range(len(chosen)):
            tail = duties.rows[cuts[chosen[b]] : duties.bounds[chosen[b] + 1]]
            kind = duties.kind[chosen[a] if len(head) else chosen[b]]
            costs[a, b] = np.inf if len(head) or len(tail) else 0.0
            if len(head) and len(tail) and tasks[kind, tail[-1]].end - labels[0].sign_on > limits[kind].max_spread:
                continue
            labels[1] = labels[0]
            if len(head) + len(tail) and _run(labels[1], limits[kind], tasks[kind], moves, tail, len(head) > 0):
                value = close(labels[1], limits[kind], tasks[kind, labels[1].task])
                costs[a, b] = duty_bonus - value if value > ILLEGAL else np.inf
