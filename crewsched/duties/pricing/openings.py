"""How far a driver who joins a bus must stay on it, and what that gains.

A table has the value from a task on, whenever the piece began. The value of joining there is no more than that of its
*opening*, the tasks up to the first at which the piece may end, and the table's value at that one.
"""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel
from crewsched.duties.model.limits import stays_until
from crewsched.duties.model.waits import SHORT

OPENING = np.dtype([("last", np.int32), ("driven", np.int32), ("gain", np.float64)])
"""The tasks before the `last` give that `gain`, and have so many seconds `driven`. It is -1 if the piece cannot be long
enough. An opening ends early before any wait that may lead to another layer."""


def openings_of(limits: np.void, tasks: Array, weights: Array) -> Array:
    """None at all, where a piece may have any length."""
    until = stays_until(limits, tasks)
    openings = np.zeros(0 if until is None else len(tasks), OPENING)
    if until is not None:
        _open(limits, tasks, weights, until, openings)
    return openings


@kernel
def _open(limits: Any, tasks: Any, weights: Array, until: Array, openings: Any) -> None:
    for first in range(len(tasks)):
        opening, at = openings[first], first
        while tasks[at].end < until[first] and tasks[at].stay >= 0 and tasks[at].stay_sort == SHORT:
            task = tasks[at]
            opening.gain += weights[at] - limits.price * (task.cost + task.stay_cost)
            opening.driven += (tasks[task.stay].start if limits.layover_drives else task.end) - task.start
            at = task.stay
        is_too_short = tasks[at].end < until[first] and (tasks[at].stay < 0 or not tasks[at].stay_sort)
        opening.last = -1 if is_too_short else at
