"""A broken rule."""

from dataclasses import dataclass

from crewsched.core.clock import minutes


@dataclass(frozen=True)
class Violation:
    """`amount` is by how much the rule is missed: in minutes, or in kWh or as a count where the rule is so."""

    rule: str
    detail: str
    amount: float | None = None
    duty_id: str = ""
    trip_id: str = ""
    driver_id: str = ""
    block_id: str = ""

    def __str__(self) -> str:
        named = {"driver": self.driver_id, "duty": self.duty_id, "trip": self.trip_id}
        where = ", ".join(f"{noun} {name}" for noun, name in named.items() if name)
        return f"{where}{': ' if where else ''}{self.rule}: {self.detail}"


def missed(rule: str, what: str, value: float, limit: float, trip_id: str = "", count: bool = False) -> Violation:
    """A value on the wrong side of a limit. Both are seconds, unless they are a `count`."""
    show = str if count else minutes
    side = "over the limit" if value > limit else "short of the least"
    detail = f"{what} is {show(value)}, {show(abs(value - limit))} {side} of {show(limit)}"
    return Violation(rule, detail, abs(value - limit) / (1 if count else 60), trip_id=trip_id)
