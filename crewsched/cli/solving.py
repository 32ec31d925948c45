"""The commands that make a schedule or a roster."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from crewsched.cli import options as flag
from crewsched.cli.inputs import operations_of, rules_of
from crewsched.cli.statuses import INTERRUPTED, UNCOVERED
from crewsched.cli.terminal import say, say_labelled, showing_progress, warn
from crewsched.core.budget import Budget
from crewsched.core.errors import InputError

# Writing the files comes after the search, and within the time limit.
_WRITING_S, _WRITING_S_A_TRIP = 0.6, 2.5e-4


def _show_version(asked: bool) -> None:
    if asked:
        from crewsched import __version__

        say(f"crewsched {__version__}")
        raise Exit


def solve(
    feed: flag.Feed,
    date: flag.Date = None,
    agency: flag.Agency = None,
    routes: flag.Routes = None,
    route_types: flag.RouteTypes = None,
    depots: flag.Depots = None,
    rules: flag.RulesSource = None,
    settings: flag.Settings = None,
    travel_times: flag.TravelTimes = None,
    vehicles: flag.Vehicles = None,
    blocks: flag.Blocks = None,
    objective: flag.Objective = "duties-then-cost",
    method: flag.Method = "auto",
    time_limit: flag.TimeLimit = 60,
    keep: Annotated[
        Path | None, Option(metavar="EVENTS.csv", help="Freeze these duties, and solve the rest again.")
    ] = None,
    keep_duties: Annotated[str | None, Option(metavar="D01,D02", help="Freeze only these of them.")] = None,
    start_from: Annotated[Path | None, Option(metavar="EVENTS.csv", help="Improve on this schedule.")] = None,
    write_feed: Annotated[
        bool, Option("--write-feed", help="Also write a copy of the feed with our block_ids.")
    ] = False,
    encoding: flag.Encoding = None,
    seed: flag.Seed = 0,
    threads: flag.Threads = None,
    out: flag.Out = flag.DEFAULT_OUT,
    quiet: flag.Quiet = False,
    _: Annotated[bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)] = False,
) -> None:
    """Turn one day of a GTFS feed into the fewest legal driver duties, with a proof."""
    began = time.monotonic()
    import crewsched
    from crewsched.output.folder import require_writable
    from crewsched.schedule.summary import lines

    require_writable(out)
    labour, operations = rules_of(rules, settings), operations_of(depots, vehicles, travel_times, blocks)
    day = crewsched.read_day(feed, date, routes=routes, route_types=route_types, agency=agency, encoding=encoding)
    search: dict[str, Any] = {"objective": objective, "method": method, "seed": seed, "threads": threads}
    solver, kept = crewsched.solve, _chosen(keep, keep_duties)
    with showing_progress(quiet) as show:
        left = _time_left(time_limit, began, len(day.trips))
        schedule = solver(
            day, labour, operations, time_limit=left, keep=kept, start_from=start_from, progress=show, **search
        )
    with Budget().stopping_on_interrupt():
        schedule.write(out, feed=feed if write_feed else None)
    _finish(lines(schedule), schedule.summary(), out, "duties.csv, duty_events.csv")


def roster(
    feed: flag.Feed,
    week: Annotated[str, Option(metavar="YYYY-MM-DD", help="The first of the seven days.")],
    agency: flag.Agency = None,
    routes: flag.Routes = None,
    route_types: flag.RouteTypes = None,
    depots: flag.Depots = None,
    rules: flag.RulesSource = None,
    settings: flag.Settings = None,
    travel_times: flag.TravelTimes = None,
    vehicles: flag.Vehicles = None,
    blocks: flag.Blocks = None,
    objective: flag.Objective = "duties-then-cost",
    method: flag.Method = "auto",
    time_limit: flag.TimeLimit = 60,
    encoding: flag.Encoding = None,
    seed: flag.Seed = 0,
    threads: flag.Threads = None,
    out: flag.Out = flag.DEFAULT_OUT,
    quiet: flag.Quiet = False,
) -> None:
    """Solve seven days, and give their duties to the fewest drivers."""
    began = time.monotonic()
    import crewsched
    from crewsched.output.folder import require_writable
    from crewsched.rosters.result import roster_lines

    require_writable(out)
    labour, operations = rules_of(rules, settings), operations_of(depots, vehicles, travel_times, blocks)
    days = crewsched.read_week(feed, week, routes=routes, route_types=route_types, agency=agency, encoding=encoding)
    search: dict[str, Any] = {"objective": objective, "method": method, "seed": seed, "threads": threads}
    solver = crewsched.roster
    with showing_progress(quiet) as show:
        left = _time_left(time_limit, began, sum(len(day.trips) for day in days.days.values()))
        result = solver(days, labour, operations, time_limit=left, progress=show, **search)
    warn(result._search.warnings)
    with Budget().stopping_on_interrupt():
        result.write(out)
    _finish(roster_lines(result), result.summary(), out, "roster.csv, a folder for each day")


def _time_left(limit: float, began: float, trips: int) -> float:
    Budget.of(limit)
    return max(0.0, limit - (time.monotonic() - began) - _WRITING_S - _WRITING_S_A_TRIP * trips)


def _chosen(events: Path | None, duty_ids: str | None) -> Any:
    if duty_ids is None:
        return events
    if events is None:
        raise InputError("--keep-duties chooses among the duties of a file. Give that file with --keep.")
    from crewsched.duties.recut import SomeDuties

    return SomeDuties(events, [name.strip() for name in duty_ids.split(",") if name.strip()])


def _finish(lines: list[tuple[str, str]], summary: dict[str, Any], out: Path, files: str) -> None:
    where = ("Files", f"{out}: open report.html first; also {files}, schedule.xlsx and more")
    say_labelled([*lines, where, *(("Note", note) for note in summary["notes"])])
    if summary["ended"] == "interrupted":
        raise Exit(INTERRUPTED)
    if summary["uncovered"] or summary["uncovered_empty_runs"]:
        raise Exit(UNCOVERED)
