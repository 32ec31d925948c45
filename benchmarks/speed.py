"""The time to the fewest duties on real feeds, beside its targets.

    python -m benchmarks.speed DATA [--only TEXT] [--seeds 3] [--mix-types] [--against CHECKOUT]

Under break rules the time limit is set just inside the target, and the gap that is left decides. With another
checkout, each run is followed by the same run of that code, and a second table compares them.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.runner import (
    cases,
    compile_kernels,
    day_flags,
    passes_check,
    rules_flags,
    solved,
)
from benchmarks.tables import Table

# Up to so many trips: seconds to a proof under the nine-hour rule, and to within 0.5 % or one duty under break rules.
TARGETS = {1_000: (4, 8), 3_000: (8, 25), 6_100: (13, 60), 11_000: (30, 120)}
_WITHOUT_TARGET_S = 180


def every_case(data):
    """Those of cases.tsv, and its largest day under the break rules too."""
    listed = cases(data)
    largest = max(listed, key=lambda case: int(case["trips"]))
    added = [largest | {"rules": rules, "best_duties": ""} for rules in ("meal", "split")]
    order = list(dict.fromkeys(case["rules"] for case in listed))
    return sorted(listed + added, key=lambda case: (order.index(case["rules"]), int(case["trips"])))


def measure(case, arguments, table, beside, out):
    is_plain, has_breaks = case["rules"] == "nine-hours", case["rules"] in ("meal", "split")
    target = next(both for trips, both in TARGETS.items() if int(case["trips"]) <= trips)[has_breaks]
    data, runs, others, legal = arguments.data.resolve(), [], [], True
    day = [*day_flags(data, case), *rules_flags(data, case["rules"])]
    day += ["--set", "vehicles.mix_types=true"] * arguments.mix_types
    for seed in range(arguments.seeds):
        limit = 0.97 * target if has_breaks else _WITHOUT_TARGET_S
        command = [*day, "--objective", "duties", "--time-limit", limit, "--seed", seed]
        runs.append(solved(*command, out=out))
        legal &= runs[-1][1]["trips"] == int(case["trips"]) and (seed > 0 or passes_check(day, out))
        if arguments.against:
            others.append(solved(*command, out=out / "other", checkout=arguments.against))
    good = sum(
        result.seconds <= target
        and found["duties"] - found["lower_bound"] <= has_breaks * max(1, 0.005 * found["lower_bound"])
        for result, found in runs
    )
    seconds = [result.seconds for result, _ in runs]
    table.add(
        case["feed"],
        case["rules"] + ", mixed" * arguments.mix_types,
        case["trips"],
        case["best_duties"] if len(runs[0][1]["buses_by_kind"]) < 2 or arguments.mix_types else "",
        len(runs),
        *figures(runs),
        f"{min(seconds):.1f} to {max(seconds):.1f}",
        f"{target}, {'met' if 2 * good > len(runs) else 'MISSED'}" if is_plain or has_breaks else "",
        f"{max(result.megabytes for result, _ in runs):.0f}",
        "passes" if legal else "FAILS",
    )
    if others:
        searches = (f"{statistics.median(found['seconds'] for _, found in each):.1f}" for each in (runs, others))
        beside.add(case["feed"], case["rules"], len(runs), *figures(runs), *figures(others), *searches)


def figures(runs):
    """The duties and the bound, for each seed if they differ, and the median seconds."""
    counts = ([found[name] for _, found in runs] for name in ("duties", "lower_bound"))
    seconds = statistics.median(result.seconds for result, _ in runs)
    return [*(", ".join(map(str, each if len(set(each)) > 1 else each[:1])) for each in counts), f"{seconds:.1f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default="", help='rows whose "feed rules" holds one of these comma-separated texts')
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--mix-types", action="store_true", help="let a bus be a trolleybus too, as the best known did")
    parser.add_argument("--against", type=Path, help="another checkout of this project, to run side by side")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for checkout in {None, arguments.against}:
            compile_kernels(scratch, checkout)
        table = Table(
            "speed",
            "feed",
            "rules",
            "trips",
            "best known",
            "seeds",
            "duties",
            "bound",
            "seconds",
            "range",
            "target",
            "MB",
            "check",
            keys=2,
        )
        both = [f"{whose} {name}" for whose in ("our", "its") for name in ("duties", "bound", "seconds")]
        beside = arguments.against and Table(
            "speed-beside", "feed", "rules", "seeds", *both, "our search", "its search", keys=2
        )
        for case in every_case(arguments.data):
            if any(text in f"{case['feed']} {case['rules']}" for text in arguments.only.split(",")):
                measure(case, arguments, table, beside, Path(scratch))


if __name__ == "__main__":
    main()
