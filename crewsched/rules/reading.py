"""From a rules file, or a program's own values, to plain data of a bounded size."""

import io
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crewsched.core.errors import InputError, warn_caller
from crewsched.feed.encoding import WESTERN_FALLBACK, declared_encoding, guess_encoding

MAX_BYTES, MAX_DEPTH, MAX_DIGITS = 1_000_000, 20, 100
_TOO_LARGE = f"it is over {MAX_BYTES // 10**6} MB, which is the limit for rules. Is it the right file?"
_TOO_DEEP = f"it is nested over {MAX_DEPTH} deep. No rule needs more than a list of lists, such as [[45], [15, 30]]."
_TOO_LONG = f"a number has over {MAX_DIGITS} digits. Correct it, or put it in quotes if it is a name."
_LONG_HOURS = re.compile(rf"\s*\d{{{MAX_DIGITS + 1},}}:")
# tomllib's time and memory grow with the square of the parts in a key such as a.b.c, so it must not see a long one.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}""")


def text_of(path: Path) -> str:
    """A file's text, however an editor saved it."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Check its permissions.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: {_TOO_LARGE}")
    text = _decoded(data, path).rstrip("\x1a")
    if not text.strip():
        warn_caller(f"{path} is empty. Alone, it gives the default rules, with no break.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ")


def _decoded(data: bytes, path: Path) -> str:
    declared = declared_encoding(data[:400], None)
    try:
        return data.decode(declared or "utf-8")
    except UnicodeError:
        if declared not in (None, "utf-8-sig"):
            raise InputError(f"{path}: it is not text in UTF-8 or {declared}. Save the rules as UTF-8.") from None
    guess = declared or guess_encoding(io.BytesIO(data))
    read_as = "UTF-8 with some cp1252" if guess.startswith("utf") else guess
    warn_caller(f"{path} is not UTF-8, and is read as {read_as}. If names look wrong, save it as UTF-8.")
    return data.decode(guess, WESTERN_FALLBACK)


def parse_toml(text: str, label: str) -> dict[str, Any]:
    """Bad syntax raises `TOMLDecodeError`, as its mend depends on where the text came from."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{label}: {_TOO_LARGE}")
    if _DEEP_KEY.search(text):
        raise InputError(f"{label}: {_TOO_DEEP}")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(f"{label}: {_TOO_DEEP}") from None
    except ValueError:  # Python refuses to read an integer of thousands of digits.
        raise InputError(f"{label}: {_TOO_LONG}") from None


def plain_copy(value: Any, label: str, path: tuple[str, ...] = (), depth: int = 0) -> Any:
    """A copy in dicts and lists, within the limits. TOML has no null, so a key that is "off" becomes None."""
    if depth > MAX_DEPTH or _is_too_long(value):
        place = ": ".join(filter(None, [label, ".".join(path[:2])]))
        raise InputError(f"{place}: {_TOO_DEEP if depth > MAX_DEPTH else _TOO_LONG}")
    if isinstance(value, list | tuple):
        return [plain_copy(item, label, path, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    if not all(isinstance(key, str) for key in value):
        raise InputError(f'{label}: the name of a section or a rule must be text, such as "duty".')
    return {
        key: None if _is_off(key, item) else plain_copy(item, label, (*path, key), depth + 1)
        for key, item in value.items()
    }


def _is_too_long(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_LONG_HOURS.match(value))
    return isinstance(value, int) and abs(value) >= 10**MAX_DIGITS


def _is_off(key: str, value: Any) -> bool:
    return isinstance(value, str) and value == "off" and key.rpartition(".")[2] not in ("name", "at")
