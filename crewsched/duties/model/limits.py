"""One duty type's rules as a record that kernels read, and what follows from the resources that are on."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from crewsched.core.arrays import Array
from crewsched.duties.model.resource import UNLIMITED, Resource, limit_s
from crewsched.duties.model.resources import RESOURCES
from crewsched.duties.model.waits import BREAK_AWAY, SPLIT_AWAY
from crewsched.network.stopovers import MOST_STOPOVERS
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.rules.variants import Variant

# A cap on driving above this share of the spread is seldom reached, and so is not worth a toll.
_TIGHT_CAP = 0.9

_COMMON: dict[str, Any] = {
    # How a duty is laid out, and how its time is counted.
    **dict.fromkeys(["on_blocks", "max_deadhead", "max_wait", "waits_after_moves"], 0),
    **{"may_wait_first": 0, "waits_first_from": 0},
    **dict.fromkeys(["min_break", "split_over", "least_gap", "longest_gap", "layover_drives", "may_go_unpaid"], 0),
    **{"shortest_gap": 0, "least_paid": 0},
    # For a gap of `least_away` or more, a driver goes to one of so many `stopovers`, each with its times.
    **dict.fromkeys(["stopovers", "least_away", "away_sort", "signs_off", "longest_stay"], 0),
    **dict.fromkeys(["sign_off_at", "sign_on_at", "loss_at"], [0] * MOST_STOPOVERS),
    # Cost. `price` is what a second of it takes off a duty's value. `minds_pay` says that a rule looks at paid time.
    **dict.fromkeys(["price", "paid_weight", "spread_weight", "move_weight"], 0.0),
    **{"duty_cost": 0.0, "split_cost": 0.0, "change_cost": 0.0, "returns_free": 0, "minds_pay": 0},
    # `toll` is 0 but in a relaxation, where a duty gains that much for each second that it drives under
    # `tolled_limit`. `caps_work` says that this limit is really one on work.
    **{"toll": 0.0, "tolled_limit": 0, "caps_work": 0},
}
_FIELDS = [
    *_COMMON.items(),
    *(field for resource in RESOURCES for field in [*resource.limits.items(), *resource.settings.items()]),
]
LIMITS = np.dtype(
    [(name, np.float64 if np.asarray(value).dtype == float else np.int32, np.shape(value)) for name, value in _FIELDS],
    align=True,
)


def limits_of(workday: Workday, kind: Variant) -> Array:
    """An array of one record."""
    array = np.array([tuple(value for _, value in _FIELDS)], dtype=LIMITS)
    limits = array[0]
    _read_layout(limits, workday, kind)
    _read_stopovers(limits, workday, kind)
    _read_cost(limits, workday, kind)
    for resource in RESOURCES:
        resource.read(limits, workday, kind)
    limits["tolled_limit"] = cap_on_driving(limits)
    return array


def _read_layout(limits: np.void, workday: Workday, kind: Variant) -> None:
    rules, split = workday.rules, workday.rules.split
    limits["on_blocks"], limits["max_deadhead"] = workday.on_blocks, seconds(rules.connection.max_deadhead)
    limits["waits_after_moves"] = rules.relief.change_time_after_travel
    limits["may_wait_first"] = rules.duty.rest_comes != "after travel"
    limits["waits_first_from"] = workday.waits_first_from_s
    limits["min_break"], limits["layover_drives"] = workday.min_break_s or UNLIMITED, rules.duty.layover_is_driving
    limits["least_gap"], limits["longest_gap"] = seconds(split.min_gap or 0), limit_s(split.max_gap)
    limits["max_wait"] = min(
        limit_s(rules.connection.max_wait), UNLIMITED if split.signs_off else limits["longest_gap"]
    )
    longest_wait = UNLIMITED if split.longest_wait_s is None else split.longest_wait_s
    limits["split_over"] = UNLIMITED if split.signs_off else longest_wait
    limits["shortest_gap"] = max(limits["least_gap"], longest_wait + 1) if kind.allows_splits else UNLIMITED


def _read_stopovers(limits: np.void, workday: Workday, kind: Variant) -> None:
    stopovers, stops = workday.stopovers, workday.places.stopovers_at * workday.stops_over(kind.terms.name)
    limits["stopovers"], limits["least_away"], limits["signs_off"] = len(stops), stopovers.least_s, stopovers.signs_off
    limits["away_sort"] = SPLIT_AWAY if stopovers.are_splits else BREAK_AWAY
    limits["longest_stay"] = stopovers.longest_stay_s
    limits["loss_at"][: len(stops)] = [workday.sites.break_loss_s(stop) for stop in stops]
    for end in ("sign_off", "sign_on"):
        limits[f"{end}_at"][: len(stops)] = [stopovers.signing_s(stop, end) for stop in stops]


def _read_cost(limits: np.void, workday: Workday, kind: Variant) -> None:
    rules = workday.rules
    limits["paid_weight"], limits["spread_weight"] = rules.cost.paid_weight, rules.cost.spread_weight
    limits["spread_weight"] += rules.cost.idle_weight  # Each trip's cost has its own time taken off again.
    limits["move_weight"] = rules.cost.travel_weight if workday.on_blocks else rules.pay.empty_running_weight
    limits["duty_cost"] = rules.fixed_cost_s(kind.terms.duty_cost or 0) + rules.price_s(kind.bends)
    limits["split_cost"] = rules.fixed_cost_s(rules.split.cost) * kind.allows_splits
    limits["change_cost"] = rules.fixed_cost_s(rules.relief.change_cost) * workday.on_blocks
    limits["returns_free"] = bool(limits["change_cost"]) and not rules.relief.return_is_a_change


def binding(limits: np.void) -> tuple[Resource, ...]:
    """The resources that the spread table does not hold exactly."""
    return _binding(limits.tobytes())


@lru_cache(maxsize=1024)  # Every step of a dive asks again.
def _binding(record: bytes) -> tuple[Resource, ...]:
    return tuple(resource for resource in RESOURCES if resource.is_binding(np.frombuffer(record, LIMITS)[0]))


def stays_until(limits: np.void, tasks: Array) -> Array | None:
    """For each task, when a piece that begins with it is long enough. None, where any is."""
    untils = (resource.stays_until(limits, tasks) for resource in binding(limits) if resource.stays_until)
    known = [until for until in untils if until is not None]
    return np.max(known, axis=0) if known else None


def spread_decides(limits: np.void) -> bool:
    """Whether connections and spread alone say if a duty is legal, and what it is worth at the record's price."""
    return not binding(limits)


def cap_on_driving(limits: np.void) -> int:
    return min(resource.caps_driving(limits) for resource in RESOURCES if resource.caps_driving)


def takes_toll(limits: np.void) -> bool:
    clocked = min(resource.caps_clocked(limits) for resource in RESOURCES if resource.caps_clocked)
    return bool(cap_on_driving(limits) < _TIGHT_CAP * min(limits["max_spread"], clocked))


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
