"""Which trip of a new timetable is which of the old. Ids change between feeds, so they only settle ties."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from crewsched.cuts.records import Leg, Trip

NEAR_S = 20 * 60
_TIE = 0.01


class _Likeness(NamedTuple):
    """What two trips must share, and the ends whose times are compared."""

    key: Callable[[Leg], tuple[str, ...]]
    ends: tuple[str, ...] = ("start_s", "end_s")


# From the surest on. The later ones are for a route that has a new name, or a new terminal.
_LIKENESSES = (
    _Likeness(lambda trip: (trip.route_name, trip.from_stop_name, trip.to_stop_name)),
    _Likeness(lambda trip: (trip.route_id, trip.from_stop_id, trip.to_stop_id)),
    _Likeness(lambda trip: (trip.route_name, trip.from_stop_name), ("start_s",)),
    _Likeness(lambda trip: (trip.route_name, trip.to_stop_name), ("end_s",)),
    _Likeness(lambda trip: (trip.from_stop_name, trip.to_stop_name, str(trip.start_s))),
)


def counterparts(old: Sequence[Trip], new: Sequence[Trip]) -> dict[int, int]:
    """For each old trip that still runs, its place among the new."""
    found: dict[int, int] = {}
    for likeness in _LIKENESSES:
        groups = defaultdict[tuple[str, ...], tuple[list[int], list[int]]](lambda: ([], []))
        for side, (trips, taken) in enumerate(((old, set(found)), (new, set(found.values())))):
            for at in (at for at in range(len(trips)) if at not in taken):
                groups[likeness.key(trips[at].whole)][side].append(at)
        for ones, others in (group for group in groups.values() if all(group)):
            pairs = _nearest_in_time([old[at] for at in ones], [new[at] for at in others], likeness.ends)
            found |= {ones[one]: others[other] for one, other in pairs}
    return found


def _nearest_in_time(old: list[Trip], new: list[Trip], ends: tuple[str, ...]) -> list[tuple[int, int]]:
    """By the root of the shift, so that one trip that moved far is likelier than many that moved a little."""
    from scipy.optimize import linear_sum_assignment

    def both(value: Callable[[Trip], object]) -> tuple[np.ndarray, np.ndarray]:
        return np.array([value(trip) for trip in old])[:, None], np.array([value(trip) for trip in new])

    shifts = [np.abs(np.subtract(*both(lambda trip, end=end: getattr(trip.whole, end)))) for end in ends]  # type: ignore[misc]
    shift = np.mean(shifts, axis=0)
    ties = sum(np.equal(*both(value)) for value in (lambda trip: trip.whole.trip_id, lambda trip: trip.after_s or 0))
    gains = np.where(shift <= NEAR_S, np.sqrt(NEAR_S) + 1 - np.sqrt(shift) + _TIE * ties, 0)
    return [(one, other) for one, other in zip(*linear_sum_assignment(-gains), strict=True) if gains[one, other]]
