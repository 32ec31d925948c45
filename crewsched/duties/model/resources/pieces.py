"""On blocks: how often a driver changes bus, and how long each piece on one bus lasts."""

from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Counter, Resource
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType, seconds


def _read(limits: np.void, workday: Workday, _: DutyType) -> None:
    if workday.on_blocks:
        relief = workday.rules.relief
        limits["min_piece"] = seconds(relief.min_piece or 0)
        limits["max_changes"] = UNLIMITED if relief.max_pieces is None else relief.max_pieces - 1


@step
def _perform(label: Any, limits: Any, task: Any, joins: bool) -> bool:
    if joins:
        label.piece_start = task.start
    return True


@step
def _leave(label: Any, limits: Any, task: Any) -> bool:
    label.changes += limits.max_changes < UNLIMITED
    return label.changes <= limits.max_changes and task.end - label.piece_start >= limits.min_piece


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return task.end - label.piece_start >= limits.min_piece


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """A piece that is long enough is as good as any."""
    return one.changes <= other.changes and one.piece_start <= max(other.piece_start, now - limits.min_piece)


@step
def _phase(label: Any, limits: Any, now: int) -> int:
    return label.changes + 2 * (now - label.piece_start < limits.min_piece)


RESOURCE = Resource(
    limits={"min_piece": 0, "max_changes": UNLIMITED},
    state={"changes": 1, "piece_start": 1},
    read=_read,
    perform=_perform,
    leave=_leave,
    close=_close,
    dominates=_dominates,
    counter=lambda limits: Counter("changes", 0, int(limits["max_changes"])),
    is_tabulated=lambda limits: not limits["min_piece"],
    phase=_phase,
    phase_bits=lambda limits: int(limits["min_piece"] > 0) + int(limits["max_changes"] < UNLIMITED),
)
