"""One output folder, open for editing."""

from pathlib import Path

from crewsched.api.project import Project, is_output_folder, of_output_folder
from crewsched.api.results import Roster, Schedule, as_roster, as_schedule
from crewsched.core.errors import InputError
from crewsched.cuts.records import summary_in
from crewsched.cuts.rosters import is_a_roster
from crewsched.editing.day import DayEditor
from crewsched.editing.editor import Edit
from crewsched.editing.reopening import reopened_day, reopened_week
from crewsched.editing.week import WeekEditor
from crewsched.output.folder import FEED_COPY, replacing
from crewsched.output.manifest import MANIFEST
from crewsched.rules.rules import sections
from crewsched.schedule.solved_day import SolvedDay
from crewsched.web.history import EDITS, History, copy_output, damaged, first_files, has_other_edits, keep_first_files
from crewsched.web.home import INPUTS, Home


def output_folder(home: Home, name: str) -> Path:
    if not is_output_folder(folder := home.inside(home.named(name))):
        raise InputError(f"There is no scenario {name!r}. It may have been renamed or removed.")
    return folder


def terms_of(home: Home, folder: Path) -> Project:
    """As it was made. If its feed is not in the folder, one of that name that was dropped in stands for it."""
    summary = summary_in(folder)
    if not isinstance(rules := summary.get("rules"), dict) or rules.keys() - {*sections(), "format_version"}:
        raise InputError(f"{folder}: its summary.json is damaged, and has no rules. Solve or import it again.")
    try:
        return home.holding(of_output_folder(folder))
    except InputError:
        if not (dropped := home.folder / INPUTS / Path(str(summary.get("feed"))).name).exists():
            raise
        return home.holding(of_output_folder(folder, str(dropped)))


class Scenario:
    def __init__(self, folder: Path, editor: DayEditor | WeekEditor, history: History) -> None:
        self.folder, self.editor, self.history = folder, editor, history
        self._has_other_edits = has_other_edits(first_files(folder))

    @classmethod
    def open(cls, home: Home, name: str) -> "Scenario":
        folder = output_folder(home, name)
        history, project = History.of(folder), terms_of(home, folder)
        first, terms = first_files(folder), (project.rules, project.operations)
        editor = (
            WeekEditor(reopened_week(first, project.read_week(), *terms))
            if is_a_roster(folder)
            else DayEditor(reopened_day(first, project.read_day(), *terms))
        )
        try:
            editor.put(history.changed)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise error if isinstance(error, InputError) else damaged(folder, error) from None
        return cls(folder, editor, history)

    def make(self, edit: Edit) -> Edit:
        return self._step(edit, (*self.history.undo, self._reverse_of(edit)), ())

    def undo(self) -> Edit:
        *earlier, edit = self.history.undo or _nothing_to("undo")
        return self._step(edit, tuple(earlier), (*self.history.redo, self._reverse_of(edit)))

    def redo(self) -> Edit:
        *later, edit = self.history.redo or _nothing_to("redo")
        return self._step(edit, (*self.history.undo, self._reverse_of(edit)), tuple(later))

    def _reverse_of(self, edit: Edit) -> Edit:
        return Edit(edit.label, self.editor.records(edit.records))

    def _step(self, edit: Edit, undo: tuple[Edit, ...], redo: tuple[Edit, ...]) -> Edit:
        """An edit that cannot be saved is not made."""
        before = self.editor.records(edit.records)
        try:
            self.editor.put(edit.records)
            history = self.history.after(self.editor.changed(), undo, redo, self._has_other_edits)
            keep_first_files(self.folder)
            history.save(self.folder)
        except BaseException:
            self.editor.put(before)
            raise
        self.history = history
        return edit

    def result(self) -> Schedule | Roster:
        result = self.editor.result(self.history.note)
        return as_schedule(result) if isinstance(result, SolvedDay) else as_roster(result)

    def write(self) -> None:
        """Bring the folder's files up to the edits. With all of them undone, the first files come back."""
        folder = self.folder
        if self.history.version_in(folder) in (self.history.version, None):
            return
        if not (folder / EDITS).is_dir():  # It was changed in a spreadsheet.
            keep_first_files(folder)
            self.history.save(folder)
        if not self.history.version:
            with replacing(folder) as new:
                copy_output(first_files(folder), new)
                (new / MANIFEST).unlink(missing_ok=True)
        elif isinstance(result := self.result(), Schedule) and (folder / FEED_COPY).is_file():
            result.write(folder, feed=result.day.source)
        else:
            result.write(folder)


def _nothing_to(step: str) -> tuple[Edit, ...]:
    raise InputError(f"There is nothing to {step}.")
