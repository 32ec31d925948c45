"""How the buses are run, and the workday that follows from it."""

import datetime as dt
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import pandas as pd

from crewsched.core.errors import InputError, counted, did_you_mean, some
from crewsched.feed.day import Day
from crewsched.feed.modes import ROAD_MODES
from crewsched.feed.week import Week
from crewsched.network.depots import Depot, central_terminal, named_depots
from crewsched.network.fleet import Fleet
from crewsched.network.plausibility import doubts_about_travel
from crewsched.network.running_times import RunningTimes
from crewsched.network.sites import Sites
from crewsched.network.stopovers import MOST_STOPOVERS
from crewsched.network.travel import Travel
from crewsched.network.travel_times import read_travel_times
from crewsched.network.trip_order import trip_tasks
from crewsched.network.workday import Workday
from crewsched.rules.doubts import doubts_about_rules
from crewsched.rules.rules import Rules
from crewsched.vehicles.flow import Sequels
from crewsched.vehicles.sources import on_blocks

MODES = ("driver", "feed", "optimise", "together")
TABLES = ("travel_times", "driver_times", "blocks")


@dataclass(frozen=True, kw_only=True)
class Operations:
    """What GTFS does not say.

    `depots` are stop ids or "LAT,LON", with any name before them as in "North=garage". `travel_times` and
    `driver_times` (from_stop_id, to_stop_id, minutes, and any start_time and end_time) and `blocks` (trip_id and
    block_id, or a whole blocks.csv) are files or tables. `vehicles` is "driver" (the driver keeps the bus), "feed"
    (duties are cut from the given blocks), "optimise" (from blocks built first) or "together" (blocks and duties are
    chosen as one). It defaults to "feed" with `blocks`, to "together" where the rules limit the buses, and otherwise to
    "driver".
    """

    depots: Sequence[str] = ()
    vehicles: Literal["driver", "feed", "optimise", "together"] | None = None
    travel_times: str | Path | pd.DataFrame | None = None
    driver_times: str | Path | pd.DataFrame | None = None
    blocks: str | Path | pd.DataFrame | None = None


def prepare(
    day: Day,
    rules: Rules | None = None,
    operations: Operations | None = None,
    old: Sequels | None = None,
    saved: Callable[[], pd.DataFrame] | None = None,
) -> Workday:
    """Blocks that are not given are those of a `saved` blocks.csv. Without one they are the fewest, and keep to the
    `old` ones where that takes no more buses. These know nothing yet of types, batteries or drivers. For "together"
    there are then none yet."""
    rules, operations = rules or Rules(), operations or Operations()
    require_rules(rules)
    rules = rules.on(day.date)
    vehicles, notes, warnings = mode_of(operations, rules), list(day.notes), list(day.warnings)
    named = [operations.depots] if isinstance(operations.depots, str | int) else operations.depots
    depots, stops = named_depots(day, list(map(str, named)), rules.depots)
    of_buses = read_travel_times(operations.travel_times, "travel times", stops, depots, warnings)
    travel = Travel(stops, rules.travel, of_buses, _running_times(day, stops, rules, warnings))
    driver_travel = travel.of_drivers(
        read_travel_times(operations.driver_times, "driver times", stops, depots, warnings)
    )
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
    tables = {name: table for name in TABLES if (table := getattr(operations, name)) is not None}
    given = (*map(str, named), *(depot.stop_id for depot in depots if depot.is_default))
    fleet, whole = Fleet(day, depots, travel, Sites(stops, rules, depots)), tuple(tasks)
    workday = Workday(day, rules, tuple(depots), travel, fleet, vehicles, whole, whole, driver_travel=driver_travel)
    workday = replace(workday, inputs=paths_among(day.source, *tables.values()), tables=tables, depots_given=given)
    if fleet.is_measured:
        notes.append(fleet.lengths.note)
        warnings += fleet.lengths.warnings
    warnings += doubts_about_rules(rules, min((task.start_s for task in tasks), default=0), workday.on_blocks)
    _require_room_for_the_rules(workday)
    if workday.on_blocks:
        workday = on_blocks(workday, saved, old or {}, notes, warnings)
    else:
        _remark_on_keeping_the_bus(workday, operations, notes, warnings)
    if assumed := [] if _always_waits(workday) else assumed:
        trips = some(task.trip_id for task in assumed)
        warnings.append(
            f"Trips {trips} take no time and could run in any order. One is assumed, which weakens the bound. "
            "Give them a length."
        )
    return replace(workday, notes=tuple(notes), warnings=tuple(warnings), order_is_assumed=bool(assumed))


