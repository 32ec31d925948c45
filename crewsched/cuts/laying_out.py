"""From a run's tasks to a duty, with its sign-on, moves and breaks, be it legal or not."""

from collections.abc import Sequence

from crewsched.checking.duties import duty_violations, severity, with_bends
from crewsched.network.depots import Depot
from crewsched.network.signing import ANYWHERE
from crewsched.network.workday import Workday
from crewsched.schedule.events import Duty, events_of
from crewsched.schedule.violation import Violation


def base_called(workday: Workday, *names: str) -> Depot | None:
    """By the first of those that is its id, its name or its position."""
    for name in filter(None, names):
        for base in workday.bases:
            known_as = (base.stop_id, workday.stop_names.get(base.stop_id))
            if name in known_as or base.is_called(name) or base.is_called(name.rpartition("=")[2]):
                return base
    return None


def laid_out(
    workday: Workday, name: str, chain: Sequence[int], base: Depot | None, duty_type: str
) -> tuple[Duty, list[Violation]]:
    """As that type if it can be, and from that base or else the nearest that will do. Failing all, nearest to legal."""
    tried = []
    for each in [base] if base else sorted(workday.bases, key=lambda each: _away_s(workday, chain, each)):
        for kind in sorted(workday.types, key=lambda kind: kind != duty_type):
            duty = Duty(name, kind, events_of(workday, chain, each.stop_id, kind))
            if not (broken := duty_violations(workday, duty)):
                return with_bends(workday, duty), []
            tried.append((duty, broken))
    duty, broken = min(tried, key=lambda both: severity(both[1]))
    return with_bends(workday, duty), broken


def _away_s(workday: Workday, chain: Sequence[int], base: Depot) -> int:
    if base.stop_id == ANYWHERE:
        return 0
    first, last = workday.tasks[chain[0]], workday.tasks[chain[-1]]
    return workday.journeys.before(base.stop_id, first) + workday.journeys.after(last, base.stop_id)
