"""Checking a schedule from its events and the rules alone."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

from crewsched.checking.buses import bus_violations, driver_violations
from crewsched.checking.labour import bends_of, labour_violations
from crewsched.checking.movements import movement_violations, shape_violations
from crewsched.core.clock import hm, hms, minutes
from crewsched.core.errors import counted, did_you_mean
from crewsched.network.bus import key_of
from crewsched.network.task import Task
from crewsched.network.workday import Workday
from crewsched.rules.spans import Span
from crewsched.schedule.activities import activities_of
from crewsched.schedule.events import DRIVING, Duty, events_of
from crewsched.schedule.figures import figures_of_duty, fleets_of
from crewsched.schedule.violation import Violation


def violations(workday: Workday, duties: Sequence[Duty], excused: Collection[int] = ()) -> list[Violation]:
    """Every broken rule. `excused` tasks are known to be uncovered."""
    found = [violation for duty in duties for violation in duty_violations(workday, duty)]
    return [
        *found,
        *coverage_violations(workday, drivers_of_tasks(workday, duties), excused),
        *quota_violations(workday, duties),
        *_shared_buses(workday, duties),
        *bus_violations(workday),
    ]


def duty_violations(workday: Workday, duty: Duty) -> list[Violation]:
    found = list(shape_violations(workday, duty))
    if not found:
        activities = activities_of(workday, duty)
        found += movement_violations(workday, duty, activities)
        found += driver_violations(workday, duty, activities)
        if not workday.on_blocks and len(fleets := fleets_of(workday, duty.events)) > 1:
            detail = f"the driver keeps one vehicle, which would be of several kinds ({', '.join(fleets)})"
            found.append(Violation("mix_types", detail, trip_id=list(fleets.values())[1]))
        if kind := workday.types.get(duty.duty_type, workday.types.get("")):
            found += labour_violations(workday, activities, kind)
        else:
            found.append(
                Violation(
                    "duty_type", f"there is no type {duty.duty_type!r}. {did_you_mean(duty.duty_type, workday.types)}"
                )
            )
    return [replace(violation, duty_id=duty.duty_id) for violation in found]


def with_bends(workday: Workday, duty: Duty) -> Duty:
    """With the exceptions to the preferences that it makes. One that cannot be measured has none."""
    kind = workday.types.get(duty.duty_type, workday.types.get(""))
    if not workday.rules.preferences or kind is None or any(shape_violations(workday, duty)):
        return duty
    return duty._replace(bends=tuple(bends_of(workday, activities_of(workday, duty), kind)))


def is_allowed(workday: Workday, duty: Duty) -> bool:
    """Whether it is legal, and keeps the preferences that the day does not bend."""
    kept = (preference.name for preference in workday.kept_preferences)
    return not duty_violations(workday, duty) and with_bends(workday, duty).bent.isdisjoint(kept)


def duties_of_chain(workday: Workday, chain: Sequence[int]) -> Iterator[Duty]:
    """From each depot and as each type, be they legal or not."""
    for base, name in product(workday.bases, workday.types):
        yield Duty("", name, events_of(workday, chain, base.stop_id, name))


def least_violations(workday: Workday, chain: Sequence[int]) -> list[Violation]:
    """What a duty of those tasks breaks, from the depot and as the type with which it comes nearest to legal."""
    return min((duty_violations(workday, duty) for duty in duties_of_chain(workday, chain)), key=severity)


def severity(found: list[Violation]) -> tuple[int, float]:
    return sum(violation.amount is None for violation in found), sum(violation.amount or 0 for violation in found)


def unbroken_run(workday: Workday, index: int) -> list[int]:
    """The task, with those before and after it that the same driver must do for want of a relief."""
    run = [index]
    while not workday.tasks[run[0]].can_join:
        run.insert(0, next(at for at in range(run[0] - 1, -1, -1) if workday.tasks[at].stay == run[0]))
    while not workday.tasks[run[-1]].can_leave:
        run.append(workday.tasks[run[-1]].stay)
    return run


def describe(task: Task) -> str:
    block = f" of block {task.block_id}" if task.kind != "trip" else ""
    return (
        f"the {task.kind}{block} from {task.from_stop_id} at {hm(task.start_s)} to {task.to_stop_id} at "
        f"{hm(task.end_s)}"
    )


def drivers_of_tasks(workday: Workday, duties: Sequence[Duty]) -> list[list[str]]:
    """For each task, the duties that do it."""
    drivers: list[list[str]] = [[] for _ in workday.tasks]
    for duty in duties:
        for activity in activities_of(workday, duty):
            for index in activity.tasks:
                drivers[index].append(duty.duty_id)
    return drivers


def is_illegal_alone(workday: Workday, index: int) -> bool:
    if workday.on_blocks and not (task := workday.tasks[index]).block_id:
        return key_of(task) in workday.no_bus
    return bool(least_violations(workday, unbroken_run(workday, index)))


def coverage_violations(
    workday: Workday, drivers_by_task: Sequence[Sequence[str]], excused: Collection[int]
) -> Iterator[Violation]:
    for index, (task, drivers) in enumerate(zip(workday.tasks, drivers_by_task, strict=True)):
        if len(drivers) == 1:
            continue
        length = (task.end_s - task.start_s) / 60
        if not drivers and index not in excused:
            yield Violation("coverage", f"no duty has {describe(task)}", length, trip_id=task.trip_id)
        if drivers[1:]:
            detail = f"{describe(task)} is covered {len(drivers)} times, by {' and '.join(drivers)}"
            yield Violation("coverage", detail, length, drivers[1], task.trip_id)


def quota_violations(
    workday: Workday, duties: Sequence[Duty], measures: Sequence[dict[str, float]] | None = None
) -> Iterator[Violation]:
    """`measures` are those of the duties' figures, where the caller has them."""
    if not (workday.quotas or workday.means):
        return
    measures = measures or [figures_of_duty(workday, duty).measures for duty in duties]
    for quota in workday.quotas:
        matching = sum(
            quota.counts(duty.duty_type, duty.depot, its) for duty, its in zip(duties, measures, strict=True)
        )
        if short := math.ceil(quota.shortfall(matching, len(duties))):
            detail = (
                f"it has {matching} of {counted(len(duties), 'duty', 'duties')}, {short} too "
                f"{'few' if quota.sign > 0 else 'many'}"
            )
            yield Violation(quota.rule, detail, short)
    for mean in workday.means:
        if (over := sum(its[mean.measure] - mean.most_s for its in measures)) > 0:
            detail = f"the mean is {hms(mean.most_s + over / len(duties))}, which is {minutes(over)} too much in all"
            yield Violation(mean.rule, detail, over / 60)


