"""Paid time: a function of the spread, and of the clocked time, which is the spread less unpaid waits.

The spread table holds it exactly unless time can go unpaid. It forbids nothing, and so is never relaxed.
"""

from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Resource, Unpaid, limit_s
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType, seconds


def _read(limits: np.void, workday: Workday, kind: DutyType) -> None:
    pay, split = workday.rules.pay, workday.rules.split
    limits["guarantee"], limits["stack_premiums"] = seconds(kind.guarantee or 0), pay.stack_premiums
    limits["overtime_after"], limits["overtime_extra"] = limit_s(pay.overtime_after), pay.overtime_rate - 1
    limits["premium_after"], limits["premium_rate"] = limit_s(pay.spread_premium_after), pay.spread_premium_rate
    limits["unpaid_share"], limits["unpaid_breaks"] = 1 - split.paid_share, not pay.paid_breaks
    can_split = split.threshold is not None and kind.max_splits != 0
    limits["may_go_unpaid"] = (can_split and split.paid_share < 1) or not pay.paid_breaks


@step
def _wage(limits: Any, spread: int, clocked: int) -> float:
    overtime = max(0, clocked - limits.overtime_after) * limits.overtime_extra
    premium = max(0, spread - limits.premium_after) * limits.premium_rate
    return max(clocked, limits.guarantee) + (overtime + premium if limits.stack_premiums else max(overtime, premium))


@step
def _unpaid_in(limits: Any, length: int, is_break: bool, is_split: bool) -> int:
    return int(length * limits.unpaid_share + 1e-9) if is_split else length * is_break * limits.unpaid_breaks


def _unpaid(limits: np.void) -> Unpaid:
    rates = {0.0, 1.0, 1 + limits["overtime_extra"] * (limits["overtime_after"] < limits["max_spread"])}
    return Unpaid(float(limits["unpaid_breaks"]), float(limits["unpaid_share"]), tuple(sorted(rates)))


@step
def _least_wage(limits: Any, spread: int, rate: float) -> float:
    """The wage is linear in the clocked time but at these points, so the least is at one of them."""
    premium = max(0, spread - limits.premium_after) * limits.premium_rate
    overtime_wins = limits.overtime_after + int(min(spread, premium / max(1e-9, limits.overtime_extra)))
    least = np.inf
    for bend in (0, spread, limits.guarantee + 0, limits.overtime_after + 0, overtime_wins, overtime_wins + 1):
        clocked = min(bend, spread)
        least = min(least, _wage(limits, spread, clocked) + rate * (spread - clocked))
    return least


@step
def _extra_wage(limits: Any, sign_on: int, later: int, now: int) -> int:
    """Each second earlier is paid, once the guarantee is behind it."""
    return max(0, min(later, now - limits.guarantee) - sign_on)


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    return limits.price == 0 or one.sign_on + one.unpaid >= other.sign_on + other.unpaid


RESOURCE = Resource(
    settings={
        "guarantee": 0,
        "overtime_after": UNLIMITED,
        "overtime_extra": 0.0,
        "premium_after": UNLIMITED,
        "premium_rate": 0.0,
        "stack_premiums": 0,
        "unpaid_share": 0.0,
        "unpaid_breaks": 0,
    },
    read=_read,
    dominates=_dominates,
    wage=_wage,
    unpaid_in=_unpaid_in,
    unpaid=_unpaid,
    least_wage=_least_wage,
    extra_wage=_extra_wage,
    binds=lambda limits: limits["price"] and limits["may_go_unpaid"],
    is_tabulated=lambda _: True,
)
