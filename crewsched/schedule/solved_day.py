"""A day's duties, with what is proven about them, and their tables."""

import copy
import html
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from crewsched.core.arrays import Array
from crewsched.core.budget import Progress
from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule import summary, tables
from crewsched.schedule.claim import IMPORTED
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import Figures, figures_of_duty
from crewsched.schedule.violation import Violation


@dataclass(frozen=True)
class Search:
    """How a schedule was found, and what is proven about it. `weights` has one for each task, or is None.

    `ended` is "done", "time limit" or "interrupted". It `is_repeatable` if the clock cut no stage short. `kept` counts
    the frozen duties, and `inputs` are the files that those and the start came from.
    """

    objective: str
    method: str
    feasible_duties: str
    is_optimal: bool
    lower_bound: int
    proof: str
    weights: Array | None
    cost_bound_s: float
    seconds: float
    ended: str
    is_repeatable: bool
    kept: int = 0
    inputs: tuple[Path, ...] = ()
    history: tuple[Progress, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def none(cls, inputs: Iterable[Path], notes: Iterable[str], warnings: Iterable[str]) -> "Search":
        """For a schedule that was imported, of which nothing is proven."""
        search = cls("none", IMPORTED, "not counted", False, 0, "nothing", None, 0.0, 0.0, "done", True)
        return replace(search, inputs=tuple(inputs), notes=tuple(notes), warnings=tuple(warnings))


class Unmatched(NamedTuple):
    """A row of an imported file that could not be taken as it stands, and the `nearest` thing that it could mean."""

    row: int
    duty_id: str
    problem: str
    nearest: str


class Change(NamedTuple):
    """What became of a duty: one of CHANGES. One that is new has no old id, and one that is gone no other."""

    duty_id: str
    old_duty_id: str
    change: str
    detail: str


class Changes(NamedTuple):
    """From an `old` schedule, of whose duties so many were `still_legal`, and so many of those are `intact`."""

    old: str
    of_duties: list[Change]
    still_legal: int
    intact: int


class QuotasMissed(InputError):
    """The `draft` is the nearest schedule that was found."""

    draft: Any = None


@dataclass(frozen=True, eq=False, repr=False)
class SolvedDay:
    """All of a `Schedule` but writing and plotting, which need this first."""

    _workday: Workday
    _duties: tuple[Duty, ...]
    _search: Search
    _uncovered: dict[int, str] = field(default_factory=dict)
    _violations: tuple[Violation, ...] = ()
    _unmatched: tuple[Unmatched, ...] = ()
    _changes: Changes | None = None

    @property
    def day(self) -> Day:
        return self._workday.day

    @property
    def rules(self) -> Rules:
        return self._workday.rules

    @property
    def status(self) -> Literal["optimal", "feasible", "draft"]:
        """`optimal` only where the main objective is proven. A `draft` has violations."""
        return "draft" if self._violations else "optimal" if self._search.is_optimal else "feasible"

    @property
    def lower_bound(self) -> int:
        """No legal schedule covers the same trips with fewer duties, given any kept duties and any blocks, and with
        no more exceptions to the preferences."""
        return self._search.lower_bound

    @property
    def cost(self) -> float:
        """In minutes or, where the rules have a currency, in money."""
        return self.rules.shown_cost(sum(figures.cost_s for figures in self._figures))

    @property
    def _inputs(self) -> tuple[Path, ...]:
        return *self._workday.inputs, *self._search.inputs

    @cached_property
    def _figures(self) -> list[Figures]:
        return [figures_of_duty(self._workday, duty) for duty in self._duties]

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return summary.figures(self)

    @cached_property
    def _large_tables(self) -> tuple[pd.DataFrame, ...]:
        duties, workday = self._duties, self._workday
        of_duties = tables.duties(duties, self._figures, workday, self._violations)
        return of_duties, tables.events(duties, workday), tables.blocks(duties, workday)

    @property
    def duties(self) -> pd.DataFrame:
        return self._large_tables[0].copy()

    @property
    def pieces(self) -> pd.DataFrame:
        return tables.pieces(self._duties, self._figures, self._workday)

    @property
    def events(self) -> pd.DataFrame:
        return self._large_tables[1].copy()

    @property
    def unscheduled(self) -> pd.DataFrame:
        return tables.unscheduled(self._workday, self._uncovered)

    @property
    def exceptions(self) -> pd.DataFrame:
        return tables.exceptions(self._duties)

    @property
    def violations(self) -> pd.DataFrame:
        return tables.violations(self._violations)

    @property
    def unmatched(self) -> pd.DataFrame:
        return pd.DataFrame(self._unmatched, columns=list(Unmatched._fields))

    @property
    def changes(self) -> pd.DataFrame:
        return pd.DataFrame(self._changes.of_duties if self._changes else [], columns=list(Change._fields))

    @property
    def trip_weights(self) -> pd.DataFrame:
        return tables.trip_weights(self._workday, self._search.weights)

    @property
    def blocks(self) -> pd.DataFrame:
        return self._large_tables[2].copy()

    @property
    def reliefs(self) -> pd.DataFrame:
        return tables.reliefs(self._workday, self._duties)

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return copy.deepcopy(self._summary)

    def __repr__(self) -> str:
        return summary.headline(self)

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{tables.as_text(self.duties).to_html(max_rows=20, index=False)}"
