"""The dual bound against CVXPY's time-sharing relaxation, and against its own definition."""

import itertools

import numpy as np
import pytest
from problems import CASES, awkward, draw, merit
from scipy.optimize import minimize_scalar

import hetofdm as ho
from benchmarks.relaxation import relaxation
from hetofdm.bounds.sharing.function import Domain, first_prices
from hetofdm.bounds.sharing.smoothed import Evaluator
from hetofdm.model.scaling import batch_of


@pytest.mark.parametrize("method", ["newton", "ellipsoid"])
@pytest.mark.parametrize(("ra", "ma", "power"), [(3, 3, 40.0), (3, 0, 40.0), (0, 4, None), (0, 3, 7.0)])
@pytest.mark.parametrize("kind", ["single-cell", "synchronized"])
def test_bound_equals_the_relaxation(kind, ra, ma, power, method):
    problem = draw(kind, 20, 5, ra, ma, 32, rates=(5, 15), power=power)
    expected = np.array([relaxation(one)[0] for one in problem])
    solved = np.isfinite(expected)  # Clarabel fails on some draws
    assert solved.sum() >= 3
    bound = ho.dual_bound(problem, method)
    assert bound.converged.all()
    np.testing.assert_allclose(bound.value[solved], expected[solved], rtol=1e-5)


def test_the_ellipsoid_method_holds_up_with_twelve_users():
    problem = draw("single-cell", 21, 2, 6, 6, 64, rates=(5, 10), power=100.0)
    np.testing.assert_allclose(ho.dual_bound(problem, "ellipsoid").value, ho.dual_bound(problem).value, rtol=2e-6)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("kind", ["single-cell", "synchronized"])
def test_both_minimisers_agree_on_awkward_problems(kind, case):
    problem = awkward(kind, case)
    newton, ellipsoid = ho.dual_bound(problem), ho.dual_bound(problem, "ellipsoid")
    assert newton.converged.all()
    np.testing.assert_allclose(newton.value, ellipsoid.value, rtol=1e-5, atol=1e-60)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["newton", "ellipsoid"])
@pytest.mark.parametrize("ra", [2, 0])
def test_unsynchronised_bound_is_the_best_of_all_selections(ra, method):
    problem = draw("unsynchronized", 22, 6, ra, 4 - ra, 16, stations=3, rates=(3, 8))
    each = []
    for home in itertools.product(range(3), repeat=4):
        cnr = problem.cnr * np.eye(3)[list(home)][:, None, :]
        each.append(ho.dual_bound(ho.MulticellProblem(cnr, problem.weights, problem.min_rates, 10.0)).value)
    bound = ho.dual_bound(problem, method)
    assert bound.converged.all()
    np.testing.assert_allclose(merit(problem, bound.value), merit(problem, np.array(each)).max(axis=0), rtol=5e-6)


def lagrangian(problem, alpha, beta, overhead):
    """(3.3) and (4.1), with a numerical search for each pair's power."""
    cost = float(problem.minimizes_power)

    def worth(price, gain):
        def loss(p):
            return (beta + cost) * p - price * (np.log2(1 + p * gain) - overhead)

        return -minimize_scalar(loss, bounds=(0, 100), options={"xatol": 1e-10}).fun

    prices = problem.weights + alpha
    total = sum(max(0, *map(worth, prices, column)) for column in problem.cnr.T)
    return (total - alpha @ problem.min_rates + beta * problem.power) * (1 - 2 * cost)


@pytest.mark.parametrize("overhead", [0, 0.25])
@pytest.mark.parametrize("ra", [2, 0])
def test_the_multipliers_give_the_value(ra, overhead):
    problem = draw("single-cell", 23, 1, ra, 2, 12, rates=(4, 8), power=20.0)[0]
    bound = ho.dual_bound(problem, overhead=overhead)
    expected = lagrangian(problem, bound.rate_multipliers, bound.power_multipliers[0], overhead)
    assert bound.value == pytest.approx(expected, rel=1e-7)
    assert bound.value == pytest.approx(ho.dual_bound(problem, "ellipsoid", overhead=overhead).value, rel=3e-6)


@pytest.mark.parametrize("method", ["newton", "ellipsoid"])
def test_infeasibility_gives_an_infinite_bound(method):
    problem = ho.Problem([[[1, 2], [2, 1]]] * 3, [[1, 0], [0, 0], [1, 0]], [[9, 9], [9, 9], [1, 1]], 5.0)
    value = ho.dual_bound(problem, method).value
    assert value[:2].tolist() == [-np.inf, np.inf]
    assert value[2] == pytest.approx(ho.dual_bound(problem[2]).value, rel=2e-6)


@pytest.mark.parametrize("overhead", [0, 0.2])
def test_smoothed_derivatives_match_finite_differences(overhead):
    batch = batch_of(draw("synchronized", 24, 1, 2, 1, 12))
    evaluate = Evaluator(batch, overhead)
    prices, tau, h = first_prices(batch, Domain.of(batch)) * [1, 1.1, 1.2, 1, 1], np.array([0.2]), 1e-6
    at = evaluate(np.array([0]), prices, tau)
    for index, unit in enumerate(np.eye(5)):
        up, down = (evaluate(np.array([0]), prices * (1 + sign * h * unit), tau) for sign in (1, -1))
        assert (up.value - down.value) / (2 * h) == pytest.approx(at.gradient[:, index], rel=1e-5, abs=1e-8)
        change = (up.gradient / (1 + h * unit) - down.gradient / (1 - h * unit)) / (2 * h)
        np.testing.assert_allclose(change, at.hessian[:, index], rtol=1e-4, atol=1e-7)
    up, down = (evaluate(np.array([0]), prices, tau * (1 + sign * h)) for sign in (1, -1))
    np.testing.assert_allclose((up.gradient - down.gradient) / (2 * h), at.drift, rtol=1e-4, atol=1e-7)
