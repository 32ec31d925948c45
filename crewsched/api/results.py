"""The results as users see them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal

from crewsched.output.files import write_roster, write_schedule
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import SolvedWeek


class Schedule(SolvedDay):
    """One day's duties, from `solve` or `import_cut`. They are legal, unless the `status` is "draft". In its tables,
    times are `Timedelta`s from the start of the service day and lengths are minutes. Each table is a fresh copy."""

    def write(self, folder: str | Path, *, feed: Any = None) -> Path:
        """Write the output files, replacing an earlier run's. With the `feed`, also a copy of it with our block ids."""
        return write_schedule(self, folder, feed, self._inputs)

    def plot(self, what: Literal["gantt", "coverage", "convergence"] = "gantt", ax: Any = None) -> Any:
        """Draw on Matplotlib axes, new ones unless `ax` is given, and return them."""
        from crewsched.output.plots import plot_schedule  # Matplotlib is slow to import.

        return plot_schedule(self, what, ax)


class Roster(SolvedWeek):
    """A week's duties and its drivers' lines, from `roster` or `import_roster`.
    `schedules` has one for each date with service."""

    schedules: Mapping[dt.date, Schedule]

    def write(self, folder: str | Path) -> Path:
        """Write the roster's files, and each day's in a folder of its own, replacing an earlier run's."""
        return write_roster(self, folder, self._inputs)


def as_schedule(day: SolvedDay) -> Schedule:
    return Schedule(*(getattr(day, each.name) for each in fields(day)))


def as_roster(week: SolvedWeek) -> Roster:
    schedules = {date: as_schedule(day) for date, day in week.schedules.items()}
    return Roster(schedules, *(getattr(week, each.name) for each in fields(week)[1:]))
