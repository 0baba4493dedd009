"""Masks, names and labels on the arguments of the Python interface are honoured."""

import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hetofdm as ho

GAINS = np.array([[4.1, 0.3, 2.2], [0.9, 3.5, 2.4], [1.5, 1.2, 0.7]])  # square, so that no shape betrays a slip
USERS = ["anna", "ben", "voice"]
FRAME = pd.DataFrame(GAINS, USERS)
WEIGHTS = pd.Series([1.0, 2.0, 3.0], USERS)
CLUSTERS = xr.DataArray(
    np.arange(1.0, 82).reshape(3, 3, 3, 3),
    {"user": USERS, "bs": ["north", "east", "west"], "drop": [7, 8, 9]},
    ("drop", "user", "subcarrier", "bs"),
)


def test_masked_gains_are_unusable():
    hidden = GAINS > 3
    masked = np.ma.array(np.where(hidden, np.nan, GAINS), mask=hidden)
    for given in (masked, list(masked), [list(masked)], np.ma.array(GAINS, mask=hidden)):
        assert np.array_equal(ho.Problem(given, power=1).cnr.squeeze(), GAINS * ~hidden)
    assert ho.waterfill(masked[0], power=1).tolist() == pytest.approx([0, 0, 1])
    assert ho.load_bits(masked[0], rate=1).tolist() == [0, 0, 1]
    with pytest.raises(ValueError, match=r"weights\[1\] is masked"):
        ho.Problem(GAINS, np.ma.array([1, 2, 3], mask=[0, 1, 0]), power=1)


LONG = FRAME.rename_axis(index="user", columns="subcarrier").T.stack()
SAME = {
    "dimensions": xr.DataArray(GAINS.T, dims=("subcarrier", "user")),
    "other words": xr.DataArray(GAINS.T, dims=("Frequency (Hz)", "UE_id")),
    "one name": xr.DataArray(GAINS.T, dims=("tone", "x")),
    "no names": xr.DataArray(GAINS),
    "packets as users": xr.DataArray(GAINS, dims=("packet", "subcarrier")),
    "frame": FRAME,
    "named index": FRAME.T.rename_axis(index="rb"),
    "users in the header": pd.DataFrame(GAINS.T, columns=["user1", "user2", "voice"]),
    "nullable": FRAME.convert_dtypes(),
    "objects": FRAME.astype(object),
    "long": LONG,
    "rows in other orders": [FRAME.iloc[0], FRAME.iloc[1, ::-1], FRAME.iloc[2, [1, 2, 0]]],
}


@pytest.mark.parametrize("given", SAME.values(), ids=SAME)
def test_gains_follow_their_names(given):
    assert np.array_equal(ho.Problem(given, power=1).cnr, GAINS)


@pytest.mark.parametrize("order", list(itertools.permutations(CLUSTERS.dims)))
def test_a_cluster_in_any_order(order):
    power = xr.DataArray(np.arange(1.0, 10).reshape(3, 3), {"drop": CLUSTERS["drop"], "bs": CLUSTERS.bs})
    min_rates = xr.DataArray([0.3, 0.2, 0.1], {"drop": [9, 8, 7]})
    problem = ho.MulticellProblem(CLUSTERS.transpose(*order), WEIGHTS[::-1], min_rates, power.T[::-1])
    assert np.array_equal(problem.cnr, CLUSTERS)
    assert problem.weights.tolist() == [[1, 2, 3]] * 3
    assert problem.min_rates.T.tolist() == [[0.1, 0.2, 0.3]] * 3
    assert np.array_equal(problem.power, power)


def test_a_batch_of_one_user_or_of_cells():
    assert ho.Problem(xr.DataArray(GAINS, dims=("realization", "subcarrier")), power=1).cnr.shape == (3, 1, 3)
    cells = CLUSTERS[0].transpose("bs", ...)
    assert np.array_equal(ho.Problem(cells, power=1).cnr, cells)


