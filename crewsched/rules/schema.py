"""The sections of a rules file. This one schema gives validation, hints, `crewsched rules` and the docs' table."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

MAX_BREAK_RULES, MAX_PATTERNS, MAX_PARTS, MAX_BREAK_TOTALS = 4, 6, 8, 8


def _minutes(value: Any) -> Any:
    if isinstance(value, str) and (clock := re.fullmatch(r"\s*(\d+):([0-5]\d)(?::([0-5]\d))?\s*", value)):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    if hasattr(value, "minute"):  # TOML reads an unquoted 04:30:00 as a time of day.
        return value.hour * 60 + value.minute + value.second / 60
    if isinstance(value, bool) or (isinstance(value, str) and not re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value)):
        raise ValueError('give minutes, or hours and minutes as text such as "4:30"')
    return value


def _a_second_or_more(minutes: float) -> float:
    if not seconds(minutes):
        raise ValueError('that is less than a second; give minutes, or hours and minutes as text such as "4:30"')
    return minutes


def _text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Minutes = Annotated[float, BeforeValidator(_minutes), Field(ge=0, le=20_160)]
Length = Annotated[Minutes, Field(gt=0)]
Limit = Annotated[Length, AfterValidator(_a_second_or_more)]
Count = Annotated[int, Field(ge=0, le=10**6)]
Share = Annotated[float, Field(ge=0, le=1)]
Factor = Annotated[float, Field(ge=0, le=1000)]
Name = Annotated[str, BeforeValidator(_text), Field(min_length=1)]


def seconds(minutes: float) -> int:
    return round(minutes * 60)


def key(default: Any, meaning: str, example: Any = None) -> Any:
    """A key of the rules file. `example` is shown, commented out, where the key is off or has no default."""
    return Field(default, description=meaning, examples=[default if example is None else example])


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="after")
    def _least_is_not_above_most(self) -> Self:
        for name, least in self:
            other = name.replace("min_", "max_").replace("earliest_", "latest_")
            most = getattr(self, other, None)
            if other != name and least is not None and most is not None and least > most:
                raise ValueError(f"{name} ({least:g}) is above {other} ({most:g}); lower one or raise the other")
        return self


class DutyRules(Section):
    """Limits on every duty."""

    max_spread: Annotated[Limit, Field(le=2880)] = key(
        540, "Longest time from the start of sign-on to the end of sign-off"
    )
    sign_on: Minutes = key(0, "Time at the depot before the duty's first move")
    sign_off: Minutes = key(0, "Time at the depot after its last move")
    min_spread: Minutes | None = key(None, "Shortest spread", 390)
    max_driving: Limit | None = key(None, "Most driving: trips and empty running", 450)
    max_work: Limit | None = key(None, "Most work: the spread less breaks and split gaps", 600)
    max_trips: Annotated[Count, Field(ge=1)] | None = key(
        None, "Most trips, those that are driven only in part too", 12
    )
    layover_is_driving: bool = key(False, "Whether standing time that is no break counts as driving")
    min_break: Length | None = key(
        None, "Shortest standing time that is a break; if off, the shortest part in any [[break]], or else 15", 15
    )
    break_places: tuple[Name, ...] | None = key(
        None, "The only stops or stations where standing time is a break", ["central"]
    )


class ConnectionRules(Section):
    """When one trip may follow another."""

    min_layover: Minutes = key(0, "Least standing time before the next trip")
    max_deadhead: Minutes = key(60, "Longest empty run or driver's journey between two trips")
    max_wait: Minutes | None = key(None, "Longest standing time before the next trip", 120)

    @model_validator(mode="after")
    def _some_wait_is_allowed(self) -> Self:
        if self.max_wait is not None and self.min_layover > self.max_wait:
            raise ValueError("min_layover is above max_wait; lower one or raise the other")
        return self


class TravelRules(Section):
    """How travel time is estimated from positions."""

    speed_kmh: Annotated[float, Field(ge=0.1)] = key(30, "Speed of an empty bus, or of a driver on the way to a relief")
    detour: Annotated[Factor, Field(gt=0)] = key(1.3, "Road distance over great-circle distance")
    same_place_metres: Annotated[float, Field(ge=0)] = key(200, "Stops this near are no time apart")


class BreakRule(Section):
    """A clock that may run only so long before a break restarts it. There can be up to four."""

    clock: Literal["driving", "work"] = key("driving", 'What the clock counts: "driving" or "work"')
    after: Limit = key(..., "The most that the clock may show", 270)
    patterns: Annotated[
        tuple[Annotated[tuple[Length, ...], Field(min_length=1, max_length=MAX_PARTS)], ...],
        Field(max_length=MAX_PATTERNS),
    ] = key((), "Ways to restart it, each a list of least lengths that separate breaks meet in order", [[45], [15, 30]])
    total: Length | None = key(None, "Another way to restart it: breaks that add up to this", 30)
    min_part: Length | None = key(None, "The shortest break that counts towards total", 10)

    @model_validator(mode="after")
    def _can_restart(self) -> Self:
        if not self.patterns and self.total is None:
            raise ValueError("say what restarts the clock: add patterns = [[30]], or total and min_part")
        if (self.total is None) != (self.min_part is None):
            raise ValueError("total and min_part go together; give both or neither")
        return self

    @property
    def shortest_part(self) -> float:
        return min([part for pattern in self.patterns for part in pattern] + [self.min_part or float("inf")])


class BreakTotal(Section):
    """A least total of breaks in duties over some length."""

    length: Literal["spread", "work"] = key("spread", 'How the duty is measured: "spread" or "work"')
    over: Minutes = key(..., "It applies to duties longer than this", 360)
    total: Length = key(..., "The least that their breaks add up to", 30)


class SplitRules(Section):
    """Long gaps, in which the driver is off duty."""

    threshold: Minutes | None = key(None, "Standing time above this is a split gap", 59)
    paid_share: Share = key(0, "The share of a split gap that is paid")
    max_splits: Count | None = key(None, "Most split gaps in a duty", 1)


class DutyType(Section):
    """A kind of duty. Where there are any, every duty is of one. A limit given here replaces the general one."""

    name: Name = key(..., "Its name in the output", "part-time")
    min_spread: Minutes | None = key(None, "Shortest spread", 120)
    max_spread: Annotated[Limit, Field(le=2880)] | None = key(None, "Longest spread", 300)
    max_driving: Limit | None = key(None, "Most driving", 270)
    max_work: Limit | None = key(None, "Most work", 300)
    max_trips: Annotated[Count, Field(ge=1)] | None = key(None, "Most trips", 6)
    min_splits: Count | None = key(None, "Fewest split gaps", 0)
    max_splits: Count | None = key(None, "Most split gaps", 0)
    earliest_sign_on: Minutes | None = key(None, "Earliest start of sign-on, on the service day's clock", "5:00")
    latest_sign_on: Minutes | None = key(None, "Latest start of sign-on; after midnight, count on from 24:00", "16:00")
    guarantee: Minutes | None = key(None, "Least paid time", 180)
    min_count: Count | None = key(None, "Fewest such duties in the day", 0)
    max_count: Count | None = key(None, "Most such duties in the day", 10)
    min_share: Share | None = key(None, "Least share of the day's duties", 0.0)
    max_share: Share | None = key(None, "Greatest share of the day's duties", 0.25)


LIMITS_OF_EVERY_TYPE = [name for name in DutyRules.model_fields if name in DutyType.model_fields]


class PayRules(Section):
    """Paid time and cost, both in minutes."""

    empty_running_weight: Factor = key(1.0, "What a minute of empty running adds to the cost")
    guarantee: Minutes = key(0, "Least paid time for a duty")
    paid_breaks: bool = key(True, "Whether breaks are paid")
    overtime_after: Minutes | None = key(None, "Paid time beyond this is overtime", 480)
    overtime_rate: Annotated[Factor, Field(ge=1)] = key(1.5, "Minutes paid for a minute of overtime")
    spread_premium_after: Minutes | None = key(None, "Spread beyond this earns a premium", 600)
    spread_premium_rate: Factor = key(0.5, "Minutes added for each minute of such spread")
    stack_premiums: bool = key(True, "Whether overtime and spread premium are both paid, or only the larger")
    duty_cost: Minutes = key(0, "A fixed cost for each duty")
    hourly_rate: Annotated[float, Field(ge=0)] | None = key(
        None, "Money for a paid hour, to report the wage bill", 28.5
    )


class ReliefRules(Section):
    """Handing a bus over, with --vehicles feed or optimise."""

    places: tuple[Name, ...] | None = key(
        None,
        "The only stops or stations for reliefs besides the depot, in mid-trip too; if off, every terminal",
        ["central"],
    )
    max_unattended: Minutes | None = key(None, "Longest that a bus may stand without a driver outside the depot", 10)
    change_time: Minutes = key(0, "Least standing time before taking another bus, if above min_layover")
    min_piece: Minutes | None = key(None, "Shortest stretch on one bus", 60)
    max_pieces: Annotated[Count, Field(ge=1)] | None = key(None, "Most such stretches in a duty", 3)
    change_cost: Minutes = key(5, "What each change of bus adds to the cost")


class VehicleRules(Section):
    """Vehicles and their blocks."""

    mix_types: bool = key(False, "Whether one vehicle may serve, say, both bus and trolleybus routes")
    depot_return: Minutes = key(90, "A bus that would stand longer than this goes to the depot, if there is time")


class DepotRules(Section):
    """A depot and its limits. These are the depots, unless --depot names some."""

    at: Name = key(..., 'A stop_id, or "LAT,LON"', "garage")
    min_duties: Count | None = key(None, "Fewest duties from it", 5)
    max_duties: Count | None = key(None, "Most duties from it", 40)
    routes: tuple[Name, ...] | None = key(None, "The only routes that its drivers work", ["1", "2"])


class RosterRules(Section):
    """Limits on a driver's week, which repeats."""

    min_rest: Minutes = key(660, "Least time from a sign-off to the next sign-on")
    max_days: Annotated[int, Field(ge=1, le=7)] = key(5, "Most duties in a week")
    max_weekly_paid: Limit | None = key(2880, "Most paid time in a week")
    max_weekly_driving: Limit | None = key(None, "Most driving in a week", "56:00")
    weekly_rest: Annotated[Length, Field(le=8640)] | None = key(
        None, "One rest in each week is at least this long", "45:00"
    )
    max_days_in_a_row: Annotated[Count, Field(ge=1)] | None = key(None, "Most days worked without a day off", 6)
    days_off_together: bool = key(False, "Whether every line must have two days off in a row")
    rotating: bool = key(False, "Whether each driver moves down a line each week")
    spare_share: Share = key(0, "Spare drivers, as a share of those rostered")
