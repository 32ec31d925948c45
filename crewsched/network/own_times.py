"""The user's own travel times, each for the whole day or for a band of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from crewsched.core.clock import DAY_S

Pair = tuple[str, str]
Overrides = dict[Pair, int]
# A band that holds a moment as it is written comes first, and then one that holds it on the clock of another day.
_SHIFTS_S = (0, DAY_S, -DAY_S)


class Band(NamedTuple):
    """It holds from `start_s` until just before `end_s`."""

    pair: Pair
    start_s: int
    end_s: int
    seconds: int

    def holds_at(self, moment: int, shift_s: int) -> bool:
        """One that is open at an end is longer than a day, and does not come round again."""
        return self.start_s <= moment - shift_s < self.end_s and (not shift_s or self.end_s - self.start_s <= DAY_S)


@dataclass(frozen=True)
class OwnTimes:
    """One table. `stations` has the stops of each, and `metres` the distances that it gives."""

    all_day: Overrides
    bands: Sequence[Band]
    stations: Mapping[str, Sequence[str]]
    metres: Overrides = field(default_factory=dict)

    @property
    def metres_by_stop(self) -> Overrides:
        return self._through_stations(self.metres)

    @property
    def edges(self) -> set[int]:
        """The moments at which some time may change."""
        return {edge + shift for band in self.bands for edge in (band.start_s, band.end_s) for shift in _SHIFTS_S}

    @property
    def pairs(self) -> set[Pair]:
        return set(self._through_stations(self.all_day | {band.pair: band.seconds for band in self.bands}))

    def at(self, moment: int | None) -> Overrides:
        """With no moment, only the rows for the whole day."""
        given = dict(self.all_day)
        if moment is not None:
            for shift, band in product(reversed(_SHIFTS_S), self.bands):
                if band.holds_at(moment, shift):
                    given[band.pair] = band.seconds
        return self._through_stations(given)

    def _through_stations(self, given: Overrides) -> Overrides:
        """A station's rows apply to its stops. One that names more of the stops themselves wins, then the longer."""
        found: dict[Pair, tuple[int, int]] = {}
        for (origin, destination), seconds in given.items():
            for pair in product(*([stop, *self.stations.get(stop, ())] for stop in (origin, destination))):
                if pair[0] != pair[1]:  # A row from a station to itself is the time between its stops.
                    rank, stops = ((pair[0] == origin) + (pair[1] == destination), seconds), (pair[0], pair[1])
                    found[stops] = max(found.get(stops, rank), rank)
        return {pair: seconds for pair, (_, seconds) in found.items()} | given
