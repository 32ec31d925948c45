"""Making duties legal that were found under looser limits, with as few more as possible."""

from collections.abc import Iterator

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.improving.annealing.annealer import Annealed, Annealer, Cooling, are_few
from crewsched.duties.improving.greedy import completed
from crewsched.duties.incumbent import Incumbent
from crewsched.partition.columns import Columns

# Energy is seconds of driving here, so it runs cooler than the annealing on cost. Each try gets a share of the time.
_COOLING, _TRY_SHARE = Cooling(320, (110.0, 20.0), (0.25, 5.0)), 0.6
# After a near miss, the next try starts this far into the cooling.
_REHEATED_TO = 0.45
# The most tries, and the most of them that add no duty.
_TRIES, _RETRIES = 12, 3
# Besides those that the overrun would fill, a duty is added for each so many that overrun.
_OVERRUNS_A_DUTY = 200


class Repair:
    def __init__(self, best: Incumbent, annealer: Annealer) -> None:
        self.best, self.model, self.annealer = best, best.model, annealer

    def attempts(self, duties: Columns, budget: Budget) -> Iterator[bool]:
        """Anneal, and add duties for what still overruns. After a success, go back to a failure with fewer.

        Each attempt offers the incumbent a legal schedule, and gives whether the duties were too few for the driving.
        """
        best, failed, retries, cooled = self.best, list[Annealed](), 0, 0.0
        for _ in range(_TRIES):
            last = self.annealer.annealed(duties, _COOLING, budget.share(_TRY_SHARE), cooled)
            best.offer(completed(self.model, best.goal, self._trimmed(last.duties)))
            yield last.filled > last.duties.size
            failed = [each for each in (*failed, last) if each.duties.size < best.duties.size and each.overrun.any()]
            if budget.spent or best.has_fewest or not failed:
                return
            missing = last.overrun.sum() / self.annealer.full_s + np.count_nonzero(last.overrun) / _OVERRUNS_A_DUTY
            wanted = min(last.duties.size + missing if missing else last.filled, best.duties.size - 1)
            duties = self._with_room(failed[-1], wanted)
            cooled = _REHEATED_TO * are_few(failed[-1].overrun)
            retries += duties.size == last.duties.size or duties.size >= best.duties.size
            if retries > _RETRIES:
                return

    def _trimmed(self, duties: Columns) -> Columns:
        """Each without as many of its last tasks as keep it from being legal."""
        while (illegal := np.isinf(self.model.costs(duties))).any():
            new_index = np.arange(self.model.size)
            new_index[duties.rows[duties.bounds[1:][illegal] - 1]] = -1
            duties = duties.renumbered(new_index)
            duties = duties.take(duties.lengths > 0)
        return duties

    def _with_room(self, failed: Annealed, wanted: float) -> Columns:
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
