"""Replacing an earlier run's files: all at once, with none of them left over and none of the user's lost."""

import json
import os
import re
import secrets
import shutil
import time
import warnings
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from crewsched.checking.reading.saved_files import events_file
from crewsched.checking.reading.saved_terms import MADE_WITH
from crewsched.core.errors import InputError, some
from crewsched.output.manifest import MANIFEST, SUMMARY, fingerprint, read_manifest, unedited
from crewsched.output.swap import NEW, OLD, PLAN, Swap, unused

FEED_COPY = "gtfs_with_blocks.zip"
_NAMES = f"""{SUMMARY} duties.csv pieces.csv duty_events.csv unscheduled.csv trip_weights.csv blocks.csv reliefs.csv
    violations.csv unmatched.csv changes.csv changes.txt {MADE_WITH} comparison.html comparison.csv
    comparison_duties.csv exceptions.csv report.html schedule.xlsx roster.csv roster_grid.csv {FEED_COPY}
    open_duties.csv comparison_lines.csv sweep.csv sweep.png tables.md figure1.png experiment.csv
    tods/run_events.txt tods/employee_run_dates.txt tods/*_supplement.txt"""
_DAY_FOLDER = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
_LOCK, _SCRATCH = ".crewsched.lock", re.compile(r"\.crewsched-\w{8}")
# No run takes this long to write. One that holds the lock for longer is stuck, and a scratch folder so old is stale.
_LONGEST_WRITING_S = 600


def require_writable(folder: str | Path) -> None:
    """Fail now, and not after the search. A folder that a killed run left is made whole, as it may hold an input."""
    path = Path(folder).absolute()
    try:
        nearest = next(each for each in (path, *path.parents) if each.exists())
        # tempfile's own probe tries for ever on Windows, in a folder that denies writing.
        probe = _new_scratch(nearest)
        with suppress(OSError):
            probe.rmdir()
        if nearest == path and any((scratch / PLAN).exists() for scratch in _scratch_folders(path)):
            with _locked(path):
                _settle_earlier_runs(Path(folder))
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _cannot_write(folder: str | Path, error: OSError) -> InputError:
    return InputError(f"{folder}: files cannot be written there ({error.strerror}). Give another folder with --out.")


@contextmanager
def replacing(folder: str | Path, inputs: Collection[str | Path] = ()) -> Iterator[Path]:
    """A scratch folder to write into. If all goes well, its files then take the place of the earlier run's.

    Any of the run's `inputs` that is among those stays, or is moved aside if a new file needs its name.
    """
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder) as is_alone:
            _settle_earlier_runs(folder)
            _clear_stale_scratch(folder, is_alone, inputs)
            scratch = _new_scratch(folder)
            try:
                (scratch / NEW).mkdir()
                yield scratch / NEW
                _replace(folder, scratch, _files_read(inputs))
            finally:
                if not (scratch / PLAN).exists():
                    shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Whether other runs are kept out. They are not on a file system without locks."""
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / _LOCK, timeout=_LONGEST_WRITING_S))
            is_alone = may_unlink = True
        except (OSError, NotImplementedError) as error:
            is_alone, may_unlink = False, not isinstance(error, TimeoutError)
        try:
            yield is_alone
        finally:
            # While it is still held: a run that waits on this file sees that it is gone, and locks a new one.
            if may_unlink:
                with suppress(OSError):
                    (folder / _LOCK).unlink()


def _new_scratch(folder: Path) -> Path:
    """Not by tempfile: on Windows, files keep its folders' owner-only rights when they are moved out."""
    scratch = folder / f".crewsched-{secrets.token_hex(4)}"
    scratch.mkdir()
    return scratch


def _scratch_folders(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if _SCRATCH.fullmatch(path.name) and not path.is_symlink())


def _settle_earlier_runs(folder: Path) -> None:
    for swap in filter(None, map(Swap.saved_in, _scratch_folders(folder))):
        _tell_of(folder, swap.settle(), "An earlier run was stopped as it wrote. Files that were in its way")


