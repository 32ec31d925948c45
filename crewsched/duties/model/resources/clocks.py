"""Clocks of driving, work or time on duty that may run only so long before breaks restart them.

For each break rule, a label's `clock` is its reading, `progress` has four bits a pattern for the parts met, and
`banked` is the break time towards its total. A pattern's `parts` end with a 0.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from crewsched.core.kernels import rare_step, step
from crewsched.duties.model.owed_breaks import TRAVEL, counting_of, rest_of
from crewsched.duties.model.resource import UNLIMITED, Resource, Track, limit_s, off_work_s
from crewsched.duties.model.waits import Pause
from crewsched.network.workday import Workday
from crewsched.rules.schema import MAX_BREAK_RULES, MAX_PARTS, MAX_PATTERNS, BreakRule, seconds
from crewsched.rules.variants import Variant

# Each counts all that those before it do.
_CLOCKS = ("driving", "work", "on duty")
_EACH_RULE = [0] * MAX_BREAK_RULES
# Among labels that are alike, having begun a pattern is worth about its first part.
_PROGRESS_WORTH_S = 900


def _strictest(rules: Iterable[BreakRule]) -> list[BreakRule]:
    """Without any that restarts when another does, counts no more than that, and may run as long."""
    kept = list[BreakRule]()

    def implies(one: BreakRule, other: BreakRule) -> bool:
        ways = [(rule.patterns, rule.total, rule.min_part, counting_of(rule)) for rule in (one, other)]
        return (
            ways[0] == ways[1] and one.after <= other.after and _CLOCKS.index(one.clock) >= _CLOCKS.index(other.clock)
        )

    for rule in rules:
        if not any(implies(each, rule) for each in kept):
            kept = [*(each for each in kept if not implies(rule, each)), rule]
    return kept


def _read(limits: np.void, workday: Workday, kind: Variant) -> None:
    rules = _strictest(filter(kind.is_under, workday.rules.breaks))
    limits["clocks"] = len(rules)
    for at, rule in enumerate(rules):
        limits["clock_counting"][at] = counting_of(rule)
        limits["clock_limit"][at], limits["clock_on_work"][at] = seconds(rule.after), rule.clock != "driving"
        limits["clock_in_breaks"][at] = rule.clock == "on duty"
        limits["bank_total"][at], limits["bank_part"][at] = limit_s(rule.total), limit_s(rule.min_part)
        limits["patterns"][at] = len(rule.patterns)
        for number, pattern in enumerate(rule.patterns):
            limits["parts"][at, number, : len(pattern)] = [max(1, seconds(part)) for part in pattern]


@step
def _count(limits: Any) -> int:
    """The cap tells LLVM that a loop is short. Without it each is vectorised, wherever the step is inlined."""
    return min(limits.clocks, MAX_BREAK_RULES)


@step
def _spend(label: Any, limits: Any, work: int, driving: int) -> None:
    for rule in range(_count(limits)):
        label.clock[rule] += work if limits.clock_on_work[rule] else driving


@step
def _stand(label: Any, limits: Any, pause: Pause) -> bool:
    return not pause.with_travel or _rest(label, limits, pause)


@rare_step
def _rest(label: Any, limits: Any, pause: Pause) -> bool:
    for rule in range(_count(limits)):
        length = rest_of(pause, limits.clock_counting[rule])
        if length >= limits.bank_part[rule]:
            label.banked[rule] += length
        complete = length > 0 and label.banked[rule] >= limits.bank_total[rule]
        for pattern in range(limits.patterns[rule]):
            met = label.progress[rule] >> 4 * pattern & 15
            if length >= limits.parts[rule, pattern, met]:
                label.progress[rule] += 1 << 4 * pattern
                complete |= limits.parts[rule, pattern, met + 1] == 0
        label.clock[rule] += pause.rest * limits.clock_in_breaks[rule] * (not pause.is_split)
        if complete:
            label.clock[rule] = label.progress[rule] = label.banked[rule] = 0
    return True


@step
def _room(label: Any, limits: Any, is_driving: bool) -> int:
    left = UNLIMITED
    for rule in range(_count(limits)):
        if is_driving or limits.clock_on_work[rule] or label.clock[rule] > limits.clock_limit[rule]:
            left = min(left, limits.clock_limit[rule] - label.clock[rule])
    return left


@step
def _dominates(one: Any, other: Any, limits: Any, now: int) -> bool:
    """A clock that cannot run over in the time that `other` has left does not matter."""
    left = other.sign_on + limits.max_spread - now
    for rule in range(_count(limits)):
        # More progress is not always better: it restarts the clock sooner, and so wastes a later break.
        alike = one.progress[rule] == other.progress[rule] and one.banked[rule] == other.banked[rule]
        if one.clock[rule] > limits.clock_limit[rule] - left and not (alike and one.clock[rule] <= other.clock[rule]):
            return False
    return True


@step
def _overdue(label: Any, limits: Any) -> int:
    overdue = 0
    for rule in range(_count(limits)):
        overdue += max(0, label.clock[rule] - limits.clock_limit[rule])
    return overdue


def _tracks(limits: np.void) -> Iterator[Track]:
    """Any break that could complete a pattern or a total is taken to restart the clock."""
    for rule in range(limits["clocks"]):
        if limits["clock_counting"][rule] & TRAVEL:
            continue
        last_parts = [parts[parts > 0][-1] for parts in limits["parts"][rule, : limits["patterns"][rule]]]
        restart = max(limits["min_break"], min([*last_parts, limits["bank_part"][rule]]))
        on_work = limits["clock_on_work"][rule]
        yield Track(
            limits["clock_limit"][rule],
            long_from=restart,
            counts="work" if on_work else "driving",
            reads=("clock", rule),
            counts_standing=(on_work or limits["layover_drives"]) and off_work_s(limits) >= restart,
            restarts=True,
            takes_toll=True,
        )


def longest_spell(limits: np.void) -> int:
    """A clock of work runs all that time, as travel cannot restart one. It says little if a clock of driving calls for
    a break sooner."""
    first = int(limits["clock_limit"].argmin())
    return int(limits["clock_limit"][first]) if limits["clock_on_work"][first] else UNLIMITED


def _is_tabulated(limits: np.void) -> bool:
    """Where a single clock of work is restarted by every break."""
    restarts = [parts[0] for parts in limits["parts"][0] if parts[0] and not parts[1]] + [limits["bank_total"][0]]
    return bool(limits["clocks"] == 1 and limits["clock_on_work"][0] and min(restarts) <= limits["min_break"])


def _standings(limits: np.void) -> list[int]:
    return [*limits["parts"].ravel(), *limits["bank_part"], *limits["bank_total"]]


@step
def _fullness(label: Any, limits: Any) -> float:
    fullest = 0.0
    for rule in range(_count(limits)):
        fullest = max(fullest, label.clock[rule] / limits.clock_limit[rule])
    return fullest


@step
def _pressure(label: Any, limits: Any) -> int:
    most = 0
    for rule in range(_count(limits)):
        most = max(most, label.clock[rule] - label.banked[rule] - _PROGRESS_WORTH_S * (label.progress[rule] > 0))
    return most


RESOURCE = Resource(
    limits={"clock_limit": [UNLIMITED] * MAX_BREAK_RULES},
    settings={
        "clocks": 0,
        "clock_on_work": _EACH_RULE,
        "clock_in_breaks": _EACH_RULE,
        "clock_counting": _EACH_RULE,
        "bank_total": _EACH_RULE,
        "bank_part": _EACH_RULE,
        "patterns": _EACH_RULE,
        "parts": np.zeros((MAX_BREAK_RULES, MAX_PATTERNS, MAX_PARTS + 1), int),
    },
    state={"clock": MAX_BREAK_RULES, "progress": MAX_BREAK_RULES, "banked": MAX_BREAK_RULES},
    read=_read,
    spend=_spend,
    stand=_stand,
    room=_room,
    dominates=_dominates,
    overdue=_overdue,
    longest_spell=longest_spell,
    is_tabulated=_is_tabulated,
    tracks=_tracks,
    standings=_standings,
    fullness=_fullness,
    pressure=_pressure,
)
