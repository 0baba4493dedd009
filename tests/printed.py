"""Checking the output that the docs show against what a command prints."""

import re
from decimal import Decimal

import pytest

NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")


def _words(text):
    """Each line's words, without the rules of tables and the CPU times of a ranking."""
    if "(ms)" in text:
        text = re.sub(r"^(\S+(?: +[\d.e+]+){3,4}) +[\d.]+( +\d+)$", r"\1\2", text, flags=re.MULTILINE)
    return [line.split() for line in text.splitlines() if re.search(r"\w", line)]


def _about(word):
    """What may be printed for a shown number, since another machine can round otherwise."""
    if "e-" in word:  # a gap is the difference of two close numbers, and at 1e-9 % it is rounding error alone
        return pytest.approx(float(word), rel=0.1, abs=1e-9)
    last_digit = 10.0 ** Decimal(word).as_tuple().exponent if "." in word else 1e-9
    return pytest.approx(float(word), rel=1e-5, abs=1.01 * last_digit)


def assert_shows(output, shown):
    """The shown lines are printed, in this order."""
    printed = ([float(word) if NUMBER.fullmatch(word) else word for word in line] for line in _words(output))
    for line in _words(shown):
        expected = [_about(word) if NUMBER.fullmatch(word) else word for word in line]
        assert expected in printed, f"{' '.join(line)!r} is not in:\n{output[-3000:]}"
