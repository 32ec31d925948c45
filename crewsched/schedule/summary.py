"""A schedule's figures: for summary.json, in one line, and as a page that reads in ten seconds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from crewsched.core.clock import hm
from crewsched.core.errors import counted, some
from crewsched.rules.phrases import in_words
from crewsched.schedule import bus_summary, workability
from crewsched.schedule.claim import IMPORTED, claim_of, conditions_of, duties_proven
from crewsched.schedule.events import exceptions_among
from crewsched.schedule.figures import PAY_COMPONENTS
from crewsched.schedule.violation import Violation

if TYPE_CHECKING:
    from crewsched.schedule.solved_day import SolvedDay, Unmatched

FORMAT_VERSION = 1
CHANGES = ("same", "retimed", "changed", "new", "gone")
_CLAUSES_IN_A_LINE = 15


def figures(schedule: SolvedDay) -> dict[str, Any]:
    workday, search, day = schedule._workday, schedule._search, schedule.day
    paid, platform, empty = (
        sum(getattr(each, name) for each in schedule._figures) for name in ("paid_s", "platform_s", "empty_running_s")
    )
    uncovered, uncovered_empty_runs = workday.trips_and_empty_runs(schedule._uncovered)
    rules, premium = workday.rules, sum(each.premium_s for each in schedule._figures)
    pay = [each.pay_by_component for each in schedule._figures]
    return {
        "format_version": FORMAT_VERSION,
        "feed": day.name,
        "date": day.date.isoformat(),
        "trips": len(day.trips),
        "skipped": len(day.skipped),
        "uncovered": uncovered,
        "uncovered_empty_runs": uncovered_empty_runs,
        "duties": len(schedule._duties),
        "kept_duties": search.kept,
        "lower_bound": search.lower_bound,
        "lower_bound_proof": search.proof,
        "weights_lower_bound": None
        if search.weights is None
        else duties_proven(np.delete(search.weights, list(schedule._uncovered))),
        "status": schedule.status,
        "violations": len(schedule._violations),
        "unmatched_rows": len({each.row for each in schedule._unmatched}),
        "changes": _changes(schedule),
        "cost": round(schedule.cost, 2),
        "cost_lower_bound": int(rules.shown_cost(search.cost_bound_s) * 100 + 1e-6) / 100 or None,
        "currency": rules.cost.currency,
        "paid_minutes": round(paid / 60, 2),
        "paid_minutes_by_component": {name: round(sum(each[name] for each in pay) / 60, 2) for name in PAY_COMPONENTS},
        "premium_minutes": round(premium / 60, 2),
        "platform_minutes": round(platform / 60, 2),
        "empty_running_minutes": round(empty / 60, 2),
        "pay_to_platform": round(paid / platform, 3) if platform else None,
        "wages": None if rules.pay.hourly_rate is None else round((paid + premium) / 3600 * rules.pay.hourly_rate, 2),
        **bus_summary.figures(workday, schedule._duties),
        "duties_by_type": dict(Counter(duty.duty_type for duty in schedule._duties if duty.duty_type)),
        "workability": workability.workability(workday, schedule._figures),
        "exceptions": exceptions_among(schedule._duties, rules),
        "bent_preferences": [name for name in rules.last_resorts if name in workday.bends],
        "duties_by_broken_preference": dict(Counter(name for duty in schedule._duties for name in sorted(duty.bent))),
        "objective": search.objective,
        "method": search.method,
        "feasible_duties": search.feasible_duties,
        "vehicles": workday.vehicles,
        "blocks": workday.blocks,
        "tables": list(workday.tables),
        "ended": search.ended,
        "repeatable": search.is_repeatable,
        "seconds": round(search.seconds, 2),
        "depots": [depot.stop_id for depot in workday.depots],
        "rules": rules.to_dict(),
        "notes": [*workday.notes, *search.notes],
        "warnings": [*workday.warnings, *search.warnings],
    }


def _changes(schedule: SolvedDay) -> dict[str, Any] | None:
    if (changes := schedule._changes) is None:
        return None
    counts = Counter(each.change for each in changes.of_duties)
    of_the_old = {"from": changes.old, "still_legal": changes.still_legal, "intact": changes.intact}
    return of_the_old | {name: counts[name] for name in CHANGES}


def headline(schedule: SolvedDay) -> str:
    found = schedule.summary()
    parts = [
        claim_of(found).phrase,
        counted(found["trips"], "trip"),
        f"{found['paid_minutes'] / 60:,.1f} paid hours",
        counted(found["buses"], "bus", "buses"),
    ]
    return ", ".join(parts)


def lines(schedule: SolvedDay, timed: bool = True) -> list[tuple[str, str]]:
    """Labelled lines for a person to read. Files leave the seconds out, so that a seed gives the same files."""
    found, workday = schedule.summary(), schedule._workday
    ratio = f", {found['pay_to_platform']:.2f} for each platform hour" if found["pay_to_platform"] else ""
    ratio += f"; premiums of {found['premium_minutes'] / 60:,.1f} hours besides" * bool(found["premium_minutes"])
    wages = "" if found["wages"] is None else f"; wages {found['wages']:,.2f} {found['currency'] or ''}".rstrip()
    types = ", ".join(f"{count:,} {name}" for name, count in found["duties_by_type"].items())
    ended = {"done": "", "time limit": "; stopped by the time limit", "interrupted": "; interrupted"}[found["ended"]]
    clauses = in_words(workday.rules, workday.on_blocks)
    was_searched = found["method"] != IMPORTED
    seconds = f"; {found['seconds']:.1f} s" if timed else ""
    return [
        ("Date", f"{schedule.day.date:%A} {found['date']}, {found['feed']}"),
        (
            "Depot" + "s" * (len(workday.depots) > 1),
            "; ".join(f"{workday.stop_names[depot]} ({depot})" for depot in found["depots"]),
        ),
        ("Rules", ("\n" if len(clauses) > _CLAUSES_IN_A_LINE else "; ").join(clauses)),
        ("Trips", f"{found['trips']:,} on {counted(schedule.day.trips.route_id.nunique(), 'route')}"),
        ("Duties", claim_of(found).phrase + (f": {types}" if types else "")),
        *([("Quotas", "; ".join(met))] if (met := _quotas_met(schedule)) else []),
        *([("Violations", violations_in_words(schedule._violations))] if found["violations"] else []),
        *([("Unmatched", unmatched_in_words(schedule._unmatched))] if found["unmatched_rows"] else []),
        *([("Changes", changes_in_words(found["changes"]))] if found["changes"] else []),
        *([("Bound", _bound(found))] if found["status"] != "draft" and was_searched else []),
        ("Paid", f"{found['paid_minutes'] / 60:,.1f} hours{ratio}{wages}"),
        (
            "Cost",
            (
                f"{_cost(found['cost'], found)}, with {found['empty_running_minutes'] / 60:,.1f} hours of empty "
                f"running{_cost_gap(found)}"
            ),
        ),
        *bus_summary.lines(found, workday.stop_names),
        ("Drivers", workability.objections(found)),
        *([("Exceptions", _exceptions(found))] if workday.rules.preferences else []),
        ("Left out", _left_out(found)),
        *[("Method", f"{found['method']}; feasible duties: {found['feasible_duties']}{seconds}{ended}")] * was_searched,
    ]


def violations_in_words(broken: Sequence[Violation]) -> str:
    by_rule = some((f"{rule} ({count:,})" for rule, count in Counter(each.rule for each in broken).most_common()), 6)
    return f"{by_rule}: see violations.csv. The first: {broken[0]}"


def unmatched_in_words(unmatched: Sequence[Unmatched]) -> str:
    rows, (row, _, problem, nearest) = len({each.row for each in unmatched}), unmatched[0]
    first = f"In row {row}, {problem}" + f" (the nearest is {nearest})" * bool(nearest)
    return f"{counted(rows, 'row')}: see unmatched.csv. {first}"


def changes_in_words(changes: dict[str, Any]) -> str:
    counts = ", ".join(f"{changes[name]:,} {name}" for name in CHANGES if changes[name])
    return (
        f"{counts}. Of the {changes['still_legal']:,} old duties that still work, {changes['intact']:,} are left alone"
    )


def _quotas_met(schedule: SolvedDay) -> list[str]:
    """What the quotas on a measure, and the means, come to. The types' counts have a line of their own."""
    workday, measures, met = schedule._workday, [each.measures for each in schedule._figures], {}
    for quota in (quota for quota in workday.quotas if quota.rule.startswith("quota ")):
        duties = zip(schedule._duties, measures, strict=True)
        count = sum(quota.counts(duty.duty_type, duty.depot, its) for duty, its in duties)
        met[f"{count:,} of {len(measures):,} with {quota.rule.removeprefix('quota ').rpartition(':')[0]}"] = True
    for mean in workday.means if measures else ():
        minutes = round(sum(its[mean.measure] for its in measures) / len(measures) / 60)
        met[f"mean {mean.measure} {hm(minutes * 60)}"] = True
    return list(met)


