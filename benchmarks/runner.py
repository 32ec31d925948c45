"""Running the command line as a user would, and measuring it."""

import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

SAMPLE = Path(__file__).parent.parent / "sample_gtfs"


class Run(NamedTuple):
    status: int
    seconds: float
    megabytes: float
    output: str


def run(*arguments, program=("-m", "crewsched"), checkout=None):
    """The whole process's wall clock and peak memory, with this code or that of another checkout. Needs a Unix."""
    began = time.perf_counter()
    command = [sys.executable, *program, *map(str, arguments)]
    with subprocess.Popen(
        command, cwd=checkout, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(os.waitstatus_to_exitcode(status), time.perf_counter() - began, megabytes, output)


def solved(*arguments, out, checkout=None):
    """A run and its summary.json."""
    result = run(*arguments, "--out", out, "--quiet", checkout=checkout)
    if result.status not in (0, 3):
        raise SystemExit(f"crewsched {' '.join(map(str, arguments))} failed:\n{result.output}")
    return result, json.loads(Path(out, "summary.json").read_text())


def compile_kernels(out, checkout=None):
    """So that no timed run has to."""
    for rules in ("nine-hours", "eu-561", "us-union"):
        solved(SAMPLE, "--method", "priced", "--rules", rules, "--time-limit", 6, out=out, checkout=checkout)


def passes_check(day, out):
    return run("check", day[0], Path(out, "duty_events.csv"), *day[1:], "--no-weights").status == 0


def cases(data):
    return list(csv.DictReader((data / "cases" / "cases.tsv").read_text().splitlines(), delimiter="\t"))


def day_flags(data, case):
    """The feed of a case, and the flags that define its day."""
    return [
        data / "feeds" / f"{case['feed']}.zip",
        "--date",
        case["date"],
        "--depot",
        case["depot"],
        "--route-types",
        "all",
    ]


def rules_flags(data, name):
    path = data / "cases" / "rules" / f"{name}.toml"
    return ["--rules", path if path.exists() else name]
