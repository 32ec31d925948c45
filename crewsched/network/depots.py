"""The depots: those named, those in the rules, or the default."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crewsched.core.errors import InputError, did_you_mean, some
from crewsched.feed.choice import route_ids
from crewsched.feed.day import Day
from crewsched.feed.values import parse_number
from crewsched.network.travel import Travel
from crewsched.rules.quotas import Quota
from crewsched.rules.schema import DepotRules


@dataclass(frozen=True)
class Depot:
    """`routes` holds the only route ids that its drivers may work, and `vehicle_types` the only types that they may
    drive. `bus_routes` are the only ones that its buses may serve. Each is None for all.

    A table of travel times can call it by any of its `names`.
    """

    stop_id: str
    routes: frozenset[str] | None = None
    quotas: tuple[Quota, ...] = ()
    is_default: bool = False
    names: tuple[str, ...] = ()
    vehicle_types: tuple[str, ...] | None = None
    bus_routes: frozenset[str] | None = None
    max_buses: int | None = None

    def is_called(self, text: str) -> bool:
        return any(_tidy(text).casefold().split() == name.casefold().split() for name in self.names)

    def works(self, route_id: str) -> bool:
        return self.routes is None or not route_id or route_id in self.routes


def named_depots(day: Day, given: Sequence[str], limits: Sequence[DepotRules]) -> tuple[list[Depot], pd.DataFrame]:
    """The depots, and the day's stops with one added for each depot that is given as a position."""
    stops, depots = day.stops, []
    by_place = {_tidy(rules.at): rules for rules in limits}
    for text, given_name in dict(_place_and_name(each, day, limits) for each in given or by_place).items():
        stop_id, rules = text, by_place.get(text, DepotRules(at=text))
        own_name = given_name or rules.name
        if text not in day.stops.index:
            lat, lon = _position(text, day)
            stop_id = next(name for n in range(1, 10**6) if (name := f"depot-{n}") not in stops.index)
            added = {
                "stop_lat": lat,
                "stop_lon": lon,
                "stop_name": own_name or f"Depot at {text}",
                "parent_station": "",
            }
            stops = pd.concat([stops, pd.DataFrame([added], index=[stop_id])])
        counts = ((1, "min", rules.min_duties), (-1, "max", rules.max_duties))
        quotas = [
            Quota(f"depot {text}: {end}_duties = {count}", sign, count, depot=stop_id)
            for sign, end, count in counts
            if count is not None
        ]
        routes, bus_routes = (
            routes_called(day, getattr(rules, key), f"depot.{key}") for key in ("routes", "bus_routes")
        )
        names = tuple(filter(None, dict.fromkeys([own_name, stops.stop_name[stop_id], text])))
        of_buses: dict[str, Any] = {"vehicle_types": rules.vehicle_types, "max_buses": rules.max_buses}
        depots.append(Depot(stop_id, routes, tuple(quotas), names=names, bus_routes=bus_routes, **of_buses))
    return depots, stops


def routes_called(day: Day, names: Sequence[str] | None, rule: str) -> frozenset[str] | None:
    whose = f"in routes.txt, for the rule {rule}"
    return None if names is None else frozenset(route_ids(day.routes.reset_index(), names, whose))


def _place_and_name(text: str, day: Day, limits: Sequence[DepotRules]) -> tuple[str, str]:
    """Of a stop id, a position, either after `NAME=`, or the name of a depot in the rules."""
    if (text := _tidy(text)) in day.stops.index:
        return text, ""
    for rules in (rules for rules in limits if (rules.name or "").casefold() == text.casefold()):
        return _tidy(rules.at), ""
    name, _, place = text.rpartition("=")
    return _tidy(place), name.strip()


def _tidy(text: str) -> str:
    parts = [part.strip() for part in text.split(",")]
    return ",".join(parts) if not any(math.isnan(parse_number(part)) for part in parts) else text.strip()


def _position(text: str, day: Day) -> tuple[float, float]:
    numbers = [parse_number(part) for part in text.split(",")]
    if len(numbers) != 2 or any(map(math.isnan, numbers)):
        by_name = day.stops.index[day.stops.stop_name.str.casefold() == text.casefold()]
        hint = (
            f"The stop of that name has the id {some(by_name)}."
            if len(by_name)
            else did_you_mean(text, day.stops.index)
        )
        raise InputError(
            f"The depot {text!r} is no stop_id in stops.txt, nor LAT,LON. {hint} `crewsched inspect` lists the "
            "terminals."
        )
    if abs(numbers[0]) > 90 or abs(numbers[1]) > 180:
        raise InputError(f"The depot {text!r} is no position. Give the latitude first, in decimal degrees.")
    return numbers[0], numbers[1]


def central_terminal(day: Day, travel: Travel) -> str:
    """The terminal with the least total travel time to the day's trip ends."""
    ends = pd.concat([day.trips.from_stop_id, day.trips.to_stop_id]).value_counts().sort_index()
    if ends.empty:
        return str(day.stops.index[0])
    totals = [chunk @ ends.to_numpy(np.int64) for _, chunk in travel.chunks(ends.index, ends.index)]
    return str(ends.index[np.concatenate(totals).argmin()])
