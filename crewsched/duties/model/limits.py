"""The rules for one duty type as a record that kernels read. Times are seconds, and UNLIMITED is off."""

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.timeline import UNLIMITED
from crewsched.network.workday import Workday
from crewsched.rules.schema import MAX_BREAK_RULES, MAX_BREAK_TOTALS, MAX_PARTS, MAX_PATTERNS, DutyType, seconds

_WHOLE = """sign_on sign_off min_spread max_spread max_driving max_work earliest latest least_standing max_deadhead
    max_wait min_break split_over min_splits max_splits min_piece max_pieces change_cost guarantee overtime_after
    premium_after duty_cost clocks totals most_rest tolled_limit on_blocks layover_drives unpaid_breaks
    stack_premiums"""
_REAL = "price toll empty_weight unpaid_share overtime_extra premium_rate"
LIMITS = np.dtype(
    [(name, np.float64) for name in _REAL.split()]
    + [(name, np.int32) for name in _WHOLE.split()]
    + [
        (name, np.int32, MAX_BREAK_RULES)
        for name in ("clock_limit", "clock_on_work", "patterns", "bank_total", "bank_part")
    ]
    + [(name, np.int32, MAX_BREAK_TOTALS) for name in ("total_over", "total_least", "total_on_work")]
    + [("parts", np.int32, (MAX_BREAK_RULES, MAX_PATTERNS, MAX_PARTS + 1))],
    align=True,
)
"""`price` is what a second of cost takes off a duty's value. A pattern's `parts` end with a 0.

`toll` is 0 but in a relaxation, where a duty gains that much for each second that it drives under `tolled_limit`.
"""


def _limit(minutes: float | None) -> int:
    return UNLIMITED if minutes is None else seconds(minutes)


def limits_of(workday: Workday, kind: DutyType) -> Array:
    """An array of one record."""
    rules, pay, on_blocks = workday.rules, workday.rules.pay, workday.on_blocks
    values = {
        "sign_on": seconds(rules.duty.sign_on),
        "sign_off": seconds(rules.duty.sign_off),
        "min_spread": seconds(kind.min_spread or 0),
        "max_spread": _limit(kind.max_spread),
        "max_driving": _limit(kind.max_driving),
        "max_work": _limit(kind.max_work),
        "earliest": -UNLIMITED if kind.earliest_sign_on is None else seconds(kind.earliest_sign_on),
        "latest": _limit(kind.latest_sign_on),
        "least_standing": workday.least_standing_s,
        "max_deadhead": seconds(rules.connection.max_deadhead),
        "max_wait": _limit(rules.connection.max_wait),
        "layover_drives": rules.duty.layover_is_driving,
        "min_break": workday.min_break_s or UNLIMITED,
        "clocks": len(rules.breaks),
        "totals": len(rules.break_totals),
        "most_rest": max((seconds(total.total) for total in rules.break_totals), default=0),
        "split_over": _limit(rules.split.threshold),
        "min_splits": kind.min_splits or 0,
        "max_splits": UNLIMITED if kind.max_splits is None else kind.max_splits,
        "on_blocks": on_blocks,
        "min_piece": seconds(rules.relief.min_piece or 0) * on_blocks,
        "max_pieces": (on_blocks and rules.relief.max_pieces) or UNLIMITED,
        "change_cost": seconds(rules.relief.change_cost) * on_blocks,
        "empty_weight": pay.empty_running_weight,
        "unpaid_share": 1 - rules.split.paid_share,
        "unpaid_breaks": not pay.paid_breaks,
        "guarantee": seconds(kind.guarantee or 0),
        "overtime_after": _limit(pay.overtime_after),
        "overtime_extra": pay.overtime_rate - 1,
        "premium_after": _limit(pay.spread_premium_after),
        "premium_rate": pay.spread_premium_rate,
        "stack_premiums": pay.stack_premiums,
        "duty_cost": seconds(pay.duty_cost),
    }
    record = np.zeros(1, dtype=LIMITS)
    for name, value in values.items():
        record[name] = value
    record["tolled_limit"] = min(values["max_driving"], values["max_work"])
    for at, rule in enumerate(rules.breaks):
        record["clock_limit"][0, at], record["clock_on_work"][0, at] = seconds(rule.after), rule.clock == "work"
        record["bank_total"][0, at], record["bank_part"][0, at] = _limit(rule.total), _limit(rule.min_part)
        record["patterns"][0, at] = len(rule.patterns)
        for number, pattern in enumerate(rule.patterns):
            record["parts"][0, at, number, : len(pattern)] = [max(1, seconds(part)) for part in pattern]
    for at, total in enumerate(rules.break_totals):
        record["total_over"][0, at], record["total_least"][0, at] = seconds(total.over), seconds(total.total)
        record["total_on_work"][0, at] = total.length == "work"
    return record


def without_totals(limits: Array) -> Array:
    """Records with no limit on driving or work. Like those below, they allow every duty that the given ones do."""
    loose = limits.copy()
    loose["max_driving"] = loose["max_work"] = UNLIMITED
    return loose


def without_clocks(limits: Array) -> Array:
    """With no need for breaks either."""
    loose = without_totals(limits)
    loose["clocks"], loose["totals"], loose["clock_limit"] = 0, 0, UNLIMITED
    return loose


def spread_only(limits: Array) -> Array:
    """With any number of splits and pieces too."""
    loose = without_clocks(limits)
    loose["min_splits"], loose["min_piece"], loose["max_pieces"] = 0, 0, UNLIMITED
    loose["max_splits"] = np.where(loose["max_splits"] > 0, UNLIMITED, 0)
    return loose


def off_work_s(limits: np.void) -> int:
    """Standing shorter than this is work."""
    return int(min(limits["min_break"], limits["split_over"] + 1, UNLIMITED))


def takes_toll(limits: np.void) -> bool:
    """Whether a limit on driving or work is tight enough, beside the spread, to be worth a toll."""
    return bool(min(limits["max_driving"], limits["max_work"]) < 0.9 * limits["max_spread"])


def has_unpaid_time(limits: np.void) -> bool:
    splits_unpaid = limits["split_over"] < UNLIMITED and limits["max_splits"] > 0 and limits["unpaid_share"] > 0
    return bool(splits_unpaid or limits["unpaid_breaks"])


def spread_decides(limits: np.void) -> bool:
    """Whether connections and spread alone say if a duty is legal, and what it is worth at the record's price."""
    counted = (
        min(limits["max_driving"], limits["max_work"]) < limits["max_spread"] or limits["clocks"] or limits["totals"]
    )
    pieces = limits["min_piece"] or limits["max_pieces"] < UNLIMITED
    # No split at all is only a limit on waiting, except for a driver who waits with a block's bus.
    splits = limits["min_splits"] or (
        limits["max_splits"] < UNLIMITED and (limits["max_splits"] or limits["on_blocks"])
    )
    return not (counted or pieces or splits or (limits["price"] and has_unpaid_time(limits)))
