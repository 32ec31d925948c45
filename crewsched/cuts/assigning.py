"""From claims to the drivers of each task."""

from collections import Counter, defaultdict

from crewsched.core.clock import hm
from crewsched.cuts.claims import Claim, trip_in_words
from crewsched.cuts.work import Drivers, give_out_empty_runs, overlap_s, tasks_by_block, tasks_by_trip
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.schedule.solved_day import Unmatched

# A piece may start or end this far into a trip unremarked, as its times may be rounded or take in a walk.
_LEEWAY_S = 5 * 60


def drivers_by(claims: list[Claim], workday: Workday) -> tuple[Drivers, list[Unmatched]]:
    """A part of a trip goes to every claim that has most of it, and an empty run to the one that has the most."""
    drivers: Drivers = [[] for _ in workday.tasks]
    parts_of, used = tasks_by_trip(workday), set[int]()
    rows_naming = Counter(claim.trips[0] for claim in claims if claim.entry.trip)
    for at, claim in enumerate(claims):
        for trip in () if claim.entry.is_empty_run else claim.trips:
            parts = parts_of[trip.trip_id, trip.trip_start_s, trip.block_id]
            held = [index for index in parts if _holds(claim, workday.tasks[index], drivers[index])]
            # A row that names a trip has all of it, whatever its times, unless they plainly mean a part.
            is_part = rows_naming[trip] > 1 or (held and _is_exactly(claim, [workday.tasks[each] for each in held]))
            for index in held if not claim.entry.trip or (is_part and parts[1:] and held) else parts:
                drivers[index].append(claim.entry.run)
                used.add(at)
    used |= _claim_empty_runs(claims, workday, drivers)
    give_out_empty_runs(workday, drivers)
    pieces = ((at in used, claim) for at, claim in enumerate(claims) if claim.blocks and not claim.entry.is_empty_run)
    return drivers, [doubt for is_used, claim in pieces for doubt in _doubts(claim, is_used, workday)]


def _holds(claim: Claim, task: Task, others: list[str]) -> bool:
    if task.start_s == task.end_s:
        return claim.start_s <= task.start_s <= claim.end_s and not others
    twice_the_overlap, length = 2 * overlap_s(task, claim.start_s, claim.end_s), task.end_s - task.start_s
    return twice_the_overlap > length or (twice_the_overlap == length and claim.start_s <= task.start_s)


def _is_exactly(claim: Claim, tasks: list[Task]) -> bool:
    return (claim.start_s, claim.end_s) == (tasks[0].start_s, tasks[-1].end_s)


def _claim_empty_runs(claims: list[Claim], workday: Workday, drivers: Drivers) -> set[int]:
    """Gives the numbers of the claims that get any."""
    on_block, used = defaultdict(list), set()
    for at, claim in enumerate(claims):
        for name in claim.blocks:
            on_block[name].append(at)
    for name, block in tasks_by_block(workday).items():
        for index, following in zip(block, [*block[1:], None], strict=True):
            if (task := workday.tasks[index]).kind == "trip":
                continue
            if task.kind == "deadhead" and following is not None:  # It may really come later in the wait.
                task = task._replace(end_s=workday.tasks[following].start_s)
            overlaps = [(overlap_s(task, claims[at].start_s, claims[at].end_s), -at) for at in on_block[name]]
            most, at = max(overlaps, default=(0, 0))
            if most > 0:
                drivers[index].append(claims[-at].entry.run)
                used.add(-at)
    return used


def _doubts(claim: Claim, is_used: bool, workday: Workday) -> list[Unmatched]:
    """Of a piece that has no work, or that starts or ends where no other run takes over."""
    if not is_used:
        nearest = max(claim.trips, key=lambda trip: overlap_s(trip, claim.start_s, claim.end_s))
        problem = f"block {claim.blocks[0]} has no trip from {hm(claim.start_s)} to {hm(claim.end_s)}"
        return [claim.entry.unmatched(problem, trip_in_words(nearest, workday))]
    doubts = []
    for verb, moment in (("starts", claim.start_s), ("ends", claim.end_s)):
        for trip in (trip for trip in claim.trips if trip.start_s + _LEEWAY_S < moment < trip.end_s - _LEEWAY_S):
            if (trip.trip_id, moment) not in workday.starting:
                cause = "and no other run takes over there" if workday.on_blocks else "which needs --vehicles feed"
                problem = f"it {verb} at {hm(moment)} in mid-trip, {cause}; the nearer end of the trip is taken"
                doubts.append(claim.entry.unmatched(problem, trip_in_words(trip, workday)))
    return doubts