def _shared_buses(workday: Workday, duties: Sequence[Duty]) -> Iterator[Violation]:
    """Where drivers keep their buses, two duties that name one must not overlap, nor need different kinds."""
    away = defaultdict(list)
    for duty in () if workday.on_blocks else duties:
        driving = [event for event in duty.events if event.kind in DRIVING]
        if driving and driving[0].block_id:
            fleets = list(fleets_of(workday, driving))
            away[driving[0].block_id].append((driving[0].start_s, driving[-1].end_s, duty.duty_id, fleets))
    for block, spans in away.items():
        for (_, back, first, was), (leaves, _, second, needed) in pairwise(sorted(spans)):
            if leaves < back:
                detail = f"it takes {block} {minutes(back - leaves)} before duty {first} brings it back"
                yield Violation("block", detail, (back - leaves) / 60, second)
            if len(was) == len(needed) == 1 and was != needed:
                detail = f"it needs a {needed[0]}, and {block} is a {was[0]} in duty {first}"
                yield Violation("mix_types", detail, duty_id=second)


def with_types(workday: Workday, duties: Sequence[Duty]) -> list[Duty]:
    """The duties, with a type for each that names none: one that it fits, and that meets the quotas if any does."""
    if "" in workday.types or all(duty.duty_type for duty in duties):
        return list(duties)
    import networkx as nx

    names, flow = list(workday.types), nx.DiGraph()
    flow.add_node("all", demand=len(duties))
    for at, duty in enumerate(duties):
        faults = {name: severity(duty_violations(workday, duty._replace(duty_type=name))) for name in names}
        fitting = (
            [duty.duty_type]
            if duty.duty_type in names
            else [name for name in names if faults[name] == min(faults.values())]
        )
        flow.add_node(at, demand=-1)
        flow.add_edges_from((at, (name,)) for name in fitting)
    for name in names:
        quotas = [quota for quota in workday.quotas if quota.types == (name,) and quota.span == Span()]
        least = max(
            (math.ceil(quota.count_ + quota.share * len(duties)) for quota in quotas if quota.sign > 0), default=0
        )
        most = min(
            (math.floor(quota.count_ + quota.share * len(duties)) for quota in quotas if quota.sign < 0),
            default=len(duties),
        )
        for band, capacity, weight in (
            ("needed", least, -1),
            ("allowed", max(0, most - least), 0),
            ("over", len(duties), 1),
        ):
            flow.add_edge((name,), (name, band), capacity=capacity, weight=weight)
            flow.add_edge((name, band), "all")
    chosen = nx.min_cost_flow(flow)
    return [
        duty._replace(duty_type=duty.duty_type or max(chosen[at], key=chosen[at].get)[0])
        for at, duty in enumerate(duties)
    ]
