"""One duty type's rules as a record that kernels read, and what follows from the resources that are on."""

from collections.abc import Callable
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.resource import UNLIMITED, Resource, limit_s
from crewsched.duties.model.resources import RESOURCES
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType, seconds

# A cap on driving above this share of the spread is seldom reached, and so is not worth a toll.
_TIGHT_CAP = 0.9

_COMMON: dict[str, Any] = {
    # How a duty is laid out, and how its time is counted.
    **dict.fromkeys(["sign_on", "sign_off", "least_standing", "max_deadhead", "max_wait", "on_blocks"], 0),
    **dict.fromkeys(["min_break", "split_over", "layover_drives", "may_go_unpaid"], 0),
    # Cost other than pay. `price` is what a second of cost takes off a duty's value.
    **{"price": 0.0, "empty_weight": 0.0, "change_cost": 0, "duty_cost": 0},
    # `toll` is 0 but in a relaxation, where a duty gains that much for each second that it drives under
    # `tolled_limit`. `caps_work` says that this limit is really one on work.
    **{"toll": 0.0, "tolled_limit": 0, "caps_work": 0},
}
_FIELDS = [
    *_COMMON.items(),
    *(field for resource in RESOURCES for field in [*resource.limits.items(), *resource.settings.items()]),
]
LIMITS = np.dtype(
    [(name, np.float64 if isinstance(value, float) else np.int32, np.shape(value)) for name, value in _FIELDS],
    align=True,
)


def limits_of(workday: Workday, kind: DutyType) -> Array:
    """An array of one record."""
    array = np.array([tuple(value for _, value in _FIELDS)], dtype=LIMITS)
    limits, rules = array[0], workday.rules
    limits["sign_on"], limits["sign_off"] = seconds(rules.duty.sign_on), seconds(rules.duty.sign_off)
    limits["least_standing"], limits["max_wait"] = workday.least_standing_s, limit_s(rules.connection.max_wait)
    limits["max_deadhead"], limits["on_blocks"] = seconds(rules.connection.max_deadhead), workday.on_blocks
    limits["min_break"], limits["split_over"] = workday.min_break_s or UNLIMITED, limit_s(rules.split.threshold)
    limits["layover_drives"] = rules.duty.layover_is_driving
    limits["empty_weight"], limits["duty_cost"] = rules.pay.empty_running_weight, seconds(rules.pay.duty_cost)
    limits["change_cost"] = seconds(rules.relief.change_cost) * workday.on_blocks
    for resource in RESOURCES:
        resource.read(limits, workday, kind)
    limits["tolled_limit"] = cap_on_driving(limits)
    return array


def binding(limits: np.void) -> list[Resource]:
    """The resources that the spread table does not hold exactly."""
    return [resource for resource in RESOURCES if resource.is_binding(limits)]


def spread_decides(limits: np.void) -> bool:
    """Whether connections and spread alone say if a duty is legal, and what it is worth at the record's price."""
    return not binding(limits)


def cap_on_driving(limits: np.void) -> int:
    return min(resource.caps_driving(limits) for resource in RESOURCES if resource.caps_driving)


def takes_toll(limits: np.void) -> bool:
    return bool(cap_on_driving(limits) < _TIGHT_CAP * limits["max_spread"])


def _relaxed(limits: Array, is_dropped: Callable[[Resource], object]) -> Array:
    """Records that allow every duty that the given ones do, and the same connections."""
    loose = limits.copy()
    for resource in filter(is_dropped, RESOURCES):
        resource.switch_off(loose)
    return loose


def without_caps(limits: Array) -> Array:
    """With no cap on a whole duty's driving."""
    return _relaxed(limits, lambda resource: resource.caps_driving and resource.can_be_repaired)


def without_repairable(limits: Array) -> Array:
    """Without any rule that annealing can restore."""
    return _relaxed(limits, lambda resource: resource.can_be_repaired)


def spread_only(limits: Array) -> Array:
    return _relaxed(limits, lambda _: True)
