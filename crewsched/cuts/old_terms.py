"""A new timetable's workday, with an old schedule's relief points, and with any built blocks like its own."""

from itertools import zip_longest

from crewsched.blocking.planning import planned
from crewsched.core.budget import Budget
from crewsched.cuts.carrying import trips_of
from crewsched.cuts.counterparts import counterparts
from crewsched.cuts.importing import with_mid_trip_reliefs
from crewsched.cuts.records import Record
from crewsched.feed.day import Day
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.vehicles.flow import Sequels
from crewsched.vehicles.operations import Operations, prepare


def workday_like(old: Record, day: Day, rules: Rules, operations: Operations, seed: int, budget: Budget) -> Workday:
    rules, sequels = _with_reliefs_of(old, day, rules), None
    workday = prepare(day, rules, operations)
    if "built" in (workday.blocks or "") and old.summary.get("vehicles") != "driver":
        sequels = _sequels(old, workday)
    return planned(day, rules, operations, sequels, seed, budget)


def _with_reliefs_of(old: Record, day: Day, rules: Rules) -> Rules:
    """Old duties cannot be kept without the stops at which they change drivers in mid-trip."""
    if not (old.summary.get("rules", {}).get("relief", {}).get("mid_trip") and rules.relief.places is None):
        return rules
    used = {(part.from_stop_id, part.from_stop_name) for trip in old.trips for part in trip.parts[1:]}
    same = {stop for stop, name in used if day.stop_names.get(stop) == name}
    moved = {name for stop, name in used if stop not in same}
    stops = same | {stop for stop, name in day.stop_names.items() if name in moved}
    return with_mid_trip_reliefs(rules, sorted(stops.difference(rules.relief.mid_trip)))


def _sequels(old: Record, workday: Workday) -> Sequels:
    new = trips_of(workday)
    now = {
        part: (new[at].whole.trip_id, new[at].whole.start_s)
        for then, at in counterparts(old.trips, new).items()
        for part in old.trips[then].parts
    }
    sequels: dict[tuple[str, int], tuple[str, int] | None] = {}
    for legs in old.blocks.values():
        driven = [leg for leg in legs if leg.kind != "deadhead"]
        for leg, following in zip_longest(driven, driven[1:]):
            if leg in now and (following is None or following.kind != "trip"):
                sequels[now[leg]] = None
            elif leg in now and following in now and now[following] != now[leg]:
                sequels[now[leg]] = now[following]
    return sequels
