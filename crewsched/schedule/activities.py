"""A duty's events as the rules see them: the tasks that they do, and the work and the pauses between."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from crewsched.network.workday import Workday
from crewsched.rules.schema import BreakClause
from crewsched.schedule.events import DRIVING, EMPTY_RUNNING, STANDING, Duty, Event, counts_as_split, rest_in


class Activity(NamedTuple):
    """An event other than standing, with the tasks that it does, if it matches any."""

    event: Event
    tasks: tuple[int, ...]


class Pause(NamedTuple):
    """Standing time. `rest_s` of it are a break, and so are `with_travel_s` for a clause that counts travel, of which
    `travel_before_s` come before the standing."""

    start_s: int
    seconds: int
    is_split: bool
    rest_s: int
    with_travel_s: int
    travel_before_s: int

    def as_break(self, clause: BreakClause) -> tuple[int, int]:
        """Its start and its length, which is 0 if it is none."""
        if self.is_split and not clause.counts_splits:
            return self.start_s, 0
        if clause.counts_travel:
            return self.start_s - self.travel_before_s, self.with_travel_s
        return self.start_s, self.rest_s


class Spell(NamedTuple):
    """A stretch of a duty, and how the rules count it. `trip_id` is the trip in it or last before it. One that has a
    `pause` is the part of it that is no work."""

    seconds: int
    trip_id: str
    driving: bool = False
    pause: Pause | None = None

    @property
    def work(self) -> bool:
        return self.pause is None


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


def tasks_in(duty: Duty, workday: Workday) -> list[int]:
    return [task for activity in activities_of(workday, duty) for task in activity.tasks]


def stays_on_bus(workday: Workday, before: Activity, after: Activity) -> bool:
    return bool(before.tasks and after.tasks) and workday.tasks[before.tasks[-1]].stay == after.tasks[0]


def free_at(workday: Workday, before: Activity, after: Activity) -> int:
    """When standing time can begin: a driver who hands a bus over first minds it for as long as the rules ask."""
    hands_over = before.tasks and not stays_on_bus(workday, before, after)
    return workday.tasks[before.tasks[-1]].release_s if hands_over else before.event.end_s


def due_at(workday: Workday, before: Activity, after: Activity) -> int:
    """When standing time must end: a driver who takes a bus over is with it for as long as the place asks."""
    takes_over = after.tasks and not stays_on_bus(workday, before, after)
    return after.event.start_s - (workday.handover_s(after.event.from_stop_id) if takes_over else 0)


def is_signed_off(before: Activity, after: Activity) -> bool:
    return (before.event.kind, after.event.kind) == ("sign_off", "sign_on")


def spells_of(workday: Workday, activities: list[Activity]) -> Iterator[Spell]:
    trip_id, at_the_wheel = "", workday.rules.duty.layover_is_driving
    for at, (before, after) in enumerate(zip(activities, [*activities[1:], None], strict=True)):
        trip_id = before.event.trip_id or trip_id
        yield Spell(before.event.seconds, trip_id, driving=before.event.kind in DRIVING)
        if after is None:
            continue
        free = min(free_at(workday, before, after), after.event.start_s)
        due = max(due_at(workday, before, after), free)
        if free > before.event.end_s:
            yield Spell(free - before.event.end_s, trip_id, driving=at_the_wheel)
        pause = _pause_after(workday, activities, at, free, due - free)
        off_work = pause.seconds if pause.is_split else pause.rest_s
        if pause.is_split or pause.with_travel_s:
            yield Spell(off_work, trip_id, pause=pause)
        if pause.seconds > off_work:
            yield Spell(pause.seconds - off_work, trip_id, driving=at_the_wheel and not off_work)
        if after.event.start_s > due:
            yield Spell(after.event.start_s - due, trip_id, driving=at_the_wheel)


def _pause_after(workday: Workday, activities: list[Activity], at: int, start_s: int, length: int) -> Pause:
    before, after = activities[at : at + 2]
    if is_signed_off(before, after):
        rest = length * (workday.min_break_s is not None and length >= workday.min_break_s)
        return Pause(start_s, length, True, rest, rest, 0)
    bound_for = after.event.from_stop_id if after.tasks else after.event.to_stop_id
    comes_first = workday.waits_first(before.event.to_stop_id, bound_for, length)
    comes_first = comes_first and not stays_on_bus(workday, before, after)
    stop = before.event.to_stop_id if comes_first else after.event.from_stop_id
    is_split = counts_as_split(workday, length)
    travel = _travel_between_tasks(activities, at + comes_first)
    rest, with_travel = (rest_in(workday, stop, length + more, is_split) for more in (0, travel))
    return Pause(start_s, length, is_split, rest, with_travel, travel * (not comes_first))


def _travel_between_tasks(activities: list[Activity], at: int) -> int:
    if activities[at].event.kind != "travel" or not 0 < at < len(activities) - 1:
        return 0
    return activities[at].event.seconds * all(activities[at + side].event.kind in DRIVING for side in (-1, 1))


def signed_parts(activities: list[Activity]) -> list[list[Activity]]:
    """From each sign-on to its sign-off."""
    cuts = [at for at, pair in enumerate(pairwise(activities), 1) if is_signed_off(*pair)]
    return [activities[first:stop] for first, stop in pairwise([0, *cuts, len(activities)])]


def pieces_of(workday: Workday, activities: list[Activity]) -> list[list[Activity]]:
    """The stretches on one bus. Where the driver keeps the bus, the duty is one."""
    pieces: list[list[Activity]] = []
    for before, activity in pairwise([activities[0], *activities]):
        if activity.event.kind in DRIVING:
            if not pieces or (workday.on_blocks and not stays_on_bus(workday, before, activity)):
                pieces.append([])
            pieces[-1].append(activity)
    return pieces
