"""`crewsched rules`."""

from typing import Annotated

from typer import Argument

from crewsched.cli.terminal import say


def rules(
    preset: Annotated[
        str | None, Argument(metavar="[PRESET]", help="A preset. Default: every key, with its default.")
    ] = None,
) -> None:
    """Print a commented rules file."""
    from crewsched.rules.describe import commented_defaults
    from crewsched.rules.rules import preset_text

    say((commented_defaults() if preset is None else preset_text(preset)).rstrip())
