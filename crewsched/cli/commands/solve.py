"""`crewsched FEED`."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from crewsched.cli import flags
from crewsched.cli.ending import time_left, write_and_finish
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import say, showing_progress
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError


def _show_version(asked: bool) -> None:
    if asked:
        from crewsched import __version__

        say(f"crewsched {__version__}")
        raise Exit


def solve(
    *,
    feed: flags.Feed,
    date: flags.Date = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    search: flags.Search,
    time_limit: flags.TimeLimit = 60,
    keep: Annotated[
        Path | None, Option(metavar="EVENTS.csv", help="Freeze these duties, and solve the rest again.")
    ] = None,
    keep_duties: Annotated[str | None, Option(metavar="D01,D02", help="Freeze only these of them.")] = None,
    start_from: Annotated[Path | None, Option(metavar="EVENTS.csv", help="Improve on this schedule.")] = None,
    close_to: Annotated[
        Path | None, Option(metavar="OLD", help="Change this output folder's duties as little as the timetable needs.")
    ] = None,
    write_feed: Annotated[
        bool, Option("--write-feed", help="Also write a copy of the feed with our block_ids.")
    ] = False,
    threads: flags.Threads = None,
    out: flags.Out = flags.DEFAULT_OUT,
    quiet: flags.Quiet = False,
    _: Annotated[bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Turn one day of a GTFS feed into the fewest legal driver duties, with a proof."""
    began = time.monotonic()
    import crewsched
    from crewsched.output.folder import require_writable
    from crewsched.schedule.solved_day import QuotasMissed

    require_writable(out)
    project = project_of(feed, date, reading, conditions)
    day, solver, kept = project.read_day(), crewsched.solve, _chosen(keep, keep_duties)
    try:
        with showing_progress(quiet) as show:
            schedule = solver(
                day,
                project.rules,
                project.operations,
                time_limit=time_left(time_limit, began, len(day.trips)),
                keep=kept,
                start_from=start_from,
                close_to=close_to,
                progress=show,
                threads=threads,
                **vars(search),
            )
    except QuotasMissed as refusal:
        with Budget().stopping_on_interrupt():
            refusal.draft.write(out)
        raise InputError(f"{refusal} That schedule is in {out}, as a draft.") from None
    write_and_finish(schedule, out, project.feed if write_feed else None)


def _chosen(events: Path | None, duty_ids: str | None) -> Any:
    if duty_ids is None:
        return events
    if events is None:
        raise InputError("--keep-duties chooses among the duties of a file. Give that file with --keep.")
    from crewsched.duties.recut import SomeDuties

    return SomeDuties(events, [name.strip() for name in duty_ids.split(",") if name.strip()])
