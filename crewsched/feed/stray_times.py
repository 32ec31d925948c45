"""Times within a trip that do not mean what they say: placeholders, slips, and clocks that wrap at midnight."""

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.clock import DAY_S
from crewsched.core.errors import counted, some
from crewsched.feed.text import place

_TIMES = ["arrival_s", "departure_s"]
_SHORT_LEG_S, _LONG_LEG_S = 3 * 3600, 6 * 3600


def with_sound_times(calls: pd.DataFrame, source: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The calls, which are in order, with stray times made blank and with hours that count on past midnight."""
    times = calls[_TIMES].to_numpy().ravel().copy()
    trip = np.repeat(calls.trip_id.cat.codes.to_numpy(), 2)

    def warn(found: Array, what: str, outcome: str) -> None:
        if len(rows := calls.iloc[np.flatnonzero(found) // 2]):
            trips = rows.trip_id.unique()
            where = f"{counted(len(trips), 'trip')} ({some(trips)})"
            warnings.append(f"{place(source, rows.index[0])}: {what} within {where}, {outcome}.")

    placeholders, doubtful = _placeholders(times, trip)
    warn(placeholders, "00:00:00 stands for a missing time", "and is taken as blank")
    warn(doubtful, "hours pass after a start at 00:00:00", "which is kept. Mend it if it stands for a missing time")
    times[placeholders] = np.nan
    slips = _slips(_paired(times), trip)
    warn(slips, "a time is many hours from those of the stops on either side", "and is taken as blank")
    times[slips] = np.nan
    times = _paired(times)
    wraps = times < _before(times, trip) - DAY_S / 2
    if wraps.any():
        warn(wraps, "the clock wraps past midnight", "so 24 hours are added")
        times += DAY_S * pd.Series(wraps).groupby(trip).cumsum().to_numpy()
    return calls.assign(arrival_s=times[::2], departure_s=times[1::2])


def _paired(times: Array) -> Array:
    """Where one of a call's two times is blank, the other serves."""
    return np.where(np.isnan(times), times.reshape(-1, 2)[:, ::-1].ravel(), times)


def _before(times: Array, trip: Array) -> Array:
    """For each time, the nearest before it in its trip that is not blank."""
    last = np.maximum.accumulate(np.where(np.isnan(times), 0, np.arange(len(times))))[:-1]
    return np.concatenate([[np.nan], np.where(trip[last] == trip[1:], times[last], np.nan)])[: len(times)]


def _after(times: Array, trip: Array) -> Array:
    return _before(times[::-1], trip[::-1])[::-1]


def _placeholders(times: Array, trip: Array) -> tuple[Array, Array]:
    """The zeros that cannot be midnight, and those that may not be."""
    zero = times == 0
    if not zero.any():
        return zero, zero
    others = np.where(zero, np.nan, times)
    before, after = _before(others, trip), _after(others, trip)
    opens = zero & np.isnan(before)
    ends_too_late = np.isnan(after) & (before < DAY_S - _LONG_LEG_S)
    stray = zero & ((after >= before) | (before > DAY_S) | ends_too_late | (opens & (after > DAY_S / 2)))
    departs = np.arange(len(times)) % 2 == 1
    return stray, opens & departs & ~stray & (after > _SHORT_LEG_S)


def _slips(times: Array, trip: Array) -> Array:
    """The times in mid-trip that are far from the calls on either side, where those two agree."""
    before = np.repeat(_before(times[1::2], trip[::2]), 2)
    after = np.repeat(_after(times[::2], trip[::2]), 2)
    agree = (before <= after) & (after <= before + _SHORT_LEG_S)
    return agree & ((times < before - _LONG_LEG_S) | (times > after + _LONG_LEG_S))
