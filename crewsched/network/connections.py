"""Which task may follow which, pair by pair."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds


class Links(NamedTuple):
    """The tasks that connect with one, and the move and the standing time of each connection."""

    tasks: Array
    deadhead_s: Array
    standing_s: Array


class Stopover(NamedTuple):
    """The way from one task to another by a stopover: the moves and the signing on each side of the gap, and
    what a break there loses."""

    to_it: Array
    sign_off: Array
    gap: Array
    sign_on: Array
    from_it: Array
    loss: Array


class Connections:
    def __init__(self, workday: Workday) -> None:
        self.workday, table = workday, workday.table
        self.start, self.end, self.release, self.stay = (
            table[name].to_numpy(np.int64) for name in ("start_s", "end_s", "release_s", "stay")
        )
        self.can_join, self.can_leave = table.can_join.to_numpy(bool), table.can_leave.to_numpy(bool)
        self.longest_s = max(seconds(kind.max_spread or 0) for kind in workday.rules.types)
        self.handover = workday.at_stops("from_stop_id", workday.handover_s)
        end = "from_stop_id" if workday.on_blocks else "to_stop_id"
        self.least_standing = workday.at_stops(end, lambda stop: workday.least_standing_s(stop, stop, has_moved=False))

    def after(self, index: int) -> Links:
        """The tasks that may follow one, in order, less those too late for any duty to hold both."""
        later = np.arange(index + 1, np.searchsorted(self.start, self.start[index] + self.longest_s, side="right"))
        fits, deadhead, standing = self.between(index, later)
        if self.workday.stopovers.stops:
            goes, by = self.by_a_stopover(index, later)
            fits &= ~goes | self.workday.stopovers.signs_off  # Some types of duty stay signed on.
            deadhead, standing = np.where(fits, deadhead, by.to_it + by.from_it), np.where(fits, standing, by.gap)
            fits |= goes & self.may_stop_over(index, later, by)
        return Links(later[fits], deadhead[fits], standing[fits])

    def between(self, one: int | Array, other: int | Array) -> tuple[Array, Array, Array]:
        """Whether the other task may follow the one, which comes before it, with the move and the standing time."""
        places, rules = self.workday.places, self.workday.rules.connection
        stays = self.stay[one] == other
        deadhead = np.where(stays, 0, places.seconds[places.destination[one], places.origin[other]])
        free = np.where(stays, self.end[one], self.release[one] + self.handover[other])
        standing = self.start[other] - free - deadhead
        fits = (deadhead <= seconds(rules.max_deadhead)) & self._stands_as_allowed(one, other, deadhead, standing)
        fits = stays | (fits & self.can_join[other] & self.can_leave[one])
        return fits & (self.end[other] - self.start[one] <= self.longest_s), deadhead, standing

    def by_a_stopover(self, one: int | Array, other: int | Array) -> tuple[Array, Stopover]:
        """Whether a driver goes to one between the two, and the way that leaves the longest gap."""
        places, stopovers = self.workday.places, self.workday.stopovers
        one, other, count = *np.broadcast_arrays(one, other), len(places.stopovers_at)
        off, on = (
            np.array([stopovers.signing_s(stop, kind) for stop in places.stopovers_at])
            for kind in ("sign_off", "sign_on")
        )
        loss = np.array([self.workday.sites.break_loss_s(stop) for stop in places.stopovers_at])
        to_each = places.seconds[places.destination[one], -count:].astype(np.int64)
        from_each = places.seconds[-count:, places.origin[other]].T
        best = (to_each + off + on + from_each).argmin(axis=1)
        to_it, from_it = (each[np.arange(len(best)), best] for each in (to_each, from_each))
        gap = self.start[other] - self.handover[other] - self.release[one] - to_it - off[best] - on[best] - from_it
        goes = (gap >= stopovers.least_s) & self.can_leave[one] & self.can_join[other]
        if not stopovers.signs_off:
            goes &= (to_it + from_it <= gap) & (np.maximum(to_it, from_it) <= stopovers.longest_move_s)
            is_far_and_long = (to_it + from_it > 0) & (self.start[other] - self.end[one] > stopovers.longest_stay_s)
            goes &= (self.stay[one] != other) | is_far_and_long
        return goes, Stopover(to_it, off[best], gap, on[best], from_it, loss[best])

    def may_stop_over(self, one: int | Array, other: int | Array, way: Stopover) -> Array:
        """The limits on standing hold for a driver who stays signed on."""
        fits = self._stands_as_allowed(one, other, way.to_it + way.from_it, way.gap)
        return fits | self.workday.stopovers.signs_off

    def _stands_as_allowed(self, one: int | Array, other: int | Array, move: Array, standing: Array) -> Array:
        workday, most = self.workday, self.workday.rules.connection.max_wait
        least = self.least_standing[other if workday.on_blocks else one]
        if workday.on_blocks and not workday.rules.relief.change_time_after_travel:
            least = least * (move == 0)
        return (standing >= least) & (most is None or standing <= seconds(most))


def graph_of(workday: Workday, budget: Budget | None = None) -> Any:
    """A `networkx.DiGraph` with a node for each task, numbered in order of start, and an edge for each connection."""
    import networkx as nx

    graph = nx.DiGraph(workday=workday)
    shown = ("kind", "trip_id", "route_id", "from_stop_id", "to_stop_id", "start_s", "end_s")
    graph.add_nodes_from(
        (index, {name: getattr(task, name) for name in shown}) for index, task in enumerate(workday.tasks)
    )
    connections = Connections(workday)
    for index in range(len(workday.tasks)):
        if budget is not None:
            budget.require_time()
        edges = zip(*(values.tolist() for values in connections.after(index)), strict=True)
        graph.add_edges_from(
            (index, after, {"deadhead_s": deadhead, "standing_s": standing}) for after, deadhead, standing in edges
        )
    return graph
