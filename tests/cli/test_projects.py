import json
import shutil
from pathlib import Path

import pytest

import crewsched
from tests.conftest import SAMPLE
from tests.feeds import tiny, zipped

QUICK = ["--time-limit", 0, "--quiet"]


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_a_new_project_has_good_practice_and_serves_every_command_from_any_folder(run):
    shutil.copytree(SAMPLE, "ours/feed")
    assert run("init", "ours/feed", "--rules", "us-union", "--routes", "1", "--out", "ours/crewsched.toml")[0] == 0
    shutil.move("ours", "moved")
    path = Path("moved/crewsched.toml")
    assert "garage (Eldermouth Garage)" in path.read_text()
    assert crewsched.Project.load(path).rules == crewsched.Rules.load("us-union+good-practice")
    path.write_text(path.read_text().replace("# [pay]", "[pay]").replace("# hourly_rate", "hourly_rate"))
    for command in (
        [path, *QUICK, "--out", "day"],
        ["check", path, "day", "--no-weights"],
        ["import", path, "day/pieces.csv", "--out", "again"],
        ["inspect", path],
        ["rules", path],
        ["travel", path, *QUICK],
        ["roster", path, *QUICK, "--out", "week"],
        ["check", "week"],
        ["sweep", path, "--vary", "duty.sign_on=5", *QUICK, "--threads", 1, "--out", "sweep"],
    ):
        assert (found := run(*command))[0] == 0, found
    assert (summary("day")["vehicles"], summary("day")["wages"] > 0, summary("week")["week"]) == (
        "feed",
        True,
        "2026-01-05",
    )
    assert run(path, *QUICK, "--vehicles", "driver", "--rules", "nine-hours", "--date", "2026-01-10")[0] == 0
    found = summary("crewsched-out")
    assert (found["vehicles"], found["wages"], found["date"]) == ("driver", None, "2026-01-10")
    assert "is there already" in run("init", SAMPLE, "--out", path)[2]


def test_a_feeds_text_cannot_write_keys_into_a_project(tmp_path):
    feed = zipped(tmp_path / "feed.zip", tiny(stops=("Market", '"Garage\nvehicles = ""x"""')))
    assert crewsched.init_project(feed, tmp_path / "crewsched.toml").operations.vehicles == "optimise"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[project]\nfeed = "f"\ndepot = "x"', "no key depot. Did you mean depots"),
        ("[project]\ndate = 2026-01-05", "names no feed"),
        ('[project]\nfeed = "f"\nrules = "us-onion"', "us-onion: there is no such rules file or preset"),
        ('[project]\nfeed = "f"\nroutes = true', "project.routes cannot be True"),
        ("[duty]\nsign_on = 5", "If it is a rules file"),
    ],
)
def test_a_faulty_project_gets_the_mend(run, text, words):
    Path("p.toml").write_text(text)
    status, _, err = run("p.toml")
    assert (status, words in err) == (2, True), err


def test_an_output_folder_is_checked_with_no_flags_though_its_tables_have_changed(run):
    Path("times.csv").write_text("from_stop_id,to_stop_id,minutes\nYard,hub1,1\nhub1,Yard,1\n")
    flags = ["--depot", "Yard=52.7,-0.9", "--travel-times", "times.csv", "--rules", "eu-561", "--routes", "1,2"]
    assert run(SAMPLE, *flags, "--date", "2026-01-10", "--vehicles", "feed", *QUICK, "--out", "first")[0] == 0
    Path("times.csv").unlink()
    shutil.copytree("first", "far/away")
    assert run("check", "far/away")[0] == run("check", "first/tods/run_events.txt")[0] == 0
    assert run("check", "first", "--set", "duty.max_spread=60")[0] == 1
    assert run("first", *QUICK, "--close-to", "first", "--out", "first")[0] == 0
    assert "Give the feed or the project" in run("check", SAMPLE)[2]


def test_a_draft_gives_status_1(run):
    Path("runs.csv").write_text("run,trip\n1,wk-1-01\n")
    status, out, _ = run("import", SAMPLE, "runs.csv", "--routes", "1")
    assert (status, "DRAFT" in out, Path("crewsched-out/report.html").is_file()) == (1, True, True)
    assert run("check", "crewsched-out")[0] == 1


def test_where_quotas_cannot_be_met_the_nearest_schedule_is_a_draft(run):
    status, _, err = run(SAMPLE, "--routes", "1", "--set", 'depot=[{at="garage", max_duties=1}]', "--time-limit", 3)
    found = summary("crewsched-out")
    assert (status, "as a draft" in err, found["status"], found["violations"]) == (2, True, "draft", 1)
