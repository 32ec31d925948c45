"""A week's lines, with what is proven about them, and their tables."""

import datetime as dt
import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from crewsched.core.clock import hm
from crewsched.core.errors import counted
from crewsched.rules.phrases import in_words, roster_in_words
from crewsched.rules.rules import Rules
from crewsched.schedule import workability
from crewsched.schedule.claim import claim_of
from crewsched.schedule.shifts import Shift, has_days_off_together
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.summary import FORMAT_VERSION


def liveability(lines: Sequence[Sequence[Shift]], rotating: bool) -> dict[str, float]:
    hours = [sum(shift.paid_s for shift in line) / 3600 for line in lines] or [0]
    together = [has_days_off_together(line, lines[(at + rotating) % len(lines)]) for at, line in enumerate(lines)] or [
        True
    ]
    changes = [
        abs(after.clock_s - before.clock_s) / 60
        for line in lines
        for before, after in pairwise(line)
        if after.day == before.day + 1
    ] or [0]
    return {
        "least_weekly_hours": round(min(hours), 2),
        "most_weekly_hours": round(max(hours), 2),
        "days_off_together_share": round(sum(together) / len(together), 3),
        "mean_sign_on_change_minutes": round(sum(changes) / len(changes), 1),
        "lines_with_several_depots": sum(len({shift.depot for shift in line}) > 1 for line in lines),
    }


@dataclass(frozen=True)
class RosterSearch:
    lower_bound: int
    proof: str
    before_evening_out: dict[str, float]
    seconds: float
    rostering_seconds: float
    ended: str
    is_repeatable: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class SolvedWeek:
    """All of a `Roster` but writing, which needs this first."""

    schedules: Mapping[dt.date, SolvedDay]
    _dates: tuple[dt.date, ...]
    _lines: Mapping[str, Sequence[Shift]]
    _rules: Rules
    _search: RosterSearch

    @property
    def drivers(self) -> int:
        """Without the spare ones."""
        return len(self._lines)

    @property
    def lower_bound(self) -> int:
        """No legal roster covers these duties with fewer drivers. Other duties for the same trips might need fewer."""
        return self._search.lower_bound

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.drivers <= self.lower_bound else "feasible"

    @property
    def _inputs(self) -> tuple[Path, ...]:
        return next(iter(self.schedules.values()))._inputs

    @property
    def assignments(self) -> pd.DataFrame:
        rows = [
            (driver, self._dates[shift.day].isoformat(), shift.duty_id)
            for driver, line in self._lines.items()
            for shift in line
        ]
        return pd.DataFrame(rows, columns=["driver_id", "date", "duty_id"])

    @property
    def grid(self) -> pd.DataFrame:
        """A row for each driver and a column for each day."""
        rows = []
        for driver, line in self._lines.items():
            worked = {
                shift.day: f"{shift.duty_id} {hm(shift.clock_s)}-{hm(shift.clock_s + shift.end_s - shift.start_s)}"
                for shift in line
            }
            hours = (round(sum(getattr(shift, name) for shift in line) / 3600, 2) for name in ("paid_s", "driving_s"))
            rows.append((driver, *(worked.get(day, "off") for day in range(7)), len(line), *hours))
        return pd.DataFrame(
            rows,
            columns=[
                "driver_id",
                *(f"{date:%a} {date}" for date in self._dates),
                "days",
                "paid_hours",
                "driving_hours",
            ],
        )

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        search, found = self._search, {date: schedule.summary() for date, schedule in self.schedules.items()}
        first = next(iter(found.values()))
        counts = ("trips", "duties", "lower_bound", "uncovered", "uncovered_empty_runs", "skipped")
        days = [
            {"date": date.isoformat()} | {name: found[date][name] if date in found else 0 for name in counts}
            for date in self._dates
        ]
        return {
            "format_version": FORMAT_VERSION,
            "feed": first["feed"],
            "week": self._dates[0].isoformat(),
            "drivers": self.drivers,
            "lower_bound": self.lower_bound,
            "lower_bound_proof": search.proof,
            "status": self.status,
            "spare_drivers": math.ceil(self.drivers * self._rules.roster.spare_share - 1e-9),
            **{name: sum(day[name] for day in found.values()) for name in counts if name != "lower_bound"},
            "paid_minutes": round(sum(day["paid_minutes"] for day in found.values()), 2),
            "exceptions": sum(day["exceptions"] for day in found.values()),
            "workability": workability.of_days([day["workability"] for day in found.values()]),
            "lines": liveability(list(self._lines.values()), self._rules.roster.rotating),
            "lines_before_evening_out": search.before_evening_out,
            "days": days,
            "ended": search.ended,
            "repeatable": search.is_repeatable,
            "seconds": round(search.seconds, 2),
            "rostering_seconds": round(search.rostering_seconds, 2),
            "depots": first["depots"],
            "rules": first["rules"],
            "notes": list(dict.fromkeys(note for day in found.values() for note in day["notes"])),
            "warnings": list(
                dict.fromkeys([*(warning for day in found.values() for warning in day["warnings"]), *search.warnings])
            ),
        }

    def __repr__(self) -> str:
        return claim_of(self.summary()).phrase

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self))}</p>{self.grid.to_html(max_rows=20, index=False)}"


def roster_lines(roster: SolvedWeek) -> list[tuple[str, str]]:
    """Labelled lines for a person to read."""
    found, workday = roster.summary(), next(iter(roster.schedules.values()))._workday
    lines, spare = found["lines"], found["spare_drivers"]
    by_day = (
        f"{date:%a} {day['duties'] if date in roster.schedules else 'no service'}"
        for date, day in zip(roster._dates, found["days"], strict=True)
    )
    lost = [
        f"{counted(found[name], 'trip')} {what}"
        for name, what in (("uncovered", "UNCOVERED"), ("skipped", "skipped"))
        if found[name]
    ]
    return [
        ("Week", f"{roster._dates[0]:%A} {roster._dates[0]} to {roster._dates[-1]}, {found['feed']}"),
        ("Depot", "; ".join(f"{workday.stop_names[depot]} ({depot})" for depot in found["depots"])),
        ("Duty rules", "; ".join(in_words(workday.rules, workday.on_blocks))),
        ("Week rules", "; ".join(roster_in_words(workday.rules))),
        ("Duties", ", ".join(by_day)),
        ("Drivers", repr(roster) + (f", and {spare:,} spare" if spare else "")),
        ("Bound", f"{roster.lower_bound:,}, from {found['lower_bound_proof']}"),
        ("Hours", f"{lines['least_weekly_hours']:.1f} to {lines['most_weekly_hours']:.1f} paid in a week"),
        (
            "Lines",
            (
                f"{lines['days_off_together_share']:.0%} have days off together; sign-on moves "
                f"{lines['mean_sign_on_change_minutes']:.0f} min from day to day, on average"
            ),
        ),
        ("To work", workability.objections(found)),
        *([("Exceptions", f"{found['exceptions']:,}: see each day's exceptions.csv")] * bool(found["exceptions"])),
        ("Left out", f"{'; '.join(lost)}: see each day's unscheduled.csv" if lost else "nothing"),
    ]
