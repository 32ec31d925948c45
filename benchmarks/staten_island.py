"""Our duties on the MTA's own Staten Island blocks, beside the MTA's runs.

    python -m benchmarks.staten_island DATA [--time-limit 180]

The MTA's runs are measured as ours are: from the nearest depot to their first trip, and back from their last.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

import crewsched
from benchmarks.runner import cases
from crewsched.feed.values import parse_time
from crewsched.vehicles.operations import prepare

# The Castleton, Yukon and Charleston depots, roughly.
DEPOTS = ["40.6335,-74.1285", "40.5755,-74.1680", "40.5325,-74.2375"]
RULES = {
    "duty.max_spread": "14:00",
    "duty.max_driving": "10:00",
    "travel.speed_kmh": 45,
    "connection.max_deadhead": 90,
    "break": [{"after": "6:00", "patterns": [[20]]}],
}


def their_runs(table, day):
    """Each run's stretches of trips as (start, from, end, to). A relief in mid-trip gives part to another run."""
    runs = defaultdict(list)
    for trip in day.trips.drop(columns="block_id").merge(table).itertuples():
        start, end = (trip.start_s, trip.from_stop_id), (trip.end_s, trip.to_stop_id)
        if trip.relief_run_id:
            relief = (int(parse_time(trip.relief_time)), trip.relief_stop_id)
            runs[trip.relief_run_id].append(relief + end)
            end = relief
        runs[trip.run_id].append(start + end)
    return [sorted(run) for run in runs.values()]


def measured(run, workday):
    """Spread, driving, and the longest driving without 20 minutes of standing, in hours."""
    travel, depots = workday.travel.seconds, [depot.stop_id for depot in workday.depots]
    out, back = min(((travel(depot, run[0][1]), travel(run[-1][3], depot)) for depot in depots), key=sum)
    stretches = [out]
    for (start, _, end, destination), following in zip(run, [*run[1:], None], strict=True):
        deadhead = back if following is None else min(travel(destination, following[1]), max(0, following[0] - end))
        stretches[-1] += end - start + deadhead
        stretches += [0] * (following is not None and following[0] - end - deadhead >= 1200)
    return np.array([run[-1][2] - run[0][0] + out + back, sum(stretches), max(stretches)]) / 3600


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--time-limit", type=float, default=180)
    arguments = parser.parse_args()
    name, feeds = "nyc-staten-island", arguments.data / "feeds"
    day = crewsched.read_day(
        feeds / f"{name}.zip", next(case["date"] for case in cases(arguments.data) if case["feed"] == name)
    )
    table = pd.read_csv(feeds / "runs" / f"{name}.runs.tsv", sep="\t", dtype=str, keep_default_na=False)
    terminals = {*day.trips.from_stop_id, *day.trips.to_stop_id, *table.relief_stop_id} - {""}
    rules = crewsched.Rules().changed(RULES | {"relief.places": sorted(set(table.relief_stop_id) & terminals)})
    operations = crewsched.Operations(depots=DEPOTS, blocks=table[["trip_id", "block_id"]])
    workday = prepare(day, rules, operations)
    theirs = np.array([measured(run, workday) for run in their_runs(table, day)])
    print(
        "Share of the MTA's runs within spread, driving and break limits:",
        (theirs <= (14, 10, 6)).mean(axis=0).round(3),
    )
    print("Within all three:", (theirs <= (14, 10, 6)).all(axis=1).mean().round(3), flush=True)
    schedule = crewsched.solve(day, rules, operations, time_limit=arguments.time_limit)
    spreads = schedule.duties.spread_minutes / 60
    print(f"MTA: {len(theirs)} duties, {theirs[:, 0].sum():.0f} spread hours, median {np.median(theirs[:, 0]):.1f}")
    print(
        f"crewsched: {len(spreads)} duties (bound {schedule.lower_bound}), {spreads.sum():.0f} spread hours, "
        f"median {spreads.median():.1f}, {len(schedule.unscheduled)} tasks uncovered"
    )


if __name__ == "__main__":
    main()
