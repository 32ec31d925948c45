"""What the report's charts and the notebook's plots both show."""

from collections.abc import Iterable

import numpy as np

from crewsched.core.arrays import Array
from crewsched.schedule.solved_day import SolvedDay

# Light enough for black labels. Bars carry their route's name too, so nothing rests on colour alone.
PALETTE = ["#8ec5ec", "#f5bd5c", "#72cfb0", "#e9a9cb", "#f2e875", "#b7b0ee", "#f3a07e", "#b5d98a", "#8fdde3", "#d9c2a0"]


def route_colours(schedule: SolvedDay) -> dict[str, str]:
    """The busiest routes get distinct colours. Routes of one name share theirs."""
    names = schedule.day.route_names
    order = (
        schedule.day.trips.route_id.map(names)
        .value_counts(sort=False)
        .sort_values(ascending=False, kind="stable")
        .index
    )
    colours = {name: PALETTE[at % len(PALETTE)] for at, name in enumerate(order)}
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