def test_arguments_are_matched_by_label():
    problem = ho.Problem(FRAME, WEIGHTS[::-1], WEIGHTS.iloc[[1, 2, 0]].astype("Float64") / 10, power=1)
    assert (problem.weights.tolist(), problem.min_rates.tolist()) == ([1, 2, 3], [0.1, 0.2, 0.3])
    shuffled = pd.DataFrame(GAINS).iloc[[2, 0, 1]]
    assert ho.Problem(shuffled, pd.Series([1, 2, 3]), power=1).weights.tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    ("cnr", "weights"), [(GAINS, WEIGHTS), (pd.DataFrame(GAINS), WEIGHTS), (FRAME, pd.Series([1, 2, 3]))]
)
def test_labels_on_one_side_only_are_taken_by_position(cnr, weights):
    assert ho.Problem(cnr, weights, power=1).weights.tolist() == [1, 2, 3]


REFUSED = {
    "unlike labels": ((FRAME, WEIGHTS.rename({"ben": "bob"})), "it lacks 'ben' and cnr lacks 'bob'"),
    "one label": ((FRAME, WEIGHTS[:1]), "it lacks 'ben'"),
    "other numbers": ((FRAME.set_axis([1, 2, 3]), pd.Series([1, 2, 3])), "it lacks 3"),
    "repeated label": ((FRAME.set_axis(list("aab")), WEIGHTS.set_axis(list("aba"))), "repeated"),
    "no arbiter": ((GAINS, WEIGHTS, WEIGHTS[::-1]), "weights and min_rates label the users differently"),
    "wrong axis": ((FRAME, xr.DataArray([1, 2, 3], dims="subcarrier")), "weights has an axis of subcarriers"),
    "wrong axis in a batch": ((CLUSTERS[..., 0], xr.DataArray([1, 2, 3], dims="sc")), "axis of subcarriers"),
    "stations": ((CLUSTERS[0],), "MulticellProblem"),
    "two readings": ((xr.DataArray(CLUSTERS[0].data, dims=("subcarrier", "a", "b")),), "name one of them"),
    "label column": ((pd.DataFrame(GAINS).assign(user=[1, 2, 3]),), r"set_index\('user'\)"),
    "text": ((FRAME.reset_index(),), "has 'anna'"),
    "missing value": ((FRAME.convert_dtypes().mask(FRAME == 3.5),), r"cnr\[1, 1\] is nan"),
    "missing pair": ((LONG.iloc[1:],), "each combination"),
}


@pytest.mark.parametrize(("arguments", "message"), REFUSED.values(), ids=REFUSED)
def test_names_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        ho.Problem(*arguments, power=1)


def test_an_allocation_is_matched_too():
    problem = ho.Problem(CLUSTERS[..., 0].assign_coords(subcarrier=[10, 20, 30]), power=3)
    user = xr.DataArray([[0, 1, 2], [0, 0, 1], [2, 2, 2]], {"drop": [7, 8, 9], "subcarrier": [10, 20, 30]})
    expected = ho.fill_power(problem, user.data)
    assert np.array_equal(ho.fill_power(problem, user.T[::-1, ::-1]).user, expected.user)
    assert np.array_equal(ho.fill_power(problem[1], user[1, ::-1]).user, expected.user[1])
    hidden = np.ma.array([0, 1, 2], mask=[0, 1, 0])
    checked = ho.audit(problem[0], ho.Allocation(hidden, np.ma.array([1.0, 9.0, 1.0], mask=hidden.mask)))
    assert (checked.ok, checked.user_rate[1]) == (True, 0)


def test_one_users_powers_keep_the_shape_of_the_gains():
    assert ho.waterfill(FRAME, power=WEIGHTS[::-1]).sum(axis=1) == pytest.approx([1, 2, 3])
    with pytest.raises(ValueError, match=r"transpose it to \(\.\.\., subcarriers\)"):
        ho.waterfill(SAME["dimensions"], power=1)


def test_plain_arrays_load_neither_pandas_nor_xarray():
    script = (
        "import sys, hetofdm; hetofdm.Problem([[1]], power=1); sys.exit(bool({'pandas', 'xarray'} & {*sys.modules}))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
