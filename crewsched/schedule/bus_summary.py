"""The buses' part of a schedule's summary."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from crewsched.core.errors import counted
from crewsched.network.workday import Workday
from crewsched.schedule.buses import buses_in_use, km_by_type, vehicle_cost_s
from crewsched.schedule.claim import ON_BLOCKS
from crewsched.schedule.energy import all_levels, batteries_needed, battery_of, loads_of, runs_low
from crewsched.schedule.events import Duty

_HOW = {
    "driver": "each driver keeps one bus",
    "optimise": "on blocks built for the fewest buses",
    "together": "on blocks chosen with the duties",
}


def figures(workday: Workday, duties: Sequence[Duty]) -> dict[str, Any]:
    def counts(names: Iterable[str]) -> dict[str, int]:
        return {name: count for name, count in Counter(names).most_common() if name}

    buses = buses_in_use(workday, duties)
    return {
        "buses": len(buses),
        "buses_by_kind": counts(bus.fleet for bus in buses),
        "buses_by_type": counts(bus.vehicle_type for bus in buses),
        "buses_by_depot": counts(bus.depot for bus in buses),
        "km": round(sum(km_by_type(workday, duties).values()), 1) if workday.fleet.is_measured else None,
        "vehicle_cost": round(workday.rules.shown_cost(vehicle_cost_s(workday, duties)), 2),
        "batteries": _batteries(workday),
    }


def _batteries(workday: Workday) -> dict[str, Any] | None:
    if not (levels := all_levels(workday)):
        return None
    batteries = {name: battery for name in levels if (battery := battery_of(workday, workday.buses[name]))}
    lowest = {name: min(level.kwh for level in own) / batteries[name].full_kwh for name, own in levels.items()}
    changes = [after.kwh - before.kwh for own in levels.values() for before, after in pairwise(own)]
    return {
        "blocks": len(levels),
        "under_the_floor": [name for name, own in levels.items() if runs_low(own, batteries[name])],
        "kwh_that_would_do": batteries_needed(workday),
        "lowest_share": round(min(lowest.values()), 4),
        "used_kwh": round(-sum(change for change in changes if change < 0), 1),
        "charged_kwh": round(sum(change for change in changes if change > 0), 1),
        "charges": sum(len(workday.buses[name].charges) for name in levels),
        "peak_kw": {name: max((load.kw for load in own), default=0) for name, own in loads_of(workday, levels).items()},
    }


def lines(found: dict[str, Any], stop_names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    splits = [found["buses_by_kind"]] * bool(set(found["buses_by_kind"]) - {"bus"}) + [found["buses_by_type"]]
    parts = [", ".join(f"{count:,} {name}" for name, count in split.items()) for split in splits if split]
    if len(found["buses_by_depot"]) > 1:
        parts.append(
            ", ".join(
                f"{count:,} at {stop_names.get(depot, depot)}" for depot, count in found["buses_by_depot"].items()
            )
        )
    text = f"{found['buses']:,}" + f" ({'; '.join(parts)})" * bool(parts)
    is_chosen = found["vehicles"] != "together" or found["blocks"] == "chosen"
    text += f", {(is_chosen and _HOW.get(found['vehicles'])) or ON_BLOCKS[found['blocks']]}"
    text += f"; {found['km']:,.0f} km" if found["km"] is not None else ""
    if cost := found["vehicle_cost"]:
        text += (
            f"; they cost {cost:,.2f} {found['currency']}" if found["currency"] else f"; they cost {cost:,.0f} minutes"
        )
        text += " besides"
    yield "Buses", text
    if batteries := found["batteries"]:
        yield "Batteries", _of_batteries(batteries)


def _of_batteries(found: dict[str, Any]) -> str:
    failing, lowest = len(found["under_the_floor"]), f"{100 * found['lowest_share']:.0f} %"
    state = f"{failing:,} of {counted(found['blocks'], 'block')} UNDER THE FLOOR" if failing else "none under its floor"
    enough = " and ".join(f"{kwh:,} kWh for type {name}" for name, kwh in found["kwh_that_would_do"].items())
    lowest += f" (with the same charging, {enough} would do)" * bool(enough)
    peaks = ", ".join(f"{kw:,.0f} kW at {name}" for name, kw in found["peak_kw"].items() if kw)
    return (
        f"{state}, and the lowest at {lowest}; {found['used_kwh']:,.0f} kWh used, and {found['charged_kwh']:,.0f} put "
        f"back in {counted(found['charges'], 'charge')}" + f"; at most {peaks}" * bool(peaks)
    )
