"""Whether a bus could run a trip, if it did nothing else."""

import math
from collections.abc import Sequence
from itertools import pairwise

from crewsched.core.errors import some
from crewsched.network.bus import NoBus
from crewsched.network.fleet import BusType
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday


def buses_for(workday: Workday, trips: Sequence[Task]) -> list[tuple[BusType, str]]:
    """The types, each with a depot, that may serve all those trips' routes."""
    fleet, routes = workday.fleet, {trip.route_id for trip in trips}
    return [
        (kind, depot)
        for kind in fleet.types.values()
        for depot in fleet.depots
        if all(fleet.may_serve(kind, depot, route) for route in routes)
    ]


def why_not_alone(workday: Workday, trips: Sequence[Task]) -> NoBus | None:
    """Of a trip, or of several that are linked. None if some bus could go out for them and come back."""
    travel, first, last = workday.travel, trips[0], trips[-1]
    if not (allowed := buses_for(workday, trips)):
        routes = some(dict.fromkeys(workday.day.route_names[trip.route_id] for trip in trips))
        return NoBus(
            f"no depot has a bus that may serve route {routes}. See the vehicle types' routes and counts",
            is_certain=True,
        )
    reaching = [(kind, at) for kind, at in allowed if max(travel.before(at, first), travel.after(last, at)) < NO_WAY]
    if not reaching:
        depot = allowed[0][1]
        ends = (depot, first.from_stop_id) if travel.before(depot, first) >= NO_WAY else (last.to_stop_id, depot)
        mend = (
            "Only listed pairs count, so add it to" if travel.rules.only_listed else "Give the stop a position, or give"
        )
        return NoBus(f"no travel time is known from {ends[0]} to {ends[1]}. {mend} --travel-times")
    needs = [(_kwh(workday, kind, depot, trips), kind) for kind, depot in reaching]
    if any(kind.battery is None or kwh <= kind.battery.full_kwh - kind.battery.floor_kwh for kwh, kind in needs):
        return None
    kwh, kind = min(needs, key=lambda need: need[0])
    assert kind.battery is not None
    usable = kind.battery.full_kwh - kind.battery.floor_kwh
    enough = math.ceil(kwh / usable * kind.battery.full_kwh)
    return NoBus(
        f"it takes {kwh:,.1f} kWh from the depot and back with no charge, and a bus of type {kind.name} has "
        f"{usable:,.1f} above its floor. A battery of {enough:,} kWh would do",
        enough,
        is_certain=not workday.fleet.chargers,
    )


def _kwh(workday: Workday, kind: BusType, depot: str, trips: Sequence[Task]) -> float:
    if kind.battery is None:
        return 0
    travel, fleet = workday.travel, workday.fleet
    km = sum(map(fleet.km, trips)) + fleet.empty_km(depot, trips[0].from_stop_id) * bool(travel.before(depot, trips[0]))
    km += fleet.empty_km(trips[-1].to_stop_id, depot) * bool(travel.after(trips[-1], depot))
    km += sum(
        fleet.empty_km(a.to_stop_id, b.from_stop_id) * bool(travel.after(a, b.from_stop_id)) for a, b in pairwise(trips)
    )
    standing_s = sum(after.start_s - before.end_s for before, after in pairwise(trips))
    return km * kind.battery.kwh_per_km + standing_s / 3600 * kind.battery.standing_kw
