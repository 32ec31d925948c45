"""The sections on places, and on getting from one to another."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crewsched.rules.schema.values import Cost, Count, Factor, Minutes, Name, Power, Section, key


class ConnectionRules(Section):
    """When one trip may follow another."""

    min_layover: Minutes = key(0, "Least standing time before the next trip")
    max_deadhead: Minutes = key(60, "Longest empty run or driver's journey between two trips")
    max_wait: Minutes | None = key(None, "Longest standing time before the next trip", 120)

    @model_validator(mode="after")
    def _some_wait_is_allowed(self) -> Self:
        if self.max_wait is not None and self.min_layover > self.max_wait:
            raise ValueError("min_layover is above max_wait; lower one or raise the other")
        return self


class TravelRules(Section):
    """How travel time is estimated."""

    estimate: Literal["distance", "feed"] = key(
        "distance", 'From the "distance" at speed_kmh, or from the running times in the "feed"'
    )
    speed_kmh: Annotated[float, Field(ge=0.1)] = key(30, "Speed of an empty bus, or of a driver on the way to a relief")
    detour: Annotated[Factor, Field(gt=0)] = key(1.3, "Road distance over great-circle distance")
    slack: Minutes = key(0, "Time added to each estimated run or journey, so that a delay does not make a trip late")
    same_place_metres: Annotated[float, Field(ge=0)] = key(200, "Stops this near are no time apart")
    only_listed: bool = key(False, "Whether a bus runs empty only between the pairs in --travel-times")
    driver_speed_kmh: Annotated[float, Field(ge=0.1)] | None = key(
        None, "A driver's own speed without a bus; if off, a driver takes as long as a bus", 15
    )
    driver_only_listed: bool = key(False, "Whether a driver travels only between the pairs in --driver-times")

    @model_validator(mode="after")
    def _speed_is_used(self) -> Self:
        if self.driver_only_listed and self.driver_speed_kmh is not None:
            raise ValueError("with driver_only_listed nothing is estimated; remove it or driver_speed_kmh")
        return self


class ReliefRules(Section):
    """Handing a bus over, unless --vehicles is driver."""

    places: tuple[Name, ...] | None = key(
        None,
        "The only stops or stations for reliefs besides the depot, in mid-trip too; if off, every terminal",
        ["central"],
    )
    mid_trip: tuple[Name, ...] = key(
        (), "Stops or stations for reliefs in mid-trip, besides every terminal; any `places` must have them", ["mill"]
    )
    max_unattended: Minutes | None = key(None, "Longest that a bus may stand without a driver outside the depot", 10)
    change_time: Minutes = key(0, "Least standing time before taking another bus, if above min_layover")
    min_piece: Minutes | None = key(None, "Shortest stretch on one bus", 60)
    max_pieces: Annotated[Count, Field(ge=1)] | None = key(None, "Most such stretches in a duty", 3)
    pull_in_ends_piece: bool = key(False, "Whether a bus's return to the depot ends such a stretch")
    change_cost: Cost = key(5, "What each change of bus adds to the cost")
    change_time_after_travel: bool = key(True, "Whether that standing time is needed after travel too")
    return_is_a_change: bool = key(True, "Whether coming back to the bus that the driver last left has that cost")


class DepotRules(Section):
    """A depot and its limits. These are the depots, unless --depot names some."""

    at: Name = key(..., 'A stop_id, or "LAT,LON"', "garage")
    name: Name | None = key(None, "A name, which --depot and tables of travel times can use", "North")
    min_duties: Count | None = key(None, "Fewest duties from it", 5)
    max_duties: Count | None = key(None, "Most duties from it", 40)
    routes: tuple[Name, ...] | None = key(None, "The only routes that its drivers work", ["1", "2"])
    vehicle_types: tuple[Name, ...] | None = key(None, "The only types of bus that they drive", ["electric"])
    bus_routes: tuple[Name, ...] | None = key(None, "The only routes that its buses serve", ["1", "2"])
    max_buses: Count | None = key(None, "Most buses that start the day there", 30)


class Place(Section):
    """What a stop, a station or a depot allows. A time given here replaces the general one."""

    name: Name = key(..., "Its name, which lists of places can use", "Central")
    stops: Annotated[tuple[Name, ...], Field(min_length=1)] | None = key(
        None, "Its stops, stations or depots; if off, the one whose id is its name", ["central"]
    )
    reliefs: bool | None = key(None, "Whether a bus may change drivers here; if true anywhere, only there", True)
    relief_time: Minutes = key(0, "How long before a bus leaves a driver who takes it over must be with it", 2)
    breaks: bool | None = key(None, "Whether standing here can be a break; if true anywhere, only there", True)
    break_loss: Minutes = key(0, "The part of each break here that is work, such as the walk to the canteen", 5)
    signing: bool = key(False, "Whether duties on blocks may sign on and off here, as at a depot", True)
    sign_on: Minutes | None = key(None, "Time to sign on here", 10)
    sign_off: Minutes | None = key(None, "Time to sign off here", 5)
    min_layover: Minutes | None = key(None, "Least time that a bus stands after a trip that ends here", 4)
    change_time: Minutes | None = key(None, "Least standing time before a driver takes another bus here", 5)
    chargers: Count = key(0, "How many buses can charge here at once", 2)
    charger_kw: Power | None = key(None, "The power of each charger", 150)
    connect_time: Minutes = key(0, "The part of each charge that goes on connecting and disconnecting", 2)
    min_charge: Minutes | None = key(None, "Shortest charge, with that time", 5)

    @model_validator(mode="after")
    def _times_are_used(self) -> Self:
        for allowed, time in (("reliefs", "relief_time"), ("breaks", "break_loss")):
            if getattr(self, allowed) is False and getattr(self, time):
                raise ValueError(f"it has a {time} but allows no {allowed}; remove one of the two")
        if self.chargers and self.charger_kw is None:
            raise ValueError("it has chargers and no charger_kw; give their power")
        if self.charger_kw is not None and "chargers" not in self.model_fields_set:
            raise ValueError("it has a charger_kw and no chargers; say how many there are")
        return self
