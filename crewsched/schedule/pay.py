"""What a duty is paid."""

from typing import NamedTuple

from crewsched.core.clock import DAY_S
from crewsched.rules.rules import Rules
from crewsched.rules.schema import DutyType, Premium, SplitRules, seconds
from crewsched.schedule.stretches import Stretch


class Pay(NamedTuple):
    """Paid time, in seconds: that which is clocked, and what the guarantee and the two premiums add."""

    clocked: int
    guarantee: int
    overtime: float
    spread_premium: float


def pay_of(rules: Rules, kind: DutyType, duty: Stretch) -> Pay:
    unpaid = sum(_unpaid_gap_s(rules.split, pause.seconds) for pause in duty.pauses if pause.is_split)
    clocked = duty.seconds - unpaid - (0 if kind.paid_breaks else _unpaid_breaks_s(rules, kind, duty))
    overtime = _beyond(clocked, kind.overtime_after) * ((kind.overtime_rate or 1) - 1)
    for_spread = _beyond(duty.seconds, kind.spread_premium_after) * (kind.spread_premium_rate or 0)
    if not rules.pay.stack_premiums:
        overtime, for_spread = (overtime, 0) if overtime >= for_spread else (0, for_spread)
    return Pay(clocked, max(0, seconds(kind.guarantee or 0) - clocked), overtime, for_spread)


def _beyond(length_s: int, minutes: float | None) -> int:
    return 0 if minutes is None else max(0, length_s - seconds(minutes))


def _unpaid_gap_s(split: SplitRules, length: int) -> int:
    unpaid, reached = 0.0, 0
    for until, share in [*((seconds(until), share) for until, share in split.paid_steps), (length, split.paid_share)]:
        unpaid += max(0, min(length, until) - reached) * (1 - share)
        reached = max(reached, until)
    return int(unpaid + 1e-9)


def _unpaid_breaks_s(rules: Rules, kind: DutyType, duty: Stretch) -> int:
    terms = rules.unpaid_breaks
    opens, closes = duty.start_s + seconds(terms.not_in_first), duty.end_s - seconds(terms.not_in_last)
    breaks = [pause for pause in duty.pauses if not pause.is_split]
    stretches = (min(pause.start_s + pause.rest_s, closes) - max(pause.start_s, opens) for pause in breaks)
    unpaid = sum(length for length in stretches if length >= seconds(terms.min_part or 0))
    if terms.most is None:
        return unpaid
    meals = [meal for meal in rules.meals if meal.is_for(kind.name, duty.start_s) and duty.has(meal)]
    return min(unpaid, seconds(max([terms.most, *(meal.most_unpaid or 0 for meal in meals)])))


def premium_s(rules: Rules, parts: list[Stretch]) -> float:
    """For time on duty in the premiums' hours."""
    return sum(
        premium.rate * (_within_until(premium, part.end_s) - _within_until(premium, part.start_s))
        for premium in rules.premiums
        for part in parts
    )


def _within_until(premium: Premium, moment: int) -> int:
    days, rest = divmod(moment - seconds(premium.start_time), DAY_S)
    return days * premium.length_s + min(rest, premium.length_s)
