"""Checking the limits on any so many hours or weeks of a driver's repeating cycle."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from crewsched.core.clock import hm
from crewsched.rules.schema import Window
from crewsched.schedule.shifts import Line, Shift
from crewsched.schedule.violation import Violation, missed

# A duty far past midnight, or a window of a whole week, reaches so far from its own week.
_WEEKS_AROUND = range(-1, 3)


def window_violations(
    cycle: Sequence[Line], windows: Sequence[Window], dates: Sequence[dt.date], week_s: int
) -> Iterator[Violation]:
    """For each, the fullest that begins in the cycle's first week."""
    for number, window in enumerate(windows, 1):
        if window.weeks:
            total = sum(cycle[week % len(cycle)].total(window.measure) for week in range(window.weeks))
            what, duty_id = f"the {window.measure} time in {window.weeks} weeks from this line", ""
        elif cycle[0].shifts:
            total, start, shift = max(_totals(cycle, window, week_s), key=lambda each: each[0])
            moment = f"{hm(shift.clock_s + start - shift.start_s)} on {dates[shift.day]:%A}"
            what, duty_id = f"the {window.measure} time in the {window.hours:g} hours from {moment}", shift.duty_id
        else:
            continue
        if total > window.most_s + 1e-6:
            yield replace(missed(f"window.{number}", what, total, window.most_s), duty_id=duty_id)


def _totals(cycle: Sequence[Line], window: Window, week_s: int) -> Iterator[tuple[float, int, Shift]]:
    """From each sign-on and, unless only those count, from each start of what is measured: no other start has more."""
    stretches = [
        (start + week * week_s, end + week * week_s)
        for week in _WEEKS_AROUND
        for shift in cycle[week % len(cycle)].shifts
        for start, end in _measured(shift, window.measure)
    ]
    length = round((window.hours or 0) * 3600)
    for shift in cycle[0].shifts:
        others = [] if window.from_sign_on else [start for start, _ in _measured(shift, window.measure)]
        for opens in (shift.start_s, *others):
            yield sum(max(0, min(end, opens + length) - max(start, opens)) for start, end in stretches), opens, shift


def _measured(shift: Shift, measure: str) -> list[tuple[int, int]]:
    if measure == "spread":
        return [(shift.start_s, shift.end_s)]
    stretches: list[tuple[int, int]] = []
    for after, length, is_driving in shift.spells:
        if is_driving or measure == "work":
            start = shift.start_s + after
            goes_on = bool(stretches) and stretches[-1][1] == start
            stretches.append((stretches.pop()[0] if goes_on else start, start + length))
    return stretches
