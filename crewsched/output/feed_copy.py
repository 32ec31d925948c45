"""A copy of the feed with our block ids."""

import os
import shutil
import zipfile
from pathlib import Path
from typing import IO

from crewsched.feed.archive import find_tables
from crewsched.feed.text import Columns, read_table
from crewsched.output.block_ids import driven_trips
from crewsched.schedule.solved_day import SolvedDay


def write_feed_copy(
    schedule: SolvedDay, feed: str | os.PathLike[str], renamed_blocks: dict[str, str], path: Path | IO[bytes]
) -> None:
    """Only trips.txt changes, and in it only the day's trips. The departures of a frequency trip share one row, which
    cannot name their several blocks, so it stays as it is."""
    trips = schedule.day.trips
    by_frequency = set(trips.trip_id[trips.by_frequency])
    driven = driven_trips(schedule)
    ours = {trip: renamed_blocks.get(block, block) for trip, block in driven.items() if trip not in by_frequency}
    files = find_tables(Path(feed), [])  # Before the copy exists, which may be within the feed's folder.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy:
        for name, file in files.items():
            file.refuse_if_huge()
            entry = zipfile.ZipInfo(name if "." in name else f"{name}.txt")
            entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, file.size
            if name == "trips":
                table = read_table(
                    file, Columns(["trip_id"], ["route_id"], every=True), [], schedule.day.encoding
                ).astype(object)
                table["block_id"] = list(map(ours.get, table.trip_id, table.get("block_id", [""] * len(table))))
                copy.writestr(entry, table.to_csv(index=False, lineterminator="\n"))
            else:
                with file.open() as source, copy.open(entry, "w") as target:
                    shutil.copyfileobj(source, target)
