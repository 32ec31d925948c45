"""Making duties legal that were found under looser limits, with as few more as possible."""

from functools import cached_property

import numpy as np

from crewsched.core.arrays import Array, offsets, ranges
from crewsched.core.budget import Budget
from crewsched.duties.exchanges import ENTRY, SLOT, TRIAL_SLOTS, Board, anneal, work_through
from crewsched.duties.greedy import completed
from crewsched.duties.incumbent import Incumbent
from crewsched.duties.labels import LABEL
from crewsched.duties.model import Model
from crewsched.duties.relaxation import Workshop
from crewsched.duties.tuning import TUNING
from crewsched.partition.columns import Columns

_BATCHES, _DRAWS_A_TASK = 4, 40
# The scales of a proposed connection's move and wait.
_MOVE_S, _WAIT_S = 240, 2400
_DAY_KEY = 2**32


class Repair:
    """`loose` is the model with the looser limits."""

    def __init__(self, best: Incumbent, loose: Model, workshop: Workshop) -> None:
        self.best, self.model, self.workshop = best, best.model, workshop
        self.loose = loose.limits.copy()
        self.loose["clocks"] = self.model.limits["clocks"]  # They are still read, even where they have no limit.

    @cached_property
    def _batches(self) -> list[Array]:
        return [_likely_pairs(self.model, self.workshop.rng) for _ in range(_BATCHES)]

    def offer_legal(self, duties: Columns, budget: Budget) -> None:
        """Anneal, and add duties for what still overruns. Once that beats the incumbent no more, go back to fewer."""
        by_count, failures = {duties.size: duties}, 0
        while by_count and failures < TUNING.failed_repairs:
            duties, overrun = self._annealed(by_count.pop(max(by_count)), budget.share(0.6))
            self.best.offer(completed(self.model, self.best.goal, self._trimmed(duties)))
            if budget.spent or self.best.has_fewest:
                return
            if overrun.any():
                roomier = self._with_room(duties, overrun)
                by_count |= {roomier.size: roomier, duties.size: duties}
                failures += not duties.size < roomier.size < self.best.duties.size
            by_count = {count: each for count, each in by_count.items() if count < self.best.duties.size}

    def _trimmed(self, duties: Columns) -> Columns:
        """Each without as many of its last tasks as keep it from being legal."""
        while (illegal := np.isinf(self.model.costs(duties))).any():
            new_index = np.arange(self.model.size)
            new_index[duties.rows[duties.bounds[1:][illegal] - 1]] = -1
            duties = duties.renumbered(new_index)
            duties = duties.take(duties.lengths > 0)
        return duties

    def _with_room(self, duties: Columns, overrun: Array) -> Columns:
        """With the worst cut up: enough duties more for the overrun, but fewer than the incumbent has."""
        model, goal = self.model, self.best.goal
        missing = overrun.sum() / model.limits["tolled_limit"].min() + np.count_nonzero(overrun) / 100
        wanted = min(duties.size + missing, self.best.duties.size - 1)
        roomier, kept, added = duties, np.ones(duties.size, bool), Columns.blank()
        for worst in np.argsort(-overrun, kind="stable")[: np.count_nonzero(overrun)]:
            if roomier.size >= wanted:
                break
            kept[worst] = False
            roomier = completed(model, goal, Columns.joined([duties.take(kept), added]))
            added = roomier.take(np.arange(kept.sum(), roomier.size))
        return roomier

    def _annealed(self, duties: Columns, budget: Budget) -> tuple[Columns, Array]:
        """The duties, and the seconds by which each still overruns."""
        board, rng = self._board(duties), self.workshop.rng
        slots, weights = board.slots[: duties.size], np.ones(duties.size)
        luck = rng.exponential(size=2 * max(map(len, self._batches)) + 1)
        allowed = budget.left
        for sweep in range(TUNING.sweeps):
            overruns = slots["overrun"] > 0
            if budget.spent or not overruns.any():
                break
            # Short of time, it cools by the clock.
            progress = max(sweep / TUNING.sweeps, 0.95 - budget.left / allowed if allowed < np.inf else 0)
            cooled = min(1, progress / TUNING.cooling_share)
            # A duty that keeps overrunning pays ever more, until it passes the excess on.
            if are_few := overruns.sum() <= max(2, TUNING.few_overrun * duties.size):
                weights = (weights * np.where(overruns, 1.05, 0.98)).clip(1, 30)
            slots["penalty"] = weights * _between(*TUNING.overrun_penalties, cooled)
            pairs = self._batches[rng.integers(_BATCHES)]
            allowances = luck[rng.integers(len(pairs) + 1) :][: len(pairs)] * _between(*TUNING.temperatures_s, cooled)
            self._sweep(board, pairs, allowances, 3 if are_few else 1)
            self.workshop.tick()
        filled = np.flatnonzero(slots["length"])
        lengths = slots["length"][filled].astype(np.int64)
        rows = board.entries["task"].ravel()[ranges(filled * board.entries.shape[1], lengths)]
        return Columns(offsets(lengths), rows, slots["kind"][filled], np.zeros(len(filled))), slots["overrun"][filled]

    def _sweep(self, board: Board, pairs: Array, allowances: Array, calm_every: int) -> None:
        """Many duties are dealt into two halves, which exchange only within themselves and so can run side by side."""
        count = len(board.slots) - 2 * TRIAL_SLOTS
        halves = 1 + (count > 100)
        half_of_task = np.append(self.workshop.rng.integers(halves, size=count), -1)[board.where[:, 0]]

        def sweep(half: int) -> None:
            trial = count + half * TRIAL_SLOTS + TRIAL_SLOTS // 2
            anneal(board, half_of_task == half, trial, pairs, allowances, calm_every, np.zeros(4, LABEL))

        list((self.workshop.run if halves > 1 else map)(sweep, range(halves)))

    def _board(self, duties: Columns) -> Board:
        model, count, lengths = self.model, duties.size, duties.lengths
        slots = np.zeros(count + 2 * TRIAL_SLOTS, SLOT)
        slots["kind"][:count], slots["length"][:count] = duties.kind, lengths
        entries, where = np.zeros((len(slots), 2 * lengths.max() + 2), ENTRY), np.full((model.size, 2), -1)
        slot, position = np.repeat(np.arange(count), lengths), ranges(np.zeros_like(lengths), lengths)
        entries["task"][slot, position], where[duties.rows, 0], where[duties.rows, 1] = duties.rows, slot, position
        board = Board(slots, entries, where, model.limits, self.loose, model.tasks, model.moves)
        work_through(board, np.zeros(2, LABEL))
        return board


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def _likely_pairs(model: Model, rng: np.random.Generator) -> Array:
    """Random pairs of tasks that could follow each other, mostly after a short move and a short wait."""
    tasks, places = model.tasks[0], model.moves.shape[1]
    departures = np.flatnonzero(tasks["can_join"])
    departures = departures[np.argsort(tasks["origin"][departures], kind="stable")]
    keys = tasks["origin"][departures] * np.int64(_DAY_KEY) + tasks["start"][departures]
    odds = np.cumsum(
        np.exp(-model.moves / _MOVE_S) * np.sqrt(np.bincount(tasks["origin"][departures], minlength=places)), axis=1
    )
    # Row r of the odds is laid out from r to r + 1, so that one search draws a place for every task.
    odds = (odds / odds[:, -1:].clip(1e-30) + np.arange(len(odds))[:, None]).ravel()
    one = np.repeat(np.flatnonzero(tasks["can_leave"]), _DRAWS_A_TASK)
    here = tasks["destination"][one].astype(np.int64)
    place = (np.searchsorted(odds, here + rng.random(len(one))) - here * places).clip(0, places - 1)
    wait = model.limits["least_standing"].min() + _WAIT_S * rng.exponential(size=len(one)) ** 2 * rng.random(len(one))
    wanted = place * _DAY_KEY + tasks["release"][one] + model.moves[here, place] + wait.astype(np.int64)
    at = np.searchsorted(keys, wanted).clip(0, len(keys) - 1)
    found = (keys[at] >= wanted) & (tasks["origin"][departures[at]] == place)
    stays = np.flatnonzero(tasks["stay"] >= 0)
    one, other = np.append(one[found], stays), np.append(departures[at[found]], tasks["stay"][stays])
    codes = np.sort(one * model.size + other)
    codes = rng.permutation(codes[np.diff(codes, prepend=-1) > 0])
    return np.column_stack(np.divmod(codes, model.size)).astype(np.int32)
