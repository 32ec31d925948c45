"""`crewsched roster`."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from crewsched.cli import flags
from crewsched.cli.ending import time_left, write_roster_and_finish
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import showing_progress, warn


def roster(
    *,
    feed: flags.Feed,
    week: flags.Week = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    search: flags.Search,
    time_limit: flags.TimeLimit = 60,
    days: flags.Days = None,
    drivers: Annotated[
        int | None, Option(metavar="N", help="Make so many lines, and leave the least work open.", min=1)
    ] = None,
    close_to: Annotated[
        Path | None, Option(metavar="OLD", help="Change this roster's duties and lines as little as can be.")
    ] = None,
    threads: flags.Threads = None,
    out: flags.Out = flags.DEFAULT_OUT,
    quiet: flags.Quiet = False,
) -> None:
    """Choose a week's duties and lines for the fewest drivers."""
    began = time.monotonic()
    import crewsched
    from crewsched.output.folder import require_writable

    require_writable(out)
    project, solver = project_of(feed, None, reading, conditions), crewsched.roster
    labour = project.rules.changed({"roster.drivers": drivers}) if drivers else project.rules
    read = replace(project, week=week or project.week).read_week()
    with showing_progress(quiet) as show:
        result = solver(
            read,
            labour,
            project.operations,
            time_limit=time_left(time_limit, began, sum(len(day.trips) for day in read.days.values())),
            days=days,
            close_to=close_to,
            progress=show,
            threads=threads,
            **vars(search),
        )
    warn(result._search.warnings)
    write_roster_and_finish(result, out)
