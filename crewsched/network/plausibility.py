"""Warnings of positions and estimated empty runs that the timetable itself contradicts."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from crewsched.core.clock import minutes
from crewsched.core.errors import counted
from crewsched.feed.day import Day
from crewsched.feed.modes import family_of
from crewsched.network.geometry import km_between
from crewsched.network.travel import NO_WAY, Travel

# As the crow flies. The slack allows for rounded times, and for runs of stops that are all given one time.
_TOP_SPEED_KMH = {"rail": 400, "aircraft": 1200}
_USUAL_TOP_SPEED_KMH = 150
_SLACK_KM = 10
_DEPOT_WITHIN_KM = 50
_OUTLYING_KM, _OUTLYING_TIMES_THE_MEDIAN = 150, 10
# The default speed is a town's, so on sound rural feeds estimates reach twice the trip and more.
_SLOW_TIMES_THE_TRIP, _SLOW_SLACK_S = 2.5, 15 * 60
_MOST_NAMED = 5


def doubts_about_travel(day: Day, travel: Travel, depots: Sequence[str]) -> list[str]:
    places = _Places(day, travel)
    doubted = places.outlying() | places.out_of_reach()
    warnings = [
        f"Terminal {places.named(stop)} {why}. {places.likely_slip(stop)}Check its position in stops.txt."
        for stop, why in list(doubted.items())[:_MOST_NAMED]
    ]
    if len(doubted) > _MOST_NAMED:
        warnings[-1] += f" The same goes for {counted(len(doubted) - _MOST_NAMED, 'more terminal')}."
    sound = day.trips[~(day.trips.from_stop_id.isin(doubted) | day.trips.to_stop_id.isin(doubted))]
    return [*warnings, *places.stray_depots(depots), *_slow_empty_runs(sound, travel, day.stop_names)]


class _Places:
    """The day's terminals, and how each lies to the others."""

    def __init__(self, day: Day, travel: Travel) -> None:
        self.day, self.travel = day, travel
        self.position = travel.stops[["stop_lat", "stop_lon"]].astype(float)
        self.terminals = self.position.loc[sorted({*day.trips.from_stop_id, *day.trips.to_stop_id})].dropna()
        self.centre = day.stops[["stop_lat", "stop_lon"]].dropna().median().to_numpy(float)

    def named(self, stop: str) -> str:
        name = self.travel.stops.stop_name[stop]
        return f"{stop} ({name})" if name and name != stop else stop

    def out_of_reach(self) -> dict[str, str]:
        """The terminals that no route could reach in its time, each with an example."""
        calls = self._sample_calls()
        by_trip = calls.groupby("trip_id")
        legs = pd.concat(
            calls.merge(end, on="trip_id", suffixes=("", "_end")) for end in (by_trip.head(1), by_trip.tail(1))
        )
        legs = legs[legs.stop_id_end.isin(self.terminals.index)]
        legs = legs.assign(
            km=km_between(legs[["stop_lat", "stop_lon"]], legs[["stop_lat_end", "stop_lon_end"]]),
            seconds=(legs.arrival_s - legs.arrival_s_end).abs(),
        )
        legs = legs.assign(too_far_km=legs.km - _SLACK_KM - legs.top_kmh * legs.seconds / 3600)
        # Of two stops that are too far apart, the one further from the rest of the trip is the one out of place.
        faulty = legs[(legs.too_far_km > 0) & (legs.astray_km_end >= legs.astray_km)]
        tried, failed = (each.groupby("stop_id_end").trip_id.nunique() for each in (legs, faulty))
        faulty = faulty[faulty.stop_id_end.map(failed / tried) >= 0.5]
        return {
            leg.stop_id_end: f"is {leg.km:,.0f} km from stop {self.named(leg.stop_id)}, which trip {leg.trip_id} "
            f"cannot cover in its {minutes(leg.seconds)}"
            for leg in faulty.sort_values("too_far_km", ascending=False).drop_duplicates("stop_id_end").itertuples()
        }

    def _sample_calls(self) -> pd.DataFrame:
        """The timed and placed calls of each route's slowest trip between each pair of terminals."""
        trips = self.day.trips
        trips = trips.iloc[np.argsort((trips.start_s - trips.end_s).to_numpy(), kind="stable")]
        trips = trips.drop_duplicates(["route_id", "from_stop_id", "to_stop_id"]).set_index("trip_id")
        calls = self.day.stop_times
        calls = calls.loc[calls.trip_id.isin(trips.index), ["trip_id", "stop_id", "arrival_s"]]
        calls = calls.astype({"trip_id": object, "stop_id": object}).join(self.position, on="stop_id").dropna()
        stops = calls.drop_duplicates(["trip_id", "stop_id"]).groupby("trip_id")
        middle = stops[["stop_lat", "stop_lon"]].median()
        middle.loc[stops.size() < 3] = self.centre
        top_kmh = self.day.routes.route_type.map(family_of).map(_TOP_SPEED_KMH)
        return calls.assign(
            astray_km=km_between(calls[["stop_lat", "stop_lon"]], middle.loc[calls.trip_id]),
            top_kmh=calls.trip_id.map(trips.route_id.map(top_kmh)).astype(float).fillna(_USUAL_TOP_SPEED_KMH),
        )

    def outlying(self) -> dict[str, str]:
        """The terminals far from most others, which no chain of trips joins to them."""
        if self.terminals.empty:
            return {}
        km = pd.Series(
            km_between(self.terminals, self.terminals.quantile(0.5, interpolation="lower")), self.terminals.index
        )
        far = set(km.index[km > max(_OUTLYING_KM, _OUTLYING_TIMES_THE_MEDIAN * km.quantile(0.5, "lower"))])
        if far:
            import networkx

            joined = networkx.Graph(zip(self.day.trips.from_stop_id, self.day.trips.to_stop_id, strict=True))
            far = {stop for group in networkx.connected_components(joined) if group <= far for stop in group}
        return {stop: f"is {km[stop]:,.0f} km from most others, and no trip joins it to them" for stop in sorted(far)}

    def stray_depots(self, depots: Sequence[str]) -> list[str]:
        timed = {stop for pair in self.travel.listed_pairs for stop in pair}
        warnings = []
        for depot in depots:
            if depot in timed or depot in self.terminals.index or self.terminals.empty:
                continue
            km = km_between(self.terminals, self.position.loc[depot]).min()
            if math.isnan(km):
                warnings.append(f"Depot {self.named(depot)} has no position. Give it as LAT,LON, or --travel-times.")
            elif km > _DEPOT_WITHIN_KM:
                warnings.append(
                    f"Depot {self.named(depot)} is {km:,.0f} km from the nearest terminal. {self.likely_slip(depot)}"
                    "Check its position."
                )
        return warnings

    def likely_slip(self, stop: str) -> str:
        """A sentence on the slip that would explain a stop's distance from the rest, if one does."""
        lat, lon = here = self.position.loc[stop].to_numpy()
        others = self.day.stops[["stop_lat", "stop_lon"]].drop(stop, errors="ignore").dropna().median().to_numpy(float)
        for slip, meant in (
            ("Its latitude and longitude seem to be swapped. ", (lon, lat)),
            ("Its longitude seems to have the wrong sign. ", (lat, -lon)),
            ("Its latitude seems to have the wrong sign. ", (-lat, lon)),
        ):
            if km_between(np.array(meant), others) < km_between(here, others) / 5:
                return slip
        return ""


