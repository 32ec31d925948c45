"""One annealing of a schedule, from hot to cold."""

from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets, ranges
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.exchanges import ENTRY, FENCE, SLOT, TRIAL_SLOTS, Board, anneal, work_through
from crewsched.duties.improving.annealing.pairs import likely_pairs, pairs_with
from crewsched.duties.improving.annealing.quotas import quotas_of
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

# Each sweep takes one of so many batches of pairs, which are dear to draw.
_BATCHES = 4
# More duties than this are swept in two halves, side by side.
_SHARED_FROM = 100
# Short of time, it cools by the clock: from 4 % of the time on, to this far past the end of the cooling.
_CLOCK_END, _CLOCK_RATE = 1.2, 1.25
# Up to this share of the duties, or so many, are few. If few overrun, the sweeps turn to them.
_FEW_SHARE, _FEW_DUTIES = 0.04, 2
# They then get one more pair for so many, and only one in so many of the other pairs is tried.
_FOCUSED_ONE_IN, _CALM_ONE_IN = 8, 4
# If many overrun, the duties that are under this share full get one more pair for so many.
_ROOMY, _LENGTHENING_ONE_IN = 0.95, 16
# A duty that keeps overrunning pays ever more, up to a factor, until it passes the excess on.
_WEIGHT_GROWTH, _WEIGHT_DECAY, _MOST_WEIGHT = 1.05, 0.98, 30
# How far it may go, as a share of the cooling: while few overrun, and otherwise.
_END_WITH_FEW, _END_WITH_MANY = 1.7, 1.1


class Cooling(NamedTuple):
    """An annealing's sweeps over its pairs of tasks, with the temperature and the penalty on a second of overrun at
    the first sweep and the last."""

    sweeps: int
    temperatures_s: tuple[float, float]
    penalties: tuple[float, float]


class Annealed(NamedTuple):
    """Duties, the seconds by which each still overruns, and how many full duties their driving comes to."""

    duties: Columns
    overrun: Array
    filled: float


