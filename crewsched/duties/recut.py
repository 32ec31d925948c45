"""Duties from an earlier schedule: to freeze, or to start from."""

from typing import Any

from crewsched.core.errors import InputError, counted, some
from crewsched.duties.model import Model
from crewsched.network.workday import Workday
from crewsched.partition.columns import Columns
from crewsched.schedule.checker import drivers_of_tasks, duty_violations, with_types
from crewsched.schedule.events import Duty
from crewsched.schedule.figures import activities_of
from crewsched.schedule.reading import read_duties
from crewsched.schedule.result import Schedule


def given_duties(source: Any, workday: Workday, warnings: list[str]) -> list[Duty]:
    """From a `Schedule`, a table of events or a file. A type that these rules do not have is chosen anew."""
    if source is None:
        return []
    duties = source._duties if isinstance(source, Schedule) else read_duties(source, workday, warnings)
    return with_types(
        workday, [duty._replace(duty_type=duty.duty_type * (duty.duty_type in workday.types)) for duty in duties]
    )


def frozen_duties(source: Any, workday: Workday, warnings: list[str]) -> list[Duty]:
    duties = given_duties(source, workday, warnings)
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
    chains = [[task for activity in activities_of(workday, duty) for task in activity.tasks] for duty in duties]
    return Columns.of(chains, (model.kinds.index((duty.depot, duty.duty_type)) for duty in duties))


def starting_duties(source: Any, frozen: list[Duty], workday: Workday, warnings: list[str]) -> list[Duty]:
    """Those of a start's duties that are legal, and clash with no frozen duty and none before them."""
    taken = {task for duty in frozen for activity in activities_of(workday, duty) for task in activity.tasks}
    usable, illegal = [], []
    for duty in given_duties(source, workday, warnings):
        if found := duty_violations(workday, duty):
            illegal.append(found[0])
        elif taken.isdisjoint(tasks := {task for activity in activities_of(workday, duty) for task in activity.tasks}):
            taken |= tasks
            usable.append(duty)
    if illegal:
        warnings.append(
            f"The start has {counted(len(illegal), 'illegal duty', 'illegal duties')}, which it does without: "
            f"{some(illegal, 1)}."
        )
    return usable