def _slow_empty_runs(trips: pd.DataFrame, travel: Travel, names: dict[str, str]) -> list[str]:
    """An empty bus should not take much longer than one in service between the same stops, in either direction."""
    usual_s = (trips.end_s - trips.start_s).groupby([trips.from_stop_id, trips.to_stop_id]).median()
    runs = usual_s.rename("trip_s").rename_axis(["origin", "destination"]).reset_index()
    runs["empty_s"] = travel.estimates(runs.origin, runs.destination)
    slow = runs.empty_s.between(runs.trip_s * _SLOW_TIMES_THE_TRIP + _SLOW_SLACK_S, NO_WAY - 1)
    runs = runs[slow & (runs.trip_s > 0)]
    runs = pd.concat([runs, runs.rename(columns={"origin": "destination", "destination": "origin"})])
    runs = runs.loc[[pair not in travel.listed_pairs for pair in zip(runs.origin, runs.destination, strict=True)]]
    if runs.empty:
        return []
    worst = runs.iloc[(runs.empty_s - runs.trip_s).argmax()]
    others = len(set(map(frozenset, zip(runs.origin, runs.destination, strict=True)))) - 1
    fitting_kmh = 5 * math.ceil(travel.rules.speed_kmh * worst.empty_s / worst.trip_s / 5)
    origin, destination = (f"{stop} ({names[stop]})" for stop in (worst.origin, worst.destination))
    return [
        f"The estimate of {minutes(worst.empty_s)} for an empty run from {origin} to {destination} is implausible, as "
        f"trips between them take {minutes(round(worst.trip_s / 60) * 60)}."
        + (f" The same goes for {counted(others, 'other pair')} of terminals." if others else "")
        + f" If the positions are right, --set travel.speed_kmh={fitting_kmh} would fit this run (it is now "
        f"{travel.rules.speed_kmh:g}). Or take times from the timetable with --set travel.estimate=feed, or give real "
        "ones with --travel-times."
    ]
