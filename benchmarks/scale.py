"""Generated towns: how time and memory grow. Needs no data.

python -m benchmarks.scale [cities] [loading] [listing] [start] [limits] [--trips 5000,10000,20000,50000]
"""

import argparse
import math
import os
import tempfile
from pathlib import Path

from benchmarks.runner import SAMPLE, compile_kernels, print_header, print_row, run, solved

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
    print_header("trips", "duties", "bound", "seconds", "MB")
    for trips in map(int, arguments.trips.split(",")):
        feed = city(folder, trips)
        result, found = solved(feed, "--objective", "duties", "--time-limit", 600, out=folder / "out")
        print_row(
            found["trips"], found["duties"], found["lower_bound"], f"{result.seconds:.0f}", f"{result.megabytes:.0f}"
        )


def limits(folder, _):
    """A limit of 0 shows what reading, a first schedule, checking and writing take."""
    print_header("trips", "rules", "time limit", "seconds")
    for trips, rules, tried in (
        (1000, "eu-561", (0, 5)),
        (10_000, "eu-561", (0, 10, 20)),
        (50_000, "nine-hours", (0, 30)),
    ):
        feed = city(folder, trips)
        for limit in tried:
            result, found = solved(feed, "--rules", rules, "--time-limit", limit, out=folder / "out")
            print_row(found["trips"], rules, limit, f"{result.seconds:.1f}")


def loading(folder, _):
    print_header("stop times", "seconds to read a day", "whole process", "MB")
    for routes in (36, 360):
        feed = town(folder / "feed", routes=routes, headway=15, stops_a_route=52)
        with (feed / "stop_times.txt").open("rb") as stream:
            rows = sum(1 for _ in stream) - 1
        result = run(feed, program=("-c", _LOAD))
        print_row(rows, result.output.strip(), f"{result.seconds:.1f}", f"{result.megabytes:.0f}")


def listing(folder, _):
    print_header("duties", "seconds for graph, list and matrix", "MB")
    run(SAMPLE, program=("-c", _LIST))
    result = run(town(folder / "town", routes=6, seed=3), program=("-c", _LIST))
    print_row(*result.output.split(), f"{result.megabytes:.0f}")


def start(folder, _):
    print_header("command", "seconds")
    print_row("--help", f"{min(run('--help').seconds for _ in range(3)):.2f}")
    feed = town(folder / "town", routes=5, **_CITY)
    for rules in ("nine-hours", "eu-561"):
        os.environ["NUMBA_CACHE_DIR"] = str(folder / f"cache-{rules}")
        flags = ["--rules", rules, "--time-limit", 10]
        first, second = (solved(feed, *flags, out=folder / "out")[0].seconds for _ in range(2))
        print_row(f"compiling on a first run, {rules}", f"{first - second:.0f}")
    del os.environ["NUMBA_CACHE_DIR"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", default=["start", "loading", "listing", "cities", "limits"])
    parser.add_argument("--trips", default="5000,10000,20000,50000")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compile_kernels(Path(folder, "out"))
        for name in arguments.suites:
            {suite.__name__: suite for suite in (cities, limits, loading, listing, start)}[name](
                Path(folder), arguments
            )


if __name__ == "__main__":
    main()
