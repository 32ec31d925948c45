"""Finding the trip, or the stretch of a block, that each entry means."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

from crewsched.checking.reading.matching import Ids
from crewsched.core.clock import DAY_S, hm
from crewsched.core.errors import counted, some
from crewsched.cuts.calls import Calls
from crewsched.cuts.sheets.entries import Cut, Entry
from crewsched.cuts.work import overlap_s, tasks_by_block, tasks_by_trip
from crewsched.feed.whole_feed import WholeFeed
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.solved_day import Unmatched

# Comparing names is slow, so only so many of the unknown ones get a nearest.
_MOST_COMPARED = 200
# A piece that would be longer than this if it went past midnight has its times the wrong way round.
_LONGEST_OVERNIGHT_S = 12 * 3600
# Of the blocks that have this share of the best one's free work in a piece's time, the name decides.
_FAIR_FIT = 0.25


class Claim(NamedTuple):
    """A run works some `trips`, which are whole, from one time to another. A piece has all those of its `blocks`."""

    entry: Entry
    trips: list[Task]
    start_s: int
    end_s: int
    blocks: tuple[str, ...] = ()


def trip_in_words(trip: Task, workday: Workday) -> str:
    return (
        f"trip {trip.trip_id}, route {workday.day.route_names[trip.route_id]}, {hm(trip.start_s)} from "
        f"{workday.stop_names[trip.from_stop_id]} to {hm(trip.end_s)} at {workday.stop_names[trip.to_stop_id]}"
    )


class Claims:
    """`found` has those of a cut's entries that mean something on the day, and `unmatched` the others."""

    def __init__(self, cut: Cut, workday: Workday, calls: Calls, warnings: list[str]) -> None:
        self.cut, self.workday, self.calls, self.blocks = cut, workday, calls, tasks_by_block(workday)
        self.by_id, self.by_block = defaultdict[str, list[Task]](list), defaultdict[str, list[Task]](list)
        for parts in tasks_by_trip(workday).values():
            last = workday.tasks[parts[-1]]
            trip = workday.tasks[parts[0]]._replace(to_stop_id=last.to_stop_id, end_s=last.end_s)
            self.by_id[trip.trip_id].append(trip)
            self.by_block[trip.block_id].append(trip)
        self.trip_ids = Ids(self.by_id, "trip", warnings, (entry.trip for entry in cut.entries), False)
        self.block_ids = Ids(self.blocks, "block", warnings, (entry.block for entry in cut.entries), False)
        self._named_blocks = {entry.block for entry in cut.entries}
        outcomes = [(entry, self._claim(entry)) for entry in cut.entries]
        self.found = [claim for _, claim in outcomes if isinstance(claim, Claim)]
        lost = [(entry, why) for entry, why in outcomes if isinstance(why, str) and not entry.is_empty_run]
        elsewhere = self._runs_of_other_trips([entry for entry, _ in lost], warnings)
        lost = [(entry, why) for entry, why in lost if entry.run not in elsewhere]
        self.unmatched: list[Unmatched] = [
            entry.unmatched(why, self._nearest(entry, at < _MOST_COMPARED)) for at, (entry, why) in enumerate(lost)
        ]

    def _claim(self, entry: Entry) -> Claim | str:
        """Or why there is none."""
        if entry.trip:
            return self._of_a_trip(entry)
        return self._between_trips(entry) if entry.first_trip and entry.last_trip else self._of_a_piece(entry)

    def _departures(self, cell: str) -> list[Task]:
        return self.by_id.get(self.trip_ids.one(cell), [])

    def _of_a_trip(self, entry: Entry) -> Claim | str:
        if not (departures := self._departures(entry.trip)):
            return self._why_no_trip(entry.trip)
        if entry.start_s is None:
            if departures[1:]:
                return f"trip {entry.trip!r} leaves {len(departures)} times, and the row has no start time to say when"
            return Claim(entry, departures, departures[0].start_s, entry.end_s or departures[0].end_s)
        start, end = self._times(entry, departures[0].start_s, departures[-1].end_s)
        trip = min(
            departures,
            key=lambda trip: (
                trip.block_id != entry.block,
                not trip.start_s <= start < max(trip.end_s, trip.start_s + 1),
                abs(trip.start_s - start) + abs(trip.end_s - end) * (entry.end_s is not None),
            )[not self.workday.on_blocks :],
        )
        return Claim(entry, [trip], start, trip.end_s if entry.end_s is None else end)

    def _between_trips(self, entry: Entry) -> Claim | str:
        for cell in (cell for cell in (entry.first_trip, entry.last_trip) if not self._departures(cell)):
            return self._why_no_trip(cell)
        first, last = self._departures(entry.first_trip)[0], self._departures(entry.last_trip)[-1]
        if first.block_id != last.block_id or (not first.block_id and first != last):
            return f"its first and last trips are not on one block ({first.block_id!r} and {last.block_id!r})"
        start = self.calls.time_at(first, entry.from_place, first.start_s)
        end = self.calls.time_at(last, entry.to_place, last.end_s)
        if end < start:
            return f"its last trip ends at {hm(end)}, before its first starts at {hm(start)}"
        return Claim(entry, self.by_block[first.block_id], start, end, (first.block_id,))

    def _of_a_piece(self, entry: Entry) -> Claim | str:
        if not (name := self._block_called(entry.block)):
            return f"there is no block {entry.block!r} on {self.workday.day.date}"
        blocks = (name, *(strand for strand in self._strands[name] if strand not in self._named_blocks))
        own = [self.workday.tasks[index] for block in blocks for index in self.blocks[block]]
        start, end = self._times(entry, min(task.start_s for task in own), max(task.end_s for task in own))
        if end - start > _LONGEST_OVERNIGHT_S and (entry.end_s or 0) < (entry.start_s or 0):
            return f"it ends at {hm(entry.end_s or 0)}, before it starts at {hm(entry.start_s or 0)}"
        return Claim(entry, [trip for block in blocks for trip in self.by_block[block]], start, end, blocks)

    def _times(self, entry: Entry, from_s: int, until_s: int) -> tuple[int, int]:
        """On the turn of the clock that fits that span best, as 0:30 can mean 24:30."""
        turn = DAY_S // 2 if self.cut.has_twelve_hours else DAY_S
        start = entry.start_s or 0
        length = (
            0 if entry.end_s is None else (entry.end_s - start) % turn if entry.end_s < start else entry.end_s - start
        )

        def misfit_s(shift: int) -> int:
            return max(0, from_s - start - shift) + max(0, start + shift + length - until_s)

        shift = min((0, turn, DAY_S, -DAY_S), key=misfit_s)
        shift *= misfit_s(shift) < misfit_s(0) - 3600
        return start + shift, start + shift + length

    def _block_called(self, cell: str) -> str:
        """A feed's id is often the agency's own with something before or after it."""
        if (name := self.block_ids.one(cell)) in self.blocks:
            return name
        like = self._blocks_by_part.get(_parts(cell), [])
        return like[0] if len(like) == 1 else ""

    @cached_property
    def _blocks_by_part(self) -> dict[tuple[str, ...], list[str]]:
        found = defaultdict(list)
        for name in (name for name in self.blocks if "~" not in name):
            parts = _parts(name)
            for part in {parts[first:stop] for stop in range(len(parts) + 1) for first in range(stop)}:
                found[part].append(name)
        return found

    @cached_property
    def _strands(self) -> dict[str, list[str]]:
        """A block whose trips overlap is split into `name`, `name~2` and so on."""
        strands = defaultdict(list)
        for name in self.blocks:
            strands[name.rpartition("~")[0]].append(name)
        return strands

    @cached_property
    def _in_the_feed(self) -> tuple[set[str], set[str]]:
        trips = WholeFeed(self.workday.day).trips
        return set(trips.trip_id), set(trips.block_id)

    def _why_no_trip(self, cell: str) -> str:
        skipped = self.workday.day.skipped
        for reason in skipped.reason[skipped.trip_id == cell]:
            return f"trip {cell!r} is skipped, as {reason}"
        if cell in self._in_the_feed[0]:
            return f"trip {cell!r} is not on {self.workday.day.date}, or not on the chosen routes"
        return f"there is no trip {cell!r} in the feed"

    def _runs_of_other_trips(self, lost: list[Entry], warnings: list[str]) -> set[str]:
        """A file may have all of an operator's runs, of which the day has only some."""
        if not (lost and self.found):
            return set()
        trips, blocks = self._in_the_feed
        strange = {e.run for e in lost if not ((e.trip or e.first_trip) in trips or (not e.trip and e.block in blocks))}
        strange |= {e.run for e in lost if (e.trip or e.first_trip) in self.by_id}
        others = {entry.run for entry in lost} - strange - {claim.entry.run for claim in self.found}
        if others:
            warnings.append(
                f"{self.cut.label}: {counted(len(others), 'run')} with only trips of other days, of routes that are "
                f"not chosen, or that are skipped, and left out ({some(sorted(others))})."
            )
        return others

    @cached_property
    def _unclaimed(self) -> list[Task]:
        claimed = {
            trip for claim in self.found for trip in claim.trips if overlap_s(trip, claim.start_s, claim.end_s) > 0
        }
        return [trip for trips in self.by_id.values() for trip in trips if trip not in claimed]

    def _nearest(self, entry: Entry, compares_names: bool) -> str:
        """Of the work that no other row has: by time where the row has one, and by name."""
        trips = self._unclaimed or [trip for trips in self.by_id.values() for trip in trips]
        if not compares_names:
            return ""
        start, end = entry.start_s, entry.end_s or entry.start_s or 0
        if cell := entry.trip or next((e for e in (entry.first_trip, entry.last_trip) if not self._departures(e)), ""):
            near = trips if start is None else _least(trips, lambda trip: abs(trip.start_s - start) % DAY_S)
            return trip_in_words(_most_like(cell, {trip.trip_id: trip for trip in near}), self.workday)
        if start is None or not (trips := [trip for trip in trips if trip.block_id]):
            return ""
        shared = defaultdict[str, int](int)
        for trip in trips:
            shared[trip.block_id] += max(0, overlap_s(trip, start, end + DAY_S * (end < start)))
        near = [trip for trip in trips if shared[trip.block_id] >= _FAIR_FIT * max(shared.values())]
        own = self.by_block[_most_like(entry.block, {trip.block_id: trip for trip in near}).block_id]
        return f"block {own[0].block_id}, whose trips run from {hm(own[0].start_s)} to {hm(own[-1].end_s)}"


def _parts(name: str) -> tuple[str, ...]:
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name.casefold()))[:12]


def _least(trips: Iterable[Task], measure: Callable[[Task], int]) -> list[Task]:
    measured = [(measure(trip), trip) for trip in trips]
    least = min(value for value, _ in measured)
    return [trip for value, trip in measured if value == least]


def _most_like(name: str, choices: dict[str, Task]) -> Task:
    """Those that start alike for longest are compared, as comparing all of a city's takes too long."""
    ordered = sorted({*choices, name})
    at = ordered.index(name)
    around = choices if len(choices) <= _MOST_COMPARED else ordered[max(0, at - 100) : at + 100]
    return choices[difflib.get_close_matches(name, [each for each in around if each in choices], 1, 0)[0]]
