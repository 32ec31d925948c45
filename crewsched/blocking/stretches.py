"""How long a bus may go without a chance of a relief.

The limits are a cautious summary of the rules, which steers the search for blocks. The checker says when it is needed.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from crewsched.checking.duties import duties_of_chain, duty_violations, with_bends
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.rules.schema import BreakRule, OwedBreaks, seconds
from crewsched.schedule.events import Duty

# More work in the duty could meet these, or no other block would.
_NOT_OF_LENGTH = ("min_", "earliest_sign_off", "types_in_order", "travel", "vehicle_types", "depot")
# A shorter stretch is not put to the checker: no law has a limit so low.
_ALWAYS_SHORT_S = 3600


class Limits(NamedTuple):
    """In seconds. With no relief, a bus may be out for `longest`. With no break either, it may be out for `spell`, and
    drive for `driving`. It stays out for `least_piece`, counted from each pull-out if `depot_ends_piece`."""

    has_stretches: bool
    longest: int
    spell: int
    driving: int
    least_piece: int
    depot_ends_piece: bool


def limits_of(workday: Workday) -> Limits:
    rules, sites = workday.rules, workday.sites
    around = _signing_s(workday)
    kept = [preference for preference in rules.preferences if preference.price is None]

    def most(terms: object) -> float:
        whole = (getattr(terms, key, None) for key in ("max_spread", "max_work", "max_paid"))
        return min(_limit(min(filter(None, whole), default=None)) - around, _limit(getattr(terms, "max_driving", None)))

    priced = {preference.name for preference in rules.preferences} - {preference.name for preference in kept}
    clauses = [clause for clause in rules.break_clauses if clause.preference not in priced and clause.types is None]
    clocks = [clause for clause in clauses if isinstance(clause, BreakRule)]
    on_the_wheel = [clock for clock in clocks if clock.clock == "driving" and not rules.duty.layover_is_driving]
    spells = [clock.after for clock in clocks if clock not in on_the_wheel]
    spells += [clause.over for clause in clauses if isinstance(clause, OwedBreaks) and clause.over]
    return Limits(
        has_stretches=sites.relief_points is not None or any(place.reliefs is False for place in rules.places),
        longest=int(min([max(map(most, rules.types)), *map(most, kept)])),
        spell=int(_limit(min(spells, default=None)) - around),
        driving=int(_limit(min((clock.after for clock in on_the_wheel), default=None))),
        least_piece=seconds(rules.relief.min_piece or 0),
        depot_ends_piece=rules.relief.pull_in_ends_piece,
    )


def _limit(minutes: float | None) -> int:
    return NO_WAY if minutes is None else seconds(minutes)


def _signing_s(workday: Workday) -> int:
    """The usual time to sign on and reach a relief point, and to come back and sign off."""
    sites, homes = workday.sites, [home.stop_id for home in workday.homes]
    ways = [min(workday.journeys.seconds(home, stop) for home in homes) for stop in sites.relief_points or homes]
    ways = sorted(way for way in ways if way < NO_WAY and workday.rules.duty.ends != "anywhere") or [0]
    return 2 * ways[len(ways) // 2] + sum(sites.signing_s(homes[0], end) for end in ("sign_on", "sign_off"))


def least_break_s(workday: Workday, stop: str) -> int:
    """The stand there that is enough, by itself, for every clause."""
    rules = workday.rules
    if stop not in workday.sites.break_stops:
        return NO_WAY
    lengths = [
        rules.min_break or 0,
        *(total.total for total in rules.break_totals),
        *(meal.lasts for meal in rules.meals),
    ]
    for rule in rules.breaks:
        lengths.append(min([rule.total or math.inf, *(pattern[0] for pattern in rule.patterns if not pattern[1:])]))
    return NO_WAY if math.inf in lengths else seconds(max(lengths)) + workday.sites.break_loss_s(stop)


def cannot_be_crewed(workday: Workday) -> bool:
    """Whether some built block goes too long without a relief for any duty, or is too short for a piece."""
    tasks, least = workday.tasks, seconds(workday.rules.relief.min_piece or 0)
    built = {name for name, bus in workday.buses.items() if bus.is_built}
    if any(
        task.block_id in built and piece < least for task, piece in zip(tasks, workday.longest_pieces_s, strict=True)
    ):
        return True
    return any(tasks[run[0]].block_id in built and _is_too_long(workday, run) for run in _unbroken_runs(workday))


def _unbroken_runs(workday: Workday) -> Iterator[list[int]]:
    tasks = workday.tasks
    for first in (index for index, task in enumerate(tasks) if task.can_join and not task.can_leave):
        run = [first]
        while not tasks[run[-1]].can_leave:
            run.append(tasks[run[-1]].stay)
        if tasks[run[-1]].end_s - tasks[first].start_s > _ALWAYS_SHORT_S:
            yield run


def _is_too_long(workday: Workday, run: list[int]) -> bool:
    def will_do(duty: Duty) -> bool:
        is_legal = all(each.rule.startswith(_NOT_OF_LENGTH) for each in duty_violations(workday, duty))
        return is_legal and with_bends(workday, duty).bent.isdisjoint(workday.rules.last_resorts)

    return not any(map(will_do, duties_of_chain(workday, run)))
