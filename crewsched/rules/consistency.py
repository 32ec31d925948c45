"""Clauses in different sections that contradict each other, or that need one another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from crewsched.core.errors import did_you_mean
from crewsched.rules.quotas import exactly
from crewsched.rules.schema import (
    LONGEST_MINUTES,
    MAX_LATE_BREAKS,
    MAX_MEALS,
    MAX_PRICED_PREFERENCES,
    MAX_TALLIES,
    BreakClause,
    DutyType,
    PayRules,
    QuotaRules,
    seconds,
)
from crewsched.rules.spans import spans_of
from crewsched.rules.variants import variants_of

if TYPE_CHECKING:
    from crewsched.rules.rules import Rules

# Each is priced with a table of its own.
_MOST_ADDED_VARIANTS = 60
_TERMS_OF_PAID_TIME = [key for key in PayRules.model_fields if key in DutyType.model_fields and key != "duty_cost"]


def contradictions(rules: Rules) -> Iterator[str]:
    """Each with its mend. Only the first is to be relied on."""
    of_duties = _in_types, _in_order, _in_preferences, _in_breaks, _in_unpaid_breaks
    for find in (_in_names, *of_duties, _in_cost, _in_buses, _in_lines):
        yield from find(rules)


def _named(kind: DutyType) -> str:
    return f"duty type {kind.name!r}" if kind.name else "a duty"


def repeated_names(data: Mapping[str, Any]) -> Iterator[str]:
    """In rules as a file has them."""
    for section in ("duty_type", "place", "preference", "line_type", "vehicle_type"):
        if len({str(entry["name"]) for entry in data.get(section, [])}) < len(data.get(section, [])):
            yield f"two [[{section}]] sections have the same name; rename one"


def _in_names(rules: Rules) -> Iterator[str]:
    yield from repeated_names(rules.to_dict())
    known = [kind.name for kind in rules.duty_types]
    sections: dict[str, Sequence[BreakClause | QuotaRules]]
    sections = {"break": rules.breaks, "break_total": rules.break_totals, "meal": rules.meals, "quota": rules.quotas}
    for section, clauses in sections.items():
        for number, clause in enumerate(clauses, 1):
            for name in (name for name in clause.types or () if name not in known):
                hint = did_you_mean(name, known) or "Add a [[duty_type]] of that name"
                yield f"{section}.{number}.types: there is no duty type {name!r}. {hint.removesuffix('.')}"


def _in_types(rules: Rules) -> Iterator[str]:
    has_splits = rules.split.longest_wait_s is not None
    if not has_splits and any(quota.measure == "splits" for quota in rules.quotas):
        yield "a quota on splits needs split.threshold; say how long a split gap is"
    for kind in rules.types:
        if not has_splits and (kind.min_splits or kind.max_splits is not None):
            yield "min_splits and max_splits need split.threshold; say how long a split gap is"
        if not has_splits and (kind.min_part or kind.max_part):
            yield "min_part and max_part need split.threshold; say how long a split gap is"
        for measure, span in spans_of(kind).items():
            if span.least > span.most and measure in ("spread", "paid"):
                yield f"{_named(kind)} has min_{measure} above max_{measure}; give it both of its own"
        if kind.min_part and kind.max_part and kind.min_part > kind.max_part:
            yield f"{_named(kind)} has min_part above max_part; give it both of its own"
        if kind.max_paid is not None and (kind.guarantee or 0) > kind.max_paid:
            yield f"{_named(kind)} has a guarantee above its max_paid; lower one or raise the other"
        if rules.mean.max_paid is not None and all((each.guarantee or 0) > rules.mean.max_paid for each in rules.types):
            yield "mean.max_paid is below the guarantee of every duty; raise one or lower the other"
        on, off, spread = (spans_of(kind)[measure] for measure in ("sign_on", "sign_off", "spread"))
        if off.most < on.least + spread.least:
            yield f"{_named(kind)} cannot sign off by its latest_sign_off; after midnight, count on from 24:00"
        if off.least > on.most + spread.most:
            yield f"{_named(kind)} cannot last from latest_sign_on to earliest_sign_off; raise its max_spread"


def _in_order(rules: Rules) -> Iterator[str]:
    if rules.duty.types_in_order and not rules.duty_types:
        yield "duty.types_in_order needs types; add [[duty_type]] sections, or remove it"
    variants = variants_of(rules)
    if len(variants) > len(rules.types) + _MOST_ADDED_VARIANTS:
        yield (
            f"the order of the types, the quotas and the clauses by sign-on tell {len(variants)} sorts of duty apart, "
            "which is too many to search; use fewer different limits in them"
        )
    for number, kind in enumerate(rules.types if rules.duty.types_in_order else ()):
        for earlier in rules.types[:number]:
            if _is_told_apart_by_unlike_pay(earlier, kind):
                yield (
                    f"types {earlier.name!r} and {kind.name!r} are paid differently, so paid time cannot tell which a "
                    f"duty fits first; limit the spread or the work of {earlier.name!r}, and not its paid time"
                )
        if all(variant.terms.name != kind.name for variant in variants):
            yield f"no duty can be of type {kind.name!r}, as each that fits it fits an earlier type; move it up"


def _is_told_apart_by_unlike_pay(earlier: DutyType, later: DutyType) -> bool:
    """Variants take a duty's paid time to be the same under both."""
    unlike = {key for key in _TERMS_OF_PAID_TIME if getattr(earlier, key) != getattr(later, key)}
    first, second = spans_of(earlier), spans_of(later)
    paid = first.pop("paid")
    overlaps = all((both := span.within(second[measure])).least <= both.most for measure, span in first.items())
    if not (unlike and overlaps):
        return False
    is_alike_at_the_most = unlike == {"guarantee"} and earlier.spread_premium_after is None
    most_binds = paid.most < (second["paid"].most if is_alike_at_the_most else seconds(_most_paid(earlier)))
    return paid.least > 0 or most_binds


