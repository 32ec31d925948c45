"""The sections on the buses."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crewsched.rules.schema.values import Amount, Cost, Count, Minutes, Name, Power, Section, Share, key

MAX_CURVE_STEPS, MAX_VEHICLE_TYPES = 8, 20
_NEED_A_BATTERY = ("kwh_per_km", "standing_kw", "charging_curve")


def _pairs(value: Any) -> Any:
    return list(value.items()) if isinstance(value, Mapping) else value


class VehicleRules(Section):
    """Vehicles and their blocks."""

    mix_types: bool = key(False, "Whether one vehicle may serve, say, both bus and trolleybus routes")
    depot_return: Minutes = key(90, "A bus that would stand longer than this goes to the depot, if there is time")
    given_blocks_return: bool = key(False, "Whether that holds for given blocks too, and not only for built ones")
    max_buses: Annotated[Count, Field(ge=1)] | None = key(
        None, "Most buses; if off, --vehicles together uses no more than drivers who keep theirs would", 40
    )
    bus_cost: Cost = key(0, "What each bus in use adds to the buses' cost")
    km_cost: Amount = key(0, "What each km adds to it")
    same_depot: bool | None = key(
        None, "Whether a bus ends its day where it began; if off, only a given block need not", False
    )
    distance_unit: Literal["km", "m", "miles", "feet"] | None = key(
        None, 'Of shape_dist_traveled: "km", "m", "miles" or "feet"; if off, the stops\' positions tell', "km"
    )


class VehicleType(Section):
    """A kind of bus. Where there are any, every bus is of one."""

    name: Name = key(..., "Its name in the output", "electric")
    routes: tuple[Name, ...] | None = key(None, "The only routes that it may serve", ["1", "2"])
    must_serve: tuple[Name, ...] = key((), "Routes that only the types that list them here may serve", ["2"])
    max_count: Count | None = key(None, "Most such buses", 12)
    at_depots: Annotated[tuple[tuple[Name, Count], ...], BeforeValidator(_pairs)] | None = key(
        None, "The only depots that have any, each with its count", [["garage", 12]]
    )
    bus_cost: Cost | None = key(None, "What each adds to the buses' cost, in place of vehicles.bus_cost", 200)
    km_cost: Amount | None = key(None, "What each km adds, in place of vehicles.km_cost", 0.5)
    battery_kwh: Power | None = key(None, "Its battery's capacity. It starts the day full", 300)
    floor: Annotated[Share, Field(lt=1)] = key(0.2, "The share of that which must always be left")
    kwh_per_km: Power | None = key(None, "What it uses in driving", 1.2)
    standing_kw: Amount = key(0, "What it uses while it stands outside a depot, and is not at a charger", 5)
    charging_curve: Annotated[tuple[tuple[Share, Power], ...], Field(max_length=MAX_CURVE_STEPS)] = key(
        (), "Shares of the battery, each with the most kW that it takes up to there", [[0.8, 150], [1, 60]]
    )

    @model_validator(mode="after")
    def _battery_makes_sense(self) -> Self:
        if self.battery_kwh is None and (given := [name for name in _NEED_A_BATTERY if getattr(self, name)]):
            raise ValueError(f"{given[0]} needs battery_kwh; give the battery's capacity")
        if self.battery_kwh is not None and self.kwh_per_km is None:
            raise ValueError("battery_kwh needs kwh_per_km; say what the bus uses")
        if any(one >= other for one, other in pairwise([0, *(share for share, _ in self.charging_curve)])):
            raise ValueError("the shares in charging_curve must rise, as in [[0.8, 150], [1, 60]]")
        if self.at_depots and len(dict(self.at_depots)) < len(self.at_depots):
            raise ValueError("at_depots names a depot twice; give each once")
        return self
