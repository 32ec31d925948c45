"""Real days on their own blocks under an ordinary contract, beside the targets.

    python -m benchmarks.contract DATA [--only TEXT] [--seeds 3] [--against CHECKOUT]

With another checkout, each run is followed by the same run of that code, and for the larger days the table says how
soon we have a schedule as good as the one that it ends with.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.runner import SAMPLE, cases, day_flags, passes_check, rules_flags, solved
from benchmarks.tables import Table

# The Michael Quill, 100th Street, Mother Hale and Manhattanville depots.
_MANHATTAN_DEPOTS = ["40.759644,-73.999275", "40.788574,-73.950783", "40.821651,-73.935425", "40.814655,-73.955254"]
# Time limits are tried in these shares of the other checkout's, until one gives a schedule as good.
_SHARES = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.3, 0.5, 1)


class Case(NamedTuple):
    """The gaps that it may leave: on the count, where one duty is always allowed, and on cost. If it `is_raced`, the
    time to match another checkout is measured."""

    name: str
    flags: list
    seconds: int = 60
    count_gap: float = 0.01
    cost_gap: float = 0.015
    objectives: tuple = ("duties-then-cost", "cost")
    is_raced: bool = False


def every_case(data):
    by_feed = {case["feed"]: day_flags(data, case) for case in cases(data)}
    manhattan = [data / "benchmarks" / "mta" / "manhattan.zip", "--date", "2016-01-04"]
    manhattan += [f"--depot={depot}" for depot in _MANHATTAN_DEPOTS]
    return [
        *(Case(feed, by_feed[feed]) for feed in ("gltc-lynchburg", "umich")),
        Case("saskatoon", by_feed["saskatoon"], is_raced=True),
        Case("kaunas", by_feed["kaunas"], 180, is_raced=True),
        Case("manhattan", manhattan, 600, 0.02, 0.02, ("duties-then-cost",)),
    ]


def standing(found, objective):
    return (found["uncovered"], 0 if objective == "cost" else found["duties"], found["cost"])


def cost_gap(found):
    return found["cost"] / found["cost_lower_bound"] - 1 if found["cost_lower_bound"] else float("inf")


def meets(case, found, objective):
    is_counted = found["duties"] - found["lower_bound"] <= max(1, case.count_gap * found["lower_bound"])
    return cost_gap(found) <= case.cost_gap and (is_counted or objective == "cost")


def figures(runs):
    """The medians of the duties, their bound, the cost, its bound and its gap, and the most megabytes."""
    names = ("duties", "lower_bound", "cost", "cost_lower_bound")
    medians = [f"{statistics.median(found[name] or 0 for _, found in runs):.0f}" for name in names]
    gap = statistics.median(cost_gap(found) for _, found in runs)
    return [*medians, f"{gap:.2%}" if gap < float("inf") else "", f"{max(run.megabytes for run, _ in runs):.0f}"]


def seconds_to_match(case, command, theirs, objective, out):
    """The whole process's, at the least of some time limits."""
    for share in _SHARES:
        run, found = solved(*command, "--time-limit", share * case.seconds, out=out)
        if standing(found, objective) <= standing(theirs, objective):
            return run.seconds
    return float("inf")


def seconds_to_a_first_schedule(day, folder):
    """On a first run, with nothing compiled: until the progress shows a count of duties."""
    command = [sys.executable, "-m", "crewsched", *map(str, day), "--out", folder]
    environment, began = os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}, time.perf_counter()
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " duties, bound " in line)
        process.kill()
        return time.perf_counter() - began


def flags_of(case, data):
    return [*case.flags, *rules_flags(data, "contract"), "--vehicles", "feed"]


def measure(case, objective, arguments, table, out):
    day = flags_of(case, arguments.data)
    ours, theirs, sooner, is_legal = [], [], [], True
    for seed in range(arguments.seeds):
        command = [*day, "--objective", objective, "--seed", seed]
        ours.append(solved(*command, "--time-limit", case.seconds, out=out))
        is_legal &= passes_check(day, out)
        if arguments.against:
            theirs.append(solved(*command, "--time-limit", case.seconds, out=out / "other", checkout=arguments.against))
        if arguments.against and case.is_raced:
            sooner.append(seconds_to_match(case, command, theirs[-1][1], objective, out))
    is_met = 2 * sum(meets(case, found, objective) for _, found in ours) > len(ours)
    both = [case.seconds, arguments.seeds]
    verdicts = ["met" if is_met else "MISSED", "passes" if is_legal else "FAILS"]
    table.add(case.name, objective, "this", *both, *figures(ours), *verdicts, "")
    if theirs:
        matched = f"{statistics.median(sooner):.1f}" if sooner else ""
        table.add(case.name, objective, "other", *both, *figures(theirs), "", "", matched)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument(
        "--only",
        default="",
        help='rows whose "feed:objective" or "feed:first-run" holds one of these comma-separated texts',
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--against", type=Path, help="another checkout of this project, to run side by side")
    arguments = parser.parse_args()

    def is_wanted(case, task):
        return any(text in f"{case.name}:{task}" for text in arguments.only.split(","))

    titles = ("feed", "objective", "checkout", "time limit", "seeds", "duties", "bound", "cost", "bound on cost", "gap")
    table = Table("contract", *titles, "MB", "target", "check", "our seconds to match it", keys=3)
    with tempfile.TemporaryDirectory() as scratch:
        for checkout in {None, arguments.against}:  # So that no timed run has to compile.
            flags = [*rules_flags(arguments.data, "contract"), "--vehicles", "optimise", "--method", "priced"]
            solved(SAMPLE, *flags, "--time-limit", 8, out=scratch, checkout=checkout)
        for objective in ("duties-then-cost", "cost"):
            for case in every_case(arguments.data):
                if objective in case.objectives and is_wanted(case, objective):
                    measure(case, objective, arguments, table, Path(scratch))
        table = Table("start", "command", "seconds")
        for case in every_case(arguments.data):
            if is_wanted(case, "first-run"):
                seconds = seconds_to_a_first_schedule(flags_of(case, arguments.data), scratch)
                table.add(f"a first run's first schedule, {case.name} under contract", f"{seconds:.1f}")


if __name__ == "__main__":
    main()
