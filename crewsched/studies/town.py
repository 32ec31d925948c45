"""An invented town as a GTFS feed: the sample, and larger ones for tests and benchmarks.

python -m crewsched.studies.town sample_gtfs
python -m crewsched.studies.town city --routes 500 --headway 20
"""

import argparse
import csv
import math
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from crewsched.core.clock import hms

_HEADERS = {
    "agency": "agency_id agency_name agency_url agency_timezone agency_lang",
    "stops": "stop_id stop_name stop_lat stop_lon location_type parent_station",
    "routes": "route_id agency_id route_short_name route_long_name route_type",
    "trips": "route_id service_id trip_id trip_headsign direction_id block_id",
    "stop_times": "trip_id arrival_time departure_time stop_id stop_sequence timepoint",
    "calendar": "service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date",
    "calendar_dates": "service_id date exception_type",
}
_ENDS = ["Hospital", "College", "Harbour", "Retail Park", "Sports Ground", "Science Park", "Reservoir", "Showground"]
_FIRST_WORDS = [
    "Alder",
    "Barley",
    "Chapel",
    "Dove",
    "Elm",
    "Forge",
    "Glebe",
    "Heron",
    "Ivy",
    "Kiln",
    "Lark",
    "Mill",
    "Orchard",
]
_SECOND_WORDS = ["Lane", "Road", "Green", "Cross", "Bridge", "Corner", "Rise"]
_PEAKS = ((6 * 60 + 45, 8 * 60 + 45), (15 * 60 + 45, 17 * 60 + 45))
# A service's days, first and last departure, and how much less often it runs.
_SERVICES = {
    "weekday": ("1111100", 6 * 60, 19 * 60 + 30, 1),
    "saturday": ("0000010", 8 * 60, 18 * 60, 1),
    "sunday": ("0000001", 9 * 60 + 30, 17 * 60, 1.5),
}
_PREFIXES = {"weekday": "wk", "saturday": "sa", "sunday": "su"}
_ROUTES_A_HUB, _BUS_KMH, _LAYOVER = 12, 21, 4


