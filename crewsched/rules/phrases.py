"""The rules in force in a few words each, for a summary."""

from collections.abc import Iterator
from typing import Any

from crewsched.core.clock import hm
from crewsched.core.errors import counted, some
from crewsched.rules.quotas import means_of
from crewsched.rules.rules import Rules
from crewsched.rules.schema import LIMITS_OF_EVERY_TYPE, BreakClause, LineType, Meal, OwedBreaks, Window

_LIMITS = {key: f"{key.replace('_', ' ')} {{:g}}" for key in LIMITS_OF_EVERY_TYPE} | {
    "max_spread": "spread up to {clock}",
    "min_spread": "spread at least {clock}",
    "max_driving": "driving up to {clock}",
    "max_work": "work up to {clock}",
    "max_paid": "paid up to {clock}",
}
_SIGN_ONS = {"earliest_sign_on": "on from {clock}", "latest_sign_on": "on by {clock}"}
_SIGN_OFFS = {"earliest_sign_off": "off from {clock}", "latest_sign_off": "off by {clock}"}
_PARTS = {"min_part": "parts of at least {clock}", "max_part": "parts up to {clock}"}
_PIECES = {"min_piece": "pieces of at least {clock}", "max_pieces": "at most {} pieces"}
_ENDS = {"not_in_first": "not in the first {clock}", "not_in_last": "not in the last {clock}"}
_PAY = {
    "guarantee": "{clock} guaranteed",
    "overtime_after": "overtime after {clock}",
    "spread_premium_after": "spread premium after {clock}",
}
_OF_A_LINE = {
    "max_days": "at most {} days",
    "max_weekly_paid": "paid up to {clock}",
    "days_off_together": "two days off together",
    "same_run": "the same run on weekdays",
    "guarantee": "{clock} guaranteed",
    "overtime_after": "overtime after {clock}",
}

_AT_A_PLACE = {
    "signing": "duties may start and end",
    "sign_on": "sign-on {:g} min",
    "sign_off": "sign-off {:g} min",
    "break_loss": "a break loses {:g} min",
    "relief_time": "{:g} min to take over",
    "change_time": "{:g} min to change bus",
    "min_layover": "layover at least {:g} min",
    "chargers": "chargers: {}",
    "charger_kw": "{:g} kW each",
}


def _clock(minutes: float) -> str:
    return hm(minutes * 60).removeprefix("0")


def _phrases(section: Any, **templates: str) -> list[str]:
    values = {key: getattr(section, key) for key in templates}
    return [
        templates[key].format(value, clock=_clock(value))
        for key, value in values.items()
        if value or (value is not None and key.startswith("max_"))
    ]


def _remarked(phrase: str, remarks: list[str]) -> str:
    return f"{phrase} ({', '.join(remarks)})" if remarks else phrase


def in_words(rules: Rules, on_blocks: bool = False) -> list[str]:
    return [
        *_of_a_duty(rules),
        *_of_breaks(rules),
        *_of_splits(rules),
        *_of_types(rules),
        *_of_preferences(rules, on_blocks),
        *_of_pay(rules),
        *_of_buses(rules),
        *(_of_reliefs(rules) if on_blocks else ()),
    ]


def _of_buses(rules: Rules) -> Iterator[str]:
    costs = {"bus_cost": "{:g} a bus", "km_cost": "{:g} a km"}
    yield from _phrases(rules.vehicles, mix_types="a vehicle may serve any route type", max_buses="at most {} buses")
    yield from _phrases(rules.vehicles, **costs)
    yield from ["a bus may end at another depot"] * (rules.vehicles.same_depot is False)
    for kind in rules.vehicle_types:
        terms = _phrases(kind, max_count="at most {}", **costs)
        terms += [f"{count} at {depot}" for depot, count in kind.at_depots or ()]
        terms += [f"only on {some(kind.routes or (), 6)}"] * (kind.routes is not None)
        terms += [f"needed on {some(kind.must_serve, 6)}"] * bool(kind.must_serve)
        if kind.battery_kwh:
            terms += _phrases(kind, battery_kwh="{:g} kWh", floor="down to {:.0%}", kwh_per_km="{:g} kWh a km")
        yield _remarked(f"{kind.name} buses", terms)


