"""Duties from an earlier schedule: to freeze, or to start from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crewsched.checking.duties import drivers_of_tasks, duty_violations, with_bends, with_types
from crewsched.checking.reading.duties import read_duties
from crewsched.core.errors import InputError, counted, did_you_mean, some
from crewsched.duties.model.goal import Goal
from crewsched.duties.model.model import Model
from crewsched.network.signing import ANYWHERE
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.activities import tasks_in
from crewsched.schedule.events import OTHER_WORK, Duty, events_of
from crewsched.schedule.figures import Figures, figures_of_duty
from crewsched.schedule.solved_day import SolvedDay


class SomeDuties(NamedTuple):
    """Only the duties of a source that have these ids."""

    source: Any
    duty_ids: Sequence[str]


def given_duties(source: Any, workday: Workday, warnings: list[str]) -> list[Duty]:
    """From a `Schedule`, a table of events or a file. A type that these rules do not have is chosen anew."""
    if source is None:
        return []
    if isinstance(source, SomeDuties):
        known = {duty.duty_id: duty for duty in given_duties(source.source, workday, warnings)}
        for name in (name for name in source.duty_ids if name not in known):
            raise InputError(
                f"{source.source}: there is no duty {name!r} on {workday.day.date}. {did_you_mean(name, known)}"
            )
        return [duty for name, duty in known.items() if name in source.duty_ids]
    duties = source._duties if isinstance(source, SolvedDay) else read_duties(source, workday, warnings)
    return with_types(
        workday, [duty._replace(duty_type=duty.duty_type * (duty.duty_type in workday.types)) for duty in duties]
    )


def _as_ours(duty: Duty, workday: Workday) -> Duty:
    """Another producer's legal run, with its trips, but with the times around them laid out anew where ours differ."""
    if not duty.is_foreign or duty_violations(workday, duty):
        return duty
    ours = duty._replace(is_foreign=False)
    if duty_violations(workday, ours) or any(event.kind == OTHER_WORK for event in duty.events):
        return ours._replace(events=events_of(workday, tasks_in(duty, workday), duty.depot, duty.duty_type))
    return ours


def frozen_duties(source: Any, workday: Workday, warnings: list[str]) -> list[Duty]:
    given = given_duties(source, workday, warnings)
    duties = [with_bends(workday, _as_ours(duty, workday)) for duty in given]
    if changed := [old.duty_id for old, new in zip(given, duties, strict=True) if old.events != new.events]:
        warnings.append(
            f"Kept runs ({some(changed)}) keep their trips, but their sign-on, empty runs and sign-off are timed by "
            "the rules, and any other work in them is dropped."
        )
    for duty in duties:
        for violation in duty_violations(workday, duty):
            raise InputError(
                f"A duty to keep is not legal ({violation}). Mend it, leave it out, or give the flags that it "
                "was made with."
            )
    for task, drivers in zip(workday.tasks, drivers_of_tasks(workday, duties), strict=True):
        if drivers[1:]:
            raise InputError(
                f"Duties {' and '.join(drivers)} are both to be kept, and both have trip {task.trip_id}. Keep only one."
            )
    return duties


def as_columns(duties: list[Duty], workday: Workday, model: Model) -> Columns:
    """Those that the model allows, each as the first kind that it can be of."""
    kinds = [_kind_of(duty, figures_of_duty(workday, duty), model) for duty in duties]
    chains = [tasks_in(duty, workday) for duty, kind in zip(duties, kinds, strict=True) if kind is not None]
    columns = Columns.of(chains, [kind for kind in kinds if kind is not None])
    return columns.take(np.isfinite(model.costs(columns)))


def _kind_of(duty: Duty, figures: Figures, model: Model) -> int | None:
    fitting = (
        number
        for number, (base, variant) in enumerate(model.kinds)
        if base.stop_id in (duty.depot, ANYWHERE) and variant.terms.name == duty.duty_type
        if duty.bent <= variant.bends and variant.holds(figures.measures)
    )
    return next(fitting, None)


def goal_beside(frozen: list[Duty], workday: Workday, model: Model) -> Goal:
    """The quotas and the means that are left for the other duties to meet."""
    goal = Goal.fewest_duties(model, workday.quotas, workday.means)
    entries = np.zeros((len(frozen), goal.quotas))
    for row, duty in zip(entries, frozen, strict=True):
        measures = figures_of_duty(workday, duty).measures
        of_means = (mean.most_s - measures[mean.measure] for mean in workday.means)
        row[:] = [*of_means, *(quota.entry(duty.duty_type, duty.depot, measures) for quota in workday.quotas)]
    return goal.less(entries)


def starting_duties(source: Any, frozen: list[Duty], workday: Workday, warnings: list[str]) -> list[Duty]:
    """Those of a start's duties that are legal, and clash with no frozen duty and none before them."""
    taken = {task for duty in frozen for task in tasks_in(duty, workday)}
    usable, illegal = [], []
    for duty in (_as_ours(duty, workday) for duty in given_duties(source, workday, warnings)):
        if found := duty_violations(workday, duty):
            illegal.append(found[0])
        elif taken.isdisjoint(tasks := set(tasks_in(duty, workday))):
            taken |= tasks
            usable.append(with_bends(workday, duty))
    if illegal:
        warnings.append(
            f"The start has {counted(len(illegal), 'illegal duty', 'illegal duties')}, which it does without: "
            f"{some(illegal, 1)}."
        )
    return usable
