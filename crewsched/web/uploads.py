"""Putting a feed or a table that was dropped in to use in the project."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from crewsched.api.project import PROJECT_FILE
from crewsched.core.errors import InputError
from crewsched.feed.timetable import read_timetable
from crewsched.output.swap import unused
from crewsched.rules.sources import toml_data
from crewsched.studies.new_project import init_project
from crewsched.vehicles.operations import Operations, prepare
from crewsched.web.project_file import ProjectFile, as_list
from crewsched.web.project_text import by_whether_of_places, with_keys, with_rules


class Unfit(InputError):
    """A sound feed that lacks something that the project names."""


def use_table(file: ProjectFile, name: str, path: Path) -> list[str]:
    """One of TABLES. Gives what there is to warn of in it."""
    keys = {name: path.relative_to(file.home.folder).as_posix()} | ({"vehicles": "feed"} if name == "blocks" else {})
    project = file.load(text := with_keys(file.text(), keys))
    workday = prepare(file.day(project), project.rules, project.operations)
    file.save(text)
    return [warning for warning in workday.warnings if warning not in workday.day.warnings]


def use_feed(file: ProjectFile, feed: Path) -> list[str]:
    """With all the project's other settings, but for a date that the feed does not have."""
    named = {"feed": feed.relative_to(file.home.folder).as_posix()}
    with suppress(InputError):
        file.save(with_keys(file.text(), named))
        return []
    try:
        file.save(with_keys(file.text(), named | {"date": "", "week": ""}))
    except InputError as error:
        read_timetable(feed, None)  # A bad feed is not the project's fault.
        raise Unfit(f"The project's settings do not fit {feed.name}. {error}") from None
    return ["The project's date has no service in this feed, so an ordinary weekday is taken."]


def begin(file: ProjectFile, feed: Path, rules: str | None = None, depots: Sequence[str] = ()) -> list[str]:
    """A new file. Any old one is put aside, and its rules are carried over, but for those of places."""
    draft = file.path.with_name(f".new-{PROJECT_FILE}")
    draft.unlink(missing_ok=True)
    init_project(feed, draft, rules=rules, operations=Operations(depots=depots))
    if not file.path.exists():
        draft.replace(file.path)
        return []
    (aside := unused(file.home.folder, "replaced")).mkdir()
    file.path.replace(aside / PROJECT_FILE)
    draft.replace(file.path)
    try:
        old = file.home.text_of(aside / PROJECT_FILE)
        text = with_rules(file.text(), by_whether_of_places(file.layers(old)[-1].data)[False])
        bases = toml_data(old, PROJECT_FILE).get("extends") or []
        file.save(with_keys(text, {"rules": [*as_list(bases), *file.named_rules(old)]}))
    except InputError as error:
        return [f"The old rules could not be kept ({error}). The old project file is in {aside.name}."]
    return [f"The rules are kept. Choose the day and the places again. The old project file is in {aside.name}."]
