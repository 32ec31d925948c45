"""From a fractional solution to duties: fix the most used, solve again, and repeat."""

import math
from collections.abc import Callable, Iterator
from itertools import count, islice, takewhile
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.duties.improving.greedy import completed
from crewsched.duties.improving.scraps import free_stretches, leaves_a_scrap
from crewsched.duties.incumbent import costed
from crewsched.duties.master.relaxation import Relaxation
from crewsched.partition.columns import Columns

# A duty that is used this much is as good as whole, and PDHG leaves this much on those that are not in use.
_SURE, _UNUSED = 0.95, 1e-4
# One that is used less is not worth taking early for a task that needs company.
_URGENT_FROM = 0.05
# A thorough round takes as long as a few others. By spells it takes longer, and only this share of steps has one.
_THOROUGH_EVERY, _THOROUGH_SHARE = 4, 0.25
# So few tasks need only so many rounds.
_TINY, _TINY_ROUNDS = 40, 3
# With so few duties left, little can make up for a task that two of them count on. So there are at least so
# many rounds, and the duals go free if a gap in a duty may be one split or piece too many.
_END_FROM, _ROUNDS_AT_THE_END = 22, 3
# By spells, with so few left, a step that loses more than this much of a duty is tried in up to so many ways.
_LOOK_FROM, _SMALL_LOSS, _LOOKS = 16, 0.02, 3
# Stages with more tasks are not kept for another try, as they take too much memory.
_LARGEST_KEPT = 6000
# A stage is hopeful if its LP is at most this far over the wanted count, and a try is given up this far over it.
# No stage counts after one that is this far over it.
_HOPEFUL, _HOPELESS, _LOST = 0.05, 0.15, 0.5
# Another try frees at least so many duties, and this much more than the last hopeful stage has. Every second try frees
# this much more again, every fourth twice over, and so on.
_FEWEST_FREED, _OVER_HOPEFUL, _FURTHER = 11, 1.3, 1.6
# Rather than free more than this share of the duties, it is better to solve the root further.
_MOST_FREED = 0.7
# The tries also end after so many, if the dive had lost this many duties before the part that is tried again.
_TRIES_IF_FAR, _FAR = 2, 2
# A try takes up to this share off the duties' values at random.
_NOISE = 0.3
# However short of time, a step fixes no more than this share of the duties.
_MOST_HURRIED = 0.6


class Pace(NamedTuple):
    """A dive's step: the share of the remaining duties that it fixes, and the pricing rounds after it."""

    share: float
    rounds: int
    noise: float = 0.0


# The first dive is quick, as it mostly meets the bound. Later passes take more care.
_PACES = (Pace(0.13, 4), Pace(0.07, 7), Pace(0.04, 10))
# By spells, rounds are dear, and small steps lose less than many rounds do.
_PACES_BY_SPELLS = (Pace(0.07, 2), Pace(0.05, 2), Pace(0.04, 3))
# Where covering fails, little of the pool is left after a step, and a small day has the time to price it again.
_WARY = Pace(0.03, 4)


def pace_for(lp: Relaxation, effort: int) -> Pace:
    paces = _PACES_BY_SPELLS if lp.pricer.by_spells else _PACES
    if lp.pricer.by_spells and lp.is_freed and lp.model.is_small:
        return _WARY
    return paces[min(effort, len(paces) - 1)]


class _Stage(NamedTuple):
    """The duties fixed so far, in the root's numbering, the LP over what they leave, and about how many that needs.

    `score` is what the goal makes of them all.
    """

    fixed: Columns
    rest: Relaxation
    needed: float
    score: float

    @property
    def duties(self) -> float:
        return self.fixed.size + self.needed


def _stage(root: Relaxation, fixed: Columns, rest: Relaxation) -> _Stage:
    needed = rest.master.values.sum() if rest.goal.price or rest.goal.favourites else rest.estimate()
    return _Stage(fixed, rest, needed, rest.goal.costs_of(root.model, fixed).sum() + rest.value())


def dives(
    root: Relaxation, pace: Pace, most_duties: Callable[[], float], budget: Budget, to_beat: float = math.inf
) -> Iterator[Columns | None]:
    """A dive, and then its end again, from further back now and then, in search of a schedule of `most_duties`.

    A dive mostly loses its duty near the end, where another try costs little. A try gives None if the LP shows that it
    will have too many duties, or will not score less than is `to_beat`. When time is up, the rest of the LP is rounded
    and then covered greedily.
    """
    stages = [_stage(root, Columns.blank(), root)]
    yield _descend(stages, pace, budget, math.inf if to_beat == math.inf else most_duties() + _HOPELESS, to_beat)
    for attempt in count(1):
        stages = list(takewhile(lambda stage: stage.duties < most_duties() + _LOST, stages))
        hopeful = [stage.needed for stage in stages if stage.duties < most_duties() + _HOPEFUL]
        freed = max(_FEWEST_FREED, min(hopeful, default=math.inf) * _OVER_HOPEFUL)
        freed *= _FURTHER ** ((attempt & -attempt).bit_length() - 1)
        if budget.spent or not hopeful or freed > max(_FEWEST_FREED * _FURTHER**2, stages[0].needed * _MOST_FREED):
            return
        if attempt > _TRIES_IF_FAR and stages[-1].duties > stages[0].duties + _FAR:
            return
        stages = stages[:1] + [stage for stage in stages[1:] if stage.needed >= freed]
        yield _descend(stages, pace._replace(noise=_NOISE), budget, most_duties() + _HOPELESS, to_beat)


