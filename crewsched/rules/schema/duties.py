"""The sections on a duty's shape, on its types, and on all of a day's duties together."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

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

MAX_PAID_STEPS, MAX_PREFERENCES, MAX_PRICED_PREFERENCES = 4, 8, 3
COUNTED = ("trips", "splits", "pieces")
"""The measures of a duty that are not times."""
_NEED_A_GAP = ("max_gap", "min_part", "max_part", "paid_steps", "cost", "signs_off")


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
    max_paid: Limit | None = key(None, "Most paid time", 540)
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
    rest_comes: Literal["after travel", "before travel", "at the better end"] = key(
        "after travel",
        'Where a driver waits between two trips that are apart: "after travel", "before travel" or "at the better end"',
    )
    long_break: Limit | None = key(
        None, "A driver goes to a break place or a depot that is near enough, if that leaves this long there", 45
    )
    ends: Literal["same place", "any place", "anywhere"] = key(
        "same place",
        'Where it signs on and off: at the "same place", at "any place" that allows it, or "anywhere" that it drives',
    )
    types_in_order: bool = key(False, "Whether a duty is of the first type that it fits, and not of any that it fits")


class SplitRules(Section):
    """Long gaps, in which the driver is off duty."""

    threshold: Minutes | None = key(None, "Standing time above this is a split gap", 59)
    paid_share: Share = key(0, "The share of a split gap that is paid")
    max_splits: Count | None = key(None, "Most split gaps in a duty", 1)
    min_gap: Limit | None = key(None, "Shortest split gap; with no threshold, standing this long is one", 90)
    max_gap: Limit | None = key(None, "Longest split gap", 300)
    min_part: Limit | None = key(None, "Shortest part of a duty that has a split gap", 120)
    max_part: Limit | None = key(None, "Longest such part", 360)
    paid_steps: Annotated[tuple[tuple[Limit, Share], ...], Field(max_length=MAX_PAID_STEPS)] = key(
        (), "Lengths of a gap, each with the share that is paid up to it; paid_share holds beyond", [[60, 1]]
    )
    cost: Cost = key(0, "What each split gap adds to the cost")
    signs_off: bool = key(False, "Whether the driver signs off before a split gap, and on again after it")
    places: Annotated[tuple[Name, ...], Field(min_length=1)] | None = key(
        None, "The only places for that; if off, wherever a duty may sign on", ["garage"]
    )

    @model_validator(mode="after")
    def _gaps_make_sense(self) -> Self:
        given = [name for name in _NEED_A_GAP if getattr(self, name)]
        if given and self.longest_wait_s is None:
            raise ValueError(f"{given[0]} needs threshold or min_gap; say how long a split gap is")
        if self.max_gap is not None and self.max_gap <= (self.threshold or 0):
            raise ValueError("max_gap is not above threshold, so no gap is allowed; raise it, or set max_splits = 0")
        if self.places and not self.signs_off:
            raise ValueError("places are where the driver signs off; add signs_off = true")
        if any(one[0] >= other[0] for one, other in pairwise(self.paid_steps)):
            raise ValueError("the lengths in paid_steps must rise, as in [[60, 1], [120, 0.5]]")
        return self

    @property
    def longest_wait_s(self) -> int | None:
        """A longer one is a split gap. A driver who must sign off for that does so only for a gap that is allowed."""
        under_least = None if self.min_gap is None else seconds(self.min_gap) - 1
        if self.threshold is None:
            return under_least
        return max(seconds(self.threshold), (under_least or 0) * self.signs_off)


class DutyType(Section):
    """A kind of duty. Where there are any, every duty is of one. A key given here replaces the general one."""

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
    earliest_sign_off: Minutes | None = key(None, "Earliest end of sign-off", "9:00")
    latest_sign_off: Minutes | None = key(None, "Latest end of sign-off", "19:30")
    min_paid: Minutes | None = key(None, "Least paid time that it must come to", 120)
    max_paid: Limit | None = key(None, "Most paid time", 300)
    min_part: Limit | None = key(None, "Shortest part, if it has a split gap", 60)
    max_part: Limit | None = key(None, "Longest such part", 240)
    guarantee: Minutes | None = key(None, "Paid time that a shorter one is made up to", 180)
    paid_breaks: bool | None = key(None, "Whether its breaks are paid", True)
    overtime_after: Minutes | None = key(None, "Paid time beyond this is overtime", 600)
    overtime_rate: Annotated[Factor, Field(ge=1)] | None = key(None, "Minutes paid for a minute of overtime", 1.5)
    spread_premium_after: Minutes | None = key(None, "Spread beyond this earns a premium", 720)
    spread_premium_rate: Factor | None = key(None, "Minutes added for each minute of such spread", 0.5)
    duty_cost: Cost | None = key(None, "A fixed cost for each", 30)
    vehicle_types: tuple[Name, ...] | None = key(None, "The only types of bus that its drivers drive", ["electric"])
    min_count: Count | None = key(None, "Fewest such duties in the day", 0)
    max_count: Count | None = key(None, "Most such duties in the day", 10)
    min_share: Share | None = key(None, "Least share of the day's duties", 0.0)
    max_share: Share | None = key(None, "Greatest share of the day's duties", 0.25)


LIMITS_OF_EVERY_TYPE = [name for name in DutyRules.model_fields if name in DutyType.model_fields]


class Preference(Section):
    """Limits that a duty may break: at a price or, with none, only to cover a trip. A clause on breaks can join one."""

    name: Name = key(..., "Its name in the list of exceptions", "pieces")
    price: Cost | None = key(None, "What each duty that breaks it adds to the cost; if off, it is a last resort", 30)
    min_spread: Minutes | None = key(None, "Shortest spread", 240)
    max_spread: Limit | None = key(None, "Longest spread", 720)
    max_driving: Limit | None = key(None, "Most driving", 540)
    max_work: Limit | None = key(None, "Most work", 600)
    max_trips: Annotated[Count, Field(ge=1)] | None = key(None, "Most trips", 20)
    max_splits: Count | None = key(None, "Most split gaps", 0)
    earliest_sign_on: Minutes | None = key(None, "Earliest start of sign-on", "4:30")
    latest_sign_off: Minutes | None = key(None, "Latest end of sign-off", "26:00")
    max_pieces: Annotated[Count, Field(ge=1)] | None = key(None, "Most pieces, on blocks", 3)
    min_piece: Minutes | None = key(None, "Shortest piece, unless none on its bus can be that long", 60)


class QuotaRules(Section):
    """How many of the day's duties may have some property."""

    measure: Literal["paid", "spread", "driving", "work", "sign_on", "sign_off", "trips", "splits", "pieces"] = key(
        "paid", 'By "paid", "spread", "driving", "work", "sign_on", "sign_off", "trips", "splits" or "pieces"'
    )
    over: Minutes | None = key(None, "It counts the duties whose measure is over this", "8:30")
    up_to: Minutes | None = key(None, "It counts those whose measure is no more than this", "10:00")
    types: Annotated[tuple[Name, ...], Field(min_length=1)] | None = key(
        None, "It counts those of these types", ["part-time"]
    )
    min_count: Count | None = key(None, "Fewest such duties in the day", 0)
    max_count: Count | None = key(None, "Most such duties in the day", 10)
    min_share: Share | None = key(None, "Least share of the day's duties", 0.0)
    max_share: Share | None = key(None, "Greatest share of the day's duties", 0.15)

    @model_validator(mode="after")
    def _counts_something(self) -> Self:
        if self.over is None and self.up_to is None and self.types is None:
            raise ValueError('say which duties it counts: add over = "8:30", up_to or types')
        if self.over is not None and self.up_to is not None and self.over >= self.up_to:
            raise ValueError("over is not below up_to, so it counts no duty; lower one or raise the other")
        if all(limit is None for limit in (self.min_count, self.max_count, self.min_share, self.max_share)):
            raise ValueError("it limits nothing; add max_share, max_count, min_share or min_count")
        return self


class MeanRules(Section):
    """Limits on the mean of the day's duties."""

    max_paid: Limit | None = key(None, "Greatest mean paid time", 480)
    max_spread: Limit | None = key(None, "Greatest mean spread", 570)
