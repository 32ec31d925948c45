"""From the search's plan to a checked roster, or to the reason that there is none."""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crewsched.checking.lines import line_violations, roster_violations
from crewsched.core.errors import InputError, InternalError
from crewsched.cuts.rosters import RosterRecord, line_changes, roster_record_of
from crewsched.rosters.bound import bound_of, facts_of, fewest_lines
from crewsched.rosters.days import Cut, Group
from crewsched.rosters.plan import Plan, profiles_of
from crewsched.rosters.sizing import weeks_apart
from crewsched.rosters.standing import Standing
from crewsched.rosters.week_search import WeekSearch
from crewsched.rules.quotas import line_quotas
from crewsched.schedule.shifts import Line
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.solved_week import RosterSearch, SolvedWeek
from crewsched.schedule.violation import Violation

_NEED_MORE_DUTIES = ("min_days", "min_weekly_paid")
_FEWER_LINES = "There are fewer lines than drivers were given, as the duties cannot fill more."
_FOR_THE_WEEK = "Some days have more duties than they would need alone, as the week is then better."


class Ending(NamedTuple):
    ended: str
    is_repeatable: bool
    seconds: float
    warnings: list[str]


def outcome_of(search: WeekSearch, first: Plan, plan: Plan, old: RosterRecord | None, ending: Ending) -> SolvedWeek:
    """`first` is the plan before its lines were made liveable."""
    setting, standing, lines = plan.setting, search.standing, _named(plan, old)
    broken = roster_violations(lines, plan.shifts, setting.rules, setting.dates, setting.starts[7])
    if not plan.is_legal:
        raise _no_roster(standing, plan, broken, ending.ended)
    if broken:
        raise InternalError(f"The checker rejects the roster ({broken[0]})")
    bound, proof = standing.bound
    if bound > len(lines) and not plan.rank.open_s:
        raise InternalError(f"The bound of {bound} drivers is above the {len(lines)} in hand")
    if standing.cost_bound_s > plan.rank.cost_s + 1:
        raise InternalError(
            f"The bound of {standing.cost_bound_s / 60:.2f} on cost is above the {plan.rank.cost_s / 60:.2f} in hand"
        )
    if proof == standing.searched.words and plan.shifts:
        proof = _explained(standing, plan, bound) or proof
    if bound == math.inf:
        bound, proof = len(lines) + 1, "duties that no line can hold"
    days = [_latest(group, cut) for group, cut in zip(setting.groups, plan.cuts, strict=True)]
    schedules = {
        setting.dates[day]: replace(
            days[at], _workday=replace(search.days.workdays[setting.dates[day]], bends=days[at]._workday.bends)
        )
        for day, at in setting.group_of.items()
    }
    has_more = any(
        group.is_free and len(day._duties) > group.best.duties.size
        for group, day in zip(setting.groups, days, strict=True)
    )
    found = RosterSearch(
        lower_bound=int(bound),
        proof=proof,
        is_optimal=_is_optimal(standing, plan),
        cost_bound_s=standing.cost_bound_s,
        objective=search.days.options.objective,
        method="fitted" if search.is_fitted else "the days' own duties",
        given_days=tuple(setting.dates[day] for day, at in setting.group_of.items() if setting.groups[at].given),
        shared_days=tuple(
            tuple(setting.dates[day] for day in sorted(g.days)) for g in setting.groups if g.is_free and g.days[1:]
        ),
        before_evening_out=tuple(first.worked),
        seconds=ending.seconds,
        rostering_seconds=search.rostering_s,
        ended=ending.ended,
        is_repeatable=ending.is_repeatable,
        inputs=old.inputs if old else (),
        notes=(*[_FOR_THE_WEEK] * has_more, *[_FEWER_LINES] * (len(lines) < (setting.rules.roster.drivers or 0))),
        warnings=tuple(ending.warnings),
    )
    roster = SolvedWeek(schedules, tuple(setting.dates), setting.starts[7], plan.shifts, lines, setting.rules, found)
    return (
        roster
        if old is None
        else replace(roster, _changes=line_changes(old, roster_record_of(roster, []), by_name=True))
    )


def _explained(standing: Standing, plan: Plan, bound: float) -> str | None:
    """An exact search gives no reason, but the duties that it ends with mostly do."""
    drivers, words = bound_of(standing.patterns, list(facts_of(standing.patterns, profiles_of(plan.search.shifts), {})))
    return f"{standing.searched.words}. With these duties it is {words}" if drivers == bound else None


