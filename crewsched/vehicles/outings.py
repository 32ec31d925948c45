"""From a block's trips to all that its bus drives."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from crewsched.network.bus import Bus, key_of, standing_between
from crewsched.network.task import Task
from crewsched.network.travel import NO_WAY, Travel
from crewsched.network.workday import Workday
from crewsched.rules.schema import seconds
from crewsched.vehicles.blocks import Outing


def empty_run(kind: str, origin: str, destination: str, start_s: int, length_s: int, fleet: str) -> list[Task]:
    """None, if it takes no time or there is no way."""
    end_s = start_s + length_s
    return [Task(kind, "", "", "", origin, destination, start_s, end_s, end_s, start_s, fleet)] * (
        0 < length_s < NO_WAY
    )


def with_deadheads(legs: Sequence[Task], travel: Travel) -> Iterator[Task]:
    for leg, following in pairwise(legs):
        yield leg
        # Where the block allows less than the estimate, the block is right.
        length = min(travel.after(leg, following.from_stop_id), following.start_s - leg.end_s)
        yield from empty_run("deadhead", leg.to_stop_id, following.from_stop_id, leg.end_s, length, leg.fleet)
    yield legs[-1]


def bus_of(outings: Sequence[Outing], travel: Travel, is_built: bool) -> Bus:
    """With the empty runs that they lack."""

    def legs(outing: Outing) -> Iterator[Task]:
        first, last = outing.trips[0], outing.trips[-1]
        out = travel.before(outing.from_depot, first) * (first.kind != "pull_out")
        yield from empty_run("pull_out", outing.from_depot, first.from_stop_id, first.start_s - out, out, first.fleet)
        yield from with_deadheads(outing.trips, travel)
        back = travel.after(last, outing.to_depot) * (last.kind != "pull_in")
        yield from empty_run("pull_in", last.to_stop_id, outing.to_depot, last.end_s, back, first.fleet)

    return Bus(tuple(tuple(legs(outing)) for outing in outings), is_built, depot=outings[0].from_depot)


def built_bus(workday: Workday, legs: list[Task]) -> Bus:
    """The legs alone tell its outings, so that it is the same when it is read back from blocks.csv."""
    fleet, parked_after_s, standing = (
        workday.fleet,
        seconds(workday.rules.vehicles.depot_return),
        standing_between(legs),
    )

    def calls_at_a_depot(leg: Task, following: Task, standing_s: int) -> bool:
        if leg.kind == "pull_in" or following.kind == "pull_out":
            return True
        is_linked = leg.kind == "trip" and key_of(workday.linked_with(leg)[-1]) != key_of(leg)
        if is_linked or not fleet.depot_between(leg, following):
            return False
        is_hurried = leg.kind == "trip" and 0 <= standing_s < workday.sites.layover_s(leg.to_stop_id)
        is_apart = workday.travel.after(leg, following.from_stop_id) > 0
        return is_hurried or is_apart or following.start_s - leg.end_s > parked_after_s

    cuts = [at for at in range(1, len(legs)) if calls_at_a_depot(legs[at - 1], legs[at], standing[at - 1])]
    return Bus(tuple(tuple(legs[first:stop]) for first, stop in pairwise([0, *cuts, len(legs)])), is_built=True)
