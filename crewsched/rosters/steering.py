"""Other starts for the week: a day solved again under terms that lean towards what its lines need.

Those terms only forbid duties or price them, so what is found is legal under the true ones.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from crewsched.core.budget import Budget
from crewsched.core.errors import InputError
from crewsched.duties.model.model import Model
from crewsched.duties.recut import as_columns
from crewsched.duties.run import Run
from crewsched.rosters.days import Cut, Group
from crewsched.rules.quotas import line_counts
from crewsched.rules.rules import Rules
from crewsched.rules.schema import LineType

Changes = dict[str, Any]


def for_the_lines(day: Rules, week: Rules, lines: int, is_wary: bool) -> Changes:
    return _to_fit_a_line(day, week) | _to_suit_the_line_types(day, week, lines, is_wary)


def _to_fit_a_line(day: Rules, week: Rules) -> Changes:
    """No duty of more than any line could hold."""
    longest = max(kind.max_spread or 0 for kind in day.types)
    paid = max(min(filter(None, (kind.max_daily_paid, kind.max_weekly_paid, np.inf))) for kind in week.kinds_of_line)
    limits = {"paid": paid, "driving": week.roster.max_weekly_driving or np.inf, "work": np.inf, "spread": np.inf}
    for window in (each for each in week.windows if each.weeks or (each.hours or 0) * 60 >= longest):
        most = window.most_s / 60 / (1 if week.roster.rotating else window.weeks or 1)
        limits[window.measure] = min(limits[window.measure], most)
    changes = {}
    for measure, most in limits.items():
        for number, kind in enumerate(day.types, 1):
            if most < (getattr(kind, f"max_{measure}") or (2 if measure == "paid" else 1) * (kind.max_spread or 0)):
                changes[f"duty_type.{number}.max_{measure}" if day.duty_types else f"duty.max_{measure}"] = most
    return changes


def _to_suit_the_line_types(day: Rules, week: Rules, lines: int, is_wary: bool) -> Changes:
    """No greater share of long duties, or of a type, than the lines that may have them could work. If it
    `is_wary`, there are as few such lines as the quotas allow."""
    if len(kinds := week.kinds_of_line) < 2:
        return {}
    (least, most), days = map(np.array, line_counts(kinds, lines)), np.array([kind.max_days for kind in kinds])

    def share(can_have: list[bool]) -> float:
        able = np.array(can_have)
        fewest = max(least[able].sum(), lines - most[~able].sum())
        count = max(0, fewest if is_wary else min(most[able].sum(), lines - least[~able].sum()))
        theirs = count * days[able].max(initial=0)
        return round(float(theirs / max(1, theirs + (lines - count) * days[~able].max(initial=0))), 2)

    def most_paid(kind: LineType) -> float:
        return kind.max_daily_paid or np.inf

    quotas: list[dict[str, Any]] = [
        {"measure": "paid", "over": limit, "max_share": share([most_paid(kind) > limit for kind in kinds])}
        for limit in sorted(set(map(most_paid, kinds)))[:-1]
    ]
    for name in (kind.name for kind in day.duty_types):
        quotas.append({"types": [name], "max_share": share([name in (kind.duty_types or [name]) for kind in kinds])})
    quotas = [quota for quota in quotas if quota["max_share"] < 1]
    return {"quota": [*day.to_dict()["quota"], *quotas]} if quotas else {}


def with_a_price_on_duties(day: Rules, week: Rules) -> Changes:
    """Each bears the least share of a driver's price that it could."""
    if not (price := min((kind.driver_cost or 0) / (kind.max_days or 1) for kind in week.kinds_of_line)):
        return {}
    paths = [f"duty_type.{number}" for number in range(1, len(day.duty_types) + 1)] or ["pay"]
    return {f"{path}.duty_cost": (kind.duty_cost or 0) + price for path, kind in zip(paths, day.types, strict=True)}


def up_to(day: Rules, duties: int) -> Changes:
    return {"quota": [*day.to_dict()["quota"], {"measure": "spread", "over": 0, "max_count": duties}]}


def steered(group: Group, cut: Cut, changes: Changes, objective: str, budget: Budget) -> tuple[Cut, float]:
    """The day's duties under those changes, and a bound on their cost there. If they cover other tasks or miss one of
    its quotas, the cut stays as it is."""
    assert group.run is not None
    best, workday = group.best, cut.schedule._workday
    with suppress(InputError):  # The changes may contradict the rules.
        options = replace(group.run.options, objective=objective, method="auto", listener=None)
        run = Run(replace(group.run.workday, rules=workday.rules.changed(changes)), options, None, cut.schedule)
        try:
            schedule = run.solve(budget)
        except InputError as refusal:  # Duties that come near to the added quotas are a good start all the same.
            schedule = getattr(refusal, "draft", cut.schedule)
        new_index = np.full(len(workday.tasks), -1)
        new_index[best.model.ids] = np.arange(best.model.size)
        columns = as_columns(list(schedule._duties), workday, Model.of(workday)).renumbered(new_index)
        covers_the_same = np.array_equal(columns.covers(best.model.size), ~best.left_out)
        if covers_the_same and not best.goal.shortfall(best.model, columns):
            return group.cut_of(columns)[0], 0.0 if schedule._workday.bends else schedule._search.cost_bound_s
    return cut, 0.0
