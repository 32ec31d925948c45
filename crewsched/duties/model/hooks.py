"""The resources' steps, joined into one of each kind. `resource.py` says what each takes and gives."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from crewsched.core.kernels import step, step_by_field
from crewsched.duties.model.label_types import LONG_LABELS_FIELD
from crewsched.duties.model.resource import Step
from crewsched.duties.model.resources import RESOURCES


def _in_turn(one: Step, other: Step) -> Step:
    return step(lambda *given: (one(*given), other(*given)))


def _all(one: Step, other: Step) -> Step:
    return step(lambda *given: one(*given) and other(*given))


def _sum(one: Step, other: Step) -> Step:
    return step(lambda *given: one(*given) + other(*given))


def _least(one: Step, other: Step) -> Step:
    return step(lambda *given: min(one(*given), other(*given)))


def _most(one: Step, other: Step) -> Step:
    return step(lambda *given: max(one(*given), other(*given)))


def _alone(one: Step, other: Step) -> Step:
    raise TypeError(f"{one.__module__} and {other.__module__} both set pay. It belongs in one resource.")


def _switched(check: Step, switch: str) -> Step:
    return step(lambda label, limits, *given: limits[switch] == 0 or check(label, limits, *given))


def _switched_for_two(check: Step, switch: str) -> Step:
    return step(lambda one, other, limits, now: limits[switch] == 0 or check(one, other, limits, now))


def _of_pay(name: str) -> Step:
    return reduce(_alone, filter(None, (getattr(resource, name) for resource in RESOURCES)))


def _joined(
    name: str,
    join: Callable[[Step, Step], Step],
    switched: Callable[[Step, str], Step] = lambda own, _: own,
    if_none: Step | None = None,
) -> Step:
    """For a short label, it leaves out the resources that have a switch."""
    steps = [(own, resource.switch) for resource in RESOURCES if (own := getattr(resource, name))]
    of_all = reduce(join, (switched(own, switch) if switch else own for own, switch in steps))
    usual = [own for own, switch in steps if not switch]
    if len(usual) == len(steps):
        return of_all
    return step_by_field(LONG_LABELS_FIELD, of_all, reduce(join, usual) if usual or not if_none else if_none)


def _checks(name: str, switched: Callable[[Step, str], Step] = _switched) -> Step:
    return _joined(name, _all, switched)


on_begin = _checks("begin")
on_spend = _joined("spend", _in_turn)
on_perform = _checks("perform")
on_leave = _checks("leave")
on_stand = _checks("stand")
on_close = _checks("close")
room = _joined("room", _least)
all_dominate = _checks("dominates", _switched_for_two)
paid_time = _of_pay("paid_time")
capped_unpaid = _joined("capped_unpaid", _alone, if_none=step(lambda *given: 0))
unpaid_in = _of_pay("unpaid_in")
least_wage = _of_pay("least_wage")
extra_wage = _of_pay("extra_wage")
overdue = _joined("overdue", _sum)
overrun = _joined("overrun", _sum)
phase = _joined("phase", _sum)
fullness = _joined("fullness", _most)
pressure = _joined("pressure", _most)


@step
def wage(limits: Any, spread: int, clocked: int) -> float:
    """What pay and spread add to the cost. It never falls as the spread or the clocked time grows."""
    return limits.paid_weight * paid_time(limits, spread, clocked) + limits.spread_weight * spread
