"""Telling what a saved file is, and which to give where it is the wrong one."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

from crewsched.core.errors import InputError, some
from crewsched.feed.archive import READ_ERRORS, File
from crewsched.feed.encoding import declared_encoding

EVENTS_WANTED = "Give a duty_events.csv or a TODS run_events.txt."
_EVENTS_FILES = ("duty_events.csv", "run_events.txt", "tods/run_events.txt")
_HEAD_BYTES = 2**15
_WORKBOOK = "a workbook, which only `crewsched import` reads, with any edits. Import it, or give a CSV file."
_SIGNATURES = {
    b"%PDF": f"a PDF, and no table. {EVENTS_WANTED}",
    b"\x89PNG": f"a picture, and no table. {EVENTS_WANTED}",
    b"\xff\xd8\xff": f"a picture, and no table. {EVENTS_WANTED}",
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x1f\x8b": "a compressed file. Unpack it, and give what it holds.",
}
# Other tables that are easily given by mistake, by columns that they have.
_OTHER_TABLES = {
    "duty_id sign_on sign_off": "a duties.csv, which has only each duty's totals. Give the duty_events.csv beside it.",
    "from_duty_id to_duty_id": "a reliefs.csv. Give the duty_events.csv beside it.",
    "trip_id weight": "a trip_weights.csv. Give the duty_events.csv beside it.",
    "trip_id reason": "an unscheduled.csv. Give the duty_events.csv beside it.",
    "duty_id preference": "an exceptions.csv. Give the duty_events.csv beside it.",
    "driver_id days paid_hours": "a roster_grid.csv, for `crewsched import`. Give the roster.csv beside it.",
    "employee_id run_id": "a TODS employee_run_dates.txt. Give the run_events.txt beside it, or a roster.csv.",
    "trip_id stop_sequence": f"a table of stop times. {EVENTS_WANTED}",
    "trip_id route_id service_id": f"a table of trips. {EVENTS_WANTED}",
}
_EVENT_COLUMNS = {"kind", "event_type", "from_stop_id", "start_location", "end_time"}
_ROSTER_COLUMNS = {"driver_id", "date", "duty_id"}
_KNOWN_COLUMNS = {*" ".join(_OTHER_TABLES).split(), *_EVENT_COLUMNS, *_ROSTER_COLUMNS}


def events_file(source: str | Path) -> Path:
    """The file of events in a folder. Any other path is given back."""
    path = Path(source)
    return next((path / name for name in _EVENTS_FILES if (path / name).is_file()), path)


def above_tods(folder: Path) -> Path:
    """The output folder that a TODS package is in. Any other folder is given back."""
    return folder.resolve().parent if folder.resolve().name == "tods" else folder


def is_roster(path: Path) -> bool:
    """Whether a file or folder is meant as a roster. What can be neither that nor a schedule is refused."""
    if path.is_dir() and (path / "roster.csv").is_file():
        return True
    columns = columns_of(events_file(path))
    if columns & _EVENT_COLUMNS:
        return False
    return "driver_id" in columns or columns >= {"date", "duty_id"} or path.name.lower() == "roster.csv"


def columns_of(path: Path) -> set[str]:
    """The columns of a table that could be a schedule or a roster. Anything else is told what it is."""
    if path.is_dir():
        inside = sorted(found.parent.name for found in path.glob("*/duty_events.csv"))
        mend = f"Give one of the folders in it ({some(inside)})." if inside else "Give a folder that crewsched wrote."
        raise InputError(f"{path}: the folder holds no duty_events.csv, run_events.txt or roster.csv. {mend}")
    file = File.on_disk(path)
    try:
        with file.open() as stream:
            head = stream.read(_HEAD_BYTES)
    except OSError as error:
        raise file.damaged(error) from None
    text = head.decode(declared_encoding(head[:400], None) or "utf-8", "replace").strip()
    lines = (
        {re.sub(r"[\s-]+", "_", cell.strip(" \"'\u00a0\u3000\ufeff")) for cell in re.split(r"[,;\t|]", line)}
        for line in text.lower().splitlines()[:50]
    )
    columns = max(lines, key=lambda cells: len(cells & _KNOWN_COLUMNS), default=set())
    if what := _binary_kind(path, head) or _text_kind(text, columns):
        raise InputError(f"{path}: it is {what}")
    return columns


def _binary_kind(path: Path, head: bytes) -> str:
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return next((what for start, what in _SIGNATURES.items() if head.startswith(start)), "")
    names = set()
    with suppress(*READ_ERRORS), zipfile.ZipFile(path) as archive:
        names = {PurePosixPath(name).name.lower() for name in archive.namelist()}
    if names & {"workbook.xml", "workbook.bin", "content.xml"}:
        return _WORKBOOK
    if held := [name for name in ("roster.csv", *_EVENTS_FILES) if name in names]:
        return f"a zip. Unpack it, and give the {held[0]} in it."
    return f"{'a GTFS feed' if 'stop_times.txt' in names else 'a zip'}, with no duties in it. {EVENTS_WANTED}"


def _text_kind(text: str, columns: set[str]) -> str:
    if not text:
        return f"empty. {EVENTS_WANTED}"
    if text.startswith("{") and '"format_version"' in text:
        return "a summary.json, which has only totals. Give the duty_events.csv or roster.csv beside it."
    if re.match(r"<(!doctype|html)", text, re.IGNORECASE):
        return "a web page. Give the duty_events.csv or roster.csv that was written with the report."
    if re.match(r"block_id\Wsequence\W.*\Wduty_id\W", f"{text}\n"):
        return "a blocks.csv, which has only the buses' driving. Give the duty_events.csv beside it."
    if columns & {"event_type", "from_stop_id"}:
        return ""
    if not columns & _KNOWN_COLUMNS:
        return f"no table of duties: no line names columns such as duty_id and start_time. {EVENTS_WANTED}"
    return next((what for names, what in _OTHER_TABLES.items() if columns.issuperset(names.split())), "")
