"""The search for a legal duty that weighs over 1.

Only duties whose ceiling is over 1 are followed, and of those that end with one task, only the ones that no other
beats in every respect. The checker judges any duty that is found.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from crewsched.checking.duties import duty_violations, least_violations
from crewsched.checking.weighing.ceilings import Ceilings, Window, next_tasks
from crewsched.checking.weighing.tallies import Tallies
from crewsched.core.arrays import Array
from crewsched.core.budget import Budget
from crewsched.network.connections import Connections
from crewsched.network.workday import Workday
from crewsched.schedule.claim import MOST_WEIGHT
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import activities_of

_MOST_DUTIES_HELD = 4_000_000  # About 400 MB.
_NO_DUTY, _GAVE_UP = (), None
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
        if weights[tasks].sum() > MOST_WEIGHT and not duty_violations(workday, duty):
            return Weighing(math.inf, tuple(tasks))
    connections, following = Connections(workday), []
    for index in range(len(workday.tasks)):
        if budget.spent:
            return Weighing(math.inf)
        following.append(next_tasks(connections, index))
    kinds = [
        (Ceilings(connections, following, depot, kind, weights), Tallies(workday, depot, kind))
        for depot, kind in product(workday.depots, workday.types.values())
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
        chain = _GAVE_UP if budget.spent else _heavy_duty(ceilings, tallies, ceilings.window(firsts), budget)
        if chain and not least_violations(workday, chain):
            return Weighing(math.inf, chain)
        if chain != _NO_DUTY:
            at_most = max(at_most, highest)
    return Weighing(at_most)


def _heavy_duty(ceilings: Ceilings, tallies: Tallies, window: Window, budget: Budget) -> tuple[int, ...] | None:
    """The tasks of a duty that signs on in the window and weighs over 1, or else one of the two outcomes above."""
    held, count = np.zeros(1024, tallies.dtype), 0
    for index in np.flatnonzero((window.ceiling > -np.inf).any(axis=1)).tolist():
        if budget.spent or count > _MOST_DUTIES_HELD:
            return _GAVE_UP
        ceiling = window.ceiling[index]
        parents = np.flatnonzero(held["weight"][:count] + ceiling[held["lane"][:count]] > MOST_WEIGHT)
        fits, move, standing = ceilings.connections.between(held["task"][parents], index)
        duties = held[parents[fits]]
        duties["parent"] = parents[fits]
        duties = tallies.connected(duties, index, move[fits], standing[fits])
        if index in window.lanes and ceiling[window.lanes[index]] > MOST_WEIGHT:
            duties = np.append(duties, tallies.signed_on(index))
            duties["lane"][-1] = window.lanes[index]
        duties = tallies.performed(duties, index, ceilings.weights[index])
        if not len(duties):
            continue
        duties = duties[np.argsort(-duties["weight"], kind="stable")]
        if (heavy := (duties["weight"] > MOST_WEIGHT) & tallies.can_sign_off(duties, index)).any():
            return (*_tasks_of(held, duties["parent"][heavy.argmax()]), index)
        duties = duties[_unbeaten(tallies.burdens(duties, index), budget)]
        if count + len(duties) > len(held):
            held = np.resize(held, 2 * (count + len(duties)))
        held[count : count + len(duties)] = duties
        count += len(duties)
    return _NO_DUTY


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