def best_dive(root: Relaxation, pace: Pace, tries: int, budget: Budget, to_beat: float = math.inf) -> Columns | None:
    """The first of so many tries that meets the goal's rows, or else the one that scores least."""
    found, most_duties = [], root.goal.most_duties if root.goal.price else None
    for duties in islice(dives(root, pace, lambda: most_duties or math.inf, budget, to_beat), tries):
        if duties is not None:
            duties = costed(root.model, duties)
            found.append((root.goal.score(root.model, duties), duties))
            if not root.goal.shortfall(root.model, duties):
                break
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _descend(stages: list[_Stage], pace: Pace, budget: Budget, most_duties: float, to_beat: float) -> Columns | None:
    """Go on from the last stage, and add the new ones that are small enough to keep."""
    root, stage, began, step_s = stages[0].rest, stages[-1], budget.elapsed, 0.0
    while isinstance(outcome := _best_step(root, stage, _in_time(pace, step_s, budget), budget), _Stage):
        stage, step_s, began = outcome, budget.elapsed - began, budget.elapsed
        least = stage.duties if root.goal.price else min(stage.duties, stage.score)
        if least > most_duties or stage.score > to_beat:
            return None
        if stage.rest.model.size <= _LARGEST_KEPT:
            stages.append(stage)
    return completed(root.model, root.goal, outcome)


def _in_time(pace: Pace, step_s: float, budget: Budget) -> Pace:
    """With larger steps, if the dive would not end in time. Each takes about as long as it has duties left, so that
    all of them take as long as the last one over its share."""
    if step_s <= pace.share * budget.left:
        return pace
    budget.note_cut()
    return pace._replace(share=step_s / max(budget.left, step_s / _MOST_HURRIED))


def _best_step(root: Relaxation, stage: _Stage, pace: Pace, budget: Budget) -> _Stage | Columns:
    """The next stage or, at the end, all the fixed duties. Near it, a step that loses much is tried with others."""
    lp, stages = stage.rest, list[_Stage]()
    values = lp.master.values * (lp.workshop.rng.uniform(1 - pace.noise, 1, len(lp.master.values)) if pace.noise else 1)
    for _ in range(_LOOKS if lp.pricer.by_spells and stage.needed < _LOOK_FROM else 1):
        numbers = _most_used(lp, values, math.inf if budget.spent else pace.share * stage.needed)
        chosen = costed(lp.model, lp.master.columns.take(numbers))
        fixed = Columns.joined([stage.fixed, chosen.renumbered(np.searchsorted(root.model.ids, lp.model.ids))])
        if budget.spent or len(chosen.rows) == lp.model.size or not (chosen.size or stages):
            return fixed
        if not chosen.size:
            break
        stages.append(_stage(root, fixed, _solved_without(lp, chosen, stage.needed - chosen.size, pace, budget)))
        unsure = numbers[values[numbers] < _SURE]
        if not len(unsure) or stages[-1].score < stage.score + _SMALL_LOSS:
            break
        values[unsure] = 0
    return min(stages, key=lambda each: each.score)


def _solved_without(lp: Relaxation, chosen: Columns, needed: float, pace: Pace, budget: Budget) -> Relaxation:
    rest, is_near_the_end = lp.without(chosen), needed < _END_FROM
    if rest.goal.most_duties is not None and not rest.goal.caps_count and needed > rest.goal.most_duties + 1:
        rest.aim_at(int(needed))  # A quota allows more of a type once the dive has lost duties.
    rest.prepare_to_dive()
    if rest.pricer.is_layered and is_near_the_end:
        rest.free_duals()
    _solve(rest, max(pace.rounds, _ROUNDS_AT_THE_END) if is_near_the_end else pace.rounds, budget)
    rest.model.forget_networks()
    return rest


def _solve(lp: Relaxation, rounds: int, budget: Budget) -> None:
    may_be_thorough = not lp.pricer.by_spells or (not lp.is_early and lp.workshop.rng.random() < _THOROUGH_SHARE)
    for number in range(rounds if lp.model.size > _TINY else min(rounds, _TINY_ROUNDS)):
        lp.round(budget, is_thorough=may_be_thorough and number % _THOROUGH_EVERY == 1)


def _most_used(relaxation: Relaxation, values: Array, wanted: float, minds_scraps: bool = True) -> Array:
    """The numbers of that many disjoint duties of the largest values, and any that are as good as whole."""
    master = relaxation.master
    columns, stretches, chosen = master.columns, free_stretches(relaxation.model, minds_scraps), list[int]()
    taken, has_least_piece = stretches.taken, stretches.can_be_too_short
    needs, side = relaxation.goal.at_least / relaxation.goal.unit, master.rows.side
    # A row that caps a count cannot be mended once it is broken.
    caps = (side <= 0).all(axis=0)
    # A task that is no duty alone could be left with nothing to go with, so it is placed first.
    is_urgent = (columns.sums(1.0 * ~relaxation.is_legal_alone) > 0) & (values > _URGENT_FROM)
    for column in np.argsort(-values - is_urgent, kind="stable")[: int((values > _UNUSED).sum())].tolist():
        if len(chosen) >= max(1, wanted) and values[column] < _SURE:
            break
        rows = columns.rows[columns.bounds[column] : columns.bounds[column + 1]]
        gives = side[columns.kind[column]]
        if not taken[rows].any() and not (caps.any() and (caps & (gives < 0) & (needs - gives > 1e-9)).any()):
            taken[rows] = True
            if (
                has_least_piece
                and values[column] < _SURE
                and leaves_a_scrap(relaxation.model.tasks[0], stretches, rows)
            ):
                taken[rows] = False
                continue
            needs -= gives
            chosen.append(column)
    if has_least_piece and not chosen:
        return _most_used(relaxation, values, wanted, minds_scraps=False)
    return np.array(chosen, dtype=np.int64)
