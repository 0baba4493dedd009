"""Exhaustive search against brute force, and branch and bound against exhaustive search."""

import itertools

import numpy as np
import pytest
from problems import KINDS, awkward, draw, merit
from reference.powers import brute_force

import hetofdm as ho


@pytest.mark.parametrize("ra", [2, 0])
@pytest.mark.parametrize(("kind", "subcarriers"), [("single-cell", 5), ("unsynchronized", 3)])
def test_exhaustive_equals_scalar_brute_force(kind, subcarriers, ra):
    problem = draw(kind, 10, 8, ra, 3 - ra, subcarriers, rates=(0, 5), power=4.0)
    expected = [
        brute_force(one.station_cnr.tolist(), one.weights.tolist(), one.min_rates.tolist(), one.station_power.tolist())
        for one in problem
    ]
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(ho.solve(problem, "exhaustive").objective, expected, rtol=1e-9)


@pytest.mark.parametrize("ra", [2, 0])
def test_exhaustive_skips_no_assignment_of_a_synchronised_cluster(ra):
    problem = draw("synchronized", 11, 6, ra, 3 - ra, 4, rates=(0, 5), power=3.0)
    user, station = np.divmod(np.array(list(itertools.product(range(6), repeat=4))), 2)
    result = ho.solve(problem, "exhaustive")
    for row in range(6):
        every = ho.fill_power(problem[np.full(len(user), row)], user, station).objective
        best = np.fmax.reduce(merit(problem[row], every))
        np.testing.assert_allclose(merit(problem, result.objective)[row], best, rtol=1e-9)


@pytest.mark.parametrize("ra", [2, 0])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_branch_and_bound_equals_exhaustive(kind, ra):
    subcarriers, power = (7, 5.0) if kind == "single-cell" else (5, 2.5)
    problem = draw(kind, 12, 200, ra, 3 - ra, subcarriers, rates=(1, 7), power=power)
    exact = ho.solve(problem, "exhaustive")
    result = ho.solve(problem, "branch-and-bound", gap=1e-7)
    assert 10 < (exact.status == "infeasible").sum() < 150
    np.testing.assert_array_equal(result.status, exact.status)
    np.testing.assert_allclose(result.objective, exact.objective, rtol=1.01e-7)
    assert ho.audit(problem, result).ok[exact.status == "optimal"].all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_gap_of_zero_ends_too(kind):
    problem = awkward(kind, "ordinary")
    result = ho.solve(problem, "branch-and-bound", gap=0)
    assert (result.status == "optimal").all()
    np.testing.assert_allclose(result.objective, ho.solve(problem, "exhaustive").objective, rtol=1.01e-9)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_nodes": 3}])
def test_at_a_limit_the_gap_is_honest(limit):
    problem = draw("single-cell", 13, 8, 2, 3, 16, rates=(4, 8), power=30.0)
    stopped = ho.solve(problem, "branch-and-bound", gap=1e-8, **limit)
    optimum = ho.solve(problem, "branch-and-bound", gap=1e-8).objective
    assert (stopped.status == "feasible").any()
    assert (stopped.objective <= optimum * (1 + 1e-8)).all()
    assert (stopped.bound >= optimum).all()
    np.testing.assert_allclose(stopped.gap, 1 - stopped.objective / stopped.bound, atol=1e-12)


def test_rounding_shares_out_a_flat_channel():
    result = ho.solve(ho.Problem(np.ones((4, 256)), [1, 1, 0, 0], 60, power=1000))
    assert result.gap < 1e-3


@pytest.mark.parametrize(("kind", "heuristic"), list(zip(KINDS, ["issa-sic", "issa-sic", "jbsa-sic"], strict=True)))
def test_rounding_beats_the_thesis_heuristic(kind, heuristic):
    problem = draw(kind, 14, 20, 3, 3, 48, rates=(8, 16), power=60.0)
    rounded = ho.solve(problem)
    assert rounded.gap.mean() < 0.01
    assert rounded.objective.mean() > ho.solve(problem, heuristic).objective.mean()
