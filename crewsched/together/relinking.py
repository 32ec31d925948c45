"""With the duties' trips fixed, linking the buses again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crewsched.blocking.annealer import Cooling, annealed
from crewsched.blocking.building import CHEAPENING, for_its_size
from crewsched.blocking.ground import Ground
from crewsched.blocking.planning import charged
from crewsched.blocking.plans import Plan, buses_of, plan_of
from crewsched.checking.buses import bus_violations
from crewsched.core.budget import Budget
from crewsched.network.bus import Bus
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.activities import tasks_of
from crewsched.schedule.events import DRIVING, Duty, as_task
from crewsched.schedule.solved_day import SolvedDay
from crewsched.together.carrying import carried_over
from crewsched.together.crew_costs import with_crew_costs
from crewsched.vehicles.blocks import Absence, fewest_buses
from crewsched.vehicles.outings import built_bus
from crewsched.vehicles.reliefs import with_buses

_CAREFUL = Cooling(1500, (200.0, 8.0), (10.0, 300.0))
_BOLD = Cooling(3000, (400.0, 10.0), (1.0, 300.0))
# What an empty run with no driver costs: more than any saving where the duties are to stay legal, and otherwise about
# what cutting them again to fit it in does.
_UNMANNED_S, _BOLDLY_UNMANNED_S = 20_000.0, 600.0
# So many times, the duties that a plan breaks are settled as they are, and it is made again.
_TRIES = 3


class Relinked(NamedTuple):
    """With the duties that are still legal."""

    workday: Workday
    duties: list[Duty]


@dataclass(frozen=True, eq=False)
class Relinker:
    """It links the trips of the `ground`, on no more than the `most_buses`."""

    ground: Ground
    most_buses: int
    rng: np.random.Generator

    @classmethod
    def of(cls, workday: Workday, most_buses: int, rng: np.random.Generator) -> "Relinker":
        """Of the trips on its blocks, or of all if it has none yet."""
        trips = [trip for bus in workday.buses.values() for trip in bus.trips] or workday.trips
        return cls(Ground.of(workday, trips), most_buses, rng)

    def as_they_are(self, schedule: SolvedDay) -> Relinked | None:
        """The buses of a schedule in which drivers keep theirs, as blocks, unless those break a rule."""
        plan = plan_of(self.ground, _buses_of_drivers(self.ground.workday, schedule))
        trips = sorted(trip for block in plan.blocks for trip in block.entries["trip"][1:])
        if len(plan.blocks) > self.most_buses or trips != list(range(len(self.ground.units))):
            return None
        plan = annealed(self.ground, plan, self.most_buses, _CAREFUL, self.rng, Budget(), is_enough=lambda _: True)
        workday = self._workday_of(plan)
        return None if workday is None else Relinked(workday, carried_over(schedule, workday).duties)

    def relinked(self, schedule: SolvedDay, blocks: Workday, is_bold: bool, budget: Budget) -> Relinked | None:
        """From some `blocks` that keep the rules. Unless it `is_bold`, it tries to keep every duty legal."""
        start = plan_of(self.ground, blocks.buses.values())
        if len(start.blocks) > self.most_buses or sum(len(each.entries) - 1 for each in start.blocks) < len(
            self.ground.units
        ):
            return None
        cooling = for_its_size(_BOLD if is_bold or not schedule._workday.on_blocks else _CAREFUL, self.ground)
        settled, best = set[str](), None
        for left in range(1 if is_bold else _TRIES, 0, -1):
            ground = with_crew_costs(self.ground, schedule, _BOLDLY_UNMANNED_S if is_bold else _UNMANNED_S, settled)
            plan = annealed(ground, start, self.most_buses, cooling, self.rng, budget.share(1 / left))
            if (workday := self._workday_of(plan)) is None:
                continue
            duties, broken = carried_over(schedule, workday)
            if best is None or len(broken) < best[0]:
                best = len(broken), Relinked(workday, duties)
            if broken <= settled:
                break
            settled |= broken
        return best and best[1]

    def others_like(self, blocks: Workday, budget: Budget) -> Workday | None:
        """As many, and about as cheap."""
        start, cooling = plan_of(self.ground, blocks.buses.values()), for_its_size(CHEAPENING, self.ground)
        start = annealed(self.ground, start, len(start.blocks), cooling, self.rng, budget, forgets_its_start=True)
        return self._workday_of(start)

    def _workday_of(self, plan: Plan) -> Workday | None:
        if plan.bus_fault or plan.overflow:
            return None
        buses = buses_of(self.ground, plan, set(self.ground.workday.day.trips.block_id))
        workday = charged(with_buses(self.ground.workday, buses), list(buses))
        return None if bus_violations(workday) else workday


def _buses_of_drivers(workday: Workday, schedule: SolvedDay) -> Iterable[Bus]:
    """Each duty is an outing. They go onto the fewest buses that have their layovers between them."""
    own, outings, absences = schedule._workday, [], []
    for duty in schedule._duties:
        driving = [event for event in duty.events if event.kind in DRIVING and (event.seconds or event.trip_id)]
        legs = [own.tasks[tasks_of(own, event)[0]] if event.trip_id else as_task(event) for event in driving]
        last = next(leg for leg in reversed(legs) if leg.kind == "trip")
        layover = workday.depot_layover_s(last.to_stop_id)
        outings.append(legs)
        absences.append(Absence(last.fleet, duty.depot, legs[0].start_s, duty.depot, legs[-1].end_s + layover))
    by_bus = defaultdict[int, list[Task]](list)
    for bus, legs in sorted(zip(fewest_buses(absences), outings, strict=True), key=lambda each: each[1][0].start_s):
        by_bus[bus] += legs
    return [built_bus(workday, legs) for legs in by_bus.values()]