def _clear_stale_scratch(folder: Path, is_alone: bool, inputs: Collection[str | Path]) -> None:
    for scratch in _scratch_folders(folder):
        with suppress(OSError):
            is_stale = is_alone or time.time() - scratch.stat().st_mtime > _LONGEST_WRITING_S
            is_read = any(Path(path).resolve().is_relative_to(scratch.resolve()) for path in inputs)
            if is_stale and not is_read and {path.name for path in scratch.iterdir()} <= {NEW, OLD, PLAN}:
                shutil.rmtree(scratch)


def _files_read(inputs: Collection[str | Path]) -> list[Path]:
    """Of a folder, its events are read, or its one zip. With TODS events goes their whole package."""
    files = [file for path in inputs for file in (Path(path), events_file(path), Path(path, FEED_COPY))]
    packages = {each.parent for file in files for each in (file, file.resolve()) if each.name == "run_events.txt"}
    return [file for file in (*files, *(file for each in packages for file in each.glob("*.txt"))) if file.is_file()]


def output_files(folder: Path) -> list[str]:
    """Those that the next run would replace."""
    return [name for name in _earlier_files(folder, [], read_manifest(folder)) if (folder / name).is_file()]


def _earlier_files(folder: Path, names: list[str], manifest: dict[str, str]) -> list[str]:
    """What has one of our names, or stands where a new file or its folder must go."""
    patterns = _NAMES.split()
    found = {path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)}
    in_days = (path for pattern in patterns for path in folder.glob(f"{_DAY_FOLDER}/{pattern}"))
    found |= manifest.keys() & {path.relative_to(folder).as_posix() for path in in_days}
    parents = {parent.as_posix() for name in names for parent in Path(name).parents[:-1]}
    needed = [MANIFEST, *names, *(parent for parent in parents if not (folder / parent).is_dir())]
    return sorted(found.union(name for name in needed if os.path.lexists(folder / name)))


def _replace(folder: Path, scratch: Path, files_read: list[Path]) -> None:
    """The summary goes first and comes last, so a folder that has one is complete."""
    new, manifest = scratch / NEW, read_manifest(folder)
    names = [path.relative_to(new).as_posix() for path in sorted(new.rglob("*")) if path.is_file()]
    earlier = _earlier_files(folder, names, manifest)
    read = [name for name in earlier if (folder / name).exists() and any(map((folder / name).samefile, files_read))]
    # A package is read as one, so none of an earlier one may stay beside the new.
    packages = {Path(name).parent for name in names if Path(name).name == "run_events.txt"}
    staying = [name for name in read if name not in names and Path(name).parent not in packages]
    discarded = unedited(folder, earlier, manifest).difference(read) | {MANIFEST}
    listed = {name: fingerprint(new / name) for name in names} | {n: manifest[n] for n in staying if n in manifest}
    (new / MANIFEST).write_text(json.dumps(listed, indent=0))
    aside = unused(folder, "replaced").name
    leaving = {
        name: f"{scratch.name}/{OLD}/{name}" if name in discarded else f"{aside}/{name}"
        for name in sorted(earlier, key=lambda name: name != SUMMARY)
        if name not in staying
    }
    swap = Swap(scratch, leaving, [MANIFEST, *sorted(names, key=lambda name: name == SUMMARY)])
    _carry_out(swap)
    for are_read, what in ((True, "This run's inputs"), (False, "Files that crewsched did not write as they are")):
        _tell_of(folder, {name: to for name, to in swap.set_aside.items() if (name in read) == are_read}, what)


def _carry_out(swap: Swap) -> None:
    try:
        swap.run()
    except OSError as error:
        swap.call_back()
        swap.settle()
        rescue = (swap.scratch / NEW).replace(unused(swap.folder, "new"))
        raise InputError(
            f"{error.filename or swap.folder} cannot be replaced ({error.strerror}). Close any program that has it "
            f"open. This run's files are in {rescue}."
        ) from None
    except BaseException:
        _tell_of(swap.folder, swap.settle(), "Files that were in the way")
        raise


def _tell_of(folder: Path, moved: dict[str, str], what: str) -> None:
    if moved:
        places = dict.fromkeys(folder / Path(target).parts[0] for target in moved.values())
        warnings.warn(f"{what} ({some(moved)}) were moved to {some(places)}.", stacklevel=2)
