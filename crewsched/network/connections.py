"""Which task may follow which, pair by pair."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds


class Successors(NamedTuple):
    tasks: Array
    deadhead_s: Array
    standing_s: Array


class Connections:
    def __init__(self, workday: Workday) -> None:
        self.workday = workday
        self.start, self.end, self.can_join = (
            workday.table[name].to_numpy() for name in ("start_s", "end_s", "can_join")
        )
        self.longest_s = max(seconds(kind.max_spread or 0) for kind in workday.rules.types)

    def after(self, index: int) -> Successors:
        """The tasks that may follow one, in order, less those too late for any duty to hold both."""
        task, places, rules = self.workday.tasks[index], self.workday.places, self.workday.rules.connection
        latest = task.start_s + self.longest_s
        later = np.arange(index + 1, np.searchsorted(self.start, latest, side="right"))
        stays = later == task.stay
        deadhead = np.where(stays, 0, places.seconds[places.destination[index], places.origin[later]])
        standing = self.start[later] - np.where(stays, task.end_s, task.release_s) - deadhead
        fits = (deadhead <= seconds(rules.max_deadhead)) & (standing >= self.workday.least_standing_s)
        if rules.max_wait is not None:
            fits &= standing <= seconds(rules.max_wait)
        fits = (stays | (fits & self.can_join[later] & task.can_leave)) & (self.end[later] <= latest)
        return Successors(later[fits], deadhead[fits], standing[fits])


def graph_of(workday: Workday) -> Any:
    """A `networkx.DiGraph` with a node for each task, numbered in order of start, and an edge for each connection."""
    import networkx as nx

    graph = nx.DiGraph(workday=workday)
    shown = ("kind", "trip_id", "route_id", "from_stop_id", "to_stop_id", "start_s", "end_s")
    graph.add_nodes_from(
        (index, {name: getattr(task, name) for name in shown}) for index, task in enumerate(workday.tasks)
    )
    connections = Connections(workday)
    for index in range(len(workday.tasks)):
        edges = zip(*(values.tolist() for values in connections.after(index)), strict=True)
        graph.add_edges_from(
            (index, after, {"deadhead_s": deadhead, "standing_s": standing}) for after, deadhead, standing in edges
        )
    return graph
