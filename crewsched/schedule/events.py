"""A duty as the events that its driver goes through."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from crewsched.network.task import Task
from crewsched.network.workday import Workday

STANDING = ("layover", "break")
EMPTY_RUNNING = ("pull_out", "deadhead", "pull_in")
DRIVING = ("trip", *EMPTY_RUNNING)
KINDS = ("sign_on", *DRIVING, *STANDING, "travel", "sign_off")
# Standby and the like. Only other producers' runs have it.
OTHER_WORK = "other_work"
Item = TypeVar("Item")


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
        """Where it signs on."""
        return self.events[0].from_stop_id


def rest_in(workday: Workday, stop_id: str, standing_s: int, is_split: bool = False) -> int:
    """The part of standing time that is a break."""
    if workday.min_break_s is None or stop_id not in workday.sites.break_stops:
        return 0
    rest = standing_s if is_split else standing_s - workday.sites.break_loss_s(stop_id)
    return rest if rest >= workday.min_break_s else 0


def counts_as_split(workday: Workday, standing_s: int) -> bool:
    """Of a driver who is signed on."""
    split = workday.rules.split
    return not split.signs_off and split.longest_wait_s is not None and standing_s > split.longest_wait_s


def split_stop_between(workday: Workday, before: Task, after: Task) -> str | None:
    """Where a driver signs off between the two, if there is time for a split gap."""
    signing = workday.signing
    if not (signing.split_stops and before.can_leave and after.can_join):
        return None
    stop = signing.split_stop(before, after)
    free = after.start_s - workday.handover_s(after.from_stop_id) - before.release_s
    gap = free - signing.around_a_split_s(before, stop, after)
    return stop if gap > (workday.rules.split.longest_wait_s or 0) else None


def events_of(workday: Workday, chain: Sequence[int], base: str, duty_type: str = "") -> tuple[Event, ...]:
    """The events of a duty that does those tasks from that base, be it legal or not."""
    signing, signs_off, tasks = workday.signing, workday.signs_off_for_splits(duty_type), workday.tasks
    diary = _Diary(workday)
    diary.begin_part(signing.first_stop(base, tasks[chain[0]].from_stop_id), tasks[chain[0]])
    for index, following in pairwise(chain):
        task, upcoming = tasks[index], tasks[following]
        if signs_off and (stop := split_stop_between(workday, task, upcoming)) is not None:
            diary.end_part(task, stop)
            diary.begin_part(stop, upcoming)
            continue
        if following == task.stay:
            diary.stand(upcoming.from_stop_id, upcoming.start_s, task.block_id)
        else:
            diary.change(task, upcoming)
        diary.drive(upcoming)
    diary.end_part(tasks[chain[-1]], signing.last_stop(base, tasks[chain[-1]]))
    return tuple(diary.events)


class _Diary:
    """A duty's events so far. Each begins where and when the last ended."""

    def __init__(self, workday: Workday) -> None:
        self.workday, self.events = workday, list[Event]()
        self.out, self.between, self.back = ("travel",) * 3 if workday.on_blocks else EMPTY_RUNNING

    def begin_part(self, stop: str, task: Task) -> None:
        move = self.workday.journeys.before(stop, task)
        leaves = self._due(task) - move
        starts = leaves - self.workday.sites.signing_s(stop, "sign_on")
        if self.events:
            self._add("break", stop, starts - self.events[-1].end_s)
        self.events.append(Event("sign_on", stop, stop, starts, leaves))
        self._add(self.out, task.from_stop_id, move)
        self._take_over(task)
        self.drive(task)

    def end_part(self, task: Task, stop: str) -> None:
        self._mind(task)
        self._add(self.back, stop, self.workday.journeys.after(task, stop))
        ends = self.events[-1].end_s
        self.events.append(Event("sign_off", stop, stop, ends, ends + self.workday.sites.signing_s(stop, "sign_off")))

    def change(self, task: Task, upcoming: Task) -> None:
        self._mind(task)
        move = self.workday.journeys.after(task, upcoming.from_stop_id)
        if self.workday.rules.duty.rest_comes == "before travel":
            self.stand(task.to_stop_id, self._due(upcoming) - move)
            self._add(self.between, upcoming.from_stop_id, move)
        else:
            self._add(self.between, upcoming.from_stop_id, move)
            self.stand(upcoming.from_stop_id, self._due(upcoming))
        self._take_over(upcoming)

    def stand(self, stop: str, until_s: int, block_id: str = "") -> None:
        workday, standing = self.workday, max(0, until_s - self.events[-1].end_s)
        is_split = counts_as_split(workday, standing)
        is_break = (is_split and workday.min_break_s is None) or rest_in(workday, stop, standing, is_split)
        self._add("break" if is_break else "layover", stop, standing, block_id)

    def drive(self, task: Task) -> None:
        _add_task(self.events, task, task.block_id if self.workday.on_blocks else "")

    def _due(self, task: Task) -> int:
        return task.start_s - self.workday.handover_s(task.from_stop_id)

    def _mind(self, task: Task) -> None:
        self._add("layover", task.to_stop_id, task.release_s - task.end_s, task.block_id)

    def _take_over(self, task: Task) -> None:
        self._add("layover", task.from_stop_id, task.start_s - self._due(task), task.block_id)

    def _add(self, kind: str, destination: str, length: int, block_id: str = "") -> None:
        last = self.events[-1]
        if length or kind in ("pull_out", "pull_in"):
            end = last.end_s + length
            self.events.append(Event(kind, last.to_stop_id, destination, last.end_s, end, block_id=block_id))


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


def signing_outermost(items: Sequence[Item], kinds: Sequence[str]) -> list[Item]:
    """With the first sign-on before all else, and the last sign-off after it, whatever their times."""
    ons, offs = ([at for at, kind in enumerate(kinds) if kind == wanted] for wanted in ("sign_on", "sign_off"))
    order = sorted(range(len(items)), key=lambda at: (at not in ons[:1], at in offs[-1:]))
    return [items[at] for at in order]
