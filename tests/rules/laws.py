"""A plain reading of each preset's law, from the events and assignments tables alone. It imports nothing of ours.

Times are minutes. Each function yields the limits that are broken. What a preset's notes leave out is left out here.
"""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

HOUR, DAY, WEEK = 60, 24 * 60, 7 * 24 * 60
AT_THE_WHEEL = {"pull_out", "trip", "deadhead", "pull_in"}


@dataclass
class Duty:
    start: float
    end: float
    stretches: list  # Of ("drive" or "other" or "pause", minutes), in order.
    events: list  # Of (kind, start, end), without the standing.

    @property
    def span(self):
        return self.end - self.start

    @property
    def driving(self):
        return sum(minutes for what, minutes in self.stretches if what == "drive")

    def pauses(self, at_least):
        return [minutes for what, minutes in self.stretches if what == "pause" and minutes >= at_least]

    def work(self, shortest_break):
        return self.span - sum(self.pauses(shortest_break))

    def longest(self, counts, is_enough):
        """The most minutes that count before the pauses since the last restart are enough for another."""
        most, run, pauses = 0, 0, []
        for what, minutes in self.stretches:
            pauses += [minutes] * (what == "pause")
            if is_enough(pauses):
                run, pauses = 0, []
            elif counts(what, minutes):
                run += minutes
            most = max(most, run)
        return most


def duties_of(events, offset=0):
    """A pause is the time between the other events, whatever the table calls it."""
    duties = {}
    for duty_id, rows in events[~events.kind.isin(["layover", "break"])].groupby("duty_id"):
        starts, ends = ((rows[name] / pd.Timedelta(minutes=1)).tolist() for name in ("start_time", "end_time"))
        stretches, now = [], starts[0]
        for kind, start, end in zip(rows.kind, starts, ends, strict=True):
            stretches += [("pause", start - now), ("drive" if kind in AT_THE_WHEEL else "other", end - start)]
            now = end
        duties[duty_id] = Duty(
            starts[0] + offset, now + offset, stretches, list(zip(rows.kind, starts, ends, strict=True))
        )
    return duties


def over(**limits):
    """Each is (value, most)."""
    return (name for name, (value, most) in limits.items() if value > most + 1e-6)


def driving(what, _):
    return what == "drive"


def anything(*_):
    return True


def parts(count, at_least):
    return lambda pauses: sum(pause >= at_least for pause in pauses) >= count


def working_time_breaks(duty):
    """Directive 2002/15 and the Arbeitszeitgesetz agree on these."""
    work = duty.work(15)
    due = 45 if work > 9 * HOUR else 30 if work > 6 * HOUR else 0
    return over(unbroken_work=(duty.longest(anything, parts(1, 15)), 6 * HOUR), breaks=(due, sum(duty.pauses(15))))


def eu_duty(duty):
    def is_enough(pauses):
        return parts(1, 45)(pauses) or (parts(1, 15)(pauses[:-1]) and pauses[-1] >= 30)

    yield from working_time_breaks(duty)
    yield from over(
        unbroken_driving=(duty.longest(driving, is_enough), 4.5 * HOUR),
        driving=(duty.driving, 9 * HOUR),
        room_for_rest=(duty.span + 11 * HOUR, DAY),
    )


def german_duty(duty):
    def is_enough(pauses):
        return parts(1, 30)(pauses) or parts(2, 20)(pauses) or parts(3, 15)(pauses)

    yield from working_time_breaks(duty)
    yield from over(
        unbroken_driving=(duty.longest(driving, is_enough), 4.5 * HOUR),
        driving=(duty.driving, 9 * HOUR),
        work=(duty.work(15), 10 * HOUR),
        room_for_rest=(duty.span + 11 * HOUR, DAY),
    )


def british_duty(duty):
    def at_the_controls(what, minutes):
        return what == "drive" or (what == "pause" and minutes < 30)

    return over(
        unbroken_driving=(duty.longest(at_the_controls, parts(1, 30)), 5.5 * HOUR),
        driving=(duty.longest(at_the_controls, lambda _: False), 10 * HOUR),
        spreadover=(duty.span, 16 * HOUR),
    )


