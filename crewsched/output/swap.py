"""Exchanging a folder's files for those in a scratch folder, so that it can be settled wherever it is cut short.

The plan is saved first. Then every earlier file leaves, and only then do the new ones arrive. So a swap in which
nothing has arrived is undone, and any other is finished. Each step is one rename.
"""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

PLAN, NEW, OLD = "plan.json", "new", "old"


@dataclass(frozen=True)
class Swap:
    """`leaving` gives where each earlier file goes. All paths are within the folder that holds `scratch`."""

    scratch: Path
    leaving: dict[str, str]
    arriving: list[str]

    @classmethod
    def saved_in(cls, scratch: Path) -> "Swap | None":
        """A plan that was not written whole has moved nothing."""
        try:
            swap = cls(scratch, **json.loads((scratch / PLAN).read_bytes()))
            paths = [Path(name) for name in (*swap.leaving, *swap.leaving.values(), *swap.arriving)]
        except (OSError, ValueError, TypeError, AttributeError):
            return None
        return None if any(path.anchor or ".." in path.parts for path in paths) else swap

    @property
    def folder(self) -> Path:
        return self.scratch.parent

    @property
    def has_begun_arriving(self) -> bool:
        return not all((self.scratch / NEW / name).exists() for name in self.arriving)

    def run(self) -> None:
        (self.scratch / PLAN).write_text(json.dumps({"leaving": self.leaving, "arriving": self.arriving}))
        for name, target in self.leaving.items():
            _move(self.folder / name, self.folder / target)
        for name in self.arriving:
            _move(self.scratch / NEW / name, self.folder / name)
        self._close()

    def call_back(self) -> None:
        """Take back the new files that have arrived, so that `settle` undoes the swap."""
        for name in reversed(self.arriving):
            if not (self.scratch / NEW / name).exists():
                _move(self.folder / name, self.scratch / NEW / name)

    def settle(self) -> dict[str, str]:
        """Finish or undo the swap. Gives the files that it has moved aside, with where they are."""
        if finishes := self.has_begun_arriving:
            moves = [(self.scratch / NEW / name, name) for name in self.arriving]
        else:
            moves = [(self.folder / target, name) for name, target in reversed(self.leaving.items())]
        aside, spare = self.set_aside if finishes else {}, unused(self.folder, "replaced")
        for source, name in moves:
            if os.path.lexists(source):
                if os.path.lexists(self.folder / name):  # Put there since the swap was cut short.
                    aside[name] = f"{spare.name}/{name}"
                    _move(self.folder / name, spare / name)
                _move(source, self.folder / name)
        self._close()
        return aside

    @property
    def set_aside(self) -> dict[str, str]:
        return {name: target for name, target in self.leaving.items() if Path(target).parts[0] != self.scratch.name}

    def _close(self) -> None:
        named = [*self.leaving, *self.set_aside.values()]
        for emptied in sorted({parent for name in named for parent in Path(name).parents[:-1]}, reverse=True):
            with suppress(OSError):
                (self.folder / emptied).rmdir()
        (self.scratch / PLAN).unlink(missing_ok=True)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def unused(folder: Path, stem: str) -> Path:
    return next(path for number in count(1) if not os.path.lexists(path := folder / f"{stem}-{number}"))
