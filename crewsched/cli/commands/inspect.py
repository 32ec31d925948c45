"""`crewsched inspect`."""

from typing import Annotated

from typer import Option

from crewsched.cli import flags
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import say, say_table


def inspect(
    *,
    feed: flags.Feed,
    date: flags.Date = None,
    reading: flags.Reading,
    everything: Annotated[bool, Option("--all", help="Show the long tables whole.")] = False,
) -> None:
    """Show a feed's dates, operators, routes, terminals, blocks and faults."""
    from crewsched.studies.inspection import inspect_feed

    project = project_of(feed, date, reading, flags.Conditions())
    found = inspect_feed(project.feed, project.date, **project._reading)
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
