"""The sections on a driver's week, and on rules that differ by day."""

import datetime as dt
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crewsched.rules.schema.values import (
    Cost,
    Count,
    Factor,
    Length,
    Limit,
    Minutes,
    Name,
    Section,
    Share,
    key,
    seconds,
)

MAX_LINE_TYPES, MAX_WINDOWS = 8, 8
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS_CALLED = {name: {at} for at, day in enumerate(_DAYS) for name in (day, f"{day}s", day[:3])}
_DAYS_CALLED |= {name: set(range(5)) for name in ("weekday", "weekdays")}
_DAYS_CALLED |= {name: {5, 6} for name in ("weekend", "weekends")}

Days = Annotated[int, Field(ge=1, le=7)]
Rate = Annotated[Factor, Field(ge=1)]


class RosterRules(Section):
    """Limits on a driver's week, which repeats."""

    min_rest: Minutes = key(660, "Least time from a sign-off to the next sign-on")
    reduced_rest: Minutes | None = key(None, "A few rests in a week may be shortened to this", "9:00")
    max_reduced_rests: Annotated[int, Field(ge=0, le=7)] = key(3, "How many")
    max_days: Days = key(5, "Most duties in a week")
    max_weekly_paid: Limit | None = key(2880, "Most that the paid time of a week's duties adds up to")
    max_weekly_driving: Limit | None = key(None, "Most driving in a week", "56:00")
    weekly_rest: Annotated[Length, Field(le=8640)] | None = key(
        None, "One rest in each week is at least this long", "45:00"
    )
    max_days_in_a_row: Annotated[Count, Field(ge=1)] | None = key(None, "Most days worked without a day off", 6)
    days_off_together: bool = key(False, "Whether every line must have two days off in a row")
    same_run: bool = key(False, "Whether a line must have one run on all its weekdays that have the same trips")
    prefer: Literal["even hours", "same run"] = key(
        "even hours", 'What comes first among lines of the same pay: "even hours" or the "same run" on weekdays'
    )
    rotating: bool = key(False, "Whether each driver moves down a line each week")
    same_duties: bool = key(True, "Whether days with the same trips and rules get the same duties")
    guarantee: Minutes | None = key(None, "Paid time that a line's week is made up to", "40:00")
    overtime_after: Minutes | None = key(None, "A week's time beyond this is overtime, if it was none daily", "40:00")
    overtime_rate: Rate = key(1.5, "Minutes paid for a minute of that")
    driver_cost: Cost = key(0, "What each driver adds to the week's cost")
    drivers: Annotated[Count, Field(ge=1)] | None = key(
        None, "So many lines are made, and any work that they cannot hold is left open", 120
    )
    spare_share: Share = key(0, "Spare drivers, as a share of those rostered")

    @property
    def shortest_rest(self) -> float:
        is_reduced = self.reduced_rest is not None and self.max_reduced_rests
        return min(self.min_rest, self.reduced_rest or 0) if is_reduced else self.min_rest


class LineType(Section):
    """A kind of weekly line. Where there are any, every line is of one. A key given here replaces that of [roster]."""

    name: Name = key(..., "Its name in the output", "four-tens")
    min_days: Days | None = key(None, "Fewest duties in a week", 4)
    max_days: Days | None = key(None, "Most duties in a week", 4)
    min_daily_paid: Minutes | None = key(None, "Least paid time of each duty", "8:30")
    max_daily_paid: Limit | None = key(None, "Most paid time of each duty", "11:00")
    min_weekly_paid: Minutes | None = key(None, "Least that the duties' paid time adds up to", "30:00")
    max_weekly_paid: Limit | None = key(None, "Most that it adds up to", "44:00")
    duty_types: Annotated[tuple[Name, ...], Field(min_length=1)] | None = key(
        None, "The only types of duty that it may have", ["straight"]
    )
    days_off_together: bool | None = key(None, "Whether it must have two days off in a row", True)
    same_run: bool | None = key(None, "Whether it must have one run on its weekdays with the same trips", True)
    guarantee: Minutes | None = key(None, "Paid time that its week is made up to", "40:00")
    overtime_after: Minutes | None = key(None, "Its week's time beyond this is overtime", "40:00")
    overtime_rate: Rate | None = key(None, "Minutes paid for a minute of that", 1.5)
    driver_cost: Cost | None = key(None, "What each such line adds to the week's cost", 300)
    min_count: Count | None = key(None, "Fewest such lines", 0)
    max_count: Count | None = key(None, "Most such lines", 10)
    min_share: Share | None = key(None, "Least share of the lines", 0.0)
    max_share: Share | None = key(None, "Greatest share of the lines", 0.2)


class Window(Section):
    """A limit on a driver's time in any so many hours, or weeks in a row."""

    measure: Literal["driving", "work", "spread", "paid"] = key(
        "driving", 'What it limits: "driving", "work", "spread" or, over weeks, "paid"'
    )
    most: Limit = key(..., "The most of that", "18:00")
    hours: Annotated[float, Field(ge=1, le=168)] | None = key(None, "Its length, if it rolls by the clock", 48)
    weeks: Annotated[int, Field(ge=1, le=60)] | None = key(None, "Its length, if it is of whole weeks", 2)
    mean: bool = key(False, "Whether the most is a mean for each 24 hours, or each week")
    from_sign_on: bool = key(False, "Whether the hours count only from a sign-on, and not from any moment")

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        if (self.hours is None) == (self.weeks is None):
            raise ValueError("say how long it is, with either hours = 48 or weeks = 2")
        if self.weeks is None and self.measure == "paid":
            raise ValueError('pay has no time of day; give weeks, or measure = "work"')
        if self.hours is None and self.from_sign_on:
            raise ValueError("weeks begin with the roster's; remove from_sign_on, or give hours")
        return self

    @property
    def most_s(self) -> float:
        """In the whole window."""
        return seconds(self.most) * ((self.weeks or (self.hours or 0) / 24) if self.mean else 1)


def _day_or_date(value: Any) -> str:
    text = str(value).strip().lower()
    with suppress(ValueError):
        return text if text in _DAYS_CALLED else dt.date.fromisoformat(text).isoformat()
    raise ValueError('give a day such as "sunday", "weekdays", "weekend", or a date as "2026-12-25"')


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dt.date) else value


class DayRules(Section):
    """Rules for the duties of some days only. Of several that hold on a day, the later ones win."""

    days: Annotated[
        tuple[Annotated[str, BeforeValidator(_day_or_date)], ...], BeforeValidator(_listed), Field(min_length=1)
    ] = key(..., 'Days of the week, "weekdays", "weekend" or dates', ["sunday", "2026-12-25"])
    set: Annotated[tuple[Name, ...], BeforeValidator(_listed), Field(min_length=1)] = key(
        ..., "What changes on them, each as --set takes it", ["duty.max_spread=10:00"]
    )

    def holds_on(self, date: dt.date) -> bool:
        return any(name == date.isoformat() or date.weekday() in _DAYS_CALLED.get(name, ()) for name in self.days)
