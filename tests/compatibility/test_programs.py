"""A program and command lines written against 1.0.0 still run, and give what they gave then, or better."""

import csv
import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from compatibility.usage import COMMANDS, output_of, run_command, run_program
from scipy.io import loadmat

IMPROVING = ("dual-rounding", "branch-and-bound")  # and any method with a step
TOLERANCE = 1e-6


def read(path):
    """A file's contents by name, as a user's own program would read them."""
    match Path(path).suffix:
        case ".json":
            return json.loads(Path(path).read_bytes())
        case ".npy":
            return {"cnr": np.load(path)}
        case ".mat":
            return {name: value for name, value in loadmat(path, simplify_cells=True).items() if name[0] != "_"}
        case ".nc":
            data = xr.load_dataset(path)
            layout = {name: {"dims": values.dims, **values.attrs} for name, values in data.variables.items()}
            attributes = {name: value for name, value in data.attrs.items() if name != "hetofdm_version"}
            return {name: values.values for name, values in data.variables.items()} | attributes | {"layout": layout}
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        columns = list(zip(*csv.reader(file), strict=True))
    return {f"column {index}": [number_or_text(cell) for cell in column] for index, column in enumerate(columns)}


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def assert_same(new, old, where):
    """All of `old` is in `new`, which may have further names."""
    if isinstance(old, dict):
        for name in old:
            assert_same(new[name], old[name], f"{where}: {name}")
    else:
        assert np.shape(new) == np.shape(old), where
        new, old = (np.array(values, object).ravel().tolist() for values in (new, old))
        close = partial(pytest.approx, rel=TOLERANCE, abs=1e-9, nan_ok=True)
        assert new == [close(value) if isinstance(value, float) else value for value in old], where


def assert_no_worse(new, old, where, least_power):
    """The same fields and shapes, with the objective and the bound between the old objective and the old bound."""
    for name in old:
        if name in ("method", "layout", "user_label"):
            assert_same(new[name], old[name], f"{where}: {name}")
        assert np.shape(new[name]) == np.shape(old[name]), f"{where}: {name}"
    for was, now in zip(np.ravel(old["status"]), np.ravel(new["status"]), strict=True):
        assert now == was or (was, now) == ("feasible", "optimal"), where
    sign = -1 if least_power else 1
    reached, limit = (sign * np.array(old[name], float) for name in ("objective", "bound"))
    slack = TOLERANCE * np.abs(reached)
    for name in ("objective", "bound"):
        value = sign * np.array(new[name], float)
        assert not (np.isnan(value) & ~np.isnan(np.array(old[name], float))).any(), f"{where}: {name}"
        assert not ((value < reached - slack) | (value > limit + slack)).any(), f"{where}: {name} is {new[name]}"


def assert_kept(new, old, where):
    if "step" in where or old.get("method") in IMPROVING:
        assert_no_worse(new, old, where, least_power="least" in where)
    elif where.startswith("dual_bound"):
        # The value is all that the tolerance fixes; how it is reached is the minimiser's affair.
        assert_same(new, {name: old[name] for name in ("value", "converged")}, where)
        assert all(np.shape(new[name]) == np.shape(old[name]) for name in old), where
    else:
        assert_same(new, old, where)


def test_the_program():
    found = json.loads(run_program())
    for name, old in read("program.json").items():
        assert_kept(found[name], old, name)


@pytest.mark.parametrize("line", COMMANDS, ids=lambda line: output_of(line) or line)
def test_a_command_line(line):
    if output := output_of(line):
        old = read(output)
        Path(output).unlink()
    run_command(line)
    if output:
        assert_kept(read(output), old, output)
