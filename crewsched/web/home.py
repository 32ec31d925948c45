"""The folder that the workbench serves. It reads and writes nothing of the user's outside it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from crewsched.api.project import Project
from crewsched.core.errors import InputError
from crewsched.rules.reading import text_of
from crewsched.vehicles.operations import TABLES, paths_among

INPUTS, REMOVED = "inputs", "removed"
_LONGEST_NAME = 80
# What Windows, macOS or Linux would refuse or change in a file's name.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f\ud800-\udfff<>:"/\\|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)', re.I)


class Stale(InputError):
    """A change to something that has changed since the page read it."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} was changed elsewhere, so your last step was not made. It is now shown as it stands.")


class Home:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()

    def inside(self, path: str | Path) -> Path:
        """The path, if neither it nor any link in it leads out."""
        whole = self.folder / path
        for each in _with_links_in(whole):
            if not Path(os.path.realpath(each)).is_relative_to(self.folder):
                raise InputError(
                    f"{each} is outside the project's folder, or leads out of it, and the workbench reads nothing "
                    "there. Drop the file in under Set up, or copy it into the folder and name it so."
                )
        return whole

    def text_of(self, path: Path) -> str:
        return text_of(self.inside(path))

    def holding(self, project: Project) -> Project:
        for path in paths_among(project.feed, *(getattr(project.operations, name) for name in TABLES)):
            self.inside(path)
        return project

    def named(self, name: str) -> Path:
        """A scenario's folder, be it there or not."""
        if (
            not name
            or len(name.encode(errors="replace")) > 3 * _LONGEST_NAME
            or Path(name).name != name
            or "\0" in name
            or name[0] == "."
        ):
            raise _bad_name(name)
        return self.folder / name

    def new(self, name: str) -> Path:
        if _UNSAFE.search(name) or len(name) > _LONGEST_NAME:
            raise _bad_name(name)
        if name.casefold() in self._taken(self.folder) | {INPUTS, REMOVED}:
            raise InputError(f"The name {name!r} is taken. Give another.")
        return self.named(name)

    def unused(self, name: str, within: str = "") -> Path:
        """A name like it that is safe and free, with a file's ending kept."""
        folder = self.inside(within) if within else self.folder
        stem, ending = os.path.splitext(name) if within == INPUTS else (name, "")
        stem, ending = (_UNSAFE.sub("_", part) for part in (stem[: _LONGEST_NAME - 5] or "_", ending[1:10]))
        names = (f"{stem}{f' {number}' * (number > 1)}{f'.{ending}' * bool(ending)}" for number in count(1))
        taken = self._taken(folder) | {INPUTS, REMOVED}
        folder.mkdir(exist_ok=True)
        return folder / next(name for name in names if name.casefold() not in taken)

    def _taken(self, folder: Path) -> set[str]:
        return {path.name.casefold() for path in folder.iterdir()} if folder.is_dir() else set()

    def in_short(self, message: object) -> str:
        """With paths from the folder."""
        return str(message).replace(f"{self.folder}{os.sep}", "")


def _bad_name(name: str) -> InputError:
    return InputError(
        f"{name[:100]!r} cannot be a folder's name. Use up to {_LONGEST_NAME} characters, none of "
        '< > : " / \\ | ? *, and no dot or space at either end.'
    )


def _with_links_in(path: Path) -> Iterator[Path]:
    yield path
    for folder, folders, files in os.walk(path):
        yield from (each for name in (*folders, *files) if (each := Path(folder, name)).is_symlink())


@contextmanager
def saving(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file all at once, and only when they are safe on disk."""
    draft = path.with_name(f".{path.name}.part")
    draft.unlink(missing_ok=True)
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