def japanese_duty(duty):
    def is_enough(pauses):
        return sum(pause for pause in pauses if pause >= 10) >= 30

    return over(
        unbroken_driving=(duty.longest(driving, is_enough), 4 * HOUR),
        driving=(duty.driving, 9 * HOUR),
        span=(duty.span, 13 * HOUR),
    )


def american_duty(duty):
    return over(driving=(duty.driving, 10 * HOUR), on_duty=(duty.work(60), 15 * HOUR))


def new_zealand_duty(duty):
    def due(period):
        """Rest breaks of 10 minutes and a meal break of 30, which begin again after 8 hours."""
        if period > 8 * HOUR:
            return 50 + due(period - 8 * HOUR)
        return 50 if period > 6 * HOUR else 40 if period > 4 * HOUR else 10 if period >= 2 * HOUR else 0

    return over(
        unbroken_work=(duty.longest(anything, parts(1, 30)), 5.5 * HOUR),
        work=(duty.work(30), 13 * HOUR),
        room_for_rest=(duty.span + 10 * HOUR, DAY),
        breaks=(due(min(duty.span, 12 * HOUR)) * (duty.span > 4 * HOUR), sum(duty.pauses(10))),
    )


def austrian_duty(duty):
    def is_enough(pauses):
        return parts(1, 30)(pauses) or parts(2, 20)(pauses) or parts(3, 15)(pauses)

    begin, finish = duty.events[0][1], duty.events[-1][2]
    free = [(one[2], other[1]) for one, other in pairwise(duty.events)]
    splits = [(start, end) for start, end in free if end - start >= 3 * HOUR]
    rests = [(start, end) for start, end in free if 15 <= end - start < 3 * HOUR]

    def on_duty(until):
        return until - begin - sum(end - start for start, end in splits if end <= until)

    def within(margin):
        return [min(end, finish - margin) - max(start, begin + margin) for start, end in rests]

    most_unpaid = 90 if max(within(3 * HOUR), default=0) >= 30 else 60
    work = on_duty(finish) - min(most_unpaid, sum(length for length in within(2 * HOUR) if length >= 15))
    is_rested = max(within(0), default=0) >= 30 and on_duty(rests[0][0]) <= 6 * HOUR
    driven = [event for event in duty.events if event[0] in AT_THE_WHEEL]
    stretches = [("drive", driven[0][2] - driven[0][1])]
    for one, other in pairwise(driven):
        stretches += [("pause", other[1] - one[2]), ("drive", other[2] - other[1])]
    return over(
        unbroken_driving=(Duty(0, 0, stretches, []).longest(driving, is_enough), 4 * HOUR),
        driving=(duty.driving, 9 * HOUR),
        work=(work, 10 * HOUR),
        span=(duty.span, 14 * HOUR),
        rest=(on_duty(finish) >= 6 * HOUR, is_rested),
        rests=(45 * (work > 9 * HOUR), sum(within(0))),
    )


def qbuzz_duty(duty):
    cuts = [at + 1 for at, event in enumerate(duty.events) if event[0] == "sign_off"]
    halves = [duty.events[first:stop] for first, stop in pairwise([0, *cuts])]
    for half in halves:
        start, end = half[0][1], half[-1][2]
        breaks = [(one[2], other[1]) for one, other in pairwise(half) if other[1] - one[2] >= 15]
        lengths, times = (
            [last - first for first, last in breaks],
            [start, *(time for each in breaks for time in each), end],
        )
        is_long = end - start > 5.5 * HOUR
        yield from over(
            unbroken_work=(max(last - first for first, last in zip(times[::2], times[1::2], strict=True)), 4 * HOUR),
            breaks=(40 * is_long, sum(lengths)),
            longest_break=(20 * is_long, max(lengths, default=0)),
        )
    start, end = halves[0][0][1], halves[-1][-1][2]
    yield from over(paid=(sum(half[-1][2] - half[0][1] for half in halves), 9 * HOUR), parts=(len(halves), 2))
    if len(halves) > 1:
        yield from over(gap=(90, halves[1][0][1] - halves[0][-1][2]), start=(5.5 * HOUR, start), end=(end, 19.5 * HOUR))
    elif 13 * HOUR <= start < 15 * HOUR and end > 18.25 * HOUR:
        yield from over(
            dinner=(1, any(16.5 * HOUR <= first <= last - 20 <= 20.5 * HOUR - 20 for first, last in breaks))
        )


