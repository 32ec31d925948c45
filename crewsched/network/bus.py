"""What one bus does in a day."""

from typing import NamedTuple

from crewsched.network.task import Task

TripKey = tuple[str, int]
"""A trip's id, and when it starts."""


class Bus(NamedTuple):
    """A block. Each of its `outings` has the whole trips and the empty runs from one call at a depot to the next. Its
    `charges` are stands, which need no driver. One that was given, and not built, is right about its own times.
    Its `depot` tells apart those that are no time from where it starts."""

    outings: tuple[tuple[Task, ...], ...]
    is_built: bool
    vehicle_type: str = ""
    charges: tuple[Task, ...] = ()
    depot: str = ""

    @property
    def legs(self) -> list[Task]:
        return [leg for outing in self.outings for leg in outing]

    @property
    def trips(self) -> list[Task]:
        return [leg for leg in self.legs if leg.kind == "trip"]


class NoBus(NamedTuple):
    """Why none can run a trip, with the kWh of a battery that would do if that is the cause. It `is_certain` unless
    other trips, or a charge, might make a way that was not found."""

    reason: str
    battery_kwh: int = 0
    is_certain: bool = False


def key_of(trip: Task) -> TripKey:
    return trip.trip_id, trip.trip_start_s


def standing_between(legs: list[Task]) -> list[int]:
    """For each leg, how long the bus stands from the end of the last trip so far to the start of the next. It is -1
    where there is no such pair of trips."""
    standing, last = [-1] * len(legs), None
    for at, leg in enumerate(legs):
        if leg.kind == "trip":
            if last is not None:
                moving = sum(run.end_s - run.start_s for run in legs[last + 1 : at])
                standing[last:at] = [leg.start_s - legs[last].end_s - moving] * (at - last)
            last = at
    return standing
