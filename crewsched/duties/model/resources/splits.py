"""The fewest and the most split gaps in a duty."""

from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Counter, Resource, can_split, changed, span_of
from crewsched.duties.model.waits import Pause
from crewsched.network.workday import Workday
from crewsched.rules.variants import Variant


def _read(limits: np.void, _: Workday, kind: Variant) -> None:
    limits["min_splits"], limits["max_splits"] = span_of(kind, "splits")
    if limits["max_splits"] == 0:
        limits["max_wait"] = min(limits["max_wait"], limits["split_over"])


@step
def _stand(label: Any, limits: Any, pause: Pause) -> bool:
    label.splits += pause.is_split
    return label.splits <= limits.max_splits


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return label.splits >= limits.min_splits


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    has_as_many_left = one.splits <= other.splits or limits.max_splits == UNLIMITED
    return has_as_many_left and one.splits >= min(other.splits, limits.min_splits)


def by_splits(limits: np.void) -> list[np.void]:
    """The cases with no split gap, in which paid time limits the spread, and with some."""
    if limits["min_splits"] or not can_split(limits):
        return [limits]
    in_breaks = limits["highest_unpaid_cap"] if limits["limits_unpaid"] else UNLIMITED * limits["unpaid_breaks"]
    longest, wait = (
        min(limits["max_spread"], limits["max_paid"] + in_breaks),
        min(limits["max_wait"], limits["split_over"]),
    )
    straight = changed(limits, max_splits=0, shortest_gap=UNLIMITED, max_wait=wait, max_spread=longest)
    return [straight, changed(limits, min_splits=1)]


def _are_counted(limits: np.void) -> bool:
    return bool(limits["min_splits"] or 0 < limits["max_splits"] < UNLIMITED)


def _binds(limits: np.void) -> bool:
    """No split at all is only a limit on waiting, except for a driver who waits with a block's bus. The
    spread table also takes in waits that are too short for a split gap, or in which the driver would go away."""
    has_false_waits = limits["stopovers"] or limits["least_gap"] > limits["split_over"] + 1
    return _are_counted(limits) or bool(has_false_waits or (limits["max_splits"] == 0 and limits["on_blocks"]))


def _relax(limits: Array) -> None:
    limits["min_splits"] = 0
    limits["max_splits"] = np.where(limits["max_splits"] > 0, UNLIMITED, 0)


@step
def _phase(label: Any, limits: Any, now: int) -> int:
    return label.splits


RESOURCE = Resource(
    limits={"min_splits": 0, "max_splits": UNLIMITED},
    state={"splits": 1},
    read=_read,
    stand=_stand,
    close=_close,
    dominates=_dominates,
    binds=_binds,
    relax=_relax,
    counter=lambda limits: Counter("splits", int(limits["min_splits"]), int(limits["max_splits"])),
    is_tabulated=lambda _: True,
    phase=_phase,
    phase_bits=_are_counted,
)
