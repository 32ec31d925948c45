"""From a command's first argument and its flags to a project. A flag that is given outranks what is saved."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crewsched.cli.flags import Conditions, Reading
from crewsched.core.errors import InputError

if TYPE_CHECKING:
    from crewsched.api.project import Project


def project_of(feed: str, date: str | None, reading: Reading, conditions: Conditions) -> "Project":
    from crewsched.api.project import Project, is_project

    return _with_flags(Project.load(feed) if is_project(feed) else Project(feed=feed), date, reading, conditions)


def project_and_file(
    first: str, file: Path | None, date: str | None, reading: Reading, conditions: Conditions, is_as_saved: bool = False
) -> tuple["Project", Path]:
    """An output folder, or a file in one, can stand alone. So can a feed that holds its runs, if the project
    `is_as_saved`, which also makes a folder's own terms hold beside a bare feed."""
    from crewsched.api.project import is_project, of_output_folder, output_folder_of

    folder = output_folder_of(file or Path(first))
    if file is None and folder is not None and not first.lower().endswith(".toml"):
        return _with_flags(of_output_folder(folder), date, reading, conditions), Path(first)
    if file is None and not (is_as_saved and (Path(first).is_dir() or first.lower().endswith((".zip", ".toml")))):
        raise InputError(
            f"{first}: it is no output folder, nor in one. Give the feed or the project, and then the file."
        )
    if is_as_saved and file is not None and folder is not None and not is_project(first):
        return _with_flags(of_output_folder(folder, first), date, reading, conditions), file
    project = project_of(first, date, reading, conditions)
    return project, file or Path(project.feed)


def _with_flags(project: "Project", date: str | None, reading: Reading, conditions: Conditions) -> "Project":
    def given(values: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value}

    operations = project.operations
    if conditions.vehicles not in (None, "feed") or conditions.blocks:  # The saved ones would contradict it.
        operations = replace(operations, blocks=None, vehicles=None)
    operations = replace(operations, **given(vars(conditions.operations())))
    return replace(
        project, rules=conditions.rules(project.rules), operations=operations, **given(vars(reading) | {"date": date})
    )
