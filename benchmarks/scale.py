"""Generated towns: how time and memory grow. Needs no data.

python -m benchmarks.scale [cities] [loading] [listing] [start] [limits] [--trips 5000,10000] [--against CHECKOUT]
"""

import argparse
import math
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

from benchmarks.runner import SAMPLE, compile_kernels, run, solved
from benchmarks.tables import Table

_CITY = {"headway": 15, "route_km": 10, "early_minutes": 60, "late_minutes": 210}
_TRIPS_A_ROUTE = 171
_LOAD = """import sys, time, crewsched, pandas
began = time.perf_counter()
crewsched.read_day(sys.argv[1])
print(f"{time.perf_counter() - began:.1f}")"""
_LIST = """import sys, time, crewsched
day = crewsched.read_day(sys.argv[1])
began = time.perf_counter()
matrix = crewsched.duty_matrix(crewsched.list_duties(crewsched.connection_graph(day)))
print(matrix.shape[1], f"{time.perf_counter() - began:.1f}")"""


def town(folder, **shape):
    """Made in a process of its own, as a child's peak memory counts from its parent's."""
    run(
        folder,
        *(f"--{name.replace('_', '-')}={value}" for name, value in shape.items()),
        program=("-m", "crewsched.studies.town"),
    )
    return folder


def city(folder, trips):
    return town(folder / "city", routes=math.ceil(trips / _TRIPS_A_ROUTE), **_CITY)


def cities(folder, arguments):
    table = Table("cities", "trips", "duties", "bound", "seconds", "MB")
    for trips in map(int, arguments.trips.split(",")):
        feed = city(folder, trips)
        result, found = solved(feed, "--objective", "duties", "--time-limit", 600, out=folder / "out")
        table.add(
            found["trips"], found["duties"], found["lower_bound"], f"{result.seconds:.0f}", f"{result.megabytes:.0f}"
        )


def limits(folder, _):
    """A limit of 0 shows what reading, a first schedule, checking and writing take."""
    table = Table("limits", "trips", "rules", "time limit", "seconds", keys=3)
    for trips, rules, tried in (
        (1000, "eu-561", (0, 5)),
        (10_000, "eu-561", (0, 10, 20)),
        (50_000, "nine-hours", (0, 30)),
    ):
        feed = city(folder, trips)
        for limit in tried:
            result, found = solved(feed, "--rules", rules, "--time-limit", limit, out=folder / "out")
            table.add(found["trips"], rules, limit, f"{result.seconds:.1f}")


def loading(folder, _):
    table = Table("loading", "stop times", "seconds to read a day", "whole process", "MB")
    for routes in (36, 360):
        feed = town(folder / "feed", routes=routes, headway=15, stops_a_route=52)
        with (feed / "stop_times.txt").open("rb") as stream:
            rows = sum(1 for _ in stream) - 1
        result = run(feed, program=("-c", _LOAD))
        table.add(rows, result.output.strip(), f"{result.seconds:.1f}", f"{result.megabytes:.0f}")


def listing(folder, _):
    table = Table("listing", "duties", "seconds for graph, list and matrix", "MB")
    run(SAMPLE, program=("-c", _LIST))
    result = run(town(folder / "town", routes=6, seed=3), program=("-c", _LIST))
    table.add(*result.output.split(), f"{result.megabytes:.0f}")


def start(folder, arguments):
    """Compiling is a first run's time less a second run's."""
    table = Table("start", "command", "seconds")
    table.add("--help", f"{min(run('--help').seconds for _ in range(3)):.2f}")
    feed = town(folder / "town", routes=5, **_CITY)
    for rules in ("nine-hours", "eu-561"):
        table.add(f"compiling on a first run, {rules}", compiling(folder, feed, rules))
        if arguments.against:
            print(f"    the other checkout: {compiling(folder, feed, rules, arguments.against)}", flush=True)


def compiling(folder, feed, rules, checkout=None):
    with patch.dict(os.environ, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder)):
        flags = ["--rules", rules, "--time-limit", 10]
        first, second = (solved(feed, *flags, out=folder / "out", checkout=checkout)[0].seconds for _ in range(2))
    return f"{first - second:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", default=["start", "loading", "listing", "cities", "limits"])
    parser.add_argument("--trips", default="5000,10000,20000,50000")
    parser.add_argument("--against", type=Path, help="another checkout of this project, whose compiling is timed too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compile_kernels(Path(folder, "out"))
        for name in arguments.suites:
            {suite.__name__: suite for suite in (cities, limits, loading, listing, start)}[name](
                Path(folder), arguments
            )


if __name__ == "__main__":
    main()
