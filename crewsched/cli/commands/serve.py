"""`crewsched serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from crewsched.cli.terminal import remark, say


def serve(
    *,
    folder: Annotated[
        Path | None,
        Argument(
            metavar="[FOLDER]",
            help="The project's folder, which is made if need be. Default: this one if it has a crewsched.toml, and "
            "else crewsched-project.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        Option(metavar="N", help="0 is any free one. Default: 8765, or any if that is taken.", min=0, max=65535),
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench in a browser: set up, solve, edit, compare and print."""
    import webbrowser

    from crewsched.api.project import PROJECT_FILE
    from crewsched.web.server import run

    folder = folder or Path("." if Path(PROJECT_FILE).is_file() else "crewsched-project")

    def when_listening(address: str) -> None:
        say(address)
        remark(f"The workbench is at that address, and keeps its work in {folder.resolve()}. Ctrl-C ends it.")
        if not no_browser:
            webbrowser.open(address)

    run(folder, port, when_listening)