@dataclass(frozen=True)
class Town:
    """Routes run out from hubs and back. `headway` is the minutes between a route's trips outside the peaks, and
    `route_km` the length of the longest. Service starts `early_minutes` sooner and ends `late_minutes` later."""

    routes: int = 4
    headway: int = 120
    stops_a_route: int = 6
    seed: int = 1
    route_km: int = 17
    early_minutes: int = 0
    late_minutes: int = 0

    def write(self, folder: str | Path) -> Path:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, rows in self.tables().items():
            with Path(folder, f"{name}.txt").open("w", encoding="utf-8", newline="") as stream:
                csv.writer(stream, lineterminator="\n").writerows([_HEADERS[name].split(), *rows])
        return Path(folder)

    def tables(self) -> dict[str, list[tuple[Any, ...]]]:
        rng, tables = random.Random(self.seed), defaultdict[str, list[tuple[Any, ...]]](list)
        tables["agency"].append(("EB", "Eldermouth Buses", "https://example.org/", "Europe/London", "en"))
        tables["calendar"] = [(name, *days, 20260105, 20271231) for name, (days, *_) in _SERVICES.items()]
        tables["calendar_dates"] = [
            (service, date, change)
            for date in (20260406, 20260504)
            for service, change in (("weekday", 2), ("sunday", 1))
        ]
        tables["stops"].append(("garage", "Eldermouth Garage", *_position(0.9, -1.1), 0, ""))
        for route in range(self.routes):
            hub = route // _ROUTES_A_HUB
            # Hubs lie on a spiral, near enough for their routes to meet.
            x, y = (2.2 * math.sqrt(hub) * trig(hub * 2.4) for trig in (math.cos, math.sin))
            name = f"{_street(hub)} Interchange" if hub else "Bus Station"
            if route % _ROUTES_A_HUB == 0:
                tables["stops"].append((f"hub{hub + 1}", name, *_position(x, y), 1, ""))
                tables["stops"] += [
                    (f"hub{hub + 1}{bay}", f"{name}, Bay {bay}", *_position(x + 0.02 * at, y), 0, f"hub{hub + 1}")
                    for at, bay in enumerate("AB")
                ]
            stops, minutes = self._add_route(tables, rng, route, (f"hub{hub + 1}{'AB'[route % 2]}", name), (x, y))
            for service in _SERVICES:
                self._add_trips(tables, rng, route, service, stops, minutes)
        return tables

    def _add_route(
        self,
        tables: dict[str, list[Any]],
        rng: random.Random,
        route: int,
        hub: tuple[str, str],
        centre: tuple[float, float],
    ) -> tuple[list[tuple[str, str]], list[int]]:
        """Its stops from the hub outwards, and the minutes to each."""
        bearing, reach = route * 2.4 + rng.uniform(-0.3, 0.3), rng.uniform(10, 17) * (self.route_km / 17)
        stops, points = [hub], [centre]
        for at in range(1, self.stops_a_route):
            angle, distance = (
                bearing + rng.uniform(-0.6, 0.6) / self.stops_a_route,
                reach * at / (self.stops_a_route - 1),
            )
            points.append((centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle)))
            is_end = at == self.stops_a_route - 1 and route < len(_ENDS)
            stops.append((f"s{route + 1}-{at}", _ENDS[route] if is_end else _street(route * self.stops_a_route + at)))
            tables["stops"].append((*stops[-1], *_position(*points[-1]), 0, ""))
        tables["routes"].append((f"r{route + 1}", "EB", route + 1, f"{hub[1]} - {stops[-1][1]}", 3))
        kilometres = accumulate((math.dist(*pair) * 1.2 for pair in pairwise(points)), initial=0)
        return stops, [round(distance / _BUS_KMH * 60) for distance in kilometres]

    def _add_trips(
        self,
        tables: dict[str, list[Any]],
        rng: random.Random,
        route: int,
        service: str,
        stops: list[tuple[str, str]],
        minutes: list[int],
    ) -> None:
        """Round trips from the hub, twice as often in the weekday peaks, each on the first of the route's buses that
        is back."""
        _, first, last, thinning = _SERVICES[service]
        first, last = first - self.early_minutes, last + self.late_minutes
        leaves, back, number = first + rng.randrange(min(self.headway, 60)), list[int](), 0
        while leaves <= last:
            bus = next((at for at, free in enumerate(back) if free <= leaves), len(back))
            back[bus : bus + 1] = [leaves + 2 * (minutes[-1] + _LAYOVER)]
            for direction in (0, 1):
                number += 1
                trip, start = (
                    f"{_PREFIXES[service]}-{route + 1}-{number:02}",
                    leaves + direction * (minutes[-1] + _LAYOVER),
                )
                calls = list(zip(stops, minutes, strict=True))[:: -1 if direction else 1]
                tables["trips"].append(
                    (
                        f"r{route + 1}",
                        service,
                        trip,
                        calls[-1][0][1],
                        direction,
                        f"{_PREFIXES[service]}-{route + 1}-bus{bus + 1}",
                    )
                )
                for at, ((stop, _), minute) in enumerate(calls):
                    time = hms(60 * (start + abs(minute - calls[0][1])))
                    tables["stop_times"].append(
                        (trip, time, time, stop, at + 1, int(at in (0, len(calls) // 2, len(calls) - 1)))
                    )
            peak = service == "weekday" and any(start <= leaves + self.headway // 2 <= end for start, end in _PEAKS)
            leaves += max(1, round(self.headway * (0.5 if peak else thinning)))


def _street(number: int) -> str:
    return f"{_FIRST_WORDS[number % len(_FIRST_WORDS)]} {_SECOND_WORDS[number % len(_SECOND_WORDS)]}"


def _position(east_km: float, north_km: float) -> tuple[str, str]:
    return f"{52.6 + north_km / 111.2:.5f}", f"{-0.9 + east_km / 67.5:.5f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Write an invented town as a GTFS feed.")
    parser.add_argument("folder")
    for name, default in vars(Town()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, default=default)
    arguments = vars(parser.parse_args())
    folder = arguments.pop("folder")
    Town(**arguments).write(folder)


if __name__ == "__main__":
    main()
