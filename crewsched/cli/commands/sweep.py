"""`crewsched sweep`."""

import os
from functools import cache
from typing import Annotated

from typer import Exit, Option

from crewsched.cli import flags
from crewsched.cli.projects import project_of
from crewsched.cli.statuses import INTERRUPTED, UNCOVERED
from crewsched.cli.terminal import remark, say, say_table, warn
from crewsched.core.errors import InputError


def sweep(
    *,
    feed: flags.Feed,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=A,B,C",
            help=(
                "A rule, or date, depot, rules or vehicles. Repeat it for every combination. Separate values with "
                "; if they hold commas."
            ),
        ),
    ] = None,
    date: flags.Date = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    search: flags.Search,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each scenario.", min=0)] = 60,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster, and not local processes.")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Local processes. Default: one for each core.", min=1)
    ] = None,
    out: flags.Out = flags.DEFAULT_OUT,
    quiet: flags.Quiet = False,
) -> None:
    """Compare what-if scenarios.

    Scenarios that are already in the output folder are not solved again.
    """
    from crewsched.feed.day import Day, read_day
    from crewsched.feed.timetable import read_timetable
    from crewsched.output.folder import require_writable
    from crewsched.studies.sweep import Sweep, parse_variations
    from crewsched.vehicles.operations import TABLES, paths_among

    require_writable(out)
    varied, project = parse_variations(vary or []), project_of(feed, date, reading, conditions)
    timetable = read_timetable(project.feed, project.encoding)

    @cache
    def day_of(chosen: str | None) -> Day:
        day = read_day(
            timetable,
            chosen or project.date,
            routes=project.routes,
            route_types=project.route_types,
            agency=project.agency,
        )
        warn(day.warnings)
        return day

    each_solve = vars(search) | {"time_limit": time_limit, "threads": 1}
    study = Sweep(day_of, project.rules, conditions.changes(), project.operations, each_solve, varied, out)
    warn(study.warnings)
    inputs = paths_among(project.feed, *(getattr(project.operations, name) for name in TABLES))
    try:
        study.run(threads or os.cpu_count() or 1, scheduler, lambda text: None if quiet else remark(text))
    except KeyboardInterrupt:
        study.write(inputs)
        remark("Interrupted. Run the same command again to solve the rest.")
        raise Exit(INTERRUPTED) from None
    table = study.table()
    if (table.error != "").all():
        raise InputError(f"Every scenario failed. The first: {table.error[0]}")
    study.write(inputs)
    hidden = ["paid_minutes", "folder"] + ["error"] * bool((table.error == "").all())
    say_table(table.loc[:, :"error"].drop(columns=hidden))
    say(f"Files: {out}: sweep.csv, sweep.png, and each scenario's own under scenarios")
    if table.uncovered.sum():
        raise Exit(UNCOVERED)
