"""Blocks with duties, relief points and batteries, on real feeds.

    python -m benchmarks.buses DATA [SUITE ...] [--only TEXT]

Suites: together, reliefs and batteries.
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.runner import SAMPLE, cases, compile_kernels, day_flags, passes_check, rules_flags, solved
from benchmarks.tables import Table

_MOST_TRIPS, _TOGETHER_S, _BATTERIES_S = 3000, 120, 300
_CAIRNS_TERMINUS = ["750449", "750450", "750452", "750453", "750454"]


def _settings(values):
    return [flag for key, value in values.items() for flag in ("--set", f"{key}={json.dumps(value)}")]


def _electric(depot):
    bus = {"name": "electric", "battery_kwh": 300, "kwh_per_km": 1.3, "standing_kw": 5}
    chargers = {"name": depot, "chargers": 20, "charger_kw": 150, "connect_time": 3}
    keys = {f"vehicle_type.{key}": value for key, value in bus.items()}
    return _settings(keys | {f"place.{key}": value for key, value in chargers.items()})


class Suites:
    def __init__(self, data, only, out):
        self.data, self.only, self.out = data, only.split(","), out
        self.cases = {case["feed"]: case for case in cases(data) if case["rules"] == "meal"}

    def solve(self, feed, vehicles, seconds, *flags):
        """Under `meal`. A schedule that fails `check` ends the benchmark."""
        day = [*day_flags(self.data, self.cases[feed]), *rules_flags(self.data, "meal"), "--vehicles", vehicles, *flags]
        result, summary = solved(*day, "--time-limit", seconds, out=self.out)
        if not passes_check(day, self.out):
            raise SystemExit(f"{feed} with --vehicles {vehicles} fails the check")
        return result, summary

    def together(self):
        titles = "buses", "duties", "bound", "cost", "bound on cost", "over optimise", "uncovered", "seconds"
        table = Table("together", "feed", "vehicles", *titles, keys=2)
        for feed, case in self.cases.items():
            if int(case["trips"]) > _MOST_TRIPS or not any(text in feed for text in self.only):
                continue
            runs = {mode: self.solve(feed, mode, _TOGETHER_S) for mode in ("driver", "optimise", "together")}
            optimise = runs["optimise"][1]
            if runs["together"][1]["buses"] > optimise["buses"]:
                most = _settings({"vehicles.max_buses": optimise["buses"]})
                runs["together, with optimise's buses"] = self.solve(feed, "together", _TOGETHER_S, *most)
            for mode, (result, found) in runs.items():
                figures = [found[name] for name in ("buses", "duties", "lower_bound", "cost", "cost_lower_bound")]
                over = f"{found['cost'] / optimise['cost'] - 1:+.2%}"
                table.add(feed, mode, *figures, over, found["uncovered"], round(result.seconds))

    def reliefs(self):
        table = Table("reliefs", "feed", "vehicles", "buses", "duties", "bound", "uncovered", "seconds", keys=2)
        flags = _settings({"relief.places": _CAIRNS_TERMINUS, "relief.max_pieces": 3})
        for mode in ("optimise", "together"):
            result, found = self.solve("cairns", mode, _TOGETHER_S if mode == "together" else 60, *flags)
            figures = [found[name] for name in ("buses", "duties", "lower_bound")]
            table.add(
                "cairns", mode, *figures, found["uncovered"] + found["uncovered_empty_runs"], round(result.seconds)
            )

    def batteries(self):
        titles = "buses", "duties", "bound", "cost", "km", "charges", "lowest", "peak kW", "uncovered", "seconds", "MB"
        table, depot = Table("batteries", "feed", "vehicles", *titles, keys=2), self.cases["saskatoon"]["depot"]
        result, found = self.solve("saskatoon", "together", _BATTERIES_S, *_electric(depot))
        own, figures = found["batteries"], [found[name] for name in ("buses", "duties", "lower_bound", "cost", "km")]
        figures += [own["charges"], f"{own['lowest_share']:.1%}", round(own["peak_kw"][depot]), found["uncovered"]]
        table.add("saskatoon", "together", *figures, round(result.seconds), round(result.megabytes))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", default=["together", "reliefs", "batteries"])
    parser.add_argument("--only", default="", help="feeds whose names hold one of these comma-separated texts")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compile_kernels(scratch)
        solved(SAMPLE, "--routes", 1, "--depot", "garage", *_electric("garage"), "--time-limit", 3, out=scratch)
        for name in arguments.suites:
            getattr(Suites(arguments.data, arguments.only, Path(scratch)), name)()


if __name__ == "__main__":
    main()
