"""The commands that only look: at a schedule, a feed or the rules."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from crewsched.cli import options as flag
from crewsched.cli.inputs import operations_of, rules_of
from crewsched.cli.statuses import VIOLATIONS
from crewsched.cli.terminal import say, say_table, warn


def check(
    feed: flag.Feed,
    events: Annotated[Path, Argument(metavar="FILE", help="A duty_events.csv, a TODS run_events.txt or a roster.csv.")],
    date: flag.Date = None,
    week: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="A roster's first day. Default: as it was saved.")
    ] = None,
    agency: flag.Agency = None,
    routes: flag.Routes = None,
    route_types: flag.RouteTypes = None,
    depots: flag.Depots = None,
    rules: flag.RulesSource = None,
    settings: flag.Settings = None,
    travel_times: flag.TravelTimes = None,
    vehicles: flag.Vehicles = None,
    blocks: flag.Blocks = None,
    weights: Annotated[
        Path | None,
        Option(metavar="FILE", help="Verify these trip weights. Default: the trip_weights.csv beside FILE."),
    ] = None,
    no_weights: Annotated[bool, Option("--no-weights", help="Verify no weights.")] = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For verifying the weights.", min=0)] = 60,
    encoding: flag.Encoding = None,
    quiet: flag.Quiet = False,
) -> None:
    """Check a schedule or a roster, a hand-edited one too.

    Give the flags that define the day and the rules. The exit status is 1 if anything is wrong.
    """
    import crewsched
    from crewsched.schedule.reading import events_file
    from crewsched.studies.audit import first_date_of, is_roster

    labour, operations = rules_of(rules, settings), operations_of(depots, vehicles, travel_times, blocks)
    which: dict[str, Any] = {"routes": routes, "route_types": route_types, "agency": agency, "encoding": encoding}
    if is_roster(events):
        findings = crewsched.check_roster(
            crewsched.read_week(feed, week or first_date_of(events), **which), events, labour, operations
        )
    else:
        beside = events_file(events).with_name("trip_weights.csv")
        weights = None if no_weights else weights or (beside if beside.is_file() else None)
        findings = crewsched.check(
            crewsched.read_day(feed, date, **which), events, labour, operations, weights=weights, time_limit=time_limit
        )
    warn(findings.warnings)
    say(repr(findings))
    if not findings.ok:
        raise Exit(VIOLATIONS)


def inspect(
    feed: flag.Feed,
    date: flag.Date = None,
    agency: flag.Agency = None,
    routes: flag.Routes = None,
    route_types: flag.RouteTypes = None,
    encoding: flag.Encoding = None,
    everything: Annotated[bool, Option("--all", help="Show the long tables whole.")] = False,
) -> None:
    """Show a feed's dates, operators, routes, terminals, blocks and faults."""
    from crewsched.studies.inspection import inspect_feed

    found = inspect_feed(feed, date, routes, route_types, encoding, agency)
    say(found.name)
    for title, table, most in (
        ("Kinds of day", found.days, 15),
        (f"Operators, with their trips on {found.date} (give one's id or name to --agency)", found.operators, 30),
        (f"Routes, with their trips on {found.date}", found.routes, 60),
        (f"Busiest terminals on {found.date} (give one's stop_id to --depot)", found.terminals, 10),
    ):
        say(f"\n{title}")
        say_table(table, len(table) if everything else most)
    for title, texts in (
        ("Blocks", [found.blocks]),
        ("Defaults", found.defaults),
        ("Faults", found.faults or ["None found."]),
    ):
        say(f"\n{title}")
        for text in texts:
            say(f"  {text}")


def rules(
    preset: Annotated[
        str | None, Argument(metavar="[PRESET]", help="A preset. Default: every key, with its default.")
    ] = None,
) -> None:
    """Print a commented rules file."""
    from crewsched.rules.describe import commented_defaults
    from crewsched.rules.rules import preset_text

    say((commented_defaults() if preset is None else preset_text(preset)).rstrip())
