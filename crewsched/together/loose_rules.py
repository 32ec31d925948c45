"""Rules that the trips of any legal duty keep by themselves, whichever buses they are on, at no greater cost.

Take a duty's empty runs out, and let its driver travel by the quickest way. It then starts no sooner and ends no
later, drives no more, and waits no less between two trips. So each upper limit on it still holds. A key that is not
named here is left out, which can only weaken the bound.
"""

import math
from typing import Any

from crewsched.network.workday import Workday
from crewsched.rules.quotas import exactly
from crewsched.rules.rules import Rules
from crewsched.rules.schema import BreakRule, DutyType, QuotaRules, Section

_UPPER_LIMITS = ("max_spread", "max_driving", "max_work", "max_trips", "earliest_sign_on", "latest_sign_off")
_PAY = ("guarantee", "paid_breaks", "overtime_after", "overtime_rate", "spread_premium_after", "spread_premium_rate")
_SHRINK = ("paid", "spread", "driving", "work", "trips")


def loose_rules(workday: Workday, most_duties: int | None, keeps_preferences: bool) -> Rules:
    """A share becomes a count, for schedules of `most_duties` or fewer."""
    rules = workday.rules
    kept = [each for each in rules.preferences if each.price is None and keeps_preferences]
    names = [None, *(preference.name for preference in kept)]
    has_splits = rules.split.longest_wait_s is not None and any(kind.max_splits != 0 for kind in rules.types)
    return Rules.from_dict(
        {
            "duty": {
                "max_spread": max(kind.max_spread or 0 for kind in rules.types),
                "min_break": rules.min_break,
                "ends": rules.duty.ends,
                **{end: _least(rules, end, getattr(rules.duty, end)) for end in ("sign_on", "sign_off")},
            },
            "duty_type": [_type(rules, kind, most_duties) for kind in rules.types],
            "preference": [_keys(preference, "name", *_UPPER_LIMITS) for preference in kept],
            "break": [_clock(rule) for rule in rules.breaks if rule.preference in names and _is_for_all_hours(rule)],
            "quota": [quota for each in rules.quotas if (quota := _quota(each, most_duties))],
            "split": _split(rules) if has_splits else {},
            "connection": {"min_layover": _least_standing(workday), "max_deadhead": 2 * 24 * 60},
            "relief": {"change_cost": 0},
            "place": [_keys(place, "name", "stops", "signing") for place in rules.places if place.signing],
            "pay": _keys(rules.pay, "stack_premiums", "hourly_rate"),
            "cost": rules.cost.model_dump() | {"travel_weight": moving_weight(rules)},
        }
    )


def moving_weight(rules: Rules) -> float:
    """The least that a minute adds, of a move with a bus or without."""
    return min(rules.cost.travel_weight, rules.pay.empty_running_weight)


def type_name(name: str) -> str:
    return name or "any"


def _keys(section: Section, *keys: str) -> dict[str, Any]:
    return {key: getattr(section, key) for key in keys}


def _least(rules: Rules, key: str, general: float) -> float:
    return min([general, *(own for place in rules.places if (own := getattr(place, key)) is not None)])


def _least_standing(workday: Workday) -> float:
    """Between two trips a driver has a bus's layover, the time to change to another, or a gap that is signed off."""
    rules, layover = workday.rules, workday.rules.connection.min_layover
    if workday.linked or not rules.relief.change_time_after_travel:
        return 0
    signed_off = (rules.split.longest_wait_s or 0) / 60 if rules.split.signs_off else layover
    return min(_least(rules, "min_layover", layover), _least(rules, "change_time", layover), signed_off)


def _split(rules: Rules) -> dict[str, float]:
    """An empty run can part two waits that are then one split gap. So there can be any number, and each is paid as
    little as any wait can be."""
    shares = [rules.split.paid_share, *(share for _, share in rules.split.paid_steps)]
    least = min(shares) * all(kind.paid_breaks for kind in rules.types)
    return {"threshold": (rules.split.longest_wait_s or 0) / 60, "paid_share": least}


def _most(clause: DutyType | QuotaRules, most_duties: int | None) -> int | None:
    counts = [] if clause.max_count is None else [clause.max_count]
    if clause.max_share is not None and most_duties is not None:
        counts.append(math.floor(exactly(clause.max_share) * most_duties))
    return min(counts, default=None)


def _type(rules: Rules, kind: DutyType, most_duties: int | None) -> dict[str, Any]:
    fixed = (kind.duty_cost or 0) + rules.split.cost * bool(kind.min_splits)
    own = {"name": type_name(kind.name), "duty_cost": fixed, "max_count": _most(kind, most_duties)}
    return _keys(kind, *_UPPER_LIMITS, "max_paid", *_PAY) | own


def _is_for_all_hours(rule: BreakRule) -> bool:
    return rule.earliest_sign_on is None and rule.latest_sign_on is None


def _clock(rule: BreakRule) -> dict[str, Any]:
    """Every clock counts driving, and restarts on a break that is as long as the last part of some way to do so."""
    last = min([*(pattern[-1] for pattern in rule.patterns), rule.min_part or math.inf])
    return _keys(rule, "after", "types", "counts_travel") | {"patterns": [[last]]}


def _quota(quota: QuotaRules, most_duties: int | None) -> dict[str, Any] | None:
    most = _most(quota, most_duties)
    if most is None or quota.up_to is not None or (quota.over is not None and quota.measure not in _SHRINK):
        return None
    return _keys(quota, "types", *("measure", "over") * (quota.over is not None)) | {"max_count": most}
