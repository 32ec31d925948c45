import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

from crewsched.studies.town import Town
from tests.conftest import ROOT, SAMPLE
from tests.feeds import tiny, zipped

SMALL = [SAMPLE, "--routes", "1,2"]


def process(*arguments, **environment):
    command = [sys.executable, "-m", "crewsched", *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )


def test_the_main_job_and_its_check(run):
    status, out, err = run(SAMPLE)
    assert status == 0
    assert all(
        words in out
        for words in ("Monday 2026-01-05", "(proven minimum)", "NO BREAK RULE", "certified", "--vehicles feed")
    )
    assert "feasible duties, so they are all listed" in err
    status, out, _ = run("check", SAMPLE, "crewsched-out/duty_events.csv")
    assert (status, "The weights prove" in out) == (0, True)
    status, out, _ = run("check", SAMPLE, "crewsched-out/duty_events.csv", "--set", "duty.max_spread=5:00")
    assert (status, "max_spread" in out) == (1, True)


def test_uncovered_trips_give_status_3(run):
    status, out, err = run(*SMALL, "--set", "duty.max_spread=60", "--quiet")
    assert (status, "UNCOVERED" in out, err) == (3, True, "")


def test_recutting_from_the_command_line(run):
    run(*SMALL, "--set", "duty.max_spread=240", "--out", "first")
    assert run(*SMALL, "--keep", "first/duty_events.csv", "--keep-duties", "D02", "--start-from", "first")[0] == 0
    before, after = (pd.read_csv(f"{folder}/duties.csv", index_col=0) for folder in ("first", "crewsched-out"))
    assert after.loc["D02"].equals(before.loc["D02"])
    assert len(after) < len(before)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("duty_events.csv", ["--keep", "--keep-duties", "D01"]),
        ("duty_events.csv", ["--start-from"]),
        ("blocks.csv", ["--blocks"]),
    ],
)
def test_an_input_in_the_output_folder_is_kept(run, tmp_path, name, flags):
    run(*SMALL, "--vehicles", "feed", "--objective", "duties")
    before = (given := tmp_path / "crewsched-out" / name).read_bytes()
    status, _, err = run(*SMALL, "--vehicles", "feed", "--objective", "duties", flags[0], given, *flags[1:])
    assert (status, "This run's inputs" in err) == (0, True)
    assert (given.parent / "replaced-1" / name).read_bytes() == before


@pytest.mark.parametrize("command", [[], ["sweep", "--vary", "duty.max_spread=540"]])
def test_a_feed_in_the_output_folder_stays(run, tmp_path, command):
    run(*SMALL, "--objective", "duties", "--write-feed")
    feed = tmp_path / "crewsched-out" / "gtfs_with_blocks.zip"
    assert (run(*command, feed, *SMALL[1:], "--objective", "duties")[0], feed.is_file()) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        (["nowhere.zip"], "no such file"),
        ([ROOT / "README.md"], "not a zip"),
        ([ROOT / "docs"], "Give a GTFS feed"),
        ([SAMPLE, "--date", "2020-01-01"], "nearest dates"),
        ([SAMPLE, "--date", "5 January"], "YYYY-MM-DD"),
        ([SAMPLE, "--routes", "9"], "no route '9'"),
        ([SAMPLE, "--route-types", "2"], "They have 3"),
        ([SAMPLE, "--depot", "Eldermouth Garage"], "has the id garage"),
        ([SAMPLE, "--depot", "152,0"], "latitude first"),
        ([SAMPLE, "--rules", "eu561"], "Did you mean eu-561"),
        ([SAMPLE, "--set", "duty.max_sprad=5"], "Did you mean duty.max_spread"),
        ([SAMPLE, "--set", "duty.max_spread"], "has no value"),
        ([SAMPLE, "--set", "duty.max_driving=0.001", "--method", "priced"], "less than a second"),
        ([SAMPLE, "--set", "duty.break_places=['hub']"], "Did you mean hub1"),
        ([SAMPLE, "--objective", "costs"], "Did you mean cost"),
        ([SAMPLE, "--vehicles", "optimize"], "Did you mean optimise"),
        ([SAMPLE, "--travel-times", SAMPLE / "stops.txt"], "from_stop_id"),
        ([SAMPLE, "--out", ROOT / "pyproject.toml"], "another folder"),
        (["check", SAMPLE, SAMPLE / "stops.txt"], "start_time"),
        (["roster", SAMPLE, "--week", "2020-01-01"], "nearest dates"),
        (["rules", "japon"], "Did you mean japan"),
        (["sweep", SAMPLE, "--vary", "duty.spread=1,2"], "Did you mean duty.m"),
        (["partition", SAMPLE / "stops.txt"], "line 1"),
    ],
)
def test_bad_input_gets_status_2_and_one_message_with_the_mend(run, arguments, mend):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert mend in err


def test_inspect(run, tmp_path):
    status, out, _ = run("inspect", SAMPLE)
    assert status == 0
    assert all(
        words in out
        for words in ("Mon-Fri", "Sun and 2 other dates", "bus (3)", "hub1A", "68 of 68 trips have a block_id")
    )
    _, out, _ = run(
        "inspect",
        zipped(tmp_path / "feed.zip", tiny(stop_times=("09:30:00,09:30:00", ","), trips=("t1,\n", "t1,\nr,wk,t1,b\n"))),
    )
    assert "1 trip skipped, as it has no time at its last stop: t2" in out
    assert "two rows that differ" in out


