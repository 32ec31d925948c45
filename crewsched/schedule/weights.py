"""The checker's own search for the heaviest legal duty, which verifies the trip weights behind a bound."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crewsched.core.arrays import Array
from crewsched.network.connections import Connections
from crewsched.network.depots import Depot
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.schedule.checker import least_violations

MOST_WEIGHT = 1 + 1e-9
_SIGN_ONS_AT_ONCE = 192
_MOST_DUTIES_TRIED = 8_000


@dataclass(frozen=True)
class Weighing:
    """No legal duty weighs over `at_most`. `too_heavy` is a legal duty that weighs over 1, if one was found."""

    at_most: float
    too_heavy: tuple[int, ...] = ()


def duties_proven(weights: Array, heaviest: float = 1) -> int:
    return max(0, math.ceil(math.fsum(weights) / (heaviest if heaviest > MOST_WEIGHT else 1) - 1e-6))


def weigh(workday: Workday, weights: Array) -> Weighing:
    """Bound every duty's weight by the spread limit alone, then try those that this leaves in doubt one by one.

    Under break rules a large day leaves too many in doubt, and the result is the first bound.
    """
    connections = Connections(workday)
    at_most, tried = 0.0, 0
    for depot in workday.depots:
        search = _Search(workday, connections, depot, weights)
        for first, completion in search.first_tasks():
            at_most = max(at_most, completion[first])
            for chain in (
                search.heavy_duties([first], weights[first], completion)
                if tried <= _MOST_DUTIES_TRIED and completion[first] > MOST_WEIGHT
                else ()
            ):
                if (tried := tried + 1) > _MOST_DUTIES_TRIED:
                    break
                if weights[chain].sum() > MOST_WEIGHT and not least_violations(workday, chain):
                    return Weighing(math.inf, tuple(chain))
    return Weighing(at_most if tried > _MOST_DUTIES_TRIED else min(at_most, 1))


class _Search:
    def __init__(self, workday: Workday, connections: Connections, depot: Depot, weights: Array) -> None:
        self.workday, self.connections = workday, connections
        table, rules = workday.table, workday.rules
        out, back = workday.depot_times(depot)
        self.sign_on = table.start_s.to_numpy() - out - seconds(rules.duty.sign_on)
        self.sign_off = np.where(table.can_leave, table.release_s + back + seconds(rules.duty.sign_off), np.inf)
        self.shortest_s = min(seconds(kind.min_spread or 0) for kind in rules.types)
        self.weights = np.where([depot.works(route) for route in table.route_id], weights, -np.inf)
        self.can_wait = rules.connection.max_wait is None
        self.next_tasks = [self._next_tasks(index) for index in range(len(table))]

    def _next_tasks(self, index: int) -> Array:
        """All successors or, where waiting has no limit, the first at each place, which stands for those after it."""
        after = self.connections.after(index).tasks
        if self.can_wait:
            after = after[(after != self.workday.tasks[index].stay) | self.connections.can_join[after]]
            after = after[np.unique(self.workday.places.origin[after], return_index=True)[1]]
        return after.astype(np.int32)

    def first_tasks(self) -> Iterator[tuple[int, Array]]:
        """Each task that can start a duty, with the most that such a duty can gain from each task onwards."""
        start, longest = self.connections.start, self.connections.longest_s
        firsts = np.flatnonzero(self.connections.can_join & (start - self.sign_on <= longest))
        distinct = np.unique(self.sign_on[firsts])
        for at in range(0, len(distinct), _SIGN_ONS_AT_ONCE):
            sign_ons = distinct[at : at + _SIGN_ONS_AT_ONCE]
            completions = self._completions(sign_ons)
            for first in firsts[np.isin(self.sign_on[firsts], sign_ons)].tolist():
                yield first, completions[:, np.searchsorted(sign_ons, self.sign_on[first])]

    def _completions(self, sign_ons: Array) -> Array:
        start, longest = self.connections.start, self.connections.longest_s
        best, this_or_later = np.full((2, len(start), len(sign_ons)), -np.inf)
        next_here: dict[int, int] = {}
        for index in reversed(range(*np.searchsorted(start, [sign_ons[0], sign_ons[-1] + longest + 1]))):
            task, spread = self.workday.tasks[index], self.sign_off[index] - sign_ons
            onward = np.where((spread <= longest) & (spread >= self.shortest_s), 0, -np.inf)
            onward = np.maximum(
                onward, (this_or_later if self.can_wait else best)[self.next_tasks[index]].max(axis=0, initial=-np.inf)
            )
            best[index] = self.weights[index] + (onward if task.stay < 0 else np.maximum(onward, best[task.stay]))
            if task.can_join:
                place = self.workday.places.origin[index]
                this_or_later[index] = np.maximum(best[index], this_or_later[next_here.get(place, index)])
                next_here[place] = index
        return best

    def heavy_duties(self, chain: list[int], weight: float, completion: Array) -> Iterator[list[int]]:
        """The chain and its extensions that may weigh over 1, the most promising first."""
        yield chain
        after = self.connections.after(chain[-1]).tasks
        after = after[weight + completion[after] > MOST_WEIGHT]
        for index in after[np.argsort(-completion[after], kind="stable")].tolist():
            yield from self.heavy_duties([*chain, index], weight + self.weights[index], completion)
