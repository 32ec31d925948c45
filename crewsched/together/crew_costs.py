"""What each empty run would cost, if the duties in hand kept their trips and their drivers drove it."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from crewsched.blocking.ground import Ground
from crewsched.blocking.stretches import least_break_s
from crewsched.core.arrays import Array
from crewsched.network.bus import TripKey, key_of
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.schedule.activities import Activity, signed_parts, tasks_of
from crewsched.schedule.events import DRIVING, Duty
from crewsched.schedule.figures import Figures
from crewsched.schedule.solved_day import SolvedDay
from crewsched.schedule.tables import driving_by_block

# Besides the cost of a change, as a driver who keeps a bus has fewer pieces.
_TO_STAY_S = 60


class _End(NamedTuple):
    """One end of a trip, as its driver sees it: the `stop` of what comes next on that side, and how long the driver is
    `moving` to get there now. The way could take `spare` longer, at `rate` for each second. An empty run that the
    driver has next to the trip is part of the way."""

    unit: int
    stop: str
    moving: int
    spare: int
    rate: float


def with_crew_costs(ground: Ground, schedule: SolvedDay, unmanned_s: float, settled: Collection[str] = ()) -> Ground:
    """An empty run that its trip's driver has no time for costs `unmanned_s` more, as does any change to the duties
    that are `settled`."""
    workday, day, rules = schedule._workday, ground.arrays, schedule._workday.rules
    ends, sequel = (list[_End](), list[_End]()), np.full(len(ground.units), -1)
    is_settled, numbers = np.zeros(len(ground.units), bool), ground.numbers
    for duty, figures in zip(schedule._duties, schedule._figures, strict=True):
        for side, end in _ends_of(ground, numbers, workday, duty, figures):
            ends[side].append(end._replace(spare=-NO_WAY) if duty.duty_id in settled else end)
            is_settled[end.unit] |= duty.duty_id in settled
        for one, other, stays in _trips_in_turn(workday, figures):
            if one in numbers and other in numbers and (stays or duty.duty_id not in settled):
                sequel[numbers[one]] = numbers[other] if numbers[one] != numbers[other] else sequel[numbers[one]]
    costs = []
    for side, runs in enumerate((day.after, day.before)):
        more = np.where(runs > 0, unmanned_s + runs % NO_WAY, 0.0)
        if ends[side]:
            more[[end.unit for end in ends[side]]] = _detours(ground, ends[side], runs, side, unmanned_s)
        for unit, place in _runs_in_hand(ground, numbers, schedule, side):
            more[unit, place] = min(0, more[unit, place])
        costs.append((more + rules.pay.empty_running_weight * (runs % NO_WAY)).astype(np.float32))
    gain = np.where(is_settled, unmanned_s, rules.fixed_cost_s(rules.relief.change_cost) + _TO_STAY_S)
    ground = ground.with_trips(sequel=sequel, sequel_gain=gain, held_cost=unmanned_s)
    return ground.changed(cost_after=costs[0], cost_before=costs[1], held_rate=0.0)


def _detours(ground: Ground, ends: list[_End], runs: Array, side: int, unmanned_s: float) -> Array:
    """By end and place."""
    units, stops, moving, spare, rate = (np.array(column) for column in zip(*ends, strict=True))
    (which, distinct), journeys = pd.factorize(stops), ground.workday.journeys
    on = (journeys.matrix(distinct, ground.stops) if side else journeys.matrix(ground.stops, distinct).T)[which]
    detour = runs[units].astype(np.int64) + on - moving[:, None]
    can_leave = ground.arrays.places["relieves"] | (on == 0) | (runs[units] == 0)
    fits = can_leave & (detour <= spare[:, None])
    return np.where(fits, rate[:, None] * detour, unmanned_s + runs[units] % NO_WAY)


def _ends_of(
    ground: Ground, numbers: dict[TripKey, int], workday: Workday, duty: Duty, figures: Figures
) -> Iterator[tuple[int, _End]]:
    """Side 0 is after a trip, and 1 before it."""
    rules, kind = workday.rules, workday.types[duty.duty_type]
    room = seconds(kind.max_spread or 0) - figures.spread_s
    room = min(room, NO_WAY if kind.max_paid is None else seconds(kind.max_paid) - int(figures.paid_s))
    paid_rate = rules.cost.paid_weight + rules.cost.spread_weight + rules.cost.idle_weight
    for part in signed_parts(figures.activities):
        for at, activity in enumerate(part):
            task = workday.tasks[activity.tasks[0]] if activity.event.kind == "trip" else None
            if task is None or (unit := numbers.get(key_of(task))) is None:
                continue
            trip = ground.arrays.trips[unit]
            for side, beyond in enumerate((part[at + 1 :], part[:at][::-1])):
                if (activity.event.end_s, activity.event.start_s)[side] == trip[("end", "start")[side]]:
                    stop, moving, gap = _next_on(activity, beyond, side)
                    spare = room if gap is None else _spare_s(workday, gap - moving, stop)
                    yield side, _End(unit, stop, moving, spare, paid_rate * (gap is None))


def _next_on(trip: Activity, beyond: list[Activity], side: int) -> tuple[str, int, int | None]:
    """The stop of the next driving or signing on that side, the moving time, and the whole time to any driving."""
    moving = 0
    for at, (event, _) in enumerate(beyond):
        gap = trip.event.start_s - event.end_s if side else event.start_s - trip.event.end_s
        is_its_own = event.kind != "trip" and at == 0 and (gap == 0 or event.kind == "deadhead")
        if event.kind.startswith("sign_") or (event.kind in DRIVING and not is_its_own):
            return event.to_stop_id if side else event.from_stop_id, moving, gap if event.kind in DRIVING else None
        moving += event.seconds
    raise AssertionError("A duty signs on and off.")


def _spare_s(workday: Workday, standing: int, stop: str) -> int:
    """A wait that may be a break stays long enough for one."""
    least = workday.sites.change_s(stop)
    if workday.min_break_s is not None and standing >= workday.min_break_s:
        least = max(least, least_break_s(workday, stop))
    return max(0, standing - least)


def _trips_in_turn(workday: Workday, figures: Figures) -> Iterator[tuple[TripKey, TripKey, bool]]:
    """Each of a duty's trips and its next, and whether those are on one bus."""
    trips = [activity for activity in figures.activities if activity.event.kind == "trip"]
    for one, other in pairwise(trips):
        first, second = workday.tasks[one.tasks[-1]], workday.tasks[other.tasks[0]]
        if second.start_s == second.trip_start_s:
            yield key_of(first), key_of(second), one.event.block_id == other.event.block_id


def _runs_in_hand(
    ground: Ground, numbers: dict[TripKey, int], schedule: SolvedDay, side: int
) -> Iterator[tuple[int, int]]:
    """The place that each trip's bus now stands at on that side, if whatever takes it there has a driver."""
    workday, places = schedule._workday, {stop: at for at, stop in enumerate(ground.stops)}
    for legs in driving_by_block(schedule._duties).values():
        for (one, _), (other, _) in pairwise(legs):
            trip, beside = (other, one) if side else (one, other)
            if trip.kind != "trip" or (unit := numbers.get(key_of(workday.tasks[tasks_of(workday, trip)[0]]))) is None:
                continue
            is_a_run = beside.kind != "trip" and one.end_s == other.start_s
            far, near = (beside.from_stop_id, beside.to_stop_id) if side else (beside.to_stop_id, beside.from_stop_id)
            if (stop := far if is_a_run else near) in places:
                yield unit, places[stop]
