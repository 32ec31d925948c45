"""A workday whose buses are settled: each block has its type and its charges, and built ones keep the rules."""

from dataclasses import replace
from typing import Any

from crewsched.blocking.stretches import cannot_be_crewed
from crewsched.checking.batteries import battery_violations
from crewsched.checking.buses import block_violations, number_violations
from crewsched.checking.reading.saved_blocks import blocks_in_events, saved_blocks
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError, counted
from crewsched.feed.day import Day
from crewsched.network.bus import Bus, key_of, standing_between
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.schedule.buses import depots_of
from crewsched.schedule.energy import batteries_needed
from crewsched.vehicles.flow import Sequels
from crewsched.vehicles.operations import Operations, prepare
from crewsched.vehicles.outings import built_bus
from crewsched.vehicles.reliefs import with_buses
from crewsched.vehicles.sources import by_flow

CHARGES_PLANNED = "The blocks came with no charges, so those were planned, in the stands that the blocks have."


def planned(
    day: Day,
    rules: Rules | None = None,
    operations: Operations | None = None,
    old: Sequels | None = None,
    seed: int = 0,
    budget: Budget | None = None,
) -> Workday:
    """Blocks that are built keep to the `old` ones where that costs little. Given blocks may break rules."""
    workday, budget = prepare(day, rules, operations, old), budget or Budget()
    if workday.vehicles == "together":
        return with_fewest_buses(workday, workday.rules.vehicles.max_buses, seed, budget, old)
    return _within_the_rules(workday, old or {}, seed, budget)


def with_fewest_buses(
    workday: Workday, most: int | None, seed: int, budget: Budget, old: Sequels | None = None
) -> Workday:
    """For a workday that has no blocks yet. They have quick turns if that saves any of the buses over the `most`."""
    plain = by_flow(workday, old or {})
    if most and len(plain.buses) > most and workday.rules.connection.min_layover:
        plain = min(plain, by_flow(replace(workday, quick_turns=True), old or {}), key=lambda each: len(each.buses))
    return _within_the_rules(plain, old or {}, seed, budget)


def note_on_quick_turns(workday: Workday) -> list[str]:
    turns = sum(
        leg.kind == "trip"
        and key_of(workday.linked_with(leg)[-1]) == key_of(leg)
        and 0 <= standing < workday.sites.layover_s(leg.to_stop_id)
        for bus in workday.buses.values()
        for leg, standing in zip(bus.legs, standing_between(bus.legs), strict=True)
    )
    return [
        f"{counted(turns, 'time')}, a bus goes out of a depot again with another driver and less than its layover, as "
        "where drivers keep their buses. A higher vehicles.max_buses avoids that."
    ] * bool(turns)


def _within_the_rules(prepared: Workday, old: Sequels, seed: int, budget: Budget) -> Workday:
    workday = _equipped(_as_they_are_read_back(prepared), of_built=False)
    if not _needs_a_search(workday):
        return workday
    from crewsched.blocking.building import built  # Most days need none of its kernels.

    found, given = built(workday, old, seed, budget), {n: bus for n, bus in workday.buses.items() if not bus.is_built}
    were_charged = any(bus.charges for bus in prepared.buses.values())
    workday = with_buses(workday, given | found.buses)
    workday = charged(workday, list(found.buses if were_charged else workday.buses))
    if not given and any(number_violations(workday)):
        raise _too_few_buses(workday, found.within_limits)
    return workday


