"""From the search's chains of tasks to named duties with their events and buses, checked."""

from itertools import count

from crewsched.checking.duties import quota_violations, violations, with_bends
from crewsched.core.errors import InputError, InternalError
from crewsched.duties.model.model import Model
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.events import DRIVING, Duty, events_of
from crewsched.schedule.figures import fleets_of
from crewsched.vehicles.blocks import Absence, fewest_buses


def named_duties(workday: Workday, model: Model, found: Columns, frozen: list[Duty]) -> list[Duty]:
    """In order of sign-on. Frozen duties keep their ids."""
    new = []
    for chain, kind in zip(found.renumbered(model.ids).chains(), found.kind, strict=True):
        base, duty_type = model.kinds[kind].base.stop_id, model.kinds[kind].duty_type
        new.append(with_bends(workday, Duty("", duty_type, events_of(workday, chain, base, duty_type))))
    taken, digits = {duty.duty_id for duty in frozen}, max(2, len(str(len(new) + len(frozen))))
    ids = (name for number in count(1) if (name := f"D{number:0{digits}}") not in taken)
    ordered = sorted([*frozen, *new], key=lambda duty: (duty.events[0].start_s, duty.events[-1].end_s, duty.events))
    duties = [duty._replace(duty_id=duty.duty_id or next(ids)) for duty in ordered]
    return duties if workday.on_blocks else _with_buses(workday, duties)


def _with_buses(workday: Workday, duties: list[Duty]) -> list[Duty]:
    """Where drivers keep their buses, a bus that is back can go out again with another."""
    absences = []
    for duty in duties:
        [fleet] = fleets_of(workday, duty.events)
        on, off = duty.events[0], duty.events[-1]
        absences.append(Absence(fleet, on.from_stop_id, on.end_s, off.from_stop_id, off.start_s))
    buses = fewest_buses(absences)
    return [
        duty._replace(
            events=tuple(
                event._replace(block_id=f"bus-{bus + 1}") if event.kind in DRIVING else event for event in duty.events
            )
        )
        for duty, bus in zip(duties, buses, strict=True)
    ]


def check_before_use(workday: Workday, duties: list[Duty], uncovered: dict[int, str], out_of_time: bool) -> None:
    if missed := list(quota_violations(workday, duties)):
        mend = "Allow more time, or loosen the rule" if out_of_time else "Loosen the rule"
        mend += " or a preference, as none bends for a quota" * bool(workday.rules.last_resorts)
        raise InputError(
            "No schedule was found that meets the quotas. The nearest misses "
            f"{'; and '.join(map(str, missed))}. {mend}."
        )
    if broken := violations(workday, duties, uncovered):
        raise InternalError(f"The checker rejects the schedule ({broken[0]})")
