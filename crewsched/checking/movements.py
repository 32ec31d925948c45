"""The checker's reading of where a driver is: that each event can follow the one before."""

from collections.abc import Iterator
from itertools import pairwise

from crewsched.checking.signing import signing_faults, signing_violations
from crewsched.core.clock import hm, minutes
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.schedule.activities import Activity, due_at, free_at, signed_parts, stays_on_bus
from crewsched.schedule.events import EMPTY_RUNNING, OTHER_WORK, Duty, Event
from crewsched.schedule.violation import Violation, missed


def shape_violations(workday: Workday, duty: Duty) -> Iterator[Violation]:
    """Faults that leave nothing else to measure."""
    yield from signing_faults(workday, duty)
    for event in duty.events:
        for stop in dict.fromkeys(stop for stop in event[1:3] if stop not in workday.stop_names):
            yield Violation("stop", f"there is no stop or depot {stop!r} ({_name(event)})", trip_id=event.trip_id)
        if event.seconds < 0:
            yield Violation(
                "order",
                f"{_name(event)} ends {minutes(-event.seconds)} before it starts",
                -event.seconds / 60,
                trip_id=event.trip_id,
            )


def movement_violations(workday: Workday, duty: Duty, activities: list[Activity]) -> Iterator[Violation]:
    for before, after in pairwise(duty.events):
        if (overlap := before.end_s - after.start_s) > 0:
            detail = f"{_name(after)} starts {minutes(overlap)} before {_name(before)} ends"
            yield Violation("overlap", detail, overlap / 60, trip_id=after.trip_id or before.trip_id)
    activities = [activity for activity in activities if activity.event.kind != OTHER_WORK]
    yield from signing_violations(workday, activities)
    for at, activity in enumerate(activities):
        yield from _is_possible(workday, activity, _moment_of(workday, activities, at), duty.is_foreign)
    for one, other in pairwise(activities):
        if not stays_on_bus(workday, one, other):
            yield from _follows(workday, one, other)
    for part in (parts := signed_parts(activities)):
        worked = [at for at, activity in enumerate(part) if _is_task(workday, activity.event)]
        if not worked:
            where = f"the part from {hm(part[0].event.start_s)}" if parts[1:] else "the duty"
            yield Violation("empty", f"{where} has no trip")
        if not duty.is_foreign:
            yield from _layout(workday, part, worked)
        for first, second in pairwise(worked):
            if not stays_on_bus(workday, part[first], part[second]) or second > first + 1:
                yield from _connection(workday, part[first : second + 1])
            if workday.stops_over(duty.duty_type):
                yield from _stopover(workday, part[first : second + 1], duty.is_foreign)


def _name(event: Event) -> str:
    return f"{event.kind}{' ' if event.trip_id else ''}{event.trip_id} at {hm(event.start_s)}"


def _is_task(workday: Workday, event: Event) -> bool:
    return event.kind == "trip" or (workday.on_blocks and event.kind in EMPTY_RUNNING)


def _moment_of(workday: Workday, activities: list[Activity], at: int) -> int:
    """The one whose travel times a move has: the end of the task before it, or else the start of that after it."""
    if at and _is_task(workday, activities[at - 1].event):
        return activities[at - 1].event.end_s
    leads_to_a_task = at + 1 < len(activities) and _is_task(workday, activities[at + 1].event)
    return activities[at + leads_to_a_task].event.start_s


def _is_possible(workday: Workday, activity: Activity, moment: int, is_foreign: bool) -> Iterator[Violation]:
    event = activity.event
    if _is_task(workday, event):
        if not activity.tasks:
            where = "between relief points on the day's blocks" if workday.on_blocks else "in the day's timetable"
            detail = (
                f"there is no {event.kind} from {event.from_stop_id} at {hm(event.start_s)} to {event.to_stop_id} "
                f"at {hm(event.end_s)} {where}"
            )
            yield Violation("timetable", detail, trip_id=event.trip_id)
        elif workday.on_blocks and (block := workday.tasks[activity.tasks[0]].block_id) not in (event.block_id, ""):
            yield Violation(
                "block", f"{_name(event)} is on block {block}, not {event.block_id!r}", trip_id=event.trip_id
            )
    elif event.kind == "travel" and not workday.on_blocks:
        yield Violation("travel", f"{_name(event)} leaves the bus behind; was the schedule made with --vehicles?")
    elif event.kind in ("travel", *EMPTY_RUNNING):
        needed = workday.journeys.at(moment).seconds(event.from_stop_id, event.to_stop_id)
        if needed >= NO_WAY and (workday.journeys.rules.only_listed or not is_foreign):
            yield Violation("travel", f"no travel time is known from {event.from_stop_id} to {event.to_stop_id}")
        elif event.seconds < needed < NO_WAY:
            yield missed("travel", f"the time for the {_name(event)}", event.seconds, needed)


