"""Where pieces have a least length: not leaving a *scrap*, a stretch of a block that is too short to be one."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.duties.model.limits import stays_until
from crewsched.duties.model.model import Model
from crewsched.duties.model.resource import UNLIMITED


class Stretches(NamedTuple):
    """By task: the one `before` it on its bus or -1, whether it is `taken`, and `until` when a piece that begins with
    it must last."""

    before: Array
    taken: Array
    until: Array

    @property
    def can_be_too_short(self) -> bool:
        return bool(self.until.max(initial=-UNLIMITED) > -UNLIMITED)


def free_stretches(model: Model, minds_scraps: bool = True) -> Stretches:
    """Pieces are to be long enough for the first kind, which bends no preference."""
    stay, before = model.tasks[0]["stay"], np.full(model.size, -1)
    before[stay[stay >= 0]] = np.flatnonzero(stay >= 0)
    until = stays_until(model.limits[0], model.tasks[0]) if minds_scraps else None
    until = np.full(model.size, -UNLIMITED) if until is None else until.astype(np.int64)
    return Stretches(before, np.zeros(model.size, bool), until)


@step
def is_free(stretches: Stretches, index: int) -> bool:
    return index >= 0 and not stretches.taken[index]


@step
def has_scrap_before(tasks: Any, stretches: Stretches, index: int) -> bool:
    last = first = stretches.before[index]
    if not is_free(stretches, last):
        return False
    while tasks[last].end < stretches.until[first] and is_free(stretches, stretches.before[first]):
        first = stretches.before[first]
    return tasks[last].end < stretches.until[first]


@step
def has_scrap_after(tasks: Any, stretches: Stretches, index: int) -> bool:
    first = last = tasks[index].stay + 0
    if not is_free(stretches, first):
        return False
    while tasks[last].end < stretches.until[first] and is_free(stretches, tasks[last].stay + 0):
        last = tasks[last].stay + 0
    return tasks[last].end < stretches.until[first]


@kernel
def leaves_a_scrap(tasks: Any, stretches: Stretches, duty: Array) -> bool:
    """Of a duty whose tasks are marked as taken."""
    for index in duty:  # noqa: SIM110 (Numba has no generators here.)
        if has_scrap_before(tasks, stretches, index) or has_scrap_after(tasks, stretches, index):
            return True
    return False
