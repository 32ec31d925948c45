"""Telling how a text file is encoded."""

import codecs
import re
from typing import IO

from crewsched.core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_ASCII = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))")
WESTERN_FALLBACK = "crewsched-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read stray bytes as cp1252, or as Latin-1 where that has no character."""
    assert isinstance(error, UnicodeDecodeError)
    byte = bytes(error.object[error.start : error.start + 1])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(WESTERN_FALLBACK, _as_western)


def declared_encoding(head: bytes, chosen: str | None) -> str | None:
    """The encoding that a byte-order mark, the user, or UTF-16's zero bytes give."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if chosen is not None:
        try:
            "a".encode(chosen)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"There is no encoding {chosen!r}. Give one such as utf-8, cp932 or cp1252.") from None
        return chosen
    if len(head) >= 4 and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def guess_encoding(stream: IO[bytes]) -> str:
    """The likeliest encoding of a file that is not valid UTF-8 throughout."""
    lines: list[bytes] = []
    while len(lines) < 5000 and (block := stream.read(2**22) + stream.readline(2**20)):
        if not block.isascii():
            lines += [line for line in block.splitlines() if not line.isascii()]
    sample = b"\n".join(lines)
    as_utf8 = sample.decode("utf-8", "replace")
    if sum(not letter.isascii() for letter in as_utf8) >= 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # With a few stray bytes.
    return "cp932" if _decodes(sample, "cp932") and _looks_japanese(sample.decode("cp932")) else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_japanese(text: str) -> bool:
    """Accented Latin letters often decode as cp932 too, but then as stray characters inside Latin words."""
    japanese = total = 0
    for before, run, after in _NOT_ASCII.findall(text):
        total += len(run)
        alone = not (before or after) and not "\uff61" <= run[0] <= "\uff9f"
        japanese += len(run) * (alone or len(run) > 2 or (len(run) == 2 and not (before and after)))
    return japanese > total / 2
