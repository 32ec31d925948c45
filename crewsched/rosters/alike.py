"""Days with nearly the same tasks, such as a Friday with a few more trips: each starts from what another has found."""

from collections.abc import Sequence

import numpy as np

from crewsched.core.budget import Budget
from crewsched.duties.improving.greedy import completed
from crewsched.duties.incumbent import whole_duties
from crewsched.duties.master.root import Root
from crewsched.duties.run import Run
from crewsched.network.task import Task
from crewsched.partition.columns import Columns

# Of the tasks of either day.
_NEARLY_ALL = 0.9


def _key(task: Task) -> tuple[object, ...]:
    return task.kind, task.trip_id, task.from_stop_id, task.to_stop_id, task.start_s, task.end_s


def leaders_of(runs: Sequence[Run]) -> dict[Run, Run]:
    """For each, the largest day that is nearly the same. Its duties mostly stay legal with some trips less."""
    keys, leaders = {run: set(map(_key, run.workday.tasks)) for run in runs}, dict[Run, Run]()
    for run in sorted(runs, key=lambda run: -len(run.workday.tasks)):
        alike = (
            other
            for other in leaders.values()
            if other.workday.rules == run.workday.rules
            and len(keys[run] & keys[other]) > _NEARLY_ALL * len(keys[other])
        )
        leaders[run] = next(alike, run)
    return leaders


def pass_on(leader: Run, run: Run, budget: Budget) -> None:
    """Offer the leader's duties, with greedy ones for what they leave. A search that has not begun gets its LP too.
    The leader's weights mostly prove nearly as much here."""
    if leader.attempt is None or run.attempt is None or leader.attempt.workday.bends != run.attempt.workday.bends:
        return
    found, search = leader.attempt.search, run.attempt.search
    if len(found.model.kinds) != len(search.model.kinds):
        return
    place = {_key(run.workday.tasks[task]): at for at, task in enumerate(search.model.ids)}
    new_index = np.array([place.pop(_key(leader.workday.tasks[task]), -1) for task in found.model.ids], np.int64)
    duties, pool = (each.renumbered(new_index) for each in (found.best.duties, found.pool))
    search.best.offer(completed(search.model, search.best.goal, duties.take(np.isfinite(search.model.costs(duties)))))
    duals = np.zeros(search.model.size + search.best.goal.quotas)
    duals[new_index[new_index >= 0]] = found.best.weights[new_index >= 0]
    if search.duals is None:
        search.pool, search.duals = Columns.joined([search.pool, pool.take(pool.lengths > 0)]), duals
    if whole_duties(duals.sum()) > search.best.duties_bound and not budget.spent:
        root = Root(search.best, search.best.goal, Columns.blank(), search.workshop, duals)
        root.lp.prove_loosely(budget)
        root.give_bound()
