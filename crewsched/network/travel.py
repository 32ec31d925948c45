"""Travel time between stops."""

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError
from crewsched.feed.archive import WORKBOOK_SIGNATURES, File
from crewsched.feed.text import Columns, from_frame, read_table
from crewsched.network.geometry import metres_between, stations_of
from crewsched.network.own_times import OwnTimes, Pair
from crewsched.network.running_times import RunningTimes
from crewsched.network.task import Task
from crewsched.rules.schema import TravelRules

NO_WAY = 10**8
"""The travel time, in seconds, to or from a stop without a position, and where only listed pairs count, of others."""
_CELLS_AT_ONCE = 2**18


class Travel:
    """Seconds from stop to stop: the user's own where given, and otherwise an estimate, from any `running` times or
    else from the distance. A later table wins.

    Its own methods know only the times for the whole day. A move has those `at` the end of the task that it follows or,
    if it follows none, at the start of the one that it leads to.
    """

    def __init__(
        self,
        stops: pd.DataFrame,
        rules: TravelRules,
        tables: Sequence[OwnTimes] = (),
        running: RunningTimes | None = None,
    ) -> None:
        self.stops, self.rules, self.tables, self.running = stops, rules, tuple(tables), running
        self._position = stops[["stop_lat", "stop_lon"]].to_numpy(float)
        self._station = stations_of(stops)
        self._row = {stop: row for row, stop in enumerate(stops.index)}
        edges = sorted(edge for table in tables for edge in table.edges)
        self.periods = list(dict.fromkeys([edges[0] - 1, *edges] if edges else [0]))
        self._by_period: dict[int, Travel] = {}
        self._take_up(None)

    def _take_up(self, moment: int | None) -> None:
        self.overrides = {pair: seconds for table in self.tables for pair, seconds in table.at(moment).items()}
        self._known = dict(self.overrides)

    @cached_property
    def listed_pairs(self) -> set[Pair]:
        """Those that have a time of their own, for the whole day or for some band."""
        return {pair for table in self.tables for pair in table.pairs}

    def of_drivers(self, tables: Sequence[OwnTimes]) -> "Travel":
        """Without a bus. Where nothing is said of a driver's own, it takes as long as with one."""
        rules = self.rules
        if rules.driver_speed_kmh is None and not rules.driver_only_listed:
            return Travel(self.stops, rules, [*self.tables, *tables], self.running) if tables else self
        own = {"speed_kmh": rules.driver_speed_kmh or rules.speed_kmh, "only_listed": rules.driver_only_listed}
        return Travel(self.stops, rules.model_copy(update=own), tables)

    def period_of(self, moments: Array | pd.Series) -> Array:
        """For each, the first moment with the same times."""
        return np.array(self.periods)[np.searchsorted(self.periods[1:], moments, side="right")]

    def at(self, moment: int) -> "Travel":
        if len(self.periods) == 1:
            return self
        period = self.periods[bisect_right(self.periods, moment, lo=1) - 1]
        if period not in self._by_period:
            self._by_period[period] = copy(self)
            self._by_period[period]._take_up(period)
        return self._by_period[period]

    def after(self, task: Task, destination: str) -> int:
        return self.at(task.end_s).seconds(task.to_stop_id, destination)

    def before(self, origin: str, task: Task) -> int:
        return self.at(task.start_s).seconds(origin, task.from_stop_id)

    def after_each(self, tasks: pd.DataFrame, destinations: Sequence[str]) -> Array:
        """By task, and by each of some distinct stops."""
        rows = self._by_task(tasks.to_stop_id, tasks.end_s, lambda travel, stops: travel.matrix(stops, destinations))
        return rows.reshape(len(tasks), len(destinations))

    def before_each(self, origins: Sequence[str], tasks: pd.DataFrame) -> Array:
        """The same."""
        rows = self._by_task(tasks.from_stop_id, tasks.start_s, lambda travel, stops: travel.matrix(origins, stops).T)
        return rows.reshape(len(tasks), len(origins))

    def _by_task(self, stops: pd.Series, moments: pd.Series, rows_of: Callable[["Travel", Any], Array]) -> Array:
        periods, rows, order = self.period_of(moments), [], []
        for period in np.unique(periods):
            which, distinct = pd.factorize(stops[periods == period])
            rows.append(rows_of(self.at(period), distinct)[which])
            order.append(np.flatnonzero(periods == period))
        return np.concatenate(rows)[np.argsort(np.concatenate(order))] if rows else np.zeros(0, np.int32)

    def seconds(self, origin: str, destination: str) -> int:
        if (origin, destination) not in self._known:
            self._known[origin, destination] = int(self.estimates([origin], [destination])[0])
        return self._known[origin, destination]

    def is_at(self, stop: str, other: str) -> bool:
        """Whether a bus that stands at one stands at the other."""
        return not (self.seconds(stop, other) and self.seconds(other, stop))

    @cached_property
    def listed_km(self) -> dict[Pair, float]:
        return {pair: metres / 1000 for table in self.tables for pair, metres in table.metres_by_stop.items()}

    def km(self, origins: Sequence[str], destinations: Sequence[str]) -> Array:
        """By road, from each of some stops to each of some others. Without a position, it goes by the time."""
        km = metres_between(self._position[self._rows(origins), None], self._position[self._rows(destinations)]) / 1000
        km *= self.rules.detour
        for row, column in zip(*np.nonzero(np.isnan(km)), strict=True):
            km[row, column] = self.seconds(origins[row], destinations[column]) % NO_WAY / 3600 * self.rules.speed_kmh
        for (row, origin), (column, destination) in product(enumerate(origins), enumerate(destinations)):
            km[row, column] = self.listed_km.get((origin, destination), km[row, column])
        return km

    def estimates(self, origins: Sequence[str], destinations: Sequence[str]) -> Array:
        """Seconds from each origin to its own destination, whatever the tables say."""
        return self._estimate(self._rows(origins), self._rows(destinations))

    def matrix(self, origins: Sequence[str], destinations: Sequence[str]) -> Array:
        """Seconds from each of some distinct stops to each of some others."""
        seconds = np.empty((len(origins), len(destinations)), dtype=np.int32)
        for rows, chunk in self.chunks(origins, destinations):
            seconds[rows] = chunk
        return seconds

    def chunks(self, origins: Sequence[str], destinations: Sequence[str]) -> Iterator[tuple[slice, Array]]:
        """The matrix a few rows at a time, as estimating a cell takes many times the memory of its result."""
        here, there = self._rows(origins), self._rows(destinations)
        row, column = ({stop: at for at, stop in enumerate(stops)} for stops in (origins, destinations))
        given = [(row[a], column[b], seconds) for (a, b), seconds in self.overrides.items() if a in row and b in column]
        given_row, given_column, given_s = np.array(sorted(given), dtype=np.int64).reshape(-1, 3).T
        step = max(1, _CELLS_AT_ONCE // max(1, len(there)))
        for first in range(0, len(here), step):
            chunk = self._estimate(here[first : first + step, None], there)
            within = slice(*np.searchsorted(given_row, [first, first + step]))
            chunk[given_row[within] - first, given_column[within]] = given_s[within]
            yield slice(first, first + step), chunk

    def _rows(self, stops: Sequence[str]) -> Array:
        return np.array([self._row[stop] for stop in stops], dtype=np.intp)

    def _estimate(self, here: Array, there: Array) -> Array:
        metres = metres_between(self._position[here], self._position[there])
        if self.running is None:
            seconds = np.ceil(metres / 1000 * self.rules.detour / self.rules.speed_kmh * 60 - 1e-9) * 60
        else:
            seconds = self.running.minutes(here, there) * 60
        seconds = seconds + round(self.rules.slack * 60)
        same = (metres <= self.rules.same_place_metres) | (self._station[here] == self._station[there])
        return np.where(same, 0, NO_WAY if self.rules.only_listed else np.fmin(seconds, NO_WAY)).astype(np.int32)


def read_user_table(
    source: str | Path | pd.DataFrame, name: str, columns: Columns, warnings: list[str]
) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return from_frame(source, name, columns)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{name}: a {type(source).__name__} is not a table. Give the path of a file, or a DataFrame.")
    file = File.on_disk(path := os.fspath(source))
    if _is_a_workbook(path):
        raise InputError(f"{path}: this table must be CSV. Save its sheet as CSV, and give that.")
    return read_table(file, columns, warnings)


def _is_a_workbook(path: str) -> bool:
    """By its first bytes too, as some systems give their text exports such a name."""
    if path.lower().endswith((".xlsx", ".xls", ".ods")):
        with suppress(OSError), open(path, "rb") as stream:
            return stream.read(4) in WORKBOOK_SIGNATURES
    return False
