"""Making a whole duty of a run's events, of which TODS requires only some."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import pairwise, takewhile

from crewsched.checking.reading.tods.assumptions import Assumed, Assumptions
from crewsched.checking.reading.tods.rows import event_of, journey_s, overlap
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_of
from crewsched.schedule.events import (
    DRIVING,
    EMPTY_RUNNING,
    OTHER_WORK,
    STANDING,
    Event,
    counts_as_split,
    rest_in,
)

_MOVES = (*DRIVING, "travel")


class Completion:
    """`listed` has the kinds of event in any of the day's runs: a producer that lists none of a kind leaves it out."""

    def __init__(self, workday: Workday, listed: Collection[str], assumptions: Assumptions) -> None:
        self.workday, self.assumptions = workday, assumptions
        self.lists_empty_runs, self.lists_travel = any(kind in listed for kind in EMPTY_RUNNING), "travel" in listed
        self.ways = ("travel",) * 3 if workday.on_blocks else EMPTY_RUNNING

    def before_midnight(self, name: str, events: list[Event]) -> list[Event]:
        """The events with the times that were cut off at 00:00:00, worked back from the first that was not."""
        restored = list(events)
        cut = len(list(takewhile(lambda event: event.start_s == 0 and event.kind != "trip", events)))
        for at in reversed(range(cut)):
            event, following = restored[at], restored[at + 1 : at + 2]
            end = min(event.end_s, following[0].start_s) if following and not event.end_s else event.end_s
            length = self.workday.sites.signing_s(event.from_stop_id, event.kind) if event.kind == "sign_on" else 0
            if event.kind in ("pull_out", "travel"):
                length = journey_s(self.workday, event.from_stop_id, event.to_stop_id, end) % NO_WAY
            for task in (self.workday.tasks[index] for index in self._pull_outs.values()):
                if (task.kind, task.block_id, task.to_stop_id) == (event.kind, event.block_id, event.to_stop_id):
                    length = task.end_s - task.start_s if task.start_s < 0 else length
            restored[at] = event._replace(start_s=min(0, end - length), end_s=end)
        if restored != events:
            self.assumptions.add(Assumed.MIDNIGHT, name)
        return restored

    def whole(self, name: str, events: list[Event], span: tuple[int, int]) -> list[Event]:
        """Where the rules have drivers sign off for a split gap, each part by itself."""
        active = [at for at, event in enumerate(events) if event.kind not in STANDING]
        for off, on in pairwise(active if self.workday.rules.split.signs_off else ()):
            first, second = events[: off + 1], events[on:]
            has_trips = all(any(event.kind == "trip" for event in part) for part in (first, second))
            if has_trips and (first[-1].kind, second[0].kind) == ("sign_off", "sign_on"):
                stop, ends, starts = first[-1].to_stop_id, first[-1].end_s, second[0].start_s
                gap = Event("break", stop, stop, ends, starts)
                return [*self._part(name, first, (span[0], ends)), gap, *self.whole(name, second, (starts, span[1]))]
        return self._part(name, events, span)

    def _part(self, name: str, events: list[Event], span: tuple[int, int]) -> list[Event]:
        """From one sign-on to one sign-off, which take in all that is done before the first move and after the last."""
        if self.workday.on_blocks and not self.lists_empty_runs:
            events = self._with_empty_tasks(name, events)
        events = self._with_moves(name, self._from_and_to_a_depot(name, events))
        moves = [event for event in events if event.kind in _MOVES]
        work = [event for event in events if event.kind not in (*_MOVES, *STANDING)]
        on, off = self._signing(name, events, moves, span)
        between = [event for event in work if event.seconds > 0 and not any(overlap(event, move) for move in moves)]
        return list(self._with_pauses([on, *moves, off], between))

    @cached_property
    def _pull_outs(self) -> dict[int, int]:
        """By the task that follows."""
        return {task.stay: at for at, task in enumerate(self.workday.tasks) if task.kind == "pull_out"}

    def _with_empty_tasks(self, name: str, events: list[Event]) -> list[Event]:
        """Whoever drives a trip also does the pull-out before it, and the deadhead or pull-in after it."""
        tasks, added = self.workday.tasks, []
        for done in filter(None, (tasks_of(self.workday, event) for event in events)):
            if done[0] in self._pull_outs:
                added.append(event_of(tasks[self._pull_outs[done[0]]]))
            if (stay := tasks[done[-1]].stay) >= 0 and tasks[stay].kind in ("deadhead", "pull_in"):
                added.append(event_of(tasks[stay]))
        if added:
            self.assumptions.add(Assumed.MOVES, name)
        return sorted([*events, *added], key=lambda event: (event.start_s, event.end_s))

    def _from_and_to_a_depot(self, name: str, events: list[Event]) -> list[Event]:
        """Where a run does not say where it signs on, or off."""
        workday, kinds = self.workday, {event.kind for event in events}
        if workday.rules.duty.ends == "anywhere":
            return events
        active = [event for event in events if event.kind not in STANDING]
        first, last, depots = active[0], active[-1], [home.stop_id for home in workday.homes]
        origin, destination = first.from_stop_id, last.to_stop_id
        driving = [event for event in events if event.kind in DRIVING] or active
        has_start = "sign_on" in kinds or first.kind == "pull_out"
        # On blocks, a driver may take a bus in to another depot, and then travel home.
        has_end = "sign_off" in kinds or (last.kind == "pull_in" and (destination == origin or not workday.on_blocks))
        out = {depot: journey_s(workday, depot, origin, driving[0].start_s) for depot in depots}
        back = {depot: journey_s(workday, destination, depot, driving[-1].end_s) for depot in depots}
        named = [stop for stop, is_said in ((origin, has_start), (destination, has_end)) if is_said and stop in depots]
        depot = min(named[:1] or depots, key=lambda depot: out[depot] + back[depot])
        if not has_start and origin != depot and out[depot] < NO_WAY:
            events = [
                Event(self.ways[0], depot, origin, first.start_s - out[depot], first.start_s),
                *events,
            ]
            self.assumptions.add(Assumed.DEPOT, name)
        if not has_end and destination != depot and back[depot] < NO_WAY:
            free = self._free_at(last)
            events = [*events, Event(self.ways[2], destination, depot, free, free + back[depot])]
            self.assumptions.add(Assumed.DEPOT, name)
        return events

    def _free_at(self, event: Event) -> int:
        done = tasks_of(self.workday, event)
        return self.workday.tasks[done[-1]].release_s if done else event.end_s

    def _with_moves(self, name: str, events: list[Event]) -> list[Event]:
        """A move that there is no time for is not added, and so the checker reports it."""
        if self.lists_travel if self.workday.on_blocks else self.lists_empty_runs:
            return events
        added, has_driven = [], False
        moment = next((event.start_s for event in events if event.kind in DRIVING), 0)
        for before, after in pairwise(event for event in events if event.kind not in STANDING):
            has_driven |= before.kind in DRIVING
            moment = before.end_s if before.kind in DRIVING else moment
            length = journey_s(self.workday, before.to_stop_id, after.from_stop_id, moment)
            start = self._free_at(before) if has_driven else after.start_s - length
            if length and before.end_s <= start <= after.start_s - length:
                kind = self.ways[0] if not has_driven else self.ways[2] if after.kind == "sign_off" else self.ways[1]
                added.append(Event(kind, before.to_stop_id, after.from_stop_id, start, start + length))
                self.assumptions.add(Assumed.MOVES, name)
        return sorted([*events, *added], key=lambda event: (event.start_s, event.end_s)) if added else events

    def _signing(
        self, name: str, events: list[Event], moves: list[Event], span: tuple[int, int]
    ) -> tuple[Event, Event]:
        sites = self.workday.sites
        leaves, returns = moves[0].start_s, max(move.end_s for move in moves)
        ons = [event for event in events if event.kind == "sign_on" and event.start_s <= leaves]
        offs = [event for event in events if event.kind == "sign_off" and event.end_s >= returns]
        if not (ons and offs):
            self.assumptions.add(Assumed.SIGNING, name)
        origin, destination = (ons or moves)[0].from_stop_id, (offs or moves)[-1].to_stop_id
        start = min(span[0], events[0].start_s, leaves - sites.signing_s(origin, "sign_on") * (not ons))
        end = max(span[1], returns + sites.signing_s(destination, "sign_off") * (not offs))
        return Event("sign_on", origin, origin, start, leaves), Event(
            "sign_off", destination, destination, returns, end
        )

    def _is_pause(self, stop: str, start_s: int, end_s: int) -> bool:
        return bool(rest_in(self.workday, stop, end_s - start_s)) or counts_as_split(self.workday, end_s - start_s)

    def _with_pauses(self, events: list[Event], work: list[Event]) -> Iterator[Event]:
        """With the standing time between the events, and the other work wherever that takes from a break or split gap.

        Sign-on and sign-off give up any pause that parts standby from the driving.
        """
        on, *moves, off = events
        for before, after in pairwise(sorted([*work, *moves], key=lambda event: event.start_s)):
            if self._is_pause(after.from_stop_id, before.end_s, after.start_s):
                if before.kind == OTHER_WORK and before.end_s < on.end_s:
                    on = on._replace(end_s=before.end_s)
                if after.kind == OTHER_WORK and after.start_s > off.start_s:
                    off = off._replace(start_s=after.start_s)
        yield on
        for before, after in pairwise([on, *moves, off]):
            stop, time = after.from_stop_id, before.end_s
            is_pause = self._is_pause(stop, time, after.start_s)
            inside = [event for event in work if is_pause and time <= event.start_s < after.start_s]
            for event in inside:
                if event.end_s > time:
                    yield event._replace(kind=OTHER_WORK, start_s=max(time, event.start_s))
                    time = event.end_s
            if not inside and after.start_s > time:
                yield Event("break" if is_pause else "layover", stop, stop, time, after.start_s)
            yield after
