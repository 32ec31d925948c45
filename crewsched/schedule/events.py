"""A duty as the events that its driver goes through."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules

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


def as_task(event: Event) -> Task:
    """On no block in particular, and as if any trip began with it."""
    start, end = event.start_s, event.end_s
    return Task(
        event.kind, event.trip_id, event.route_id, "", event.from_stop_id, event.to_stop_id, start, end, end, start
    )


def as_event(task: Task, block_id: str) -> Event:
    ends = task.from_stop_id, task.to_stop_id, task.start_s, task.end_s
    return Event(task.kind, *ends, task.trip_id, task.route_id, block_id)


class Bend(NamedTuple):
    """An exception: how a duty breaks a preference."""

    preference: str
    detail: str


class Duty(NamedTuple):
    """One that `is_foreign` is another producer's run. It must keep the rules, but need not be laid out as ours are.
    The checker finds its `bends`."""

    duty_id: str
    duty_type: str
    events: tuple[Event, ...]
    is_foreign: bool = False
    bends: tuple[Bend, ...] = ()

    @property
    def depot(self) -> str:
        """Where it signs on."""
        return self.events[0].from_stop_id

    @property
    def bent(self) -> frozenset[str]:
        return frozenset(bend.preference for bend in self.bends)


def exceptions_among(duties: Iterable[Duty], rules: Rules) -> int:
    """How many of them break a preference that is a last resort."""
    return sum(not duty.bent.isdisjoint(rules.last_resorts) for duty in duties)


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


def events_of(workday: Workday, chain: Sequence[int], base: str, duty_type: str = "") -> tuple[Event, ...]:
    """The events of a duty that does those tasks from that base, be it legal or not."""
    signing, stops_over, tasks = workday.signing, workday.stops_over(duty_type), workday.tasks
    diary = _Diary(workday)
    diary.begin_part(signing.first_stop(base, tasks[chain[0]].from_stop_id), tasks[chain[0]])
    for index, following in pairwise(chain):
        task, upcoming = tasks[index], tasks[following]
        stop = workday.stopover_between(index, following) if stops_over else None
        if stop is not None and workday.stopovers.signs_off:
            diary.end_part(task, stop)
            diary.begin_part(stop, upcoming)
            continue
        if stop is not None:
            diary.stop_over(task, stop, upcoming)
        elif following == task.stay:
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
        leaves = self._due(task) - move % NO_WAY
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
        # Where a draft's trips overlap, a move between them would only hide that.
        move = self.workday.journeys.after(task, upcoming.from_stop_id) * (task.end_s <= upcoming.start_s)
        leaves = self._due(upcoming) - move % NO_WAY
        if self.workday.waits_first(task.to_stop_id, upcoming.from_stop_id, leaves - task.release_s):
            self.stand(task.to_stop_id, leaves)
            self._add(self.between, upcoming.from_stop_id, move)
        else:
            self._add(self.between, upcoming.from_stop_id, move)
            self.stand(upcoming.from_stop_id, self._due(upcoming))
        self._take_over(upcoming)

    def stop_over(self, task: Task, stop: str, upcoming: Task) -> None:
        """Both moves are events even if they take no time, as they say that the driver went there."""
        self._mind(task)
        self._append(self.between, stop, self.workday.journeys.after(task, stop))
        move = self.workday.journeys.before(stop, upcoming)
        self.stand(stop, self._due(upcoming) - move)
        self._append(self.between, upcoming.from_stop_id, move)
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
        if length or kind in ("pull_out", "pull_in"):
            self._append(kind, destination, length, block_id)

    def _append(self, kind: str, destination: str, length: int, block_id: str = "") -> None:
        """A move whose time is not known takes none, so that a draft has figures. The checker refuses it."""
        last = self.events[-1]
        self.events.append(
            Event(kind, last.to_stop_id, destination, last.end_s, last.end_s + length % NO_WAY, block_id=block_id)
        )


def _add_task(events: list[Event], task: Task, block_id: str) -> None:
    last = events[-1]
    if task.start_s > task.trip_start_s and (last.trip_id, last.block_id, last.end_s) == (
        task.trip_id,
        block_id,
        task.start_s,
    ):
        events[-1] = last._replace(to_stop_id=task.to_stop_id, end_s=task.end_s)
    else:
        events.append(as_event(task, block_id))


def signing_outermost(items: Sequence[Item], kinds: Sequence[str]) -> list[Item]:
    """With the first sign-on before all else, and the last sign-off after it, whatever their times."""
    ons, offs = ([at for at, kind in enumerate(kinds) if kind == wanted] for wanted in ("sign_on", "sign_off"))
    order = sorted(range(len(items)), key=lambda at: (at not in ons[:1], at in offs[-1:]))
    return [items[at] for at in order]
