"""`crewsched compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from crewsched.cli.terminal import say, warn


def compare(
    folders: Annotated[
        list[Path], Argument(metavar="A B ...", help="Output folders. The others are set against the first.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the page and the tables.")] = Path("comparison"),
) -> None:
    """Set schedules or rosters side by side, and say which duties or lines differ."""
    import crewsched
    from crewsched.output.comparison import comparison_of_changes

    comparison = crewsched.compare(*folders)
    warn(comparison.warnings)
    comparison.write(out)
    say(repr(comparison))
    say(f"Files: {out}: open comparison.html; also comparison.csv and {comparison_of_changes(comparison)}")
