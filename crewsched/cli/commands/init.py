"""`crewsched init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from crewsched.cli import flags
from crewsched.cli.terminal import say, say_labelled
from crewsched.core.errors import InputError


def init(
    *,
    feed: Annotated[str, Argument(metavar="FEED", help="A GTFS zip or folder.", show_default=False)],
    date: flags.Date = None,
    reading: flags.Reading,
    conditions: flags.Conditions,
    out: Annotated[Path, Option(metavar="FILE", help="The project file to write.")] = Path("crewsched.toml"),
) -> None:
    """Write a project file, which every command takes in place of the flags."""
    import crewsched

    if conditions.settings:
        raise InputError("init takes no --set. Write those rules in the project file, under their [sections].")
    project = crewsched.init_project(
        feed, out, date=date, rules=conditions.source, operations=conditions.operations(), **vars(reading)
    )
    depots = "; ".join(project.operations.depots) or "those of the rules"
    say_labelled(
        [
            ("Date", f"{project.date:%A} {project.date}"),
            (
                "Depots",
                depots + ("" if conditions.depots or project.rules.depots else ", which is a guess: correct it"),
            ),
            ("Vehicles", str(project.operations.vehicles)),
            ("Rules", f"good practice, on {conditions.source or 'no law or agreement yet: add yours'}"),
        ]
    )
    say(f"File: {out}. Read it through, and then run `crewsched {out}` or `crewsched import {out} YOUR_RUNS`.")
