"""What becomes of each duty from one schedule to another, in words for a notice board."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from crewsched.core.clock import hm, minutes
from crewsched.core.errors import counted, some
from crewsched.cuts.pairing import Pairing
from crewsched.cuts.records import Leg, Record, Trip
from crewsched.schedule.solved_day import Change

_MOST_TOLD_SINGLY = 2


class _Stint(NamedTuple):
    """A duty's part of a trip, beside the parts that the trip has in the other schedule: none if it is not there."""

    leg: Leg
    trip: Trip
    other: Trip | None

    @property
    def others(self) -> list[Leg]:
        """Those that share a stretch with it."""
        if self.other is None:
            return []
        return self._same or self.other.parts

    @property
    def _same(self) -> list[Leg]:
        other = self.other or self.trip
        return [part for part in other.parts if _reliefs(part, other) == _reliefs(self.leg, self.trip)]

    def is_kept_by(self, duty_id: str) -> bool:
        return self.other is not None and any(part.duty_id == duty_id for part in self._same)


def _reliefs(part: Leg, trip: Trip) -> tuple[str, str]:
    """Where it starts and ends, if that is in mid-trip."""
    joins = part.from_stop_name if part.start_s > trip.whole.start_s else ""
    leaves = part.to_stop_name if part.end_s < trip.whole.end_s else ""
    return joins, leaves


def changes_between(pairing: Pairing) -> list[Change]:
    """The new schedule's duties in their order, and then those that are gone."""
    old, new, successors = pairing.old, pairing.new, pairing.successors
    lost = _stints(old, new, pairing.now_at)
    gained = _stints(new, old, {now: then for then, now in pairing.now_at.items()})
    forerunners, changes = {now: then for then, now in successors.items()}, []
    for name, legs in new.duties.items():
        if (was := forerunners.get(name)) is None:
            takes = _moved(gained.get(name, []), "Has", "from", "new")
            words = [f"New duty, from {hm(legs[0].start_s)} to {hm(_end_s(legs))}.", *takes]
            changes.append(Change(name, "", "new", " ".join(words)))
        else:
            changes.append(_change(old.duties[was], legs, lost.get(was, []), gained.get(name, [])))
    for name in (name for name in old.duties if name not in successors):
        words = ["Withdrawn.", *_moved(lost.get(name, []), "Gives up", "to", "no longer run")]
        changes.append(Change("", name, "gone", " ".join(words)))
    return changes


def _stints(record: Record, other: Record, other_at: dict[int, int]) -> dict[str, list[_Stint]]:
    stints: dict[str, list[_Stint]] = {}
    for at, trip in enumerate(record.trips):
        for leg in trip.parts:
            stints.setdefault(leg.duty_id, []).append(
                _Stint(leg, trip, other.trips[other_at[at]] if at in other_at else None)
            )
    return {name: sorted(own, key=lambda stint: stint.leg.start_s) for name, own in stints.items()}


def _end_s(legs: list[Leg]) -> int:
    return max(leg.end_s for leg in legs)


def _change(was: list[Leg], now: list[Leg], before: list[_Stint], after: list[_Stint]) -> Change:
    old_id, new_id = was[0].duty_id, now[0].duty_id
    moves = [
        *_moved([stint for stint in before if not stint.is_kept_by(new_id)], "Gives up", "to", "no longer run"),
        *_moved([stint for stint in after if not stint.is_kept_by(old_id)], "Takes on", "from", "new"),
    ]
    if was[0].from_stop_name != now[0].from_stop_name and was[0].from_stop_id != now[0].from_stop_id:
        moves.insert(0, f"Signs on at {now[0].from_stop_name}, not {was[0].from_stop_name}.")
    if not moves and (before_runs := _depot_runs(was)) != (now_runs := _depot_runs(now)):
        moves.append(f"Has {now_runs}, not {before_runs}.")
    ends = ("on", was[0].start_s, now[0].start_s), ("off", _end_s(was), _end_s(now))
    times = [f"Signs {end} at {hm(time)}, not {hm(then)}." for end, then, time in ends if then != time]
    retimed = list(_retimings([stint for stint in after if stint.is_kept_by(old_id)]))
    if not (moves or times or retimed) and _outline(was) != _outline(now):
        retimed = ["Has the same trips, with other moves or waits between them."]
    change = "changed" if moves else "retimed" if times or retimed else "same"
    renumbered = [f"Was duty {old_id}."] * (old_id != new_id)
    return Change(new_id, old_id, change, " ".join([*renumbered, *times, *moves, *retimed]))


def _depot_runs(legs: list[Leg]) -> str:
    kinds = [leg.kind for leg in legs]
    return f"{counted(kinds.count('pull_out'), 'pull-out')} and {counted(kinds.count('pull_in'), 'pull-in')}"


def _outline(legs: list[Leg]) -> list[tuple[str, int, int]]:
    return [(leg.kind, leg.start_s, leg.end_s) for leg in legs if leg.kind not in ("layover", "break")]


def _retimings(stints: list[_Stint]) -> Iterator[str]:
    """Many trips in a row that move alike get one sentence."""
    for shift, group in groupby(stints, key=lambda stint: stint.leg.start_s - stint.others[0].start_s):
        if len(alike := list(group)) > _MOST_TOLD_SINGLY and shift:
            span = f"{hm(alike[0].leg.start_s)} to {hm(alike[-1].leg.start_s)}"
            yield f"{len(alike)} trips leave {minutes(abs(shift))} {'later' if shift > 0 else 'earlier'}, now {span}."
        else:
            yield from filter(None, map(_retimed, alike))


def _retimed(stint: _Stint) -> str:
    then, now = stint.others[0], stint.leg
    if then.start_s != now.start_s:
        return f"The {hm(then.start_s)} on route {now.route_name} now leaves at {hm(now.start_s)}."
    if then.end_s != now.end_s:
        return f"The {hm(now.start_s)} on route {now.route_name} now arrives at {hm(now.end_s)}, not {hm(then.end_s)}."
    return ""


def _moved(stints: list[_Stint], verb: str, preposition: str, if_none: str) -> Iterator[str]:
    """A sentence for each stretch of trips that one other duty has."""
    for others, group in groupby(stints, key=lambda stint: sorted({leg.duty_id for leg in stint.others})):
        legs = [stint.leg for stint in group]
        routes = list(dict.fromkeys(leg.route_name for leg in legs))
        on_routes = f"on route{'s' * (len(routes) > 1)} {some(routes, 4)}"
        what = f"the {hm(legs[0].start_s)} {on_routes} from {legs[0].from_stop_name}"
        if legs[1:]:
            what = f"{counted(len(legs), 'trip')} {on_routes}, {hm(legs[0].start_s)} to {hm(legs[-1].end_s)}"
        yield f"{verb} {what} ({f'{preposition} duty ' + ' and '.join(others) if others else if_none})."
