"""A scenario's edits on disk: what differs from its first files, and the steps to undo and redo.

Each edit is saved here at once. The folder's own files take seconds to write, so they follow. A summary's note gives
the version that they have, and so a folder always shows whether it is behind its edits, or was replaced by another run.
"""

import hashlib
import json
import re
import secrets
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from crewsched.core.errors import InputError
from crewsched.cuts.records import summary_in
from crewsched.cuts.rosters import is_a_roster
from crewsched.editing.editor import MARKS, Edit, Records
from crewsched.output.folder import output_files
from crewsched.output.manifest import SUMMARY, fingerprint, is_edited
from crewsched.web.home import saving

EDITS, FORMAT_VERSION, MOST_STEPS = ".edits", 1, 200
_HISTORY, _FIRST_FILES = f"{EDITS}/history.json", f"{EDITS}/first"
_NOTE = "Edited by hand in the workbench. This is version {}."


@dataclass(frozen=True)
class History:
    """`origin` is the fingerprint of the first files. `version` names the duties as they now are, and is blank while
    the first files have them. `revision` is new after every step."""

    origin: str
    revision: str
    version: str = ""
    changed: Records = field(default_factory=dict)
    undo: tuple[Edit, ...] = ()
    redo: tuple[Edit, ...] = ()

    @classmethod
    def of(cls, folder: Path) -> "History":
        """A new one, if the folder has none."""
        if not (folder / _HISTORY).is_file():
            return cls(origin := fingerprint_of(folder), origin, _version({}, has_other_edits(folder)))
        try:
            saved = json.loads((folder / _HISTORY).read_bytes())
            version = saved.pop("format_version")
            steps = {name: tuple(Edit(*step) for step in saved[name]) for name in ("undo", "redo")}
            history = cls(**saved | steps) if version <= FORMAT_VERSION else None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise damaged(folder, error) from None
        if history is None:
            raise InputError(f"{folder}: its edits are from a newer crewsched. Upgrade to open them.")
        return history

    def save(self, folder: Path) -> None:
        (folder / EDITS).mkdir(exist_ok=True)
        with saving(folder / _HISTORY) as stream:
            stream.write(json.dumps({"format_version": FORMAT_VERSION, **vars(self)}).encode())

    def after(self, changed: Records, undo: tuple[Edit, ...], redo: tuple[Edit, ...], must_rewrite: bool) -> "History":
        return History(
            self.origin, secrets.token_hex(8), _version(changed, must_rewrite), changed, undo[-MOST_STEPS:], redo
        )

    @property
    def note(self) -> str:
        return _NOTE.format(self.version)

    def version_in(self, folder: Path) -> str | None:
        """That of the folder's files, or None if they are not of this history."""
        if fingerprint_of(folder) == self.origin:
            return ""
        notes = () if has_other_edits(folder) else summary_in(folder).get("notes", ())
        found = (re.fullmatch(_NOTE.format(r"(\w+)"), str(note)) for note in notes)
        return next((each[1] for each in found if each), None)


def damaged(folder: Path, error: Exception) -> InputError:
    mend = f"Remove {EDITS}, to go on from the folder's own files."
    return InputError(f"{folder / _HISTORY} is damaged ({type(error).__name__}: {error!s:.80}). {mend}")


def _version(changed: Records, must_rewrite: bool) -> str:
    """First files that were edited by other means must be written again, whatever has changed."""
    content: dict[str, Any] = {name: record for name, record in changed.items() if name != MARKS}
    return (
        hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8] if content or must_rewrite else ""
    )


def main_file(folder: Path) -> Path:
    return folder / ("roster.csv" if is_a_roster(folder) else "duty_events.csv")


def has_other_edits(folder: Path) -> bool:
    """Whether its duties or its lines were changed in a spreadsheet."""
    return is_edited(main_file(folder))


def fingerprint_of(folder: Path) -> str:
    return "".join(fingerprint(path)[:16] for path in (folder / SUMMARY, main_file(folder)))


def first_files(folder: Path) -> Path:
    """Where they are: in the folder itself, until the first edit. So a reader never has them written over."""
    return folder / _FIRST_FILES if (folder / _FIRST_FILES).is_dir() else folder


def keep_first_files(folder: Path) -> None:
    if first_files(folder) == folder:
        shutil.rmtree(draft := folder / f"{_FIRST_FILES}.part", ignore_errors=True)
        copy_output(folder, draft)
        draft.replace(folder / _FIRST_FILES)


def copy_output(source: Path, target: Path) -> None:
    for name in output_files(source):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source / name, target / name)
