"""The fewest drivers for real weeks, beside what shortening the spread by hand gave in release 7d9371d.

    python -m benchmarks.rosters DATA [--only TEXT] [--seeds 1]

The first rows have the presets as that release prints them, and the others today's. The aim is no more drivers than by
hand, and within one driver or 2 % of the bound.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.runner import SAMPLE, cases, day_flags, run, solved
from benchmarks.tables import Table

RELEASED = Path(__file__).parent.parent / "tests" / "promises" / "7d9371d" / "rules"
ON_BLOCKS = ("--vehicles", "feed")


class Case(NamedTuple):
    feed: str
    rules: str
    by_hand: int | None = None
    seconds: int = 60
    flags: tuple = ()
    objective: str = "duties-then-cost"
    least_seeds: int = 1

    @property
    def name(self):
        return self.rules + ", as released" * bool(self.by_hand) + ", count only" * (self.objective == "duties")


CASES = [
    Case("cairns", "gb-domestic", 77, 180),
    Case("cairns", "eu-561", 80, 180),
    Case("cairns", "eu-561", 80, 180, objective="duties", least_seeds=5),
    Case("saskatoon", "gb-domestic", 133, 180),
    Case("kaunas", "gb-domestic", 624, 600, ("--set", "vehicles.mix_types=true")),
    *(Case("cairns", rules) for rules in ("nine-hours", "gb-domestic", "eu-561", "de-city", "japan")),
    Case("gltc-lynchburg", "us-union+good-practice", flags=ON_BLOCKS),
]


def measure(case, day, arguments, table, out):
    feed, _, date, *flags = day
    flags += ["--rules", RELEASED / f"{case.rules}.toml" if case.by_hand else case.rules, *case.flags]
    runs, is_legal = [], True
    for seed in range(max(arguments.seeds, case.least_seeds)):
        search = ["--objective", case.objective, "--time-limit", case.seconds, "--seed", seed]
        runs.append(solved("roster", feed, "--week", date, *flags, *search, out=out))
        is_legal &= run("check", feed, Path(out, "roster.csv"), *flags).status == 0
    found = [summary for _, summary in runs]
    is_near = all(each["drivers"] - each["lower_bound"] <= max(1, 0.02 * each["lower_bound"]) for each in found)
    is_met = is_near and max(each["drivers"] for each in found) <= (case.by_hand or float("inf"))
    table.add(
        case.feed,
        case.name,
        case.seconds,
        case.by_hand or "",
        *(", ".join(str(each[name]) for each in found) for name in ("drivers", "lower_bound", "duties")),
        found[0]["lower_bound_proof"].partition(":")[0],
        f"{found[0]['weekly_pay_minutes'] / 60:.0f}",
        *(f"{found[0]['lines'][name]:.0%}" for name in ("days_off_together_share", "same_run_share")),
        f"{statistics.median(result.seconds for result, _ in runs):.0f}",
        f"{max(result.megabytes for result, _ in runs):.0f}",
        "met" if is_met else "MISSED",
        "passes" if is_legal else "FAILS",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--only", default="", help='rows whose "feed rules." holds one of these ;-separated texts')
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    days = {case["feed"]: day_flags(arguments.data, case) for case in cases(arguments.data)}
    titles = ("time limit", "by hand", "drivers", "bound", "duties", "bound from", "paid hours", "days off together")
    table = Table("rosters", "feed", "rules", *titles, "one run", "seconds", "MB", "aim", "check", keys=2)
    with tempfile.TemporaryDirectory() as scratch:
        for rules in ("japan", "de-city", "us-union+good-practice"):  # So that no timed run has to compile.
            flags = ["--rules", rules, "--set", "roster.max_weekly_paid=30:00", "--method", "priced", "--time-limit", 8]
            solved("roster", SAMPLE, "--week", "2026-03-02", *flags, out=scratch)
        for case in CASES:
            if any(text in f"{case.feed} {case.name}." for text in arguments.only.split(";")):
                measure(case, days[case.feed], arguments, table, scratch)


if __name__ == "__main__":
    main()