def require_rules(rules: object) -> None:
    if not isinstance(rules, Rules):
        raise InputError(f"The rules are a {type(rules).__name__}. Give Rules.preset(name) or Rules.load(path).")


def _running_times(day: Day, stops: pd.DataFrame, rules: Rules, warnings: list[str]) -> RunningTimes | None:
    if rules.travel.estimate != "feed" or day.trips.empty:
        return None
    if (running := RunningTimes(day, stops, rules.travel.detour)).hops.empty:
        warnings.append("No trip takes time between two places, so empty runs are estimated from travel.speed_kmh.")
    return None if running.hops.empty else running


def mode_of(operations: Operations, rules: Rules) -> str:
    by_default = "feed" if operations.blocks is not None else "together" if rules.limits_buses else "driver"
    vehicles = operations.vehicles or by_default
    if vehicles not in MODES:
        raise InputError(f"There is no vehicles mode {vehicles!r}. {did_you_mean(vehicles, MODES)}")
    if operations.blocks is not None and vehicles != "feed":
        raise InputError(
            f"--blocks gives the blocks to keep, which --vehicles {vehicles} would ignore. Use --vehicles feed."
        )
    return vehicles


def _always_waits(workday: Workday) -> bool:
    """Whether no driver can start a trip at the instant that another ends."""
    layovers = [workday.rules.connection.min_layover, *(place.min_layover for place in workday.rules.places)]
    changes = [place.change_time for place in workday.rules.places]
    return 0 not in (*layovers, *changes) and (workday.rules.relief.change_time_after_travel or not workday.on_blocks)


def _require_room_for_the_rules(workday: Workday) -> None:
    rules = workday.rules
    if rules.duty.ends == "anywhere" and not workday.on_blocks:
        raise InputError(
            'duty.ends = "anywhere" needs blocks, as a driver who keeps the bus fetches it from a depot. Give '
            "--vehicles feed or optimise."
        )
    if rules.limits_buses and not workday.on_blocks:
        raise InputError(
            "Vehicle types and limits on buses need blocks, which --vehicles driver has none of. Give --vehicles "
            "together, optimise or feed."
        )
    limit_drivers = (at.quotas or at.routes is not None or at.vehicle_types is not None for at in workday.depots)
    if rules.duty.ends == "anywhere" and any(limit_drivers):
        raise InputError('With duty.ends = "anywhere" a duty has no depot. Remove the depots\' routes and limits.')
    if len(workday.stopovers.stops) * len({task.fleet for task in workday.tasks}) > MOST_STOPOVERS:
        mend = "Name fewer in split.places" if rules.split.signs_off else "Name fewer, or --set duty.long_break=off"
        raise InputError(f"There can be {MOST_STOPOVERS} places to go to for a split gap or a long break. {mend}.")


def _remark_on_keeping_the_bus(workday: Workday, operations: Operations, notes: list[str], warnings: list[str]) -> None:
    if links := workday.day.links:
        warnings.append(
            f"transfers.txt puts {counted(len(links), 'pair')} of trips on one vehicle, which is not heeded where "
            "each driver keeps one bus. Give --vehicles feed or optimise to keep them together."
        )
    elif operations.vehicles is None and (advice := _advice_on_blocks(workday.day)):
        notes.append(f"Each driver keeps one bus, which is the default. {advice}")
    if operations.driver_times is not None:
        warnings.append("--driver-times is not used, as each driver keeps one bus. Give --vehicles feed or optimise.")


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


def workdays_of(
    week: Week, rules: Rules, operations: Operations | None, prepared: Callable[[Day, Rules, Operations], Workday]
) -> dict[dt.date, Workday]:
    """The default depot is that of the busiest day, all week."""
    operations = operations or Operations()
    busiest = prepared(max(week.days.values(), key=lambda day: len(day.trips)), rules, operations)
    default = [_default_depot_note(depot) for depot in busiest.depots if depot.is_default]
    if default:
        operations = replace(operations, depots=[busiest.depots[0].stop_id])
    workdays = {
        date: busiest if day is busiest.day else prepared(day, rules, operations) for date, day in week.days.items()
    }
    return {
        date: replace(workday, notes=tuple(dict.fromkeys([*workday.notes, *default])))
        for date, workday in workdays.items()
    }
