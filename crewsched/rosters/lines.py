"""The kernels that judge weekly lines: first what they break, then their pay, and then how well they can be lived."""

from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import kernel, step
from crewsched.rosters.terms import (
    AN_OPEN_DUTY_S,
    KIND,
    MEASURES,
    OFF,
    OLD,
    PAID,
    SPREAD,
    UNKNOWN,
    WIDTH,
    Shifts,
    Terms,
)
from crewsched.rosters.windows import fullest

BREACH = 1e8
"""What a broken rule costs: more than all the rest of any line's cost."""
_HOUR = 3600.0
# So many seconds over a limit count as one more breach, and a day too many or too few counts as so many.
_A_BREACH_S, _A_DAY = 4 * _HOUR, 4.0
# What an hour of open work, an hour of pay, and a day that differs from the old line cost.
_AN_OPEN_HOUR, AN_HOUR_OF_PAY, _A_CHANGE = 2e5, 1e4, 4e4
# Comfort is counted in squared hours away from the mean week. These weigh the other aims against that.
_AN_HOUR_OF_SIGN_ON_CHANGE, _DAYS_OFF_APART, _A_CHANGE_OF_DEPOT, _A_REDUCED_REST = 0.6, 12.0, 15.0, 25.0
_A_CHANGE_OF_RUN, _IF_PREFERRED, _MOST_COMFORT = 0.3, 150.0, 5e3
# A line that is to have one run should keep its times too, on weekdays whose trips differ.
_IF_STEADY = 15
# Less room than this under a limit is tight, and none at all costs this much.
_TIGHT_S, _NO_ROOM = 1.5 * _HOUR, 1e4
_MEASURES = len(MEASURES)


class Desk(NamedTuple):
    """Scratch: a driver's shifts in `order` for three weeks, when each `begins`, a line's `totals`, a `trial` line."""

    order: Array
    begins: Array
    totals: Array
    trial: Array


def new_desk() -> Desk:
    return Desk(np.zeros(21, np.int64), np.zeros(21), np.zeros(_MEASURES), np.zeros(WIDTH, np.int64))


class Judge(NamedTuple):
    """The first `cycle` lines are drivers'. `room` has the most that each may have of each measure, beside the other
    lines of its rotation."""

    shifts: Shifts
    terms: Terms
    cycle: int
    room: Array
    desk: Desk


@step
def _over(excess_s: float, terms: Terms) -> float:
    """A larger breach counts more, so that the search can tell when it comes nearer."""
    if excess_s > 0:
        return (terms.least_breach + excess_s / _A_BREACH_S) * BREACH + terms.minds_room * _NO_ROOM
    return _NO_ROOM * (1 + excess_s / _TIGHT_S) ** 2 if terms.minds_room and excess_s > -_TIGHT_S else 0.0


