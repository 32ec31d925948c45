"""A quick first schedule, so that a time limit or Ctrl-C always has something legal to write."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.hooks import room
from crewsched.duties.model.labels import ILLEGAL, begin, close, connect, perform
from crewsched.duties.model.model import Model
from crewsched.partition.columns import Columns

# A second of moving to the next task counts as this many more of waiting, since it is paid for and driven.
_MOVE_WEIGHT = 2
# A quota's need outweighs any length of duty.
_QUOTA_WEIGHT = 1e8
# On blocks, a piece that begins where its bus has no driver yet leaves a stub, which costs about this much of a wait.
_STUB_S = 3600
_DUTY, _TRIAL = range(2)
# A task is marked once it is taken, and while the one before it on its bus is not.
_TAKEN, _MID_BUS = range(2)


def completed(model: Model, goal: Goal, duties: Columns) -> Columns:
    """Those duties, with greedy ones for the tasks that they leave."""
    left = ~duties.covers(model.size)
    if not left.any():
        return duties
    return Columns.joined(
        [duties, greedy_duties(model.only(left)[0], goal.after(model, duties)).renumbered(np.flatnonzero(left))]
    )


def greedy_duties(model: Model, goal: Goal) -> Columns:
    """Legal duties that cover every task that is legal alone, and others where they fit."""
    found = Columns.blank(model.size, 2 * model.size)
    needs = np.array([goal.at_least / goal.unit, *(goal.side / goal.unit)])
    marks = np.zeros((2, model.size), bool)
    marks[_MID_BUS] = np.isin(np.arange(model.size), model.tasks[0]["stay"])
    arguments = (model.priced(0).limits, model.tasks, model.moves, needs, marks, np.zeros(2, model.label), found)
    return found.head(_greedy(*arguments))


@kernel
def _greedy(limits: Any, tasks: Any, moves: Array, needs: Array, marks: Array, labels: Any, found: Columns) -> int:
    """Start a duty at the first free task, of the kind that suits the quotas best and then holds the most tasks
    or, on blocks, the most work.

    `needs[0]` is what each quota still needs, and `needs[1 + kind]` what a duty of that kind gives it.
    """
    count, taken = 0, marks[_TAKEN]
    for first in range(len(taken)):
        best_kind, best_merit, written = -1, ILLEGAL, found.bounds[count]
        # Each kind is tried, and then the best one again, to leave its tasks in `found`.
        for attempt in range(0 if taken[first] else len(limits) + 1):
            kind = attempt if attempt < len(limits) else best_kind
            if kind < 0 or (attempt == len(limits) and kind == attempt - 1):
                break
            length = _longest(limits[kind], tasks[kind], moves, first, marks, labels, found.rows[written:])
            merit = 0.0
            for entry in range(written, written + length):
                task = tasks[kind, found.rows[entry]]
                merit += 1 + (task.end - task.start) * limits[kind].on_blocks
            for quota in range(needs.shape[1]):
                merit -= _QUOTA_WEIGHT * max(0.0, needs[0, quota] - needs[1 + kind, quota])
            if length and merit > best_merit:
                best_kind, best_merit, found.bounds[count + 1] = kind, merit, written + length
        if best_kind >= 0:
            for entry in range(written, found.bounds[count + 1]):
                taken[found.rows[entry]] = True
                task = tasks[best_kind, found.rows[entry]]
                if task.stay >= 0:
                    marks[_MID_BUS, task.stay] = False
            for quota in range(needs.shape[1]):
                needs[0, quota] -= needs[1 + best_kind, quota]
            found.kind[count] = best_kind
            count += 1
    return count


@step
def _ride(label: Any, limits: Any, tasks: Any, moves: Array, index: int, taken: Array) -> int:
    """Do a task and stay on its bus. Gives the last of those tasks after which the driver could sign off or have a
    break, or -1."""
    last = -1
    while perform(label, limits, tasks, index, 0.0):
        task = tasks[index]
        away = task.sign_off - task.end
        has_time = min(room(label, limits, False), label.sign_on + limits.max_spread - task.end) >= away
        if task.can_leave and (has_time or not limits.on_blocks):
            last = index
        index = task.stay
        if index < 0 or taken[index] or not connect(label, limits, tasks, moves, index):
            break
    return last


@step
def _longest(limits: Any, tasks: Any, moves: Array, first: int, marks: Array, labels: Any, chain: Array) -> int:
    """Keep adding the nearest free task or, on blocks, the piece with the most work for its wait. Gives the length at
    which the duty could last have ended."""
    duty, trial, taken, is_mid_bus = labels[_DUTY], labels[_TRIAL], marks[_TAKEN], marks[_MID_BUS]
    length = legal_length = 0
    index, last = first if begin(duty, limits, tasks[first]) else -1, first
    labels[_TRIAL] = duty
    if limits.on_blocks and index >= 0:
        last = _ride(trial, limits, tasks, moves, first, taken)
    while index >= 0 and perform(duty, limits, tasks, index, 0.0):
        task, chain[length] = tasks[index], index
        length += 1
        labels[_TRIAL] = duty
        if close(trial, limits, task) > ILLEGAL:
            legal_length = length
        index, best = task.stay if index < last else -1, ILLEGAL
        for other in range(duty.task + 1, len(tasks) if index < 0 else 0):
            wait = tasks[other].start - task.end
            most = (duty.sign_on + limits.max_spread - tasks[other].start) * limits.on_blocks
            loss = min(wait, limits.split_over) if limits.on_blocks else wait
            if most - loss <= best or tasks[other].start - duty.sign_on > limits.max_spread:
                break
            loss += _MOVE_WEIGHT * moves[task.destination, tasks[other].origin]
            loss += _STUB_S * (is_mid_bus[other] and other != task.stay)
            if wait >= 0 and not taken[other] and most - loss > best:
                labels[_TRIAL] = duty
                if connect(trial, limits, tasks, moves, other):
                    until = _ride(trial, limits, tasks, moves, other, taken)
                    gain = (tasks[until].end - tasks[other].start) * limits.on_blocks - loss
                    if until >= 0 and gain > best:
                        index, last, best = other, until, gain
        if index >= 0 and not connect(duty, limits, tasks, moves, index):
            break
    return legal_length
