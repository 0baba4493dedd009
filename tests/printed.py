"""Checking the output that the docs show against what a command prints."""

import re

import pytest


def _words(text):
    """Each line's words and numbers, without the rules of tables and the CPU times of a ranking."""
    if "(ms)" in text:
        text = re.sub(r"^(\S+(?: +[\d.e+]+){3,4}) +[\d.]+( +\d+)$", r"\1\2", text, flags=re.MULTILINE)
    lines = [line.split() for line in text.splitlines() if re.search(r"\w", line)]
    return [[float(word) if re.fullmatch(r"\d+(\.\d+)?(e[-+]\d+)?", word) else word for word in line] for line in lines]


def assert_shows(output, shown):
    """The shown lines are printed, in this order. Another machine may round the last digits otherwise."""
    printed = iter(_words(output))
    for line in _words(shown):
        expected = [word if isinstance(word, str) else pytest.approx(word, rel=1e-4, abs=2e-3) for word in line]
        assert expected in printed, f"{line} is not in:\n{output[-3000:]}"
