"""A plan of blocks as the search holds it, from buses and back to them."""

from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crewsched.blocking.charging import charge_of
from crewsched.blocking.ground import Ground
from crewsched.blocking.records import ENTRY
from crewsched.core.arrays import Array
from crewsched.network.bus import Bus, key_of
from crewsched.network.task import Task
from crewsched.schedule.buses import depots_of
from crewsched.vehicles.blocks import new_block_ids
from crewsched.vehicles.outings import built_bus, empty_run, with_deadheads


class Block(NamedTuple):
    """Its `entries` have at least their trips and places. `is_faulty` says that no bus could run it."""

    stable: int
    entries: Array
    is_faulty: bool = False


class Plan(NamedTuple):
    """`overflow` is the buses that its groups have over their most. If it `has_charges`, they are in its entries."""

    blocks: list[Block]
    cost: float = np.inf
    bus_fault: float = np.inf
    crew_fault: float = np.inf
    overflow: int = 0
    has_charges: bool = False


def plan_of(ground: Ground, buses: Iterable[Bus]) -> Plan:
    """With only the ground's trips. A block is cut where that, or a rule, leaves two that no bus can join."""
    numbers, blocks = ground.numbers, []
    for bus in buses:
        legs, home = bus.legs, depots_of(ground.workday, bus)[0]
        at_trips = [at for at, leg in enumerate(legs) if leg.kind == "trip" and key_of(leg) in numbers]
        chains: list[list[tuple[int, int]]] = [[]]
        for here, there in pairwise([*at_trips, None]):
            assert here is not None
            one, other = numbers[key_of(legs[here])], -1 if there is None else numbers[key_of(legs[there])]
            if one != other:
                place = -1 if there is None else _place_in(ground, legs[here : there + 1], one, other)
                chains[-1].append((one, place))
                chains += [[]] * (place < 0)
        blocks += [_block(ground, chain, bus.vehicle_type, home) for chain in chains if chain]
    return Plan(blocks)


def taken_apart(plan: Plan) -> Plan:
    """With a block of its own for each trip of those that are faulty."""
    apart = [
        Block(block.stable, block.entries[[0, at]])
        for block in plan.blocks
        for at in range(1, len(block.entries) * block.is_faulty)
    ]
    return Plan([*(block for block in plan.blocks if not block.is_faulty), *apart])


def _place_in(ground: Ground, legs: list[Task], one: int, other: int) -> int:
    """Where the bus stands between the trips at the two ends of those legs, or -1."""
    trip, *runs, following = legs
    stop = ground.workday.fleet.depot_between(trip, following) or following.from_stop_id
    if runs:
        is_late = not runs[1:] and (runs[0].kind == "pull_out" or runs[0].start_s > trip.end_s)
        stop = runs[0].from_stop_id if is_late else runs[0].to_stop_id
    if stop not in ground.stops or other <= one:
        return -1
    day, place = ground.arrays, ground.stops.index(stop)
    standing = following.start_s - trip.end_s - int(day.after[one, place]) - int(day.before[other, place])
    return place if standing >= day.trips[one]["depot_layover" if day.places[place]["is_depot"] else "layover"] else -1


def _block(ground: Ground, chain: list[tuple[int, int]], vehicle_type: str, home: str) -> Block:
    """Of its own stable if it has one, and otherwise of one that may serve the most of its trips."""
    entries = np.zeros(len(chain) + 1, ENTRY)
    entries["trip"], entries["place"] = zip((-1, 0), *chain, strict=True)
    served = ground.arrays.allowed[entries["trip"][1:]].sum(axis=0)
    merits = [
        (count, kind.name == vehicle_type, at == home) for count, (kind, at) in zip(served, ground.kinds, strict=True)
    ]
    return Block(merits.index(max(merits)), entries)


def buses_of(ground: Ground, plan: Plan, taken: Collection[str]) -> dict[str, Bus]:
    """In order of their first trips, and with none of the ids that are `taken`."""
    buses, fleet = {}, ground.workday.fleet
    blocks = sorted(plan.blocks, key=lambda block: block.entries["trip"][1])
    for name, (stable, entries, _) in zip(new_block_ids(taken), blocks, strict=False):
        stands = (entry for entry in entries if entry["charge_to"] > entry["charge_from"])
        charges = (charge_of(entry, fleet.charger_near(ground.stops[entry["place"]]), name) for entry in stands)
        bus, (kind, depot) = built_bus(ground.workday, list(_legs(ground, entries))), ground.kinds[stable]
        buses[name] = bus._replace(vehicle_type=kind.name, depot=depot, charges=tuple(filter(None, charges)))
    return buses


def _legs(ground: Ground, entries: Array) -> Iterator[Task]:
    day, trips = ground.arrays, entries["trip"].tolist()
    for entry, one, other in zip(entries, trips, [*trips[1:], -1], strict=True):
        place, stop = int(entry["place"]), ground.stops[entry["place"]]
        goes_in = min(one, other) < 0 or _goes_in(ground, entry, other)
        if one >= 0:
            yield from with_deadheads(ground.units[one], ground.workday.travel)
            trip, kind = ground.units[one][-1], "pull_in" if goes_in else "deadhead"
            yield from empty_run(kind, trip.to_stop_id, stop, trip.end_s, int(day.after[one, place]), trip.fleet)
        if other >= 0:
            trip, kind, length = (
                ground.units[other][0],
                "pull_out" if goes_in else "deadhead",
                int(day.before[other, place]),
            )
            yield from empty_run(kind, stop, trip.from_stop_id, trip.start_s - length, length, trip.fleet)


def _goes_in(ground: Ground, entry: np.void, other: int) -> bool:
    """A bus that only has its layover in a depot that is a terminal does not."""
    day, place, standing = ground.arrays, entry["place"], entry["leaves"] - entry["arrives"]
    trip = day.trips[entry["trip"]]
    is_a_terminal = place in (trip["destination"], day.trips[other]["origin"])
    is_a_layover = is_a_terminal and trip["layover"] <= standing <= day.depot_return
    is_near = day.after[entry["trip"], place] + day.before[other, place] <= day.max_deadhead
    return bool(day.places[place]["is_depot"] and not (is_a_layover and is_near))
