"""A quick first schedule, so that a time limit or Ctrl-C always has something legal to write."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.labels import ILLEGAL, LABEL, begin, close, connect, perform
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

# A second of moving to the next task counts as this many more of waiting, since it is paid for and driven.
_MOVE_WEIGHT = 2
# A quota's need outweighs any number of tasks.
_QUOTA_WEIGHT = 1e6


def completed(model: Model, goal: Goal, duties: Columns) -> Columns:
    """Those duties, with greedy ones for the tasks that they leave."""
    left = ~duties.covers(model.size)
    if not left.any():
        return duties
    return Columns.joined(
        [duties, greedy_duties(model.only(left)[0], goal.after(duties)).renumbered(np.flatnonzero(left))]
    )


def greedy_duties(model: Model, goal: Goal) -> Columns:
    """Legal duties that cover every task that is legal alone, and others where they fit."""
    found = Columns.blank(model.size, 2 * model.size)
    needs = np.array([goal.at_least / goal.unit, *(goal.side / goal.unit)])
    arguments = (
        model.priced(0).limits,
        model.tasks,
        model.moves,
        needs,
        np.zeros(model.size, bool),
        np.zeros(3, LABEL),
        found,
    )
    return found.head(_greedy(*arguments))


@kernel
def _greedy(limits: Any, tasks: Any, moves: Array, needs: Array, taken: Array, labels: Any, found: Columns) -> int:
    """Start a duty at the first free task, of the kind that suits the quotas best and then holds the most tasks.

    `needs[0]` is what each quota still needs, and `needs[1 + kind]` what a duty of that kind gives it.
    """
    count = 0
    for first in range(len(taken)):
        best_kind, best_merit, written = -1, ILLEGAL, found.bounds[count]
        # Each kind is tried, and then the best one again, to leave its tasks in `found`.
        for attempt in range(0 if taken[first] else len(limits) + 1):
            kind = attempt if attempt < len(limits) else best_kind
            if kind < 0 or (attempt == len(limits) and kind == attempt - 1):
                break
            length = _longest(limits[kind], tasks[kind], moves, first, taken, labels, found.rows[written:])
            merit = float(length)
            for quota in range(needs.shape[1]):
                merit -= _QUOTA_WEIGHT * max(0.0, needs[0, quota] - needs[1 + kind, quota])
            if length and merit > best_merit:
                best_kind, best_merit, found.bounds[count + 1] = kind, merit, written + length
        if best_kind >= 0:
            for entry in range(written, found.bounds[count + 1]):
                taken[found.rows[entry]] = True
            for quota in range(needs.shape[1]):
                needs[0, quota] -= needs[1 + best_kind, quota]
            found.kind[count] = best_kind
            count += 1
    return count


@step
def _longest(limits: Any, tasks: Any, moves: Array, first: int, taken: Array, labels: Any, chain: Array) -> int:
    """Keep adding the nearest free task, and give the length at which the duty could last have ended."""
    duty, trial = labels[0], labels[1]
    length = legal_length = 0
    going = begin(duty, limits, tasks[first]) and perform(duty, limits, tasks, first, 0.0)
    while going:
        task, chain[length] = tasks[duty.task], duty.task
        length += 1
        labels[1] = duty
        if close(trial, limits, task) > ILLEGAL:
            legal_length = length
        least, going = limits.max_spread * (2 + _MOVE_WEIGHT), False
        for index in range(duty.task + 1, len(tasks)):
            if tasks[index].start - task.end >= least or tasks[index].start - duty.sign_on > limits.max_spread:
                break
            distance = tasks[index].start - task.end + _MOVE_WEIGHT * moves[task.destination, tasks[index].origin]
            if tasks[index].start >= task.end and not taken[index] and distance < least:
                labels[1] = duty
                if connect(trial, limits, tasks, moves, index) and perform(trial, limits, tasks, index, 0.0):
                    labels[2], least, going = trial, distance, True
        labels[0] = labels[2]
    return legal_length
