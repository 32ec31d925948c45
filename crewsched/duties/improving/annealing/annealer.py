"""One annealing of a schedule, from hot to cold."""

from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets, ranges
from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.exchanges import ENTRY, SLOT, TRIAL_SLOTS, Board, anneal, work_through
from crewsched.duties.improving.annealing.pairs import likely_pairs, pairs_with
from crewsched.duties.master.relaxation import Workshop
from crewsched.duties.model.labels import LABEL
from crewsched.duties.model.model import Model
from crewsched.duties.tuning import TUNING, Cooling
from crewsched.partition.columns import Columns

_BATCHES = 4


class Annealed(NamedTuple):
    """Duties, the seconds by which each still overruns, and how many full duties their driving comes to."""

    duties: Columns
    overrun: Array
    filled: float


class Annealer:
    """Duties keep the `loose` limits throughout. If those have a price it lowers their cost, and otherwise it stops as
    soon as they are legal."""

    def __init__(self, model: Model, loose: Array, workshop: Workshop) -> None:
        self.model, self.loose, self.workshop, self.by_cost = model, loose, workshop, loose["price"].any()
        self.full_s = int(np.minimum(model.limits["tolled_limit"], model.limits["max_spread"]).max())

    @cached_property
    def _batches(self) -> list[Array]:
        return [likely_pairs(self.model, self.workshop.rng) for _ in range(_BATCHES)]

    def annealed(self, duties: Columns, cooling: Cooling, budget: Budget, start: float = 0.0) -> Annealed:
        """Cool from that share of the way on. If few duties overrun by then, go on for them."""
        board, rng = self._board(duties), self.workshop.rng
        slots, weights, allowed = board.slots[: duties.size], np.ones(duties.size), budget.left
        for sweep in count():
            # Short of time, it cools by the clock.
            by_the_clock = 1.2 - 1.25 * budget.left / allowed if 0 < allowed < np.inf else 0
            cooled, overruns = max(start + sweep / cooling.sweeps, by_the_clock), slots["overrun"] > 0
            if by_the_clock > start + sweep / cooling.sweeps:
                budget.note_cut()
            if budget.spent or self._is_over(slots, cooled):
                break
            pairs = self._batches[rng.integers(_BATCHES)]
            if focused := are_few(overruns) and overruns.any() and (cooled > 1 or not self.by_cost):
                # A duty that keeps overrunning pays ever more, until it passes the excess on.
                weights = (weights * np.where(overruns, 1.05, 0.98)).clip(1, 30)
                stuck = np.flatnonzero(overruns[board.where[:, 0]] & (board.where[:, 0] >= 0))
                pairs = np.concatenate([pairs, pairs_with(stuck, len(pairs) // 8, self.model, rng)])
            slots["penalty"] = weights * _between(*cooling.penalties, cooled)
            self._sweep(board, pairs, _between(*cooling.temperatures_s, cooled), 4 if focused else 1)
            self.workshop.tick()
        kept = np.flatnonzero(slots["length"])
        lengths = slots["length"][kept].astype(np.int64)
        rows = board.entries["task"].ravel()[ranges(kept * board.entries.shape[1], lengths)]
        annealed = Columns(offsets(lengths), rows, slots["kind"][kept], np.zeros(len(kept)))
        return Annealed(annealed, slots["overrun"][kept], slots["totals"]["used"].sum() / self.full_s)

    def _is_over(self, slots: Array, cooled: float) -> bool:
        overrunning = np.count_nonzero(slots["overrun"])
        if cooled > (1.7 if are_few(slots["overrun"]) else 1.1):
            return True
        if self.by_cost:
            return cooled >= 1 and not overrunning
        is_overfull = cooled > 0.2 and slots["totals"]["used"].sum() > 1.02 * self.full_s * len(slots)
        is_stuck = cooled > 0.7 and overrunning > 10 + 3 * TUNING.few_overrun * len(slots)
        return bool(is_overfull or is_stuck or not overrunning)

    def _sweep(self, board: Board, pairs: Array, temperature: float, calm_every: int) -> None:
        """Many duties are dealt into two halves, which exchange only within themselves and so can run side by side."""
        duties = len(board.slots) - 2 * TRIAL_SLOTS
        allowances = self.workshop.rng.exponential(temperature, len(pairs))
        halves = 1 + (duties > 100)
        half_of_task = np.append(self.workshop.rng.integers(halves, size=duties), -1)[board.where[:, 0]]

        def sweep(half: int) -> None:
            trial = duties + half * TRIAL_SLOTS + TRIAL_SLOTS // 2
            anneal(board, half_of_task == half, trial, pairs, allowances, calm_every, np.zeros(4, LABEL))

        list((self.workshop.run if halves > 1 else map)(sweep, range(halves)))

    def _board(self, duties: Columns) -> Board:
        model, size, lengths = self.model, duties.size, duties.lengths
        slots = np.zeros(size + 2 * TRIAL_SLOTS, SLOT)
        slots["kind"][:size], slots["length"][:size] = duties.kind, lengths
        entries, where = np.zeros((len(slots), 2 * lengths.max() + 2), ENTRY), np.full((model.size, 2), -1)
        slot, position = np.repeat(np.arange(size), lengths), ranges(np.zeros_like(lengths), lengths)
        entries["task"][slot, position], where[duties.rows, 0], where[duties.rows, 1] = duties.rows, slot, position
        board = Board(slots, entries, where, model.limits, self.loose, model.tasks, model.moves)
        work_through(board, np.zeros(2, LABEL))
        return board


def are_few(overrun: Array) -> bool:
    return bool(np.count_nonzero(overrun) <= max(2, TUNING.few_overrun * len(overrun)))


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** min(1, progress))
