"""Improving a schedule by freeing some related duties and diving on their tasks again."""

from collections.abc import Callable, Iterator

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.dive import Pace, best_dive, pace_for
from crewsched.duties.improving.rematch import AFTER_A_DIVE, polished
from crewsched.duties.incumbent import COST_GAP, Incumbent, costed, rank
from crewsched.duties.master.relaxation import Relaxation
from crewsched.partition.columns import Columns

# Duties that the first pass frees at a time: few enough for a dive to be near the optimum. Each further pass frees as
# many more. It is at most half of all, unless that is under the fewest, and varies by these factors from try to try.
_FREED, _FEWEST_FREED, _VARIATION = 30, 8, (0.5, 1.3)
# The LP over them starts from the root's duals, and so needs few rounds. Every so many are thorough: as a rule, and
# where pricing is by spells.
_ROUNDS, _THOROUGH_EVERY, _PACE = 12, (4, 8), Pace(0.15, 4)
# A dive is given up once its LP is this much of a duty over what the freed duties cost. Its end gets so many tries.
_HOPELESS, _TRIES = 0.02, 2
# Tries in a row without a gain that end the first pass. The next ones have as many more, up to this one.
_PATIENCE, _MOST_PATIENT_EFFORT = 4, 2
# By spells, few duties fit together in other ways, and a whole new dive is the better use of time.
# A small day's dives differ more than they gain, so there the incumbent gets many tries.
_PATIENCE_BY_SPELLS, _PATIENCE_ON_A_SMALL_DAY = 1, 12
# A smaller share of the cost is no gain.
_LEAST_GAIN = COST_GAP / 4
# One in so many of the freed duties is taken for its waste alone, if that is over this much of a duty.
_WASTEFUL_ONE_IN, _LEAST_WASTE = 4, 0.02
# A duty with no waste counts as having this, so that any can be drawn.
_LEAST_CHANCE = 1e-4
# The others are drawn by lot, with up to these handicaps for being a spread apart and for being far away.
_APART_WEIGHT, _AWAY_WEIGHT, _FAR_S = 2, 3, 3600


def improve(
    best: Incumbent, root: Relaxation, duties: Columns, effort: int, done: Callable[[], bool], budget: Budget
) -> Columns:
    """Solve neighbourhoods of those duties again, and offer the results, until several in a row gain nothing."""
    by_cost = root.goal.price > 0
    size = min(_FREED * (1 + effort), max(_FEWEST_FREED, duties.size // 2))
    tries = _neighbours(best, root, duties, size, budget)
    standing, idle = rank(best.model, root.goal, duties, by_cost), 0
    patience = _PATIENCE * (1 + min(effort, _MOST_PATIENT_EFFORT))
    if root.pricer.by_spells and by_cost:
        is_incumbent = np.isclose(standing.cost_s, best.cost_s)
        patience = _PATIENCE_ON_A_SMALL_DAY if best.model.is_small and is_incumbent else _PATIENCE_BY_SPELLS
    if duties.size <= _FEWEST_FREED:  # Every try frees about all of them.
        patience = 1
    while not (done() or idle > patience or (new := next(tries, None)) is None):
        best.offer(duties := new)
        now = rank(best.model, root.goal, duties, by_cost)
        is_cheaper = by_cost and now.cost_s < standing.cost_s * (1 - _LEAST_GAIN)
        gained = is_cheaper or now.without_cost < standing.without_cost
        standing, idle = (now, 0) if gained else (standing, idle + 1)
    return duties


def _neighbours(best: Incumbent, root: Relaxation, duties: Columns, size: int, budget: Budget) -> Iterator[Columns]:
    """The schedule after each try. It changes whenever the new duties are no worse, so that it drifts on a plateau."""
    model, goal, by_cost = root.model, root.goal, root.goal.price > 0
    duties = costed(model, duties)
    while not budget.spent:
        freed = _to_free(root, duties, round(size * root.workshop.rng.uniform(*_VARIATION)))
        kept, old = duties.take(~freed), duties.take(freed)
        part = root.without(kept)
        to_part, to_root = np.searchsorted(part.model.ids, model.ids), np.searchsorted(model.ids, part.model.ids)
        part.add(old.renumbered(to_part))
        to_beat = part.goal.score(part.model, old.renumbered(to_part))
        part.steady = by_spells = part.pricer.by_spells
        for number in range(_ROUNDS):
            part.round(budget, is_thorough=(number + 1) % _THOROUGH_EVERY[by_spells] == 0)
        new = best_dive(part, pace_for(part, 0) if by_spells else _PACE, _TRIES, budget, to_beat + _HOPELESS)
        if new is not None:
            new = new.renumbered(to_root)
            new = polished(best, new, root.workshop.rng, budget, AFTER_A_DIVE) if by_cost else new
            changed = costed(model, Columns.joined([kept, new]))
            after, before = (rank(model, goal, each, by_cost) for each in (changed, duties))
            if after <= before or (not by_cost and after.without_cost == before.without_cost):
                duties = changed
        yield duties


def _to_free(root: Relaxation, duties: Columns, size: int) -> Array:
    """A mask of duties: those that the root's duals find most wasteful, and others that sign on near one of them.

    A schedule's excess over the LP is the sum of its reduced costs, so there is no gain without the wasteful ones.
    """
    rng, model, duals = root.workshop.rng, root.model, root.master.duals
    waste = (
        root.goal.costs_of(model, duties)
        - duties.sums(duals)
        - root.goal.entries(model, duties) @ (duals[model.size :] / root.goal.unit)
    )
    waste = waste.clip(_LEAST_CHANCE)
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
        ).clip(0, _FAR_S)
        / _FAR_S
    )
    unrelated = rng.uniform(0, _APART_WEIGHT) * apart + rng.uniform(0, _AWAY_WEIGHT) * away + rng.random(duties.size)
    wasteful = np.argsort(-waste * rng.random(duties.size))[: max(1, size // _WASTEFUL_ONE_IN)]
    unrelated[wasteful[waste[wasteful] > _LEAST_WASTE]] = unrelated[seed] = -1
    return np.isin(np.arange(duties.size), np.argsort(unrelated)[: max(2, size)])