def workday_of(source: Any, day: Day, rules: Rules | None, operations: Operations | None) -> Workday:
    """On the blocks that a saved schedule was cut from, where they are not given. Nothing is searched for."""
    if (saved := saved_blocks(source)) is not None and saved.read is not None:
        workday = prepare(day, rules, operations, saved=saved.read)
        # One that was made with these types has all the charges that it is meant to.
        return workday if all(bus.vehicle_type for bus in workday.buses.values()) else _equipped(workday)
    workday = prepare(day, rules, operations)
    if workday.vehicles == "together":
        own = blocks_in_events(source)
        return _equipped(by_flow(workday, {}) if own is None else prepare(day, rules, operations, saved=lambda: own))
    if saved is not None:
        ends_elsewhere = (len(set(depots_of(workday, bus))) > 1 for bus in workday.buses.values() if bus.is_built)
        if workday.rules.vehicles.same_depot is None and any(ends_elsewhere):
            workday = replace(workday, rules=workday.rules.changed({"vehicles.same_depot": False}))
        return _equipped(workday)
    workday = _as_they_are_read_back(workday)
    if _needs_a_search(workday) and (own := blocks_in_events(source)) is not None:
        workday = prepare(day, rules, operations, saved=lambda: own)
    return _equipped(workday)


def charged(workday: Workday, names: list[str]) -> Workday:
    """With the charges of those blocks planned, and topped up."""
    if not workday.fleet.has_batteries:
        return workday
    from crewsched.blocking.charging import with_charges

    return replace(workday, buses=with_charges(workday, [name for name in names if name in workday.buses]))


def _as_they_are_read_back(workday: Workday) -> Workday:
    buses = {
        name: built_bus(workday, bus.legs)._replace(depot=bus.depot) if bus.is_built else bus
        for name, bus in workday.buses.items()
    }
    return workday if buses == workday.buses else with_buses(workday, buses)


def _equipped(workday: Workday, of_built: bool = True) -> Workday:
    """Blocks get types where they have none, and charges unless any of them has some."""
    if not (workday.on_blocks and workday.rules.vehicle_types):
        return workday
    from crewsched.blocking.given_types import with_types

    own = {name: bus for name, bus in workday.buses.items() if of_built or not bus.is_built}
    untyped, notes = [name for name, bus in own.items() if not bus.vehicle_type], list(workday.notes)
    typed = replace(workday, buses=with_types(replace(workday, buses=own), untyped))
    if untyped and workday.fleet.types.keys() - {typed.buses[untyped[0]].vehicle_type}:
        notes.append(f"Types were chosen for {counted(len(untyped), 'block')}. A vehicle_type in --blocks sets them.")
    if workday.fleet.has_batteries and own and not any(bus.charges for bus in own.values()):
        typed = charged(typed, list(own))
        hint = " To let a bus go in during a long stand, set vehicles.given_blocks_return."
        notes.append(
            CHARGES_PLANNED + hint * (any(battery_violations(typed)) and not workday.rules.vehicles.given_blocks_return)
        )
    return replace(workday, buses={**workday.buses, **typed.buses}, notes=tuple(notes))


def _needs_a_search(workday: Workday) -> bool:
    if not (built := [bus for bus in workday.buses.values() if bus.is_built]):
        return False
    if workday.rules.vehicle_types or any(any(block_violations(workday, bus)) for bus in built):
        return True
    return any(number_violations(workday)) or cannot_be_crewed(workday)


def _too_few_buses(workday: Workday, within_limits: dict[str, Bus] | None) -> InputError:
    broken = "; and ".join(f"{each.detail} ({each.rule})" for each in number_violations(workday))
    message = f"There are too few buses. In the nearest plan that was found, {broken}. Allow that many"
    nearest = replace(workday, buses=within_limits or {})
    is_otherwise_sound = not any(number_violations(nearest)) and not any(
        any(block_violations(nearest, bus)) for bus in nearest.buses.values()
    )
    if is_otherwise_sound and any(battery_violations(nearest)):
        sizes = " and ".join(
            f"{kwh:,} kWh for type {name}"
            for name, kwh in batteries_needed(charged(nearest, list(nearest.buses))).items()
        )
        message += f", or keep to {counted(len(nearest.buses), 'bus', 'buses')} with a battery of {sizes}"
        message += ", for the trips that can be run as it is" * any(why.battery_kwh for why in workday.no_bus.values())
    return InputError(f"{message}.")
