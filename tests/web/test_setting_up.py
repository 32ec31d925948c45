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


def sample_zip(tmp_path):
    return zipped(tmp_path / "feed.zip", {path.name: path.read_bytes() for path in SAMPLE.iterdir()}).read_bytes()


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
    said = desk.upload("feed", "bad.zip", path.read_bytes(), 400)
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
