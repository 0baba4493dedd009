"""Keep users' text as text, wherever it is shown."""

import re
import unicodedata

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def spreadsheet_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it as a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@"))
    return "'" + text if risky else text


def printable(text: str) -> str:
    """`text` on one line, without the control characters that a terminal would obey."""
    return unicodedata.normalize("NFC", _CONTROL.sub(" ", _COLOUR_CODE.sub("", text))).strip()


def shorten(text: str, length: int = 40) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."
