"""What the report's charts and the notebook's plots both show."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from crewsched.core.arrays import Array
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.tables import driving_by_block

# Light enough for black labels. Bars carry their route's name too, so nothing rests on colour alone.
PALETTE = ["#8ec5ec", "#f5bd5c", "#72cfb0", "#e9a9cb", "#f2e875", "#b7b0ee", "#f3a07e", "#b5d98a", "#8fdde3", "#d9c2a0"]


def route_colours(schedule: SolvedDay) -> dict[str, str]:
    """Each route, the busiest first, takes the colour that it meets least: next to it in a duty or on a bus, and then
    at its terminals. Routes of one name share theirs."""
    names, trips = schedule.day.route_names, schedule.day.trips
    lines = [duty.events for duty in schedule._duties]
    lines += [tuple(event for event, _ in legs) for legs in driving_by_block(schedule._duties).values()]
    beside = defaultdict[str, Counter[str]](Counter)
    for events in lines:
        for one, other in pairwise(names[event.route_id] for event in events if event.kind == "trip"):
            beside[one][other] += 1
            beside[other][one] += 1
    routes = trips.route_id.map(names)
    terminals = trips.from_stop_id.groupby(routes).agg(set).to_dict()
    by_colour: dict[str, list[str]] = {colour: [] for colour in PALETTE}

    def clashes(name: str, others: list[str]) -> tuple[int, int, int]:
        near = sum(not terminals[name].isdisjoint(terminals[other]) for other in others)
        return sum(beside[name][other] for other in others), near, len(others)

    for name in routes.value_counts(sort=False).sort_values(ascending=False, kind="stable").index:
        min(by_colour.values(), key=partial(clashes, name)).append(name)
    colours = {name: colour for colour, own in by_colour.items() for name in own}
    return {route: colours[name] for route, name in names.items()}


def under_way(spans: Iterable[tuple[int, int]], moments: Array) -> Array:
    starts, ends = np.sort(np.array(list(spans)).reshape(-1, 2), axis=0).T
    return np.searchsorted(starts, moments, side="right") - np.searchsorted(ends, moments, side="right")


def day_span(schedule: SolvedDay) -> tuple[int, int]:
    """Whole hours around all duties and trips, in seconds."""
    trips = schedule.day.trips
    times = [
        *trips.start_s,
        *trips.end_s,
        *(time for each in schedule._figures for time in (each.sign_on_s, each.sign_off_s)),
    ] or [0]
    return min(times) // 3600 * 3600, max(times) // 3600 * 3600 + 3600


def coverage(schedule: SolvedDay) -> tuple[Array, Array, Array]:
    """Every minute of the day, with the drivers on duty and the trips running."""
    trips, moments = schedule.day.trips, np.arange(*day_span(schedule), 60)
    on_duty = under_way(((each.sign_on_s, each.sign_off_s) for each in schedule._figures), moments)
    return moments, on_duty, under_way(zip(trips.start_s, trips.end_s, strict=True), moments)