def _of_a_duty(rules: Rules) -> Iterator[str]:
    signing = {"sign_on": "sign-on {:g} min", "sign_off": "sign-off {:g} min"}
    yield from _phrases(rules.duty, **_LIMITS, **signing, layover_is_driving="layovers count as driving")
    yield from {"any place": ["may end at another depot"], "anywhere": ["starts and ends anywhere"]}.get(
        rules.duty.ends, []
    )
    yield from _phrases(rules.duty, long_break="to a depot or break place where that leaves {:g} min there")
    yield from _phrases(
        rules.connection,
        min_layover="layover at least {:g} min",
        max_deadhead="deadhead up to {:g} min",
        max_wait="wait up to {:g} min",
    )
    yield from ["empty runs estimated from the timetable"] * (rules.travel.estimate == "feed")
    yield from _phrases(rules.travel, slack="{:g} min of slack")
    yield from _phrases(rules.travel, only_listed="only listed empty runs", driver_only_listed="only listed travel")
    for place in rules.places:
        if terms := _phrases(place, **_AT_A_PLACE):
            yield _remarked(f"at {place.name}", terms)


def _conditions(clause: BreakClause) -> list[str]:
    words = [f"{' or '.join(clause.types)} duties"] if clause.types else []
    words += _phrases(clause, **_SIGN_ONS, counts_travel="travel counts")
    return words + ["split gaps do not count"] * (not clause.counts_splits)


def _length(clause: OwedBreaks) -> str:
    if not clause.over:
        return " in each part" * clause.each_part
    measure = {"on duty": "time on duty", "paid": "paid time"}.get(clause.length, clause.length)
    part = "each part" if clause.length != "work" else "each part with work"
    return f" in {part if clause.each_part else measure} over {_clock(clause.over)}"


def _window(meal: Meal) -> list[str]:
    day = {"earliest_start": "from {clock}", "latest_start": "starting by {clock}", "latest_end": "until {clock}"}
    return _phrases(meal, **day, wholly="wholly", **_ENDS, starts_by="after at most {clock} on duty")


def _clauses(rules: Rules, preference: str | None) -> Iterator[str]:
    """Those on breaks that are part of a preference, or of none."""
    for rule in (rule for rule in rules.breaks if rule.preference == preference):
        ways = [" + ".join(f"{part:g}" for part in pattern) for pattern in rule.patterns]
        ways += [f"parts of {rule.min_part:g} or more adding to {rule.total:g}"] if rule.total else []
        clock = rule.clock if rule.clock == "on duty" else f"of {rule.clock}"
        yield _remarked(f"break of {' or '.join(ways)} min after {_clock(rule.after)} {clock}", _conditions(rule))
    for total in (total for total in rules.break_totals if total.preference == preference):
        remarks = _phrases(total, longest="one of {:g} min") + _conditions(total)
        yield _remarked(f"{total.total:g} min of breaks{_length(total)}", remarks)
    for meal in (meal for meal in rules.meals if meal.required and meal.preference == preference):
        yield _remarked(f"a meal of {meal.lasts:g} min{_length(meal)}", _window(meal) + _conditions(meal))


def _of_breaks(rules: Rules) -> Iterator[str]:
    yield from _clauses(rules, None)
    named = [*(rules.duty.break_places or ()), *(place.name for place in rules.places if place.breaks)]
    if not (rules.breaks or rules.break_totals or any(meal.required for meal in rules.meals)):
        yield "NO BREAK RULE is in force"
    elif named or rules.duty.break_places is not None:
        yield f"breaks only at {', '.join(dict.fromkeys(named))}"


def _of_splits(rules: Rules) -> Iterator[str]:
    split = rules.split
    steps = "".join(f"{share:.0%} paid up to {_clock(until)}, then " for until, share in split.paid_steps)
    paid = f"{steps}{split.paid_share:.0%} paid"
    least = "gaps of at least {:g} min" if split.threshold is not None else f"gaps from {{:g}} min are {paid}"
    yield from _phrases(
        split,
        threshold=f"gaps over {{:g}} min are {paid}",
        min_gap=least,
        max_gap="gaps up to {clock}",
        signs_off="the driver signs off for a split gap",
        **_PARTS,
    )
    if any(kind.max_splits is None for kind in rules.duty_types) or not rules.duty_types:
        others = " of the other types" * any(kind.max_splits is not None for kind in rules.duty_types)
        yield from _phrases(split, max_splits=f"split gaps in a duty{others}: at most {{}}")


