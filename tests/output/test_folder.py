"""Nothing in an output folder is lost or mixed, whatever happens to a run."""

import errno
import json
import os
import shutil
import threading
import warnings
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import pytest

import crewsched
from crewsched import InputError
from crewsched.output.folder import replacing, require_writable
from crewsched.output.manifest import MANIFEST
from tests.feeds import DATE, tiny, zipped

OLD = ["summary.json", "duty_events.csv", "duties.csv", "roster.csv", "gtfs_with_blocks.zip", "tods/run_events.txt"]
OLD += ["tods/stops_supplement.txt", "2026-01-05/duty_events.csv"]
NEW = ["summary.json", "duty_events.csv", "duties.csv", "blocks.csv", "tods/run_events.txt"]


def write(folder, names, text, inputs=()):
    with replacing(folder, inputs) as new:
        for name in names:
            (new / name).parent.mkdir(exist_ok=True)
            (new / name).write_text(text)


def texts(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def out(tmp_path):
    write(tmp_path / "out", OLD, "old")
    return tmp_path / "out"


@pytest.mark.parametrize(
    ("given", "staying", "moved"),
    [
        ("gtfs_with_blocks.zip", ["gtfs_with_blocks.zip"], []),
        ("2026-01-05", ["2026-01-05/duty_events.csv"], []),
        ("tods/../duty_events.csv", [], ["duty_events.csv"]),
        ("tods", [], ["tods/run_events.txt", "tods/stops_supplement.txt"]),
        ("tods/run_events.txt", [], ["tods/run_events.txt", "tods/stops_supplement.txt"]),
        (".", ["gtfs_with_blocks.zip"], ["duty_events.csv"]),
    ],
)
@pytest.mark.parametrize("by_link", [False, True])
def test_an_input_stays_or_is_moved_aside(tmp_path, out, given, staying, moved, by_link):
    (tmp_path / "link").symlink_to(out / given)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write(out, NEW, "new", [tmp_path / "link" if by_link else out / given])
    kept = [*staying, *(f"replaced-1/{name}" for name in moved)]
    assert texts(out) == dict.fromkeys(NEW, "new") | dict.fromkeys(kept, "old")
    assert [str(out / "replaced-1") in str(each.message) for each in caught] == [True] * bool(moved)


def test_the_feed_that_was_read_is_not_removed(tmp_path):
    feed = zipped(tmp_path / "feed.zip", tiny())
    copy = crewsched.solve(crewsched.read_day(feed, DATE)).write(tmp_path, feed=feed) / "gtfs_with_blocks.zip"
    crewsched.solve(crewsched.read_day(copy, DATE)).write(tmp_path)
    crewsched.roster(crewsched.read_week(copy, DATE)).write(tmp_path)
    assert len(crewsched.read_day(copy).trips) == 2


def test_links_and_files_in_the_way_are_moved_aside_and_not_written_through(tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    (out := tmp_path / "out").mkdir()
    (out / "duties.csv").symlink_to(tmp_path / "mine.csv")
    (out / "blocks.csv").symlink_to(tmp_path / "gone.csv")
    (out / "tods").write_text("mine")
    with pytest.warns(UserWarning, match="blocks.csv, duties.csv, tods"):
        write(out, NEW, "new")
    assert texts(out) == dict.fromkeys(NEW, "new") | {"replaced-1/duties.csv": "mine", "replaced-1/tods": "mine"}


@contextmanager
def before_each_step(hook):
    """Call the hook before anything changes the file system."""

    def hooked(original):
        def call(*arguments, **more):
            hook()
            return original(*arguments, **more)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in ((os, "replace"), (os, "mkdir"), (os, "rmdir"), (os, "unlink"), (Path, "write_text")):
            patch.setattr(owner, name, hooked(getattr(owner, name)))
        yield


def states_on_the_way(folder, action):
    """Copies of the folder as a kill before each step of the action would leave it."""
    states, copying = [], threading.Lock()

    def copy():
        if not copying.locked():
            with copying:
                states.append(shutil.copytree(folder, folder.with_name(f"{folder.name}-{len(states)}")))

    with before_each_step(copy):
        action()
    return states


BEFORE = dict.fromkeys(OLD, "old") | {"duties.csv": "edited"}
AFTER = dict.fromkeys(NEW, "new") | {"replaced-1/duties.csv": "edited", "replaced-1/duty_events.csv": "old"}


def shown(folder):
    return {name: text for name, text in texts(folder).items() if not name.startswith((".crewsched", "new-"))}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_kill_at_any_step_is_recovered_from(out):
    (out / "duties.csv").write_text("edited")
    states = states_on_the_way(out, lambda: write(out, NEW, "new", [out / "duty_events.csv"]))
    assert len(states) > 2 * len(OLD + NEW)
    for number, state in enumerate(states):
        assert "summary.json" not in shown(state) or shown(state) in (BEFORE, AFTER)
        killed_again = states_on_the_way(state, lambda state=state: require_writable(state))
        recovered = shown(state)
        assert recovered in (BEFORE, AFTER)
        for folder in [state, *killed_again[number % 5 :: 5]]:
            write(folder, NEW, "next", [folder / "duty_events.csv"] * (recovered == BEFORE))
            assert texts(folder) == AFTER | dict.fromkeys(NEW, "next")
            assert [path.name for path in folder.glob(".*")] == [MANIFEST]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("error", [KeyboardInterrupt(), PermissionError(errno.EACCES, "It is open")])
def test_a_ctrl_c_or_an_error_at_any_step_leaves_a_whole_result(out, error):
    def stop():
        if next(steps_left) == 0:
            raise error

    (out / "duties.csv").write_text("edited")
    for step in count():
        folder = shutil.copytree(out, out.with_name(f"at-{step}"))
        steps_left = count(step, -1)
        with before_each_step(stop), suppress(KeyboardInterrupt, InputError):
            write(folder, NEW, "new", [folder / "duty_events.csv"])
        assert shown(folder) in (BEFORE, AFTER)
        if next(steps_left) >= 0:
            break
    assert step > 2 * len(OLD + NEW)


def test_a_file_made_after_a_kill_is_not_lost_in_the_recovery(out):
    states = states_on_the_way(out, lambda: write(out, NEW, "new"))
    for state in (state for state in states if not (state / "duties.csv").exists()):
        (state / "duties.csv").write_text("mine")
        with pytest.warns(UserWarning, match="duties.csv"):
            write(state, NEW, "next")
        assert texts(state) == dict.fromkeys(NEW, "next") | {"replaced-1/duties.csv": "mine"}


def test_runs_into_one_folder_take_turns(out):
    inside, most_inside = [], []

    def run(text):
        for _ in range(5):
            with replacing(out) as new:
                inside.append(text)
                for name in NEW[:4]:
                    (new / name).write_text(text)
                most_inside.append(len(inside))
                inside.remove(text)

    threads = [threading.Thread(target=run, args=[text]) for text in "abcd"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert most_inside == [1] * 20
    assert texts(out) in [dict.fromkeys(NEW[:4], text) for text in "abcd"]


def test_without_locks_it_writes_and_spares_a_scratch_folder_that_may_be_in_use(out, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    for name in ("in_use00", "stale000"):
        (out / f".crewsched-{name}" / "new").mkdir(parents=True)
    os.utime(out / ".crewsched-stale000", (0, 0))
    write(out, NEW, "new")
    assert texts(out) == dict.fromkeys(NEW, "new")
    assert sorted(path.name for path in out.glob(".*")) == [MANIFEST, ".crewsched-in_use00"]


def test_the_scratch_folder_has_the_rights_of_any_other(out):
    with replacing(out) as new:
        assert new.parent.stat().st_mode == out.stat().st_mode


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("has_fingerprint", [True, False])
def test_a_summary_is_moved_aside_only_if_it_was_edited(tmp_path, has_fingerprint):
    def written():
        write(tmp_path, ["summary.json"], json.dumps({"duties": 7, "seconds": 0.5, "warnings": []}, indent=2) + "\n")
        if not has_fingerprint:
            (tmp_path / MANIFEST).write_text('{"summary.json": "summary"}')
            os.utime(tmp_path / MANIFEST, (2000, 2000))
            os.utime(tmp_path / "summary.json", (1999, 1999))

    written()
    written()
    (tmp_path / "summary.json").write_text((tmp_path / "summary.json").read_text().replace("7", "8"))
    with pytest.warns(UserWarning, match="summary.json"):
        written()
    assert json.loads((tmp_path / "replaced-1" / "summary.json").read_text())["duties"] == 8
