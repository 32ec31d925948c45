"""A day's trips, places and buses, as the arrays that the search for blocks reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crewsched.blocking.records import PLACE, STABLE, TRIP, fill_battery, site_at
from crewsched.blocking.stretches import Limits, least_break_s, limits_of
from crewsched.core.arrays import Array
from crewsched.network.bus import TripKey, key_of
from crewsched.network.fleet import BusType
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.vehicles.outings import with_deadheads
from crewsched.vehicles.reliefs import parts_of, relief_calls

DAY_KEY = 2**32
# Of two types that cost the same, the one that the rules list first is taken.
_LATER_TYPE_S = 60


class Arrays(NamedTuple):
    """By trip and place, `after` and `before` have the seconds of an empty run to the place after the trip, and from it
    before the trip, and `cost_after` and `cost_before` what those cost. `km` is by place and place.

    Between two trips a bus may stand where one ends, where the other starts, or at one of the `vias`. `allowed` is by
    trip and stable, and `most` by group. `order` has the trips by origin and start, and then all by start, with `keys`.
    A driver who must stay with a standing bus costs `held_rate` a second.
    """

    trips: Any
    places: Any
    stables: Any
    after: Array
    before: Array
    cost_after: Array
    cost_before: Array
    km: Array
    vias: Array
    allowed: Array
    most: Array
    keys: Array
    order: Array
    limits: Limits
    depot_return: int
    max_deadhead: int
    held_rate: float


@dataclass(frozen=True, eq=False)
class Ground:
    """Each of the `units` is a trip, or some that are linked. `stops` are the places, and `kinds` the stables."""

    workday: Workday
    units: list[tuple[Task, ...]]
    stops: list[str]
    kinds: list[tuple[BusType, str]]
    arrays: Arrays

    @classmethod
    def of(cls, workday: Workday, trips: Sequence[Task]) -> "Ground":
        """At first only empty running costs, by the second."""
        fleet, travel, rules, wanted = workday.fleet, workday.travel, workday.rules, set(map(key_of, trips))
        chains = (workday.linked_with(trip) for trip in workday.trips if key_of(trip) in wanted)
        units = list({key_of(chain[0]): chain for chain in chains}.values())
        firsts, lasts = (pd.DataFrame([unit[end] for unit in units]) for end in (0, -1))
        chargers = [own.stops[0] for own in fleet.chargers] * fleet.has_batteries
        vias = list(dict.fromkeys([*fleet.depots, *chargers, *workday.stopovers.stops]))
        stops = list(dict.fromkeys([*vias, *firsts.from_stop_id, *lasts.to_stop_id]))
        kinds = list(product(fleet.types.values(), fleet.depots))
        after, before = travel.after_each(lasts, stops), travel.before_each(stops, firsts)
        records = _trips(workday, units, stops)
        starts = records["start"].astype(np.int64)
        keys = np.append(records["origin"].astype(np.int64) * DAY_KEY + starts, len(stops) * DAY_KEY + starts)
        order = np.argsort(keys, kind="stable")
        stables, most = _stables(workday, kinds, stops)
        allowed = [[all(fleet.may_serve(*kind, trip.route_id) for trip in unit) for kind in kinds] for unit in units]
        arrays = Arrays(
            trips=records,
            places=_places(workday, stops),
            stables=stables,
            after=np.ascontiguousarray(after, np.int32),
            before=np.ascontiguousarray(before, np.int32),
            cost_after=np.ascontiguousarray(after % NO_WAY, np.float32),
            cost_before=np.ascontiguousarray(before % NO_WAY, np.float32),
            km=travel.km(stops, stops) if fleet.is_measured else np.zeros((len(stops), len(stops))),
            vias=np.arange(len(vias)),
            allowed=np.array(allowed),
            most=most,
            keys=keys[order],
            order=order % len(units),
            limits=limits_of(workday),
            depot_return=seconds(rules.vehicles.depot_return),
            max_deadhead=seconds(rules.connection.max_deadhead),
            held_rate=0.5,
        )
        return cls(workday, units, stops, kinds, arrays)

    @property
    def numbers(self) -> dict[TripKey, int]:
        """Of each trip's unit."""
        return {key_of(trip): number for number, unit in enumerate(self.units) for trip in unit}

    def changed(self, **arrays: Any) -> "Ground":
        return replace(self, arrays=self.arrays._replace(**arrays))

    def with_trips(self, **fields: Any) -> "Ground":
        trips = self.arrays.trips.copy()
        for name, values in fields.items():
            trips[name] = values
        return self.changed(trips=trips)


def _trips(workday: Workday, units: list[tuple[Task, ...]], stops: list[str]) -> Array:
    trips, fleet, sites = np.zeros(len(units), TRIP), workday.fleet, workday.sites
    number, calls = {stop: at for at, stop in enumerate(stops)}, relief_calls(workday.day, sites.mid_trip_points)
    for trip, unit in zip(trips, units, strict=True):
        first, last, legs = unit[0], unit[-1], list(with_deadheads(unit, workday.travel))
        trip["start"], trip["end"] = first.start_s, last.end_s
        trip["origin"], trip["destination"] = number[first.from_stop_id], number[last.to_stop_id]
        trip["layover"], trip["depot_layover"] = (
            sites.layover_s(last.to_stop_id),
            workday.depot_layover_s(last.to_stop_id),
        )
        parts = [part for leg in legs for part in parts_of(leg, calls.get(leg.trip_id, []))]
        if reliefs := [part.end_s for part in parts[:-1] if sites.allows_relief([part.to_stop_id])]:
            trip["has_reliefs"], trip["first_relief"], trip["last_relief"] = True, reliefs[0], reliefs[-1]
        if fleet.is_measured:
            trip["km"] = sum(map(fleet.km, legs))
            trip["standing"] = last.end_s - first.start_s - sum(leg.end_s - leg.start_s for leg in legs)
    trips["family"], trips["sequel"] = pd.factorize(pd.Series([unit[0].fleet for unit in units]))[0], -1
    return trips


def _places(workday: Workday, stops: list[str]) -> Array:
    places, fleet = np.zeros(len(stops), PLACE), workday.fleet
    for place, stop in zip(places, stops, strict=True):
        place["is_depot"], place["parks"] = stop in fleet.depots, fleet.depot_at(stop) is not None
        place["relieves"] = stop in fleet.depots or workday.sites.allows_relief([stop])
        place["site"] = site_at(fleet, fleet.charger_near(stop) if fleet.has_batteries else None)
        place["least_break"] = least_break_s(workday, stop)
    return places


def _stables(workday: Workday, kinds: list[tuple[BusType, str]], stops: list[str]) -> tuple[Array, Array]:
    """Also the most buses in each group."""
    stables, types, depots = np.zeros(len(kinds), STABLE), list(workday.fleet.types), list(workday.fleet.depots)
    for number, (stable, (kind, depot)) in enumerate(zip(stables, kinds, strict=True)):
        rank = types.index(kind.name)
        stable["home"], stable["km_cost"] = stops.index(depot), kind.km_cost_s
        stable["bus_cost"] = kind.bus_cost_s + _LATER_TYPE_S * (1 + rank)
        stable["groups"] = number, len(kinds) + rank, len(kinds) + len(types) + depots.index(depot)
        fill_battery(stable["battery"], kind.battery)
    most = [kind.most_at(depot) for kind, depot in kinds] + [kind.max_count for kind in workday.fleet.types.values()]
    most += [depot.max_buses for depot in workday.fleet.depots.values()]
    return stables, np.array([NO_WAY if count is None else count for count in most])
