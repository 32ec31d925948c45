"""The MTA's own run cuts: importing them, and ours beside them.

    python -m benchmarks.mta DATA [importing] [beside] [--only TEXT] [--time-limit 60]

Ours is cut depot by depot, as theirs is, with that time limit for each.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import crewsched
from benchmarks.mta_data import DIVISIONS, parts_of, read
from benchmarks.runner import run
from benchmarks.tables import Table
from crewsched.schedule import workability

# For both. Every run of the MTA keeps these, and each depot's own longest spread and driving.
TERMS = {
    "duty.max_spread": "24:00",
    "duty.rest_comes": "at the better end",
    "duty.long_break": 45,
    "connection.max_deadhead": 120,
    "travel.estimate": "feed",
    "travel.same_place_metres": 310,
    "relief.max_pieces": 3,
    "relief.change_time": 5,
    "relief.pull_in_ends_piece": True,
    "pay.guarantee": "8:00",
    "pay.overtime_after": "8:00",
}
# Ours keeps these too, which most of theirs do, and waits no longer than any of theirs. Its costs steer the search.
OURS = {
    "preference": [
        {"name": "break"},
        {"name": "long-duties", "min_spread": "4:00"},
        {"name": "long-pieces", "min_piece": 60},
    ],
    "break": [{"preference": "break", "clock": "on duty", "after": "6:00", "patterns": [[30]]}],
    "relief.max_unattended": 10,
    "relief.change_cost": 75,
    "cost.route_change": 60,
    "pay.duty_cost": 240,
}
_SUMMED = ("duties", "paid_minutes", "violations", "uncovered", "uncovered_empty_runs", "exceptions")


def importing(folder, division, table):
    """From the command line, with no flag but the date."""
    with tempfile.TemporaryDirectory() as out:
        files = (folder / f"{division}.{suffix}" for suffix in ("zip", "pieces.csv"))
        took = run("import", *files, "--date", DIVISIONS[division], "--out", out)
        events = pd.read_csv(Path(out, "duty_events.csv"), dtype=str).query("kind == 'trip'").sort_values("start_time")
    ours, theirs = events.groupby("trip_id").duty_id.agg(tuple), read(folder, division, "runs")
    same = sum(
        ours.get(row.trip_id) == tuple(filter(None, (row.run_id, row.relief_run_id))) for row in theirs.itertuples()
    )
    verdict = "met" if took.seconds < 30 and same >= 0.99 * len(theirs) else "MISSED"
    table.add(division, len(theirs), same, f"{took.seconds:.1f}", f"{took.megabytes:.0f}", verdict)


def their_cut(part):
    rules = crewsched.Rules().changed(TERMS | {"relief.places": part.relief_points})
    runs = crewsched.import_cut(part.day, part.pieces, rules, part.operations).duties
    rules = rules.changed({f"duty.max_{name}": runs[f"{name}_minutes"].max().item() for name in ("spread", "driving")})
    return crewsched.import_cut(part.day, part.pieces, rules, part.operations)


def our_summary(part, rules, longest_wait, seconds):
    """Its violations are those of the MTA's rules."""
    for max_wait in (longest_wait, None):  # The limit holds at the depot too, where it can force short duties.
        stricter = rules.changed(OURS | {"connection.max_wait": max_wait})
        ours = crewsched.solve(part.day, stricter, part.operations, objective="cost", time_limit=seconds)
        if not ours.summary()["workability"]["short_duties"]:
            break
    print(f"  {part.name}: {ours}", flush=True)
    return ours.summary() | {
        "violations": len(crewsched.import_cut(part.day, ours.events, rules, part.operations).violations)
    }


def totals(summaries):
    sums = {name: sum(found[name] for found in summaries) for name in _SUMMED}
    return sums | workability.of_days([found["workability"] for found in summaries])


def beside(folder, division, seconds, table):
    cuts = [(part, their_cut(part)) for part in parts_of(folder, division)]
    theirs = totals([cut.summary() for _, cut in cuts])
    ours = totals([our_summary(part, cut.rules, theirs["longest_wait_minutes"], seconds) for part, cut in cuts])
    for name in theirs:
        verdict = "" if name in _SUMMED else "WORSE" if ours[name] > theirs[name] else "no worse"
        table.add(division, name, f"{theirs[name]:.0f}", f"{ours[name]:.0f}", verdict)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("suites", nargs="*", default=["importing", "beside"])
    parser.add_argument("--only", default="", help="the division whose name holds this")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    folder, divisions = arguments.data / "benchmarks" / "mta", [name for name in DIVISIONS if arguments.only in name]
    if "importing" in arguments.suites:
        table = Table("mta-import", "division", "trips", "with the MTA's own runs", "seconds", "MB", "target")
        for division in divisions:
            importing(folder, division, table)
    if "beside" in arguments.suites:
        table = Table("mta", "division", "figure", "MTA", "crewsched", "workability", keys=2)
        for division in divisions:
            beside(folder, division, arguments.time_limit, table)


if __name__ == "__main__":
    main()
