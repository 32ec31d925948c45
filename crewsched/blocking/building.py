"""The fewest blocks that can be found that keep every rule, and then the cheapest."""

from dataclasses import dataclass, replace

import numpy as np

from crewsched.blocking.annealer import Cooling, annealed
from crewsched.blocking.ground import Ground
from crewsched.blocking.plans import Plan, buses_of, plan_of, taken_apart
from crewsched.core.budget import Budget
from crewsched.network.bus import Bus, key_of
from crewsched.network.travel import NO_WAY
from crewsched.network.workday import Workday
from crewsched.schedule.buses import buses_in_use
from crewsched.vehicles.alone import why_not_alone
from crewsched.vehicles.flow import Sequels
from crewsched.vehicles.sources import by_flow

# For a number of buses, faults grow ever dearer until there are none.
_MENDING = Cooling(3000, (600.0, 100.0), (0.3, 30.0))
# With buses to spare, any fault that can be mended soon is.
_FREE = Cooling(500, (300.0, 30.0), (30.0, 1e4))
CHEAPENING = Cooling(4000, (300.0, 8.0), (2.0, 300.0))
# Tries are cheap on a day of fewer trips than this, which gets up to so many times as many. A day of under so many
# trips has little to choose from, and gets fewer.
_CHEAP_TRIPS, _MOST_TRIES_FACTOR, _FEW_TRIPS = 2000, 4, 100
# Enough to close a block where that is easy, and not enough to hold a fault for it to the end.
_BUS_S = 7200.0
# A bus that does after a trip what it did before is worth so much empty running.
_AS_BEFORE_S = 3600
# Of the time left: for each number of buses that is tried, and for them all.
_PROBE_SHARE, _COUNT_SHARE = 0.4, 0.75


@dataclass(frozen=True)
class Built:
    """If the `buses` are more than the rules allow, `within_limits` are the nearest that were found that are not."""

    buses: dict[str, Bus]
    within_limits: dict[str, Bus] | None = None


def for_its_size(cooling: Cooling, ground: Ground) -> Cooling:
    factor = np.clip(_CHEAP_TRIPS / len(ground.units), 1, _MOST_TRIES_FACTOR) * min(1, len(ground.units) / _FEW_TRIPS)
    return cooling._replace(tries=int(cooling.tries * factor))


def built(workday: Workday, old: Sequels, seed: int, budget: Budget) -> Built:
    """In place of the workday's built blocks, and from them. A trip for which none is found is left out.

    The clock counts only once there is a plan that keeps the rules, so that no limit is refused for want of time.
    """
    if (search := _search_of(workday, old, np.random.default_rng(seed))) is None:
        return Built({})
    taken = {*workday.day.trips.block_id, *(name for name, bus in workday.buses.items() if not bus.is_built)}
    ground, nearest = search.ground, search.within_limits()
    # The limits on a stretch without a relief are cautious, so they are no reason to refuse.
    if nearest is not None and not nearest.overflow and nearest.bus_fault <= search.free.bus_fault:
        return Built(buses_of(ground, search.cheapened(search.fewer(nearest, budget), budget), taken))
    return Built(buses_of(ground, search.beyond_the_limits(), taken), nearest and buses_of(ground, nearest, taken))


