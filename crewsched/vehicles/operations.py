"""How the buses are run, and the workday that follows from it."""

import datetime as dt
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import pandas as pd

from crewsched.core.errors import InputError, counted, did_you_mean, some
from crewsched.feed.day import Day
from crewsched.feed.modes import ROAD_MODES
from crewsched.feed.week import Week
from crewsched.network.depots import Depot, central_terminal, named_depots
from crewsched.network.plausibility import doubts_about_travel
from crewsched.network.travel import Travel
from crewsched.network.travel_times import read_travel_times
from crewsched.network.trip_order import trip_tasks
from crewsched.network.workday import Workday
from crewsched.rules.rules import Rules
from crewsched.vehicles.blocks import given_blocks, with_blocks_from
from crewsched.vehicles.flow import optimal_blocks
from crewsched.vehicles.links import fused, unfused
from crewsched.vehicles.reliefs import block_tasks

_MODES = ("driver", "feed", "optimise")


@dataclass(frozen=True, kw_only=True)
class Operations:
    """What GTFS does not say.

    `depots` are stop ids or "LAT,LON". `travel_times` (from_stop_id, to_stop_id, minutes) and `blocks` (trip_id,
    block_id) are files or tables. `vehicles` is "driver" (the driver keeps the bus), "feed" (duties are cut from the
    given blocks) or "optimise" (from blocks built first). It defaults to "driver", or to "feed" with `blocks`.
    """

    depots: Sequence[str] = ()
    vehicles: Literal["driver", "feed", "optimise"] | None = None
    travel_times: str | Path | pd.DataFrame | None = None
    blocks: str | Path | pd.DataFrame | None = None


def prepare(day: Day, rules: Rules | None = None, operations: Operations | None = None) -> Workday:
    rules, operations = rules or Rules(), operations or Operations()
    if not isinstance(rules, Rules):
        raise InputError(f"The rules are a {type(rules).__name__}. Give Rules.preset(name) or Rules.load(path).")
    vehicles = operations.vehicles or ("driver" if operations.blocks is None else "feed")
    if vehicles not in _MODES:
        raise InputError(f"There is no vehicles mode {vehicles!r}. {did_you_mean(vehicles, _MODES)}")
    if operations.blocks is not None and vehicles != "feed":
        raise InputError(
            f"--blocks gives the blocks to keep, which --vehicles {vehicles} would ignore. Use --vehicles feed."
        )
    notes, warnings = list(day.notes), list(day.warnings)
    named = [operations.depots] if isinstance(operations.depots, str | int) else operations.depots
    depots, stops = named_depots(day, list(map(str, named)), rules.depots)
    travel = Travel(stops, rules.travel, read_travel_times(operations.travel_times, stops, warnings))
    if not depots:
        depots = [Depot(central_terminal(day, travel), is_default=True)]
        notes.append(_default_depot_note(depots[0]))
    elif len(depots) < len(rules.depots):
        notes.append("--depot replaces the depots in the rules.")
    warnings += doubts_about_travel(day, travel, [depot.stop_id for depot in depots])
    tasks, assumed = trip_tasks(day, travel, rules.vehicles.mix_types, vehicles != "driver")
    if len(fleets := sorted({task.fleet for task in tasks})) > 1:
        notes.append(
            f"Each vehicle is of one kind ({', '.join(fleets)}). If one can serve them all, give "
            "--set vehicles.mix_types=true."
        )
    origin = None
    if vehicles != "driver":
        if operations.blocks is not None:
            tasks = with_blocks_from(operations.blocks, tasks, warnings)
        yards = [depot.stop_id for depot in depots]
        units, chains = fused(tasks, day.links, operations.blocks is not None, travel, warnings)
        blocks = given_blocks(units, yards, travel, warnings) if vehicles == "feed" else {}
        loose = [unit for unit in units if not (blocks and unit.block_id)]
        built = optimal_blocks(loose, yards, travel, rules, taken={*blocks, *day.trips.block_id})
        if loose and vehicles == "feed":
            trips = counted(sum(len(chains.get(unit, [unit])) for unit in loose), "trip")
            notes.append(f"{trips} without a block went onto {counted(len(built), 'new block')}.")
        origin = "given and built" if blocks and built else "given" if blocks else "built"
        tasks = block_tasks(unfused(blocks | built, chains), tasks, day, travel, rules.relief, yards)
    elif day.links:
        warnings.append(
            f"transfers.txt puts {counted(len(day.links), 'pair')} of trips on one vehicle, which is not heeded where "
            "each driver keeps one bus. Give --vehicles feed or optimise to keep them together."
        )
    elif operations.vehicles is None and (advice := _advice_on_blocks(day)):
        notes.append(f"Each driver keeps one bus, which is the default. {advice}")
    if assumed := assumed if rules.connection.min_layover == 0 else []:
        trips = some(task.trip_id for task in assumed)
        warnings.append(
            f"Trips {trips} take no time and could run in any order. One is assumed, which weakens the bound. "
            "Give them a length."
        )
    inputs = paths_among(day.source, operations.travel_times, operations.blocks)
    return Workday(
        day,
        rules,
        tuple(depots),
        travel,
        vehicles,
        tuple(tasks),
        tuple(notes),
        tuple(warnings),
        bool(assumed),
        inputs,
        origin,
    )


def paths_among(*sources: object) -> tuple[Path, ...]:
    return tuple(Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike))


def _default_depot_note(depot: Depot) -> str:
    return (
        f"Depot {depot.stop_id} is the default: the terminal nearest to all trip ends. Give the real one with --depot."
    )


def _advice_on_blocks(day: Day) -> str:
    if (day.trips.block_id != "").any():
        return "As the feed has blocks, try --vehicles feed."
    modes = day.routes.route_type[day.routes.index.isin(day.trips.route_id)].dropna()
    return "" if ROAD_MODES.issuperset(modes) else "As some routes are not road modes, try --vehicles optimise."


def workdays_of(week: Week, rules: Rules, operations: Operations | None) -> dict[dt.date, Workday]:
    """The default depot is that of the busiest day, all week."""
    operations = operations or Operations()
    busiest = prepare(max(week.days.values(), key=lambda day: len(day.trips)), rules, operations)
    default = [_default_depot_note(depot) for depot in busiest.depots if depot.is_default]
    if default:
        operations = replace(operations, depots=[busiest.depots[0].stop_id])
    workdays = {
        date: busiest if day is busiest.day else prepare(day, rules, operations) for date, day in week.days.items()
    }
    return {
        date: replace(workday, notes=tuple(dict.fromkeys([*workday.notes, *default])))
        for date, workday in workdays.items()
    }
