"""The time to the fewest duties on real feeds, beside its targets. Prints a Markdown table.

    python -m benchmarks.speed DATA [--only TEXT] [--seeds 3] [--mix-types]

Under break rules the time limit is set just inside the target, and the gap that is left decides.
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
    print_header,
    print_row,
    rules_flags,
    solved,
)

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


def measure(data, case, seeds, flags, out):
    is_plain, has_breaks = case["rules"] == "nine-hours", case["rules"] in ("meal", "split")
    target = next(both for trips, both in TARGETS.items() if int(case["trips"]) <= trips)[has_breaks]
    day, runs, legal = [*day_flags(data, case), *rules_flags(data, case["rules"]), *flags], [], True
    for seed in range(seeds):
        limit = 0.97 * target if has_breaks else _WITHOUT_TARGET_S
        runs.append(solved(*day, "--objective", "duties", "--time-limit", limit, "--seed", seed, out=out))
        legal &= runs[-1][1]["trips"] == int(case["trips"]) and (seed > 0 or passes_check(day, out))
    seconds = sorted(result.seconds for result, _ in runs)
    duties, bounds = ([found[name] for _, found in runs] for name in ("duties", "lower_bound"))
    good = [
        result.seconds <= target and count - bound <= has_breaks * max(1, 0.005 * bound)
        for (result, _), count, bound in zip(runs, duties, bounds, strict=True)
    ]
    print_row(
        case["feed"],
        case["rules"],
        case["trips"],
        case["best_duties"] if len(runs[0][1]["buses_by_kind"]) < 2 else "",
        *(", ".join(map(str, each if len(set(each)) > 1 else each[:1])) for each in (duties, bounds)),
        f"{statistics.median(seconds):.1f}",
        f"{seconds[0]:.1f} to {seconds[-1]:.1f}",
        f"{target}, {'met' if 2 * sum(good) > seeds else 'MISSED'}" if is_plain or has_breaks else "",
        f"{max(result.megabytes for result, _ in runs):.0f}",
        "passes" if legal else "FAILS",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default="", help='rows whose "feed rules" holds one of these comma-separated texts')
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--mix-types", action="store_true", help="let a bus be a trolleybus too, as the best known did")
    arguments = parser.parse_args()
    flags = ["--set", "vehicles.mix_types=true"] * arguments.mix_types
    with tempfile.TemporaryDirectory() as scratch:
        compile_kernels(scratch)
        print_header(
            "feed", "rules", "trips", "best known", "duties", "bound", "seconds", "range", "target", "MB", "check"
        )
        for case in every_case(arguments.data):
            if any(text in f"{case['feed']} {case['rules']}" for text in arguments.only.split(",")):
                measure(arguments.data, case, arguments.seeds, flags, Path(scratch))


if __name__ == "__main__":
    main()
