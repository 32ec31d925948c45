"""Which trips the user asks for: by operator, route and route type."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.errors import InputError, did_you_mean, some
from crewsched.feed.agencies import operator_names
from crewsched.feed.modes import ROAD_MODES
from crewsched.feed.timetable import Timetable
from crewsched.feed.values import parse_number

Choice = str | int | Iterable[str | int] | None
_MOST_COMMAS_IN_A_NAME = 8


class Selection(NamedTuple):
    """The user's choices as text, in which commas are still to be split."""

    routes: list[str]
    route_types: list[str]
    agency: list[str]

    @classmethod
    def of(cls, routes: Choice, route_types: Choice, agency: Choice) -> "Selection":
        return cls(_texts(routes, "routes"), _texts(route_types, "route_types"), _texts(agency, "agency"))

    def of_all_types(self) -> "Selection":
        return self._replace(route_types=["all"])


def choose_trips(timetable: Timetable, selection: Selection) -> tuple[Array, str]:
    """Which rows of trips.txt are wanted, and the default route types in words where they apply."""
    trips, table = timetable.trips, timetable.routes
    wanted, whose = np.ones(len(trips), dtype=bool), "in routes.txt"
    if operators := _agency_ids(timetable.agency, selection.agency):
        table = table[table.agency_id.isin(operators)]
        wanted = trips.route_id.isin(table.route_id).to_numpy()
        whose = f"of {some(map(operator_names(timetable.agency).get, sorted(operators)))}"
        if not wanted.any():
            raise InputError(f"No trip in trips.txt is on a route {whose}. `crewsched inspect` lists the operators.")
    known = {*table.route_id, *table.route_short_name}
    if names := _split(selection.routes, known.__contains__):
        wanted = trips.route_id.isin(route_ids(table, names, whose)).to_numpy()
        if not wanted.any():
            raise InputError(
                f"No trip in trips.txt is on route {some(names)}. `crewsched inspect` lists the routes with trips."
            )
    types = _split(selection.route_types, lambda _: False)
    if [text.lower() for text in types] == ["all"] or (names and not types):
        return wanted, ""
    present = sorted({int(mode) for mode in table.route_type[table.route_id.isin(trips.route_id[wanted])].dropna()})
    modes = _route_types(types) or ROAD_MODES.intersection(present)
    if not modes:
        return wanted, f"all, as the {'operator' if operators else 'feed'} has no road modes"
    if modes.isdisjoint(present):
        raise InputError(f"No chosen route has type {some(types)}. They have {some(present, 12)}: give those, or all.")
    of_modes = table.route_type.isin(modes)
    others = set(table.route_id[table.route_type.notna() & ~of_modes]) - set(table.route_id[of_modes])
    return wanted & ~trips.route_id.isin(others).to_numpy(), "" if types else f"road modes ({some(sorted(modes), 12)})"


def route_ids(routes: pd.DataFrame, names: Iterable[str], whose: str = "in routes.txt") -> set[str]:
    """The routes with those ids or, where no route has the id, that short name."""
    found: set[str] = set()
    for name in names:
        by_id = routes.route_id == name
        matches = routes.route_id[by_id if by_id.any() else routes.route_short_name == name]
        if matches.empty:
            known = filter(None, [*routes.route_id, *routes.route_short_name])
            raise InputError(f"There is no route {name!r} {whose}. {did_you_mean(name, known)}")
        found.update(matches)
    return found


def _agency_ids(agency: pd.DataFrame, texts: list[str]) -> set[str]:
    """The agencies with those ids or, where none has the id, that name in any case and spacing."""

    def plain(name: str) -> str:
        return "".join(name.casefold().split())

    ids, by_name = set(agency.agency_id), defaultdict(set)
    for key, name in zip(agency.agency_id, agency.agency_name, strict=True):
        by_name[plain(name)].add(key)
    found: set[str] = set()
    for name in _split(texts, lambda text: text in ids or plain(text) in by_name):
        if name not in ids and plain(name) not in by_name:
            hint = did_you_mean(name, filter(None, [*ids, *agency.agency_name])) or "It names none: leave --agency out."
            raise InputError(f"There is no agency {name!r} in the feed. {hint}")
        found |= {name} if name in ids else by_name[plain(name)]
    return found


def _route_types(texts: list[str]) -> frozenset[int]:
    numbers = [parse_number(text) for text in texts]
    if not all(number.is_integer() and number >= 0 for number in numbers):
        raise InputError(f"{','.join(texts)!r:.60} is not a list of route types. Give numbers such as 3,700, or all.")
    return frozenset(map(int, numbers))


def _texts(choice: Any, argument: str) -> list[str]:
    """One value, or any flat collection of them, as text."""
    if choice is None:
        return []
    if isinstance(choice, pd.Series | pd.Index | np.ndarray):
        if not choice.size:  # Most likely a filter that matched nothing, which must not come to mean everything.
            raise InputError(f"{argument} is an empty {type(choice).__name__}. Give some values, or None for all.")
        choice = choice.tolist()
    is_collection = isinstance(choice, Iterable) and not isinstance(choice, str | bytes | pd.DataFrame)
    return [_text(item, argument) for item in (choice if is_collection else [choice])]


def _text(item: Any, argument: str) -> str:
    if isinstance(item, str):
        return item
    if not isinstance(item, Real) or isinstance(item, bool):
        raise InputError(f"{argument} cannot take a {type(item).__name__}. Give text, a number, or a list of them.")
    if not abs(item) < 10**30:  # type: ignore[operator]
        raise InputError(f"{argument} holds a number that is missing or too long. Give ids as text.")
    return str(item).removesuffix(".0")


def _split(texts: list[str], is_known: Callable[[str], bool]) -> list[str]:
    """The names between the commas. A known name may hold commas of its own."""
    names = []
    for text in texts:
        parts = text.split(",")
        while parts:
            lengths = range(min(len(parts), _MOST_COMMAS_IN_A_NAME + 1), 1, -1)
            length = next((length for length in lengths if is_known(",".join(parts[:length]).strip())), 1)
            names.append(",".join(parts[:length]).strip())
            del parts[:length]
    return list(filter(None, names))