@step
def _lay_out(line: Array, second: Array, third: Array, judge: Judge) -> tuple[int, int]:
    """Fill in the order, and give how many of those shifts are the line's own, and how many there are.

    A duty far past midnight can start after the next service day's. Rotating lines are never given such a pair.
    """
    each, terms, order, begins, own = judge.shifts.each, judge.terms, judge.desk.order, judge.desk.begins, 0
    for day in range(7):
        if line[day] >= 0:
            at, start = own, each[line[day]].start
            if not terms.rotating:
                start += terms.week * ((start < 0) - (start >= terms.week))
                while at and begins[at - 1] > start:
                    order[at], begins[at], at = order[at - 1], begins[at - 1], at - 1
            order[at], begins[at], own = line[day], start, own + 1
    count = own
    for at in range(14 if terms.rotating else 2 * own):
        if count > own and not len(terms.windows):
            break
        if not terms.rotating:
            order[count], begins[count], count = order[at], begins[at] + terms.week, count + 1
        elif (index := second[at] if at < 7 else third[at - 7]) >= 0:
            order[count], begins[count], count = index, each[index].start + (1 + at // 7) * terms.week, count + 1
    return own, count


@step
def _of_rests(own: int, count: int, is_steady: bool, judge: Judge) -> tuple[float, float]:
    """The breaches and the discomfort between each of a line's shifts and the next."""
    each, terms, order, begins = judge.shifts.each, judge.terms, judge.desk.order, judge.desk.begins
    breach = comfort = longest = 0.0
    reduced, least_reduced = 0, np.inf
    for at in range(own):
        shift = each[order[at]]
        # After two weeks off, the next line may sign on in the evening before its week.
        until = begins[at + 1] if at + 1 < count else 3 * terms.week - 24 * _HOUR
        rest = until - begins[at] - (shift.end - shift.start)
        breach, longest = breach + _over(terms.shortest_rest - rest, terms), max(longest, rest)
        if terms.shortest_rest < terms.min_rest and rest < terms.min_rest:
            reduced, least_reduced = reduced + 1, min(least_reduced, terms.min_rest - rest)
        if at + 1 < count:
            following = each[order[at + 1]]
            weight = _AN_HOUR_OF_SIGN_ON_CHANGE * (1 if (following.day - shift.day) % 7 == 1 else 0.4)
            weight *= _IF_STEADY if is_steady and min(shift.timetable, following.timetable) >= 0 else 1
            comfort += abs(following.clock - shift.clock) / _HOUR * weight
            comfort += (following.depot != shift.depot) * _A_CHANGE_OF_DEPOT
        for window in terms.windows:
            breach += _over(fullest(judge.shifts, order[:count], begins, at, window) - window.most, terms)
    if reduced > terms.max_reduced:
        breach += (reduced - terms.max_reduced) * _over(least_reduced, terms)
    return breach + _over(terms.weekly_rest - longest, terms), comfort + reduced * _A_REDUCED_REST


@step
def _of_days(line: Array, second: Array, kind: Any, days: int, terms: Terms) -> tuple[float, float]:
    """The same for which days are worked."""
    run = longest_run = 0
    together = False
    for day in range(14 if terms.max_in_a_row < 14 else 7):
        run = run + 1 if (line[day] if day < 7 else second[day - 7]) >= 0 and (day < 7 or run) else 0
        longest_run = max(longest_run, run)
        together |= day < 7 and line[day] < 0 and (line[day + 1] if day < 6 else second[0]) < 0
    wrong = max(0, days - kind.max_days, kind.min_days - days) + (kind.days_off_together and not together) / 2
    if longest_run > terms.max_in_a_row:
        wrong += 0.5 + (longest_run - terms.max_in_a_row) / 16
    return wrong * _A_DAY * BREACH, (not together) * _DAYS_OFF_APART


@step
def _changes_of_run(line: Array, each: Any) -> int:
    """The runs, on weekdays with the same trips, beyond the first."""
    count = 0
    for day in range(1, 7):
        has_others = is_known = False
        for earlier in range(day if line[day] >= 0 and each[line[day]].timetable >= 0 else 0):
            if line[earlier] >= 0 and each[line[earlier]].timetable == each[line[day]].timetable:
                has_others, is_known = True, is_known or each[line[earlier]].run == each[line[day]].run
        count += has_others and not is_known
    return count


@step
def _changes(line: Array, terms: Terms) -> float:
    """The days that differ from the old line's. To gain or lose a day off is the greater change."""
    count = 0.0
    for day in range(7 if line[OLD] >= 0 else 0):
        was, now = terms.old[line[OLD], day], line[day]
        count += 1.5 if (was == OFF) != (now == OFF) else 1.0 * (was != UNKNOWN and now != was)
    return count


@step
def _cost(line: Array, second: Array, third: Array, room: Array, judge: Judge) -> float:
    """Of a line, given the two that its driver works next."""
    each, terms, totals = judge.shifts.each, judge.terms, judge.desk.totals
    if line[KIND] >= len(terms.kinds):
        return _open_s(line, each) / _HOUR * _AN_OPEN_HOUR
    kind, cost, straight = terms.kinds[line[KIND]], _changes(line, terms) * _A_CHANGE, 0.0
    own, count = _lay_out(line, second, third, judge)
    for measure in range(_MEASURES):
        totals[measure] = 0
    for at in range(own):
        shift = each[judge.desk.order[at]]
        for measure in range(_MEASURES):
            totals[measure] += shift.has[measure]
        straight += shift.straight
        cost += _over(shift.has[PAID] - kind.most_daily, terms) + (not shift.fits >> line[KIND] & 1) * BREACH
        cost += _over(kind.least_daily - shift.has[PAID], terms) if kind.least_daily > 0 else 0.0
    if terms.minds_pay and (own or terms.rotating):
        overtime = max(0.0, straight - kind.overtime_after) * kind.overtime_extra
        cost += (max(0.0, kind.guarantee - totals[PAID]) + overtime + kind.cost) / _HOUR * AN_HOUR_OF_PAY
    comfort = ((totals[PAID] - terms.mean_paid) / _HOUR) ** 2
    if own:
        of_rests = _of_rests(own, count, kind.same_run > 0 or terms.prefers_same_run, judge)
        of_days = _of_days(line, second, kind, own, terms)
        runs = _changes_of_run(line, each) if kind.same_run or terms.mean_paid else 0
        cost += of_rests[0] + of_days[0] + kind.same_run * runs * BREACH
        cost += _over(kind.least_paid - totals[PAID], terms) if kind.least_paid > 0 else 0.0
        for measure in range(_MEASURES):
            cost += _over(totals[measure] - min(kind.most[measure], room[measure]), terms)
        comfort += (
            of_rests[1] + of_days[1] + runs * _A_CHANGE_OF_RUN + (runs > 0) * terms.prefers_same_run * _IF_PREFERRED
        )
    elif terms.need_work:
        cost += _A_DAY * BREACH * max(1, kind.min_days)
    return cost + (min(comfort, _MOST_COMFORT) if terms.mean_paid else 0.0)


@step
def _open_s(line: Array, each: Any) -> float:
    total = 0.0
    for day in range(7):
        total += each[line[day]].has[PAID] + AN_OPEN_DUTY_S if line[day] >= 0 else 0.0
    return total


@step
def _cost_at(lines: Array, at: int, judge: Judge) -> float:
    rotates = judge.terms.rotating and at < judge.cycle
    second, third = ((at + 1) % judge.cycle, (at + 2) % judge.cycle) if rotates else (at, at)
    return _cost(lines[at], lines[second], lines[third], judge.room[at], judge)


@step
def _cost_around(lines: Array, at: int, judge: Judge) -> float:
    """Of a line and, in a rotation, of those that run on into it."""
    cost, reach = 0.0, 2 + (len(judge.terms.windows) > 0) if judge.terms.rotating and at < judge.cycle else 1
    for back in range(min(reach, max(1, judge.cycle))):
        cost += _cost_at(lines, (at - back) % judge.cycle if back else at, judge)
    return cost


@kernel
def line_costs(lines: Array, judge: Judge, costs: Array) -> None:
    for at in range(len(lines)):
        costs[at] = _cost_at(lines, at, judge)


@kernel
def exchange_costs(lines: Array, chosen: Array, days: Array, judge: Judge, costs: Array) -> None:
    """`costs[a, b]` is what line `chosen[a]` would cost if it took those days from line `chosen[b]`."""
    kept = judge.desk.trial
    for a in range(len(chosen)):
        line = lines[chosen[a]]
        for day in range(7):
            kept[day] = line[day]
        for b in range(len(chosen)):
            for day in range(7):
                line[day] = lines[chosen[b], day] if days[day] and a != b else kept[day]
            costs[a, b] = _cost_around(lines, chosen[a], judge)
        for day in range(7):
            line[day] = kept[day]


@kernel
def leeway(lines: Array, judge: Judge, probed: Array, ladder: Array, bounds: Array) -> None:
    """`bounds[shift, way]` gets the least and the most of the `ladder`'s growths at which its line breaks least.
    The ways are an earlier start, a later end, and more of each measure but the spread. Only the `probed` are tried."""
    each = judge.shifts.each
    for at in range(judge.cycle):
        for index in lines[at, :7]:
            for way in probed[: len(probed) * (index >= 0)]:
                least = np.inf
                for growth in ladder:
                    if growth > -(each[index].has[SPREAD] if way < 2 else each[index].has[way - 2]):
                        _grow(each[index], way, growth)
                        cost = _cost_around(lines, at, judge)
                        _grow(each[index], way, -growth)
                        if cost < least - 1:
                            least, bounds[index, way, 0] = cost, growth
                        if cost < least + 1:
                            bounds[index, way, 1] = growth


@step
def _grow(shift: Any, way: int, growth: float) -> None:
    shift.start -= growth * (way == 0)
    shift.end += growth * (way == 1)
    shift.has[SPREAD if way < 2 else way - 2] += growth
