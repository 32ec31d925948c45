"""Counting the feasible duties without listing them."""

import math
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.core.kernels import kernel, step
from crewsched.duties.listing.depth_first import count_by_listing
from crewsched.duties.model.limits import spread_decides
from crewsched.duties.model.model import Model
from crewsched.duties.model.timeline import Timeline
from crewsched.duties.pricing.spread import Lanes, lanes_of
from crewsched.duties.pricing.vectors import LANES

# A listed method refuses a day with more duties: they and the solves over them would take gigabytes.
MOST_LISTED = 5_000_000
# Past this many vector additions, a count that is already far too large is not finished.
_MOST_WORK = 30_000_000


class DutyCount(NamedTuple):
    """The number of feasible duties lies between these."""

    least: float
    most: float

    def __str__(self) -> str:
        if self.least == self.most:
            return _figure(self.least)
        return f"over {_figure(self.least)}" + (f" (and under {_figure(self.most)})" if self.most < math.inf else "")


def _figure(count: float) -> str:
    if count < 1e9:
        return f"{count:,.0f}"
    mantissa, exponent = f"{min(count, 1e308):.1e}".split("e")
    return f"{mantissa} x 10^{int(exponent)}"


def count_duties(model: Model, enough: int, budget: Budget) -> DutyCount:
    """Exact where the spread is the only clock. Under more rules it is exact up to `enough`. Raises `OutOfTime`."""
    total, work = 0.0, 0
    exact = all(spread_decides(limits) and not limits["on_blocks"] for limits in model.limits)
    ways = np.empty((2, model.size, LANES))
    for kind, limits in enumerate(model.limits):
        tasks, timeline = model.tasks[kind], model.timeline(kind)
        for lanes in lanes_of(model, kind):
            budget.require_time()
            if work > _MOST_WORK and total > enough:
                return DutyCount(total, math.inf) if exact else _by_listing(model, enough, math.inf, budget)
            first, stop = np.searchsorted(
                tasks["start"], [lanes.earliest[0], lanes.latest[-1] + limits["max_spread"] + 1]
            )
            _count(limits, tasks, timeline, lanes, first, stop, ways[0], ways[1])
            total += ways[0, lanes.firsts, lanes.lane].sum()
            work += (timeline.last - timeline.first)[first:stop].sum()
    return DutyCount(total, total) if exact else _by_listing(model, enough, total, budget)


def _by_listing(model: Model, enough: int, most: float, budget: Budget) -> DutyCount:
    count, complete = count_by_listing(model, enough, budget)
    return DutyCount(count, count) if complete else DutyCount(min(count, enough), max(most, enough + 1))


@step
def _add(row: Array, other: Array) -> None:
    for lane in range(len(row)):
        row[lane] += other[lane]


@kernel
def _count(
    limits: Any, tasks: Any, timeline: Timeline, lanes: Lanes, first: int, stop: int, ways: Array, boarding: Array
) -> None:
    """By lane, `ways[i]` counts the ways to finish a duty from task i, and `boarding[i]` from it or a later
    departure."""
    for index in range(stop - 1, first - 1, -1):
        task, row = tasks[index], ways[index]
        for lane in range(len(row)):
            spread = task.release + task.back + limits.sign_off - lanes.latest[lane]
            row[lane] = task.allowed & task.can_leave & (spread >= limits.min_spread) & (spread <= limits.max_spread)
        if task.allowed:
            for arc in range(timeline.first[index], timeline.last[index]):
                if timeline.target[arc] < stop:
                    _add(row, boarding[timeline.target[arc]])
            if 0 <= task.stay < stop:
                _add(row, ways[task.stay])
        for lane in range(len(row)):
            boarding[index, lane] = row[lane]
        if 0 <= timeline.next_here[index] < stop:
            _add(boarding[index], boarding[timeline.next_here[index]])
