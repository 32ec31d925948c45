"""Keeping a feed's text as text, in a spreadsheet and on a terminal."""

import re
import unicodedata

# An apostrophe makes a spreadsheet show a cell rather than run it. Text that starts with apostrophes before such a
# character gets one more, so that taking one off always gives the text back.
_RUNS = re.compile(r"'*(?:[=+@\t\r\n＝＋－＠]|-(?![\d.:]*$))")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def guarded(text: str) -> str:
    return f"'{text}" if _RUNS.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS.match(text) else text


def width(text: str) -> int:
    """In columns, of which an East Asian letter takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return _CONTROL.sub("\ufffd", text)
