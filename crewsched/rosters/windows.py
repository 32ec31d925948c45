"""The kernels' reading of the limits that roll by the clock."""

from typing import Any

from crewsched.core.arrays import Array
from crewsched.core.kernels import rare_step, step
from crewsched.rosters.terms import DRIVING, SPREAD, Shifts


@step
def _within(shifts: Shifts, shift: Any, measure: int, opens: float, closes: float) -> float:
    """Of a shift's measure, between two times after its sign-on."""
    length = shift.end - shift.start
    if measure == SPREAD or shift.first_spell == shift.last_spell or (opens <= 0 and closes >= length):
        return min(shift.has[measure], max(0.0, min(closes, length) - max(opens, 0.0)))
    total = 0.0
    for at in range(shift.first_spell, shift.last_spell):
        start, end, is_driving = shifts.spells[at, 0], shifts.spells[at, 0] + shifts.spells[at, 1], shifts.spells[at, 2]
        total += max(0.0, min(closes, end) - max(opens, start)) * (measure != DRIVING or is_driving > 0)
    return total


@step
def _total(shifts: Shifts, order: Array, begins: Array, first: int, measure: int, opens: float, closes: float) -> float:
    total = 0.0
    for at in range(first, len(order)):
        if begins[at] >= closes:
            break
        total += _within(shifts, shifts.each[order[at]], measure, opens - begins[at], closes - begins[at])
    return total


@rare_step
def fullest(shifts: Shifts, order: Array, begins: Array, first: int, window: Any) -> float:
    """The most in a window that opens in shift `order[first]`, or any figure within the limit if none passes it.

    The shifts follow each other, and start at their `begins`.
    """
    shift, start, measure = shifts.each[order[first]], begins[first], window.measure
    length = shift.end - shift.start
    most = _total(shifts, order, begins, first, measure, start, start + window.length)
    if window.from_sign_on or measure == SPREAD:
        return most
    if _total(shifts, order, begins, first, measure, start, start + length + window.length) <= window.most:
        return most
    has_spells = shift.first_spell < shift.last_spell
    for at in range(shift.first_spell, shift.last_spell + (not has_spells)):
        opens = start + (shifts.spells[at, 0] if has_spells else max(0.0, length - shift.has[measure]))
        most = max(most, _total(shifts, order, begins, first, measure, opens, opens + window.length))
    return most
