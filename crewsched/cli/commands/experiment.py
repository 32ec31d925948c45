"""`crewsched experiment`."""

import tempfile
from typing import Annotated

from typer import Argument, Option

from crewsched.cli import flags
from crewsched.cli.projects import project_of
from crewsched.cli.terminal import remark, say


def experiment(
    feed: Annotated[
        str | None, Argument(metavar="[FEED]", help="A GTFS zip or folder. Default: an invented town.")
    ] = None,
    date: flags.Date = None,
    route_types: flags.RouteTypes = None,
    depots: flags.Depots = None,
    settings: flags.Settings = None,
    most_routes: Annotated[int, Option(metavar="K", help="Subsets have 2 to K routes.", min=2)] = 11,
    trials: Annotated[int, Option(metavar="N", help="Subsets of each size.", min=1)] = 10,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each solve.", min=0)] = 600,
    encoding: flags.Encoding = None,
    seed: flags.Seed = 0,
    out: flags.Out = flags.DEFAULT_OUT,
    quiet: flags.Quiet = False,
) -> None:
    """Repeat the paper's experiment: its Tables 1 to 4 and Figure 1."""
    import pandas as pd

    from crewsched.output.files import write_csv
    from crewsched.output.folder import replacing, require_writable
    from crewsched.rules.phrases import in_words
    from crewsched.rules.rules import Rules
    from crewsched.studies.experiment import CONNECTION_RULE, TOWN, Design, paper_tables, run_experiment, size_figure
    from crewsched.vehicles.operations import Operations

    require_writable(out)
    conditions = flags.Conditions(depots=depots, settings=settings)
    reading = flags.Reading(route_types=route_types, encoding=encoding)
    labour = Rules().changed(CONNECTION_RULE | conditions.changes())
    with tempfile.TemporaryDirectory() as scratch:
        project = project_of(feed or str(TOWN.write(scratch)), date, reading, conditions)
        day = project.read_day()
    rows = []
    for row in run_experiment(
        day, labour, Operations(depots=project.operations.depots), Design(most_routes, trials, seed, time_limit)
    ):
        rows.append(row)
        if not quiet and (row["problem"], row["method"]) == ("B", "certified"):
            remark(f"{row['routes']} routes, trial {row['trial'] + 1}: {row['trips']} trips, {row['duties']:,} duties")
    results = pd.DataFrame(rows)
    text = (
        f"{day.name if feed else 'An invented town'}, {day!r}. Seed {seed}. Rules: "
        f"{'; '.join(in_words(labour))}.\n\n{paper_tables(results)}"
    )
    with replacing(out, [feed] if feed else []) as new:
        (new / "tables.md").write_text(text, encoding="utf-8")
        write_csv(results, new / "experiment.csv")
        size_figure(results).savefig(new / "figure1.png", dpi=110)
    say(f"{text}\nFiles: {out}: tables.md, figure1.png, experiment.csv")
