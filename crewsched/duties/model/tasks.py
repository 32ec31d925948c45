"""The tasks as records that kernels read."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.resources import RESOURCES
from crewsched.network.depots import Depot
from crewsched.network.workday import Workday

_ADDED = [field for resource in RESOURCES for field in resource.of_tasks.items()]
_WHOLE = (
    "start",
    "end",
    "release",
    "origin",
    "destination",
    "empty",
    "stay",
    "out",
    "back",
    *(name for name, _ in _ADDED),
)
TASK = np.dtype(
    [(name, np.int32) for name in _WHOLE] + [(name, np.bool_) for name in ("can_join", "can_leave", "rests", "allowed")]
)
"""Times are seconds. `out` and `back` are from and to one depot, and `allowed` says whether that depot works the
route. `rests` says whether standing before the task can be a break."""


def task_array(workday: Workday, depot: Depot) -> Array:
    table, tasks = workday.table, np.zeros(len(workday.tasks), dtype=TASK)
    tasks["start"], tasks["end"], tasks["release"] = table.start_s, table.end_s, table.release_s
    tasks["origin"], tasks["destination"] = workday.places.origin, workday.places.destination
    tasks["empty"] = (table.end_s - table.start_s) * (table.kind != "trip")
    tasks["stay"], tasks["can_join"], tasks["can_leave"] = table.stay, table.can_join, table.can_leave
    tasks["out"], tasks["back"] = workday.depot_times(depot)
    tasks["rests"] = table.from_stop_id.isin(workday.break_stops)
    tasks["allowed"] = [depot.works(route) for route in table.route_id]
    for name, find in _ADDED:
        tasks[name] = find(workday)
    return tasks
