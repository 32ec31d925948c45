"""`crewsched check`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from crewsched.cli import flags
from crewsched.cli.projects import project_and_file
from crewsched.cli.statuses import VIOLATIONS
from crewsched.cli.terminal import say, warn
from crewsched.core.errors import InputError


def check(
    *,
    feed: flags.Feed,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="A duty_events.csv, a TODS run_events.txt or a roster.csv.")
    ] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The service day. Default: as it was saved.")] = None,
    week: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="A roster's first day. Default: as it was saved.")
    ] = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    weights: Annotated[
        Path | None,
        Option(metavar="FILE", help="Verify these trip weights. Default: the trip_weights.csv beside FILE."),
    ] = None,
    no_weights: Annotated[bool, Option("--no-weights", help="Verify no weights.")] = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For verifying the weights.", min=0)] = 60,
    quiet: flags.Quiet = False,
) -> None:
    """Check a schedule or a roster, a hand-edited one too.

    Give an output folder alone, or a project or the flags that define the day and the rules.
    The exit status is 1 if anything is wrong.
    """
    import crewsched
    from crewsched.checking.reading.saved_files import events_file, is_roster
    from crewsched.checking.reading.saved_summary import saved_date
    from crewsched.checking.saved_roster import first_date_of
    from crewsched.output.manifest import is_edited

    project, events = project_and_file(feed, file, date, reading, conditions)
    labour, operations = project.rules, project.operations
    if is_roster(events):
        if weights is not None:
            raise InputError("--weights are for one day, and this is a roster. Check that day's folder with them.")
        findings = crewsched.check_roster(
            replace(project, week=week or first_date_of(events)).read_week(), events, labour, operations
        )
    else:
        beside = events_file(events).with_name("trip_weights.csv")
        weights = None if no_weights else weights or (beside if beside.is_file() else None)
        findings = crewsched.check(
            replace(project, date=date or saved_date(events) or project.date).read_day(),
            events,
            labour,
            operations,
            weights=weights,
            time_limit=time_limit,
        )
    warn(findings.warnings)
    folder = events if events.is_dir() else events.parent
    for edited in filter(is_edited, (folder / name for name in ("schedule.xlsx", "roster_grid.csv"))):
        warn([f"{edited} was saved again, and any edits in it are not checked. `crewsched import` takes them in."])
    say(repr(findings))
    if not findings.ok:
        raise Exit(VIOLATIONS)
