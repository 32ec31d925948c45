"""How long each trip is, in km."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import counted, some
from crewsched.feed.day import Day
from crewsched.feed.values import parse_number, parse_whole, parsed
from crewsched.feed.whole_feed import WholeFeed
from crewsched.network.geometry import km_between
from crewsched.rules.rules import Rules

_KM_IN = {"feet": 0.0003048, "m": 0.001, "km": 1.0, "miles": 1.609344}
# A road is never much shorter than the straight lines from stop to stop, whose positions are a little off.
_LEAST_SHARE = 0.9
# A length is not the trip's if it is under this share of those lines, or is over so many times them and too fast too.
_TOO_SHORT, _TOO_LONG, _TOO_FAST_KMH = 0.5, 20, 400
# Lines between stops that would be slower than this say nothing, as on a loop that has only its two ends.
_TOO_SLOW_KMH = 2
# A shape passes a stop where it comes within this of its nearest to it.
_NEAR_KM = 0.05


class Lengths(NamedTuple):
    """By trip id. The `note` says where they come from."""

    km: dict[str, float]
    note: str
    warnings: list[str]


def lengths_of(day: Day, rules: Rules) -> Lengths:
    """From shape_dist_traveled, or else along the shape, or else from stop to stop."""
    feed, warnings = WholeFeed(day), list[str]()
    trips = day.trips.drop_duplicates("trip_id").set_index("trip_id")
    straight = _from_stop_to_stop(day).reindex(trips.index).fillna(0)
    travelled = _travelled(day, feed.for_lengths("stop_times", warnings)).reindex(trips.index)
    unit = rules.vehicles.distance_unit or _unit_of(travelled, straight)
    hours = (trips.end_s - trips.start_s) / 3600
    km = _if_plausible(travelled * _KM_IN[unit], straight, hours)
    if len(odd := km.index[km.isna() & travelled.notna()]):
        warnings.append(
            f"stop_times.txt: {counted(len(odd), 'trip')} with a shape_dist_traveled that does not fit the stops, "
            f"and is passed over ({some(odd)})."
        )
    sources = Counter({f"shape_dist_traveled, read as {unit}": km.count()})
    if km.isna().any():
        along = _if_plausible(
            _along_shapes(day, trips[km.isna()], feed, warnings).reindex(trips.index), straight, hours
        )
        km, sources["the shapes"] = km.fillna(along), along.count()
    sources[f"straight lines between stops × {rules.travel.detour:g}"] = km.isna().sum()
    if len(lost := km.index[km.isna() & (straight < _TOO_SLOW_KMH * hours)]):
        warnings.append(
            f"{counted(len(lost), 'trip')} with no length in the feed, and taken to run at travel.speed_kmh "
            f"({some(lost)}). Give shape_dist_traveled, or the stops' positions."
        )
    km = km.fillna(
        (straight * rules.travel.detour).where(straight >= _TOO_SLOW_KMH * hours, hours * rules.travel.speed_kmh)
    )
    told = "; ".join(f"{counted(count, 'trip')} from {source}" for source, count in sources.items() if count)
    return Lengths(km.to_dict(), f"Distances: {told}.", warnings)


def _from_stop_to_stop(day: Day) -> pd.Series:
    positions = day.stops[["stop_lat", "stop_lon"]].astype(float).reindex(day.stop_times.stop_id.astype(object))
    is_placed = positions.notna().all(axis=1).to_numpy()
    trips, places = day.stop_times.trip_id.astype(object).to_numpy()[is_placed], positions.to_numpy()[is_placed]
    hops = km_between(places[:-1], places[1:]) * (trips[:-1] == trips[1:])
    return pd.Series(hops).groupby(trips[1:]).sum()


def _travelled(day: Day, calls: pd.DataFrame) -> pd.Series:
    """From each trip's first call, where a blank is 0, to its last."""
    keys = {"trip_id": calls.trip_id.astype(object), "stop_sequence": parsed(calls.stop_sequence, parse_whole)}
    given = pd.DataFrame(keys | {"at": parsed(calls.shape_dist_traveled, parse_number)}).drop_duplicates(list(keys))
    by_trip = day.stop_times[list(keys)].astype({"trip_id": object}).groupby("trip_id")
    first, last = (
        ends.merge(given, how="left").set_index("trip_id")["at"] for ends in (by_trip.head(1), by_trip.tail(1))
    )
    return (last - first.fillna(0)).where(lambda length: np.isfinite(length) & (length > 0))


def _unit_of(travelled: pd.Series, straight: pd.Series) -> str:
    """GTFS does not say. It is the smallest in which the roads are long enough."""
    ratios = (travelled / straight)[straight > 0].dropna()
    if ratios.empty:
        return "km"
    return next((unit for unit, km in _KM_IN.items() if ratios.median() * km >= _LEAST_SHARE), "miles")


def _if_plausible(km: pd.Series, straight: pd.Series, hours: pd.Series) -> pd.Series:
    """Beside the other trips, so that a unit that was given is believed."""
    ratios = (km / straight).where(straight > 0)
    usual = ratios.median() if ratios.count() else 1
    return km.mask(
        (ratios < _TOO_SHORT * min(1, usual)) | ((ratios > _TOO_LONG * usual) & (km > _TOO_FAST_KMH * hours))
    )


def _along_shapes(day: Day, trips: pd.DataFrame, feed: WholeFeed, warnings: list[str]) -> pd.Series:
    named = feed.for_lengths("trips", warnings).astype(object).drop_duplicates("trip_id").set_index("trip_id").shape_id
    if (wanted := trips.assign(shape_id=named).dropna(subset="shape_id").query("shape_id != ''")).empty:
        return pd.Series(dtype=float)
    rows = feed.for_lengths("shapes", warnings)
    rows = rows[rows.shape_id.isin(wanted.shape_id)]
    points = pd.DataFrame({name: parsed(rows[f"shape_pt_{name}"], parse_number) for name in ("lat", "lon", "sequence")})
    points = points.assign(shape_id=rows.shape_id.astype(object).to_numpy()).dropna()
    points = points[(points.lat.abs() <= 90) & (points.lon.abs() <= 180) & ((points.lat != 0) | (points.lon != 0))]
    lines = {name: own[["lat", "lon"]].to_numpy() for name, own in points.sort_values("sequence").groupby("shape_id")}
    km, positions = pd.Series(np.nan, wanted.index), day.stops[["stop_lat", "stop_lon"]].astype(float)
    for (shape, *ends), own in wanted.groupby(["shape_id", "from_stop_id", "to_stop_id"]):
        if shape in lines:
            km[own.index] = _between(lines[shape], *positions.loc[ends].to_numpy())
    return km.where(km > 0)


def _between(line: Array, origin: Array, destination: Array) -> float:
    """From where a line first passes one place to where it last passes another. A trip may run only a part of it."""
    so_far = np.append(0, np.cumsum(km_between(line[:-1], line[1:])))

    def passing(place: Array) -> Array:
        away = np.nan_to_num(km_between(line, place))
        return np.flatnonzero(away <= away.min() + _NEAR_KM)

    return float(so_far[passing(destination)[-1]] - so_far[passing(origin)[0]])
