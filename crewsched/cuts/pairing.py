"""Which duty of a new schedule is which of the old: by the work that they share, whatever their numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count, product

import networkx as nx

from crewsched.cuts.counterparts import counterparts
from crewsched.cuts.records import Leg, Record, record_of
from crewsched.schedule.solved_day import SolvedDay

# Two duties are one, changed, if they share this much of the shorter one's time on trips.
_LEAST_SHARED = 1 / 3


class Pairing:
    def __init__(self, old: Record, new: Record) -> None:
        self.old, self.new, self.now_at = old, new, counterparts(old.trips, new.trips)

    @cached_property
    def shared_s(self) -> Counter[tuple[str, str]]:
        """By old duty and new. A trip counts for a second more, so that one of no length counts."""
        shared = Counter[tuple[str, str]]()
        for then, now in self.now_at.items():
            was, trip = self.old.trips[then], self.new.trips[now]
            for one, other in product(was.parts, trip.parts):
                (start, end), (starts, ends) = _along(one, was.whole), _along(other, trip.whole)
                if (part := min(end, ends) - max(start, starts)) > 0:
                    shared[one.duty_id, other.duty_id] += 1 + round(part * (trip.whole.end_s - trip.whole.start_s))
        return shared

    @cached_property
    def successors(self) -> dict[str, str]:
        """For each old duty that goes on, the new one. As much work as can be stays with its duty."""
        from scipy.optimize import linear_sum_assignment

        was, now = _time_on_trips(self.old), _time_on_trips(self.new)
        graph = nx.Graph()
        for (old, new), shared in self.shared_s.items():
            if shared >= _LEAST_SHARED * min(was[old], now[new]):
                graph.add_edge((0, old), (1, new), weight=2 * shared + (old == new))
        for name in self.old.duties.keys() & self.new.duties.keys() - was.keys() - now.keys():
            graph.add_edge((0, name), (1, name), weight=1)  # It only moves buses.
        olds, news = (sorted(node for node in graph if node[0] == side) for side in (0, 1))
        if not olds:
            return {}
        weights = nx.bipartite.biadjacency_matrix(graph, olds, news).toarray()
        pairs = zip(*linear_sum_assignment(weights, maximize=True), strict=True)
        return {olds[one][1]: news[other][1] for one, other in pairs if weights[one, other]}


def _along(part: Leg, whole: Leg) -> tuple[float, float]:
    length = whole.end_s - whole.start_s
    return ((part.start_s - whole.start_s) / length, (part.end_s - whole.start_s) / length) if length else (0, 1)


def _time_on_trips(record: Record) -> dict[str, int]:
    seconds = defaultdict[str, int](int)
    for leg in (leg for leg in record.legs if leg.kind == "trip"):
        seconds[leg.duty_id] += leg.end_s - leg.start_s
    return dict(seconds)


def numbers_after(taken: set[str]) -> Iterator[str]:
    """In the commonest style of those, from above the highest, so that no old number gets a new meaning."""
    numbered = [found for name in sorted(taken) if (found := re.fullmatch(r"(.*?)(\d{1,9})", name))]
    [(prefix, _)] = Counter(found[1] for found in numbered).most_common(1) or [("D", 0)]
    digits = [found[2] for found in numbered if found[1] == prefix] or ["00"]
    names = (f"{prefix}{number:0{min(map(len, digits))}}" for number in count(max(map(int, digits)) + 1))
    return (name for name in names if name not in taken)


def renumbered(solved: SolvedDay, old: Record, frozen: set[str]) -> SolvedDay:
    """A duty takes the number of the old one that it goes on from, and any other a number that is new."""
    inherited = {new: was for was, new in Pairing(old, record_of(solved, [])).successors.items() if was not in frozen}
    inherited |= {name: name for name in frozen}
    unused = numbers_after({*old.duties, *frozen})
    duties = (duty._replace(duty_id=inherited.get(duty.duty_id) or next(unused)) for duty in solved._duties)
    return replace(solved, _duties=tuple(duties))
