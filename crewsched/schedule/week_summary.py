"""A roster's figures: for summary.json, and as a page that reads in ten seconds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from crewsched.core.errors import counted
from crewsched.rules.phrases import in_words, roster_in_words
from crewsched.rules.schema import seconds
from crewsched.schedule import workability
from crewsched.schedule.claim import IMPORTED
from crewsched.schedule.shifts import Line, has_days_off_together, rests_in
from crewsched.schedule.summary import CHANGES, FORMAT_VERSION, cost_in_words, unmatched_in_words, violations_in_words

if TYPE_CHECKING:
    from crewsched.schedule.solved_week import SolvedWeek

_ENDINGS = {"time limit": "stopped by the time limit", "interrupted": "interrupted"}
_COUNTS = ("trips", "duties", "lower_bound", "uncovered", "uncovered_empty_runs", "skipped")


def _liveability(lines: Sequence[Line], roster: SolvedWeek) -> dict[str, float]:
    rules, count = roster._rules.roster, max(1, len(lines))
    hours = [line.total("paid") / 3600 for line in lines] or [0]
    together = sum(has_days_off_together(line, lines[(at + rules.rotating) % count]) for at, line in enumerate(lines))
    changes = [
        abs(after.clock_s - before.clock_s) / 60
        for line in lines
        for before, after in pairwise(line.shifts)
        if after.day == before.day + 1
    ] or [0]
    rests = [rest.seconds for own in rests_in(lines, rules.rotating, roster._week_s) for rest in own]
    return {
        "least_weekly_hours": round(min(hours), 2),
        "most_weekly_hours": round(max(hours), 2),
        "days_off_together_share": round(together / count if lines else 1, 3),
        "same_run_share": round(sum(line.has_one_run for line in lines) / count, 3),
        "mean_sign_on_change_minutes": round(sum(changes) / len(changes), 1),
        "lines_with_several_depots": sum(len({shift.depot for shift in line.shifts}) > 1 for line in lines),
        "reduced_rests": sum(seconds(rules.shortest_rest) <= rest < seconds(rules.min_rest) for rest in rests),
    }


def figures(roster: SolvedWeek) -> dict[str, Any]:
    search, found = roster._search, {date: schedule._summary for date, schedule in roster.schedules.items()}
    first, rules, lines, pay = (
        next(iter(found.values())),
        roster._rules,
        list(roster._lines.values()),
        roster._pay.values(),
    )
    paid, premiums = (sum(day[name] for day in found.values()) for name in ("paid_minutes", "premium_minutes"))
    guarantee, overtime = sum(each.guarantee for each in pay) / 60, sum(each.overtime for each in pay) / 60
    weekly_pay, changes = paid + guarantee + overtime, Counter(each.change for each in roster._changes)
    cost = sum(schedule.cost for schedule in roster.schedules.values()) + rules.shown_cost(
        sum(each.cost for each in pay)
    )
    blocks = {day["blocks"] for day in found.values() if day["duties"]}
    return {
        "format_version": FORMAT_VERSION,
        "feed": first["feed"],
        "week": roster._dates[0].isoformat(),
        "drivers": roster.drivers,
        "lower_bound": roster.lower_bound,
        "lower_bound_proof": search.proof,
        "status": roster.status,
        "spare_drivers": math.ceil(roster.drivers * rules.roster.spare_share - 1e-9),
        "lines_by_type": dict(Counter(line.line_type for line in lines if line.line_type and line.shifts)),
        **{name: sum(day[name] for day in found.values()) for name in _COUNTS if name != "lower_bound"},
        "open_duties": len(roster._open),
        "open_paid_minutes": round(sum(shift.paid_s for shift in roster._open) / 60, 2),
        "violations": len(roster._violations),
        "unmatched_rows": len({each.row for each in roster._unmatched}),
        "changes": {name: changes[name] for name in CHANGES} if changes else None,
        "paid_minutes": round(paid, 2),
        "weekly_guarantee_minutes": round(guarantee, 2),
        "weekly_overtime_minutes": round(overtime, 2),
        "weekly_pay_minutes": round(weekly_pay, 2),
        "wages": None if (rate := rules.pay.hourly_rate) is None else round((weekly_pay + premiums) / 60 * rate, 2),
        "cost": round(cost, 2),
        "cost_lower_bound": int(rules.shown_cost(search.cost_bound_s) * 100 + 1e-6) / 100 or None,
        "currency": rules.cost.currency,
        "exceptions": sum(day["exceptions"] for day in found.values()),
        "workability": workability.of_days([day["workability"] for day in found.values()]),
        "lines": _liveability(lines, roster),
        "lines_before_evening_out": _liveability(search.before_evening_out or lines, roster),
        "days": [
            {"date": date.isoformat()} | {name: found.get(date, {}).get(name, 0) for name in (*_COUNTS, "buses")}
            for date in roster._dates
        ],
        "given_days": [date.isoformat() for date in search.given_days],
        "shared_days": [[date.isoformat() for date in dates] for dates in search.shared_days],
        "objective": search.objective,
        "method": search.method,
        "vehicles": first["vehicles"],
        "blocks": "given and built" if len(blocks - {None}) > 1 else max(blocks - {None}, default=None),
        "ended": search.ended,
        "repeatable": search.is_repeatable,
        "seconds": round(search.seconds, 2),
        "rostering_seconds": round(search.rostering_seconds, 2),
        "depots": first["depots"],
        "rules": rules.to_dict(),
        **{
            name: list(dict.fromkeys([*(text for day in found.values() for text in day[name]), *getattr(search, name)]))
            for name in ("notes", "warnings")
        },
    }


def lines(roster: SolvedWeek) -> list[tuple[str, str]]:
    """Labelled lines for a person to read."""
    found, workday = roster._summary, next(iter(roster.schedules.values()))._workday
    own, spare = found["lines"], found["spare_drivers"]

    def by_day(name: str) -> str:
        days = zip(roster._dates, found["days"], strict=True)
        return ", ".join(f"{date:%a} {day[name] if date in roster.schedules else 'no service'}" for date, day in days)

    lost = [
        f"{counted(found[name], 'trip')} {what}"
        for name, what in (("uncovered", "UNCOVERED"), ("skipped", "skipped"))
        if found[name]
    ]
    types = ", ".join(f"{count:,} {name}" for name, count in found["lines_by_type"].items())
    left_open = (
        f"{counted(found['open_duties'], 'duty', 'duties')} of {found['open_paid_minutes'] / 60:,.1f} paid hours"
    )
    changes = ", ".join(f"{count:,} {name}" for name, count in (found["changes"] or {}).items() if count)
    is_searched = found["method"] != IMPORTED
    return [
        ("Week", f"{roster._dates[0]:%A} {roster._dates[0]} to {roster._dates[-1]}, {found['feed']}"),
        ("Depot", "; ".join(f"{workday.stop_names[depot]} ({depot})" for depot in found["depots"])),
        ("Duty rules", "; ".join(in_words(roster._rules, workday.on_blocks))),
        ("Week rules", "; ".join(roster_in_words(roster._rules))),
        ("Duties", by_day("duties")),
        *[("Buses", by_day("buses"))] * workday.on_blocks,
        ("Drivers", repr(roster) + f", and {spare:,} spare" * bool(spare) + f": {types}" * bool(types)),
        *([("Violations", violations_in_words(roster._violations))] if roster._violations else []),
        *([("Unmatched", unmatched_in_words(roster._unmatched))] if roster._unmatched else []),
        *[("Open", f"{left_open}, with no driver: see open_duties.csv")] * bool(found["open_duties"]),
        *[("Changes", f"of the lines, {changes}: see changes.csv")] * bool(changes),
        *[("Bound", f"{roster.lower_bound:,}, from {found['lower_bound_proof']}")] * is_searched,
        ("Hours", f"{own['least_weekly_hours']:.1f} to {own['most_weekly_hours']:.1f} paid in a week"),
        ("Pay", _pay(found)),
        *[("Cost", cost_in_words(found, "drivers"))] * bool(found["cost_lower_bound"] or found["objective"] == "cost"),
        (
            "Lines",
            f"{own['days_off_together_share']:.0%} have days off together, and {own['same_run_share']:.0%} one run on "
            f"weekdays; sign-on moves {own['mean_sign_on_change_minutes']:.0f} min from day to day, on average"
            + f"; {counted(own['reduced_rests'], 'rest is', 'rests are')} reduced"
            * bool(own["reduced_rests"]),
        ),
        ("To work", workability.objections(found)),
        *([("Exceptions", f"{found['exceptions']:,}: see each day's exceptions.csv")] * bool(found["exceptions"])),
        ("Left out", f"{'; '.join(lost)}: see each day's unscheduled.csv" if lost else "nothing"),
        *[("Search", _ENDINGS.get(found["ended"], ""))] * (found["ended"] != "done"),
    ]


def _pay(found: dict[str, Any]) -> str:
    added = [
        f"{found[f'weekly_{name}_minutes'] / 60:,.1f} {words}"
        for name, words in (("guarantee", "of make-up to the weekly guarantee"), ("overtime", "for weekly overtime"))
        if found[f"weekly_{name}_minutes"]
    ]
    added += [f"{found['open_paid_minutes'] / 60:,.1f} in the open duties"] * bool(found["open_duties"])
    wages = "" if found["wages"] is None else f"; wages {found['wages']:,.2f} {found['currency'] or ''}".rstrip()
    return f"{found['weekly_pay_minutes'] / 60:,.1f} hours" + f", with {' and '.join(added)}" * bool(added) + wages
