"""The two published benchmarks with real agreements, judged by their own checkers.

    python -m benchmarks.agreements DATA [stored] [leiden] [austria] [--tours 10,20] [--keep FOLDER]

`stored` costs every stored Austrian solution with our checker. `austria` solves the first instance of each size.
"""

import argparse
import csv
import json
import tempfile
from itertools import product
from pathlib import Path

from benchmarks import austria
from benchmarks.runner import compile_kernels, run
from benchmarks.tables import Table

_AUSTRIA_S = 300
# Each run's feed, its seconds, the crew cost to compare with (HASTUS's, or else the thesis's), and any flags.
_LEIDEN = {
    "leiden": ("leiden.zip", 600, 21_285.83),
    "good-practice": ("leiden.zip", 300, 21_285.83, "--good-practice"),
    "leiden-1-2": ("leiden-1-2.zip", 300, 11_264.00),
    "leiden-3-4-14": ("leiden-3-4-14.zip", 300, 12_579.17),
    "terschelling": ("terschelling/terschelling.zip", 300, 3_667.83),
}


def _last_line(result):
    if result.status:
        raise SystemExit(result.output)
    return json.loads(result.output.splitlines()[-1])


def _judged(data, name, *files):
    return _last_line(run(*files, program=("-B", str(data / "checkers" / f"{name}.py"))))


def _published(data):
    return list(csv.DictReader((data / "austria" / "best.tsv").read_text().splitlines(), delimiter="\t"))


def _size(row):
    return row["instance"].split("_")[1]


def stored(data):
    rows, folder = _published(data), data / "austria"
    for row in rows:
        instance = austria.read_instance(folder / "instances" / f"{row['instance']}.json.gz")
        cost = austria.cost_of(instance, austria.read_solution(folder / "solutions" / f"{row['instance']}.txt"))
        if cost != int(row["stored_solution"]):
            raise SystemExit(f"{row['instance']} costs {cost} by our checker, and not {row['stored_solution']}")
    print(f"All {len(rows)} stored solutions have their published cost.")


def solve_austria(data, tours, out):
    titles = "instance", "legs", "best known", "published bound", "cost", "over best known", "bound", "gap"
    table, firsts = Table("austria", *titles, "seconds", "MB"), {}
    for row in _published(data):
        firsts.setdefault(_size(row), row)
    for row in (firsts[size] for size in tours or firsts):
        name, best = row["instance"], int(row["best_known"])
        instance, solution = data / "austria" / "instances" / f"{name}.json.gz", out / f"{name}.txt"
        result = run(instance, "--time-limit", _AUSTRIA_S, "--out", solution, program=("-m", "benchmarks.austria"))
        cost, bound = _judged(data, "austria", instance, solution)["cost"], _last_line(result)["lower_bound"]
        figures = cost, f"{cost / best - 1:+.2%}", bound, f"{cost / bound - 1:.2%}"
        table.add(name, row["legs"], best, row["lower_bound"], *figures, round(result.seconds), round(result.megabytes))


def solve_leiden(data, only, seeds, out):
    titles = "buses", "km", "vehicle cost", "duties", "paid hours", "crew cost", "to beat", "over it", "bound"
    titles += "reliefs", "in mid-trip", "changes of bus", "exceptions", "seconds", "MB"
    table = Table("leiden", "run", "seed", *titles, keys=2)
    for (name, (feed, seconds, to_beat, *more)), seed in product(_LEIDEN.items(), range(seeds)):
        if only is None or name in only:
            flags = data / "leiden" / feed, *more, "--time-limit", seconds, "--seed", seed, "--out", out
            found = _last_line(result := run(*flags, program=("-m", "benchmarks.leiden")))
            judged = _judged(data, "leiden", flags[0], out / "duty_events.csv", out / "blocks.csv")
            figures = [judged[key] for key in ("buses", "km", "vehicle_cost", "duties", "paid_hours", "crew_cost")]
            figures += [to_beat, f"{judged['crew_cost'] / to_beat - 1:+.2%}", found["lower_bound"]]
            figures += [found[key] for key in ("reliefs", "reliefs_in_mid_trip", "changes_of_bus", "exceptions")]
            table.add(name, seed, *figures, round(result.seconds), round(result.megabytes))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["stored", "leiden", "austria"])
    parser.add_argument("--tours", type=lambda text: text.split(","), help="only these sizes")
    parser.add_argument("--seeds", type=int, default=1, help="for Leiden")
    parser.add_argument("--runs", type=lambda text: text.split(","), help=f"only these of {', '.join(_LEIDEN)}")
    parser.add_argument("--keep", type=Path, help="a folder for the solutions")
    arguments = parser.parse_args()
    data = arguments.data.absolute() / "benchmarks"
    with tempfile.TemporaryDirectory() as folder:
        out = arguments.keep or Path(folder)
        compile_kernels(Path(folder, "sample"))
        if "stored" in arguments.parts:
            stored(data)
        if "leiden" in arguments.parts:
            solve_leiden(data, arguments.runs, arguments.seeds, out / "leiden")
        if "austria" in arguments.parts:
            solve_austria(data, arguments.tours, out)


if __name__ == "__main__":
    main()
