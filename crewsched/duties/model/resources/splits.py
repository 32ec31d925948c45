"""The fewest and the most split gaps in a duty."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Layers, Resource, Track
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType

# Each count of splits takes a table of its own.
_MOST_LAYERS = 2


def _read(limits: np.void, _: Workday, kind: DutyType) -> None:
    limits["min_splits"] = kind.min_splits or 0
    limits["max_splits"] = UNLIMITED if kind.max_splits is None else kind.max_splits
    if kind.max_splits == 0:
        limits["max_wait"] = min(limits["max_wait"], limits["split_over"])


@step
def _stand(label: Any, limits: Any, length: int, is_break: bool, is_split: bool) -> bool:
    label.splits += is_split
    return label.splits <= limits.max_splits


@step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    return label.splits >= limits.min_splits


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    has_as_many_left = one.splits <= other.splits or limits.max_splits == UNLIMITED
    return has_as_many_left and one.splits >= min(other.splits, limits.min_splits)


def _are_counted(limits: np.void) -> bool:
    return bool(limits["min_splits"] or 0 < limits["max_splits"] < UNLIMITED)


def _binds(limits: np.void) -> bool:
    """No split at all is only a limit on waiting, except for a driver who waits with a block's bus."""
    return _are_counted(limits) or bool(limits["max_splits"] == 0 and limits["on_blocks"])


def _relax(limits: Array) -> None:
    limits["min_splits"] = 0
    limits["max_splits"] = np.where(limits["max_splits"] > 0, UNLIMITED, 0)


def layers_of(limits: np.void) -> Layers | None:
    """For a track whose long waits are the split gaps."""
    return (
        Layers("splits", limits["min_splits"], limits["max_splits"]) if limits["max_splits"] <= _MOST_LAYERS else None
    )


def _tracks(limits: np.void) -> Iterator[Track]:
    has_track_of_pay = limits["price"] and limits["may_go_unpaid"]  # That one keeps the count as well.
    can_split = limits["max_splits"] and limits["split_over"] < limits["max_spread"]
    if can_split and not has_track_of_pay and (layers := layers_of(limits)):
        yield Track(UNLIMITED, limits["split_over"] + 1, "driving", None, layers=layers, takes_toll=True, guides=True)


@step
def _bars_longer_waits(label: Any, limits: Any) -> bool:
    """A wait that is longer than a split gap is one too."""
    return label.splits > limits.max_splits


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
    tracks=_tracks,
    bars_longer_waits=_bars_longer_waits,
    phase=_phase,
    phase_bits=_are_counted,
)
