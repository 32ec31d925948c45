import pytest

import crewsched
from crewsched.rules.rules import sections
from crewsched.rules.sources import preset_names
from crewsched.web import rule_form
from tests.conftest import ROOT, SAMPLE
from tests.feeds import tiny, zipped
from tests.random_days import VALUES, rules_with
from tests.web.conftest import PROJECT, desk_at


def project_of(folder):
    return crewsched.Project.load(folder / "crewsched.toml")


def sample_zip(tmp_path, old=b"", new=b""):
    files = {path.name: path.read_bytes().replace(old, new) for path in SAMPLE.iterdir()}
    return zipped(tmp_path / "feed.zip", files).read_bytes()


def test_a_dropped_feed_makes_a_project_that_the_command_line_reads(tmp_path):
    with desk_at(folder := tmp_path / "new") as desk:
        desk.upload("feed", "Spring 2026.zip", sample_zip(tmp_path))
        feed = desk.ask("GET", "feed")
        desk.change("keys", keys={"depots": ["North=52.61,-0.87"], "routes": ["1"]})
    assert {row["short name"] for row in feed["routes"]} >= {"1", "2"}
    assert feed["hops"]
    assert project_of(folder).operations.depots == ["North=52.61,-0.87"]
    assert set(project_of(folder).read_day().trips.route_id) == {"r1"}


@pytest.mark.parametrize("files", [tiny(stop_times=None), tiny(trips="trip_id\nt1\n")], ids=["no file", "no column"])
def test_a_bad_feed_gets_the_command_lines_message_and_changes_nothing(desk, folder, tmp_path, files):
    with pytest.raises(crewsched.InputError) as refusal:
        crewsched.read_day(path := zipped(tmp_path / "bad.zip", files))
    said = desk.upload("next_feed", "bad.zip", path.read_bytes(), 400)
    assert said == str(refusal.value).replace(str(tmp_path), "inputs")
    assert (folder / "crewsched.toml").read_text() == PROJECT
    assert not list((folder / "inputs").iterdir())


def test_the_form_has_every_key_and_gives_back_any_rules():
    fields = {(section["name"], field["key"]) for section in rule_form.fields() for field in section["fields"]}
    assert fields == {(name, key) for name, (section, _) in sections().items() for key in section.model_fields}
    of_keys = (rules_with([key], lambda values, at=at: values[at % len(values)]) for key in VALUES for at in range(3))
    for rules in (*map(crewsched.Rules.preset, preset_names()), *of_keys):
        form = rule_form.form_of(rules.model_dump(mode="json", by_alias=True, exclude_unset=True))
        assert crewsched.Rules.from_dict(rule_form.data_of(form)) == rules


def changed_form(desk, section, **texts):
    form = desk.ask("GET", "project")["form"]
    (form[section][0] if isinstance(form[section], list) else form[section]).update(texts)
    return desk.change("rules", form=form)


def test_a_change_of_rules_keeps_the_presets_and_the_comments(desk, folder):
    changed_form(desk, "duty", max_spread="11:30")
    assert (folder / "crewsched.toml").read_text() == f'{PROJECT}max_spread = "11:30"\n'


def test_a_change_to_one_entry_keeps_the_comments_of_all(desk, folder):
    entries = "\n[[meal]] # Lunch.\nlasts = 45 # Old.\nover = 300\n\n[[meal]]\nlasts = 30 # Tea.\nover = 600\n"
    (folder / "crewsched.toml").write_text(PROJECT + entries)
    form = desk.ask("GET", "project")["form"]
    form["meal"][-2]["over"] = "310"
    desk.change("rules", form=form)
    assert (folder / "crewsched.toml").read_text() == PROJECT + entries.replace("300", "310")
    del form["meal"][-2]
    desk.change("rules", form=form)
    assert [meal.lasts for meal in project_of(folder).rules.meals][-1:] == [30]
    assert "# Tea." in (folder / "crewsched.toml").read_text()