def test_printed_rules_can_be_used(run, tmp_path):
    (tmp_path / "ours.toml").write_text(run("rules", "japan")[1])
    assert "adding to 30 min after 4:00 of driving" in run(*SMALL, "--rules", "ours.toml", "--objective", "duties")[1]


def test_partition(run, tmp_path):
    (tmp_path / "p.txt").write_text("2 3\n5 1 1\n4 1 2\n7 2 1 2\n")
    answer = json.loads(run("partition", "p.txt")[1])
    assert [answer[key] for key in ("objective", "lower_bound", "status", "columns")] == [7, 7, "optimal", [2]]
    (tmp_path / "p.txt").write_text("2 1\n5 1 1\n")
    answer = json.loads(run("partition", "p.txt", "--method", "generation")[1])
    assert (answer["status"], answer["uncovered_row"]) == ("infeasible", 1)


def test_roster_and_its_check(run):
    status, out, _ = run("roster", *SMALL, "--week", "2026-01-05", "--objective", "duties")
    assert (status, "drivers (proven minimum over all legal duties" in out) == (0, True)
    assert run("check", SAMPLE, "crewsched-out/roster.csv", *SMALL[1:])[0] == 0
    assert run("check", SAMPLE, "crewsched-out/roster.csv", *SMALL[1:], "--set", "roster.max_days=3")[0] == 1


def test_the_experiment_on_an_invented_town(run, tmp_path):
    status, out, _ = run("experiment", "--most-routes", 3, "--trials", 2)
    results = pd.read_csv(tmp_path / "crewsched-out" / "experiment.csv")
    assert (status, out.count("Table "), len(results)) == (0, 4, 2 * 2 * 2 * 3)
    assert results.query("method == 'certified'").exact.all()
    assert (tmp_path / "crewsched-out" / "figure1.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_survives_a_failure_and_does_not_solve_twice(run, tmp_path):
    sweep = ["sweep", *SMALL, "--vary", "depot=garage,nowhere", "--vary", "date=2026-01-05", "--vary"]
    assert run(*sweep, "duty.max_spread=300")[0] == 0
    status, _, err = run(*sweep, "duty.max_spread=300,540")
    table = pd.read_csv(tmp_path / "crewsched-out" / "sweep.csv")
    assert (status, err.count("from an earlier run")) == (0, 1)
    assert table.status.tolist() == ["optimal", "optimal", "failed", "failed"]
    assert table.duties[0] > table.duties[1]
    assert (tmp_path / "crewsched-out" / table.folder[1] / "report.html").is_file()
    assert (tmp_path / "crewsched-out" / "sweep.png").is_file()


def test_a_sweep_on_a_dask_cluster(run, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        status, _, _ = run(
            "sweep",
            *SMALL,
            "--vary",
            "rules=nine-hours,nz",
            "--objective",
            "duties",
            "--scheduler",
            cluster.scheduler_address,
        )
        assert cluster.scheduler.n_tasks == 2
    assert (status, pd.read_csv(tmp_path / "crewsched-out" / "sweep.csv").status.tolist()) == (0, ["optimal"] * 2)


def test_help_imports_nothing_heavy():
    out, err = process("--help", PYTHONPROFILEIMPORTTIME="1").communicate()
    assert b"roster" in out
    assert not any(name in err for name in (b"numpy", b"pandas", b"numba", b"pydantic"))


def test_a_console_that_cannot_show_a_name_or_would_obey_it(tmp_path):
    feed = zipped(tmp_path / "feed.zip", tiny(stops=("Market", "前橋\x1b[2J駅")))
    child = process("inspect", feed, LC_ALL="C", PYTHONIOENCODING="ascii")
    out, _ = child.communicate()
    assert (child.returncode, b"\\u524d" in out, b"\x1b" in out) == (0, True, False)


@pytest.mark.skipif(os.name == "nt", reason="sends a Unix signal")
def test_ctrl_c_writes_a_legal_schedule(run, tmp_path):
    feed = Town(routes=24, headway=20).write(tmp_path / "town")
    child = process(feed, "--out", tmp_path / "out", "--time-limit", 600)
    assert any(b"fewest duties" in line for line in child.stderr)
    child.send_signal(signal.SIGINT)
    child.communicate()
    assert child.returncode == 130
    assert run("check", feed, "out/duty_events.csv")[0] == 0


def test_check_takes_the_saved_date_and_names_other_flags(run):
    assert run(*SMALL, "--date", "2026-01-10", "--vehicles", "optimise", "--set", "duty.max_spread=600")[0] == 0
    same = ["--vehicles", "optimise", "--set", "duty.max_spread=600"]
    status, out, _ = run("check", SAMPLE, "crewsched-out", *SMALL[1:], *same)
    assert (status, "of 2026-01-10" in out) == (0, True)
    status, out, _ = run("check", SAMPLE, "crewsched-out", *SMALL[1:])
    assert (status, "made with --vehicles optimise and other rules, in [duty]" in " ".join(out.split())) == (1, True)


def test_weights_are_refused_for_a_roster_and_when_absurd(run, tmp_path):
    run("roster", *SMALL, "--week", "2026-01-05")
    (tmp_path / "weights.csv").write_text("trip_id,weight\nany,-1e308\n")
    for folder, words in (("crewsched-out", "are for one day"), ("crewsched-out/2026-01-05", "far too large")):
        status, _, error = run("check", SAMPLE, folder, *SMALL[1:], "--weights", "weights.csv")
        assert (status, words in error) == (2, True)
