"""A copy of the feed with our block ids."""

import os
import shutil
import zipfile
from pathlib import Path
from typing import Any

from crewsched.core.errors import InputError
from crewsched.feed.archive import find_tables
from crewsched.feed.text import Columns, read_table
from crewsched.schedule.result import Schedule


def write_feed_copy(schedule: Schedule, feed: Any, path: Path) -> None:
    """Only trips.txt changes, and in it only the day's trips. The departures of a frequency trip share one row, which
    cannot name their several blocks, so it stays as it is."""
    if not isinstance(feed, str | os.PathLike):
        raise InputError("A copy of the feed is made from its files. Give the path of the zip or folder.")
    trips = schedule.day.trips
    by_frequency = set(trips.trip_id[trips.by_frequency])
    ours = {
        event.trip_id: event.block_id
        for duty in schedule._duties
        for event in duty.events
        if event.trip_id and event.trip_id not in by_frequency
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name, file in find_tables(Path(feed), []).items():
            file.refuse_if_huge()
            entry = zipfile.ZipInfo(name if "." in name else f"{name}.txt")
            entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, file.size
            if name == "trips":
                table = read_table(
                    file, Columns(["trip_id"], ["route_id"], every=True), [], schedule.day.encoding
                ).astype(object)
                table["block_id"] = table.trip_id.map(ours).fillna(table.get("block_id", ""))
                copy.writestr(entry, table.to_csv(index=False, lineterminator="\n"))
            else:
                with file.open() as source, copy.open(entry, "w") as target:
                    shutil.copyfileobj(source, target)
