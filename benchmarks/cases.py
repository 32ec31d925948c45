"""The command line on real feeds.

    python -m benchmarks.cases DATA [SUITE ...] [--only TEXT]

Suites: cost, presets, blocks and defaults. DATA holds feeds/ and cases/.
"""

import argparse
import csv
import tempfile
from pathlib import Path

from benchmarks.runner import (
    cases,
    compile_kernels,
    day_flags,
    passes_check,
    rules_flags,
    run,
    solved,
)
from benchmarks.tables import Table

PRESETS = ["eu-561", "gb-domestic", "de-city", "japan", "us-union", "nz"]
_MIDDLING = ("cairns", "umich", "saskatoon")


class Suites:
    def __init__(self, data, only, out):
        self.data, self.only, self.out = data, only, out
        self.by_feed = {case["feed"]: case for case in cases(data)}

    def wanted(self, *names):
        return any(text in " ".join(names) for text in self.only.split(","))

    def solve(self, case, rules, *flags, search=()):
        """The run, its summary, and whether its schedule passes `check`."""
        day = [*day_flags(self.data, case), *rules_flags(self.data, rules), *flags]
        result, summary = solved(*day, *search, out=self.out)
        passes = summary["trips"] == int(case["trips"]) and passes_check(day, self.out)
        return result, summary, "passes" if passes else "FAILS"

    def cost(self):
        table = Table(
            "cost",
            "feed",
            "rules",
            "objective",
            "duties",
            "best known cost",
            "cost",
            "bound",
            "gap",
            "seconds",
            "checker",
            keys=3,
        )
        rows = [(case, case["rules"], "duties-then-cost") for case in cases(self.data) if case["best_cost"]]
        rows += [(self.by_feed[feed], rules, "duties-then-cost") for rules in ("meal", "split") for feed in _MIDDLING]
        for case, rules, objective in rows + [(self.by_feed[feed], "us-union", "cost") for feed in ("cairns", "umich")]:
            if self.wanted(case["feed"], rules):
                result, found, check = self.solve(case, rules, search=["--objective", objective])
                cost, bound = found["cost"], found["cost_lower_bound"] or float("nan")
                known = case["best_cost"] if rules == "nine-hours" else ""
                table.add(
                    case["feed"],
                    rules,
                    objective,
                    found["duties"],
                    known,
                    f"{cost:.0f}",
                    f"{bound:.0f}",
                    f"{cost / bound - 1:.2%}",
                    f"{result.seconds:.1f}",
                    check,
                )

    def presets(self):
        table = Table("presets", "feed", "preset", "duties", "bound", "seconds", "checker", keys=2)
        for feed in ("cairns", "saskatoon"):
            for preset in (preset for preset in PRESETS if self.wanted(feed, preset)):
                result, found, check = self.solve(self.by_feed[feed], preset, search=["--objective", "duties"])
                table.add(feed, preset, found["duties"], found["lower_bound"], f"{result.seconds:.1f}", check)

    def blocks(self):
        import tods_validate

        table = Table(
            "blocks", "feed", "vehicles", "buses", "duties", "bound", "seconds", "checker", "TODS errors", keys=2
        )
        modes = dict.fromkeys(["kart", "gltc-lynchburg", "umich", "saskatoon", "kaunas"], "feed")
        for feed, mode in (modes | dict.fromkeys(["cairns", "jp-donan", "bullrunner"], "optimise")).items():
            if self.wanted(feed, mode):
                search = ["--objective", "duties", "--time-limit", _allowed(case := self.by_feed[feed])]
                result, found, check = self.solve(case, "meal", "--vehicles", mode, search=search)
                errors = tods_validate.validate_feed(self.out / "tods", gtfs=day_flags(self.data, case)[0]).errors
                table.add(
                    feed,
                    mode,
                    found["buses"],
                    found["duties"],
                    found["lower_bound"],
                    f"{result.seconds:.1f}",
                    check,
                    len(errors),
                )

    def defaults(self):
        """Every feed, with no flags. `check` verifies the weights too."""
        titles = ("feed", "trips", "in duties", "uncovered", "skipped", "duties", "bound", "status", "ended", "seconds")
        table = Table("defaults", *titles, "checker", "weights", "seconds to check")
        for path in sorted((self.data / "feeds").glob("*.zip")):
            if self.wanted(path.stem):
                result, found = solved(path, out=self.out)
                events = csv.DictReader((self.out / "duty_events.csv").read_text(encoding="utf-8-sig").splitlines())
                covered = sum(event["kind"] == "trip" for event in events)
                checked = run("check", path, self.out / "duty_events.csv")
                table.add(
                    path.stem,
                    found["trips"],
                    covered,
                    *(found[name] for name in ("uncovered", "skipped", "duties", "lower_bound", "status", "ended")),
                    f"{result.seconds:.1f}",
                    "FAILS" if checked.status or covered + found["uncovered"] != found["trips"] else "passes",
                    "verified" if "They are verified" in checked.output else "NOT VERIFIED",
                    f"{checked.seconds:.1f}",
                )


def _allowed(case):
    return 60 if int(case["trips"]) <= 3000 else 180


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", default=["cost", "presets", "blocks", "defaults"])
    parser.add_argument("--only", default="", help='rows whose "feed rules" holds one of these comma-separated texts')
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        suites = Suites(arguments.data, arguments.only, Path(scratch))
        compile_kernels(scratch)
        for name in arguments.suites:
            getattr(suites, name)()


if __name__ == "__main__":
    main()