@dataclass(frozen=True)
class _Search:
    """`start` has the fewest buses that the timetable allows, and there may be the `most`. What is wrong with `free`,
    which has any number, cannot be mended."""

    ground: Ground
    most: int
    start: Plan
    free: Plan
    rng: np.random.Generator

    def will_do(self, plan: Plan) -> bool:
        return not plan.overflow and plan.bus_fault <= self.free.bus_fault and plan.crew_fault <= self.free.crew_fault

    def mended(self, plan: Plan, buses: int, cooling: Cooling, budget: Budget) -> Plan:
        """The buses cost nothing here, or none would be taken out to make room on another."""
        stables = self.ground.arrays.stables.copy()
        stables["bus_cost"] = stables["km_cost"] = 0
        cooling = for_its_size(cooling, self.ground)
        return annealed(
            self.ground.changed(stables=stables), plan, buses, cooling, self.rng, budget, is_enough=self.will_do
        )

    def within_limits(self) -> Plan | None:
        """One that will do, or else the nearest. None if the timetable alone needs more buses."""
        if len(self.start.blocks) > self.most:
            return None
        if len(self.free.blocks) <= self.most and self.will_do(plan := self.mended(self.free, 0, _FREE, Budget(0))):
            return plan
        buses = min(self.most, _plenty(self.free, self.ground))
        plan = self.mended(self.start, buses, _FREE, Budget())
        for _ in range(2):
            plan = plan if self.will_do(plan) else self.mended(plan, buses, _MENDING, Budget())
        return plan

    def fewer(self, found: Plan, budget: Budget) -> Plan:
        """From the timetable's number it tries ever more buses, but at most half way to those that are known to do."""
        too_few, nearest, step, budget = len(self.start.blocks) - 1, self.start, 1, budget.share(_COUNT_SHARE)
        found = annealed(self.ground, found, 0, for_its_size(_FREE, self.ground), self.rng, Budget(), _BUS_S)
        while too_few + 1 < len(found.blocks) and not budget.spent:
            count = min(too_few + step, (too_few + len(found.blocks)) // 2)
            if self.will_do(plan := self.mended(nearest, count, _MENDING, budget.share(_PROBE_SHARE))):
                found = plan
            else:
                too_few, nearest, step = count, plan, step * (1 if nearest is self.start else 2)
        return found

    def cheapened(self, plan: Plan, budget: Budget) -> Plan:
        cooling = for_its_size(CHEAPENING, self.ground)
        return annealed(self.ground, plan, len(plan.blocks), cooling, self.rng, budget, _BUS_S)

    def beyond_the_limits(self) -> Plan:
        """With every limit raised by as little as is found to do."""
        too_few, enough, found = 0, len(self.free.blocks), self.free
        while too_few + 1 < enough:
            more = min(2 * too_few + 1, (too_few + enough) // 2)
            ground = self.ground.changed(most=self.ground.arrays.most + more)
            plan = replace(self, ground=ground, most=self.most + more).within_limits()
            if plan is not None and self.will_do(plan):
                enough, found = more, plan
            else:
                too_few = more
        # Under the true limits, a bus that is over one of them and is not needed goes.
        cooling = for_its_size(_FREE, self.ground)
        return annealed(self.ground, found, len(found.blocks), cooling, self.rng, Budget(), _BUS_S, may_overflow=True)


def _search_of(workday: Workday, old: Sequels, rng: np.random.Generator) -> _Search | None:
    """For the trips that some bus can run, if there are any."""
    buses = [bus for bus in workday.buses.values() if bus.is_built]
    trips = [trip for bus in buses for trip in bus.trips]
    while trips:
        ground = _beside_the_given(_with_sequels(Ground.of(workday, trips), old))
        free = _with_buses_to_spare(ground, start := plan_of(ground, buses), rng)
        faulty = [ground.units[unit] for block in free.blocks if block.is_faulty for unit in block.entries["trip"][1:]]
        if not (hopeless := {key_of(trip) for unit in faulty if why_not_alone(workday, unit) for trip in unit}):
            start = min(start, free, key=lambda plan: len(plan.blocks))
            return _Search(ground, workday.rules.vehicles.max_buses or NO_WAY, start, free, rng)
        trips = [trip for trip in trips if key_of(trip) not in hopeless]
        buses = list(by_flow(replace(workday, trips=tuple(trips)), old).buses.values()) if trips else []
    return None


def _plenty(plan: Plan, ground: Ground) -> int:
    return min(len(ground.units), 2 * len(plan.blocks) + 20)


def _with_buses_to_spare(ground: Ground, plan: Plan, rng: np.random.Generator) -> Plan:
    """What a bus cannot do outranks what no driver can, so it is mended at any cost to that."""
    ground = ground.changed(most=np.full_like(ground.arrays.most, NO_WAY))
    if (plan := _as_sound_as_can_be(ground, plan, rng)).bus_fault:
        uncrewed = ground.changed(limits=ground.arrays.limits._replace(has_stretches=False, least_piece=0))
        plan = _as_sound_as_can_be(uncrewed, plan, rng)
        plan = min(plan, _as_sound_as_can_be(uncrewed, taken_apart(plan), rng), key=lambda each: each.bus_fault)
        plan = _as_sound_as_can_be(ground, plan, rng)
    return plan


def _as_sound_as_can_be(ground: Ground, plan: Plan, rng: np.random.Generator) -> Plan:
    while True:
        plan = annealed(ground, plan, most := _plenty(plan, ground), for_its_size(_FREE, ground), rng, Budget(), _BUS_S)
        if not (plan.bus_fault or plan.crew_fault) or len(plan.blocks) < most or most == len(ground.units):
            return plan


def _beside_the_given(ground: Ground) -> Ground:
    """With the buses that the given blocks take counted off."""
    workday, most = ground.workday, ground.arrays.most.copy()
    given = replace(workday, buses={name: bus for name, bus in workday.buses.items() if not bus.is_built})
    stables = [(kind.name, depot) for kind, depot in ground.kinds]
    for bus in buses_in_use(given):
        most[ground.arrays.stables["groups"][stables.index((bus.vehicle_type, bus.depot))]] -= 1
    return ground.changed(most=most.clip(0))


def _with_sequels(ground: Ground, old: Sequels) -> Ground:
    numbers = ground.numbers
    sequels = [numbers.get(old.get(key_of(unit[-1])) or ("", 0), -1) for unit in ground.units]
    return ground.with_trips(sequel=sequels, sequel_gain=_AS_BEFORE_S)
