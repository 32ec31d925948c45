"""The fewest legal driver duties and rosters for a GTFS feed, with a proof.

The public API is what this module and `crewsched.partition` export. Every other module may change.
"""

from typing import TYPE_CHECKING

from crewsched import partition
from crewsched.core.lazy import lazy_exports

if TYPE_CHECKING:
    from crewsched.api.checks import check, check_roster
    from crewsched.api.cuts import Comparison, compare, import_cut, import_roster
    from crewsched.api.project import Project
    from crewsched.api.results import Roster, Schedule
    from crewsched.api.solving import roster, solve
    from crewsched.checking.findings import Findings
    from crewsched.core.budget import Progress
    from crewsched.core.errors import InputError
    from crewsched.duties.listing.pipeline import DutyList, connection_graph, duty_matrix, list_duties
    from crewsched.feed.day import Day, read_day
    from crewsched.feed.week import Week, read_week
    from crewsched.output.plots import plot_graph
    from crewsched.rules.rules import Rules
    from crewsched.schedule.violation import Violation
    from crewsched.studies.new_project import init_project
    from crewsched.vehicles.operations import Operations

__version__ = "0.1.0"
__all__ = [
    "Comparison", "Day", "DutyList", "Findings", "InputError", "Operations", "Progress", "Project", "Roster", "Rules",
    "Schedule", "Violation", "Week", "check", "check_roster", "compare", "connection_graph", "duty_matrix",
    "import_cut", "import_roster", "init_project", "list_duties", "partition", "plot_graph", "read_day", "read_week",
    "roster", "solve",
]  # fmt: skip
__getattr__ = lazy_exports(
    __name__,
    {
        "api.checks": "check check_roster",
        "api.cuts": "Comparison compare import_cut import_roster",
        "api.project": "Project",
        "api.results": "Roster Schedule",
        "api.solving": "roster solve",
        "checking.findings": "Findings",
        "schedule.violation": "Violation",
        "core.budget": "Progress",
        "core.errors": "InputError",
        "duties.listing.pipeline": "DutyList connection_graph duty_matrix list_duties",
        "feed.day": "Day read_day",
        "feed.week": "Week read_week",
        "output.plots": "plot_graph",
        "rules.rules": "Rules",
        "studies.new_project": "init_project",
        "vehicles.operations": "Operations",
    },
)


def __dir__() -> list[str]:
    return __all__
