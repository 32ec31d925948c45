"""The order of a day's duties and, where drivers keep their buses, which bus each has."""

from collections.abc import Iterable, Sequence

from crewsched.network.workday import Workday
from crewsched.schedule.events import DRIVING, Duty, Event
from crewsched.schedule.figures import fleets_of
from crewsched.vehicles.blocks import Absence, fewest_buses


def fleet_of(workday: Workday, events: Iterable[Event]) -> str:
    """Only a draft's bus can need several, and it is taken to be of the first."""
    return next(iter(fleets_of(workday, events)))


def in_order(duties: Iterable[Duty]) -> list[Duty]:
    """By sign-on."""
    return sorted(duties, key=lambda duty: (duty.events[0].start_s, duty.events[-1].end_s, duty.events))


def in_order_with_buses(workday: Workday, duties: Iterable[Duty]) -> list[Duty]:
    ordered = in_order(duties)
    return ordered if workday.on_blocks else list(map(_on_bus, ordered, buses_of(workday, ordered)))


def buses_of(workday: Workday, duties: Sequence[Duty]) -> list[str]:
    """Where drivers keep their buses. One that is back can go out again with another driver."""
    absences = [
        Absence(fleet_of(workday, duty.events), on.from_stop_id, on.end_s, off.from_stop_id, off.start_s)
        for duty in duties
        for on, off in [(duty.events[0], duty.events[-1])]
    ]
    return [f"bus-{bus + 1}" for bus in fewest_buses(absences)]


def _on_bus(duty: Duty, bus: str) -> Duty:
    events = (event._replace(block_id=bus) if event.kind in DRIVING else event for event in duty.events)
    return duty._replace(events=tuple(events))
