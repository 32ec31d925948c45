"""The most trips in a duty. One that a driver takes over on its way counts too."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Counter, Resource, Track
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType

# A higher limit seldom binds, and its table would be large.
_MOST_TABULATED = 100


def _read(limits: np.void, _: Workday, kind: DutyType) -> None:
    if kind.max_trips is not None:
        limits["max_trips"] = kind.max_trips


def _starts_trip(workday: Workday) -> Array:
    return np.array([task.kind == "trip" and task.start_s == task.trip_start_s for task in workday.tasks])


def _continues_trip(workday: Workday) -> Array:
    return np.array([task.kind == "trip" and task.start_s > task.trip_start_s for task in workday.tasks])


@step
def _perform(label: Any, limits: Any, task: Any, joins: bool) -> bool:
    label.trips += task.starts_trip + joins * task.continues_trip
    return label.trips <= limits.max_trips


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    return one.trips <= other.trips or limits.max_trips == UNLIMITED


def _counter(limits: np.void) -> Counter:
    """Off blocks, every trip but the first is reached by a change."""
    return Counter("changes", 0, UNLIMITED if limits["on_blocks"] else int(limits["max_trips"]) - 1)


def _tracks(limits: np.void) -> Iterator[Track]:
    if limits["max_trips"] <= _MOST_TABULATED:
        yield Track(limits["max_trips"], UNLIMITED, "starts_trip", ("trips", 0), takes_toll=True)


RESOURCE = Resource(
    limits={"max_trips": UNLIMITED},
    state={"trips": 1},
    of_tasks={"starts_trip": _starts_trip, "continues_trip": _continues_trip},
    read=_read,
    perform=_perform,
    dominates=_dominates,
    counter=_counter,
    tracks=_tracks,
    weights=lambda limits, tasks: tasks["starts_trip"] / limits["max_trips"],
)
