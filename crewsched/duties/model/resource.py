"""What a kind of rule tells the engine. Each file in `resources/` ends with one `RESOURCE`.

A duty so far is a *label*, and one duty type's rules are a record of *limits*. Both are NumPy records, to which each
resource adds its fields. Those that all share are in `labels.py`, `limits.py` and `tasks.py`. Times are seconds.

A resource's steps write only its own state, and only ever forbid a duty or `charge` it. So the pricing tables, which
ignore it unless it gives them a short cut, stay upper bounds: they make a bound weaker, and never wrong. Pay and the
short cuts must be right.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crewsched.core.arrays import Array
from crewsched.core.kernels import step
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.rules.variants import Variant

UNLIMITED = 10**8
Step = Callable[..., Any]


def limit_s(minutes: float | None) -> int:
    return UNLIMITED if minutes is None else seconds(minutes)


def span_of(kind: Variant, measure: str) -> tuple[int, int]:
    """The least and the most that a kind of duty may have."""
    least, most = np.clip(kind.spans[measure], -UNLIMITED, UNLIMITED).astype(int).tolist()
    return least, most


@step
def charge(label: Any, limits: Any, cost: float) -> None:
    label.value -= limits.price * max(0.0, cost)


def off_work_s(limits: np.void) -> int:
    """Standing shorter than this is work."""
    return int(min(limits["min_break"], limits["split_over"] + 1, UNLIMITED))


def can_split(limits: np.void) -> bool:
    return bool(limits["shortest_gap"] < UNLIMITED)


def changed(limits: np.void, **values: int) -> np.void:
    record: np.void = np.array([limits])[0]
    for name, value in values.items():
        record[name] = value
    return record


class Counter(NamedTuple):
    """A duty's "splits" or its "changes", of which it must have between `least` and `most`. A change is any connection
    other than staying with a block's bus."""

    counts: str
    least: int
    most: int


class Owed(NamedTuple):
    """Breaks that add up to a `total`, one of them of the `longest`, by their standing time."""

    total: int
    longest: int
    counts_splits: bool


class Rates(NamedTuple):
    """What an unpaid second is worth in one view of a table: so many paid ones, in a split gap and in a break, and
    a share of a duty for each `most_clocked` of them. A break's is never the higher."""

    of_splits: float = 0.0
    of_breaks: float = 0.0
    of_a_duty: float = 0.0


class Unpaid(NamedTuple):
    """The share of a break, and of a split gap, that is not clocked. Of a split gap, `spared` seconds less go unpaid
    than its share. Of the breaks, nothing goes unpaid in the `last` seconds of a duty."""

    of_breaks: float = 0.0
    of_splits: float = 0.0
    rates: tuple[Rates, ...] = (Rates(),)
    spared: float = 0.0
    most_clocked: int = UNLIMITED
    last: int = 0


class Track(NamedTuple):
    """A sum with a limit, for pricing to tabulate. It may count less than the rule does, and never more."""

    limit: int
    long_from: int
    """Shorter standing counts in full if `counts_standing`, or else not at all. Longer standing never counts."""
    counts: str
    """Seconds of "driving" or "work", or else the name of a field of the tasks."""
    reads: tuple[str, int]
    """The label's field, and the item of it, that holds the sum so far."""
    counts_standing: bool = False
    restarts: bool = False
    """Whether long standing at a break place restarts it."""
    takes_toll: bool = False
    """Whether a toll on driving makes it tighter, as it does if the track says little of the whole duty's driving."""


