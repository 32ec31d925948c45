"""The checker's reading of where a duty signs on and off, and for how long."""

from collections.abc import Iterator
from itertools import pairwise

from crewsched.core.clock import hm
from crewsched.network.workday import Workday
from crewsched.schedule.activities import Activity, is_signed_off
from crewsched.schedule.events import STANDING, Duty, Event
from crewsched.schedule.violation import Violation, missed


def signing_faults(workday: Workday, duty: Duty) -> Iterator[Violation]:
    """Those that leave nothing else to measure."""
    kinds, may_repeat = [event.kind for event in duty.events], workday.rules.split.signs_off
    for kind, end, at in (("sign_on", "start", 0), ("sign_off", "end", -1)):
        if kinds[at] != kind or (kinds.count(kind) != 1 and not may_repeat):
            yield Violation(kind, f"the duty must {end} with {'a' if may_repeat else 'its one'} {kind} event")
    for one, other in pairwise(event for event in duty.events if event.kind not in STANDING and may_repeat):
        if (one.kind == "sign_off") != (other.kind == "sign_on"):
            detail = f"the split gap at {hm(one.end_s)} must have a sign_off just before it, and a sign_on just after"
            yield Violation("signs_off", detail)


def signing_violations(workday: Workday, activities: list[Activity]) -> Iterator[Violation]:
    events = [activity.event for activity in activities]
    if workday.rules.duty.ends != "anywhere":
        yield from _at_home(workday, events[0], events[-1])
    for event in (event for event in events if event.kind in ("sign_on", "sign_off")):
        if event.seconds < (least := workday.sites.signing_s(event.from_stop_id, event.kind)):
            yield missed(event.kind, "the time allowed", event.seconds, least)
    for off, on in ((one.event, other.event) for one, other in pairwise(activities) if is_signed_off(one, other)):
        stops, allowed = {*off[1:3], *on[1:3]}, workday.stopovers.stops
        if len(stops) > 1 or stops.isdisjoint(allowed):
            detail = (
                f"the split gap from {hm(off.end_s)} must be at one of {', '.join(allowed)}, and not {on.from_stop_id}"
            )
            yield Violation("split places", detail)
    depot = next((depot for depot in workday.bases if depot.stop_id == events[0].from_stop_id), None)
    for task in (workday.tasks[activity.tasks[0]] for activity in activities if activity.tasks):
        if depot is not None and not depot.works(task.route_id):
            detail = f"depot {depot.stop_id} does not work route {task.route_id}"
            yield Violation("depot routes", detail, trip_id=task.trip_id)


def _at_home(workday: Workday, on: Event, off: Event) -> Iterator[Violation]:
    homes = [home.stop_id for home in workday.homes]
    is_one_place = workday.rules.duty.ends == "same place"
    for end, stop in (("on", on.from_stop_id), ("off", off.from_stop_id))[: 1 if is_one_place else 2]:
        if stop not in homes:
            detail = f"it signs {end} at {stop}, which is not a depot ({', '.join(homes)}); is --depot right?"
            yield Violation("depot", detail)
    if is_one_place and {on.to_stop_id, off.from_stop_id, off.to_stop_id} != {on.from_stop_id}:
        yield Violation("depot", f"it must sign on and off at one place, not {on.from_stop_id} and {off.to_stop_id}")
