"""Whole trips as tasks, in an order in which each can only follow those before it."""

from itertools import groupby

from crewsched.feed.day import Day
from crewsched.feed.modes import family_of
from crewsched.network.task import Task
from crewsched.network.travel import Travel


def trip_tasks(day: Day, travel: Travel, mix_types: bool, on_blocks: bool) -> tuple[list[Task], list[Task]]:
    """The tasks, and those among them whose order had to be assumed.

    Time orders all but trips of zero length at one instant. Those are ordered by which leads to which, and only
    where they lead round in a circle is an order assumed, unless they are interchangeable: on blocks none are.
    """
    columns = ["trip_id", "route_id", "block_id", "from_stop_id", "to_stop_id", "start_s", "end_s", "end_s", "start_s"]
    fleets = ["" if mix_types else family_of(kind) for kind in day.trips.route_id.map(day.routes.route_type).tolist()]
    tasks = [Task("trip", *row) for row in zip(*(day.trips[name].tolist() for name in columns), fleets, strict=True)]
    ordered: list[Task] = []
    assumed: list[Task] = []
    for (start, end), group in groupby(tasks, key=lambda task: (task.start_s, task.end_s)):
        together = list(group)
        for circle in _circles(together, travel) if start == end and len(together) > 1 else []:
            distinct = circle if on_blocks else {(task.from_stop_id, task.to_stop_id) for task in circle}
            assumed += circle if len(distinct) > 1 else []
            together = [task for task in together if task not in circle] + circle
        ordered += together
    return ordered, assumed


def _circles(tasks: list[Task], travel: Travel) -> list[list[Task]]:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(tasks)
    graph.add_edges_from((a, b) for a in tasks for b in tasks if travel.after(a, b.from_stop_id) == 0)
    circles = nx.condensation(graph)
    members = {circle: sorted(circles.nodes[circle]["members"]) for circle in circles}
    return [members[circle] for circle in nx.lexicographical_topological_sort(circles, key=members.get)]
