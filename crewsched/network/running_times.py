"""Empty runs by the timetable's own running times: the quickest way along its routes, and across between them.

The constants are round numbers that suit both divisions of `benchmarks/travel.py`.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.feed.day import Day
from crewsched.feed.modes import ROAD_MODES
from crewsched.network.geometry import km_between, on_a_plane, stations_of

# An empty bus does not stop, and so takes this share of a running time. But it gains less on a quick road, and
# lateness costs more than waiting. So each km adds this share of the trip's pace, and a minute at most.
_RUNNING_SHARE, _PACE_SHARE, _MOST_MINUTES_A_KM = 0.6, 0.7, 1.0
# A trip of this pace, in minutes a km, hardly stops. An empty run then takes just as long.
_COACH_PACE = 1.1
# To get out of a yard or a bay, and into another.
_MINUTES_A_MOVE = 3
# A place without timed calls is joined to so many stops, and a stop's pace is the median among so many.
_WAYS_IN, _NEIGHBOURS = 4, 9
# In a stop's pace, a hop counts for its length up to this, or an express would speak for the streets at its end.
_LOCAL_KM = 1.0
# Off the routes, the streets at a move's ends set the pace for so far, and the rest is open road.
_TOWN_KM, _OPEN_ROAD_PACE = 25, 0.9


def _empty_minutes(minutes: Any, km: Any, pace: Any) -> Any:
    added = np.where(pace < _COACH_PACE, 1 - _RUNNING_SHARE, _PACE_SHARE) * pace
    return _RUNNING_SHARE * minutes + km * np.minimum(added, _MOST_MINUTES_A_KM)


class RunningTimes:
    """Stops are known by their rows in `stops`. Off the routes, roads are `detour` times as long as a straight line."""

    def __init__(self, day: Day, stops: pd.DataFrame, detour: float) -> None:
        self.position, self.detour = stops[["stop_lat", "stop_lon"]].to_numpy(float), detour
        self._station, self._from = stations_of(stops), dict[int, Array]()
        calls = day.stop_times
        rows = stops.index.get_indexer(calls.stop_id.cat.categories)
        calls = calls.assign(trip=calls.trip_id.cat.codes, row=rows[calls.stop_id.cat.codes])
        calls = calls[calls.trip_id.isin(day.trips.trip_id) & (calls.row >= 0) & calls.arrival_s.notna()]
        terminals = self._station[stops.index.get_indexer(pd.concat([day.trips.from_stop_id, day.trips.to_stop_id]))]
        self._quickest = _quickest_trips(calls.assign(station=self._station[calls.row]), terminals, len(stops))
        by_road = day.trips.trip_id[day.trips.route_id.map(day.routes.route_type).isin(ROAD_MODES)]
        calls = calls[calls.trip_id.isin(by_road)] if len(by_road) else calls  # A bus cannot take a train's short cuts.
        self.hops = self._hops(calls[~np.isnan(self.position[calls.row]).any(axis=1)])

    def _hops(self, calls: pd.DataFrame) -> pd.DataFrame:
        """From each timed call to its trip's next, with that trip's pace."""
        one, other = (calls.iloc[part].reset_index(drop=True) for part in (slice(-1), slice(1, None)))
        minutes = ((other.arrival_s - one.departure_s) / 60).clip(0)
        hops = pd.DataFrame({"trip": one.trip, "origin": one.row, "to": other.row, "minutes": minutes})
        hops = hops[one.trip == other.trip]
        hops = hops.assign(km=km_between(self.position[hops.origin], self.position[hops.to]))
        whole = hops.groupby("trip")[["minutes", "km"]].transform("sum")
        hops = hops.assign(pace=whole.minutes / whole.km)[(whole.minutes > 0) & (hops.km > 0)]
        return hops.groupby(["origin", "to"], as_index=False)[["minutes", "km", "pace"]].mean()

    def minutes(self, here: Array, there: Array) -> Array:
        """Whole ones, or NaN for a stop without a position. The two arrays of rows are broadcast."""
        origins, which = np.unique(here, return_inverse=True)
        by_origin = np.array([self._minutes_from(origin) for origin in origins.tolist()])
        by_routes = by_origin.reshape(len(origins), len(self.position))[which.reshape(here.shape), there]
        estimate = np.ceil(_MINUTES_A_MOVE + np.minimum(by_routes, self._across(here, there)) - 1e-6)
        pairs = self._station[here] * len(self._station) + self._station[there]
        return np.fmin(estimate, self._quickest.reindex(pairs.ravel()).to_numpy().reshape(pairs.shape))

    def _minutes_from(self, origin: int) -> Array:
        from scipy.sparse.csgraph import dijkstra

        if origin not in self._from:
            self._from[origin] = dijkstra(self._graph, indices=origin).astype(np.float32)
        return self._from[origin]

    def _across(self, here: Array, there: Array) -> Array:
        km = self.detour * km_between(self.position[here], self.position[there])
        pace = (self._pace[here] + self._pace[there]) / 2
        near = np.minimum(km, _TOWN_KM)
        return _empty_minutes(near * pace, near, pace) + (km - near) * np.minimum(pace, _OPEN_ROAD_PACE)

    @cached_property
    def _served(self) -> Array:
        return np.union1d(self.hops.origin, self.hops.to)

    def _nearest_served(self, count: int) -> tuple[Array, Array]:
        """The stops with a position, and so many for each."""
        from scipy.spatial import KDTree

        placed, plane = np.flatnonzero(~np.isnan(self.position).any(axis=1)), on_a_plane(self.position)
        ranks = list(range(1, min(count, len(self._served)) + 1))
        return placed, self._served[KDTree(plane[self._served]).query(plane[placed], ranks)[1]]

    @cached_property
    def _pace(self) -> Array:
        """Minutes a km around each stop. Times are often rounded, so each hop's are blended with its trips'."""
        hops, size = self.hops, len(self.position)
        ends, weight = np.concatenate([hops.origin, hops.to]), np.tile(hops.km.clip(upper=_LOCAL_KM), 2)
        blended = np.tile((hops.minutes / hops.km + hops.pace) / 2, 2)
        own = np.bincount(ends, blended * weight, size) / np.bincount(ends, weight, size).clip(1e-12)
        (placed, nearest), pace = self._nearest_served(_NEIGHBOURS), np.full(size, np.nan)
        pace[placed] = np.median(own[nearest], axis=1)
        return pace

    @cached_property
    def _graph(self) -> Any:
        from scipy.sparse import csr_array

        placed, nearest = self._nearest_served(_WAYS_IN)
        ways_in = np.column_stack([np.repeat(placed, nearest.shape[1]), nearest.ravel()])
        links = np.vstack([ways_in, self._served[_neighbours(on_a_plane(self.position)[self._served])]])
        origin, to = np.vstack([links, links[:, ::-1]]).T
        hops = self.hops.assign(minutes=_empty_minutes(self.hops.minutes, self.hops.km, self.hops.pace))
        arcs = pd.concat([hops, pd.DataFrame({"origin": origin, "to": to, "minutes": self._across(origin, to)})])
        arcs = arcs.groupby(["origin", "to"], as_index=False).minutes.min()
        ends = arcs.origin.to_numpy(np.int32), arcs.to.to_numpy(np.int32)
        return csr_array((arcs.minutes.clip(1e-9), ends), shape=(len(self.position),) * 2)


def _neighbours(points: Array) -> Array:
    """Pairs that join them all: the sides of a triangulation."""
    from scipy.spatial import Delaunay

    if len(np.unique(points, axis=0)) < 4:
        return np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))])
    corners = Delaunay(points - points.mean(axis=0), qhull_options="QJ").simplices
    return np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])


def _quickest_trips(calls: pd.DataFrame, terminals: Array, stations: int) -> pd.Series:
    """Whole minutes between two terminals' stations on one trip or, where none goes that way, on one that comes back.

    A trip that takes under half the usual time is taken to be a slip. The index is a code for the pair.
    """
    calls = calls.assign(order=np.arange(len(calls)))
    calls = calls.loc[calls.station.isin(terminals), ["order", "trip", "station", "arrival_s", "departure_s"]]
    legs = calls.merge(calls, on="trip", suffixes=("", "_to")).query("order < order_to")
    legs = legs.assign(minutes=((legs.arrival_s_to - legs.departure_s) // 60).clip(1))
    legs = legs[2 * legs.minutes >= legs.groupby(["station", "station_to"]).minutes.transform("median")]
    own, back = (
        legs.minutes.groupby(legs[one] * stations + legs[other]).min()
        for one, other in (("station", "station_to"), ("station_to", "station"))
    )
    return pd.concat([own, back[~back.index.isin(own.index)]]).astype(float)