def _is_optimal(standing: Standing, plan: Plan) -> bool:
    """Not while some uncovered trip might yet be covered."""
    setting = plan.setting
    if not all(group.best.is_whole for group in setting.groups if group.run):
        return False
    if setting.by_cost:
        return (
            plan.rank <= standing.best.rank
            and standing.is_cheapest
            and (standing.count_is_proven or not setting.rules.roster.drivers)
        )
    return plan.rank[:-1] <= standing.best.rank[:-1] and standing.count_is_proven


def _latest(group: Group, cut: Cut) -> SolvedDay:
    """The cut's duties, beside the best bounds that the day's search has come to."""
    if cut.columns is None or group.run is None or not group.covers_as(cut):
        return cut.schedule
    found = cut.schedule._search
    is_stale = found.lower_bound < group.best.duties_bound or found.seconds < group.run.seconds
    return group.run.with_duties(cut.columns) if is_stale else cut.schedule


def _named(plan: Plan, old: RosterRecord | None) -> dict[str, Line]:
    """Fixed lines are by type, and from early to late."""
    if old is not None:
        from crewsched.rosters.closeness import names_close_to

        return names_close_to(old, plan)
    lines, types = plan.worked, [kind.name for kind in plan.setting.rules.kinds_of_line]
    if not plan.setting.terms.rotating:
        lines = sorted(
            (line for line in lines if line.shifts),
            key=lambda line: (types.index(line.line_type), line.total("clock") / len(line.shifts)),
        )
    return {f"driver-{number:0{len(str(len(lines)))}}": line for number, line in enumerate(lines, 1)}


def _no_roster(standing: Standing, nearest: Plan, broken: list[Violation], ended: str) -> InputError:
    """It names a duty that no line could hold if there is one, and else what the nearest roster breaks."""
    setting, rules = nearest.setting, nearest.setting.rules
    weeks_off = {str(week): Line(()) for week in range(weeks_apart(rules))}
    for shift in nearest.shifts:
        alone = ({"": Line([shift], kind.name), **weeks_off} for kind in rules.kinds_of_line)
        by_type = [
            [
                each
                for each in line_violations(line, rules, setting.dates, setting.starts[7])
                if each.rule not in _NEED_MORE_DUTIES
            ]
            for line in alone
        ]
        if all(by_type):
            fault, is_free = min(by_type, key=len)[0], setting.groups[setting.group_of[shift.day]].is_free
            section = "" if "." in fault.rule else "the line types' " if rules.line_types else "roster."
            return InputError(
                f"No line can hold duty {shift.duty_id} of {setting.dates[shift.day]}, even alone ({fault.rule}: "
                f"{fault.detail}). "
                + ("No way was found to cut its trips into duties that one can. " if is_free else "")
                + f"Loosen {section}{fault.rule}{'' if is_free else ', or change that duty'}."
            )
    if quota := _quota_that_no_roster_meets(standing):
        return quota
    verdict = "No roster can meet the rules" if standing.is_hopeless else "No roster was found that meets the rules"
    mend = (
        "Allow more time, or loosen that rule" if ended != "done" and not standing.is_hopeless else "Loosen that rule"
    )
    if not broken:
        return InputError(f"{verdict}. {mend.replace('that rule', 'the rules of the week')}.")
    fault = broken[0]
    held = _named(nearest, None).get(fault.driver_id, Line(())).shifts
    duties = ", ".join(f"{shift.duty_id} on {setting.dates[shift.day]:%A}" for shift in held)
    where = f", in a line with {duties}" * bool(duties)
    return InputError(f"{verdict}. The nearest breaks {fault.rule}{where}: {fault.detail}. {mend}.")


def _quota_that_no_roster_meets(standing: Standing) -> InputError | None:
    patterns, facts = copy.copy(standing.patterns), standing.plain_facts
    if fewest_lines(patterns, facts) < math.inf:
        return None
    for at, quota in enumerate(line_quotas(standing.setting.rules.line_types)):
        patterns.quotas = np.delete(standing.patterns.quotas[0], at, axis=0), np.delete(standing.patterns.quotas[1], at)
        if (needed := fewest_lines(patterns, facts)) < math.inf:
            return InputError(
                f"No roster can meet {quota.rule}: the week needs at least {needed:,} lines. Loosen that, add a type "
                "of line, or give --drivers to leave some work open."
            )
    return None
