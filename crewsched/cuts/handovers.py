"""Reliefs in mid-trip: where one run's claim ends within a trip, and another's begins."""

from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

from crewsched.cuts.calls import Call, Calls
from crewsched.cuts.claims import Claim
from crewsched.network.task import Task

# The two times of one relief are this near to each other, and as near to a call at the place that they name.
_NEAR_S = 10 * 60


class _Handover(NamedTuple):
    """`off` and `on` number the two claims. `calls` are those that fit it equally well."""

    trip: Task
    off: int
    on: int
    calls: list[Call]


def at_their_stops(claims: list[Claim], calls: Calls) -> tuple[list[Claim], list[str]]:
    """The claims, with each relief moved to a call of its trip, and the stops of those that are in mid-trip."""
    claims, handovers, stops = list(claims), _handovers(claims, calls), set()
    votes = Counter(call.stop_id for handover in handovers for call in handover.calls)
    for trip, off, on, fitting in handovers:
        call = max(fitting, key=lambda call: votes[call.stop_id])
        claims[off], claims[on] = (
            claims[off]._replace(end_s=call.arrival_s),
            claims[on]._replace(start_s=call.arrival_s),
        )
        if trip.start_s < call.arrival_s < trip.end_s:
            stops.add(call.stop_id)
    return claims, sorted(stops)


def _handovers(claims: list[Claim], calls: Calls) -> list[_Handover]:
    ending, starting = defaultdict[Task, list[int]](list), defaultdict[Task, list[int]](list)
    for at, claim in enumerate(claims):
        for trip, (within, moment) in product(claim.trips, ((ending, claim.end_s), (starting, claim.start_s))):
            if trip.start_s < moment < trip.end_s and not claim.entry.is_empty_run:
                within[trip].append(at)
    return [
        _Handover(trip, off, on, _best_calls(trip, claims[off], claims[on], calls))
        for trip in ending
        for off, on in product(ending[trip], starting[trip])
        if off != on and claims[off].start_s < claims[on].start_s
        if abs(claims[off].end_s - claims[on].start_s) <= _NEAR_S
    ]


def _best_calls(trip: Task, off: Claim, on: Claim, calls: Calls) -> list[Call]:
    places = [place for place in (off.entry.to_place, on.entry.from_place) if place]

    def misfit(call: Call) -> tuple[bool, int]:
        away = call.away_s(off.end_s)
        return not (away <= _NEAR_S and any(calls.is_called(call.stop_id, place) for place in places)), away

    fits = {call: misfit(call) for call in calls.of(trip)}
    return [call for call, fit in fits.items() if fit == min(fits.values())]
