"""What the editors of a day and of a week have in common."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek

Records = dict[str, Any]
"""Some duties or lines by name, as plain data that can be saved. One that is not there is None."""
MARKS = ""
"""The name of the record that has a day's locks and cuts, which change none of its files."""
OPEN = ""
"""In place of a duty or a line, for the work that none has."""
EDITED = "edited by hand"


class Edit(NamedTuple):
    """It is made by putting its records, and undone by putting back those that they replaced."""

    label: str
    records: Records


class Offer(NamedTuple):
    """A duty or a line that could take some work and stay legal. A `caveat` says what else would be worse."""

    target: str | None
    cost_change: float
    caveat: str = ""


class Editor(Protocol):
    def records(self, names: Iterable[str]) -> Records: ...

    def put(self, records: Records) -> None: ...

    def changed(self) -> Records:
        """Those that differ from the result that it was opened with."""

    def result(self, note: str) -> SolvedDay | SolvedWeek: ...
