"""`crewsched roster`."""

import time
from dataclasses import replace
from typing import Annotated

from typer import Option

from crewsched.cli import flags
from crewsched.cli.ending import finish, time_left
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import showing_progress, warn
from crewsched.core.budget import Budget


def roster(
    *,
    feed: flags.Feed,
    week: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The first of the seven days. Default: the project's week.")
    ] = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    search: flags.Search,
    time_limit: flags.TimeLimit = 60,
    threads: flags.Threads = None,
    out: flags.Out = flags.DEFAULT_OUT,
    quiet: flags.Quiet = False,
) -> None:
    """Solve seven days, and give their duties to the fewest drivers."""
    began = time.monotonic()
    import crewsched
    from crewsched.output.folder import require_writable
    from crewsched.schedule.solved_week import roster_lines

    require_writable(out)
    project = project_of(feed, None, reading, conditions)
    labour, operations = project.rules, project.operations
    days = replace(project, week=week or project.week).read_week()
    solver = crewsched.roster
    with showing_progress(quiet) as show:
        left = time_left(time_limit, began, sum(len(day.trips) for day in days.days.values()))
        result = solver(days, labour, operations, time_limit=left, progress=show, threads=threads, **vars(search))
    warn(result._search.warnings)
    with Budget().stopping_on_interrupt():
        result.write(out)
    finish(roster_lines(result), result.summary(), out, "roster.csv, a folder for each day")
