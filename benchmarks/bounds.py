"""Random small days against brute force: is any bound false? Needs no data.

    python -m benchmarks.bounds [--days 5000] [--first-seed 0]

Each day has two rule keys on together, pair after pair, and a few more at random. Brute force puts every choice of
tasks to the checker, and then tries every schedule. A day with too many tasks for that is drawn again.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import count

import crewsched
from benchmarks.tables import Table
from crewsched.blocking.planning import planned
from tests import oracle
from tests.random_days import PAIRS, random_problem

_TRIPS, _MOST_TASKS = 10, 12


def outcomes(seed):
    """What became of one day, as the names of the table's rows."""
    drawn = (random_problem(f"{seed} {attempt}", PAIRS[seed % len(PAIRS)], _TRIPS, days=10**9) for attempt in count())
    problem, workday = next((each, day) for each in drawn if len((day := planned(*each)).tasks) <= _MOST_TASKS)
    by_cost = seed % 5 == 0
    objective, method = "cost" if by_cost else "duties-then-cost", "certified" if seed % 4 == 0 else "priced"
    try:
        schedule = crewsched.solve(*problem, objective=objective, method=method, seed=seed, threads=1)
    except crewsched.InputError:
        if oracle.optima(workday, oracle.legal_duties(workday)) is None:
            return ["quotas cannot be met, and it says so"]
        return [
            "quotas missed for a trip that bends" if workday.rules.last_resorts else "NO SCHEDULE, though one exists"
        ]
    workday, (legal, optima) = schedule._workday, oracle.as_solved(schedule)
    summary, weights = schedule.summary(), schedule.trip_weights.weight.to_numpy()
    # The bounds are for the trips that this schedule covers.
    covered = {chain for chain in legal if not schedule._uncovered.keys() & chain[0]}
    own = oracle.optima(workday, {duty: legal[duty] for duty in covered}, summary["exceptions"])
    found = ["solved"]
    if optima is None:
        found.append("quotas met only by leaving trips out")
        optima = own
    shown = workday.rules.shown_cost
    (left, fewest, _), cost = optima[0], shown(optima[by_cost][2])
    if any(weights[list(chain)].sum() > 1 + 1e-9 for chain, *_ in legal):
        found.append("FALSE WEIGHTS")
    if crewsched.check(problem[0], schedule, *problem[1:], weights=schedule.trip_weights).weights != "verified":
        found.append("WEIGHTS NOT VERIFIED")
    if len(schedule.unscheduled) > left:
        return [*found, "FALSE OPTIMUM" if schedule.status == "optimal" else "more left out than need be"]
    at_count = shown(own[by_cost][2]) if by_cost or summary["duties"] == own[0][1] else schedule.cost
    if schedule.lower_bound > own[0][1] or (summary["cost_lower_bound"] or 0) > at_count + 2e-5:
        found.append("FALSE BOUND")
    is_best = schedule.cost <= cost + 2e-5 if by_cost else summary["duties"] == fewest
    if schedule.status == "optimal":
        found.append("proven optimal" if is_best else "FALSE OPTIMUM")
    return found


def outcomes_or_error(seed):
    """So that one day's crash is counted, and does not end the run."""
    try:
        return outcomes(seed)
    except Exception as error:
        return [f"CRASH {error!r}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--days", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments, tally = parser.parse_args(), Counter()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.days)
    with ProcessPoolExecutor() as pool:
        for seed, found in zip(seeds, pool.map(outcomes_or_error, seeds, chunksize=10), strict=True):
            tally.update(found)
            if faults := [name for name in found if name.split()[0].isupper()]:
                print(f"seed {seed}: {', '.join(faults)}", flush=True)
            if (seed + 1) % 500 == 0:
                print(f"{seed + 1} days", flush=True)
    table = Table("bounds", "outcome", "days")
    table.rows.clear()
    for row in tally.most_common():
        table.add(*row)


if __name__ == "__main__":
    main()