def week_of(
    daily_rest,
    weekly_rest=0,
    driving=WEEK / HOUR,
    work=WEEK / HOUR,
    shortest_break=DAY,
    reduced=None,
    after_sign_on=None,
):
    """The limits, in hours, on a driver's week that repeats. Three rests may be `reduced`. `after_sign_on` has what
    counts, in how many hours from one, and its limit."""

    def fullest(duties):
        counts, hours, _ = after_sign_on
        stretches = []
        for duty, now in ((duty, duty.start + week) for week in (0, WEEK) for duty in duties):
            for what, minutes in duty.stretches:
                stretches += [(now, now + minutes)] * counts(what, minutes)
                now += minutes
        closes = {duty.start: duty.start + hours * HOUR for duty in duties}
        return max(
            sum(max(0, min(end, closes[on]) - start) for start, end in stretches if start >= on) for on in closes
        )

    def broken(duties):
        rests = [after.start - before.end for before, after in pairwise(duties)]
        rests.append(duties[0].start + WEEK - duties[-1].end)
        return over(
            daily_rest=((reduced or daily_rest) * HOUR, min(rests)),
            reduced_rests=(sum(rest < daily_rest * HOUR for rest in rests), 3),
            weekly_rest=(weekly_rest * HOUR, max(rests)),
            weekly_driving=(sum(duty.driving for duty in duties), driving * HOUR),
            weekly_work=(sum(duty.work(shortest_break) for duty in duties), work * HOUR),
            window=(fullest(duties), after_sign_on[2] * HOUR) if after_sign_on else (0, 0),
        )

    return broken


def working(what, minutes):
    return what != "pause" or minutes < 15


def good_practice_duty(duty):
    pauses = [(one[2], other[1]) for one, other in pairwise(duty.events)]
    inner = (min(end, duty.end - HOUR) - max(start, duty.start + HOUR) for start, end in pauses)
    return over(
        unbroken=(duty.longest(anything, parts(1, 30)), 5.5 * HOUR),
        meal=(30 * (duty.span > 5.5 * HOUR), max(0, *inner)),
        span=(duty.span, 12.5 * HOUR),
    )


LAWS = {
    "good-practice": (good_practice_duty, week_of(11, work=48)),
    "nine-hours": (lambda duty: over(span=(duty.span, 9 * HOUR)), week_of(11, work=48)),
    "at-private-bus": (austrian_duty, week_of(11)),
    "nl-qbuzz": (qbuzz_duty, week_of(11)),
    "eu-561": (eu_duty, week_of(11, 45, driving=90 / 2, work=48, shortest_break=15, reduced=9)),
    "de-city": (german_duty, week_of(11, 45, 90 / 2, work=48, shortest_break=15, after_sign_on=(working, 24, 10))),
    "gb-domestic": (british_duty, week_of(10, 24, reduced=8.5)),
    "japan": (japanese_duty, week_of(11, 11 + 24, driving=40, work=65, after_sign_on=(driving, 48, 18))),
    "us-union": (american_duty, week_of(8, work=60, shortest_break=60)),
    "nz": (new_zealand_duty, week_of(10, 24, work=70, shortest_break=30)),
}


def duty_breaches(law, events):
    return [(duty_id, limit) for duty_id, duty in duties_of(events).items() for limit in LAWS[law][0](duty)]


def week_breaches(law, events_by_date, assignments):
    """For a week in which the clocks do not change."""
    first = min(events_by_date)
    duties = {str(date): duties_of(events, (date - first).days * DAY) for date, events in events_by_date.items()}
    found = []
    for driver_id, rows in assignments.groupby("driver_id"):
        week = sorted((duties[row.date][row.duty_id] for row in rows.itertuples()), key=lambda duty: duty.start)
        found += [(driver_id, limit) for limit in LAWS[law][1](week)]
    return found
