"""From a fractional solution to duties: fix the most used, solve again, and repeat."""

import math
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.improving.greedy import completed
from crewsched.duties.master.relaxation import Relaxation
from crewsched.partition.columns import Columns

# A duty that is used this much is as good as whole.
_SURE = 0.95
# PDHG leaves this much on duties that are not in use.
_UNUSED = 1e-4
# A cell search takes as long as a few rounds of traces.
_CELLS_EVERY = 4
# So few tasks need only so many rounds.
_TINY, _TINY_ROUNDS = 40, 3
# Stages with more tasks are not kept for another try, as they take too much memory.
_LARGEST_KEPT = 6000
# A stage is hopeful if its LP is at most this far over the wanted count, and hopeless this much further on.
_HOPEFUL, _HOPELESS = 0.05, 0.5
# Another try frees at least so many duties, this much more than the last try, and than the last hopeful stage.
_FEWEST_FREED, _OVER_LAST_TRY, _OVER_HOPEFUL = 10, 1.25, 1.3
# Another try fixes this much as many duties at a step, and prices so many more rounds.
_SLOWER_SHARE, _SLOWER_ROUNDS = 0.7, 2


class Pace(NamedTuple):
    """A dive's step: the share of the remaining duties that it fixes, and the pricing rounds after it."""

    share: float
    rounds: int

    def slower(self) -> "Pace":
        return Pace(self.share * _SLOWER_SHARE, self.rounds + _SLOWER_ROUNDS)


# The first dive is quick, as it mostly meets the bound. Later passes take more care.
_PACES = (Pace(0.13, 4), Pace(0.07, 7), Pace(0.04, 10))


def pace_for(effort: int) -> Pace:
    return _PACES[min(effort, len(_PACES) - 1)]


class _Stage(NamedTuple):
    """The duties fixed so far, in the root's numbering, the LP over what they leave, and about its value."""

    fixed: Columns
    rest: Relaxation
    estimate: float


def dive(root: Relaxation, pace: Pace, budget: Budget) -> Columns:
    """Duties for the root's tasks. When time is up, the rest of the LP is rounded and then covered greedily."""
    return _first_descent(root, pace, budget)[0]


def dives(root: Relaxation, pace: Pace, to_beat: Callable[[], float], budget: Budget) -> Iterator[Columns]:
    """A dive, and then its end again from ever further back, in search of fewer duties than `to_beat` gives.

    A dive mostly loses its duty near the end, where another try costs little.
    """
    first, stages = _first_descent(root, pace, budget)
    yield first
    remaining = 0.0
    while not budget.spent:
        wanted = to_beat() - 1 + _HOPEFUL
        stages = list(takewhile(lambda stage: stage.fixed.size + stage.estimate < wanted + _HOPELESS, stages))  # noqa: B023
        hopeful = [stage.estimate for stage in stages if stage.fixed.size + stage.estimate < wanted]
        remaining = max(_FEWEST_FREED, remaining * _OVER_LAST_TRY, min(hopeful, default=math.inf) * _OVER_HOPEFUL)
        stages = [stage for stage in stages if stage.estimate >= remaining]
        if len(stages) < 2:
            return
        if (duties := _descend(stages, pace.slower(), budget, wanted + _HOPELESS)) is not None:
            remaining *= duties.size >= to_beat()
            yield duties


def _first_descent(root: Relaxation, pace: Pace, budget: Budget) -> tuple[Columns, list[_Stage]]:
    stages = [_Stage(Columns.blank(), root, root.estimate())]
    return _descend(stages, pace, budget, math.inf) or Columns.blank(), stages


def _descend(stages: list[_Stage], pace: Pace, budget: Budget, give_up_at: float) -> Columns | None:
    """Go on from the last stage, and add the new ones that are small enough to keep."""
    root, (fixed, rest, estimate) = stages[0].rest, stages[-1]
    while (chosen := _most_used(rest, math.inf if budget.spent else pace.share * estimate)).size:
        fixed = Columns.joined([fixed, chosen.renumbered(np.searchsorted(root.model.ids, rest.model.ids))])
        if budget.spent or len(chosen.rows) == rest.model.size:
            break
        rest = rest.without(chosen)
        rest.prepare_to_dive()
        for number in range(pace.rounds if rest.model.size > _TINY else min(pace.rounds, _TINY_ROUNDS)):
            rest.round(budget, with_cells=number % _CELLS_EVERY == 1)
        estimate = rest.estimate()
        if fixed.size + min(estimate, rest.master.dual_value(rest.master.duals)) > give_up_at:
            return None
        if rest.model.size <= _LARGEST_KEPT:
            stages.append(_Stage(fixed, rest, estimate))
    return completed(root.model, root.goal, fixed)


def _most_used(relaxation: Relaxation, wanted: float) -> Columns:
    """That many disjoint duties of the largest values, and any that are as good as whole."""
    master = relaxation.master
    columns, taken, chosen = master.columns, np.zeros(relaxation.model.size, bool), list[int]()
    needs, side = master.rows.at_least.copy(), master.rows.side
    # A row that caps a count cannot be mended once it is broken.
    caps = (side <= 0).all(axis=0)
    for column in np.argsort(-master.values, kind="stable")[: int((master.values > _UNUSED).sum())].tolist():
        if len(chosen) >= max(1, wanted) and master.values[column] < _SURE:
            break
        rows = columns.rows[columns.bounds[column] : columns.bounds[column + 1]]
        gives = side[columns.kind[column]]
        if not taken[rows].any() and not (caps.any() and (caps & (gives < 0) & (needs - gives > 1e-9)).any()):
            taken[rows] = True
            needs -= gives
            chosen.append(column)
    return columns.take(np.array(chosen, dtype=np.int64))
