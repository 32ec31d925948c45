"""Trips that transfers.txt puts on one vehicle. Blocks are made with each chain of them fused into one trip."""

from collections import Counter
from collections.abc import Iterable

from crewsched.core.errors import counted, some
from crewsched.network.task import Task
from crewsched.network.travel import Travel
from crewsched.vehicles.blocks import Blocks

Chains = dict[Task, list[Task]]
"""The linked trips that each fused one stands for."""


def fused(
    trips: list[Task], links: Iterable[tuple[str, str]], blocks_win: bool, travel: Travel, warnings: list[str]
) -> tuple[list[Task], Chains]:
    """The trips in order, with each chain as one, on the first block that any of its trips names.

    In GTFS a link outranks a block_id. With `blocks_win`, a link from one block to another is given up.
    """
    following = _links_kept(trips, links, blocks_win, warnings)
    hurried = [
        f"{trips[one].trip_id} to {trips[other].trip_id}"
        for one, other in following.items()
        if travel.after(trips[one], trips[other].from_stop_id) > trips[other].start_s - trips[one].end_s
    ]
    if hurried:
        warnings.append(
            f"transfers.txt: {counted(len(hurried), 'link')} kept, with less time than the empty run is taken to need "
            f"({some(hurried)}). Check the link, or give --travel-times."
        )
    followers, units, chains = set(following.values()), [], {}
    for first in (at for at in range(len(trips)) if at not in followers):
        chain = [trips[at] for at in _along(following, first)]
        unit = chain[0]
        if chain[1:]:
            block_id = next((trip.block_id for trip in chain if trip.block_id), "")
            last = chain[-1]
            unit = unit._replace(block_id=block_id, to_stop_id=last.to_stop_id, end_s=last.end_s, release_s=last.end_s)
            chains[unit] = chain
        units.append(unit)
    return units, chains


def unfused(blocks: Blocks, chains: Chains) -> Blocks:
    return {
        name: [
            outing._replace(trips=[trip for unit in outing.trips for trip in chains.get(unit, [unit])])
            for outing in outings
        ]
        for name, outings in blocks.items()
    }


def _along(next_of: dict[int, int], at: int) -> list[int]:
    chain = [at]
    while chain[-1] in next_of:
        chain.append(next_of[chain[-1]])
    return chain


def _links_kept(
    trips: list[Task], links: Iterable[tuple[str, str]], blocks_win: bool, warnings: list[str]
) -> dict[int, int]:
    """By position, each linked trip's next. Of several links from or to one trip, that with the least wait is kept."""
    position, departures = {trip.trip_id: at for at, trip in enumerate(trips)}, Counter(trip.trip_id for trip in trips)
    pairs = [(position[one], position[other]) for one, other in links if one in position and other in position]
    following: dict[int, int] = {}
    preceding: dict[int, int] = {}
    lost: dict[str, list[str]] = {}
    for first, second in sorted(pairs, key=lambda pair: (trips[pair[1]].start_s - trips[pair[0]].end_s, pair)):
        one, other = trips[first], trips[second]
        chain = [*_along(preceding, first), *_along(following, second)]
        faults = {
            "a frequency trip has many departures": departures[one.trip_id] + departures[other.trip_id] > 2,
            "the second trip leaves before the first arrives": second <= first or other.start_s < one.end_s,
            "the trips need different kinds of vehicle": one.fleet != other.fleet,
            "--blocks has the trips on different blocks": blocks_win
            and len({trips[at].block_id for at in chain} - {""}) > 1,
            "a vehicle cannot split or join": first in following or second in preceding,
        }
        if cause := next((cause for cause, applies in faults.items() if applies), ""):
            lost.setdefault(cause, []).append(f"{one.trip_id} to {other.trip_id}")
        else:
            following[first], preceding[second] = second, first
    for cause, named in lost.items():
        warnings.append(f"transfers.txt: {counted(len(named), 'link')} not kept, as {cause} ({some(named)}).")
    return following
