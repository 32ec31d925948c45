"""`crewsched import`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from crewsched.cli import flags
from crewsched.cli.ending import write_and_finish, write_roster_and_finish
from crewsched.cli.projects import project_and_file
from crewsched.cli.terminal import warn
from crewsched.core.errors import InputError


def import_(
    *,
    feed: flags.Feed,
    file: Annotated[
        Path | None,
        Argument(
            metavar="[FILE]", help="CSV or Excel, with pieces or with runs and trips; a runcut.txt; TODS; or a roster."
        ),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Of a workbook. Default: the first with runs.")] = None,
    changes_from: Annotated[
        Path | None, Option(metavar="OLD", help="List the changes from this output folder.")
    ] = None,
    date: flags.Date = None,
    week: flags.Week = None,
    days: flags.Days = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    out: flags.Out = flags.DEFAULT_OUT,
) -> None:
    """Read your own run cut or roster, or an edited one of ours.

    A file in an output folder needs no feed and no flags. A cut that is illegal or incomplete is written as a draft,
    with exit status 1. A roster needs the --days that have its duties.
    """
    import crewsched
    from crewsched.api.project import output_folder_of
    from crewsched.output.folder import require_writable

    require_writable(out)
    project, file = project_and_file(feed, file, date, reading, conditions, is_as_saved=True)
    folder = output_folder_of(file)
    is_in_a_roster = folder is not None and (folder / "roster.csv").is_file() and file.name != "run_events.txt"
    if days or week or (is_in_a_roster and not date):
        if not (given := days or (is_in_a_roster and folder)):
            raise InputError(
                "A roster names only runs. Import each kind of day's cut, and give its folder with --days."
            )
        read, terms = replace(project, week=week or project.week).read_week(), (project.rules, project.operations)
        roster = crewsched.import_roster(read, file, *terms, days=given, sheet=sheet, changes_from=changes_from)
        warn(roster.summary()["warnings"])
        return write_roster_and_finish(roster, out)
    schedule = crewsched.import_cut(
        project.read_day(), file, project.rules, project.operations, sheet=sheet, changes_from=changes_from
    )
    warn(schedule.summary()["warnings"])
    write_and_finish(schedule, out)