class Annealer:
    """Duties keep the `loose` limits throughout. If those have a price it lowers their cost, and otherwise it stops as
    soon as they are legal. With a `goal`, they may change their kinds as far as its rows allow."""

    def __init__(self, model: Model, loose: Array, workshop: Workshop, goal: Goal | None = None) -> None:
        self.model, self.loose, self.workshop, self.by_cost = model, loose.copy(), workshop, loose["price"].any()
        self.quotas, self.needs = quotas_of(model, goal), np.zeros(0) if goal is None else goal.at_least
        self.loose["minds_pay"] |= self.quotas.means.any()
        self.full_s = int(np.minimum(model.limits["tolled_limit"], model.limits["max_spread"]).max())

    @cached_property
    def _batches(self) -> list[Array]:
        return [likely_pairs(self.model, self.workshop.rng) for _ in range(_BATCHES)]

    def annealed(self, duties: Columns, cooling: Cooling, budget: Budget, start: float = 0.0) -> Annealed:
        """Cool from that share of the way on. If few duties overrun by then, go on for them."""
        board, rng = self._board(duties, np.zeros(0, FENCE)), self.workshop.rng
        slots, weights, allowed = board.slots[: duties.size], np.ones(duties.size), budget.left
        for sweep in count():
            by_the_clock = _CLOCK_END - _CLOCK_RATE * budget.left / allowed if 0 < allowed < np.inf else 0
            cooled, overruns = max(start + sweep / cooling.sweeps, by_the_clock), slots["overrun"] > 0
            if by_the_clock > start + sweep / cooling.sweeps:
                budget.note_cut()
            if budget.spent or self._is_over(slots, cooled):
                break
            pairs = self._batches[rng.integers(_BATCHES)]
            if focused := are_few(overruns) and overruns.any() and (cooled > 1 or not self.by_cost):
                weights = (weights * np.where(overruns, _WEIGHT_GROWTH, _WEIGHT_DECAY)).clip(1, _MOST_WEIGHT)
                stuck = np.flatnonzero(overruns[board.where[:, 0]] & (board.where[:, 0] >= 0))
                pairs = np.concatenate([pairs, pairs_with(stuck, len(pairs) // _FOCUSED_ONE_IN, self.model, rng)])
            elif not (self.by_cost or are_few(overruns)):
                pairs = np.concatenate([pairs, self._pairs_to_lengthen(board, len(pairs) // _LENGTHENING_ONE_IN)])
            slots["penalty"] = weights * _between(*cooling.penalties, cooled)
            self._sweep(board, pairs, _between(*cooling.temperatures_s, cooled), _CALM_ONE_IN if focused else 1)
            self.workshop.tick()
        kept = slots["length"] > 0
        filled = slots["totals"]["used"].sum() / self.full_s
        return Annealed(_duties_on(board).take(kept), slots["overrun"][kept], filled)

    def swept(self, duties: Columns, fences: Array, penalties: Array, temperature_s: float, to_mend: bool) -> Annealed:
        """One sweep within fences, with more pairs for the duties that overrun. All keep their places, and some may be
        left empty. If it is only `to_mend` them, the others are hardly stirred, and not at all if none overruns."""
        board, rng = self._board(duties, fences), self.workshop.rng
        slots, pairs = board.slots[: duties.size], self._batches[rng.integers(_BATCHES)]
        slots["penalty"] = penalties
        if (overruns := slots["overrun"] > 0).any():
            stuck = duties.take(overruns)
            ends = np.concatenate([stuck.rows[stuck.bounds[:-1]], stuck.rows[stuck.bounds[1:] - 1]])
            more = (pairs_with(own, len(pairs) // _FOCUSED_ONE_IN, self.model, rng) for own in (stuck.rows, ends))
            pairs = np.concatenate([pairs, *more, self._pairs_to_lengthen(board, len(pairs) // _LENGTHENING_ONE_IN)])
        if overruns.any() or not to_mend:
            self._sweep(board, pairs, temperature_s, _CALM_ONE_IN if to_mend and are_few(overruns) else 1)
        return Annealed(_duties_on(board), slots["overrun"].copy(), slots["totals"]["used"].sum() / self.full_s)

    def _pairs_to_lengthen(self, board: Board, draws: int) -> Array:
        """At the ends of duties that have room. They grow only over long waits, which the likely pairs seldom have."""
        slots, tasks = board.slots[: -2 * TRIAL_SLOTS], board.entries["task"]
        roomy = np.flatnonzero((slots["length"] > 0) & (slots["totals"]["used"] < _ROOMY * self.full_s))
        ends = np.append(tasks[roomy, 0], tasks[roomy, slots["length"][roomy] - 1])
        return pairs_with(ends, draws * bool(len(ends)), self.model, self.workshop.rng)

    def _is_over(self, slots: Array, cooled: float) -> bool:
        if cooled > (_END_WITH_FEW if are_few(slots["overrun"]) else _END_WITH_MANY):
            return True
        return not slots["overrun"].any() and (cooled >= 1 or not self.by_cost)

    def _sweep(self, board: Board, pairs: Array, temperature: float, calm_every: int) -> None:
        """Many duties are dealt into two halves, which exchange only within themselves and so can run side by side."""
        duties = len(board.slots) - 2 * TRIAL_SLOTS
        allowances = self.workshop.rng.exponential(temperature, len(pairs))
        halves = 1 + (duties > _SHARED_FROM)
        half_of_task = np.append(self.workshop.rng.integers(halves, size=duties), -1)[board.where[:, 0]]

        slots = board.slots[:duties][board.slots["length"][:duties] > 0]
        measures = np.array([slots["paid"].sum(), (slots["sign_off"] - slots["sign_on"]).sum()])
        slack = self.quotas.side[slots["kind"]].sum(axis=0) - self.quotas.means @ measures - self.needs
        own = slack * self.workshop.rng.integers(2, size=len(slack)) if halves > 1 else slack
        slacks = own, slack - own

        def sweep(half: int) -> None:
            trial = duties + half * TRIAL_SLOTS + TRIAL_SLOTS // 2
            labels = np.zeros(4, self.model.label)
            anneal(board, half_of_task == half, slacks[half], trial, pairs, allowances, calm_every, labels)

        list((self.workshop.run if halves > 1 else map)(sweep, range(halves)))

    def _board(self, duties: Columns, fences: Array) -> Board:
        model, size, lengths = self.model, duties.size, duties.lengths
        slots = np.zeros(size + 2 * TRIAL_SLOTS, SLOT)
        slots["kind"][:size], slots["length"][:size], slots["number"][:size] = duties.kind, lengths, np.arange(size)
        entries, where = np.zeros((len(slots), 2 * lengths.max() + 2), ENTRY), np.full((model.size, 2), -1)
        slot, position = np.repeat(np.arange(size), lengths), ranges(np.zeros_like(lengths), lengths)
        entries["task"][slot, position], where[duties.rows, 0], where[duties.rows, 1] = duties.rows, slot, position
        board = Board(slots, entries, where, model.limits, self.loose, model.tasks, model.moves, self.quotas, fences)
        work_through(board, np.zeros(2, model.label))
        return board


def _duties_on(board: Board) -> Columns:
    slots = board.slots[: -2 * TRIAL_SLOTS]
    lengths = slots["length"].astype(np.int64)
    rows = board.entries["task"].ravel()[ranges(np.arange(len(slots)) * board.entries.shape[1], lengths)]
    return Columns(offsets(lengths), rows, slots["kind"].copy(), np.zeros(len(slots)))


def are_few(overrun: Array) -> bool:
    return bool(np.count_nonzero(overrun) <= max(_FEW_DUTIES, _FEW_SHARE * len(overrun)))


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** min(1, progress))
