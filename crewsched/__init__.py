"""The fewest legal driver duties and rosters for a GTFS feed, with a proof.

The public API is what this module and `crewsched.partition` export. Every other module may change.
"""

from typing import TYPE_CHECKING

from crewsched import partition
from crewsched.core.lazy import lazy_exports

if TYPE_CHECKING:
    from crewsched.core.budget import Progress
    from crewsched.core.errors import InputError
    from crewsched.duties.listed import DutyList, connection_graph, duty_matrix, list_duties
    from crewsched.duties.solve import solve
    from crewsched.feed.day import Day, read_day
    from crewsched.output.plots import plot_graph
    from crewsched.rosters.result import Roster
    from crewsched.rosters.solve import roster
    from crewsched.rosters.week import Week, read_week
    from crewsched.rules.rules import Rules
    from crewsched.schedule.result import Schedule
    from crewsched.schedule.violation import Violation
    from crewsched.studies.audit import Findings, check, check_roster
    from crewsched.vehicles.operations import Operations

__version__ = "0.1.0"
__all__ = [
    "Day", "DutyList", "Findings", "InputError", "Operations", "Progress", "Roster", "Rules", "Schedule", "Violation",
    "Week", "check", "check_roster", "connection_graph", "duty_matrix", "list_duties", "partition", "plot_graph",
    "read_day", "read_week", "roster", "solve",
]  # fmt: skip
__getattr__ = lazy_exports(
    __name__,
    {
        "core.budget": "Progress",
        "core.errors": "InputError",
        "duties.listed": "DutyList connection_graph duty_matrix list_duties",
        "duties.solve": "solve",
        "feed.day": "Day read_day",
        "output.plots": "plot_graph",
        "rosters.result": "Roster",
        "rosters.solve": "roster",
        "rosters.week": "Week read_week",
        "rules.rules": "Rules",
        "schedule.result": "Schedule",
        "schedule.violation": "Violation",
        "studies.audit": "Findings check check_roster",
        "vehicles.operations": "Operations",
    },
)


def __dir__() -> list[str]:
    return __all__
