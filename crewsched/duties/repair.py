"""Making duties legal that were found under looser limits, with as few more as possible."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from crewsched.core.arrays import Array, offsets, ranges
from crewsched.core.budget import Budget
from crewsched.duties.exchanges import ENTRY, SLOT, TRIAL_SLOTS, Board, anneal, work_through
from crewsched.duties.greedy import completed
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.labels import LABEL
from crewsched.duties.model import Model
from crewsched.duties.pairs import likely_pairs, pairs_with
from crewsched.duties.relaxation import Workshop
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

_BATCHES = 4


class _Annealed(NamedTuple):
    """Duties, the seconds by which each still overruns, and how many full duties their driving comes to."""

    duties: Columns
    overrun: Array
    filled: float


class Repair:
    """`loose` is the model with the looser limits."""

    def __init__(self, best: Incumbent, loose: Model, workshop: Workshop) -> None:
        self.best, self.model, self.workshop = best, best.model, workshop
        self._full = int(np.minimum(self.model.limits["tolled_limit"], self.model.limits["max_spread"]).max())
        self.loose = loose.limits.copy()
        self.loose["clocks"] = self.model.limits["clocks"]  # They are still read, even where they have no limit.

    @cached_property
    def _batches(self) -> list[Array]:
        return [likely_pairs(self.model, self.workshop.rng) for _ in range(_BATCHES)]

    def attempts(self, duties: Columns, budget: Budget) -> Iterator[bool]:
        """Anneal, and add duties for what still overruns. After a success, go back to a failure with fewer.

        Each attempt offers the incumbent a legal schedule, and gives whether the duties were too few for the driving.
        """
        best, failed, retries, cooled = self.best, list[_Annealed](), 0, 0.0
        while retries <= TUNING.repair_retries:
            last = self._annealed(duties, cooled, budget.share(0.6))
            best.offer(completed(self.model, best.goal, self._trimmed(last.duties)))
            yield last.filled > last.duties.size
            failed = [each for each in (*failed, last) if each.duties.size < best.duties.size and each.overrun.any()]
            if budget.spent or best.has_fewest or not failed:
                return
            missing = last.overrun.sum() / self._full + np.count_nonzero(last.overrun) / 200
            wanted = min(last.duties.size + missing if missing else last.filled, best.duties.size - 1)
            duties = self._with_room(failed[-1], wanted)
            cooled = TUNING.reheated_to * _are_few(failed[-1].overrun)
            retries += duties.size == last.duties.size or duties.size >= best.duties.size

    def _trimmed(self, duties: Columns) -> Columns:
        """Each without as many of its last tasks as keep it from being legal."""
        while (illegal := np.isinf(self.model.costs(duties))).any():
            new_index = np.arange(self.model.size)
            new_index[duties.rows[duties.bounds[1:][illegal] - 1]] = -1
            duties = duties.renumbered(new_index)
            duties = duties.take(duties.lengths > 0)
        return duties

    def _with_room(self, failed: _Annealed, wanted: float) -> Columns:
        """With the worst duties cut up, until there are that many."""
        model, goal, (duties, overrun, _) = self.model, self.best.goal, failed
        roomier, kept, added = duties, np.ones(duties.size, bool), Columns.blank()
        for worst in np.argsort(-overrun, kind="stable")[: np.count_nonzero(overrun)]:
            if roomier.size >= wanted:
                break
            kept[worst] = False
            roomier = completed(model, goal, Columns.joined([duties.take(kept), added]))
            added = roomier.take(np.arange(kept.sum(), roomier.size))
        return roomier

    def _annealed(self, duties: Columns, start: float, budget: Budget) -> _Annealed:
        """Cool from that share of the way on."""
        board, rng = self._board(duties), self.workshop.rng
        slots, weights, allowed = board.slots[: duties.size], np.ones(duties.size), budget.left
        for sweep in count():
            overruns, are_few = slots["overrun"] > 0, _are_few(slots["overrun"])
            # Short of time, it cools by the clock.
            cooled = max(
                start + sweep / TUNING.sweeps, 1.2 - 1.25 * budget.left / allowed if 0 < allowed < np.inf else 0
            )
            is_hopeless = cooled > 0.2 and slots["used"].sum() > 1.02 * self._full * duties.size
            is_hopeless |= cooled > 0.7 and overruns.sum() > 10 + 3 * TUNING.few_overrun * duties.size
            if budget.spent or not overruns.any() or is_hopeless or cooled > (1.7 if are_few else 1.1):
                break
            pairs = self._batches[rng.integers(_BATCHES)]
            if are_few:
                # A duty that keeps overrunning pays ever more, until it passes the excess on.
                weights = (weights * np.where(overruns, 1.05, 0.98)).clip(1, 30)
                stuck = np.flatnonzero(overruns[board.where[:, 0]] & (board.where[:, 0] >= 0))
                pairs = np.concatenate([pairs, pairs_with(stuck, len(pairs) // 8, self.model, rng)])
            slots["penalty"] = weights * _between(*TUNING.overrun_penalties, cooled)
            self._sweep(board, pairs, _between(*TUNING.temperatures_s, cooled), 4 if are_few else 1)
            self.workshop.tick()
        used = np.flatnonzero(slots["length"])
        lengths = slots["length"][used].astype(np.int64)
        rows = board.entries["task"].ravel()[ranges(used * board.entries.shape[1], lengths)]
        annealed = Columns(offsets(lengths), rows, slots["kind"][used], np.zeros(len(used)))
        return _Annealed(annealed, slots["overrun"][used], slots["used"].sum() / self._full)

    def sweep_once(self, duties: Columns) -> None:
        """Which compiles the kernels."""
        self._sweep(self._board(duties), self._batches[0], 1.0, 1)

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


def _are_few(overrun: Array) -> bool:
    return bool(np.count_nonzero(overrun) <= max(2, TUNING.few_overrun * len(overrun)))


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** min(1, progress))
