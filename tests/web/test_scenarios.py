"""Edits are saved as they are made, in folders that the command line reads."""

import io
import json
import zipfile

import httpx2
import pandas as pd
import pytest

import crewsched
from crewsched.cli import main
from crewsched.web import server
from crewsched.web.home import Home
from crewsched.web.scenario import Scenario
from tests.web.conftest import Desk, desk_at, serving


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def status_of(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(list(map(str, arguments)))
    return stopped.value.code


def trips_by_duty(folder):
    events = pd.read_csv(folder / "duty_events.csv").dropna(subset="trip_id")
    return events.groupby("duty_id").trip_id.agg(tuple).to_dict()


def test_the_files_follow_the_edits_and_come_back_when_all_are_undone(desk, folder):
    plan = folder / "plan"
    first = {path.name: path.read_bytes() for path in plan.iterdir() if path.suffix in (".csv", ".xlsx", ".html")}
    totals = desk.split_a_duty("plan")["totals"]
    desk.ask("POST", "written", {"names": ["plan"]})
    summary = summary_of(plan)
    assert (summary["method"], summary["status"]) == ("edited by hand", "feasible")
    assert [summary["duties"], summary["cost"]] == pytest.approx([totals["duties"], totals["cost"]], abs=0.01)
    assert summary["lower_bound"] == summary["duties"] - 1
    assert status_of("check", plan) == 0
    desk.edit("plan", kind="undo")
    desk.ask("POST", "written", {"names": ["plan"]})
    assert {name: (plan / name).read_bytes() for name in first} == first
    assert desk.edit("plan", kind="redo")["totals"] == totals


def test_an_edit_that_breaks_a_rule_makes_a_draft_as_check_sees_it(desk, folder):
    (first, own), (second, _) = desk.open("plan")["duties"][:2]
    view = desk.edit("plan", kind="move", source=first, tasks=own["tasks"], target=second)
    desk.ask("POST", "written", {"names": ["plan"]})
    project = crewsched.Project.load(folder / "plan")
    found = crewsched.check(project.read_day(), folder / "plan" / "duty_events.csv", project.rules, project.operations)
    assert view["totals"]["violations"] == len(found.violations) > 0
    assert view["violations"][0][1].startswith(str(found.violations[0]))
    assert summary_of(folder / "plan")["status"] == "draft"


def test_a_proof_is_not_carried_over_to_a_feed_that_has_changed(desk, folder):
    stops = folder / "gtfs" / "stops.txt"
    table = pd.read_csv(stops, dtype=str, index_col="stop_id")
    table.loc["s1-2", "stop_lat"] = "52.7"
    table.to_csv(stops)
    assert desk.split_a_duty("plan")["totals"]["bound"] == 0


def test_a_scenario_that_is_opened_as_its_files_are_written_keeps_its_edits(desk, folder, monkeypatch):
    totals, home = desk.split_a_duty("plan")["totals"], Home(folder)
    writer, read_day = Scenario.open(home, "plan"), crewsched.Project.read_day
    monkeypatch.setattr(crewsched.Project, "read_day", lambda project: (writer.write(), read_day(project))[1])
    assert Scenario.open(home, "plan").editor.changed() == writer.editor.changed() != {}
    assert summary_of(folder / "plan")["duties"] == totals["duties"]


def test_offers_come_a_few_at_a_time(desk, monkeypatch):
    view = desk.open("plan")
    name, own = view["duties"][0]
    held = {"kind": "move", "source": name, "tasks": own["tasks"]}
    order = {"revision": view["revision"], "edit": held, "targets": [None, name, "gone"]}
    for seconds, expected in ((60, [[None, 0, ""], None, None]), (-1, [[None, 0, ""]])):
        monkeypatch.setattr("crewsched.web.orders._OFFERS_S", seconds)
        assert desk.ask("POST", "scenarios/plan/offers", order) == expected


def test_a_stale_tab_cannot_overwrite_newer_work(desk):
    other = Desk(desk.client)
    other.open("plan")
    totals = desk.split_a_duty("plan")["totals"]
    assert "changed elsewhere" in other.edit("plan", 409, kind="undo")
    assert other.open("plan")["totals"] == totals


def test_a_killed_server_loses_nothing(folder):
    with serving(folder) as (process, address), httpx2.Client(trust_env=False) as client:
        client.base_url = address.split("?")[0]
        client.get(address)
        with pytest.raises(crewsched.InputError, match="open in another workbench"):
            server.run(folder, 0, print)
        totals = Desk(client).split_a_duty("plan")["totals"]
        process.kill()
    with desk_at(folder) as desk:
        view = desk.open("plan")
    assert view["totals"] == totals
    assert view["undo"].startswith("move")
    assert summary_of(folder / "plan")["duties"] == totals["duties"]


def test_a_run_from_the_command_line_replaces_a_scenario_and_its_edits_are_put_aside(desk, folder):
    desk.split_a_duty("plan")
    desk.ask("POST", "written", {"names": ["plan"]})
    flags = ["--routes", "1", "--objective", "duties", "--out", folder / "plan"]
    assert status_of(folder / "crewsched.toml", *flags) == 0
    assert desk.ask("GET", "state")["scenarios"][0]["revision"] == ""
    desk.edit("plan", 409, kind="undo")
    assert "put aside" in desk.ask("GET", "state")["notices"][-1]
    assert desk.open("plan")["totals"]["duties"] == summary_of(folder / "plan")["duties"]
    assert list((folder / "plan").glob(".edits-*/history.json"))


def test_locked_duties_stay_as_the_rest_is_optimised(desk, folder):
    view = desk.split_a_duty("plan")
    locked = [name for name, _ in view["duties"]]
    desk.edit("plan", kind="lock", names=locked, is_locked=True)
    desk.ask("POST", "search", {"kind": "rest", "name": "better", "time_limit": 3, "scenarios": ["plan"]})
    assert desk.job_when()["error"] == ""
    before, after = (trips_by_duty(folder / name) for name in ("plan", "better"))
    assert all(after[name] == before[name] for name in locked)
    assert desk.open("better")["locked"] == sorted(locked)
    assert summary_of(folder / "better")["kept_duties"] == 2


def test_stop_keeps_the_best_so_far(desk, folder):
    desk.change("keys", keys={"routes": ""})
    desk.ask("POST", "search", {"kind": "week", "name": "week", "time_limit": 600})
    assert "is running" in desk.ask("POST", "search", {"kind": "day", "name": "day"}, 400)
    desk.ask("DELETE", "search")
    assert desk.job_when()["is_written"]
    assert summary_of(folder / "week")["ended"] == "interrupted"
    assert status_of("check", folder / "week") == 0


def test_scenarios_are_copied_renamed_and_removed_with_their_edits(desk, folder):
    totals = desk.split_a_duty("plan")["totals"]
    desk.ask("POST", "scenarios/plan/copy", {"name": "Spring"})
    assert "taken" in desk.ask("POST", "scenarios/plan/rename", {"name": "spring"}, 400)
    desk.ask("POST", "scenarios/Spring/rename", {"name": "前橋 #2"})
    desk.ask("DELETE", "scenarios/plan")
    assert [each["name"] for each in desk.ask("GET", "state")["scenarios"]] == ["前橋 #2"]
    assert desk.open("前橋 #2")["totals"] == totals
    assert summary_of(folder / "removed" / "plan")["duties"] == totals["duties"]


def test_downloads_have_the_last_edit(desk, tmp_path):
    new = desk.split_a_duty("plan")["duties"][-1][0]
    book, tods, feed = (
        io.BytesIO(desk.client.get(f"/downloads/plan/{name}").content)
        for name in ("schedule.xlsx", "tods.zip", "gtfs_with_blocks.zip")
    )
    (path := tmp_path / "feed.zip").write_bytes(feed.getvalue())
    assert new in set(pd.read_excel(book, "Events", engine="openpyxl").duty_id)
    assert f",{new}," in zipfile.Path(tods, "run_events.txt").read_text()
    assert len(crewsched.read_day(path).trips) == 68


@pytest.mark.parametrize("damage", [("{", "["), ('"base"', '"bass"'), ('"garage"', "null")])
def test_damaged_edits_give_the_mend(desk, folder, damage):
    desk.split_a_duty("plan")
    desk.ask("POST", "scenarios/plan/copy", {"name": "copy"})
    history = folder / "copy" / ".edits" / "history.json"
    history.write_text(history.read_text().replace(*damage))
    assert "Remove .edits" in desk.ask("GET", "scenarios/copy", status=400)
