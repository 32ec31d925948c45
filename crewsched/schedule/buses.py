"""The order of a day's duties and, where drivers keep their buses, which bus each has."""

from collections.abc import Iterable

from crewsched.network.workday import Workday
from crewsched.schedule.events import DRIVING, Duty, Event
from crewsched.schedule.figures import fleets_of
from crewsched.vehicles.blocks import Absence, fewest_buses


def fleet_of(workday: Workday, events: Iterable[Event]) -> str:
    """Only a draft's bus can need several, and it is taken to be of the first."""
    return next(iter(fleets_of(workday, events)))


def in_order_with_buses(workday: Workday, duties: Iterable[Duty]) -> list[Duty]:
    """By sign-on. A bus that is back can go out again with another driver."""
    ordered = sorted(duties, key=lambda duty: (duty.events[0].start_s, duty.events[-1].end_s, duty.events))
    if workday.on_blocks:
        return ordered
    absences = [
        Absence(fleet_of(workday, duty.events), on.from_stop_id, on.end_s, off.from_stop_id, off.start_s)
        for duty in ordered
        for on, off in [(duty.events[0], duty.events[-1])]
    ]
    return [_on_bus(duty, f"bus-{bus + 1}") for duty, bus in zip(ordered, fewest_buses(absences), strict=True)]


def _on_bus(duty: Duty, bus: str) -> Duty:
    events = (event._replace(block_id=bus) if event.kind in DRIVING else event for event in duty.events)
    return duty._replace(events=tuple(events))