@dataclass(frozen=True, kw_only=True)
class Resource:
    """Only `read` and `dominates` must be given. A `Step` is compiled, and its arguments are shown below it."""

    # Its fields, each with the value that it starts from. A list makes an array.
    limits: Mapping[str, Any] = field(default_factory=dict)
    """At these values the rule is off."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Fields of the limits that a relaxation leaves as they are."""
    state: Mapping[str, int] = field(default_factory=dict)
    """Fields of a label, with how many whole numbers each holds. They start at 0."""
    of_tasks: Mapping[str, Callable[[Workday], Array]] = field(default_factory=dict)
    """Fields of a task, with how to find them."""
    read: Callable[[np.void, Workday, Variant], None]
    """Fills in its limits and settings from the rules."""
    task_costs: Callable[[Workday], Array] | None = None
    """What each task adds to the cost of any duty."""

    # Its steps, in the order of a duty. Those that give a bool say whether the duty is still legal.
    switch: str | None = None
    """A field of the limits. While it is 0, the steps that give a bool are not called, and so can be `rare_step`s.
    While every switch is 0, labels have none of those resources' state, and none of their steps is compiled."""
    begin: Step | None = None
    """(label, limits) -> bool, at sign-on."""
    spend: Step | None = None
    """(label, limits, work, driving), as time is worked."""
    perform: Step | None = None
    """(label, limits, task, joins) -> bool, after a task. The driver `joins` it, or else stayed on its bus."""
    leave: Step | None = None
    """(label, limits, task) -> bool, on leaving a task's bus for another task."""
    stand: Step | None = None
    """(label, limits, pause) -> bool, at the start of the `waits.Pause` before a task."""
    close: Step | None = None
    """(label, limits, task, spread) -> bool, after sign-off."""
    room: Step | None = None
    """(label, limits, is_driving) -> how much longer the duty may work. Below 0, it is illegal."""
    dominates: Step
    """(one, other, limits, now) -> whether this rule lets `one` finish in every way that `other` can, at no more cost.
    Both end with one task, at `now`, and `one` signed on no earlier. It answers for every field that the steps read."""

    # Pay. Only one resource may give these, as they must agree with each other.
    paid_time: Step | None = None
    """(limits, spread, clocked) -> seconds, which never fall as the spread or the clocked time grows."""
    unpaid_in: Step | None = None
    """(limits, length, is_split) -> what of a break or a split gap is not clocked. `read` sets `may_go_unpaid`."""
    capped_unpaid: Step | None = None
    """(label, limits, now, sign_off) -> more unpaid time in the breaks so far. Before the end, the most it can be."""
    unpaid: Callable[[np.void], Unpaid] | None = None
    """The same for the pricing table, as shares that may be too high and never too low."""
    least_wage: Step | None = None
    """(limits, spread, of_splits, of_breaks) -> the least, over any unpaid time that is legal, of `hooks.wage` at its
    price with that time added: `capped_unpaid` at the second worth a second, and the rest at the first."""
    extra_wage: Step | None = None
    """(limits, sign_on, later, now) -> the least that a duty still under way is paid over one that signs on later."""

    # Its relaxation.
    binds: Callable[[np.void], bool] | None = None
    """Whether the spread table may be wrong about a duty for this rule. By default, whenever a limit is on."""
    relax: Callable[[Array], None] | None = None
    """Loosens an array of limits. By default, each of its own is set to off."""
    caps_driving: Callable[[np.void], int] | None = None
    """The most that it lets a whole duty drive, for a toll to stand in for."""
    caps_clocked: Callable[[np.void], int] | None = None
    """The most that it lets a duty be clocked for."""
    overdue: Step | None = None
    """(label, limits) -> the seconds by which it is over now. With this or `overrun`, annealing may break the rule for
    a while, and can repair duties that were found without it."""
    overrun: Step | None = None
    """(label, limits, spread) -> the seconds by which a whole duty is over."""

    # Short cuts. Leaving one out makes pricing slower or a bound weaker, but a wrong one makes the bound wrong.
    counter: Callable[[np.void], Counter] | None = None
    """Gives the pricing table a layer for each count."""
    owes: Callable[[np.void], Iterable[Owed]] | None = None
    """Breaks that every duty must have, for which the table gets layers."""
    cases: Callable[[np.void], Iterable[np.void]] | None = None
    """Narrower limits that together allow the same duties, and for each of which a table can be tighter."""
    stay_costs: Callable[[Workday], Array] | None = None
    """For each task, the least that its steps charge a driver who stays on the bus after it, under any limits."""
    stays_until: Callable[[np.void, Array], Array | None] | None = None
    """(limits, tasks) -> for each, the time before which a driver who joins its bus may not end the piece."""
    longest_part: Callable[[np.void], int] | None = None
    """The most time from sign-on to the first split gap, and from the last to sign-off."""
    longest_spell: Callable[[np.void], int] | None = None
    """The most time that can pass without a break or a split gap, from sign-on to sign-off."""
    tracks: Callable[[np.void], Iterable[Track]] | None = None
    weights: Callable[[np.void, Array], Array] | None = None
    """(limits, tasks) -> a weight of 0 or more for each task, such that no legal duty weighs over 1: a first bound."""

    # Hints for pricing, which bear on no bound.
    is_tabulated: Callable[[np.void], bool] | None = None
    """Whether the table's layers hold it so well that pricing needs neither its tracks nor the cell search."""
    is_rich: Callable[[np.void], bool] | None = None
    """Whether, with it in the table, other rules loosen that so little that labels need no tracks."""
    standings: Callable[[np.void], Iterable[int]] | None = None
    """The lengths of a wait at which its state changes."""
    phase: Step | None = None
    """(label, limits, now) -> a small number. The cell search keeps labels of different phases apart."""
    phase_bits: Callable[[np.void], int] | None = None
    """How many bits it takes to tell the phases apart."""
    fullness: Step | None = None
    """(label, limits) -> the share of its limit that is used. The cell search keeps labels apart by that too."""
    pressure: Step | None = None
    """(label, limits) -> seconds, of which less is better among labels that are alike."""

    def is_binding(self, limits: np.void) -> bool:
        if self.binds is not None:
            return bool(self.binds(limits))
        return not self.limits or any(np.any(limits[name] != off) for name, off in self.limits.items())

    def switch_off(self, limits: Array) -> None:
        if self.relax is not None:
            self.relax(limits)
        else:
            for name, off in self.limits.items():
                limits[name] = off

    @property
    def can_be_repaired(self) -> bool:
        return self.overdue is not None or self.overrun is not None
