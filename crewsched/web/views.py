"""What the editor's page is told of a scenario: all of it, or what an edit has changed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from crewsched.editing.day import DayEditor
from crewsched.editing.editor import MARKS
from crewsched.editing.week import WeekEditor
from crewsched.output.page_data import PageData
from crewsched.schedule.buses import buses_of, in_order
from crewsched.schedule.events import exceptions_among
from crewsched.schedule.shifts import Shift
from crewsched.schedule.violation import Violation
from crewsched.web.scenario import Scenario

_MOST_REASONS = 3
_pages = WeakKeyDictionary[DayEditor, PageData]()


def view_of(scenario: Scenario, changed: Iterable[str] | None = None) -> dict[str, Any]:
    editor, history = scenario.editor, scenario.history
    steps = {name: own[-1].label if (own := getattr(history, name)) else "" for name in ("undo", "redo")}
    view = _day(editor, changed) if isinstance(editor, DayEditor) else _week(editor)
    return view | steps | {"name": scenario.folder.name, "revision": history.revision}


def _one_of_each(violations: Iterable[Violation]) -> list[Violation]:
    """One wrong move can make dozens of overlaps, which would hide the rest."""
    alike = defaultdict[tuple[str, str, str], list[Violation]](list)
    for each in violations:
        alike[each.driver_id, each.duty_id, each.rule].append(each)
    return [
        replace(first, detail=f"{first.detail}, and {len(others)} more like it") if others else first
        for first, *others in alike.values()
    ]


def _listed(violations: Iterable[Violation]) -> list[tuple[str, str]]:
    return [(each.driver_id or each.duty_id, str(each)) for each in _one_of_each(violations)]


def _day(editor: DayEditor, changed: Iterable[str] | None) -> dict[str, Any]:
    if editor not in _pages:
        _pages[editor] = PageData(editor.origin)
    page, workday = _pages[editor], editor.workday
    duties, violations = [each.duty for each in editor.duties.values()], editor.violations()
    names = [duty.duty_id for duty in in_order(duties)] if changed is None else [n for n in changed if n != MARKS]
    view = {
        "kind": "day",
        "duties": [(name, _duty(editor, page, name)) for name in names],
        "locked": sorted(editor.locked),
        "cuts": sorted(editor.cuts),
        "open": editor.open_tasks,
        "violations": _listed(violations),
        "reasons": [editor.why_open(task) for task in sorted(editor.excused)[:_MOST_REASONS]],
        "totals": {
            "duties": len(duties),
            "bound": 0 if violations else editor.search().lower_bound,
            "uncovered": len({workday.tasks[task].trip_id for task in editor.open_tasks} - {""}),
            "paid_s": sum(each.figures.paid_s for each in editor.duties.values()),
            "cost": workday.rules.shown_cost(sum(each.figures.cost_s for each in editor.duties.values())),
            "violations": len(violations),
            "exceptions": exceptions_among(duties, workday.rules),
        },
    }
    if not workday.on_blocks:
        ordered = in_order(duties)
        view["buses"] = list(zip((duty.duty_id for duty in ordered), buses_of(workday, ordered), strict=True))
    return view | (_fixed(editor, page) if changed is None else {}) | page.legend()


def _duty(editor: DayEditor, page: PageData, name: str) -> dict[str, Any] | None:
    if (own := editor.duties.get(name)) is None:
        return None
    broken = [f"{each.rule}: {each.detail}" for each in _one_of_each(own.violations)]
    cost = editor.workday.rules.shown_cost(own.figures.cost_s)
    return {
        "row": page.duty(own.duty, own.figures, broken),
        "tasks": own.work.tasks,
        "base": own.work.base,
        "cost": cost,
    }


def _fixed(editor: DayEditor, page: PageData) -> dict[str, Any]:
    """What no edit changes."""
    workday, stops = editor.workday, page.stops
    tasks = [
        (
            *(task.kind, task.start_s, task.end_s, stops[task.from_stop_id], stops[task.to_stop_id], task.block_id),
            *(page.routes[task.route_id] if task.trip_id else None, task.trip_id),
            *(task.stay, task.can_join, task.can_leave),
        )
        for task in workday.tasks
    ]
    return {
        "tasks": tasks,
        "on_blocks": workday.on_blocks,
        "energy": page.energy(),
        "types": list(workday.types),
        "bases": [(base.stop_id, workday.stop_names.get(base.stop_id, "")) for base in workday.bases],
        "currency": workday.rules.cost.currency,
    }


def _week(editor: WeekEditor) -> dict[str, Any]:
    roster = editor.result("")
    summary, pay = roster._summary, roster._pay

    def cells(shifts: Iterable[Shift]) -> list[tuple[int, str, int, int]]:
        return [(shift.day, shift.duty_id, shift.clock_s, shift.clock_s + shift.spread_s) for shift in shifts]

    return {
        "kind": "week",
        "dates": [f"{date:%a} {date.day}" for date in roster._dates],
        "types": [kind.name for kind in editor.rules.line_types],
        "currency": editor.rules.cost.currency,
        "lines": [
            {
                "name": name,
                "type": line.line_type,
                "shifts": cells(line.shifts),
                "paid_s": pay[name].in_all if name in pay else 0,
            }
            for name, line in editor.lines.items()
        ],
        "open": cells(roster._open),
        "violations": _listed(roster._violations),
        "totals": {
            "drivers": roster.drivers,
            "bound": roster.lower_bound,
            "paid_s": 60 * summary["weekly_pay_minutes"],
            "cost": summary["cost"],
            "violations": summary["violations"],
            "uncovered": summary["uncovered"],
        },
    }
