"""Replacing an earlier run's files: all at once, with none of them left over and none of the user's lost."""

import hashlib
import json
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from crewsched.core.errors import InputError, some

MANIFEST = ".crewsched-files.json"
_NAMES = """summary.json duties.csv duty_events.csv unscheduled.csv trip_weights.csv blocks.csv reliefs.csv report.html
    schedule.xlsx roster.csv roster_grid.csv gtfs_with_blocks.zip sweep.csv sweep.png tables.md figure1.png
    experiment.csv tods/run_events.txt
    tods/employee_run_dates.txt tods/*_supplement.txt"""
_DAY_FOLDER = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"


def require_writable(folder: str | Path) -> None:
    """Fail now, and not after the search."""
    nearest = next(path for path in (Path(folder).absolute(), *Path(folder).absolute().parents) if path.exists())
    try:
        with tempfile.TemporaryFile(dir=nearest):
            pass
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _cannot_write(folder: str | Path, error: OSError) -> InputError:
    return InputError(f"{folder}: files cannot be written there ({error.strerror}). Give another folder with --out.")


@contextmanager
def replacing(folder: str | Path) -> Iterator[Path]:
    """A scratch folder to write into. If all goes well, its files then take the place of the earlier run's."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".crewsched-", dir=folder) as scratch:
            new = Path(scratch, "new")
            new.mkdir()
            yield new
            names = [path.relative_to(new).as_posix() for path in sorted(new.rglob("*")) if path.is_file()]
            (new / MANIFEST).write_text(json.dumps({name: _fingerprint(new / name) for name in names}, indent=0))
            _swap(folder, new, Path(scratch, "old"), [MANIFEST, *names])
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _fingerprint(path: Path) -> str:
    # The summary holds the run's seconds. Leaving it out keeps the manifest the same for the same seed.
    if path.name == "summary.json" and b'"format_version"' in path.read_bytes()[:100]:
        return "summary"
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _swap(folder: Path, new: Path, old: Path, names: list[str]) -> None:
    """The summary goes first and comes last, so a folder that has one is complete."""
    try:
        written = dict(json.loads((folder / MANIFEST).read_text()))
    except (OSError, ValueError, TypeError):
        written = {}
    found = {path for name in [MANIFEST, *_NAMES.split(), *names] for path in folder.glob(name)}
    found |= {
        path
        for name in _NAMES.split()
        for path in folder.glob(f"{_DAY_FOLDER}/{name}")
        if path.relative_to(folder).as_posix() in written
    }
    earlier = sorted(
        (path.relative_to(folder).as_posix() for path in found), key=lambda name: (name != "summary.json", name)
    )
    edited = [
        name
        for name in earlier
        if name != MANIFEST and not ((folder / name).is_file() and written.get(name) == _fingerprint(folder / name))
    ]
    aside = _unused(folder, "replaced")
    moves = [(folder / name, (aside if name in edited else old) / name) for name in earlier]
    moves += [(new / name, folder / name) for name in sorted(names, key=lambda name: name == "summary.json")]
    for done, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except (OSError, KeyboardInterrupt) as error:
            for origin, moved in reversed(moves[:done]):
                moved.replace(origin)
            rescue = shutil.move(new, _unused(folder, "new"))
            raise InputError(
                f"{source} cannot be replaced ({error!r}). Close any program that has it open. This run's "
                f"files are in {rescue}."
            ) from None
    for emptied in sorted({parent for name in earlier for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / emptied).rmdir()
    if edited:
        warnings.warn(
            f"Files that crewsched did not write as they are ({some(edited)}) were moved to {aside}.", stacklevel=2
        )


def _unused(folder: Path, stem: str) -> Path:
    return next(path for number in count(1) if not (path := folder / f"{stem}-{number}").exists())