def _bound(found: dict[str, Any]) -> str:
    bound, by_weights = found["lower_bound"], found["weights_lower_bound"]
    if by_weights is not None and by_weights >= bound:
        return f"{bound:,}, proven by trip_weights.csv"
    alone = "" if by_weights is None else f"; trip_weights.csv alone proves {by_weights:,}"
    return f"{bound:,}, proven by {found['lower_bound_proof']}{alone}"


def _cost(cost: float, found: dict[str, Any]) -> str:
    return f"{cost:,.2f} {found['currency']}" if found["currency"] else f"{cost:,.0f}"


def cost_in_words(found: dict[str, Any], counted_things: str) -> str:
    return _cost(found["cost"], found) + " minutes" * (not found["currency"]) + _cost_gap(found, counted_things)


def _cost_gap(found: dict[str, Any], counted_things: str = "duties") -> str:
    # A bound from a search that had hardly begun is valid, and tells a planner nothing.
    if not (bound := found["cost_lower_bound"]) or (found["cost"] > 1.5 * bound and found["objective"] != "cost"):
        return ""
    among = "" if found["objective"] == "cost" else f" with this many {counted_things}"
    among += ", on the same conditions" if conditions_of(found) else ""
    if found["cost"] - bound < 0.015:
        return f"; proven least{among}"
    return f"; at least {_cost(bound, found)}{among} (within {max(0.001, found['cost'] / bound - 1):.1%})"


def _exceptions(found: dict[str, Any]) -> str:
    broken = found["duties_by_broken_preference"].items()
    counts = ", ".join(f"{counted(count, 'duty breaks', 'duties break')} {name!r}" for name, count in broken)
    return f"{counts}: see exceptions.csv" if counts else "none: every duty keeps the preferences"


def _left_out(found: dict[str, Any]) -> str:
    parts = [f"{counted(found[name], noun)} {what}" for name, noun, what in _LOSSES if found[name]]
    return f"{'; '.join(parts)}: see unscheduled.csv" if parts else "nothing"


_LOSSES = [
    ("uncovered", "trip", "UNCOVERED, with no driver"),
    ("uncovered_empty_runs", "empty run", "UNCOVERED"),
    ("skipped", "trip", "skipped for faults in the feed"),
]
