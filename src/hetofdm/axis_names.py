"""What a name says about an axis of the gains. Files and labelled arrays share this vocabulary."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

AXES = ("realizations", "users", "subcarriers", "stations")

_WORDS = {
    "realizations": r"reali[sz]ation|batch",
    "users": r"user|usr|ue|terminal|client|subscriber",
    "subcarriers": r"sub ?(carrier|channel|band)|carrier|subc|sc|tone|p?rb|resource ?block|(fft |freq )?bin"
    r"|freq|frequenc(y|ie)|f(?= ?([(\[]|[kmg]?hz))|[kmg]?hz",
    "stations": r"(base ?)?station|bs|cell|ap|access ?point|[eg]nb",
}
# Measurements along these often stand in for users, so they are realisations only beside an axis of users.
_REPETITIONS = r"time|timestamp|t|slot|tti|frame|packet|snapshot|sample|trial|drop|run|seed"
_AROUND = r"(?:(?:n|num) )?(?:{})s?(?: ?(?:id|index|idx|no|nr|num|number|name|label|#|(?:in )?[kmg]?hz))?(?: ?[(\[].*)?"
_PATTERNS = {axis: re.compile(_AROUND.format(words)) for axis, words in _WORDS.items()}
_REPETITION = re.compile(_AROUND.format(_REPETITIONS))


def _plain(name: object) -> str:
    return re.sub(r"[\s_./-]+", " ", str(name)[:100].lower()).strip()


def axis_named(name: object) -> str | None:
    """The axis that a name like "UE", "user_id" or "Frequency (MHz)" stands for."""
    text = _plain(name)
    return next((axis for axis, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None)


def axes_named(names: Sequence[object]) -> list[str | None]:
    """The axis that each name stands for, given the others."""
    axes = [axis_named(name) for name in names]
    if "users" not in axes:
        return axes
    repeats = ("realizations" if _REPETITION.fullmatch(_plain(name)) else None for name in names)
    return [axis or repeat for axis, repeat in zip(axes, repeats, strict=True)]


def axis_listed(labels: Iterable[object]) -> str | None:
    """Users or subcarriers, if the numbered labels are like "user1" and "UE 2", or "sc0" and "2412 MHz"."""
    stems = Counter(re.sub(r"#?-?\d[\d.,]*", "", str(label)) for label in labels if re.search(r"\d", str(label)))
    axes = {axis_named(stem) for stem, count in stems.most_common(8) if 4 * count > stems.total()}
    return next(iter(axes)) if axes in ({"users"}, {"subcarriers"}) else None
