"""Where tasks start and end, with the stops that nothing tells apart taken as one place."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from hashlib import blake2b
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError
from crewsched.network.travel import NO_WAY, Travel

MAX_TASKS_TIMES_STOPS = 200_000_000
"""Every task has a way to every stop where tasks start, so memory grows with their product."""


class Places(NamedTuple):
    """Each task's origin and destination, which are numbered apart, and the seconds from destination to origin.

    The last rows and columns are for the stops in `stopovers_at`, to which a driver goes in a long wait.
    """

    origin: Array
    destination: Array
    seconds: Array
    stopovers_at: list[str]


def places_of(
    tasks: pd.DataFrame, travel: Travel, stopovers_at: Sequence[str], traits: Callable[[str], Hashable]
) -> Places:
    """Stops are told apart by their `traits` too, and by the periods of the day in which their times differ. There is
    no way from a task of one fleet to a task of another."""
    # Only the way from a stopover goes by the time of the task that it leads to.
    origin, origins = _ends(tasks, "from_stop_id", travel.period_of(tasks.start_s) * bool(stopovers_at))
    destination, destinations = _ends(tasks, "to_stop_id", travel.period_of(tasks.end_s))
    if len(tasks) * len(origins) > MAX_TASKS_TIMES_STOPS:
        raise InputError(
            f"The day has {len(tasks):,} tasks that start at {len(origins):,} stops, and their product is over the "
            f"limit of {MAX_TASKS_TIMES_STOPS:,}. Solve a part at a time, with --agency or --routes."
        )
    stopovers = pd.DataFrame(product(stopovers_at, origins.fleet.unique(), [0]), columns=origins.columns)
    seconds = _times(destinations, origins, travel)
    if len(stopovers):
        to_them, from_them = _times(destinations, stopovers, travel), _times(stopovers, origins, travel, by_target=True)
        seconds = np.block([[seconds, to_them], [from_them, _times(stopovers, stopovers, travel)]])
    # Nearness is not transitive, so stops are one place only where all their times agree.
    leaving, first_rows = _alike(seconds, [*map(traits, destinations.stop_id), *range(len(stopovers))])
    arriving, first_columns = _alike(seconds.T, [*map(traits, origins.stop_id), *range(len(stopovers))])
    kept = seconds[np.ix_(first_rows, first_columns)]
    return Places(arriving[origin], leaving[destination], kept, stopovers.stop_id.tolist())


def _times(sources: pd.DataFrame, targets: pd.DataFrame, travel: Travel, by_target: bool = False) -> Array:
    seconds = np.full((len(sources), len(targets)), NO_WAY, dtype=np.int32)
    for (fleet, period), own in (targets if by_target else sources).groupby(["fleet", "period"]):
        rows, columns = (sources[sources.fleet == fleet], own) if by_target else (own, targets[targets.fleet == fleet])
        which, stops = pd.factorize(columns.stop_id)
        for some, chunk in travel.at(period).chunks(rows.stop_id.tolist(), stops):
            seconds[np.ix_(rows.index[some], columns.index)] = chunk[:, which]
    return seconds


def _ends(tasks: pd.DataFrame, column: str, periods: Array) -> tuple[Array, pd.DataFrame]:
    """Each task's row in a table of the distinct stops, fleets and periods."""
    ends = pd.DataFrame({"stop_id": tasks[column], "fleet": tasks.fleet, "period": periods})
    distinct = ends.drop_duplicates().sort_values(list(ends), ignore_index=True)
    return ends.groupby(list(ends)).ngroup().to_numpy(np.int64), distinct


def _alike(times: Array, traits: Iterable[Hashable]) -> tuple[Array, Array]:
    """A number for each row, which equal rows with equal traits share, and the first row with each number."""
    numbers: dict[tuple[bytes, Hashable], int] = {}
    keys = ((blake2b(row.tobytes()).digest(), trait) for row, trait in zip(times, traits, strict=True))
    number = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
    return number, np.unique(number, return_index=True)[1]
