"""Arguments with more axes than they need make a batch of one channel."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import hetofdm as ho

CNR = np.random.default_rng(0).exponential(3, (2, 5))
CLUSTER = np.random.default_rng(1).exponential(3, (2, 3, 2))
SWEEPS = {
    "power": [1, 10, 100],
    "weights": [[1, 0], [1, 1], [1, 3]],
    "min_rates": [[0], [2], [99]],
    "max_power": [[0.1], [1], [9]],
    "circuit_power": [0.1, 1, 9],
    "user_power": [[1, 2], [2, 1], [0, 9]],
    "max_rates": [[1, 2], [np.inf, 1], [0, 0]],
    "max_users": [1, 2, 3],
}


def along(name, labels, values=None):
    return xr.DataArray(labels if values is None else values, {name: labels})


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_gives_what_a_loop_gives(name):
    sweep = ho.Problem(CNR, **{"power": 4, name: SWEEPS[name]})
    singles = [ho.solve(ho.Problem(CNR, **{"power": 4, name: value})) for value in SWEEPS[name]]
    result = ho.solve(sweep)
    assert result.status.tolist() == [single.status for single in singles]
    np.testing.assert_allclose(result.power, [single.power for single in singles], rtol=1e-9)
    np.testing.assert_array_equal(
        getattr(sweep[1], name), np.broadcast_to(SWEEPS[name][1], getattr(sweep, name)[1].shape)
    )


def test_powers_in_a_column_cross_a_batch_of_channels():
    problem = ho.Problem([CNR, 2 * CNR], power=[[1], [2], [4]])
    result = ho.solve(problem)
    assert result.objective.shape == (3, 2) and ho.audit(problem, result).ok.all()
    assert result.objective[:2, 1] == pytest.approx(result.objective[1:, 0])  # twice the gain is twice the power
    assert ho.fill_power(problem, result.user).objective == pytest.approx(result.objective)
    assert ho.dual_bound(problem).value == pytest.approx(result.objective, rel=1e-5)  # equal weights leave no gap
    assert ho.compare(problem, methods=["round-robin"]).table.scored.tolist() == [6]


def test_replace_makes_a_batch_too():
    problem = ho.Problem(CNR, power=1).replace(power=[1, 2, 3]).replace(max_users=[[1], [2]])
    assert problem.batch_shape == (2, 3) and (problem[1, 2].power, problem[1, 2].max_users) == (3, 2)


def test_a_list_that_fits_the_gains_makes_no_batch():
    """As in 1.1.0: it is one value a realisation, a user or a station."""
    assert ho.Problem([CNR] * 3, power=[1, 2, 3]).batch_shape == (3,)
    assert ho.Problem([CNR] * 2, weights=[1, 2], power=1).weights.tolist() == [[1, 2], [1, 2]]
    assert ho.Problem([CNR] * 2, weights=[[1], [2]], power=1).weights.tolist() == [[1, 1], [2, 2]]
    assert ho.MulticellProblem(CLUSTER, power=[1, 2]).batch_shape == ()
    assert ho.MulticellProblem(CLUSTER, power=[[1], [2]]).power.tolist() == [[1, 1], [2, 2]]


def test_labelled_sweeps_are_matched_by_name_and_label():
    power, users = along("case", ["low", "high"], [1, 9]), along("case", ["high", "low"], [2, 1])
    for problem in (
        ho.Problem(CNR, power=power, max_users=users),
        ho.Problem(CNR, power=power).replace(max_users=users),
    ):
        assert (problem.power.tolist(), problem.max_users.tolist()) == ([1, 9], [1, 2])
    power, users = xr.broadcast(along("watts", [1, 9]), along("few", [1, 2]))
    problem = ho.Problem(CNR, power=power, max_users=users.T)
    assert (problem.power.tolist(), problem.max_users.tolist()) == ([[1, 1], [9, 9]], [[1, 2], [1, 2]])


def test_a_labelled_sweep_of_each_users_values_may_stand_either_way():
    queues = xr.DataArray([[1, 2], [3, 4]], {"user": ["ben", "anna"], "load": ["light", "heavy"]})
    for given in (queues, queues.T):
        problem = ho.Problem(pd.DataFrame(CNR, ["anna", "ben"]), power=1, max_rates=given)
        assert problem.max_rates.tolist() == [[3, 1], [4, 2]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"power": [1, 2, 3], "max_users": [1, 2]}, r"max_users has shape \(2,\)"),
        ({"power": 1, "weights": [1, 2, 3]}, r"weights has shape \(3,\).*one value a user"),
        ({"power": [1, 0]}, r"power\[1\] is 0"),
        ({"power": pd.Series({"ben": 1, "anna": 2})}, "a limit for each user is user_power"),
        ({"power": along("station", [1, 2])}, "power has an axis of stations"),
        ({"power": along("watts", [1, 2]), "max_users": along("few", [1, 2])}, "'watts'.*'few'.*xarray.broadcast"),
        ({"power": along("case", [1, 2]), "max_users": along("case", [1, 3])}, "max_users and power label their"),
    ],
)
def test_what_is_no_sweep_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ho.Problem(pd.DataFrame(CNR, ["anna", "ben"]), **arguments)
