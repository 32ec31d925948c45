"""The two real agreements, against their benchmarks' own checkers."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import crewsched
from benchmarks import austria, leiden


def judged(shared, name, *files):
    command = [sys.executable, "-B", shared / "benchmarks" / "checkers" / f"{name}.py", *files]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize("name", ["realistic_10_2", "realistic_40_17", "realistic_100_47"])
def test_a_stored_austrian_solution_has_its_published_cost(shared, name):
    folder = shared / "benchmarks" / "austria"
    instance = austria.read_instance(folder / "instances" / f"{name}.json.gz")
    published = pd.read_csv(folder / "best.tsv", sep="\t", index_col=0).stored_solution[name]
    assert austria.cost_of(instance, austria.read_solution(folder / "solutions" / f"{name}.txt")) == published


def test_the_smallest_austrian_instance_gets_its_proven_optimum(shared):
    instance = austria.read_instance(shared / "benchmarks" / "austria" / "instances" / "realistic_10_1.json.gz")
    schedule = crewsched.solve(*austria.problem_of(instance), objective="cost")
    assert (schedule.cost, schedule.status) == (14_417, "optimal")


@pytest.mark.parametrize(
    ("feed", "blocks"), [("leiden-1-2.zip", "thesis/leiden-1-2.blocks.tsv"), ("terschelling/terschelling.zip", None)]
)
def test_leidens_checker_accepts_our_schedule_with_our_figures(shared, tmp_path, feed, blocks):
    folder = shared / "benchmarks" / "leiden"
    problem = leiden.problem_of(folder / feed, blocks and folder / blocks, leiden.BUSES[(folder / feed).stem])
    (schedule := crewsched.solve(*problem, objective="cost", time_limit=12)).write(tmp_path)
    found = judged(shared, "leiden", folder / feed, tmp_path / "duty_events.csv", tmp_path / "blocks.csv")
    summary = schedule.summary()
    assert found["crew_cost"] == pytest.approx(schedule.cost, abs=0.01)
    assert (found["buses"], found["km"]) == (summary["buses"], pytest.approx(summary["km"], abs=0.1))
    assert found["lowest_charge_share"] == pytest.approx(summary["batteries"]["lowest_share"], abs=2e-4)
