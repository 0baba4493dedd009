"""What a name says about an axis of the gains. Files and labelled arrays share this vocabulary."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

AXES = ("realizations", "users", "subcarriers", "stations")

_WORDS = {
    "realizations": r"reali[sz]ation|batch",
    "users": r"user|usr|ue|terminal|client|subscriber|imsi|rnti",
    "subcarriers": r"sub ?(carrier|channel|band)|carrier|subc|sc|tone|p?rb|resource ?block|(fft |freq )?bin"
    r"|freq|frequenc(y|ie)|f(?= ?([(\[]|[kmg]?hz))|[kmg]?hz",
    "stations": r"(base ?)?station|bs|cell|ap|access ?point|[eg]nb",
}
# Measurements along these often stand in for users, so they are realisations only beside an axis of users.
_REPETITIONS = r"time|timestamp|t|slot|tti|frame|packet|snapshot|sample|trial|drop|run|seed"
_AROUND = r"(?:(?:n|num) )?(?:{})s?(?: ?(?:id|index|idx|no|nr|num|number|name|label|#|(?:in )?[kmg]?hz))?(?: ?[(\[].*)?"
_PATTERNS = {axis: re.compile(_AROUND.format(words)) for axis, words in _WORDS.items()}
_REPETITION = re.compile(_AROUND.format(_REPETITIONS))
_MEMBER = r"(?<![a-z])(?:{})(?: ?#? ?\d| [a-z]$)"
_MEMBERS = {
    "users": re.compile(_MEMBER.format(_WORDS["users"]) + r"|^(u|sta) ?\d+$"),
    "subcarriers": re.compile(_MEMBER.format(_WORDS["subcarriers"]) + r"|^[\d, ]+[kmg]?hz$"),
}
_SAMPLE = 64  # labels that show what all of them are


def _plain(name: object) -> str:
    return re.sub(r"[\s_./-]+", " ", unicodedata.normalize("NFKC", str(name)[:100]).lower()).strip()


def axis_named(name: object) -> str | None:
    """The axis that a name like "UE", "user_id" or "Frequency (MHz)" stands for."""
    if not str(name) or str(name)[-1].isdigit():  # one of a series, of which a header can have a million
        return None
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
    """Users or subcarriers, if most of the numbered labels are like "snr_user1" and "UE A", or "sc0" and "2412 MHz"."""
    votes: Counter[tuple[str, ...]] = Counter()
    for text in map(_plain, islice(labels, _SAMPLE)):
        axes = tuple(axis for axis, pattern in _MEMBERS.items() if pattern.search(text))
        votes[axes] += bool(axes or re.search(r"\d", text))
    return next((axis for axis in _MEMBERS if 2 * votes[axis,] > votes.total()), None)
