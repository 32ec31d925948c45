"""From stop times and frequencies to each trip's start and end."""

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array, ranges
from crewsched.core.clock import DAY_S, hms
from crewsched.core.errors import InputError, counted, some
from crewsched.feed.text import place
from crewsched.feed.values import parse_time, parse_whole, parsed, required

MAX_TRIPS_A_DAY = 5_000_000
_ABSURD_HEADWAY_S = 30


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
    return _unwrapped(calls, stop_times, warnings)


def _times(rows: pd.DataFrame, name: str, warnings: list[str]) -> Array:
    seconds = parsed(rows[name], parse_time)
    seconds[seconds < 0] = np.nan
    for line in rows.index[np.isnan(seconds) & (rows[name] != "")][:1]:
        warnings.append(
            f"{place(rows, line)}: {name} {rows[name][line]!r} is no time, and is taken as blank. Write HH:MM:SS."
        )
    if any(text.count(":") == 1 for text in rows[name].cat.categories.to_numpy()):
        warnings.append(f"{rows.attrs['label']}: times with one colon are read as hours and minutes.")
    return seconds


def _unwrapped(calls: pd.DataFrame, source: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Where a trip's clock falls by more than half a day, it has passed midnight."""
    times = calls[["arrival_s", "departure_s"]].to_numpy().ravel().copy()
    timed = np.flatnonzero(~np.isnan(times))
    trip = calls.trip_id.cat.codes.to_numpy()[timed // 2]
    falls = np.concatenate([[False], (np.diff(times[timed]) < -DAY_S / 2) & (trip[1:] == trip[:-1])])[: len(timed)]
    if not falls.any():
        return calls
    times[timed] += DAY_S * pd.Series(falls).groupby(trip).cumsum().to_numpy()
    wrapped = calls.iloc[timed[falls] // 2]
    warnings.append(
        f"{place(source, wrapped.index[0])}: the clock wraps past midnight within "
        f"{counted(wrapped.trip_id.nunique(), 'trip')} "
        f"({some(wrapped.trip_id.unique())}), so 24 hours are added."
    )
    return calls.assign(arrival_s=times[::2], departure_s=times[1::2])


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


def headways(frequencies: pd.DataFrame, trip_ids: pd.Series, warnings: list[str]) -> pd.DataFrame:
    """Those trips' rows of frequencies.txt, with the number of departures in each."""
    rows = frequencies[frequencies.trip_id.isin(trip_ids)].drop_duplicates()
    start, end = (required(rows, name, parse_time, "HH:MM:SS") for name in ("start_time", "end_time"))
    headway = required(
        rows,
        "headway_secs",
        lambda text: value if (value := parse_whole(text)) > 0 else np.nan,
        "whole seconds, above 0",
    )
    for line in rows.index[end < start][:1]:
        warnings.append(f"{place(rows, line)}: end_time is before start_time, and is taken to be past midnight.")
    end = np.where(end < start, end + DAY_S, end)
    for at in np.flatnonzero(headway < _ABSURD_HEADWAY_S)[:1]:
        warnings.append(
            f"{place(rows, rows.index[at])}: a headway of {headway[at]:.0f} s is very short. Is it meant as minutes?"
        )
    count = np.ceil((end - start) / headway).clip(0)
    if count.sum() > MAX_TRIPS_A_DAY:
        worst = count.argmax()
        raise InputError(
            f"{place(rows, rows.index[worst])}: the frequencies give {count.sum():,.0f} trips, over the limit of "
            f"{MAX_TRIPS_A_DAY:,}. "
            f"Check headway_secs ({headway[worst]:.0f} from {hms(start[worst])} to {hms(end[worst])})."
        )
    return pd.DataFrame(
        {
            "trip_id": rows.trip_id.astype(object),
            "start_s": start,
            "headway_s": headway,
            "count": count.astype(np.int64),
        }
    )


def with_departures(trips: pd.DataFrame, bands: pd.DataFrame) -> pd.DataFrame:
    """Each usable trip of frequencies.txt replaced by its departures. `shift_s` moves its stop times to a departure."""
    trips = trips.assign(shift_s=0.0, by_frequency=trips.trip_id.isin(bands.trip_id))
    idle = trips.by_frequency & (trips.reason == "") & ~trips.trip_id.isin(bands.trip_id[bands["count"] > 0])
    trips.loc[idle, "reason"] = "frequencies.txt gives it no departure"
    template = trips.by_frequency & (trips.reason == "")
    count = bands["count"].to_numpy()
    each = bands.iloc[np.repeat(np.arange(len(bands)), count)]
    leaves = each.start_s + each.headway_s * ranges(np.zeros_like(count), count)
    copies = trips[template].merge(pd.DataFrame({"trip_id": each.trip_id, "leaves": leaves}).drop_duplicates())
    shift = copies.pop("leaves") - copies.start_s
    # Departures overlap, so they cannot all be on the template's block.
    copies = copies.assign(shift_s=shift, start_s=copies.start_s + shift, end_s=copies.end_s + shift, block_id="")
    return pd.concat([trips[~template], copies], ignore_index=True)
