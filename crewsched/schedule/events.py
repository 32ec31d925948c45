"""A duty as the events that its driver goes through."""

from collections.abc import Sequence
from typing import NamedTuple

from crewsched.network.workday import Task, Workday
from crewsched.rules.schema import seconds

STANDING = ("layover", "break")
EMPTY_RUNNING = ("pull_out", "deadhead", "pull_in")
DRIVING = ("trip", *EMPTY_RUNNING)
KINDS = ("sign_on", *DRIVING, *STANDING, "travel", "sign_off")
# Standby and the like. Only other producers' runs have it.
OTHER_WORK = "other_work"


class Event(NamedTuple):
    kind: str
    from_stop_id: str
    to_stop_id: str
    start_s: int
    end_s: int
    trip_id: str = ""
    route_id: str = ""
    block_id: str = ""

    @property
    def seconds(self) -> int:
        return self.end_s - self.start_s


class Duty(NamedTuple):
    """One that `is_foreign` is another producer's run. It must keep the rules, but need not be laid out as ours are."""

    duty_id: str
    duty_type: str
    events: tuple[Event, ...]
    is_foreign: bool = False

    @property
    def depot(self) -> str:
        return self.events[0].from_stop_id


def counts_as_break(workday: Workday, stop_id: str, standing_s: int) -> bool:
    shortest = workday.min_break_s
    return shortest is not None and standing_s >= shortest and stop_id in workday.break_stops


def counts_as_split(workday: Workday, standing_s: int) -> bool:
    threshold = workday.rules.split.threshold
    return threshold is not None and standing_s > seconds(threshold)


def events_of(workday: Workday, chain: Sequence[int], depot: str) -> tuple[Event, ...]:
    """The events of a duty that does those tasks from that depot, be it legal or not."""
    travel, rules = workday.travel, workday.rules.duty
    out, between, back = ("travel",) * 3 if workday.on_blocks else EMPTY_RUNNING
    first = workday.tasks[chain[0]]
    leaves = first.start_s - travel.seconds(depot, first.from_stop_id)
    events = [Event("sign_on", depot, depot, leaves - seconds(rules.sign_on), leaves)]

    def add(kind: str, destination: str, length: int, block_id: str = "") -> None:
        last = events[-1]
        if length or kind in ("pull_out", "pull_in"):
            events.append(Event(kind, last.to_stop_id, destination, last.end_s, last.end_s + length, block_id=block_id))

    def go(kind: str, destination: str) -> None:
        add(kind, destination, travel.seconds(events[-1].to_stop_id, destination))

    go(out, first.from_stop_id)
    for index, following in zip(chain, [*chain[1:], None], strict=True):
        task = workday.tasks[index]
        _add_task(events, task, task.block_id if workday.on_blocks else "")
        if following != task.stay:
            add("layover", task.to_stop_id, task.release_s - task.end_s, task.block_id)
        if following is not None:
            upcoming = workday.tasks[following]
            if following != task.stay:
                go(between, upcoming.from_stop_id)
            standing, stop = max(0, upcoming.start_s - events[-1].end_s), upcoming.from_stop_id
            off_duty = workday.min_break_s is None and counts_as_split(workday, standing)
            kind = "break" if off_duty or counts_as_break(workday, stop, standing) else "layover"
            add(kind, stop, standing, task.block_id if following == task.stay else "")
    go(back, depot)
    return (*events, Event("sign_off", depot, depot, events[-1].end_s, events[-1].end_s + seconds(rules.sign_off)))


def _add_task(events: list[Event], task: Task, block_id: str) -> None:
    last = events[-1]
    if task.start_s > task.trip_start_s and (last.trip_id, last.block_id, last.end_s) == (
        task.trip_id,
        block_id,
        task.start_s,
    ):
        events[-1] = last._replace(to_stop_id=task.to_stop_id, end_s=task.end_s)
    else:
        events.append(
            Event(
                task.kind,
                task.from_stop_id,
                task.to_stop_id,
                task.start_s,
                task.end_s,
                task.trip_id,
                task.route_id,
                block_id,
            )
        )
