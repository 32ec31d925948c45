"""From frequencies.txt to departures."""

import numpy as np
import pandas as pd

from crewsched.core.arrays import ranges
from crewsched.core.clock import DAY_S, hms
from crewsched.core.errors import InputError
from crewsched.feed.text import place
from crewsched.feed.values import parse_time, parse_whole, parsed, unreadable

MAX_DEPARTURES_A_TRIP = 10_000
MAX_DEPARTURES_A_DAY = 250_000
_ABSURD_HEADWAY_S = 30
_UNREADABLE = "frequencies.txt has a row for it that cannot be read"


def headways(frequencies: pd.DataFrame, trip_ids: pd.Series, warnings: list[str]) -> pd.DataFrame:
    """Those trips' rows of frequencies.txt, with the `count` of departures in each, or NaN if it cannot be read."""
    rows = frequencies[frequencies.trip_id.isin(trip_ids)].drop_duplicates()
    start, end = parsed(rows.start_time, parse_time), parsed(rows.end_time, parse_time)
    headway = parsed(rows.headway_secs, parse_whole)
    headway[start == end] = DAY_S  # No departure, whatever the headway.
    for name, values, least, example in (
        ("start_time", start, 0, "HH:MM:SS"),
        ("end_time", end, 0, "HH:MM:SS"),
        ("headway_secs", headway, 1, "whole seconds, above 0"),
    ):
        values[values < least] = np.nan
        for line in rows.index[np.isnan(values)][:1]:
            warnings.append(
                f"{unreadable(rows, line, name, example)} Until then, trip {rows.trip_id[line]} is skipped."
            )
    for line in rows.index[end < start][:1]:
        warnings.append(f"{place(rows, line)}: end_time is before start_time, and is taken to be past midnight.")
    end = np.where(end < start, end + DAY_S, end)
    for at in np.flatnonzero(headway < _ABSURD_HEADWAY_S)[:1]:
        warnings.append(
            f"{place(rows, rows.index[at])}: a headway of {headway[at]:.0f} s is very short. Is it meant as minutes?"
        )
    count = np.ceil((end - start) / headway).clip(0)
    return rows[[]].assign(trip_id=rows.trip_id.astype(object), start_s=start, headway_s=headway, count=count)


def departure_counts(trip_ids: pd.Series, bands: pd.DataFrame) -> pd.Series:
    """How often each of those trips runs in a day."""
    return trip_ids.map(bands.groupby("trip_id")["count"].sum()).fillna(1).astype(np.int64)


def without_idle(trips: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """The trips, with a `reason` to skip those whose departures are none or not all known."""
    reason = trips.reason.copy()
    reason[(reason == "") & trips.trip_id.isin(bands.trip_id[bands["count"].isna()])] = _UNREADABLE
    reason[(reason == "") & (departure_counts(trips.trip_id, bands) == 0)] = "frequencies.txt gives it no departure"
    return trips.assign(reason=reason)


def with_departures(trips: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """Each trip of frequencies.txt replaced by its departures. `shift_s` moves its stop times to a departure."""
    trips = trips.assign(shift_s=0.0, by_frequency=trips.trip_id.isin(bands.trip_id))
    bands = bands[bands.trip_id.isin(trips.trip_id)]
    _refuse_too_many(bands)
    count = bands["count"].to_numpy(np.int64)
    each = bands.iloc[np.repeat(np.arange(len(bands)), count)]
    leaves = each.start_s + each.headway_s * ranges(np.zeros_like(count), count)
    departures = pd.DataFrame({"trip_id": each.trip_id, "leaves": leaves}).drop_duplicates()
    copies = trips[trips.by_frequency].merge(departures)
    shift = copies.pop("leaves") - copies.start_s
    # Departures overlap, so they cannot all be on the template's block.
    copies = copies.assign(shift_s=shift, start_s=copies.start_s + shift, end_s=copies.end_s + shift, block_id="")
    return pd.concat([trips[~trips.by_frequency], copies], ignore_index=True)


def _refuse_too_many(bands: pd.DataFrame) -> None:
    by_trip = bands.groupby("trip_id")["count"].sum()
    if by_trip.max() > MAX_DEPARTURES_A_TRIP:
        line = bands["count"][bands.trip_id == by_trip.idxmax()].idxmax()
        raise InputError(
            f"{place(bands, line)}: trip {by_trip.idxmax()} has {by_trip.max():,.0f} departures, over the limit of "
            f"{MAX_DEPARTURES_A_TRIP:,}. Check headway_secs ({bands.headway_s[line]:.0f} from "
            f"{hms(bands.start_s[line])}), or leave its route out with --routes."
        )
    if by_trip.sum() > MAX_DEPARTURES_A_DAY:
        raise InputError(
            f"{bands.attrs['label']}: it gives {by_trip.sum():,.0f} trips in the day, over the limit of "
            f"{MAX_DEPARTURES_A_DAY:,}. Check headway_secs, or choose fewer with --agency or --routes."
        )
