"""The week's rules and its shifts, as records that kernels read. Times are seconds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.rules.quotas import line_quotas
from crewsched.rules.rules import Rules
from crewsched.rules.schema import LineType, seconds
from crewsched.schedule.shifts import Shift

MEASURES = ("paid", "driving", "work", "spread")
PAID, DRIVING, WORK, SPREAD = range(len(MEASURES))
# A line is a row: the number of its shift on each day or -1, its kind, and the number of its old line or -1.
KIND, OLD, WIDTH = 7, 8, 9
OFF, UNKNOWN = -1, -2
SLACK = 1e-6
# An open duty counts this much besides its paid time, so that even one of no length gets a driver.
AN_OPEN_DUTY_S = 1

SHIFT = np.dtype(
    [(name, np.float64) for name in ("start", "end", "clock", "straight")]
    + [("has", np.float64, len(MEASURES))]
    + [(name, np.int64) for name in ("day", "depot", "fits", "timetable", "run", "first_spell", "last_spell")]
)
"""It `has` so much of each measure, and `fits` has a bit for each kind of line that may take its type. Its spells are
rows of `Shifts.spells`. With none, each measure is taken to lie wherever it would fill a window most."""
_KIND = np.dtype(
    [(name, np.float64) for name in ("least_paid", "least_daily", "most_daily")]
    + [(name, np.float64) for name in ("guarantee", "overtime_after", "overtime_extra", "cost")]
    + [("most", np.float64, len(MEASURES))]
    + [(name, np.int64) for name in ("min_days", "max_days", "days_off_together", "same_run")]
)
_WINDOW = np.dtype([("length", np.float64), ("most", np.float64), ("measure", np.int64), ("from_sign_on", np.int64)])


class Shifts(NamedTuple):
    """Each of the `spells` has its start after the sign-on, its length, and whether it is driving."""

    each: Any
    spells: Array


class Terms(NamedTuple):
    """A line whose kind is past the `kinds` holds open work, and has no rules. If lines `need_work`, an empty one is a
    breach. `old` has what each old line worked on each day.

    Any breach counts `least_breach` or more. Pay counts where it `minds_pay`, comfort where `mean_paid` is set, and
    room to spare under the limits where it `minds_room`.
    """

    week: float
    min_rest: float
    shortest_rest: float
    max_reduced: int
    weekly_rest: float
    max_in_a_row: int
    rotating: bool
    need_work: bool
    prefers_same_run: bool
    kinds: Any
    windows: Any
    old: Array
    least_breach: float = 1.0
    minds_pay: bool = False
    mean_paid: float = 0.0
    minds_room: bool = False

    def without_floors(self) -> "Terms":
        """Under these, any part of a legal line is legal."""
        kinds = self.kinds.copy()
        kinds["min_days"] = kinds["least_paid"] = 0
        return self._replace(kinds=kinds, need_work=False)


def terms_of(rules: Rules, week_s: int) -> Terms:
    roster = rules.roster
    by_the_clock = [
        (round(each.hours * 3600), each.most_s + SLACK, MEASURES.index(each.measure), each.from_sign_on)
        for each in rules.windows
        if each.hours
    ]
    return Terms(
        week=float(week_s),
        min_rest=float(seconds(roster.min_rest)),
        shortest_rest=float(seconds(roster.shortest_rest)),
        max_reduced=roster.max_reduced_rests,
        weekly_rest=float(seconds(roster.weekly_rest or 0)),
        # A run is followed only into the next line, so a longer limit is kept by keeping this one.
        max_in_a_row=99 if roster.max_days_in_a_row is None else min(7, roster.max_days_in_a_row),
        rotating=roster.rotating,
        need_work=bool(roster.drivers or line_quotas(rules.line_types)) and not roster.rotating,
        prefers_same_run=roster.prefer == "same run",
        kinds=np.array([_kind(kind, rules) for kind in rules.kinds_of_line], _KIND),
        windows=np.array(by_the_clock, _WINDOW),
        old=np.zeros((0, 7), np.int64),
    )


def _most_s(minutes: float | None) -> float:
    return np.inf if minutes is None else seconds(minutes) + SLACK


def _kind(kind: LineType, rules: Rules) -> tuple[Any, ...]:
    most = [_most_s(kind.max_weekly_paid), _most_s(rules.roster.max_weekly_driving), np.inf, np.inf]
    if not rules.roster.rotating:  # Then all the weeks of a window are the same.
        most = np.minimum(most, weekly_means(rules)).tolist()
    floors = (seconds(minutes or 0) - SLACK for minutes in (kind.min_weekly_paid, kind.min_daily_paid))
    pay = seconds(kind.guarantee or 0), _most_s(kind.overtime_after), (kind.overtime_rate or 1) - 1
    days = kind.min_days or 0, kind.max_days, kind.days_off_together, kind.same_run
    return *floors, _most_s(kind.max_daily_paid), *pay, rules.fixed_cost_s(kind.driver_cost or 0), most, *days


def weekly_means(rules: Rules) -> Array:
    """By measure, the most that the windows of whole weeks allow in one, on average."""
    most = np.full(len(MEASURES), np.inf)
    for window in (each for each in rules.windows if each.weeks):
        at = MEASURES.index(window.measure)
        most[at] = min(most[at], (window.most_s + SLACK) / (window.weeks or 1))
    return most


def fitting_kinds(duty_type: str, rules: Rules) -> int:
    kinds = enumerate(rules.kinds_of_line)
    return sum(1 << at for at, kind in kinds if kind.duty_types is None or duty_type in kind.duty_types)


def as_records(shifts: Sequence[Shift], rules: Rules) -> Shifts:
    numbers: dict[object, int] = {}
    fits = {name: fitting_kinds(name, rules) for name in {shift.duty_type for shift in shifts}}
    rows, spells = [], list[tuple[int, int, bool]]()
    for shift in shifts:
        times = shift.start_s, shift.end_s, shift.clock_s, shift.straight_s
        has = [getattr(shift, f"{measure}_s") for measure in MEASURES]
        depot, run = (numbers.setdefault(each, len(numbers)) for each in (shift.depot, shift.run))
        timetable, first = -1 if shift.timetable is None else shift.timetable, len(spells)
        spells += shift.spells if any(window.hours for window in rules.windows) else ()
        rows.append((*times, has, shift.day, depot, fits[shift.duty_type], timetable, run, first, len(spells)))
    return Shifts(np.array(rows, SHIFT), np.array(spells, np.float64).reshape(-1, 3))


def blank_lines(count: int, kind: int = 0) -> Array:
    lines = np.full((count, WIDTH), OFF, np.int64)
    lines[:, KIND] = kind
    return lines
