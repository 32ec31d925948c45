"""The steps that join two trips of a block: where the bus stands between them, and what that costs."""

import math
from typing import Any

from crewsched.blocking.ground import Arrays
from crewsched.core.kernels import rare_step, step
from crewsched.network.travel import NO_WAY

# A bus with a battery makes for a charger, if it has the time, in this share of its tries. In this share, any bus takes
# some other way than the cheapest.
_TO_CHARGE, _AT_RANDOM = 0.4, 0.15
# It does not go out of its way for a shorter charge than this.
_WORTH_CHARGING_S = 300


@step
def standing_s(day: Arrays, one: int, other: int, place: int) -> int:
    """How long a bus would stand there between two trips, or -1 if it cannot."""
    first, second, is_depot = day.trips[one], day.trips[other], day.places[place].is_depot
    there, on = day.after[one, place], day.before[other, place]
    standing = second.start - first.end - there - on
    is_a_call = is_depot or there + on > 0 or place == first.destination or place == second.origin
    is_near = is_depot or max(there, on) <= day.max_deadhead
    return (
        standing if is_a_call and is_near and standing >= (first.depot_layover if is_depot else first.layover) else -1
    )


@step
def _can_relieve(day: Arrays, one: int, other: int, place: int) -> bool:
    before = day.after[one, place] == 0 and day.places[day.trips[one].destination].relieves
    after = day.before[other, place] == 0 and day.places[day.trips[other].origin].relieves
    return day.places[place].relieves or before or after


@step
def _cost(day: Arrays, one: int, other: int, place: int, standing: int) -> float:
    first, cost = day.trips[one], day.cost_after[one, place] + day.cost_before[other, place] + 0.0
    if not _can_relieve(day, one, other, place):
        has_a_chance = day.places[first.destination].relieves or day.places[day.trips[other].origin].relieves
        cost += day.held_rate * standing + first.held_cost * (other != first.sequel and not has_a_chance)
    return cost - first.sequel_gain * (other == first.sequel)


@rare_step
def place_between(day: Arrays, one: int, other: int, has_battery: bool, die: float) -> int:
    """Where a bus might stand between two trips, or -1 if it cannot run both. It stands long only in a depot, at a
    charger or with its driver, unless there is no time to go in."""
    first, second = day.trips[one], day.trips[other]
    if other <= one or second.start < first.end or first.family != second.family:
        return -1
    chosen, least, has_time_to_go_in = -1, math.inf, False
    seeks_a_charger, is_random = has_battery and die < _TO_CHARGE, die * 1024 % 1 < _AT_RANDOM
    for number in range(len(day.vias) + 2):
        is_via = number < len(day.vias)
        place = day.vias[number] if is_via else second.origin if number == len(day.vias) else first.destination
        standing = standing_s(day, one, other, place)
        if standing < 0:
            continue
        at, is_kept = day.places[place], other == first.sequel
        has_time_to_go_in |= at.is_depot
        can_charge = has_battery and at.site >= 0 and standing >= _WORTH_CHARGING_S
        is_out_of_place = is_via or (standing > day.depot_return and has_time_to_go_in)
        if is_out_of_place and not (at.parks or can_charge or is_kept):
            continue
        cost = die * 7919 * (number + 1) ** 2 % 1 if is_random else _cost(day, one, other, place, standing)
        # Of ways that are alike, it takes the one that needs no call on the way, and then stands where it goes on from.
        cost += 1e-3 * (2 * is_via + (number > len(day.vias))) - 1e9 * (seeks_a_charger and can_charge)
        if cost < least:
            chosen, least = place, cost
    return chosen


@rare_step
def fill(day: Arrays, entry: Any, one: int, other: int, place: int) -> None:
    """The entry of a trip that another follows. Either may be -1, for the pull-out from the place or the pull-in."""
    at, there, on = day.places[place], 0, 0
    entry.trip, entry.place, entry.site, entry.draws, entry.can_relieve = one, place, -1, False, True
    entry.km_before = entry.km_after = entry.cost = 0.0
    entry.charge_from = entry.charge_to = entry.standing_before = 0
    if one >= 0:
        first, there = day.trips[one], day.after[one, place]
        entry.km_before = first.km + day.km[first.destination, place] * (there > 0)
        entry.standing_before, entry.cost = first.standing, day.cost_after[one, place]
        entry.arrives = entry.leaves = first.end + there % NO_WAY
    if other >= 0:
        second, on = day.trips[other], day.before[other, place]
        entry.km_after, entry.leaves = day.km[place, second.origin] * (on > 0), second.start - on % NO_WAY
    if one >= 0 and other >= 0:
        entry.site, entry.draws, entry.can_relieve = at.site, not at.parks, _can_relieve(day, one, other, place)
        entry.cost = _cost(day, one, other, place, entry.leaves - entry.arrives)
    elif other >= 0:
        entry.arrives, entry.cost = entry.leaves, day.cost_before[other, place]
    entry.is_stranded = max(there, on) >= NO_WAY
