"""What the editors of a day and of a week have in common."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from crewsched.schedule.violation import Violation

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


def worse(before: Iterable[Violation], after: Iterable[Violation]) -> list[str]:
    """The rules that are missed by more than they were."""
    missed = {each.rule: each.amount or 0 for each in before}
    return [each.rule for each in after if (each.amount or 0) > missed.get(each.rule, 0)]
