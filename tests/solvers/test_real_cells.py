"""Cells whose users lie far apart and need few subcarriers, against answers found another way."""

import heapq

import numpy as np
import pytest
from problems import KINDS, lopsided, merit
from scipy.optimize import linear_sum_assignment

import hetofdm as ho
from benchmarks.catalog import CASES
from benchmarks.cells import CELLS, thesis

METHODS = ("dual-rounding", "branch-and-bound")


def flat_gains(loss_db, subcarriers, hertz):
    gain = 10 ** (-np.array(loss_db, float) / 10) / (10**-19.7 * hertz)
    return np.repeat(gain[:, None], subcarriers, axis=1)


def greedy_counts(gain, rates, subcarriers):
    """The least power on flat channels. A user's power is convex in its count, so greedy is exact."""

    def power(user, count):
        return count * (2 ** (rates[user] / count) - 1) / gain[user]

    counts = [1] * len(gain)
    savings = [(power(user, 2) - power(user, 1), user) for user in range(len(gain))]
    heapq.heapify(savings)
    for _ in range(subcarriers - len(gain)):
        _, user = heapq.heappop(savings)
        counts[user] += 1
        heapq.heappush(savings, (power(user, counts[user] + 1) - power(user, counts[user]), user))
    return sum(power(user, count) for user, count in enumerate(counts))


@pytest.mark.parametrize("method", METHODS)
def test_least_power_across_50_db(method):
    result = ho.solve(ho.Problem(flat_gains([80, 90, 130], 300, 15e3), 0, 30), method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.06458, rel=1e-4)
    assert np.bincount(result.user).tolist() == [5, 8, 287]


@pytest.mark.parametrize("method", METHODS)
def test_most_rate_on_flat_channels(method):
    result = ho.solve(ho.Problem(flat_gains([120, 102, 116, 117, 120, 113], 100, 180e3), 1, 14, 40), method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1227.42, abs=0.005)


@pytest.mark.parametrize("power", [None, 0.16])
@pytest.mark.parametrize("method", METHODS)
def test_four_users_on_four_subcarriers(method, power):
    gains = [[12, 21, 14, 1], [2, 4, 20, 1], [1, 9, 41, 1], [14, 18, 3, 9]]
    assert ho.solve(ho.Problem(gains, 0, 0.5, power), method).objective == pytest.approx(0.147276, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_one_subcarrier_each_is_the_hungarian_method(method):
    rng = np.random.default_rng(1)
    cnr = rng.exponential(1, (8, 48, 48)) * 10 ** rng.uniform(0, [[[0]], [[8]]] * 4, (8, 48, 1))
    cost = (2**0.5 - 1) / cnr
    least = np.array([each[linear_sum_assignment(each)].sum() for each in cost])
    result = ho.solve(ho.Problem(cnr, 0, 0.5, 1.1 * least), method)
    np.testing.assert_allclose(result.objective, least, rtol=1e-4)
    assert (result.bound <= least * (1 + 1e-9)).all()
    assert (ho.solve(ho.Problem(cnr, 0, 0.5, 0.99 * least), method).status == "infeasible").all()


@pytest.mark.parametrize("method", METHODS)
def test_flat_channels_get_the_greedy_counts(method):
    rng = np.random.default_rng(2)
    gain, rates = 10 ** rng.uniform(0, 8, (20, 5)), rng.uniform(1, 40, (20, 5))
    least = np.array([greedy_counts(*each, 60) for each in zip(gain, rates, strict=True)])
    result = ho.solve(ho.Problem(np.repeat(gain[..., None], 60, axis=2), 0, rates), method)
    np.testing.assert_allclose(result.objective, least, rtol=1e-4 if method == "branch-and-bound" else 5e-3)
    assert (result.bound <= least * (1 + 1e-9)).all()


@pytest.mark.parametrize("alike", ["nothing", "users", "subcarriers", "some subcarriers"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_wrong(kind, alike):
    problem = lopsided(kind, alike, count=40)
    exact = ho.solve(problem, "exhaustive")
    best, feasible = merit(problem, exact.objective), exact.status == "optimal"
    assert 5 < feasible.sum() < 40
    for method, options, within in (("dual-rounding", {}, 5e-3), ("branch-and-bound", {"gap": 1e-7}, 1.01e-7)):
        result = ho.solve(problem, method, **options)
        np.testing.assert_array_equal(result.status == "infeasible", ~feasible)
        assert (merit(problem, result.bound) >= best - 1e-9 * np.abs(best))[feasible].all()
        np.testing.assert_allclose(result.objective, exact.objective, rtol=within)
        assert ho.audit(problem, result).ok[feasible].all()


@pytest.mark.parametrize("cell", CELLS)
def test_every_cell_is_solved_closely(cell):
    problem = CELLS[cell](1)
    result = ho.solve(problem)
    assert ho.audit(problem, result).ok
    assert result.gap < 4e-3
    rival = ho.solve(problem, "issa-sic" if problem.synchronized else "jbsa-sic", iterations=1)
    assert not merit(problem, rival.objective) > merit(problem, result.objective) + 1e-4 * result.objective
    if problem.synchronized:
        loose = merit(problem, ho.dual_bound(problem).value)
        assert merit(problem, result.bound) <= loose + 1e-4 * abs(loose)


@pytest.mark.parametrize("kind", KINDS)
def test_a_lopsided_realisation_does_not_depend_on_its_batch(kind):
    problem = lopsided(kind, "nothing", count=8, users=6, subcarriers=14)
    together = ho.solve(problem, "branch-and-bound")
    for row in range(8):
        alone = ho.solve(problem[row], "branch-and-bound")
        for name in ("user", "power", "bound", "iterations"):
            np.testing.assert_array_equal(getattr(alone, name), getattr(together, name)[row], err_msg=name)


@pytest.mark.parametrize("method", METHODS)
def test_an_optimum_of_zero_at_the_power_limit_is_feasible(method):
    gain, bits = np.meshgrid(np.arange(1.0, 11), np.arange(1, 7))
    cnr = np.stack([gain, np.ones(gain.shape)], axis=-1)[..., None]
    problem = ho.Problem(cnr, [0, 1], np.stack([bits, 0 * bits], axis=-1), (2.0**bits - 1) / gain)
    np.testing.assert_array_equal(ho.solve(problem, method).objective, 0)
    assert (ho.dual_bound(problem).value >= 0).all()


def test_no_nodes_are_wasted_on_counts_while_subcarriers_are_left_unused():
    problem = thesis(1, each=3).replace(weights=0, power=None)
    result = ho.solve(problem, "branch-and-bound", max_nodes=30)
    assert (result.user == -1).any()
    assert result.status == "optimal"


@pytest.mark.slow
def test_an_overloaded_cluster_with_a_table_is_decided_on_both_sides_of_its_limit():
    overloaded = CASES["cluster7-table-unsync"](4).problem()
    assert ho.solve(overloaded.replace(table=None)).status == "infeasible"
    assert ho.solve(overloaded).status == "infeasible"
    relieved = overloaded.replace(min_rates=0.85 * overloaded.min_rates)
    assert ho.audit(relieved, ho.solve(relieved)).ok
