"""Options with a value for each user or subcarrier, typed between commas or in a file."""

import math
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from hetofdm.cli import values
from hetofdm.cli.terminal import blaming, tell
from hetofdm.io import Channels
from hetofdm.io.lists import Wanted, read_list

_SUFFIX = re.compile(r"\.(csv|tsv|txt|dat|xlsx?|ods|json|np[yz]|mat|nc|gz|zip)$", re.IGNORECASE)
# The units that a header may name. One that an option does not take is then refused, and not overlooked.
POWER_UNIT = r"(?:dB[mW]?|[mkunµ]?W)(?:/[kMG]?Hz)?"
_RATE_UNIT = r"[kMG]?(?:bps|bit/s|b/s)(?!/Hz)"
_UNLIMITED = re.compile(r"\s*inf\s*", re.IGNORECASE)
# A rate below this many bits a symbol, given in bit/s, was surely meant in another unit.
_LEAST_PLAUSIBLE_BITS = 1e-3


def files(*texts: str | None) -> list[Path]:
    """The files among these options' values. A number is a number, even beside a file of that name."""
    names = (text for text in texts if text and (_SUFFIX.search(text) or not values.is_quantity(text.split(",")[0])))
    return [Path(name) for name in names if _SUFFIX.search(name) or os.path.lexists(name)]


def user_numbers(option: str, text: str, channels: Channels) -> list[float]:
    """A plain number for each user, like a weight."""
    return _each_user(option, parts(option, text, channels.user_labels), channels, values.number)


def user_watts(option: str, text: str, channels: Channels) -> list[float]:
    """A power for each user, in watts. It may be zero, or "inf" for no limit."""
    given = parts(option, text, channels.user_labels, POWER_UNIT)
    return _each_user(option, given, channels, partial(values.watts, allow_zero=True), unlimited=True)


def user_rates(
    option: str, text: str, channels: Channels, bandwidth: float | None, *, unlimited: bool = False
) -> list[float]:
    """A rate for each user: in bit/s with a bandwidth, and else in bit a symbol. `unlimited` allows "inf"."""
    given = parts(option, text, channels.user_labels, _RATE_UNIT)
    rates = _each_user(option, given, channels, partial(values.rate, bandwidth=bandwidth), unlimited=unlimited)
    most = max(filter(math.isfinite, rates), default=0.0)
    if bandwidth and "b" not in "".join(given).lower() and 0 < most < _LEAST_PLAUSIBLE_BITS * bandwidth:
        tell("warning", f"with --bandwidth, {option} {most:g} is that many bit/s; give the unit, like 1.5Mbps")
    return rates


def parts(option: str, text: str, labels: Sequence[str], unit: str | None = None, owner: str = "user") -> list[str]:
    """The text of each value. A file's are put in the order of `labels`, and get the `unit` that it names."""
    if not (paths := files(text)):
        return text.split(",")
    words = [word.removesuffix("s") for word in option.split("-") if word not in ("", owner)]
    with blaming(option):
        texts, doubts = read_list(paths[0], Wanted(owner, labels, words, unit))
    for doubt in doubts:
        tell("warning", f"{option} {text}: {doubt}")
    return texts


def _each_user(
    option: str, given: list[str], channels: Channels, parse: Callable[[str, str], float], *, unlimited: bool = False
) -> list[float]:
    limited = {n: part for n, part in enumerate(given) if not (unlimited and _UNLIMITED.fullmatch(part))}
    amounts = {n: parse(option, part) for n, part in limited.items()}
    for n, amount in amounts.items():
        if not 0 <= amount < math.inf:
            raise ValueError(f"{option} has {amount:g} at index {n}, but must be finite and not negative")
    values.check_units_alike(option, list(limited.values()), list(amounts.values()))
    listed = [amounts.get(n, math.inf) for n in range(len(given))]
    return values.one_each(option, listed, len(channels.user_labels), "user(s)")
