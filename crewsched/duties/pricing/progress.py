"""What the layers of a table count on the way through a duty: changes and split gaps, and the breaks that it owes.

Each count is a whole number that starts at 0 and never falls. It may favour a duty, and never does the opposite.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from crewsched.duties.model.resource import UNLIMITED, Counter, Resource

# A higher limit seldom binds, and each count takes layers of its own. Where it is alone, each takes only one.
_MOST_COUNTED, _MOST_COUNTED_ALONE = 3, 20


class Step(NamedTuple):
    """A wait, with the most break that it can hold."""

    stays: bool
    is_split: bool
    rest: int


class _Counted(NamedTuple):
    counter: Counter
    most_counted: int

    @property
    def least(self) -> int:
        return min(self.counter.least, _MOST_COUNTED)

    def after(self, count: int, step: Step) -> int | None:
        count += {"changes": not step.stays, "splits": step.is_split}[self.counter.counts]
        if count > self.counter.most:
            return None
        return count if self.counter.most <= self.most_counted else min(count, self.least)


class _Rested(NamedTuple):
    """The count is twice the rest so far, and one more once a break was long. Like ones are rounded up to one."""

    total: int
    longest: int
    counts_splits: bool
    min_break: int

    @property
    def least(self) -> int:
        return 2 * self.total + 1

    def after(self, count: int, step: Step) -> int:
        if not step.rest or (step.is_split and not self.counts_splits):
            return count
        rested, was_long = min(self.total, count // 2 + step.rest), count % 2 or step.rest >= self.longest
        to_come = max(self.min_break, self.longest * (not was_long))
        if rested < self.total <= rested + to_come + 1 or (not was_long and rested == self.total):
            rested = self.total - 1
        return 2 * rested + bool(was_long)


class Progress:
    """`edges` are the lengths at which a break begins to count for more."""

    def __init__(self, limits: np.void, resources: Sequence[Resource], has_hinge: bool) -> None:
        counters = [each.counter(limits) for each in resources if each.counter]
        rests = list(_rests(limits, resources))
        is_alone = len(counters) == 1 and not (has_hinge or rests)
        counted = [_Counted(counter, _MOST_COUNTED_ALONE if is_alone else _MOST_COUNTED) for counter in counters]
        self._tallies: list[_Counted | _Rested] = [*counted, *rests]
        self._splits = next((at for at, counter in enumerate(counters) if counter.counts == "splits"), None)
        self._most_splits = UNLIMITED if self._splits is None else counters[self._splits].most
        self.start = (0,) * len(self._tallies)
        lengths = {length for each in rests for length in (each.total, each.longest)}
        self.edges = sorted(length for length in lengths if length > limits["min_break"])

    def after(self, counts: tuple[int, ...], step: Step) -> tuple[int, ...] | None:
        """None where that is too many."""
        new = [tally.after(count, step) for tally, count in zip(self._tallies, counts, strict=True)]
        return None if None in new else tuple(count or 0 for count in new)

    def is_enough(self, counts: tuple[int, ...]) -> bool:
        return all(count >= tally.least for tally, count in zip(self._tallies, counts, strict=True))

    def is_in_first_part(self, counts: tuple[int, ...]) -> bool:
        """Of a duty that must have a split gap."""
        return self._splits is not None and counts[self._splits] == 0

    def is_in_last_part(self, counts: tuple[int, ...]) -> bool:
        return self._splits is not None and counts[self._splits] == self._most_splits


def _rests(limits: np.void, resources: Sequence[Resource]) -> Iterator[_Rested]:
    sure = [owed for resource in resources if resource.owes for owed in resource.owes(limits)]
    for counts_splits in (False, True):
        if alike := [owed for owed in sure if owed.counts_splits == counts_splits]:
            total, longest = max(owed.total for owed in alike), max(owed.longest for owed in alike)
            yield _Rested(total, longest, counts_splits, int(limits["min_break"]))
