"""What each stop allows, and the times there: the rules' places laid over the feed's stops."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import pandas as pd

from crewsched.core.errors import InputError, did_you_mean, some
from crewsched.network.depots import Depot
from crewsched.rules.rules import Rules
from crewsched.rules.schema import Place, seconds


class Sites:
    def __init__(self, stops: pd.DataFrame, rules: Rules, depots: Sequence[Depot] = ()) -> None:
        def stop_called(name: str) -> str:
            return name if name in stops.index else next((at.stop_id for at in depots if at.is_called(name)), name)

        self.stops, self.rules, self._depot_names = stops, rules, [name for depot in depots for name in depot.names]
        self._ids = {place.name: tuple(map(stop_called, place.stops or (place.name,))) for place in rules.places}
        for place in rules.places:
            self._require_stops(self._ids[place.name], f"place {place.name}", "" if place.stops else " Give its stops.")
        self._place_of = self._places_by_stop()

    def _require_stops(self, ids: Iterable[str], rule: str, mend: str = "") -> None:
        for name in (name for name in ids if name not in self.stops.index):
            if named := list(self.stops.index[self.stops.stop_name == name]):
                raise InputError(f"{rule}: {name!r} is a stop's name. Give its id: {some(named)}.")
            known = [*self.stops.index, *(self._ids if not rule.startswith("place ") else self._depot_names)]
            raise InputError(f"{rule}: there is no stop {name!r} in the feed.{mend} {did_you_mean(name, known)}")

    def _places_by_stop(self) -> dict[str, Place]:
        """A stop that a place names outranks its station."""
        named: dict[str, Place] = {}
        for place in self.rules.places:
            for stop in self._ids[place.name]:
                if named.setdefault(stop, place) is not place:
                    raise InputError(
                        f"The places {named[stop].name} and {place.name} both have stop {stop!r}. Keep it in one."
                    )
        stations = self.stops.parent_station[self.stops.parent_station.isin(list(named))]
        return {stop: named[station] for stop, station in stations.items()} | named

    def ids(self, names: Iterable[str], rule: str) -> list[str]:
        """The stop ids among the names, and those of the places among them."""
        found = [stop for name in names for stop in self._ids.get(name, (name,))]
        self._require_stops(found, rule)
        return found

    def stops_of(self, place: Place) -> list[str]:
        """With its stations' platforms."""
        return [stop for stop, own in self._place_of.items() if own is place]

    def chief_stop(self, name: str, rule: str) -> str:
        """The one that drivers go to, to sign on or off at a place."""
        return self.ids([name], rule)[0]

    def _only(self, names: Iterable[str] | None, rule: str, allows: str) -> frozenset[str] | None:
        """The stops of a list and of the places that allow something, or None if neither names any."""
        by_place = {stop for stop, place in self._place_of.items() if getattr(place, allows)}
        if names is None and not by_place:
            return None
        return frozenset(by_place.union(self._with_platforms(names or (), rule)) - self._barred(allows))

    def _with_platforms(self, names: Iterable[str], rule: str) -> pd.Index:
        ids = self.ids(names, rule)
        return self.stops.index[self.stops.index.isin(ids) | self.stops.parent_station.isin(ids)]

    def _barred(self, allows: str) -> set[str]:
        return {stop for stop, place in self._place_of.items() if getattr(place, allows) is False}

    @cached_property
    def named_break_stops(self) -> frozenset[str] | None:
        return self._only(self.rules.duty.break_places, "duty.break_places", "breaks")

    @cached_property
    def break_stops(self) -> frozenset[str]:
        only = self.named_break_stops
        return frozenset(self.stops.index) - self._barred("breaks") if only is None else only

    @cached_property
    def relief_points(self) -> frozenset[str] | None:
        """Those that are named for it, where a relief can be in mid-trip too."""
        return self._only(self.rules.relief.places, "relief.places", "reliefs")

    @cached_property
    def mid_trip_points(self) -> frozenset[str]:
        """Where trips are cut into parts. A relief there must still be allowed."""
        besides = self._with_platforms(self.rules.relief.mid_trip, "relief.mid_trip")
        return (self.relief_points or frozenset()).union(besides)

    def allows_relief(self, stops: Iterable[str]) -> bool:
        """Where a bus arrives at one of those stops and leaves from the other."""
        if self.relief_points is not None:
            return not self.relief_points.isdisjoint(stops)
        return not self.bars_relief(stops)

    def bars_relief(self, stops: Iterable[str]) -> bool:
        return any(self._place_of[stop].reliefs is False for stop in stops if stop in self._place_of)

    def _seconds(self, stop: str, key: str, general: float = 0) -> int:
        own = getattr(self._place_of.get(stop), key, None)
        return seconds(general if own is None else own)

    def signing_s(self, stop: str, kind: str) -> int:
        """For a "sign_on" or a "sign_off"."""
        return self._seconds(stop, kind, getattr(self.rules.duty, kind))

    def break_loss_s(self, stop: str) -> int:
        return self._seconds(stop, "break_loss")

    def relief_s(self, stop: str) -> int:
        return self._seconds(stop, "relief_time")

    def layover_s(self, stop: str, in_general: bool = True) -> int:
        """After a trip that ends there. The place's own, if it has one, and otherwise any that holds `in_general`."""
        return self._seconds(stop, "min_layover", self.rules.connection.min_layover * in_general)

    def change_s(self, stop: str) -> int:
        """Before a driver takes another bus there."""
        return self._seconds(stop, "change_time", max(self.rules.connection.min_layover, self.rules.relief.change_time))
