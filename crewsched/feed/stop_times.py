"""From stop times to each trip's start and end."""

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import some
from crewsched.feed.stray_times import with_sound_times
from crewsched.feed.text import place
from crewsched.feed.values import parse_time, parse_whole, parsed


def timed_calls(stop_times: pd.DataFrame, trip_ids: pd.Series, warnings: list[str]) -> pd.DataFrame:
    """Those trips' calls in order, indexed by line, with times in seconds and NaN where there is none."""
    rows = stop_times[stop_times.trip_id.isin(trip_ids)]
    arrival, departure = (_times(rows, name, warnings) for name in ("arrival_time", "departure_time"))
    calls = pd.DataFrame(
        {
            "trip_id": rows.trip_id,
            "stop_sequence": parsed(rows.stop_sequence, parse_whole),
            "stop_id": rows.stop_id,
            "arrival_s": np.where(np.isnan(arrival), departure, arrival),
            "departure_s": np.where(np.isnan(departure), arrival, departure),
            "timepoint": parsed(rows.timepoint, parse_whole) == 1,
            "flex": rows.start_pickup_drop_off_window != "",
        }
    )
    trip = calls.trip_id.cat.codes.to_numpy()
    calls = calls.iloc[np.lexsort((calls.departure_s, calls.stop_sequence, trip))]
    trip, sequence = calls.trip_id.cat.codes.to_numpy(), calls.stop_sequence.to_numpy()
    if ((trip[1:] == trip[:-1]) & (sequence[1:] == sequence[:-1])).any():
        calls = calls.drop_duplicates(["trip_id", "stop_sequence", "stop_id", "arrival_s", "departure_s"])
        repeated = calls[calls.duplicated(["trip_id", "stop_sequence"]) & calls.stop_sequence.notna()]
        for line in repeated.index[:1]:
            trips = some(repeated.trip_id.unique())
            warnings.append(
                f"{place(stop_times, line)}: a stop_sequence repeats within a trip ({trips}). Its calls are "
                "ordered by time."
            )
    return with_sound_times(calls, stop_times, warnings)


def _times(rows: pd.DataFrame, name: str, warnings: list[str]) -> Array:
    seconds = parsed(rows[name], parse_time)
    seconds[seconds < 0] = np.nan
    for line in rows.index[np.isnan(seconds) & (rows[name] != "")][:1]:
        warnings.append(
            f"{place(rows, line)}: {name} {rows[name][line]!r:.60} is no time, and is taken as blank. Write HH:MM:SS."
        )
    if any(text.count(":") == 1 for text in rows[name].cat.categories.to_numpy()):
        warnings.append(f"{rows.attrs['label']}: times with one colon are read as hours and minutes.")
    return seconds


def trip_ends(trips: pd.DataFrame, calls: pd.DataFrame, known_stops: pd.Index) -> pd.DataFrame:
    """The trips with their first and last calls, and a `reason` that is blank unless the trip must be skipped."""
    by_trip = calls.assign(unordered=calls.stop_sequence.isna()).groupby("trip_id", observed=True)

    def per_trip(values: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
        return values.set_axis(values.index.astype(object)).reindex(trips.trip_id)

    first, last = (
        per_trip(end.astype({"stop_id": object}).set_index("trip_id")) for end in (by_trip.head(1), by_trip.tail(1))
    )
    count = per_trip(by_trip.size()).fillna(0)
    untimed = first.departure_s.isna() | last.arrival_s.isna()
    reasons = [
        (count == 0, "it has no stop times"),
        (untimed & (per_trip(by_trip.flex.sum()) > 0), "it is a Flex trip, with time windows and no fixed times"),
        (count == 1, "it has only one stop time"),
        (per_trip(by_trip.unordered.sum()) > 0, "a stop_sequence is not a whole number"),
        (first.departure_s.isna(), "it has no time at its first stop"),
        (last.arrival_s.isna(), "it has no time at its last stop"),
        (last.arrival_s < first.departure_s, "it ends before it starts"),
        (~first.stop_id.isin(known_stops), "its first stop '" + first.stop_id.astype(str) + "' is not in stops.txt"),
        (~last.stop_id.isin(known_stops), "its last stop '" + last.stop_id.astype(str) + "' is not in stops.txt"),
    ]
    return trips.assign(
        from_stop_id=first.stop_id.to_numpy(),
        to_stop_id=last.stop_id.to_numpy(),
        start_s=first.departure_s.to_numpy(),
        end_s=last.arrival_s.to_numpy(),
        reason=np.select(
            [when.to_numpy() for when, _ in reasons], [np.asarray(why, dtype=object) for _, why in reasons], ""
        ),
    )
