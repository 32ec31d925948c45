"""Random small weeks against brute force over all their duties and lines.

    python -m benchmarks.weeks [--weeks 1000] [--first 0]

Each week is rostered as usual, and must be proven at its optimum. It is then rostered without the exact search, and
with its duties priced, which puts the week's LP and the fitting to the test: their claims must be true.
"""

import argparse
import warnings
from itertools import islice
from unittest import mock

from benchmarks.tables import Table
from tests.random_weeks import faults, weeks_from

OBJECTIVES = ("duties-then-cost", "duties-then-cost", "duties", "cost")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--weeks", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first week's seed")
    arguments, wrong, rotating = parser.parse_args(), [0, 0], 0
    warnings.simplefilter("ignore")
    for seed, problem in islice(weeks_from(arguments.first), arguments.weeks):
        objective = OBJECTIVES[seed % len(OBJECTIVES)]
        found = [faults(problem, objective)]
        with mock.patch("crewsched.rosters.aims.solve_exactly"):
            found.append(faults(problem, objective, is_exact=False, method="priced"))
        for at, own in enumerate(found):
            wrong[at] += bool(own)
            for fault in own:
                print(f"seed {seed}{', without the exact search' * at}: {fault}", flush=True)
        rotating += problem.rules.roster.rotating
    table = Table(
        "weeks", "first seed", "weeks", "rotating", "unlike brute force", "false claims without the exact search"
    )
    table.add(arguments.first, arguments.weeks, rotating, *wrong)


if __name__ == "__main__":
    main()