def _most_paid(kind: DutyType) -> float:
    spread = kind.max_spread or 0
    overtime = kind.overtime_after, (kind.overtime_rate or 1) - 1
    premiums = overtime, (kind.spread_premium_after, kind.spread_premium_rate)
    extra = sum(max(0, spread - after) * (rate or 0) for after, rate in premiums if after is not None)
    return max(spread, kind.guarantee or 0) + extra


def _in_preferences(rules: Rules) -> Iterator[str]:
    known, joined = [each.name for each in rules.preferences], [clause.preference for clause in rules.break_clauses]
    for name in (name for name in joined if name is not None and name not in known):
        hint = did_you_mean(name, known) or "Add a [[preference]] of that name"
        yield f"a clause on breaks is part of the preference {name!r}, and there is none. {hint.removesuffix('.')}"
    if len(known) - len(rules.last_resorts) > MAX_PRICED_PREFERENCES:
        yield f"{MAX_PRICED_PREFERENCES} preferences can have a price, as each doubles the search; join some into one"
    if rules.split.longest_wait_s is None and any(each.max_splits is not None for each in rules.preferences):
        yield "a preference's max_splits needs split.threshold; say how long a split gap is"


def _in_breaks(rules: Rules) -> Iterator[str]:
    if len(rules.meals) + sum(total.longest is not None for total in rules.break_totals) > MAX_MEALS:
        yield f"there can be {MAX_MEALS} of [[meal]] and break_total.longest together; remove those that others imply"
    if len({total.way_of_counting for total in rules.break_totals}) > MAX_TALLIES:
        yield (
            f"the [[break_total]] sections can count breaks in {MAX_TALLIES} ways; give more of them the same "
            "each_part, counts_splits and counts_travel"
        )
    for number, meal in enumerate(rules.meals, 1):
        if meal.lasts < (rules.min_break or 0):
            yield f"meal.{number}.lasts is below duty.min_break, so it would be no break; lower duty.min_break"
        longest = max(kind.max_spread or 0 for kind in rules.types)
        if meal.not_in_first + meal.lasts + meal.not_in_last > longest:
            yield f"meal.{number} does not fit in any duty; lower its not_in_first or not_in_last"


