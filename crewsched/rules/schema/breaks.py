"""The sections on breaks."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crewsched.rules.schema.values import Length, Limit, Minutes, Name, Section, key, seconds

MAX_BREAK_RULES, MAX_PATTERNS, MAX_PARTS, MAX_BREAK_TOTALS = 4, 6, 8, 8
# Meals and the totals' longest parts together; totals that count breaks differently; and the unpaid breaks that can
# lie in the last hours of a duty. A duty under way has room for so many of each.
MAX_MEALS, MAX_TALLIES, MAX_LATE_BREAKS = 6, 3, 8
_USUAL_MIN_BREAK = 15


class BreakClause(Section):
    """The duties that a clause on breaks is for, and what it takes as a break."""

    types: Annotated[tuple[Name, ...], Field(min_length=1)] | None = key(
        None, "Only for duties of these types", ["part-time"]
    )
    earliest_sign_on: Minutes | None = key(None, "Only for duties that sign on at this time or later", "10:00")
    latest_sign_on: Minutes | None = key(None, "Only for those that sign on at this time or earlier", "15:00")
    counts_splits: bool = key(True, "Whether a split gap counts as a break")
    counts_travel: bool = key(False, "Whether travel between two buses counts as part of a break")
    preference: Name | None = key(None, "The [[preference]] that it is part of; if off, it always holds", "rest")

    def is_for(self, duty_type: str, sign_on_s: float) -> bool:
        return (
            (self.types is None or duty_type in self.types)
            and (self.earliest_sign_on is None or sign_on_s >= seconds(self.earliest_sign_on))
            and (self.latest_sign_on is None or sign_on_s <= seconds(self.latest_sign_on))
        )


class BreakRule(BreakClause):
    """A clock that may run only so long before a break restarts it. There can be up to four."""

    clock: Literal["driving", "work", "on duty"] = key(
        "driving", 'What the clock counts: "driving", "work", or all time "on duty" until it restarts'
    )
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
        if self.counts_travel and self.clock != "driving":
            raise ValueError('travel is work, so it can restart only a clock of driving; use clock = "driving"')
        return self

    @property
    def shortest_part(self) -> float:
        return min([part for pattern in self.patterns for part in pattern] + [self.min_part or float("inf")])


class OwedBreaks(BreakClause):
    """Breaks that a duty, or each of its parts, must have if it is over some length."""

    length: Literal["spread", "on duty", "work", "paid"] = key(
        "spread", 'How the duty is measured: "spread", "on duty", "work" or "paid"'
    )
    over: Minutes = key(0, "It applies to duties longer than this", 360)
    each_part: bool = key(False, "Whether each part of a split duty is taken by itself")

    @model_validator(mode="after")
    def _part_can_be_measured(self) -> Self:
        if self.each_part and self.length == "paid":
            raise ValueError('a part has no pay of its own; with each_part, use length = "spread" or "work"')
        return self


class BreakTotal(OwedBreaks):
    """A least total of breaks in duties over some length."""

    over: Minutes = key(..., "It applies to duties longer than this", 360)
    total: Length = key(..., "The least that their breaks add up to", 30)
    longest: Limit | None = key(None, "One of the breaks lasts this long", 20)

    @model_validator(mode="after")
    def _longest_is_a_part(self) -> Self:
        if (self.longest or 0) > self.total:
            raise ValueError("longest is above total; lower one or raise the other")
        return self

    @property
    def way_of_counting(self) -> tuple[bool, bool, bool]:
        return self.counts_splits and not self.each_part, self.counts_travel, self.each_part


class Meal(OwedBreaks):
    """One break of some length, within a window of the day or of the duty."""

    lasts: Limit = key(..., "Its least length", 30)
    earliest_start: Minutes | None = key(None, "It starts no earlier, on the service day's clock", "11:00")
    latest_start: Minutes | None = key(None, "It starts no later", "13:30")
    latest_end: Minutes | None = key(None, "It ends no later", "14:00")
    not_in_first: Minutes = key(0, "It does not lie in so much of the duty's start", 60)
    not_in_last: Minutes = key(0, "Nor in so much of its end", 60)
    starts_by: Limit | None = key(None, "It starts after no more than this time on duty", 360)
    wholly: bool = key(False, "Whether all of a longer break must lie in the window too")
    required: bool = key(True, "Whether a duty must have it")
    most_unpaid: Minutes | None = key(None, "What unpaid_breaks.most rises to in a duty that has it", 90)

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.latest_end is not None and (self.earliest_start or 0) + self.lasts > self.latest_end:
            raise ValueError(
                "it cannot last that long between earliest_start and latest_end; widen the window and, after "
                "midnight, count on from 24:00"
            )
        if self.starts_by is not None and self.starts_by < self.not_in_first:
            raise ValueError("starts_by is below not_in_first; raise one or lower the other")
        if not self.required and self.most_unpaid is None:
            raise ValueError("it is not required and has no most_unpaid, so it does nothing; give one, or remove it")
        if not self.required and (self.over or self.length != "spread"):
            raise ValueError("length and over say which duties require it, and none does; remove them")
        if self.preference is not None and self.most_unpaid is not None:
            raise ValueError("most_unpaid sets pay, which no duty may depart from; remove it or preference")
        if self.each_part and self.most_unpaid is not None:
            raise ValueError("most_unpaid is for a whole duty; remove it or each_part")
        return self


def shortest_break(breaks: Sequence[BreakRule], meals: Sequence[Meal]) -> float:
    """Where duty.min_break does not say."""
    return min(([rule.shortest_part for rule in breaks] or [_USUAL_MIN_BREAK]) + [meal.lasts for meal in meals])


class UnpaidBreaks(Section):
    """Which breaks go unpaid where paid_breaks is false. The others are paid."""

    min_part: Limit | None = key(None, "Only stretches of a break that are this long", 30)
    not_in_first: Minutes = key(0, "Not what lies in so much of the duty's start")
    not_in_last: Minutes = key(0, "Nor in so much of its end")
    most: Minutes | None = key(None, "No more than this in a duty", 60)

    @property
    def is_limited(self) -> bool:
        return self != UnpaidBreaks()
