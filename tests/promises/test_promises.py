"""What earlier releases wrote, and programs written against them. Each release has a folder, which `store.py` fills.

Only the public API is used here, so that these tests outlive any reorganisation.
"""

import json
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import crewsched

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/runs.json"))
# A preset's name keeps its meaning, unless that broke the law that it names.
CORRECTED_PRESETS = {"7d9371d/nz"}
FIGURES = ["trips", "uncovered", "duties", "duties_by_type", "buses", "cost", "paid_minutes", "empty_running_minutes"]


class Run:
    """A stored output, and the inputs that gave it."""

    def __init__(self, release, name, flags):
        self.release, self.name, self.flags, self.feed = release, name, flags, release / "feed.zip"
        self.is_roster = "week" in flags

    def __repr__(self):
        return f"{self.release.name}-{self.name}"

    def inputs(self):
        flags, read = self.flags, crewsched.read_week if self.is_roster else crewsched.read_day
        return (
            read(self.feed, flags.get("week") or flags["date"], routes=flags["routes"]),
            crewsched.Rules.load(self.release / "rules" / f"{flags['rules']}.toml"),
            crewsched.Operations(depots=[flags["depot"]], vehicles=flags["vehicles"]),
        )

    def unpacked(self, folder):
        shutil.unpack_archive(self.release / "outputs" / f"{self.name}.zip", folder)
        return folder

    def write_again(self, folder):
        if self.is_roster:
            crewsched.roster(*self.inputs(), objective="duties").write(folder)
        else:
            crewsched.solve(*self.inputs()).write(folder, feed=self.feed)


def json_in(path):
    return json.loads(path.read_bytes())


RUNS = [Run(release, *run) for release in RELEASES for run in json_in(release / "runs.json").items()]
DAYS, ROSTERS = ([run for run in RUNS if run.is_roster == wanted] for wanted in (False, True))
RULES = sorted(path for release in RELEASES for path in release.glob("rules/*.toml"))


def narrowed(new, old):
    """`new` without the keys that have been added since `old`."""
    if isinstance(old, dict):
        return {key: narrowed(new[key], value) for key, value in old.items()}
    if isinstance(old, list) and len(new) == len(old):
        return list(map(narrowed, new, old))
    return new


def keys_of(value, above=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, above)}
    if isinstance(value, dict):
        return {above}.union(*(keys_of(item, f"{above}.{key}") for key, item in value.items()))
    return {above}


def names_in(path):
    """A file's columns or keys."""
    if path.suffix in (".csv", ".txt"):
        return set(pd.read_csv(path, encoding="utf-8-sig", nrows=0).columns)
    if path.suffix == ".xlsx":
        return set(openpyxl.load_workbook(path).sheetnames)
    return keys_of(json_in(path)) if path.name == "summary.json" else set()


def files_in(folder):
    return [path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_program_that_uses_the_whole_api_still_runs(release, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(Path(crewsched.__file__).parents[1]), "MPLBACKEND": "Agg"}
    done = subprocess.run([sys.executable, release / "program.py"], cwd=tmp_path, env=environment, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b""), done.stderr.decode(errors="replace")


@pytest.mark.parametrize("path", RULES, ids=lambda path: f"{path.parents[1].name}-{path.stem}")
def test_stored_rules_and_the_names_of_presets_keep_their_meaning(path):
    meaning = json_in(path.with_suffix(".json"))
    assert narrowed(crewsched.Rules.load(path).to_dict(), meaning) == meaning
    assert crewsched.Rules.from_dict(meaning) == crewsched.Rules.load(path)
    if path.stem not in ("own", "defaults") and f"{path.parents[1].name}/{path.stem}" not in CORRECTED_PRESETS:
        assert narrowed(crewsched.Rules.preset(path.stem).to_dict(), meaning) == meaning


@pytest.mark.parametrize("run", DAYS, ids=repr)
def test_a_stored_schedule_its_tods_and_its_weights_pass_check(run, tmp_path):
    stored, (day, *rest) = run.unpacked(tmp_path), run.inputs()
    found = crewsched.check(day, stored / "duty_events.csv", *rest, weights=stored / "trip_weights.csv")
    assert (found.violations, found.lower_bound) == ((), json_in(stored / "summary.json")["weights_lower_bound"])
    assert crewsched.check(day, stored / "tods" / "run_events.txt", *rest).violations == ()
    with_blocks = crewsched.read_day(stored / "gtfs_with_blocks.zip", day.date, routes=run.flags["routes"])
    assert with_blocks.trips.trip_id.tolist() == day.trips.trip_id.tolist()


@pytest.mark.parametrize("use", ["keep", "start_from"])
@pytest.mark.parametrize("run", DAYS, ids=repr)
def test_a_stored_schedule_is_cut_again_with_the_same_figures(run, use, tmp_path):
    stored = run.unpacked(tmp_path)
    # With no time to search, only the stored duties can give their proven least cost.
    now = crewsched.solve(*run.inputs(), time_limit=0, **{use: stored / "duty_events.csv"}).summary()
    then = json_in(stored / "summary.json")
    assert {key: now[key] for key in FIGURES} == {key: then[key] for key in FIGURES}


@pytest.mark.parametrize("run", DAYS, ids=repr)
def test_a_stored_schedule_can_be_imported_compared_and_stayed_close_to(run, tmp_path):
    stored, (day, rules, operations) = run.unpacked(tmp_path), run.inputs()
    imported = crewsched.import_cut(day, stored / "schedule.xlsx", rules, operations)
    close = crewsched.solve(day, rules, operations, close_to=stored, time_limit=0)
    assert set(crewsched.compare(stored, imported, close).changes.change) == {"same"}


@pytest.mark.parametrize("run", ROSTERS, ids=repr)
def test_a_stored_roster_passes_check_and_its_days_can_be_kept(run, tmp_path):
    stored, (week, *rest) = run.unpacked(tmp_path), run.inputs()
    assert crewsched.check_roster(week, stored / "roster.csv", *rest).violations == ()
    kept = [crewsched.solve(day, *rest, keep=stored / f"{date}/duty_events.csv") for date, day in week.days.items()]
    assert sum(each.summary()["paid_minutes"] for each in kept) == json_in(stored / "summary.json")["paid_minutes"]


@pytest.mark.parametrize("run", RUNS, ids=repr)
def test_writing_over_a_stored_folder_loses_nothing_and_gives_every_file_column_and_key(run, tmp_path):
    stored, folder = run.unpacked(tmp_path / "stored"), run.unpacked(tmp_path / "folder")
    edited = next(folder.rglob("duties.csv"))
    edited.write_bytes(edit := edited.read_bytes() + b"A planner's note\n")
    (folder / "tods" / "mine.txt").write_text("mine")
    with warnings.catch_warnings(record=True, action="always") as caught:
        run.write_again(folder)
    assert any("duties.csv" in str(warning.message) for warning in caught)
    assert edit in [path.read_bytes() for path in folder.rglob("duties.csv") if path != edited]
    assert (folder / "tods" / "mine.txt").read_text() == "mine"
    for name in files_in(stored):
        assert (folder / name).is_file()
        assert names_in(stored / name) <= names_in(folder / name), name
    assert json_in(folder / "summary.json")["duties"] == json_in(stored / "summary.json")["duties"]
