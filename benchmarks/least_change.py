"""--close-to on real days, after 5 % of their trips are retimed by up to six minutes and every id is changed.

    python -m benchmarks.least_change DATA [--only TEXT] [--seed 0]

At least 85 % of the duties that are still legal are to stay intact, with at most 2 % more duties than a fresh solve
gets with all of its minute for the count.
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.next_timetable import write_next
from benchmarks.runner import cases, compile_kernels, day_flags, rules_flags, run, solved
from benchmarks.tables import Table

FEEDS, RULES = ("cairns", "saskatoon"), ("nine-hours", "meal")
LEAST_INTACT, MOST_ADDED = 0.85, 0.02


def measure(data, case, rules, seed, scratch):
    old_day, terms = day_flags(data, case), rules_flags(data, rules)
    stops = write_next(old_day[0], scratch / "feed", seed=seed)
    new_day = [scratch / "feed", *day_flags(data, case | {"depot": stops[case["depot"]]})[1:]]
    old = solved(*old_day, *terms, out=scratch / "old")[1]
    fresh = solved(*new_day, *terms, "--objective", "duties", out=scratch / "fresh")[1]
    close, found = solved(*new_day, *terms, "--close-to", scratch / "old", out=scratch / "close")
    legal, intact = found["changes"]["still_legal"], found["changes"]["intact"]
    is_met = intact >= LEAST_INTACT * legal and found["duties"] <= (1 + MOST_ADDED) * fresh["duties"]
    return [
        *(
            old["duties"],
            legal,
            intact,
            f"{intact / legal:.1%}",
            found["duties"],
            fresh["duties"],
            found["lower_bound"],
        ),
        f"{found['paid_minutes'] / old['paid_minutes'] - 1:+.1%}",
        f"{close.seconds:.0f}",
        "met" if is_met and not found["uncovered"] else "MISSED",
        "FAILS" if run("check", scratch / "close", "--no-weights").status else "passes",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--only", default="", help='rows whose "feed rules" holds one of these comma-separated texts')
    parser.add_argument("--seed", type=int, default=0, help="which trips are retimed")
    arguments = parser.parse_args()
    by_feed = {case["feed"]: case for case in cases(arguments.data)}
    titles = (
        "old duties",
        "still legal",
        "intact",
        "share",
        "duties",
        "a fresh solve",
        "bound",
        "paid time beside the old",
    )
    table = Table("least-change", "feed", "rules", "seed", *titles, "seconds", "target", "check", keys=3)
    with tempfile.TemporaryDirectory() as scratch:
        compile_kernels(scratch)
        for feed, rules in product(FEEDS, RULES):
            if any(text in f"{feed} {rules}" for text in arguments.only.split(",")):
                row = measure(arguments.data, by_feed[feed], rules, arguments.seed, Path(scratch, feed))
                table.add(feed, rules, arguments.seed, *row)


if __name__ == "__main__":
    main()
