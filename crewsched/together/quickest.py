"""The least that getting about can take, on any blocks."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.network.own_times import OwnTimes
from crewsched.network.travel import NO_WAY, Travel
from crewsched.network.workday import Workday


def stops_in_use(workday: Workday) -> list[str]:
    """Where a bus or a driver may go: terminals, relief points, depots, places to rest or sign, and chargers."""
    others = [*(home.stop_id for home in workday.homes), *workday.stopovers.stops, *workday.fleet.chargers_at]
    return list(dict.fromkeys([*workday.table.from_stop_id, *workday.table.to_stop_id, *others]))


def quickest_s(workday: Workday, stops: list[str], ways: Sequence[Travel]) -> Array:
    """From each of the stops to each other, at any time of day, by any of those ways and through any of the stops."""
    seconds = np.min([way.at(period).matrix(stops, stops) for way in ways for period in way.periods], axis=0)
    for one, other in (pair for chain in workday.linked for pair in pairwise(chain)):
        ends = stops.index(one.to_stop_id), stops.index(other.from_stop_id)
        seconds[ends] = min(seconds[ends], other.start_s - one.end_s)
    np.fill_diagonal(seconds, 0)
    for through in range(len(stops)):
        np.minimum(seconds, seconds[:, through, None] + seconds[through], out=seconds)
    return seconds


def as_travel(workday: Workday, stops: list[str], seconds: Array) -> Travel:
    times = dict(zip(product(stops, stops), seconds.ravel().tolist(), strict=True))
    return Travel(workday.travel.stops, workday.travel.rules, [OwnTimes(times, (), {})])


def least_empty_running_s(workday: Workday, stops: list[str]) -> int:
    """With any number of buses, and no layover. Each stop has a line of its departures, down which buses can wait."""
    from ortools.graph.python import min_cost_flow

    seconds, number = quickest_s(workday, stops, [workday.travel]).astype(np.int64), pd.Index(stops).get_indexer
    trips, depots = pd.DataFrame(workday.trips), number(list(workday.fleet.depots))
    origin, destination = number(trips.from_stop_id), number(trips.to_stop_id)
    start, end, count = trips.start_s.to_numpy(), trips.end_s.to_numpy(), len(trips)
    flow, ends, yard = min_cost_flow.SimpleMinCostFlow(), count + np.arange(count), np.full(count, 2 * count)

    def add(tails: Array, heads: Array, costs: Array) -> None:
        is_open = costs < NO_WAY
        flow.add_arcs_with_capacity_and_unit_cost(
            tails[is_open], heads[is_open], np.full(is_open.sum(), count), costs[is_open]
        )

    add(yard, np.arange(count), seconds[depots].min(axis=0)[origin])
    add(ends, yard, seconds[:, depots].min(axis=1)[destination])
    for stop in np.unique(origin):
        line, there = np.flatnonzero(origin == stop), seconds[destination, stop]
        add(line[:-1], line[1:], np.zeros(len(line) - 1, np.int64))
        reached = np.searchsorted(start[line], end + there)
        add(ends[reached < len(line)], line[reached[reached < len(line)]], there[reached < len(line)])
    flow.set_nodes_supplies(np.arange(2 * count), np.repeat([-1, 1], count))
    return int(flow.optimal_cost()) if flow.solve() == flow.OPTIMAL else 0
