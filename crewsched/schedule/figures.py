"""What a duty's events add up to: its clocks, its pay and its cost."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType, seconds
from crewsched.schedule.events import DRIVING, EMPTY_RUNNING, STANDING, Duty, Event, counts_as_break, counts_as_split


class Activity(NamedTuple):
    """An event other than standing, with the tasks that it does, if it matches any."""

    event: Event
    tasks: tuple[int, ...]


class Spell(NamedTuple):
    """A stretch of a duty, and how the rules count it. `trip_id` is the trip in it or last before it."""

    seconds: int
    trip_id: str
    driving: bool = False
    work: bool = True
    is_break: bool = False
    is_split: bool = False


def tasks_of(workday: Workday, event: Event) -> tuple[int, ...]:
    """The tasks that an event does from end to end, or none if its times or stops are not theirs."""
    if event.kind != "trip" and not (workday.on_blocks and event.kind in EMPTY_RUNNING):
        return ()
    starting = workday.starting.get((event.trip_id if event.kind == "trip" else event.block_id, event.start_s), [])
    # Two departures of one frequency trip can be at different relief points at one time, or share an id and a start.
    for index in sorted(starting, key=lambda at: workday.tasks[at].block_id != event.block_id):
        first = task = workday.tasks[index]
        done = [index]
        while task.end_s < event.end_s and task.stay >= 0:
            done.append(task.stay)
            task = workday.tasks[task.stay]
        whole = (task.kind, task.trip_id, task.trip_start_s) == (event.kind, first.trip_id, first.trip_start_s)
        if whole and (first.from_stop_id, task.to_stop_id, task.end_s) == (
            event.from_stop_id,
            event.to_stop_id,
            event.end_s,
        ):
            return tuple(done)
    return ()


def activities_of(workday: Workday, duty: Duty) -> list[Activity]:
    """Standing time is whatever lies between these, whichever way the events label it."""
    return [Activity(event, tasks_of(workday, event)) for event in duty.events if event.kind not in STANDING]


def stays_on_bus(workday: Workday, before: Activity, after: Activity) -> bool:
    return bool(before.tasks and after.tasks) and workday.tasks[before.tasks[-1]].stay == after.tasks[0]


def free_at(workday: Workday, before: Activity, after: Activity) -> int:
    """When standing time can begin: a driver who hands a bus over first minds it for as long as the rules ask."""
    hands_over = before.tasks and not stays_on_bus(workday, before, after)
    return workday.tasks[before.tasks[-1]].release_s if hands_over else before.event.end_s


def spells_of(workday: Workday, activities: list[Activity]) -> Iterator[Spell]:
    trip_id, at_the_wheel = "", workday.rules.duty.layover_is_driving
    for before, after in zip(activities, [*activities[1:], None], strict=True):
        trip_id = before.event.trip_id or trip_id
        yield Spell(before.event.seconds, trip_id, driving=before.event.kind in DRIVING)
        if after is not None:
            free = min(free_at(workday, before, after), after.event.start_s)
            if free > before.event.end_s:
                yield Spell(free - before.event.end_s, trip_id, driving=at_the_wheel)
            if standing := after.event.start_s - free:
                rests, splits = (
                    counts_as_break(workday, after.event.from_stop_id, standing),
                    counts_as_split(workday, standing),
                )
                works = not (rests or splits)
                yield Spell(standing, trip_id, works and at_the_wheel, works, rests, splits)


def pieces_of(workday: Workday, activities: list[Activity]) -> list[list[Activity]]:
    """The stretches on one bus. Where the driver keeps the bus, the duty is one."""
    pieces: list[list[Activity]] = []
    for before, activity in pairwise([activities[0], *activities]):
        if activity.event.kind in DRIVING:
            if not pieces or (workday.on_blocks and not stays_on_bus(workday, before, activity)):
                pieces.append([])
            pieces[-1].append(activity)
    return pieces


@dataclass(frozen=True)
class Figures:
    """A duty's totals, in seconds. `platform_s` is its time with a bus, less breaks and split gaps."""

    sign_on_s: int
    sign_off_s: int
    driving_s: int
    work_s: int
    empty_running_s: int
    platform_s: int
    break_s: int
    splits: int
    pieces: int
    paid_s: float
    cost_s: float

    @property
    def spread_s(self) -> int:
        return self.sign_off_s - self.sign_on_s


def figures_of(workday: Workday, activities: list[Activity], kind: DutyType) -> Figures:
    rules, events = workday.rules, [activity.event for activity in activities]
    spells, pieces = list(spells_of(workday, activities)), pieces_of(workday, activities)
    unpaid = sum(int(spell.seconds * (1 - rules.split.paid_share) + 1e-9) for spell in spells if spell.is_split)
    if not rules.pay.paid_breaks:
        unpaid += sum(spell.seconds for spell in spells if spell.is_break and not spell.is_split)
    paid = _paid_s(workday, kind, events[-1].end_s - events[0].start_s, unpaid)
    empty = sum(event.seconds for event in events if event.kind in EMPTY_RUNNING)
    changes = max(0, len(pieces) - 1) * seconds(rules.relief.change_cost)
    return Figures(
        sign_on_s=events[0].start_s,
        sign_off_s=events[-1].end_s,
        driving_s=sum(spell.seconds for spell in spells if spell.driving),
        work_s=sum(spell.seconds for spell in spells if spell.work),
        empty_running_s=empty,
        platform_s=sum(spell.seconds for piece in pieces for spell in spells_of(workday, [*piece]) if spell.work),
        break_s=sum(spell.seconds for spell in spells if spell.is_break),
        splits=sum(spell.is_split for spell in spells),
        pieces=len(pieces),
        paid_s=paid,
        cost_s=paid + empty * rules.pay.empty_running_weight + seconds(rules.pay.duty_cost) + changes,
    )


def _paid_s(workday: Workday, kind: DutyType, spread_s: int, unpaid_s: int) -> float:
    pay, clocked = workday.rules.pay, spread_s - unpaid_s
    premiums = [0.0]
    if pay.overtime_after is not None:
        premiums.append(max(0, clocked - seconds(pay.overtime_after)) * (pay.overtime_rate - 1))
    if pay.spread_premium_after is not None:
        premiums.append(max(0, spread_s - seconds(pay.spread_premium_after)) * pay.spread_premium_rate)
    return max(clocked, seconds(kind.guarantee or 0)) + (sum(premiums) if pay.stack_premiums else max(premiums))


def fleets_of(workday: Workday, events: Iterable[Event]) -> dict[str, str]:
    """The kinds of vehicle that the trips among those events need, in order, each with its first trip."""
    fleets: dict[str, str] = {}
    for event in events:
        if event.kind == "trip" and event.route_id in workday.fleet_of_route:
            fleets.setdefault(workday.fleet_of_route[event.route_id], event.trip_id)
    return fleets
