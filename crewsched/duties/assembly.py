"""From the search's chains of tasks to named duties with their events and buses, checked."""

from itertools import count

from crewsched.checking.buses import bus_violations
from crewsched.checking.duties import quota_violations, violations, with_bends
from crewsched.core.errors import InternalError
from crewsched.duties.model.model import Model
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.buses import in_order_with_buses
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.solved_day import QuotasMissed, SolvedDay
from crewsched.schedule.violation import Violation


def named_duties(workday: Workday, model: Model, found: Columns, frozen: list[Duty]) -> list[Duty]:
    """In order of sign-on. Frozen duties keep their ids."""
    new = []
    for chain, kind in zip(found.renumbered(model.ids).chains(), found.kind, strict=True):
        base, duty_type = model.kinds[kind].base.stop_id, model.kinds[kind].duty_type
        new.append(with_bends(workday, Duty("", duty_type, events_of(workday, chain, base, duty_type))))
    taken, digits = {duty.duty_id for duty in frozen}, max(2, len(str(len(new) + len(frozen))))
    ids = (name for number in count(1) if (name := f"D{number:0{digits}}") not in taken)
    ordered = in_order_with_buses(workday, [*frozen, *new])
    return [duty._replace(duty_id=duty.duty_id or next(ids)) for duty in ordered]


def missed_quotas(workday: Workday, duties: list[Duty], uncovered: dict[int, str]) -> list[Violation]:
    """The only rules that the search may fail to keep. It has no say in those that the buses break."""
    missed = list(quota_violations(workday, duties))
    known = {*missed, *bus_violations(workday)}
    if broken := [each for each in violations(workday, duties, uncovered) if each not in known]:
        raise InternalError(f"The checker rejects the schedule ({broken[0]})")
    return missed


def only_a_draft(draft: SolvedDay, out_of_time: bool) -> QuotasMissed:
    mend = "Allow more time, or loosen the rule" if out_of_time else "Loosen the rule"
    mend += " or a preference, as none bends for a quota" * bool(draft.rules.last_resorts)
    refusal = QuotasMissed(
        "No schedule was found that meets the quotas. The nearest misses "
        f"{'; and '.join(map(str, draft._violations))}. {mend}."
    )
    refusal.draft = draft
    return refusal
