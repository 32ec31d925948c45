"""The ids that we make up for TODS, and reading them back."""

import datetime as dt
import re
from collections.abc import Container
from itertools import count


def service_id(date: dt.date) -> str:
    return f"crewsched-{date:%Y%m%d}"


def is_our_service(name: str) -> bool:
    return bool(re.fullmatch(r"crewsched-\d{8}", name))


def frequency_trip_id(trip_id: str, start_s: int) -> str:
    """TODS has no frequencies, so there each departure is a trip with an id of its own."""
    return f"{trip_id}@{start_s // 3600:02}{start_s // 60 % 60:02}{start_s % 60:02}"


def dated_block_id(block_id: str, date: dt.date, taken: Container[str]) -> str:
    """For a block whose own id the feed has given to other trips."""
    names = (f"{block_id}@{date:%Y%m%d}{f'~{number}' * (number > 1)}" for number in count(1))
    return next(name for name in names if name not in taken)


def undated_block_id(name: str) -> str:
    return re.sub(r"@\d{8}(~\d+)?$", "", name)
