"""Single breaks that must fall in a window. The longest part of a total of breaks is one, with no window.

For each meal, a label's `meal_had` is 0 until it has had one. Then it is UNLIMITED less the time at which that was
complete, as the duty's end may yet come too soon after it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crewsched.core.kernels import rare_step, step
from crewsched.duties.model.owed_breaks import (
    ALWAYS,
    EACH_PART,
    ON_DUTY,
    PAID,
    SPLITS,
    TRAVEL,
    Clause,
    counting_of,
    is_no_longer,
    length_of,
    measure_of,
    rest_of,
    start_of,
)
from crewsched.duties.model.resource import UNLIMITED, Resource, limit_s
from crewsched.duties.model.resources.clocks import longest_spell
from crewsched.duties.model.waits import Pause
from crewsched.network.workday import Workday
from crewsched.rules.schema import MAX_MEALS, Meal, OwedBreaks, seconds
from crewsched.rules.variants import Variant

_TERMS = "lasts opens closes last_start after_start before_end starts_by wholly counting measure unpaid_cap"
_EACH_MEAL = {f"meal_{name}": [0] * MAX_MEALS for name in _TERMS.split()}


def _read(limits: np.void, workday: Workday, kind: Variant) -> None:
    longest_parts = [
        Meal.model_construct(lasts=total.longest, **{key: getattr(total, key) for key in OwedBreaks.model_fields})
        for total in workday.rules.break_totals
        if total.longest is not None
    ]
    meals = list(filter(kind.is_under, [*workday.rules.meals, *longest_parts]))
    limits["meals"] = len(meals)
    for at, meal in enumerate(meals):
        terms = {
            "over": seconds(meal.over) if meal.required else UNLIMITED,
            "lasts": seconds(meal.lasts),
            "opens": -UNLIMITED if meal.earliest_start is None else seconds(meal.earliest_start),
            "closes": limit_s(meal.latest_end),
            "last_start": limit_s(meal.latest_start),
            "after_start": seconds(meal.not_in_first),
            "before_end": seconds(meal.not_in_last),
            "starts_by": limit_s(meal.starts_by),
            "wholly": meal.wholly,
            "counting": counting_of(meal),
            "measure": measure_of(meal),
            "unpaid_cap": seconds(meal.most_unpaid or 0),
        }
        for name, value in terms.items():
            limits[f"meal_{name}"][at] = value
        limits["minds_pay"] |= measure_of(meal) == PAID


@step
def _count(limits: Any) -> int:
    return min(limits.meals, MAX_MEALS)


@step
def _has_had(label: Any, limits: Any, meal: int, end: int) -> bool:
    """In a duty or a part that ends then."""
    return label.meal_had[meal] > 0 and UNLIMITED - label.meal_had[meal] <= end - limits.meal_before_end[meal]


@step
def _is_missed(label: Any, limits: Any, meal: int, end: int) -> bool:
    length = length_of(label, limits.meal_counting[meal], limits.meal_measure[meal], end)
    return length > limits.meal_over[meal] and not _has_had(label, limits, meal, end)


@step
def _had_in(label: Any, limits: Any, meal: int, pause: Pause) -> int:
    counting, lasts = limits.meal_counting[meal], limits.meal_lasts[meal]
    start, length = pause.start - pause.travel_before * (counting & TRAVEL > 0), rest_of(pause, counting)
    begins = max(start, limits.meal_opens[meal], start_of(label, counting) + limits.meal_after_start[meal])
    ends = min(start + length, limits.meal_closes[meal])
    is_in_time = begins <= limits.meal_last_start[meal]
    is_in_time &= length_of(label, counting, ON_DUTY, begins) <= limits.meal_starts_by[meal]
    if not is_in_time or ends - begins < max(lasts, length * limits.meal_wholly[meal]):
        return 0
    return UNLIMITED - (ends if limits.meal_wholly[meal] else begins + lasts)


@rare_step
def _stand(label: Any, limits: Any, pause: Pause) -> bool:
    for meal in range(_count(limits) if pause.is_split or pause.with_travel else 0):
        if pause.is_split and limits.meal_counting[meal] & EACH_PART:
            if _is_missed(label, limits, meal, pause.start):
                return False
            label.meal_had[meal] = 0
        elif not label.meal_had[meal]:
            label.meal_had[meal] = _had_in(label, limits, meal, pause)
    return True


@rare_step
def _close(label: Any, limits: Any, task: Any, spread: int) -> bool:
    for meal in range(_count(limits)):  # noqa: SIM110 (Numba has no generators here.)
        if _is_missed(label, limits, meal, label.sign_on + spread):
            return False
    return True


@step
def unpaid_cap_by_meals(label: Any, limits: Any, now: int, sign_off: int) -> int:
    """By those that it has had, or may yet have."""
    cap = 0
    for meal in range(_count(limits)):
        has_time = now + limits.meal_lasts[meal] <= sign_off - limits.meal_before_end[meal]
        if _has_had(label, limits, meal, sign_off) or (has_time and not label.meal_had[meal]):
            cap = max(cap, limits.meal_unpaid_cap[meal])
    return cap


@rare_step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    for meal in range(_count(limits)):
        counting, is_needed = limits.meal_counting[meal], limits.meal_over[meal] < UNLIMITED
        if not (is_needed or limits.meal_unpaid_cap[meal]) or _has_had(one, limits, meal, now):
            continue
        if one.meal_had[meal] < other.meal_had[meal]:
            return False
        length_matters = is_needed and limits.meal_over[meal] != ALWAYS
        if length_matters and not is_no_longer(one, other, counting, limits.meal_measure[meal]):
            return False
        opens = start_of(one, counting) + limits.meal_after_start[meal]
        opens_in_time = opens <= max(now, start_of(other, counting) + limits.meal_after_start[meal])
        closes_in_time = limits.meal_starts_by[meal] == UNLIMITED or is_no_longer(one, other, counting, ON_DUTY)
        if not (one.meal_had[meal] or (opens_in_time and closes_in_time)):
            return False
    return True


def meal_clauses(limits: np.void) -> Iterator[Clause]:
    for meal in range(limits["meals"]):
        lasts, counting, measure, over = (
            int(limits[f"meal_{name}"][meal]) for name in ("lasts", "counting", "measure", "over")
        )
        yield Clause(lasts, lasts, counting, measure, over, ("meal_over", meal))


def is_met_by_spells(limits: np.void, clause: Clause) -> bool:
    """Whether a clock already gives such a break to every duty that owes it, if not always in its window."""
    is_any_break = clause.total <= limits["min_break"] and clause.counting & SPLITS
    return bool(is_any_break and clause.measure != PAID and longest_spell(limits) <= clause.over < UNLIMITED)


def _is_tabulated(limits: np.void) -> bool:
    """A window of the duty's own takes few of the breaks that a clock calls for, unlike one of the day."""
    count = limits["meals"]
    by_the_day = (limits["meal_opens"] > -UNLIMITED) | (limits["meal_closes"] < UNLIMITED)
    by_the_day |= limits["meal_last_start"] < UNLIMITED
    return not by_the_day[:count].any() and all(is_met_by_spells(limits, clause) for clause in meal_clauses(limits))


@step
def _phase(label: Any, limits: Any, now: int) -> int:
    owed = 0
    for meal in range(_count(limits)):
        owed += label.meal_had[meal] == 0
    return owed


RESOURCE = Resource(
    limits={"meal_over": [UNLIMITED] * MAX_MEALS},
    settings={"meals": 0, **_EACH_MEAL},
    state={"meal_had": MAX_MEALS},
    read=_read,
    switch="meals",
    stand=_stand,
    close=_close,
    dominates=_dominates,
    is_tabulated=_is_tabulated,
    standings=lambda limits: limits["meal_lasts"],
    phase=_phase,
    phase_bits=lambda limits: int(limits["meals"]).bit_length(),
)
