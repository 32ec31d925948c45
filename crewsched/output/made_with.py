"""made_with.json: what an output folder was made from, besides the date and the rules that its summary has."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from crewsched.core.errors import InputError
from crewsched.feed.text import Columns
from crewsched.network.travel import read_user_table
from crewsched.network.workday import Workday

_ANY_TABLE = Columns([], ["from_stop_id", "to_stop_id", "minutes", "trip_id", "block_id"], every=True)


def made_with(workday: Workday, folder: str | Path) -> dict[str, Any]:
    """The feed is named from the folder and from the root, so that it is found whether both move or only the folder.
    The tables are copied, as their files may be corrected later."""
    day, paths = workday.day, []
    if day.source is not None:
        with suppress(ValueError):  # They are on different drives.
            paths.append(Path(os.path.relpath(day.source.resolve(), Path(folder).resolve())).as_posix())
        paths.append(day.source.resolve().as_posix())
    choices = {name: texts for name, texts in day.selection._asdict().items() if texts}
    tables = {name: _columns(source, name) for name, source in workday.tables.items()}
    feed = {"feed": paths, "timetable": day._fingerprint, **choices, "encoding": day.encoding}
    return feed | {"depots": list(workday.depots_given), "tables": tables}


def _columns(source: Any, name: str) -> dict[str, list[str]] | None:
    """None if its file has gone since it was read."""
    try:
        return {title: column.tolist() for title, column in read_user_table(source, name, _ANY_TABLE, []).items()}
    except InputError:
        return None
