"""From the search's chains of tasks to named duties with their events and buses, checked."""

from itertools import count

from crewsched.core.errors import InputError
from crewsched.duties.model import Model
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.checker import describe, least_violations, quota_violations, unbroken_run, violations
from crewsched.schedule.events import DRIVING, Duty, events_of
from crewsched.vehicles.blocks import Absence, fewest_buses


def named_duties(workday: Workday, model: Model, found: Columns, frozen: list[Duty]) -> list[Duty]:
    """In order of sign-on. Frozen duties keep their ids."""
    new = []
    for chain, kind in zip(found.renumbered(model.ids).chains(), found.kind, strict=True):
        depot, duty_type = model.kinds[kind]
        new.append(Duty("", duty_type, events_of(workday, chain, depot)))
    taken, digits = {duty.duty_id for duty in frozen}, max(2, len(str(len(new) + len(frozen))))
    ids = (name for number in count(1) if (name := f"D{number:0{digits}}") not in taken)
    ordered = sorted([*frozen, *new], key=lambda duty: (duty.events[0].start_s, duty.events[-1].end_s, duty.events))
    duties = [duty._replace(duty_id=duty.duty_id or next(ids)) for duty in ordered]
    return duties if workday.on_blocks else _with_buses(duties)


def _with_buses(duties: list[Duty]) -> list[Duty]:
    """Where drivers keep their buses, a bus that is back can go out again with another."""
    buses = fewest_buses(
        [Absence(duty.depot, duty.events[0].end_s, duty.depot, duty.events[-1].start_s) for duty in duties]
    )
    return [
        duty._replace(
            events=tuple(
                event._replace(block_id=f"bus-{bus + 1}") if event.kind in DRIVING else event for event in duty.events
            )
        )
        for duty, bus in zip(duties, buses, strict=True)
    ]


def why_uncovered(workday: Workday, index: int, impossible: bool, beside_frozen: bool) -> str:
    task = workday.tasks[index]
    alone = "; ".join(
        f"{found.rule}: {found.detail}" for found in least_violations(workday, unbroken_run(workday, index))
    )
    if "no travel time is known" in alone:
        alone = alone[alone.index("no travel time is known") :].split(";")[0]
    if impossible:
        outcome = f"no legal duty can hold it{' beside the kept duties' if beside_frozen else ''}"
    else:
        outcome = "no place was found for it, as it needs trips that other duties hold"
    part = f"{describe(task)}: " if workday.on_blocks else ""
    return f"{part}{outcome}" + (f". Alone, it breaks {alone}" if alone else "")


def check_before_use(workday: Workday, duties: list[Duty], uncovered: dict[int, str], out_of_time: bool) -> None:
    if missed := list(quota_violations(workday, duties)):
        mend = "Allow more time, or loosen the rule" if out_of_time else "Loosen the rule"
        raise InputError(
            "No schedule was found that meets the quotas. The nearest misses "
            f"{'; and '.join(map(str, missed))}. {mend}."
        )
    if broken := violations(workday, duties, uncovered):
        raise RuntimeError(
            f"The checker rejects the schedule, so it is not given. This is a bug in crewsched: {broken[0]}"
        )
