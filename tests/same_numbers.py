"""Checks that two runs' results agree exactly, timings aside: `python same_numbers.py DIR DIR`."""

import sys
from pathlib import Path

import xarray as xr

TIMINGS = ["seconds", "timing_batch", "batch_seconds", "call_seconds", "time_growth"]


def numbers(path):
    return xr.load_dataset(path).drop_vars(TIMINGS, errors="ignore")


def assert_same_numbers(first, second):
    names = sorted(path.name for path in first.glob("*.nc"))
    assert names, f"there are no results in {first}"
    assert names == sorted(path.name for path in second.glob("*.nc"))
    for name in names:
        xr.testing.assert_equal(numbers(first / name), numbers(second / name))
    return len(names)


if __name__ == "__main__":
    print(f"{assert_same_numbers(*map(Path, sys.argv[1:]))} datasets hold the same numbers.")
