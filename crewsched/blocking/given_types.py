"""A type for each block that has none."""

from dataclasses import replace
from itertools import product

from crewsched.blocking.charging import with_charges
from crewsched.checking.batteries import shortfall
from crewsched.core.budget import Budget
from crewsched.core.cp_sat import run_cp_sat
from crewsched.network.bus import Bus
from crewsched.network.fleet import BusType
from crewsched.network.workday import Workday
from crewsched.schedule.buses import depots_of, time_away

# In seconds of pay, far over any cost: a battery that would run low, a bus too many, and a route that it may not serve.
_RUNS_LOW, _OVER_THE_COUNT, _BARRED = 10**7, 10**8, 10**9
# CP-SAT's own measure of work, which does not depend on the machine.
_MOST_WORK = 10


def with_types(workday: Workday, names: list[str]) -> dict[str, Bus]:
    """All the buses. Those that are named get the types that break the fewest rules, and then cost the least. Of
    types that cost the same, the first is taken."""
    types = list(workday.fleet.types.values())
    if len(types) == 1 or not names:
        return {**workday.buses, **{name: workday.buses[name]._replace(vehicle_type=types[0].name) for name in names}}
    from ortools.sat.python import cp_model

    model, terms = cp_model.CpModel(), []
    is_of = {(name, kind.name): model.new_bool_var("") for name, kind in product(workday.buses, types)}
    costs = {kind.name: _costs(workday, names, kind) for kind in types}
    for name, bus in workday.buses.items():
        model.add_exactly_one(is_of[name, kind.name] for kind in types)
        if name in names:
            terms += [(costs[kind.name][name] + rank) * is_of[name, kind.name] for rank, kind in enumerate(types)]
        else:
            model.add(is_of[name, bus.vehicle_type] == 1)
    for kind, depot in product(types, [None, *workday.fleet.depots]):
        if (most := kind.max_count if depot is None else kind.most_at(depot)) is not None:
            own = {name: bus for name, bus in workday.buses.items() if depot in (None, depots_of(workday, bus)[0])}
            spans = {name: time_away(bus, bool(kind.battery)) for name, bus in own.items()}
            away = [
                model.new_optional_fixed_size_interval_var(first, max(1, last - first), is_of[name, kind.name], "")
                for name, (first, last) in spans.items()
            ]
            model.add_cumulative(away, [1] * len(away), most + (over := model.new_int_var(0, len(away), "")))
            terms.append(_OVER_THE_COUNT * over)
    model.minimize(sum(terms))
    solver, status = run_cp_sat(model, Budget(), max_deterministic_time=_MOST_WORK, linearization_level=2)

    def type_of(name: str) -> str:
        if status not in ("OPTIMAL", "FEASIBLE"):
            return min(costs, key=lambda kind: costs[kind][name])
        return next(kind for kind in costs if solver.value(is_of[name, kind]))

    return {**workday.buses, **{name: workday.buses[name]._replace(vehicle_type=type_of(name)) for name in names}}


def _costs(workday: Workday, names: list[str], kind: BusType) -> dict[str, int]:
    """Each block is judged as if it had the chargers to itself."""
    costs = {}
    for name in names:
        bus = workday.buses[name]._replace(vehicle_type=kind.name)
        if kind.battery and not bus.charges:
            bus = with_charges(replace(workday, buses={name: bus}), [name])[name]
        cost = kind.bus_cost_s + (kind.km_cost_s * sum(map(workday.fleet.km, bus.legs)) if kind.km_cost_s else 0)
        is_wrong = any(shortfall(workday, bus)) or bool(bus.charges and not kind.battery)
        is_barred = not all(kind.serves(trip.route_id) for trip in bus.trips)
        costs[name] = round(min(cost, _RUNS_LOW / 10)) + _RUNS_LOW * is_wrong + _BARRED * is_barred
    return costs
