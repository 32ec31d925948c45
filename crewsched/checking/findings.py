"""The result of a check."""

from dataclasses import dataclass

from crewsched.checking.weighing.search import Verdict
from crewsched.core.errors import counted
from crewsched.schedule.violation import Violation


@dataclass(frozen=True, repr=False)
class Findings:
    """What `check` found. Where there are weights, `weights` is the verdict on them, and `lower_bound` what they were
    shown to prove."""

    violations: tuple[Violation, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lower_bound: int | None = None
    weights: Verdict | None = None

    @property
    def ok(self) -> bool:
        return not self.violations

    def __repr__(self) -> str:
        verdict = "No violations." if self.ok else f"{counted(len(self.violations), 'violation')}."
        return "\n".join([*map(str, self.violations), *self.notes, verdict])
