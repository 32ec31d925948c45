"""Paid time: a function of the spread, and of the clocked time, which is the spread less unpaid waits.

The spread table holds it exactly unless time can go unpaid. It forbids nothing, and so is never relaxed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crewsched.core.kernels import step
from crewsched.duties.model.resource import UNLIMITED, Resource, Track, limit_s, off_work_s
from crewsched.duties.model.resources.splits import layers_of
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


@step
def _extra_wage(limits: Any, sign_on: int, later: int, now: int) -> int:
    """Each second earlier is paid, once the guarantee is behind it."""
    return max(0, min(later, now - limits.guarantee) - sign_on)


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    return limits.price == 0 or one.sign_on + one.unpaid >= other.sign_on + other.unpaid


def _tracks(limits: np.void) -> Iterator[Track]:
    paid = Track(limits["max_spread"], off_work_s(limits), "paid", None, counts_standing=True, guides=True)
    if limits["unpaid_breaks"]:
        yield paid
    else:
        gaps_from, paid_share = limits["split_over"] + 1, 1 - limits["unpaid_share"]
        yield paid._replace(long_from=gaps_from, long_rate=paid_share, layers=layers_of(limits))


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
    extra_wage=_extra_wage,
    binds=lambda limits: limits["price"] and limits["may_go_unpaid"],
    tracks=_tracks,
)