def _of_types(rules: Rules) -> Iterator[str]:
    for own, kind in zip(rules.duty_types, rules.types, strict=False):
        times = _phrases(own, **_SIGN_ONS, **_SIGN_OFFS, min_paid="paid at least {clock}", **_PARTS, **_PAY)
        times += _phrases(own, min_splits="split gaps: at least {}", max_splits="split gaps: at most {}")
        yield _remarked(f"{kind.name} duties", _phrases(kind, **_LIMITS) + times)
    yield from _phrases(rules.duty, types_in_order="the first type that fits")
    yield from (quota.rule.removeprefix("duty_type ").removeprefix("quota ") for quota in rules.duty_quotas)
    yield from (f"mean {mean.measure} up to {_clock(mean.most_s / 60)}" for mean in means_of(rules.mean))


def _of_preferences(rules: Rules, on_blocks: bool) -> Iterator[str]:
    for each in rules.preferences:
        limits = {key: words for key, words in (_LIMITS | _SIGN_ONS | _SIGN_OFFS).items() if hasattr(each, key)}
        terms = _phrases(each, **limits, max_splits="split gaps: at most {}", **(_PIECES if on_blocks else {}))
        if terms := [*terms, *_clauses(rules, each.name)]:
            yield f"preferred{'' if each.price is None else f' at a price of {each.price:g}'}: {' and '.join(terms)}"


def _of_pay(rules: Rules) -> Iterator[str]:
    yield from _phrases(rules.pay, **_PAY)
    if not rules.pay.paid_breaks:
        limits = _phrases(rules.unpaid_breaks, min_part="from {:g} min", **_ENDS, most="up to {clock}")
        yield _remarked("breaks unpaid", limits)
    for premium in rules.premiums:
        yield f"{premium.rate:.0%} more from {_clock(premium.start_time)} to {_clock(premium.end_time)}"


def _of_reliefs(rules: Rules) -> Iterator[str]:
    named = [*(rules.relief.places or ()), *(place.name for place in rules.places if place.reliefs)]
    if named or rules.relief.places is not None:
        yield f"reliefs at {', '.join(dict.fromkeys([*named, 'the depot']))}"
    else:
        barred = [place.name for place in rules.places if place.reliefs is False]
        mid_trip = f", and in mid-trip at {some(rules.relief.mid_trip, 5)}" * bool(rules.relief.mid_trip)
        yield "reliefs at any terminal" + f" but {', '.join(barred)}" * bool(barred) + mid_trip
    yield from _phrases(
        rules.relief,
        max_unattended="a bus unattended up to {:g} min",
        change_time="{:g} min to change bus",
        **_PIECES,
        pull_in_ends_piece="a pull-in ends a piece",
    )


def roster_in_words(rules: Rules) -> list[str]:
    roster = rules.roster
    reduced = [f"or {_clock(roster.shortest_rest)} up to {counted(roster.max_reduced_rests, 'time')} a week"]
    phrases = _phrases(roster, min_rest="{clock} of rest between duties")
    phrases = [_remarked(phrase, reduced * (roster.shortest_rest < roster.min_rest)) for phrase in phrases]
    phrases += _phrases(
        roster,
        **_OF_A_LINE,
        max_weekly_driving="driving up to {clock}",
        weekly_rest="one rest of {clock}",
        max_days_in_a_row="at most {} days in a row",
        rotating="rotating lines",
        drivers="{} drivers",
    )
    phrases += map(window_in_words, rules.windows)
    phrases += [_remarked(f"{kind.name} lines", _of_a_line_type(kind)) for kind in rules.line_types]
    return phrases + [f"on {', '.join(each.days)}: {', '.join(each.set)}" for each in rules.days]


def _of_a_line_type(kind: LineType) -> list[str]:
    phrases = _phrases(
        kind,
        min_days="at least {} days",
        **_OF_A_LINE,
        min_weekly_paid="paid at least {clock}",
        min_daily_paid="each duty paid at least {clock}",
        max_daily_paid="each duty paid up to {clock}",
        min_count="at least {}",
        max_count="at most {}",
        min_share="at least {:.0%}",
        max_share="at most {:.0%}",
    )
    return phrases + [f"only {' or '.join(kind.duty_types or ())} duties"] * bool(kind.duty_types)


def window_in_words(window: Window) -> str:
    length = counted(window.weeks, "week") if window.weeks else f"{window.hours:g} hours"
    if window.mean:
        within = f"a {'week' if window.weeks else 'day'}, as a mean of {length}"
    else:
        within = f"in {'the' if window.from_sign_on else 'any'} {length}"
    return f"{window.measure} up to {_clock(window.most)} {within}" + " from a sign-on" * window.from_sign_on
