"""Reading what a release wrote, and holding today's output to it."""

import csv
import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import loadmat

IMPROVING = ("dual-rounding", "branch-and-bound")  # and any method with a step
TOLERANCE = 1e-6
USUAL_GAP = 1e-4  # our solvers may stop anywhere within it
COUNTS = ("scored", "not_found", "violations", "rules_broken", "unit")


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


def assert_no_worse(new, old, where, least_power, may_move):
    """The same fields and shapes, with the objective and the bound between the old objective and the old bound.

    If they `may_move`, the objective may also fall, and the bound rise, by the gap that was reported.
    """
    for name in old:
        if name in ("method", "layout", "user_label", "units"):
            assert_same(new[name], old[name], f"{where}: {name}")
        assert np.shape(new[name]) == np.shape(old[name]), f"{where}: {name}"
    for was, now in zip(np.ravel(old["status"]), np.ravel(new["status"]), strict=True):
        assert now == was or (was, now) == ("feasible", "optimal"), where
    sign = -1 if least_power else 1
    reached, limit = (sign * np.array(old[name], float) for name in ("objective", "bound"))
    slack = TOLERANCE * np.abs(reached)
    room = np.where(np.isnan(limit), 0, np.maximum(limit - reached, USUAL_GAP * np.abs(reached))) * may_move
    ranges = {"objective": (reached - room, limit), "bound": (reached, limit + room)}
    for name, (low, high) in ranges.items():
        value = sign * np.array(new[name], float)
        assert not (np.isnan(value) & ~np.isnan(np.array(old[name], float))).any(), f"{where}: {name}"
        assert not ((value < low - slack) | (value > high + slack)).any(), f"{where}: {name} is {new[name]}"


def assert_same_ranking(new, old, where):
    """Each has a row for each algorithm. Times differ, and losses follow the best value known."""
    for algorithm, was in old.items():
        now, place = new[algorithm], f"{where}: {algorithm}"
        assert set(now) >= set(was), place
        assert_same(now, {name: was[name] for name in COUNTS if name in was}, place)
        if not was["scored"]:
            continue
        room = was["uncertainty_percent"] / (100 - was["loss_percent"]) + USUAL_GAP
        exact = algorithm not in IMPROVING
        assert now["objective"] == pytest.approx(was["objective"], rel=TOLERANCE if exact else room), place
        assert now["loss_percent"] == pytest.approx(was["loss_percent"], abs=200 * room), place


def read_ranking(path):
    return pd.read_csv(path, index_col="method").to_dict(orient="index")


def assert_same_scores(new, old, where):
    """Each has every realisation's values, by algorithm and rule, of which there may be more now."""
    for name in ("layout", "units"):
        assert_same(new.get(name, {}), old.get(name, {}), where)
    assert set(new) >= set(old), where
    algorithms, rules = ([list(new[axis]).index(name) for name in old[axis]] for axis in ("algorithm", "rule"))
    violated = new["violated"][..., algorithms, :]
    assert_same(violated[..., rules], old["violated"], where)
    assert violated.sum() == old["violated"].sum(), where
    room = np.max(np.abs(old["tightest_bound"] / old["best_known"] - 1)) + USUAL_GAP
    for name in ("best_known", "tightest_bound"):
        np.testing.assert_allclose(new[name], old[name], rtol=room, err_msg=where)
    for place, (index, name) in enumerate(zip(algorithms, old["algorithm"], strict=True)):
        tolerance = room if name in IMPROVING else TOLERANCE
        np.testing.assert_allclose(new["objective"][..., index], old["objective"][..., place], tolerance, err_msg=name)


def assert_kept(new, old, where, release):
    """Under a table, several allocations can be equally good, so only the objective counts."""
    if where.startswith("ranking"):
        (assert_same_scores if "violated" in old else assert_same_ranking)(new, old, where)
    elif "step" in where or where.startswith("table") or old.get("method") in IMPROVING:
        assert_no_worse(new, old, where, least_power="least" in where, may_move=release != "1.0.0")
    elif where.startswith("dual_bound"):
        # The value is all that the tolerance fixes; how it is reached is the minimiser's affair.
        assert_same(new, {name: old[name] for name in ("value", "converged")}, where)
        assert all(np.shape(new[name]) == np.shape(old[name]) for name in old), where
    else:
        assert_same(new, old, where)