def test_a_tighter_general_limit_holds_for_a_presets_types_too(desk, folder):
    desk.change("presets", names=["us-union"], keeps_own=True)
    assert changed_form(desk, "duty", max_spread="9:30")["changes_others"]
    assert {kind.max_spread for kind in project_of(folder).rules.duty_types} <= {570, None}
    changed_form(desk, "duty", max_spread="12:00")
    assert project_of(folder).rules.duty_types[0].max_spread == 600
    assert desk.ask("GET", "project")["presets"] == ["us-union"]


def test_a_feed_that_lacks_a_place_changes_nothing_until_the_user_begins_again(desk, folder, tmp_path):
    changed_form(desk, "relief", places="s1-5")
    before, feed = (folder / "crewsched.toml").read_text(), sample_zip(tmp_path, b"s1-5", b"new")
    assert "no stop 's1-5'" in desk.upload("next_feed", "next.zip", feed, 422)
    assert (folder / "crewsched.toml").read_text() == before
    rules = project_of(folder).rules.changed({"relief.places": None})
    desk.upload("feed", "next.zip", feed)
    assert project_of(folder).rules == rules
    assert (folder / "replaced-1" / "crewsched.toml").read_text() == before


def test_travel_times_in_a_workbook_give_the_mend(desk):
    assert "Save its sheet as CSV" in desk.upload("travel_times", "times.xlsx", b"PK\x03\x04", 400)
    assert desk.upload("travel_times", "text.xls", b"from_stop_id,to_stop_id,minutes\ngarage,s1-5,9\n")["notes"] == []


def test_depots_at_no_stop_have_the_ids_that_the_rules_know_them_by(desk):
    desk.change("keys", keys={"depots": ["North=52.65,-0.95", "garage", "South=52.55,-0.9"]})
    found = {depot["name"]: depot["id"] for depot in desk.ask("GET", "feed")["depots"]}
    assert found == {"North": "depot-1", "Eldermouth Garage": "garage", "South": "depot-2"}


def test_to_loosen_a_presets_limit_makes_a_copy_of_its_rules(desk, folder):
    before = project_of(folder).rules
    assert "own copy" in changed_form(desk, "duty", max_driving="11:00")["notes"][0]
    assert project_of(folder).rules == before.changed({"duty.max_driving": 660})


@pytest.mark.parametrize(
    ("section", "key", "text", "place"),
    [
        ("duty", "max_spread", "soon", ["duty", "max_spread"]),
        ("pay", "overtime_rate", "-1", ["pay", "overtime_rate"]),
        ("break", "after", "never", ["break", 0, "after"]),
        ("duty", "min_spread", "23:00", ["duty", "min_spread"]),
        ("relief", "places", "nowhere", ["relief", "places"]),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_is_not_saved(desk, folder, section, key, text, place):
    assert [each["place"] for each in changed_form(desk, section, **{key: text})["mistakes"]] == [place]
    assert (folder / "crewsched.toml").read_text() == PROJECT


def test_a_stale_page_cannot_overwrite_the_project(desk, folder):
    revision = desk.ask("GET", "state")["project"]
    (folder / "crewsched.toml").write_text(newer := f"{PROJECT}sign_off = 3\n")
    desk.ask("PUT", "project/keys", {"revision": revision, "keys": {"vehicles": "driver"}}, 409)
    assert (folder / "crewsched.toml").read_text() == newer


def test_todays_cut_becomes_a_scenario_to_compare(desk):
    desk.change("keys", keys={"routes": ""})
    name = desk.upload("cut", "runs.csv", (ROOT / "sample_sign_up" / "runs.csv").read_bytes())["name"]
    assert desk.open(name)["duties"][0][0] == "101"
    assert desk.ask("POST", "comparison", {"names": [name, "plan"]})["figures"]


@pytest.mark.parametrize(("fleet", "mode"), [("", "driver"), ('\n[[vehicle_type]]\nname = "midi"\n', "together")])
def test_the_page_shows_the_vehicles_that_a_solve_would_have(desk, folder, fleet, mode):
    (folder / "crewsched.toml").write_text(PROJECT.replace('vehicles = "feed"\n', "") + fleet)
    assert desk.ask("GET", "project")["vehicles"] == mode
