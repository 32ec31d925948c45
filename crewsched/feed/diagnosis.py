"""What to tell the user of a day whose trips are skipped or repeated."""

import datetime as dt

import pandas as pd

from crewsched.core.errors import counted, some
from crewsched.feed.timetable import Timetable
from crewsched.feed.values import respelled

_MANY_SKIPPED, _MANY_SKIPPED_SHARE = 20, 0.05
# A few twins are usual: a second bus for a school, say.
_MANY_TWINS_SHARE, _MANY_TWINS = 0.5, 4


def by_reason(skipped: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The skipped trips by kind of reason, the commonest first."""
    kinds = skipped.groupby(skipped.reason.str.replace(r" '.*'", "", regex=True).to_numpy())
    return sorted(kinds, key=lambda kind: -len(kind[1]))


def likely_cause(skipped: pd.DataFrame, timetable: Timetable) -> str:
    """A sentence, after a space, if the trips are skipped because two tables spell an id differently."""
    timed = timetable.stop_times.trip_id.cat.categories
    ends = pd.concat([skipped.from_stop_id, skipped.to_stop_id]).dropna()
    stops = respelled(ends, "stop_times.txt", timetable.stops.stop_id, "stops.txt")
    return stops or respelled(skipped.trip_id, "trips.txt", timed, "stop_times.txt")


def why_skipped(skipped: pd.DataFrame, usable: int, date: dt.date, timetable: Timetable) -> str:
    if usable:
        verb = "is" if len(skipped) == 1 else "are"
        share = f"{len(skipped):,} of the {len(skipped) + usable:,} trips on {date} {verb} skipped"
    else:
        share = f"Every trip on {date} is skipped ({len(skipped):,} in all), so none is left to schedule"
    reasons = (f"{some(trips.trip_id, 1)}, as {trips.reason.iloc[0]}" for _, trips in by_reason(skipped)[:3])
    mend = likely_cause(skipped, timetable) or " `crewsched inspect` lists the feed's faults."
    return f"{share}: {'; '.join(reasons)}.{mend}"


def are_many(skipped: int, usable: int) -> bool:
    return skipped > 0 and skipped >= min(_MANY_SKIPPED, _MANY_SKIPPED_SHARE * (skipped + usable))


def note_repeats(trips: pd.DataFrame, calls: pd.DataFrame, routes: pd.DataFrame, warnings: list[str]) -> None:
    """Warn where much of a service or of a line has the stops and the times of other trips."""
    # A new edition of a timetable often has new route ids too.
    line = routes.agency_id + "/" + routes.route_short_name.where(routes.route_short_name != "", routes.index)
    trips = trips.assign(line=trips.route_id.map(line).fillna(trips.route_id))
    twins = _twins(trips, calls)
    has_twin = pd.Series(trips.index.isin(twins.index), trips.index)
    by_service, by_line = has_twin.groupby(trips.service_id), has_twin.groupby(trips.line)
    is_suspect = (by_service.transform("mean") >= _MANY_TWINS_SHARE) | (
        (by_line.transform("mean") >= _MANY_TWINS_SHARE) & (by_line.transform("sum") >= _MANY_TWINS)
    )
    twins = twins[twins.original.isin(twins.original[is_suspect[twins.index]])]
    repeats = twins[twins.trip_id != twins.original]
    if repeats.empty:
        return
    overlap = (twins.groupby("original").service_id.nunique() > 1).any()
    cause = f", under calendars that overlap (services {some(sorted(set(twins.service_id)), 6)})" if overlap else ""
    others = counted(len(twins) - len(repeats), "other")
    verb = "repeats another" if len(repeats) == 1 else f"repeat {others}"
    warnings.append(
        f"{counted(len(repeats), 'trip')} {verb} in route, stops and times{cause}: "
        f"{some(repeats.trip_id + ' = ' + repeats.original)}. All are scheduled. If they run only once, mend the "
        "feed or choose another date."
    )


def _twins(trips: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """The trips that are alike, each with the id of the first of its kind as `original`."""
    key = ["line", "start_s", "end_s", "from_stop_id", "to_stop_id"]
    twins = trips[trips.duplicated(key, keep=False)]
    calls = calls.loc[calls.trip_id.isin(twins.trip_id), ["trip_id", "stop_id"]].astype(object)
    twins = twins.assign(stops=twins.trip_id.map(calls.groupby("trip_id").stop_id.agg("\n".join)))
    twins = twins[twins.duplicated([*key, "stops"], keep=False)]
    return twins.assign(original=twins.groupby([*key, "stops"]).trip_id.transform("first"))
