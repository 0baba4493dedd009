"""Options with a value for each user or subcarrier, typed or in a file."""

import math
from pathlib import Path

import numpy as np
import pytest

from hetofdm.cli import lists
from hetofdm.io import Channels

USERS = Channels(np.ones((3, 4)), False, ("anna", "ben", "voice"), ())


def test_limits_may_be_zero_or_absent():
    assert lists.user_watts("--limit", "30dBm,0,inf", USERS) == [1, 0, math.inf]
    assert lists.user_rates("--limit", "inf,1Mbps,2kbps", USERS, 1e3, unlimited=True) == [math.inf, 1e6, 2e3]
    with pytest.raises(ValueError, match="--min-rates has 'inf'"):
        lists.user_rates("--min-rates", "inf", USERS, None)


def test_a_file_gives_what_typing_does(solve, parse):
    Path("w.csv").write_text("1\n3\n")
    Path("1").write_text("a number is a number")
    typed, filed = (parse(solve("4,1\n3,2", f"--power 9 --weights {w} --min-rates 1 --json")) for w in ("1,3", "w.csv"))
    assert typed == filed
    assert "overwrite the input" in solve("4,1\n3,2", "--power 9 --weights w.csv -o w.csv", code=2).stderr
