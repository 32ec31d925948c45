"""A quick first schedule, so that a time limit or Ctrl-C always has something legal to write."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.improving.scraps import Stretches, free_stretches, has_scrap_after, has_scrap_before, is_free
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
_TRIES_AT_SCRAPS = 3
_DUTY, _TRIAL = range(2)


def completed(model: Model, goal: Goal, duties: Columns) -> Columns:
    """Those duties, with greedy ones for the tasks that they leave. Any next to a scrap are cut again with it."""
    duties, stretches = _added_to(duties, model, goal, minds_scraps=True), free_stretches(model)
    if not stretches.can_be_too_short:
        return duties
    duties = _added_to(duties, model, goal, minds_scraps=False)
    for _ in range(_TRIES_AT_SCRAPS):
        if not len(left := np.flatnonzero(~duties.covers(model.size))):
            break
        beside = np.isin(np.arange(model.size), [stretches.before[left], model.tasks[0]["stay"][left]])
        other = duties.take(duties.sums(1.0 * beside) == 0)
        other = _added_to(_added_to(other, model, goal, minds_scraps=True), model, goal, minds_scraps=False)
        if len(other.rows) <= len(duties.rows):
            break
        duties = other
    return duties


def _added_to(duties: Columns, model: Model, goal: Goal, minds_scraps: bool) -> Columns:
    if not (left := ~duties.covers(model.size)).any():
        return duties
    more = greedy_duties(model.only(left)[0], goal.after(model, duties), minds_scraps)
    return Columns.joined([duties, more.renumbered(np.flatnonzero(left))])


def greedy_duties(model: Model, goal: Goal, minds_scraps: bool = False) -> Columns:
    """Legal duties that cover every task that is legal alone, and others where they fit."""
    found, labels = Columns.blank(model.size, 2 * model.size), np.zeros(2, model.label)
    needs = np.array([goal.at_least / goal.unit, *(goal.side / goal.unit)])
    stretches = free_stretches(model, minds_scraps)
    return found.head(_greedy(model.priced(0).limits, model.tasks, model.moves, needs, stretches, labels, found))


@kernel
def _greedy(
    limits: Any, tasks: Any, moves: Array, needs: Array, stretches: Stretches, labels: Any, found: Columns
) -> int:
    """Start a duty at the first free task, of the kind that suits the quotas best and then holds the most tasks
    or, on blocks, the most work.

    `needs[0]` is what each quota still needs, and `needs[1 + kind]` what a duty of that kind gives it.
    """
    count, taken = 0, stretches.taken
    for first in range(len(taken)):
        best_kind, best_merit, written = -1, ILLEGAL, found.bounds[count]
        # Each kind is tried, and then the best one again, to leave its tasks in `found`.
        for attempt in range(0 if taken[first] else len(limits) + 1):
            kind = attempt if attempt < len(limits) else best_kind
            if kind < 0 or (attempt == len(limits) and kind == attempt - 1):
                break
            length = _longest(limits[kind], tasks[kind], moves, first, stretches, labels, found.rows[written:])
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
            for quota in range(needs.shape[1]):
                needs[0, quota] -= needs[1 + best_kind, quota]
            found.kind[count] = best_kind
            count += 1
    return count


@step
def _ride(label: Any, limits: Any, tasks: Any, moves: Array, index: int, stretches: Stretches) -> int:
    """Do a task and stay on its bus. Gives the last of those tasks after which the driver could sign off or have a
    break, or -1."""
    last, until = -1, stretches.until[index]
    while perform(label, limits, tasks, index, 0.0):
        task = tasks[index]
        away = task.sign_off - task.end
        has_time = min(room(label, limits, False), label.sign_on + limits.max_spread - task.end) >= away
        is_long_enough = task.end >= until and not has_scrap_after(tasks, stretches, index)
        if task.can_leave and is_long_enough and (has_time or not limits.on_blocks):
            last = index
        index = task.stay + 0
        if not is_free(stretches, index) or not connect(label, limits, tasks, moves, index):
            break
    return last


@step
def _longest(limits: Any, tasks: Any, moves: Array, first: int, stretches: Stretches, labels: Any, chain: Array) -> int:
    """Keep adding the nearest free task or, on blocks, the piece with the most work for its wait. Gives the length at
    which the duty could last have ended."""
    duty, trial, taken = labels[_DUTY], labels[_TRIAL], stretches.taken
    length = legal_length = 0
    index, last = first if begin(duty, limits, tasks[first]) else -1, first
    labels[_TRIAL] = duty
    if limits.on_blocks and index >= 0:
        last = _ride(trial, limits, tasks, moves, first, stretches)
    while index >= 0 and perform(duty, limits, tasks, index, 0.0):
        task, chain[length] = tasks[index], index
        length, taken[index] = length + 1, True
        labels[_TRIAL] = duty
        if close(trial, limits, task) > ILLEGAL and not has_scrap_after(tasks, stretches, index):
            legal_length = length
        index, best = task.stay if index < last else -1, ILLEGAL
        for other in range(duty.task + 1, len(tasks) if index < 0 else 0):
            wait = tasks[other].start - task.end
            most = (duty.sign_on + limits.max_spread - tasks[other].start) * limits.on_blocks
            loss = min(wait, limits.split_over) if limits.on_blocks else wait
            if most - loss <= best or tasks[other].start - duty.sign_on > limits.max_spread:
                break
            loss += _MOVE_WEIGHT * moves[task.destination, tasks[other].origin]
            loss += _STUB_S * (is_free(stretches, stretches.before[other]) and other != task.stay)
            is_open = wait >= 0 and not taken[other] and most - loss > best
            if is_open and (other == task.stay or not has_scrap_before(tasks, stretches, other)):
                labels[_TRIAL] = duty
                if connect(trial, limits, tasks, moves, other):
                    until = _ride(trial, limits, tasks, moves, other, stretches)
                    gain = (tasks[until].end - tasks[other].start) * limits.on_blocks - loss
                    if until >= 0 and gain > best:
                        index, last, best = other, until, gain
        if index >= 0 and not connect(duty, limits, tasks, moves, index):
            break
    for entry in range(length):
        taken[chain[entry]] = False
    return legal_length
