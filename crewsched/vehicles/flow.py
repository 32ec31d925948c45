"""Blocks with the fewest buses and then the least empty running, by min-cost flow."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from crewsched.core.arrays import Array
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.vehicles.blocks import Blocks, Outing, new_block_ids

# The flow needs some time for a terminal without a position. With a day, no bus is counted on to come back from it.
_UNKNOWN_S = 86_400
# A bus that does after a trip what it did before is worth so much empty running, and never another bus.
_AS_BEFORE_S = 3600

Sequels = Mapping[tuple[str, int], tuple[str, int] | None]
"""By their ids and starts: the trip that a trip's bus once went on to, or None where it pulled in."""


def optimal_blocks(trips: list[Task], workday: Workday, taken: Collection[str], old: Sequels) -> Blocks:
    """Each fleet has blocks of its own. Their ids are none of those `taken`."""
    blocks: Blocks = {}
    for fleet in sorted({trip.fleet for trip in trips}):
        blocks |= _by_flow([trip for trip in trips if trip.fleet == fleet], workday, {*taken, *blocks}, old)
    return blocks


def _by_flow(trips: list[Task], workday: Workday, taken: Collection[str], old: Sequels) -> Blocks:
    """Each trip's end supplies a bus and each start needs one. A bus goes straight on, or by way of a depot.

    A depot is a line of nodes through the day, closed into a ring by an arc that costs a bus. So each depot gets back
    as many buses as it sends out, though with several depots they need not be the same ones.
    """
    from ortools.graph.python import min_cost_flow

    day, depots, count = _Trips(trips, workday), list(workday.fleet.depots), len(trips)
    flow = min_cost_flow.SimpleMinCostFlow()

    def add(tails: Array, heads: Array, costs: Array | int, capacity: int = 1) -> Array:
        costs = np.broadcast_to(costs, len(tails)).astype(np.int64)
        return flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.full(len(tails), capacity), costs)

    ends, starts = np.arange(count), np.arange(count) + count
    before, after, deadhead = day.direct_connections()
    index = {(trip.trip_id, trip.start_s): at for at, trip in enumerate(trips)} | {None: -1}
    sequel = np.array([index.get(old.get((trip.trip_id, trip.start_s), ("", 0)), count) for trip in trips])
    loss = _AS_BEFORE_S * (sequel < count)
    direct = add(before, starts[after], deadhead + loss[before] * (sequel[before] != after))
    bus_cost = (
        int(loss.sum() + (day.out.max(axis=0) + day.back.max(axis=0)).sum() + deadhead.max(initial=0) * count) + 1
    )
    yards = []
    for depot in range(len(depots)):
        order = day.depot_events(depot)
        line = 2 * count * (depot + 1) + np.arange(2 * count)
        node = line[np.argsort(order)]
        add(line[:-1], line[1:], 0, count)
        add(line[-1:], line[:1], bus_cost, count)
        yards.append(
            (
                order,
                np.concatenate(
                    [
                        add(ends, node[:count], day.back[depot] + loss * (sequel >= 0)),
                        add(node[count:], starts, day.out[depot]),
                    ]
                ),
            )
        )
    flow.set_nodes_supplies(np.concatenate([ends, starts]), np.repeat([1, -1], count))
    if (status := flow.solve()) != flow.OPTIMAL:
        raise RuntimeError(f"The min-cost flow for blocks ended with {status}.")
    used = flow.flows(direct) > 0
    visits = {
        depot: order[flow.flows(arcs[order]) > 0].tolist() for depot, (order, arcs) in zip(depots, yards, strict=True)
    }
    return _blocks(trips, dict(zip(before[used].tolist(), after[used].tolist(), strict=True)), visits, taken)


class _Trips:
    def __init__(self, trips: list[Task], workday: Workday) -> None:
        self.rules, travel, depots = workday.rules, workday.travel, list(workday.fleet.depots)
        table = pd.DataFrame(trips)
        self.start, self.end = table.start_s.to_numpy(), table.end_s.to_numpy()
        self.origin, origins = pd.factorize(table.from_stop_id)
        self.destination, _ = pd.factorize(pd.MultiIndex.from_arrays([table.to_stop_id, travel.period_of(self.end)]))
        self.between = travel.after_each(table.iloc[np.unique(self.destination, return_index=True)[1]], origins)
        out, back = travel.before_each(depots, table).T, travel.after_each(table, depots).T
        self.out, self.back = (np.where(times == NO_WAY, _UNKNOWN_S, times).astype(np.int64) for times in (out, back))
        self.layover = np.array([workday.sites.layover_s(stop) for stop in table.to_stop_id])
        self.depot_layover = np.array([workday.depot_layover_s(stop) for stop in table.to_stop_id])

    def direct_connections(self) -> tuple[Array, Array, Array]:
        """The pairs of trips that a bus can run without a call at a depot, and the deadhead between them."""
        longest_wait, farthest = seconds(self.rules.vehicles.depot_return), seconds(self.rules.connection.max_deadhead)
        found = []
        for trip, (end, layover) in enumerate(zip(self.end, self.layover, strict=True)):
            reach = end + max(longest_wait + farthest, (self.back[:, trip] + self.out.max(axis=1)).min() + layover)
            later = np.arange(
                max(trip + 1, np.searchsorted(self.start, end)), np.searchsorted(self.start, reach, side="right")
            )
            deadhead = self.between[self.destination[trip], self.origin[later]]
            gap = self.start[later] - end
            time_for_depot = (self.back[:, trip, None] + self.out[:, later]).min(axis=0) + layover <= gap
            fits = (
                (deadhead <= farthest)
                & (gap - deadhead >= layover)
                & ((gap - deadhead <= longest_wait) | ~time_for_depot)
            )
            found.append(np.array([np.full(fits.sum(), trip), later[fits], deadhead[fits]], dtype=np.int32))
        before, after, deadhead = np.concatenate(found, axis=1)
        return before, after, deadhead.astype(np.int64)

    def depot_events(self, depot: int) -> Array:
        """In order of time, the possible pull-ins (a trip's index) and pull-outs (its index plus the trip count)."""
        rank = np.arange(len(self.start))
        times = np.concatenate([self.end + self.back[depot] + self.depot_layover, self.start - self.out[depot]])
        return np.lexsort((np.concatenate([2 * rank + 1, 2 * rank]), times))


def _blocks(
    trips: list[Task], straight_on: dict[int, int], visits: dict[str, list[int]], taken: Collection[str]
) -> Blocks:
    count = len(trips)
    from_depot, to_depot, after_depot = {}, {}, {}
    for depot, events in visits.items():
        parked: list[int] = []
        for event in events:
            if event < count:
                to_depot[event] = depot
                parked.append(event)
            else:
                from_depot[event - count] = depot
                if parked:
                    after_depot[parked.pop(0)] = event - count
    blocks: Blocks = defaultdict(list)
    for first, name in zip(sorted(set(from_depot) - set(after_depot.values())), new_block_ids(taken), strict=False):
        trip: int | None = first
        while trip is not None:
            chain = [trip]
            while chain[-1] in straight_on:
                chain.append(straight_on[chain[-1]])
            blocks[name].append(Outing(from_depot[trip], [trips[at] for at in chain], to_depot[chain[-1]]))
            trip = after_depot.get(chain[-1])
    return dict(blocks)
