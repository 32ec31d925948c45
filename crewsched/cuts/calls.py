"""Where a trip is at a time, and when it is at a place."""

from functools import cached_property
from typing import NamedTuple

from crewsched.feed.day import Day
from crewsched.network.task import Task


class Call(NamedTuple):
    stop_id: str
    arrival_s: int
    departure_s: int

    def away_s(self, moment: int) -> int:
        return max(0, self.arrival_s - moment, moment - self.departure_s)


class Calls:
    def __init__(self, day: Day) -> None:
        self.day = day

    @cached_property
    def _rows(self) -> dict[str, list[int]]:
        return self.day.stop_times.groupby("trip_id", observed=True).indices

    def of(self, trip: Task) -> list[Call]:
        """Those that have a time."""
        rows = self.day.stop_times.iloc[self._rows[trip.trip_id]].dropna(subset="arrival_s")
        shift = trip.trip_start_s - rows.departure_s.iloc[0]
        times = ((rows[name] + shift).astype(int).tolist() for name in ("arrival_s", "departure_s"))
        return list(map(Call, rows.stop_id, *times))

    def is_called(self, stop: str, place: str) -> bool:
        """By its id or its name, or by its station's."""
        known = filter(self.day.stop_names.__contains__, (stop, self.day.stops.parent_station.get(stop)))
        return any(place.casefold() in (each.casefold(), self.day.stop_names[each].casefold()) for each in known)

    def time_at(self, trip: Task, place: str, otherwise: int) -> int:
        """Of several calls there, the one nearest to `otherwise`, which is one of the trip's ends."""
        times = [call.arrival_s for call in self.of(trip) if place and self.is_called(call.stop_id, place)]
        time = min(times, key=lambda time: abs(time - otherwise), default=otherwise)
        return max(time, trip.start_s)
