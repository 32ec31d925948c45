"""`crewsched travel`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from crewsched.cli import flags
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import say, say_table, showing_progress
from crewsched.core.errors import InputError, counted


def travel(
    *,
    feed: flags.Feed,
    date: flags.Date = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the schedule that marks the rows.", min=0)] = 20,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")] = Path("travel_times.csv"),
    quiet: flags.Quiet = False,
) -> None:
    """Write the travel times in use, to correct and give to --travel-times.

    Give the flags that you solve with. The estimates that a schedule leans on most come first.
    """
    import crewsched
    from crewsched.output.files import write_csv
    from crewsched.output.folder import require_writable
    from crewsched.studies.travel_table import travel_table

    if out.exists():
        raise InputError(f"{out} is there already, and may hold your corrections. Give a new file's name to --out.")
    require_writable(out.parent)
    project = project_of(feed, date, reading, conditions)
    day = project.read_day()
    with showing_progress(quiet) as show:
        schedule = crewsched.solve(day, project.rules, project.operations, time_limit=time_limit, progress=show)
    table = travel_table(schedule)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_csv(table, out)
    if len(marked := table[table.check.notna()]):
        estimates = table[table.source == "estimate"]
        share = (marked.minutes @ marked.uses) / (estimates.minutes @ estimates.uses)
        say(f"Check these first. They hold {share:.0%} of the estimated travel in a schedule for {day.date}.")
        say_table(marked[["from_stop_name", "to_stop_name", "minutes", "uses"]])
    say(f"File: {out}, with {counted(len(table), 'row')}. Correct its minutes, and give it to --travel-times.")
