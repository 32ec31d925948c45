"""The geometry of the report's small charts, which its template draws as SVG."""

import math
from collections import Counter
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.clock import hm
from crewsched.output.series import coverage, day_span
from crewsched.schedule.events import EMPTY_RUNNING
from crewsched.schedule.solved_day import SolvedDay

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 520, 230, 42, 24, 12, 26


class Frame:
    """Maps times and counts into a chart, and gives its ticks."""

    def __init__(self, first_s: float, last_s: float, most: float) -> None:
        self.first_s, self.last_s = first_s, last_s
        step = next(step for power in range(9) for digit in (1, 2, 5) if (step := digit * 10**power) * 5 >= most)
        self.top = max(1, math.ceil(most / step)) * step
        self.y_ticks = [(self.y(value), f"{value:,}") for value in range(0, self.top + 1, step)]
        every = 3600 * math.ceil((last_s - first_s) / 3600 / 8)
        self.x_ticks = [
            (self.x(time), hm(time)) for time in range(math.ceil(first_s / every) * every, int(last_s) + 1, every)
        ]

    def x(self, seconds: float) -> float:
        return round(LEFT + (seconds - self.first_s) / (self.last_s - self.first_s) * (WIDTH - LEFT - RIGHT), 1)

    def y(self, value: float) -> float:
        return round(HEIGHT - BOTTOM - value / self.top * (HEIGHT - BOTTOM - TOP), 1)

    def steps(self, moments: Array, values: Array) -> str:
        changes = np.flatnonzero(np.diff(values, prepend=0))
        return (
            f"M{LEFT} {self.y(0)}"
            + "".join(f"H{self.x(moments[at])}V{self.y(values[at])}" for at in changes)
            + f"V{self.y(0)}"
        )


def coverage_chart(schedule: SolvedDay) -> dict[str, Any]:
    moments, on_duty, running = coverage(schedule)
    frame = Frame(*day_span(schedule), max(on_duty.max(), running.max()))
    peak = (
        f"At most {on_duty.max():,} drivers are on duty, at {hm(moments[on_duty.argmax()])}, and {running.max():,} "
        f"trips run at once, at {hm(moments[running.argmax()])}."
    )
    return {
        "frame": frame,
        "drivers": frame.steps(moments, on_duty),
        "trips": frame.steps(moments, running),
        "caption": peak,
    }


def bar_chart(times: Array, weights: Array | None, first_s: int, last_s: int, width_s: int) -> dict[str, Any]:
    edges = np.arange(first_s, last_s + 1, width_s)
    totals = np.histogram(times, edges, weights=weights)[0].clip(0)
    frame = Frame(first_s, last_s, totals.max())
    bars = [
        (
            frame.x(edge) + 0.5,
            frame.y(total),
            round(frame.x(edge + width_s) - frame.x(edge) - 1, 1),
            round(frame.y(0) - frame.y(total), 1),
            f"{hm(edge)} to {hm(edge + width_s)}: {round(total, 1):g}",
        )
        for edge, total in zip(edges.tolist(), totals.tolist(), strict=False)
        if total > 0.005
    ]
    return {"frame": frame, "bars": bars}


def length_chart(schedule: SolvedDay) -> dict[str, Any]:
    spreads = np.array([figures.spread_s for figures in schedule._figures] or [0])
    caption = (
        f"Spreads run from {hm(spreads.min())} to {hm(spreads.max())}; the median is "
        f"{hm(np.median(spreads) // 60 * 60)}."
    )
    return bar_chart(spreads - 0.5 * (spreads > 0), None, 0, int(spreads.max()) // 3600 * 3600 + 3600, 1800) | {
        "caption": caption
    }


def map_chart(schedule: SolvedDay, side: int = 300) -> dict[str, Any]:
    """Terminals by their number of trip ends, depots, and moves without passengers by their number."""
    workday, trips = schedule._workday, schedule.day.trips
    ends, depots = Counter([*trips.from_stop_id, *trips.to_stop_id]), [depot.stop_id for depot in workday.depots]
    moves = Counter(
        tuple(sorted(event[1:3]))
        for duty in schedule._duties
        for event in duty.events
        if event.kind in EMPTY_RUNNING and event.seconds
    )
    stops = workday.travel.stops.loc[sorted({*ends, *depots})].dropna(subset="stop_lat")
    if stops.empty:
        return {}
    north = -stops.stop_lat * 111.2
    east = (
        ((stops.stop_lon - stops.stop_lon.iloc[0] + 180) % 360) * 111.2 * math.cos(math.radians(stops.stop_lat.mean()))
    )
    scale = min((WIDTH - 60) / max(np.ptp(east), 1), (side - 50) / max(np.ptp(north), 1))
    xs, ys = (
        ((values - (values.min() + values.max()) / 2) * scale + size / 2).round(1)
        for values, size in ((east, WIDTH), (north, side - 10))
    )
    at, names = dict(zip(stops.index, zip(xs, ys, strict=True), strict=True)), workday.stop_names
    kilometres = next(
        length
        for power in range(5, -2, -1)
        for digit in (5, 2, 1)
        if (length := digit * 10.0**power) * scale <= 130 or power < 0
    )
    busiest, most = max(ends.values(), default=1), max(moves.values(), default=1)
    return {
        "height": side,
        "moves": [
            (*at[a], *at[b], round(0.6 + 4 * count / most, 1), f"{names[a]} – {names[b]}: {count} empty runs")
            for (a, b), count in moves.items()
            if a in at and b in at
        ],
        "terminals": [
            (*at[stop], round(2 + 7 * math.sqrt(count / busiest), 1), f"{names[stop]}: {count} trip ends")
            for stop, count in ends.most_common()
            if stop in at
        ],
        "depots": [(*at[stop], names[stop]) for stop in depots if stop in at],
        "scale": (round(kilometres * scale, 1), f"{kilometres:g} km"),
    }


def why_not_fewer(schedule: SolvedDay) -> dict[str, Any]:
    """Where the weights lie: by time of day, by route and by trip."""
    workday, weights = schedule._workday, schedule._search.weights
    if weights is None or weights.sum() <= 0:
        return {}
    tasks = workday.table.assign(weight=weights).drop(index=list(schedule._uncovered))
    tasks["route"] = tasks.route_id.map(schedule.day.route_names).fillna("empty running")
    total, heavy = tasks.weight.sum(), tasks[tasks.weight > 0.005]
    moments, left = np.arange(*day_span(schedule), 60), heavy
    peaks: list[tuple[str, int, float]] = []
    while len(left) and len(peaks) < 3:
        running = (left.start_s.to_numpy()[:, None] <= moments) & (moments < left.end_s.to_numpy()[:, None])
        load = left.weight.to_numpy() @ running
        if load.max() < 0.1 * total:
            break
        peaks.append((hm(moments[load.argmax()]), int(running[:, load.argmax()].sum()), load.max()))
        left = left[~running[:, load.argmax()]]
    by_route = tasks.groupby("route").weight.sum().nlargest(8)
    heaviest = heavy.assign(rounded=heavy.weight.round(2)).nlargest(8, "rounded")
    return bar_chart(tasks.start_s.to_numpy(), tasks.weight.to_numpy(), *day_span(schedule), 1800) | {
        "total": total,
        "peaks": sorted(peaks),
        "routes": [(name, weight, weight / total) for name, weight in by_route.items() if weight > 0.005],
        "trips": [
            (task.route, hm(task.start_s), workday.stop_names[task.from_stop_id], task.trip_id, task.weight)
            for task in heaviest.itertuples()
        ],
    }
