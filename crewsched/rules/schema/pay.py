"""The sections on pay and cost."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crewsched.core.clock import DAY_S
from crewsched.rules.schema.values import Cost, Factor, Minutes, Name, Section, key, seconds

MAX_PREMIUMS = 4


class PayRules(Section):
    """Paid time, in minutes, and what else a duty costs."""

    empty_running_weight: Factor = key(1.0, "What a minute of empty running adds to the cost")
    guarantee: Minutes = key(0, "Least paid time for a duty")
    paid_breaks: bool = key(True, "Whether breaks are paid")
    overtime_after: Minutes | None = key(None, "Paid time beyond this is overtime", 480)
    overtime_rate: Annotated[Factor, Field(ge=1)] = key(1.5, "Minutes paid for a minute of overtime")
    spread_premium_after: Minutes | None = key(None, "Spread beyond this earns a premium", 600)
    spread_premium_rate: Factor = key(0.5, "Minutes added for each minute of such spread")
    stack_premiums: bool = key(True, "Whether overtime and spread premium are both paid, or only the larger")
    duty_cost: Cost = key(0, "A fixed cost for each duty")
    hourly_rate: Annotated[float, Field(ge=0)] | None = key(
        None, "Money for a paid hour, to report the wage bill", 28.5
    )


class Premium(Section):
    """Extra pay for time on duty in some hours of every day. There can be up to four."""

    start_time: Minutes = key(..., "From this time of day", "22:00")
    end_time: Minutes = key(..., "Until this one, which may be after midnight", "6:00")
    rate: Factor = key(..., "Minutes added for each minute of it", 0.25)

    @model_validator(mode="after")
    def _is_part_of_a_day(self) -> Self:
        if not self.length_s or self.end_time - self.start_time > DAY_S / 60:
            raise ValueError('give two different times within a day, such as "22:00" and "6:00"')
        return self

    @property
    def length_s(self) -> int:
        length = seconds(self.end_time) - seconds(self.start_time)
        return length if length >= 0 else length % DAY_S


class CostRules(Section):
    """What is minimised, after or instead of the number of duties."""

    paid_weight: Factor = key(1.0, "What a minute of pay adds to the cost")
    spread_weight: Factor = key(0, "What a minute of spread adds")
    travel_weight: Factor = key(0, "What a minute of a driver's travel without a bus adds")
    idle_weight: Factor = key(0, "What a minute of spread that is not spent on a trip adds")
    route_change: Cost = key(0, "What each change from one route to another adds")
    currency: Annotated[Name, Field(max_length=12)] | None = key(
        None, "Cost is then money, at pay.hourly_rate, and so are prices and the other fixed costs", "EUR"
    )
