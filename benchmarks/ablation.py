"""Each heuristic turned off in turn, on days that it is meant for. It stays only while these rows miss it.

    python -m benchmarks.ablation DATA [--only TEXT] [--seeds 2]

On one thread. Figures are added up over a group's days and the seeds.
"""

import argparse
import math
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import crewsched
from benchmarks.runner import SAMPLE, cases, rules_flags
from benchmarks.tables import Table
from crewsched.duties.incumbent import costed
from crewsched.duties.master.root import Root
from crewsched.duties.search.cost_search import CostSearch
from crewsched.rules.rules import parse_setting

_FIGURES = ("duties", "lower_bound", "cost", "cost_lower_bound", "seconds")
_ANNEAL = CostSearch.anneal


def nothing(*_, **__):
    return None


def annealing_only(wanted):
    return lambda self, duties, budget, after_a_dive=False: (
        after_a_dive == wanted and _ANNEAL(self, duties, budget, after_a_dive)
    )


def unanchored(best, loose):
    return Root(best, loose.goal, loose.master.columns, loose.workshop)


# What to put in place of each heuristic.
OF_DIVES = {
    "variety among traces": {"pricing.pricer._VARIETY": 0.0},
    "steadying the root": {"master.root.SETTLING_GAIN": 0},
    "full duties in a dive": {"master.relaxation._FULLNESS": 0},
    "a dive's end again": {"improving.dive._HOPEFUL": -math.inf},
}
OF_RULES = {
    "cell search": {"pricing.pricer._Job.search_cells": nothing},
}
OF_CAPS = {
    "toll on driving": {f"pricing.{name}.takes_toll": nothing for name in ("pricer", "sketches")},
    "looser limits": {"search.methods.search_under_looser_limits": nothing},
    "dropping the breaks": {"search.looser_limits._WIDE_GAP": math.inf},
    "centring": {"master.relaxation.Relaxation.centre_on_mean_driving": nothing},
    "lengthening short duties": {"improving.annealing.annealer._ROOMY": 0},
    "focus on overruns": {f"improving.annealing.annealer._FEW_{name}": 0 for name in ("SHARE", "DUTIES")},
}
OF_COST = {
    "rematching": {"search.cost_search.polished": lambda best, duties, *_: costed(best.model, duties)},
    "early annealing": {"search.cost_search.CostSearch.anneal": annealing_only(True)},
    "annealing after a dive": {"search.cost_search.CostSearch.anneal": annealing_only(False)},
    "anchoring": {"search.cost_search.AnchoredRoot": unanchored},
    "neighbourhoods": {"search.cost_search.improve": lambda _, __, duties, *___: duties},
    "listing the gap": {"search.least_cost.close_gap": nothing},
}
OF_SPELLS = {
    "some cost in the count's dive": {"search.count_search.with_some_cost": lambda lp, *_: lp},
    "looking ahead": {"improving.dive._LOOKS": 1},
    "proving within reach": {"master.spell_root._REACH": 1},
    "trimming": {"master.spell_root.trimmed": lambda _, duals: duals},
}


class Group(NamedTuple):
    """A day is "feed rules", and may go on with a vehicle mode and with changes to the rules."""

    heuristics: dict
    days: list
    seconds: int = 20
    objective: str = "duties"


GROUPS = {
    "plain": Group(OF_DIVES, [f"{feed} nine-hours" for feed in ("cairns", "umich", "saskatoon", "nyc-staten-island")]),
    "breaks": Group(
        OF_RULES,
        ["gltc-lynchburg meal", "cairns us-union", "gltc-lynchburg meal feed", "kart contract feed", "umich meal feed"],
    ),
    "caps": Group(OF_CAPS, ["cairns split", "umich split", "cairns gb-domestic", "saskatoon eu-561"]),
    "large caps": Group(OF_CAPS, ["kaunas split", "ortools-large ortools"], 60),
    "tight caps": Group(OF_CAPS, [f"{feed} split driver duty.max_driving=330" for feed in ("cairns", "nyc-m34")]),
    "cost": Group(OF_COST, ["cairns split", "umich meal", "saskatoon nine-hours"], 25, "duties-then-cost"),
    "spells": Group(
        OF_SPELLS, [f"{feed} contract feed" for feed in ("gltc-lynchburg", "umich")], 60, "duties-then-cost"
    ),
}


def problem(data, feed, rules, vehicles="driver", *settings):
    case = next(case for case in cases(data) if case["feed"] == feed)
    day = crewsched.read_day(data / "feeds" / f"{feed}.zip", case["date"], route_types="all")
    operations = crewsched.Operations(depots=[case["depot"]], vehicles=vehicles)
    return (
        day,
        crewsched.Rules.load(rules_flags(data, rules)[1]).changed(dict(map(parse_setting, settings))),
        operations,
    )


def totals(problems, group, seeds, replacements):
    with ExitStack() as stack:
        for name, replacement in replacements.items():
            stack.enter_context(patch(f"crewsched.duties.{name}", replacement))
        search = {"objective": group.objective, "method": "priced", "threads": 1, "time_limit": group.seconds}
        runs = [crewsched.solve(*each, seed=seed, **search).summary() for each in problems for seed in range(seeds)]
    figures = ["duties", "lower_bound", "seconds", *["cost", "cost_lower_bound"] * (group.objective != "duties")]
    return [round(sum(run[name] or 0 for run in runs)) if name in figures else "" for name in _FIGURES]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--only", default="", help='rows whose "group heuristic" starts with one of these comma-separated texts'
    )
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    for preset in ("eu-561", "us-union"):  # So that no timed run loads a kernel.
        crewsched.solve(crewsched.read_day(SAMPLE), crewsched.Rules.preset(preset), method="priced", time_limit=5)
    table = Table(
        "ablation", "group", "without", "seeds", "duties", "bound", "cost", "bound on cost", "seconds", keys=2
    )
    for title, group in GROUPS.items():
        for name, replacements in {"nothing": {}, **group.heuristics}.items():
            if any(f"{title} {name}".startswith(text) for text in arguments.only.split(",")):
                problems = [problem(arguments.data, *day.split()) for day in group.days]
                table.add(title, name, arguments.seeds, *totals(problems, group, arguments.seeds, replacements))


if __name__ == "__main__":
    main()