def _follows(workday: Workday, before: Activity, after: Activity) -> Iterator[Violation]:
    one, other = before.event, after.event
    trip_id = other.trip_id or one.trip_id
    journeys = workday.journeys.at(one.end_s if _is_task(workday, one) else other.start_s)
    if needed := journeys.seconds(one.to_stop_id, other.from_stop_id) * (one.to_stop_id != other.from_stop_id):
        takes = f", which takes {minutes(needed)}" if needed < NO_WAY else ""
        detail = f"nothing takes the driver from {one.to_stop_id} to {other.from_stop_id} for {_name(other)}{takes}"
        yield Violation("travel", detail, needed / 60 if takes else None, trip_id=trip_id)
    if before.tasks and not workday.tasks[before.tasks[-1]].can_leave:
        yield Violation(
            "relief places", f"the driver leaves the bus at {one.to_stop_id} at {hm(one.end_s)}", trip_id=one.trip_id
        )
    if after.tasks and not workday.tasks[after.tasks[0]].can_join:
        yield Violation(
            "relief places",
            f"the driver takes the bus over at {other.from_stop_id} at {hm(other.start_s)}",
            trip_id=other.trip_id,
        )
    free = free_at(workday, before, after)
    if one.end_s <= other.start_s < free:
        detail = (
            f"the driver leaves block {one.block_id} at {hm(other.start_s)}, {minutes(free - other.start_s)} too soon"
        )
        yield Violation("max_unattended", detail, (free - other.start_s) / 60, trip_id=one.trip_id)
    elif free <= other.start_s and (due := due_at(workday, before, after)) < free:
        what = f"the time to take over block {other.block_id} at {hm(other.start_s)}"
        yield missed("relief_time", what, other.start_s - free, other.start_s - due, other.trip_id)


def _layout(workday: Workday, activities: list[Activity], worked: list[int]) -> Iterator[Violation]:
    """Our duties stand only between tasks, on one side of the move, so that padding cannot pass for a break."""
    standing = {
        first + _moves_before_standing(workday, activities[first : last + 1]) for first, last in pairwise(worked)
    }
    for at, (before, after) in enumerate(pairwise(activities)):
        one, other = before.event, after.event
        if at in standing or (idle := due_at(workday, before, after) - free_at(workday, before, after)) <= 0:
            continue
        if _is_task(workday, other):
            detail = f"the driver must arrive as {_name(other)} starts, not {minutes(idle)} before"
            yield Violation("timing", detail, idle / 60, trip_id=other.trip_id)
        else:
            detail = f"{_name(other)} must start as {_name(one)} ends, not {minutes(idle)} later"
            yield Violation("timing", detail, idle / 60, trip_id=one.trip_id)
    for first, second in pairwise(worked):
        *moves, task = (activity.event for activity in activities[first + 1 : second + 1])
        if moves[1 + _stops_over(workday, activities[first : second + 1]) :] or any(
            move.kind in ("pull_out", "pull_in") for move in moves
        ):
            yield Violation("deadhead", f"one direct move at most may come before {_name(task)}", trip_id=task.trip_id)


def _due_stopover(workday: Workday, span: list[Activity]) -> str | None:
    before, after = span[0].tasks, span[-1].tasks
    return workday.stopover_between(before[-1], after[0]) if before and after else None


def _stops_over(workday: Workday, span: list[Activity]) -> bool:
    """Whether it has the two moves of a stopover that is due, and for which the driver stays signed on."""
    return len(span) == 4 and not workday.stopovers.signs_off and _due_stopover(workday, span) is not None


def _standing_in(workday: Workday, span: list[Activity]) -> int:
    moving = sum(activity.event.seconds for activity in span[1:-1])
    return due_at(workday, span[-2], span[-1]) - free_at(workday, span[0], span[1]) - moving


def _moves_before_standing(workday: Workday, span: list[Activity]) -> int:
    if _stops_over(workday, span):
        return 1
    ends = span[0].event.to_stop_id, span[-1].event.from_stop_id
    return 0 if workday.waits_first(*ends, _standing_in(workday, span)) else len(span) - 2


def _connection(workday: Workday, span: list[Activity]) -> Iterator[Violation]:
    """From one task to the next, with the moves between them."""
    rules, trip_id = workday.rules.connection, span[-1].event.trip_id
    moves = [activity.event for activity in span[1:-1]]
    moving, standing = sum(move.seconds for move in moves), _standing_in(workday, span)
    on_the_way = {*(depot.stop_id for depot in workday.depots), *workday.stopovers.stops}
    if moving > seconds(rules.max_deadhead) and on_the_way.isdisjoint(move.to_stop_id for move in moves[:-1]):
        yield missed("max_deadhead", "the move before it", moving, seconds(rules.max_deadhead), trip_id)
    least = workday.least_standing_s(span[0].event.to_stop_id, span[-1].event.from_stop_id, moving > 0)
    if 0 <= standing < least:
        rule = "change_time" if workday.on_blocks and standing >= seconds(rules.min_layover) else "min_layover"
        yield missed(rule, "the standing time before it", standing, least, trip_id)
    if rules.max_wait is not None and standing > seconds(rules.max_wait):
        yield missed("max_wait", "the standing time before it", standing, seconds(rules.max_wait), trip_id)


def _stopover(workday: Workday, span: list[Activity], is_foreign: bool) -> Iterator[Violation]:
    """From one task to the next, with no sign-off between them. Another producer's run may go to any of the places."""
    if (stop := _due_stopover(workday, span)) is None:
        return
    one, other = span[0].event, span[-1].event
    when = f"from {hm(one.end_s)} to {hm(other.start_s)} there is time for a"
    if workday.stopovers.signs_off:
        yield Violation("signs_off", f"{when} split gap at {stop}, and no sign-off", trip_id=other.trip_id)
        return
    if is_foreign:
        reached = (activity.event.to_stop_id for activity in span[:-1])
        goes = any(not workday.journeys.seconds(at, each) for at in reached for each in workday.stopovers.stops)
    else:
        goes = _stops_over(workday, span) and span[1].event.to_stop_id == stop
    if not goes:
        yield Violation("long_break", f"{when} break at {stop}, and no move there and back", trip_id=other.trip_id)
