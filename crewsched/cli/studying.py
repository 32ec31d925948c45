"""The commands for analysts: sweeps, set partitioning files and the paper's experiment."""

import json
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from crewsched.cli import options as flag
from crewsched.cli.inputs import operations_of, rules_of, settings_of
from crewsched.cli.statuses import INTERRUPTED, UNCOVERED
from crewsched.cli.terminal import remark, say, say_table, warn
from crewsched.core.errors import InputError


def sweep(
    feed: flag.Feed,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=A,B,C",
            help=(
                "A rule, or date, depot, rules or vehicles. Repeat it for every combination. Separate values with "
                "; if they hold commas."
            ),
        ),
    ] = None,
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
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each scenario.", min=0)] = 60,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster, and not local processes.")
    ] = None,
    encoding: flag.Encoding = None,
    seed: flag.Seed = 0,
    threads: Annotated[
        int | None, Option(metavar="N", help="Local processes. Default: one for each core.", min=1)
    ] = None,
    out: flag.Out = flag.DEFAULT_OUT,
    quiet: flag.Quiet = False,
) -> None:
    """Compare what-if scenarios.

    Scenarios that are already in the output folder are not solved again.
    """
    from crewsched.feed.day import Day, read_day
    from crewsched.feed.timetable import read_timetable
    from crewsched.output.folder import require_writable
    from crewsched.studies.sweep import Sweep, parse_variations

    require_writable(out)
    varied, labour = parse_variations(vary or []), rules_of(rules, settings)
    timetable = read_timetable(feed, encoding)

    @cache
    def day_of(chosen: str | None) -> Day:
        day = read_day(timetable, chosen or date, routes=routes, route_types=route_types, agency=agency)
        warn(day.warnings)
        return day

    search = {"objective": objective, "method": method, "time_limit": time_limit, "seed": seed, "threads": 1}
    study = Sweep(
        day_of,
        labour,
        settings_of(settings),
        operations_of(depots, vehicles, travel_times, blocks),
        search,
        varied,
        out,
    )
    warn(study.warnings)
    inputs = [path for path in (feed, travel_times, blocks) if path]
    try:
        study.run(threads or os.cpu_count() or 1, scheduler, lambda text: None if quiet else remark(text))
    except KeyboardInterrupt:
        study.write(inputs)
        remark("Interrupted. Run the same command again to solve the rest.")
        raise Exit(INTERRUPTED) from None
    table = study.table()
    if (table.error != "").all():
        raise InputError(f"Every scenario failed. The first: {table.error[0]}")
    study.write(inputs)
    say_table(table.drop(columns=["paid_minutes", "folder"] + ["error"] * bool((table.error == "").all())))
    say(f"Files: {out}: sweep.csv, sweep.png, and each scenario's own under scenarios")
    if table.uncovered.sum():
        raise Exit(UNCOVERED)


def partition(
    file: Annotated[Path, Argument(metavar="FILE", help="A problem in OR-Library's format or the Leeds one.")],
    method: Annotated[
        str, Option(metavar="certified|elimination|generation", help="The proof, or the paper's Algorithm 2 or 1.")
    ] = "certified",
    time_limit: flag.TimeLimit = 60,
    quiet: flag.Quiet = False,
) -> None:
    """Solve a set partitioning file, and print the answer as JSON."""
    from crewsched.core.budget import Budget
    from crewsched.partition.files import read_problem
    from crewsched.partition.methods import solve_within

    budget = Budget.of(time_limit)
    solution = solve_within(*read_problem(file), method, budget)
    answer: dict[str, Any] = {
        name: getattr(solution, name)
        for name in ("objective", "lower_bound", "status", "columns", "uncovered_row", "iterations", "compression")
    }
    say(
        json.dumps(
            {
                name: int(value) if isinstance(value, float) and value.is_integer() else value
                for name, value in answer.items()
            }
        )
    )
    if solution.uncovered_row is not None and not quiet:
        remark(f"No column covers row {solution.uncovered_row}, counting from 0.")
    if budget.stop.is_set():
        raise Exit(INTERRUPTED)


def experiment(
    feed: Annotated[
        str | None, Argument(metavar="[FEED]", help="A GTFS zip or folder. Default: an invented town.")
    ] = None,
    date: flag.Date = None,
    route_types: flag.RouteTypes = None,
    depots: flag.Depots = None,
    settings: flag.Settings = None,
    most_routes: Annotated[int, Option(metavar="K", help="Subsets have 2 to K routes.", min=2)] = 11,
    trials: Annotated[int, Option(metavar="N", help="Subsets of each size.", min=1)] = 10,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each solve.", min=0)] = 600,
    encoding: flag.Encoding = None,
    seed: flag.Seed = 0,
    out: flag.Out = flag.DEFAULT_OUT,
    quiet: flag.Quiet = False,
) -> None:
    """Repeat the paper's experiment: its Tables 1 to 4 and Figure 1."""
    import pandas as pd

    from crewsched.feed.day import read_day
    from crewsched.output.files import write_csv
    from crewsched.output.folder import replacing, require_writable
    from crewsched.rules.describe import in_words
    from crewsched.rules.rules import Rules
    from crewsched.studies.experiment import CONNECTION_RULE, TOWN, Design, paper_tables, run_experiment, size_figure

    require_writable(out)
    labour = Rules().changed(CONNECTION_RULE | settings_of(settings))
    with tempfile.TemporaryDirectory() as scratch:
        day = read_day(feed or TOWN.write(scratch), date, route_types=route_types, encoding=encoding)
    rows = []
    for row in run_experiment(
        day, labour, operations_of(depots, None, None, None), Design(most_routes, trials, seed, time_limit)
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
