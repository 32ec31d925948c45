"""A day's blocks: those that are given, those of a saved schedule, and the fewest for any other trips."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

import pandas as pd

from crewsched.core.errors import counted
from crewsched.network.bus import Bus, key_of
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.vehicles import whole_blocks
from crewsched.vehicles.alone import buses_for
from crewsched.vehicles.blocks import blocks_table, given_blocks, with_blocks_from, with_depot_returns, with_given_runs
from crewsched.vehicles.flow import Sequels, optimal_blocks
from crewsched.vehicles.links import Chains, fused, unfused
from crewsched.vehicles.outings import built_bus, bus_of
from crewsched.vehicles.reliefs import with_buses


def on_blocks(
    workday: Workday, saved: Callable[[], pd.DataFrame] | None, old: Sequels, notes: list[str], warnings: list[str]
) -> Workday:
    """The workday of whole trips, with the tasks of its blocks in their place. A `saved` blocks.csv stands for
    building any, and has every block's type and charges."""
    day, travel, trips = workday.day, workday.travel, list(workday.trips)
    table = None if "blocks" not in workday.tables else blocks_table(workday.tables["blocks"], warnings)
    if table is not None:
        trips = with_blocks_from(table, trips, warnings)
    units, chains = fused(trips, day.links, table is not None, travel, warnings)
    workday = replace(workday, trips=tuple(trips), linked=tuple(map(tuple, chains.values())))
    given = _given(workday, table, units, chains, notes, warnings) if workday.vehicles == "feed" else {}
    loose = [unit for unit in units if not (given and unit.block_id)]
    loose_trips = [trip for unit in loose for trip in chains.get(unit, [unit])]
    if saved is not None and (loose or workday.rules.vehicle_types):
        buses = _as_saved(workday, saved(), given, loose_trips, warnings)
    elif workday.vehicles == "together":
        return replace(workday, blocks="built")
    else:
        buses = given | _by_flow(workday, loose, chains, given, old)
    if loose and workday.vehicles == "feed":
        new = counted(len(buses) - len(given), "new block")
        notes.append(f"{counted(len(loose_trips), 'trip')} without a block went onto {new}.")
    return with_buses(workday, buses)


def by_flow(workday: Workday, old: Sequels) -> Workday:
    """With the fewest blocks for all its trips."""
    units, chains = fused(list(workday.trips), workday.day.links, False, workday.travel, [])
    return with_buses(workday, _by_flow(workday, units, chains, (), old))


def _by_flow(workday: Workday, units: list[Task], chains: Chains, taken: Iterable[str], old: Sequels) -> dict[str, Bus]:
    units = [unit for unit in units if buses_for(workday, chains.get(unit, [unit]))]
    blocks = unfused(optimal_blocks(units, workday, {*taken, *workday.day.trips.block_id}, old), chains)
    return {name: bus_of(outings, workday.travel, is_built=True) for name, outings in blocks.items()}


def _given(
    workday: Workday,
    table: pd.DataFrame | None,
    units: list[Task],
    chains: Chains,
    notes: list[str],
    warnings: list[str],
) -> dict[str, Bus]:
    def depots_for(trips: list[Task]) -> list[str]:
        return list(dict.fromkeys(depot for _, depot in buses_for(workday, trips)) or workday.fleet.depots)

    travel, is_whole = workday.travel, table is not None and whole_blocks.is_whole(table)
    blocks = given_blocks(units, depots_for, travel, warnings)
    if workday.rules.vehicles.given_blocks_return and not is_whole:
        blocks = with_depot_returns(blocks, travel, workday.sites)
        if returns := sum(len(outings) - 1 for outings in blocks.values()):
            notes.append(f"{counted(returns, 'long stand')} in the given blocks became a return to the depot.")
    blocks, extras = unfused(blocks, chains), whole_blocks.Extras({}, {})
    if table is not None and is_whole:
        extras = whole_blocks.extras_of(table, travel.stops.index)
        blocks = with_given_runs(blocks, extras, table.attrs["label"], warnings)
    elif table is not None:
        whole_blocks.note_rows_without_trips(table, warnings)
    buses = {name: bus_of(outings, travel, is_built=False) for name, outings in blocks.items()}
    if table is not None and is_whole:
        whole_blocks.note_added_runs(buses, extras, table.attrs["label"], warnings)
    return buses if table is None else _equipped(workday, buses, table, extras, warnings)


def _as_saved(
    workday: Workday, saved: pd.DataFrame, given: dict[str, Bus], loose: list[Task], warnings: list[str]
) -> dict[str, Bus]:
    """Nothing is added to a block that was built, so that the checker sees what it lacks."""
    extras, by_block = whole_blocks.extras_of(saved, workday.travel.stops.index), defaultdict(list)
    wanted = set(map(key_of, loose))
    for trip in with_blocks_from(saved, list(workday.trips), []) if (saved.trip_id != "").any() else ():
        if key_of(trip) in wanted and trip.block_id and trip.block_id not in given:
            by_block[trip.block_id].append(trip)
    built = {name: built_bus(workday, whole_blocks.in_order(name, own, extras)) for name, own in by_block.items()}
    return _equipped(workday, given | built, saved, extras, warnings)


def _equipped(
    workday: Workday, buses: dict[str, Bus], table: pd.DataFrame, extras: whole_blocks.Extras, warnings: list[str]
) -> dict[str, Bus]:
    """With the types, the depots and the charges that a table has for them."""
    types = whole_blocks.types_of(table, workday.fleet.types, warnings)
    depots = {block: depot for block, depot in zip(table.block_id, table[whole_blocks.DEPOT], strict=True) if depot}
    return {
        name: bus._replace(
            vehicle_type=types.get(name, bus.vehicle_type),
            depot=depots.get(name, bus.depot),
            charges=tuple(extras.charges.get(name, ())),
        )
        for name, bus in buses.items()
    }
