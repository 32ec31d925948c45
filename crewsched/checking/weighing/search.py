"""The search for a legal duty that weighs over 1.

Only duties whose ceiling is over 1 are followed, and of those that end with one task, only the ones that no other
beats in every respect. The checker judges any duty that is found.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from crewsched.checking.duties import duties_of_chain, is_allowed
from crewsched.checking.weighing.ceilings import Ceilings, Window, next_tasks
from crewsched.checking.weighing.tallies import Tallies
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget, OutOfTime
from crewsched.network.connections import Connections
from crewsched.network.workday import Workday
from crewsched.rules.schema import DutyType
from crewsched.schedule.activities import activities_of
from crewsched.schedule.claim import MOST_WEIGHT
from crewsched.schedule.events import Duty

_MOST_DUTIES_HELD = 4_000_000  # About 400 MB.
_MOST_DUTIES_CHECKED = 20_000
Verdict = Literal["verified", "refuted", "not verified"]


@dataclass(frozen=True)
class Weighing:
    """No legal duty weighs over `at_most`. `too_heavy` is a legal duty that weighs over 1, if one was found."""

    at_most: float
    too_heavy: tuple[int, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return "refuted" if self.too_heavy else "verified" if self.at_most <= MOST_WEIGHT else "not verified"


def weigh(workday: Workday, weights: Array, budget: Budget, given: Iterable[Duty] = ()) -> Weighing:
    """Where the time runs out, the duties that are left count as heavy as their ceilings.

    The search takes signing and moves at their least times. The `given` duties are weighed as they stand.
    """
    for duty in given:
        tasks = [task for activity in activities_of(workday, duty) for task in activity.tasks]
        if weights[tasks].sum() > MOST_WEIGHT and is_allowed(workday, duty):
            return Weighing(math.inf, tuple(tasks))
    connections, following = Connections(workday), []
    for index in range(len(workday.tasks)):
        if budget.spent:
            return Weighing(math.inf)
        following.append(next_tasks(connections, index))
    kinds = [
        (Ceilings(connections, following, depot, kind, weights), Tallies(connections, depot, kind))
        for depot, kind in product(workday.bases, (_as_preferred(workday, kind) for kind in workday.types.values()))
    ]
    # All ceilings come first, as they are quick and give a bound by themselves.
    in_doubt = []
    for ceilings, tallies in kinds:
        for firsts in ceilings.groups():
            if budget.spent:
                return Weighing(math.inf)
            if (highest := ceilings.window(firsts).highest) > MOST_WEIGHT:
                in_doubt.append((highest, ceilings, tallies, firsts))
    at_most = 1.0
    for highest, ceilings, tallies, firsts in sorted(in_doubt, key=lambda doubt: -doubt[0]):
        try:
            if chain := _legal_heavy_duty(ceilings, tallies, firsts, budget):
                return Weighing(math.inf, chain)
        except OutOfTime:
            at_most = max(at_most, highest)
    return Weighing(at_most)


def _as_preferred(workday: Workday, kind: DutyType) -> DutyType:
    """With the limits of the preferences that no duty may break."""
    for preference in workday.kept_preferences:
        for key, limit in preference:
            if limit is not None and key != "name" and key in DutyType.model_fields:
                stricter, own = min if key.startswith(("max_", "latest_")) else max, getattr(kind, key)
                kind = kind.model_copy(update={key: limit if own is None else stricter(own, limit)})
    return kind


def _legal_heavy_duty(ceilings: Ceilings, tallies: Tallies, firsts: Array, budget: Budget) -> tuple[int, ...]:
    """The tasks of one that starts with one of those and weighs over 1, or none.

    A duty that the checker rejects may have beaten a legal one on the way. So then none is dropped for being beaten.
    """
    budget.require_time()
    workday, window = ceilings.connections.workday, ceilings.window(firsts)

    def is_legal(chain: tuple[int, ...]) -> bool:
        return any(is_allowed(workday, duty) for duty in duties_of_chain(workday, chain))

    chain = next(_heavy_duties(ceilings, tallies, window, True, budget), ())
    if not chain or is_legal(chain):
        return chain
    for tried, chain in enumerate(_heavy_duties(ceilings, tallies, window, False, budget)):
        if budget.spent or tried > _MOST_DUTIES_CHECKED:
            raise OutOfTime
        if is_legal(chain):
            return chain
    return ()


def _heavy_duties(
    ceilings: Ceilings, tallies: Tallies, window: Window, drops_beaten: bool, budget: Budget
) -> Iterator[tuple[int, ...]]:
    """Those that sign on in the window and weigh over 1. Raises `OutOfTime` where they are too many to hold, too."""
    held, count = np.zeros(1024, tallies.dtype), 0
    for index in np.flatnonzero((window.ceiling > -np.inf).any(axis=1)).tolist():
        if budget.spent or count > _MOST_DUTIES_HELD:
            raise OutOfTime
        ceiling = window.ceiling[index]
        parents = np.flatnonzero(held["weight"][:count] + ceiling[held["lane"][:count]] > MOST_WEIGHT)
        duties = held[parents]
        duties["parent"] = parents
        duties = tallies.connected(duties, index)
        if index in window.lanes and ceiling[window.lanes[index]] > MOST_WEIGHT:
            duties = np.append(duties, tallies.signed_on(index))
            duties["lane"][-1] = window.lanes[index]
        duties = tallies.performed(duties, index, ceilings.weights[index])
        if not len(duties):
            continue
        duties = duties[np.argsort(-duties["weight"], kind="stable")]
        if ceilings.sign_off[index] < np.inf:
            for parent in duties["parent"][(duties["weight"] > MOST_WEIGHT) & tallies.can_sign_off(duties, index)]:
                yield (*_tasks_of(held, parent), index)
        if drops_beaten:
            duties = duties[_unbeaten(tallies.burdens(duties, index), budget)]
        if count + len(duties) > len(held):
            held = np.resize(held, 2 * (count + len(duties)))
        held[count : count + len(duties)] = duties
        count += len(duties)


def _unbeaten(burdens: Array, budget: Budget) -> list[int]:
    """Of columns in order of falling weight, those that have less of some burden than each one before them."""
    left, kept = np.arange(burdens.shape[1]), []
    while len(left) and not budget.spent:
        kept.append(left[0])
        differs = (burdens < burdens[:, :1]).any(axis=0)
        left, burdens = left[differs], burdens[:, differs]
    return [*kept, *left]


def _tasks_of(held: Array, at: int) -> list[int]:
    tasks = []
    while at >= 0:
        tasks.append(int(held["task"][at]))
        at = held["parent"][at]
    return tasks[::-1]
