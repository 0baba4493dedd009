"""What the names in a table's header, and runs of whole numbers, say about a row or column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from hetofdm.io.numerals import is_number, is_whole

_SUFFIX = r"s?([ _.-]?(id|index|idx|no\.?|nr\.?|number|name|label|#|[kmg]?hz))?( ?[(\[].*)?"
_USER = re.compile(r"(user|ue)" + _SUFFIX, re.I)
_SUBCARRIER = re.compile(r"(sub-?carrier|carrier|sc|tone|freq|frequency)" + _SUFFIX, re.I)
_OTHER = re.compile(
    rf"(id|index|idx|name|label|row|row\.?name|no\.?|time|timestamp){_SUFFIX}|#|unnamed: 0|users? ?[/\\].*", re.I
)
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|avg|median):?", re.I)
# So many whole numbers in order are no accident.
_LONG_RUN = 8


def names_users(name: str) -> bool:
    return _USER.fullmatch(name) is not None


def names_subcarriers(name: str) -> bool:
    return _SUBCARRIER.fullmatch(name) is not None


def names_labels(name: str) -> bool:
    """Whether a column under this name identifies its rows, like "user" or "frequency (Hz)"."""
    return names_users(name) or names_subcarriers(name) or _OTHER.fullmatch(name) is not None


def names_summary(name: str) -> bool:
    return _SUMMARY.fullmatch(name) is not None


def outside_series(names: Sequence[str]) -> list[bool]:
    """For each name, whether it stands apart from a numbered series like sc0, sc1, sc2."""
    stems = [re.sub(r"-?\d[\d.]*", "0", name.lower()) for name in names]
    stem, count = Counter(stems).most_common(1)[0]
    is_series = "0" in stem and count >= 2 and 2 * count >= len(names)
    return [is_series and "0" not in other for other in stems]


def out_of_order(names: Sequence[str]) -> bool:
    """Whether a numbered series is shuffled, as sorting leaves it: sc1, sc10, sc2."""
    parts = [re.fullmatch(r"([^\d-]*)(\d{1,9})", name) for name in names]
    stems = {part and part[1] for part in parts}
    return len(stems) == 1 and all(parts) and not rises([part[2] for part in parts if part])


def counts_from(cells: Sequence[str], *starts: int) -> bool:
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in starts)


def rises(cells: Sequence[str]) -> bool:
    try:
        return all(a < b for a, b in pairwise(float(cell.replace(",", ".")) for cell in cells))
    except ValueError:
        return False


def judge_numbering(cells: Sequence[str], beside: Sequence[str]) -> Literal["index", "doubt", "gains"]:
    """Whether an unmarked first row or column only numbers the others. `beside` samples those."""
    if not cells or not beside or not all(map(is_whole, cells)) or not rises(cells):
        return "gains"
    if len(cells) == 1:  # pandas numbers a lone row or column too
        return "doubt" if cells[0] == "0" and not any(map(is_whole, beside)) else "gains"
    fractional = 2 * sum(is_number(cell) and not is_whole(cell) for cell in beside) > len(beside)
    long = len(cells) >= _LONG_RUN
    if counts_from(cells, 0):
        return "index" if fractional or long else "doubt"
    if fractional and long:
        return "index"
    return "doubt" if counts_from(cells, 1) and (long or (fractional and len(cells) > 2)) else "gains"


def warn_of_numbering(verdict: str, where: str, first: str, warnings: list[str]) -> None:
    if verdict == "index":
        warnings.append(
            f"{where} counts up from {first}, so it is read as an index; if it holds gains, write {first}.0"
        )
    elif verdict == "doubt":
        warnings.append(f"{where} counts up from {first}, but is read as gains; if it is an index, delete it")
