"""Real days on their own blocks under a law with good practice, and under that law alone.

    python -m benchmarks.good_practice DATA [--only TEXT] [--time-limit 60]

Each share is to be no higher than in the MTA's Staten Island runs, and the gaps those of the contract benchmark.
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.contract import Case, cost_gap, meets
from benchmarks.runner import SAMPLE, cases, day_flags, passes_check, solved
from benchmarks.tables import Table
from crewsched.schedule.workability import COUNTS

FEEDS, LAWS = ("kart", "gltc-lynchburg", "umich", "saskatoon"), ("us-union", "gb-domestic")
OF_THE_MTA = {"many_piece_duties": 0, "short_pieces": 0.06, "quick_changes": 0, "duties_without_a_break": 0}


def shares(found):
    figures = found["workability"] | {"duties": found["duties"]}
    return {name: figures[name] / max(1, figures[COUNTS[name][1]]) for name in OF_THE_MTA}


def measure(day, rules, seconds, out):
    flags = [*day, "--rules", rules, "--vehicles", "feed"]
    found = solved(*flags, "--time-limit", seconds, out=out)[1]
    uncovered, own = found["uncovered"] + found["uncovered_empty_runs"], shares(found)
    is_workable = not uncovered and all(own[name] <= most for name, most in OF_THE_MTA.items())
    verdicts = (is_workable, meets(Case("", []), found, "duties-then-cost"))
    return [
        *(found[name] for name in ("duties", "lower_bound")),
        f"{cost_gap(found):.2%}" if found["cost_lower_bound"] else "",
        f"{found['paid_minutes'] / 60:.1f}",
        uncovered,
        found["exceptions"],
        *(f"{share:.1%}" for share in own.values()),
        *(("met" if is_met else "MISSED") * ("+" in rules) for is_met in verdicts),
        "passes" if passes_check(flags, out) else "FAILS",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--only", default="", help='rows whose "feed rules." holds one of these comma-separated texts')
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    days = {case["feed"]: day_flags(arguments.data, case) for case in cases(arguments.data)}
    titles = ("duties", "bound", "gap on cost", "paid hours", "uncovered", "exceptions", *OF_THE_MTA)
    table = Table("good-practice", "feed", "rules", *titles, "workable", "gaps", "check", keys=2)
    with tempfile.TemporaryDirectory() as scratch:
        every = [law + layer for law, layer in product(LAWS, ("+good-practice", ""))]
        for rules in every:  # So that no timed run has to compile.
            solved(SAMPLE, "--rules", rules, "--vehicles", "feed", "--method", "priced", "--time-limit", 6, out=scratch)
        for feed, rules in product(FEEDS, every):
            if any(text in f"{feed} {rules}." for text in arguments.only.split(",")):
                table.add(feed, rules, *measure(days[feed], rules, arguments.time_limit, scratch))


if __name__ == "__main__":
    main()
