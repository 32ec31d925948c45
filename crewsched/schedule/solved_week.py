"""A week's lines, with what is proven about them, and their tables."""

import copy
import datetime as dt
import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from crewsched.rules.rules import Rules
from crewsched.schedule import tables, week_summary
from crewsched.schedule.claim import IMPORTED, claim_of
from crewsched.schedule.shifts import Line, Shift, WeeklyPay, weekly_pay
from crewsched.schedule.solved_day import Change, SolvedDay, Unmatched
from crewsched.schedule.violation import Violation

LINE_CHANGES = ["driver_id", "old_driver_id", "change", "detail"]


@dataclass(frozen=True)
class RosterSearch:
    """How a roster was found, and what is proven about it. By default it was imported, and nothing is.

    The duties of the `given_days` were not chosen, and each set of `shared_days` had to have the same.
    """

    lower_bound: int = 0
    proof: str = "nothing"
    is_optimal: bool = False
    cost_bound_s: float = 0.0
    objective: str = "none"
    method: str = IMPORTED
    given_days: tuple[dt.date, ...] = ()
    shared_days: tuple[tuple[dt.date, ...], ...] = ()
    before_evening_out: tuple[Line, ...] | None = None
    seconds: float = 0.0
    rostering_seconds: float = 0.0
    ended: str = "done"
    is_repeatable: bool = True
    inputs: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SolvedWeek:
    """All of a `Roster` but writing, which needs this first. `_shifts` has every duty, open ones too."""

    schedules: Mapping[dt.date, SolvedDay]
    _dates: tuple[dt.date, ...]
    _week_s: int
    _shifts: list[Shift]
    _lines: Mapping[str, Line]
    _rules: Rules
    _search: RosterSearch
    _violations: tuple[Violation, ...] = ()
    _unmatched: tuple[Unmatched, ...] = ()
    _changes: list[Change] = field(default_factory=list)

    @property
    def drivers(self) -> int:
        """Without the spare ones."""
        return len(self._lines)

    @property
    def lower_bound(self) -> int:
        """No legal roster covers the same trips with fewer drivers, whatever its duties are on the days that were not
        given. The claim that it prints has the other conditions."""
        return self._search.lower_bound

    @property
    def status(self) -> Literal["optimal", "feasible", "draft"]:
        """`optimal` only where the main objective is proven. A `draft` has violations."""
        return "draft" if self._violations else "optimal" if self._search.is_optimal else "feasible"

    @property
    def _inputs(self) -> tuple[Path, ...]:
        return *(path for schedule in self.schedules.values() for path in schedule._inputs), *self._search.inputs

    @cached_property
    def _pay(self) -> dict[str, WeeklyPay]:
        """A line whose type the rules do not have is taken as of their first."""
        kinds = {kind.name: kind for kind in self._rules.kinds_of_line}
        first = next(iter(kinds.values()))
        return {
            driver: weekly_pay(line, kinds.get(line.line_type, first), self._rules)
            for driver, line in self._lines.items()
        }

    @cached_property
    def _open(self) -> list[Shift]:
        taken = {(shift.day, shift.duty_id) for line in self._lines.values() for shift in line.shifts}
        return [shift for shift in self._shifts if (shift.day, shift.duty_id) not in taken]

    @property
    def assignments(self) -> pd.DataFrame:
        rows = [
            (driver, self._dates[shift.day].isoformat(), shift.duty_id, line.line_type)
            for driver, line in self._lines.items()
            for shift in line.shifts
        ]
        return self._typed(pd.DataFrame(rows, columns=["driver_id", "date", "duty_id", "line_type"]))

    def _typed(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if self._rules.line_types else table.drop(columns="line_type")

    @property
    def grid(self) -> pd.DataFrame:
        """The bid sheet: a row for each driver and a column for each day."""
        rows, rate = [], self._rules.pay.hourly_rate
        for driver, line in self._lines.items():
            cells = [" + ".join(shift.in_words for shift in line.shifts if shift.day == day) for day in range(7)]
            off = " ".join(f"{date:%a}" for date, cell in zip(self._dates, cells, strict=True) if not cell)
            pay = self._pay[driver]
            hours = pay.duties, line.total("driving"), pay.guarantee, pay.overtime, pay.in_all
            wages = round((pay.in_all + line.total("premium")) / 3600 * (rate or 0), 2)
            figures = [round(each / 3600, 2) for each in hours]
            rows.append(
                (driver, *(cell or "off" for cell in cells), len(line.shifts), *figures, wages, off, line.line_type)
            )
        names = ["paid_hours", "driving_hours", "guarantee_hours", "overtime_hours", "weekly_pay_hours", "wages"]
        days = [f"{date:%a} {date}" for date in self._dates]
        grid = pd.DataFrame(rows, columns=["driver_id", *days, "days", *names, "days_off", "line_type"])
        return self._typed(grid if rate else grid.drop(columns="wages"))

    @property
    def open_duties(self) -> pd.DataFrame:
        """Those that no line has."""
        rows = [
            (
                self._dates[shift.day].isoformat(),
                shift.duty_id,
                shift.clock_s,
                shift.clock_s + shift.spread_s,
                round(shift.paid_s / 60, 2),
            )
            for shift in self._open
        ]
        table = pd.DataFrame(rows, columns=["date", "duty_id", "sign_on", "sign_off", "paid_minutes"])
        return table.assign(**{name: pd.to_timedelta(table[name], unit="s") for name in ("sign_on", "sign_off")})

    @property
    def violations(self) -> pd.DataFrame:
        return tables.violations(self._violations).assign(driver_id=[each.driver_id for each in self._violations])

    @property
    def unmatched(self) -> pd.DataFrame:
        return pd.DataFrame(self._unmatched, columns=list(Unmatched._fields))

    @property
    def changes(self) -> pd.DataFrame:
        return pd.DataFrame(self._changes, columns=LINE_CHANGES)

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return week_summary.figures(self)

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return copy.deepcopy(self._summary)

    def __repr__(self) -> str:
        return claim_of(self._summary).phrase

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{self.grid.to_html(max_rows=20, index=False)}"