def _in_unpaid_breaks(rules: Rules) -> Iterator[str]:
    unpaid = rules.unpaid_breaks
    if unpaid.is_limited and all(kind.paid_breaks for kind in rules.types):
        yield "[unpaid_breaks] says which breaks go unpaid, and all are paid; set pay.paid_breaks = false"
    if unpaid.not_in_last > MAX_LATE_BREAKS * max(unpaid.min_part or 0, rules.min_break or 0):
        yield f"unpaid_breaks.not_in_last can be up to {MAX_LATE_BREAKS} times the shortest break; raise min_part"
    for number, meal in enumerate(rules.meals, 1):
        if meal.most_unpaid is not None and (unpaid.most is None or meal.most_unpaid < unpaid.most):
            yield f"meal.{number}.most_unpaid raises unpaid_breaks.most; give that, and no higher"


def _in_cost(rules: Rules) -> Iterator[str]:
    if rules.cost.currency is not None and not rules.pay.hourly_rate:
        yield "cost.currency needs pay.hourly_rate; say what a paid hour costs"
    costs = {"relief.change_cost": rules.relief.change_cost, "split.cost": rules.split.cost}
    costs |= {f"preference.{each.name}.price": each.price or 0 for each in rules.preferences}
    costs["cost.route_change"] = rules.cost.route_change
    costs["bus_cost"] = max([rules.vehicles.bus_cost, *(kind.bus_cost or 0 for kind in rules.vehicle_types)])
    costs["driver_cost"] = max(kind.driver_cost or 0 for kind in rules.kinds_of_line)
    for key, cost in (*costs.items(), *(("duty_cost", kind.duty_cost) for kind in rules.types)):
        if rules.fixed_cost_s(cost or 0) > 60 * LONGEST_MINUTES:
            unit = "minutes" if rules.cost.currency is None else rules.cost.currency
            yield f"{key} is {cost:g} {unit}, which is over two weeks of pay; lower it, or check cost.currency"


def _in_buses(rules: Rules) -> Iterator[str]:
    known = [kind.name for kind in rules.vehicle_types]
    limited = [(_named(kind), kind.vehicle_types) for kind in rules.duty_types]
    for called, names in limited + [(f"depot {depot.at!r}", depot.vehicle_types) for depot in rules.depots]:
        for name in (name for name in names or () if name not in known):
            hint = did_you_mean(name, known) or "Add a [[vehicle_type]] of that name"
            yield f"{called} has no such type of bus as {name!r}. {hint.removesuffix('.')}"


def _in_lines(rules: Rules) -> Iterator[str]:
    known = [kind.name for kind in rules.duty_types]
    for kind in rules.kinds_of_line:
        called = f"line type {kind.name!r}"
        for name in (name for name in kind.duty_types or () if name not in known):
            hint = did_you_mean(name, known) or "Add a [[duty_type]] of that name"
            yield f"{called} has no such type of duty as {name!r}. {hint.removesuffix('.')}"
        for key in ("days", "weekly_paid"):
            least, most = getattr(kind, f"min_{key}"), getattr(kind, f"max_{key}")
            if None not in (least, most) and least > most:
                yield f"{called} has min_{key} above roster.max_{key}; give it both of its own"
    shares = [
        (exactly(each.min_share or 0), exactly(1 if each.max_share is None else each.max_share))
        for each in rules.line_types
    ]
    if shares and not sum(least for least, _ in shares) <= 1 <= sum(most for _, most in shares):
        yield "the shares of the line types cannot add up to 1, and every line has one type; change one of them"
