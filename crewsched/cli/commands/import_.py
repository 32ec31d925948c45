"""`crewsched import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from crewsched.cli import flags
from crewsched.cli.ending import write_and_finish
from crewsched.cli.projects import project_and_file
from crewsched.cli.terminal import warn


def import_(
    *,
    feed: flags.Feed,
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="CSV or Excel, with pieces or with runs and trips; a runcut.txt; or TODS."),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Of a workbook. Default: the first with runs.")] = None,
    changes_from: Annotated[
        Path | None, Option(metavar="OLD", help="List the changes from this output folder.")
    ] = None,
    date: flags.Date = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    out: flags.Out = flags.DEFAULT_OUT,
) -> None:
    """Read your own run cut, or an edited one of ours.

    A file in an output folder needs no feed and no flags. A cut that is illegal or incomplete is written as a draft,
    with exit status 1.
    """
    import crewsched
    from crewsched.output.folder import require_writable

    require_writable(out)
    project, file = project_and_file(feed, file, date, reading, conditions, is_as_saved=True)
    schedule = crewsched.import_cut(
        project.read_day(), file, project.rules, project.operations, sheet=sheet, changes_from=changes_from
    )
    warn(schedule.summary()["warnings"])
    write_and_finish(schedule, out)
