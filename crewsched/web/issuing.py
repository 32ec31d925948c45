"""What a scenario gives to download."""

import io
import zipfile
from pathlib import Path

from crewsched.api.results import Schedule
from crewsched.core.errors import InputError
from crewsched.feed.whole_feed import WholeFeed
from crewsched.output.block_ids import renamed_blocks
from crewsched.output.feed_copy import write_feed_copy
from crewsched.output.files import csv_bytes
from crewsched.studies.travel_table import travel_table
from crewsched.web.scenario import Scenario


def tods_package(folder: Path) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for path in sorted((folder / "tods").glob("*.txt")):
            package.write(path, path.name)
    return stream.getvalue()


def feed_with_blocks(scenario: Scenario) -> bytes:
    schedule, stream = _day_of(scenario), io.BytesIO()
    write_feed_copy(schedule, str(schedule.day.source), renamed_blocks(schedule, WholeFeed(schedule.day).trips), stream)
    return stream.getvalue()


def travel_times(scenario: Scenario) -> bytes:
    return csv_bytes(travel_table(_day_of(scenario)))


def _day_of(scenario: Scenario) -> Schedule:
    if not isinstance(result := scenario.result(), Schedule):
        raise InputError("That is made for one day, and this scenario is a week. Choose a day's scenario.")
    return result
