"""Several schedules side by side, each set against the first."""

import html
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from crewsched.core.cells import width
from crewsched.cuts.changes import changes_between
from crewsched.cuts.figures import Figure, side_by_side, unlike
from crewsched.cuts.pairing import Pairing
from crewsched.cuts.rosters import RosterRecord, line_changes
from crewsched.schedule.solved_day import Change
from crewsched.schedule.solved_week import LINE_CHANGES
from crewsched.schedule.summary import CHANGES


@dataclass(frozen=True, eq=False, repr=False)
class SideBySide:
    """All of a `Comparison` but writing. The records are all `Record`s, or all `RosterRecord`s."""

    _records: Mapping[str, Any]
    warnings: tuple[str, ...] = ()

    @property
    def _are_rosters(self) -> bool:
        return isinstance(next(iter(self._records.values())), RosterRecord)

    @cached_property
    def _changes(self) -> dict[str, list[Change]]:
        (_, first), *others = self._records.items()
        if self._are_rosters:
            return {name: line_changes(first, record) for name, record in others}
        return {name: changes_between(Pairing(first, record)) for name, record in others}

    @cached_property
    def _figures(self) -> list[Figure]:
        counts = [Counter(each.change for each in changes) for changes in self._changes.values()]
        group = f"{'Lines' if self._are_rosters else 'Duties'} beside {next(iter(self._records))}"
        of_changes = [Figure(group, name.capitalize(), [None, *(own[name] for own in counts)]) for name in CHANGES]
        return side_by_side([record.summary for record in self._records.values()]) + of_changes

    @property
    def figures(self) -> pd.DataFrame:
        """A row for each figure, by its group and its name, and a column for each schedule."""
        index = pd.MultiIndex.from_tuples([figure[:2] for figure in self._figures], names=["group", "figure"])
        return pd.DataFrame([figure.values for figure in self._figures], index, list(self._records), float).round(3)

    @property
    def changes(self) -> pd.DataFrame:
        rows = [(name, *change) for name, changes in self._changes.items() for change in changes]
        return pd.DataFrame(rows, columns=["schedule", *(LINE_CHANGES if self._are_rosters else Change._fields)])

    @property
    def notes(self) -> tuple[str, ...]:
        """What keeps the schedules from being like for like."""
        (base, first), *others = self._records.items()
        drafts = [name for name, record in self._records.items() if record.summary["status"] == "draft"]
        return (
            *(
                f"{name} is a draft: it breaks rules or leaves work out, which can make it look cheaper."
                for name in drafts
            ),
            *(
                f"{name} differs from {base} in {'; '.join(differences)}."
                for name, record in others
                if (differences := unlike(first.summary, record.summary))
            ),
        )

    @cached_property
    def _shown(self) -> dict[str, list[tuple[str, list[tuple[str, str]]]]]:
        """By group: each figure's name, and its values with their differences from the first."""
        groups: dict[str, list[tuple[str, list[tuple[str, str]]]]] = {}
        for group, name, values, places in self._figures:
            cells = [(_number(value, places), _difference(value, values[0], places)) for value in values]
            groups.setdefault(group, []).append((name, cells))
        return groups

    def __repr__(self) -> str:
        rows = [["", *(cell for name in self._records for cell in (name, ""))]]
        for group, figures in self._shown.items():
            rows.append([group, *("" for _ in rows[0][1:])])
            rows += [[f"  {name}", *(text for cell in cells for text in cell)] for name, cells in figures]
        widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
        padded = ([(text, " " * (room - width(text))) for text, room in zip(row, widths, strict=True)] for row in rows)
        lines = (
            "  ".join(gap + text if at % 2 else text + gap for at, (text, gap) in enumerate(row)) for row in padded
        )
        return "\n".join([*map(str.rstrip, lines), *self.notes])

    def _repr_html_(self) -> str:
        return self.figures.to_html(na_rep="") + "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)


def _number(value: float | None, places: int) -> str:
    return "" if value is None else f"{value:,.{places}f}"


def _difference(value: float | None, first: float | None, places: int) -> str:
    if value is None or first is None or not (difference := round(round(value, places) - round(first, places), places)):
        return ""
    return f"{difference:+,.{places}f}"
