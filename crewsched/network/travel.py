"""Travel time between stops."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError, did_you_mean
from crewsched.feed.archive import File
from crewsched.feed.text import Columns, from_frame, place, read_table
from crewsched.feed.values import one_row_each, parse_number, parse_time, required
from crewsched.rules.schema import TravelRules

NO_WAY = 10**8
"""The travel time, in seconds, to or from a stop without a position."""
_EARTH_RADIUS_M = 6_371_000
_COLUMNS = Columns(["from_stop_id", "to_stop_id", "minutes"])
Overrides = dict[tuple[str, str], int]


class Travel:
    """Seconds from stop to stop: the user's own where given, and otherwise an estimate from the positions."""

    def __init__(self, stops: pd.DataFrame, rules: TravelRules, overrides: Overrides) -> None:
        self.stops, self.rules, self.overrides = stops, rules, overrides
        self._position = np.radians(stops[["stop_lat", "stop_lon"]].to_numpy(float))
        self._station = pd.factorize(np.where(stops.parent_station != "", stops.parent_station, stops.index))[0]
        self._row = {stop: row for row, stop in enumerate(stops.index)}
        self._known: Overrides = dict(overrides)

    def seconds(self, origin: str, destination: str) -> int:
        if (origin, destination) not in self._known:
            self._known[origin, destination] = int(self._estimate([origin], [destination])[0, 0])
        return self._known[origin, destination]

    def matrix(self, origins: Sequence[str], destinations: Sequence[str]) -> Array:
        """Seconds from each of some distinct stops to each of some others."""
        seconds = self._estimate(origins, destinations)
        row, column = ({stop: at for at, stop in enumerate(stops)} for stops in (origins, destinations))
        for (origin, destination), given in self.overrides.items():
            if origin in row and destination in column:
                seconds[row[origin], column[destination]] = given
        return seconds

    def _estimate(self, origins: Sequence[str], destinations: Sequence[str]) -> Array:
        here, there = ([self._row[stop] for stop in stops] for stops in (origins, destinations))
        (lat, lon), (to_lat, to_lon) = self._position[here].T[:, :, None], self._position[there].T
        haversine = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
        metres = 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine.clip(0, 1)))
        seconds = np.ceil(metres / 1000 * self.rules.detour / self.rules.speed_kmh * 60 - 1e-9) * 60
        same = (metres <= self.rules.same_place_metres) | (self._station[here][:, None] == self._station[there])
        return np.where(same, 0, np.fmin(seconds, NO_WAY)).astype(np.int32)


def read_user_table(
    source: str | Path | pd.DataFrame, name: str, columns: Columns, warnings: list[str]
) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return from_frame(source, name, columns)
    return read_table(File.on_disk(source), columns, warnings)


def read_travel_times(source: str | Path | pd.DataFrame | None, stops: pd.Index, warnings: list[str]) -> Overrides:
    """The pairs that a table of from_stop_id, to_stop_id and minutes lists, each in the direction given."""
    if source is None:
        return {}
    table = read_user_table(source, "travel times", _COLUMNS, warnings)

    def seconds(text: str) -> float:
        value = parse_time(text) if text.count(":") == 2 else parse_number(text) * 60
        return min(round(value), NO_WAY) if value >= 0 else np.nan

    table = table.assign(minutes=required(table, "minutes", seconds, "a number of minutes, 0 or more"))
    for column in ("from_stop_id", "to_stop_id"):
        for line, stop in table[column][~table[column].isin(stops)].items():
            raise InputError(
                f"{place(table, line)}: there is no stop {stop!r} in the feed. {did_you_mean(stop, stops)}"
            )
    table = one_row_each(table, ["from_stop_id", "to_stop_id"], ["minutes"])
    return {(origin, destination): int(value) for origin, destination, value in table.itertuples(index=False)}
