"""Finding a feed's tables in a zip or a folder. Nothing is unpacked to disk."""

import io
import lzma
import os
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from crewsched.core.errors import InputError, some
from crewsched.feed import deflate64

MAX_UNPACKED_BYTES = 16 * 2**30
MAX_INNER_ZIP_BYTES = 2**30
MAX_NESTING = 3
# Timetables shrink 5 to 40 times in a zip. Small files are exempt, as they are harmless.
MAX_SHRINKAGE, SHRINKAGE_EXEMPT_BYTES = 200, 32 * 2**20
READ_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
_CORE_TABLES = {"stops", "routes", "trips", "stop_times"}
_TIMETABLE = {*_CORE_TABLES, "calendar", "calendar_dates", "frequencies"}
_ENCRYPTED = 0x1
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. `label` names it in messages."""

    label: str
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]
    packed_size: int | None = None

    @classmethod
    def on_disk(cls, path: str | Path, relative: str = "") -> "File":
        if not os.path.isfile(path):
            raise InputError(f"{path}: there is no such file. Check the path.")
        name = PurePosixPath(relative or Path(path).name)
        return cls(str(path), name, Path(path).stat().st_size, lambda: Path(path).open("rb"))

    def damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.label}: it is damaged or cannot be read ({error}). Download or save it again.")

    def refuse_if_huge(self, limit: int = MAX_UNPACKED_BYTES) -> None:
        swollen = self.packed_size is not None and self.size > max(
            SHRINKAGE_EXEMPT_BYTES, self.packed_size * MAX_SHRINKAGE
        )
        if self.size > limit or swollen:
            passed = f"{limit // 2**30} GiB" if self.size > limit else f"{MAX_SHRINKAGE} times its packed size"
            raise InputError(
                f"{self.label}: it unpacks to {self.size:,} bytes, over the limit of {passed}. Use a smaller feed."
            )


def find_tables(source: str | Path, warnings: list[str]) -> dict[str, File]:
    """The files of the one feed at `source`, by lower-case table name."""
    path = Path(source)
    if str(source).lower().startswith(("http:", "https:", "ftp:")) and not path.exists():
        raise InputError(f"{source}: crewsched does not download feeds. Save the zip and give its path.")
    try:
        if not path.exists():
            raise InputError(f"{source}: there is no such file or folder. Give the path of a GTFS zip or folder.")
        files = _in_folder(path) if path.is_dir() else _in_zip(File.on_disk(path))
    except OSError as error:
        raise InputError(
            f"{source}: {error.strerror}. Give the path of a GTFS zip or folder that you can read."
        ) from None
    return _one_feed(str(source), files, warnings, depth=1)


def _in_folder(folder: Path) -> list[File]:
    """The folder's files, and those of folders within it only if it holds no feed itself."""
    files: list[File] = []
    for depth in range(MAX_NESTING + 1):
        found = sorted(path for path in folder.glob("*/" * depth + "*") if path.is_file())
        files += [File.on_disk(path, path.relative_to(folder).as_posix()) for path in found]
        if _feeds(files):
            break
    return files


def _in_zip(file: File) -> list[File]:
    try:
        if file.packed_size is None:
            archive = zipfile.ZipFile(file.label)
        else:
            file.refuse_if_huge(MAX_INNER_ZIP_BYTES)
            with file.open() as inner:
                archive = zipfile.ZipFile(io.BytesIO(inner.read()))
    except InputError:
        raise
    except READ_ERRORS as error:
        raise InputError(
            f"{file.label}: it is not a zip, or a damaged one ({error}). Give a whole GTFS zip or a folder."
        ) from None
    return [
        File(
            f"{file.label}/{entry.filename}",
            PurePosixPath(entry.filename.replace("\\", "/")),
            entry.file_size,
            partial(_open_entry, archive, entry, file.label),
            entry.compress_size,
        )
        for entry in archive.infolist()
        if not entry.filename.endswith("/")
    ]


def _open_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str) -> IO[bytes]:
    mend = "Unpack it and give the folder."
    if entry.flag_bits & _ENCRYPTED:
        raise InputError(f"{label}: {entry.filename} needs a password. {mend}")
    try:
        return deflate64.open_entry(archive, entry) if entry.compress_type == deflate64.METHOD else archive.open(entry)
    except (NotImplementedError, ImportError):
        method = "Deflate64" if entry.compress_type == deflate64.METHOD else f"method {entry.compress_type}"
        raise InputError(f"{label}: {entry.filename} is packed with {method}, which cannot be read. {mend}") from None


def _is_clutter(file: File) -> bool:
    return "__MACOSX" in file.path.parts or file.path.name.startswith(".")


def _table_name(file: File) -> str | None:
    if file.path.name.lower() == "locations.geojson":
        return "locations.geojson"
    name, _, endings = file.path.name.lower().strip().partition(".")
    return name if endings in ("txt", "csv", "txt.csv", "txt.txt") and not _is_clutter(file) else None


def _feeds(files: list[File]) -> dict[PurePosixPath, list[File]]:
    folders = defaultdict(list)
    for file in files:
        if _table_name(file):
            folders[file.path.parent].append(file)
    return {name: held for name, held in folders.items() if len(_CORE_TABLES & set(map(_table_name, held))) >= 2}


def _one_feed(label: str, files: list[File], warnings: list[str], depth: int) -> dict[str, File]:
    feeds = _feeds(files)
    zips = [file for file in files if file.path.suffix.lower() == ".zip" and not _is_clutter(file)]
    if len(feeds) > 1 or (not feeds and len(zips) > 1):
        places = [f"{folder}/" for folder in feeds] or [file.path.name for file in zips]
        raise InputError(f"{label}: it holds several feeds ({some(places)}). Unpack it and give one of them.")
    if not feeds and zips:
        if depth >= MAX_NESTING:
            raise InputError(
                f"{label}: zips are nested past the limit of {MAX_NESTING}. Unpack it and give the inner one."
            )
        return _one_feed(zips[0].label, _in_zip(zips[0]), warnings, depth + 1)
    if not feeds:
        raise InputError(f"{label}: it holds no stops.txt, routes.txt, trips.txt and stop_times.txt. Give a GTFS feed.")
    warnings += [f"{file.label} is not read: the tables beside it are taken as the feed." for file in zips]
    tables: dict[str, File] = {}
    for file in sorted(next(iter(feeds.values())), key=lambda file: file.path.suffix.lower() != ".txt"):
        first = tables.setdefault(str(_table_name(file)), file)
        is_ambiguous = first is not file and first.path.suffix.lower() == file.path.suffix.lower()
        if is_ambiguous and _table_name(file) in _TIMETABLE:
            raise InputError(f"{label}: {first.path.name} and {file.path.name} are the same table. Remove one.")
        if first is not file:
            warnings.append(f"{file.label} is not read: {first.path.name} is taken instead.")
    return tables
