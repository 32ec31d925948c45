"""On blocks: how often a driver changes bus, and how long each piece on one bus lasts.

A preferred piece need be no longer than its bus allows. A label's piece is long enough from `piece_until`.
"""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Counter, Resource, span_of
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.rules.variants import Variant


def _read(limits: np.void, workday: Workday, kind: Variant) -> None:
    relief, (fewest, most) = workday.rules.relief, span_of(kind, "pieces")
    limits["min_changes"] = fewest - 1
    if workday.on_blocks:
        most = min(most, relief.max_pieces or UNLIMITED)
        limits["min_piece"], limits["max_changes"] = seconds(relief.min_piece or 0), most - (most < UNLIMITED)
        kept = (preference for preference in workday.rules.preferences if preference.name not in kind.bends)
        limits["preferred_piece"] = max((seconds(preference.min_piece or 0) for preference in kept), default=0)


def _has_least_piece(limits: np.void) -> bool:
    return bool(limits["min_piece"] or limits["preferred_piece"])


def _stays_until(limits: np.void, tasks: Array) -> Array | None:
    least = np.maximum(limits["min_piece"], np.minimum(limits["preferred_piece"], tasks["longest_piece"]))
    return tasks["start"] + least if _has_least_piece(limits) else None


@step
def _perform(label: Any, limits: Any, task: Any, joins: bool) -> bool:
    if joins:
        label.piece_until = task.start + max(limits.min_piece, min(limits.preferred_piece, task.longest_piece))
    return True


@step
def _leave(label: Any, limits: Any, task: Any) -> bool:
    label.changes += limits.max_changes < UNLIMITED or (limits.on_blocks > 0 and label.changes < limits.min_changes)
    return label.changes <= limits.max_changes and task.end >= label.piece_until


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return task.end >= label.piece_until and label.changes >= limits.min_changes


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """A piece that is long enough is as good as any."""
    has_as_many_left = one.changes <= other.changes or limits.max_changes == UNLIMITED
    has_enough = one.changes >= min(other.changes, limits.min_changes)
    return has_as_many_left and has_enough and one.piece_until <= max(other.piece_until, now)


@step
def _phase(label: Any, limits: Any, now: int) -> int:
    return label.changes + 2 * (now < label.piece_until)


RESOURCE = Resource(
    limits={"min_piece": 0, "preferred_piece": 0, "min_changes": 0, "max_changes": UNLIMITED},
    state={"changes": 1, "piece_until": 1},
    of_tasks={"longest_piece": lambda workday: np.array(workday.longest_pieces_s)},
    read=_read,
    perform=_perform,
    leave=_leave,
    close=_close,
    dominates=_dominates,
    counter=lambda limits: Counter("changes", 0, int(limits["max_changes"])),
    stays_until=_stays_until,
    is_tabulated=lambda limits: not limits["min_changes"],
    phase=_phase,
    phase_bits=lambda limits: _has_least_piece(limits) + int(limits["max_changes"] < UNLIMITED),
)
