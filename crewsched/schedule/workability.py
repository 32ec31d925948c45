"""What drivers would object to in a day's duties, however legal. It is measured the same way under any rules."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from crewsched.core.clock import hm
from crewsched.network.workday import Workday
from crewsched.schedule.activities import Activity, due_at, free_at, is_signed_off
from crewsched.schedule.figures import Figures, changes_of_route
from crewsched.schedule.pieces import Piece

_MANY_PIECES, _SHORT_PIECE_S, _QUICK_CHANGE_S, _UNATTENDED_S = 4, 3600, 5 * 60, 10 * 60
_REAL_BREAK_S, _LONG_STRETCH_S, _SHORT_DUTY_S, _LONG_WAIT_MINUTES = 30 * 60, 6 * 3600, 4 * 3600, 90

COUNTS = {
    "many_piece_duties": ("Duties with four or more pieces", "duties"),
    "short_pieces": ("Pieces under an hour", "pieces"),
    "quick_changes": ("Changes of bus with under five minutes", "bus_changes"),
    "duties_without_a_break": ("Duties with over six hours without 30 minutes off", "duties"),
    "unattended_buses": ("Buses left for over ten minutes away from a depot", None),
    "short_duties": ("Duties under four hours", "duties"),
}
"""Each with its words, and the figure that it is a share of."""


def workability(workday: Workday, duties: Sequence[Figures]) -> dict[str, Any]:
    pieces = [piece for duty in duties for piece in duty.worked_pieces]
    to_spare = [seconds for duty in duties for seconds in _changes_of_bus(workday, duty)]
    stops = {activity.event.to_stop_id for duty in duties for activity in duty.activities}
    at_depots, indoors = _near(workday, stops, [at.stop_id for at in workday.depots]), _places_to_wait(workday, stops)
    continued = {task.stay for task in workday.tasks if task.kind != "pull_in"}
    waits = (length for duty in duties for stop, length in _waits(workday, duty.activities) if stop not in indoors)
    return {
        "pieces": len(pieces),
        "bus_changes": len(to_spare),
        "route_changes": sum(changes_of_route(each.event for each in duty.activities) for duty in duties),
        "many_piece_duties": sum(len(duty.worked_pieces) >= _MANY_PIECES for duty in duties),
        "short_pieces": sum(piece.seconds < _SHORT_PIECE_S and _is_cut(workday, piece, continued) for piece in pieces),
        "quick_changes": sum(seconds < _QUICK_CHANGE_S for seconds in to_spare),
        "duties_without_a_break": sum(_longest_stretch_s(workday, duty) > _LONG_STRETCH_S for duty in duties),
        "longest_wait_minutes": round(max(waits, default=0) / 60, 2),
        "unattended_buses": sum(
            _left_alone_s(workday, piece) > _UNATTENDED_S and piece.last.to_stop_id not in at_depots for piece in pieces
        ),
        "short_duties": sum(duty.spread_s < _SHORT_DUTY_S for duty in duties),
    }


def of_days(days: Sequence[dict[str, Any]]) -> dict[str, Any]:
    totals = {name: sum(day[name] for day in days) for name in days[0]}
    return totals | {"longest_wait_minutes": max(day["longest_wait_minutes"] for day in days)}


def rows(summary: dict[str, Any]) -> list[tuple[str, str, bool]]:
    """Each figure's words and value, and whether a driver would object to it."""
    found, listed = summary["workability"] | {"duties": summary["duties"]}, []
    for name, (words, whole) in COUNTS.items():
        value = f"{found[name]:,}" + (f" of {found[whole]:,}" if whole and found[name] else "")
        listed.append((words, value, found[name] > 0))
    wait = found["longest_wait_minutes"]
    return [
        *listed,
        (
            "Longest wait away from a depot or break place",
            hm(round(wait) * 60).removeprefix("0"),
            wait > _LONG_WAIT_MINUTES,
        ),
        ("Changes of route", f"{found['route_changes']:,}", False),
    ]


def objections(summary: dict[str, Any]) -> str:
    found = [f"{words[0].lower()}{words[1:]} ({value})" for words, value, is_bad in rows(summary) if is_bad]
    if not found:
        return "none of the usual objections"
    mend = (
        ""
        if summary["rules"]["preference"]
        else ". To avoid most of that, add good-practice: --rules YOURS+good-practice"
    )
    return f"may object to: {'; '.join(found)}{mend}"


def _near(workday: Workday, stops: set[str], others: list[str]) -> set[str]:
    """Those of the stops that are no time from one of the others."""
    listed = sorted(stops)
    is_near = (workday.travel.matrix(listed, list(dict.fromkeys(others))) == 0).any(axis=1)
    return {stop for stop, near in zip(listed, is_near, strict=True) if near}


def _places_to_wait(workday: Workday, stops: set[str]) -> set[str]:
    return _near(workday, stops, [*(home.stop_id for home in workday.homes), *(workday.sites.named_break_stops or ())])


def _standing_s(workday: Workday, before: Activity, after: Activity) -> int:
    return max(0, due_at(workday, before, after) - free_at(workday, before, after))


def _waits(workday: Workday, activities: list[Activity]) -> Iterator[tuple[str, int]]:
    for before, after in pairwise(activities):
        if not is_signed_off(before, after):
            yield before.event.to_stop_id, _standing_s(workday, before, after)


def _longest_stretch_s(workday: Workday, duty: Figures) -> int:
    longest, since = 0, duty.sign_on_s
    for before, after in pairwise(duty.activities):
        if (standing := _standing_s(workday, before, after)) >= _REAL_BREAK_S:
            free = free_at(workday, before, after)
            longest, since = max(longest, free - since), free + standing
    return max(longest, duty.sign_off_s - since)


def _changes_of_bus(workday: Workday, duty: Figures) -> Iterator[int]:
    """The time to spare in each, with any time for taking the bus over."""
    for one, other in pairwise(duty.worked_pieces if workday.on_blocks else ()):
        if one.last.block_id != other.first.block_id:
            free, due = free_at(workday, one.activities[-1], other.activities[0]), other.first.start_s
            between = (each.event for each in duty.activities if free <= each.event.start_s < due)
            yield due - free - sum(event.seconds for event in between)


def _is_cut(workday: Workday, piece: Piece, continued: set[int]) -> bool:
    """Whether it is less than its bus's whole time away from the depot."""
    if not workday.on_blocks:
        return False
    first, last = piece.activities[0].tasks[0], workday.tasks[piece.activities[-1].tasks[-1]]
    return (first in continued and piece.first.kind != "pull_out") or (last.stay >= 0 and last.kind != "pull_in")


def _left_alone_s(workday: Workday, piece: Piece) -> int:
    """How long the bus then stands with no driver."""
    if not workday.on_blocks or (last := workday.tasks[piece.activities[-1].tasks[-1]]).stay < 0:
        return 0
    upcoming = workday.tasks[last.stay]
    return (upcoming.start_s - workday.handover_s(upcoming.from_stop_id) - last.release_s) * (last.kind != "pull_in")
