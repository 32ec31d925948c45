"""The rules on buses, laid over the day's routes, depots and stops."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from crewsched.core.errors import InputError, did_you_mean
from crewsched.feed.day import Day
from crewsched.network.depots import Depot, routes_called
from crewsched.network.lengths import Lengths, lengths_of
from crewsched.network.sites import Sites
from crewsched.network.task import Task
from crewsched.network.travel import Travel
from crewsched.rules.schema import VehicleType, seconds


@dataclass(frozen=True)
class Battery:
    """Each step of its `curve` is the kWh up to which it takes at most so many kW. It takes nothing beyond the last."""

    full_kwh: float
    floor_kwh: float
    kwh_per_km: float
    standing_kw: float
    curve: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, kind: VehicleType) -> "Battery | None":
        if (full := kind.battery_kwh) is None:
            return None
        curve = tuple((share * full, kw) for share, kw in kind.charging_curve or [(1, math.inf)])
        return cls(full, kind.floor * full, kind.kwh_per_km or 0, kind.standing_kw, curve)


@dataclass(frozen=True)
class BusType:
    """Where the rules have no types there is one, with no name. It may serve its `routes`, and `at_depots` has the
    only depots that have any. Each limit is None where there is none."""

    name: str
    routes: frozenset[str] | None
    max_count: int | None
    at_depots: dict[str, int] | None
    bus_cost_s: float
    km_cost_s: float
    battery: Battery | None

    def serves(self, route_id: str) -> bool:
        return self.routes is None or not route_id or route_id in self.routes

    def most_at(self, depot: str) -> int | None:
        return None if self.at_depots is None else self.at_depots.get(depot, 0)


@dataclass(frozen=True)
class Chargers:
    """Those of one place. A charge lasts `least_s` or more, and gives nothing for `connect_s` of that."""

    name: str
    stops: tuple[str, ...]
    count: int
    kw: float
    connect_s: int
    least_s: int


class Fleet:
    def __init__(self, day: Day, depots: Sequence[Depot], travel: Travel, sites: Sites) -> None:
        self.day, self.rules, self.travel = day, sites.rules, travel
        self.depots = {depot.stop_id: depot for depot in depots}
        self.types = {kind.name: kind for kind in self._types()}
        self.chargers = [
            Chargers(
                place.name,
                tuple(dict.fromkeys([sites.chief_stop(place.name, "place"), *sites.stops_of(place)])),
                place.chargers,
                place.charger_kw or 0,
                seconds(place.connect_time),
                seconds(place.min_charge or 0),
            )
            for place in self.rules.places
            if place.chargers
        ]
        self.chargers_at = {stop: own for own in self.chargers for stop in own.stops}
        self._empty_km: dict[tuple[str, str], float] = {}

    def _types(self) -> Iterable[BusType]:
        rules, general = self.rules, self.rules.vehicles
        reserved = {
            kind.name: routes_called(self.day, kind.must_serve, f"vehicle_type.{kind.name}.must_serve") or frozenset()
            for kind in rules.vehicle_types
        }
        all_reserved = frozenset[str]().union(*reserved.values())
        for kind in rules.vehicle_types or [VehicleType.model_construct(name="")]:
            routes = routes_called(self.day, kind.routes, f"vehicle_type.{kind.name}.routes")
            if all_reserved:
                others = frozenset(self.day.trips.route_id) if routes is None else routes
                routes = (others - all_reserved) | reserved[kind.name]
            counts = None if kind.at_depots is None else {self._depot(at, kind): most for at, most in kind.at_depots}
            bus_cost = general.bus_cost if kind.bus_cost is None else kind.bus_cost
            km_cost = general.km_cost if kind.km_cost is None else kind.km_cost
            costs_s = rules.fixed_cost_s(bus_cost), km_cost / rules.shown_cost(1)
            yield BusType(kind.name, routes, kind.max_count, counts, *costs_s, Battery.of(kind))

    def _depot(self, name: str, kind: VehicleType) -> str:
        for depot in (depot for depot in self.depots.values() if name == depot.stop_id or depot.is_called(name)):
            return depot.stop_id
        known = [each for depot in self.depots.values() for each in (depot.stop_id, *depot.names)]
        raise InputError(
            f"vehicle_type.{kind.name}.at_depots: there is no depot {name!r}. {did_you_mean(name, known)} Name the "
            "depots with --depot or [[depot]]."
        )

    @property
    def has_batteries(self) -> bool:
        return any(kind.battery for kind in self.types.values())

    @property
    def is_measured(self) -> bool:
        """Whether anything depends on distance, which takes a second reading of the feed."""
        return any(kind.battery or kind.km_cost_s for kind in self.types.values())

    @cached_property
    def lengths(self) -> Lengths:
        return lengths_of(self.day, self.rules)

    @cached_property
    def _trip_seconds(self) -> dict[str, int]:
        trips = self.day.trips
        return dict(zip(trips.trip_id, trips.end_s - trips.start_s, strict=True))

    def km(self, leg: Task) -> float:
        """A part of a trip has its share by time."""
        if leg.kind == "trip":
            whole = self._trip_seconds[leg.trip_id]
            return self.lengths.km[leg.trip_id] * ((leg.end_s - leg.start_s) / whole if whole else 1)
        return self.empty_km(leg.from_stop_id, leg.to_stop_id) * (leg.end_s > leg.start_s)

    def empty_km(self, origin: str, destination: str) -> float:
        if (origin, destination) not in self._empty_km:
            self._empty_km[origin, destination] = float(self.travel.km([origin], [destination])[0, 0])
        return self._empty_km[origin, destination]

    def may_serve(self, kind: BusType, depot: str, route_id: str) -> bool:
        """Whether there can be a bus of that type at that depot, and on that route."""
        home = self.depots[depot]
        has_room = 0 not in (kind.max_count, kind.most_at(depot), home.max_buses)
        return has_room and kind.serves(route_id) and (home.bus_routes is None or route_id in home.bus_routes)

    def depot_at(self, stop: str) -> str | None:
        """The one that a bus at that stop stands in."""
        return stop if stop in self.depots else next((at for at in self.depots if self.travel.is_at(stop, at)), None)

    def depot_between(self, leg: Task, following: Task) -> str | None:
        """One that is no time from where a leg ends, nor from where the next starts."""
        travel = self.travel
        return next((at for at in self.depots if not (travel.after(leg, at) or travel.before(at, following))), None)

    def nearest_depot(self, stop: str) -> str:
        return self.depot_at(stop) or min(self.depots, key=lambda at: self.travel.seconds(at, stop))

    def charger_near(self, stop: str) -> str | None:
        """A stop with chargers that a bus at that one stands at."""
        if stop in self.chargers_at:
            return stop
        return next((at for at in self.chargers_at if self.travel.is_at(stop, at)), None)
