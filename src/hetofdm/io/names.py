"""What the name of a row, a column or a variable says about its content. `model.axis_names` has the axes."""

import re
from collections import Counter
from collections.abc import Sequence

from hetofdm.model.axis_names import axis_named

_UNIT = r"( ?[(\[].*|[ _](m|km|s|ms|db|dbm|deg|rad))?"
_LABELS = re.compile(
    rf"(id|index|idx|name|label|row([. ]?(name|label))?|no\.?|time|timestamp)s?"
    rf"([ _.-]?(id|index|idx|no\.?|number|#))?{_UNIT}"
    r"|#|unnamed: \d+(\.\d+)?|level_\d|users? ?[/\\].*",
    re.I,
)
_OTHER_QUANTITY = re.compile(
    r"((grand )?totals?|sum|mean|average|avg|median|minimum|maximum|std|stdev"
    rf"|distance|weights?|noise|min[ _]?rates?|phase|angle){_UNIT}:?",
    re.I,
)
GAIN_WORD = re.compile(r"(?<![a-z])(si?nr|cnr|(rx)?mer|gain|mag(nitude)?|amplitude|hlog)(?=s?(?![a-z]))", re.I)
_PART = re.compile(r"(?<![a-z])(?i:(real|re|i)|imaginary|imag|im|q)(?![a-z])|(?<=[a-z])(?:(Real|Re)|Imag|Im)(?![a-z])")


def names_labels(name: str) -> bool:
    """Whether the cells under this name identify their rows, like "user" or "frequency (Hz)"."""
    return bool(axis_named(name) or _LABELS.fullmatch(" ".join(name.split())) or axes_in_corner(name))


def names_other_quantity(name: str) -> bool:
    return _OTHER_QUANTITY.fullmatch(name) is not None


def axes_in_corner(name: str) -> tuple[str, ...]:
    """The axes of the rows and the columns, from a corner cell like "user/subcarrier"."""
    axes = tuple(axis_named(part) or "" for part in re.split(r"[/\\]", name))
    return axes if sorted(axes) == ["subcarriers", "users"] else ()


def outside_series(names: Sequence[str]) -> list[bool]:
    """For each name, whether it stands apart from a numbered series like sc0, sc1, sc2."""
    stems = [re.sub(r"-?\d[\d.]*", "0", name.lower()) for name in names]
    stem, count = Counter(stems).most_common(1)[0]
    is_series = "0" in stem and count >= 2 and 2 * count >= len(names)
    return [is_series and "0" not in other and other not in ("", "nan", "na", "n/a") for other in stems]


def series_numbers(names: Sequence[str]) -> list[int] | None:
    """The numbers of names that differ in nothing else, like sc1, sc10, sc2."""
    parts = [part for name in names if (part := re.fullmatch(r"([^\d-]*)(\d{1,9}):?", name))]
    return [int(part[2]) for part in parts] if len(parts) == len(names) and len({p[1] for p in parts}) == 1 else None


def complex_pairs(names: Sequence[str]) -> dict[str, tuple[int, int]]:
    """The positions of each real and imaginary part, like h_re and h_im, under the rest of their name."""
    parts: dict[str, dict[bool, int]] = {}
    for position, name in enumerate(names):
        if match := _PART.search(name):
            rest = (name[: match.start()] + name[match.end() :]).strip(" _.-()[]")
            is_real = bool(match[1] or match[2])
            while is_real in parts.setdefault(rest, {}):  # a header that repeats "re,im"
                rest = f"{rest} {position // 2}"
            parts[rest][is_real] = position
    return {rest.strip(): (part[True], part[False]) for rest, part in parts.items() if len(part) == 2}
