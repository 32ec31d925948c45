"""Zip entries in Deflate64, which Windows uses for large files and Python's zipfile cannot unpack."""

import copy
import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

METHOD = 9
_PACKED_BYTES_AT_ONCE = 2**12  # Few, as each may unpack to thousands.


def open_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    import inflate64

    # Described as stored, and with no checksum, the entry is handed over as it lies in the zip.
    packed = copy.copy(entry)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, entry.compress_size
    del packed.CRC
    return io.BufferedReader(_Stream(_unpacked(archive.open(packed), inflate64.Inflater(), entry)))


def _unpacked(packed: IO[bytes], inflater: Any, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    size = checksum = 0
    with packed:
        while size <= entry.file_size and (data := packed.read(_PACKED_BYTES_AT_ONCE)):
            if piece := inflater.inflate(data):
                size, checksum = size + len(piece), zlib.crc32(piece, checksum)
                yield piece
    if (size, checksum) != (entry.file_size, entry.CRC):
        raise zipfile.BadZipFile("its size or checksum is wrong")


class _Stream(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self.pieces, self.piece = pieces, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self.piece.readinto(buffer):
            return count
        self.piece = io.BytesIO(next(self.pieces, b""))
        return self.piece.readinto(buffer)
