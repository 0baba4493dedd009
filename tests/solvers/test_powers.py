"""Powers for a fixed assignment: water-filling, equal rates and discrete rates."""

import numpy as np
import pytest
from problems import draw
from reference import powers as scalar

import hetofdm as ho
from benchmarks.relaxation import relaxation
from hetofdm.thesis.equal_rate import bisection_search, power_by_count, rate_by_count


def channels(seed, count=50, subcarriers=24):
    rng = np.random.default_rng(seed)
    return rng.exponential(2, (count, subcarriers)) * (rng.random((count, subcarriers)) < 0.9), rng


def test_water_filling_meets_the_kkt_conditions():
    cnr, rng = channels(30)
    target = rng.uniform(0.1, 40, len(cnr))
    by_power, by_rate = ho.waterfill(cnr, power=target), ho.waterfill(cnr, rate=target)
    np.testing.assert_allclose(by_power.sum(axis=1), target)
    np.testing.assert_allclose(np.log2(1 + by_rate * cnr).sum(axis=1), target)
    for power in (by_power, by_rate):
        marginal = cnr / (1 + power * cnr)
        assert (power >= 0).all()
        np.testing.assert_allclose((marginal / marginal.max(axis=1, keepdims=True))[power > 0], 1)


@pytest.mark.parametrize(
    ("cnr", "power", "shares"),
    [
        ([1e10, 2e10, 3e10], 5e-11, [0, 1 / 3, 2 / 3]),
        ([1e-13, 2e-13, 3e-13], 5e12, [0, 1 / 3, 2 / 3]),
        ([1e13, 2e13, 3e13], 10, [1 / 3] * 3),
        ([1e-20, 2e-20, 3e-20], 1, [0, 0, 1]),
        ([2, 0, 1], 1, [0.75, 0, 0.25]),
    ],
)
def test_water_filling_at_extreme_scales(cnr, power, shares):
    np.testing.assert_allclose(ho.waterfill(cnr, power=power) / power, shares, atol=1e-12)
    np.testing.assert_allclose(ho.solve(ho.Problem([cnr], power=power)).power / power, shares, atol=1e-12)


@pytest.mark.parametrize("ra", [3, 0])
def test_tdwf_equals_the_scalar_reference(ra):
    problem = draw("single-cell", 31, 60, ra, 4 - ra, 14, rates=(0, 6), power=15.0)
    owner = np.random.default_rng(0).integers(-1, 4, (60, 14))
    result = ho.fill_power(problem, owner)
    assert set(result.status) == {"feasible", "not-found"}
    for row, one in enumerate(problem):
        expected = scalar.tdwf(one.cnr[owner[row], range(14)], owner[row], one.weights, one.min_rates, 15.0)
        assert (expected is None) == (result.status[row] == "not-found")
        np.testing.assert_allclose(result.power[row], expected[0] if expected else 0, atol=1e-9)


@pytest.mark.parametrize(("ra", "power"), [(2, 6.0), (1, 3.0), (0, 2.5)])
def test_three_dimensional_water_filling_equals_cvxpy(ra, power):
    problem = draw("synchronized", 32, 25, ra, 4 - ra, 14, stations=3, rates=(1, 5), power=power)
    rng = np.random.default_rng(1)
    user, station = rng.permuted(np.tile(np.arange(14) % 4, (25, 1)), axis=1), rng.integers(0, 3, (25, 14))
    result = ho.fill_power(problem, user, station)
    allowed = (user[:, None, :, None] == np.arange(4)[:, None, None]) & (station[:, None, :, None] == np.arange(3))
    expected = [relaxation(one, mask)[0] for one, mask in zip(problem, allowed, strict=True)]
    assert np.isfinite(expected).sum() >= 10
    np.testing.assert_allclose(result.objective, expected, rtol=1e-6)
    assert ho.audit(problem, result).ok[result.status == "feasible"].all()


@pytest.mark.parametrize("snr", [1e-5, 1e-7, 1e-9])
def test_three_dimensional_water_filling_finds_what_is_feasible_at_a_low_snr(snr):
    rng = np.random.default_rng(36)
    cnr = rng.exponential(1, (200, 2, 6, 3))
    user, station = np.tile(np.arange(6) // 3, (200, 1)), np.tile(np.arange(6) % 3, (200, 1))
    witness = ho.Allocation(user, rng.uniform(0.5, 1, (200, 6)) * snr, station)
    reached = ho.audit(ho.MulticellProblem(cnr, 0), witness)
    problem = ho.MulticellProblem(cnr, 0, 0.99 * reached.user_rate, reached.station_power)
    assert ho.audit(problem, ho.fill_power(problem, user, station)).ok.all()


@pytest.mark.parametrize("step", [1, 0.5, 2, 0.1])
def test_quantization_equals_greedy_loading(step):
    cnr, rng = channels(33)
    target = rng.uniform(0, 40, len(cnr))
    for name in ("rate", "power"):
        expected = [scalar.greedy_loading(g, step, **{name: x}) for g, x in zip(cnr, target, strict=True)]
        np.testing.assert_allclose(ho.load_bits(cnr, step=step, **{name: target}), expected, atol=1e-9)


def test_quantization_with_ties_and_whole_rates():
    assert sorted(ho.load_bits([1, 1, 1, 1], rate=6)) == [1, 1, 2, 2]
    assert ho.load_bits([4, 2, 1], rate=6).tolist() == [3, 2, 1]
    assert ho.load_bits([1, 1], power=6).tolist() == [2, 2]
    assert ho.load_bits([1, 1], rate=0.3, step=0.1).sum() == pytest.approx(0.3)


def test_the_printed_ra_quantization_breaks_the_power_limit():
    cnr, limit = np.array([2.0, 1.0]), 1.35
    continuous = np.log2(1 + ho.waterfill(cnr, power=limit) * cnr).sum()
    printed = ho.load_bits(cnr, rate=np.floor(continuous))
    assert ((2**printed - 1) / cnr).sum() == pytest.approx(1.5)
    assert ho.load_bits(cnr, power=limit).tolist() == [1, 0]


def test_equal_rate_curves_follow_the_formulas():
    cnr = np.array([2.0, 8.0, 0.0, 4.0])
    np.testing.assert_allclose(power_by_count(cnr, 6), [63 / 8, 7 * 3 / 8, 3 * 7 / 8, np.inf])
    np.testing.assert_allclose(rate_by_count(cnr, 21 / 8)[1:], [6, 6, 0])


def test_algorithm_7_equals_the_scalar_reference():
    rng = np.random.default_rng(34)
    cost, size = rng.random((300, 20)), rng.integers(1, 21, 300)
    expected = [scalar.bisection_search(lambda x, c=c: c[x - 1], s) for c, s in zip(cost, size, strict=True)]
    np.testing.assert_array_equal(bisection_search(cost, size), expected)


def test_equal_rate_power_is_not_unimodal_so_algorithm_7_can_miss():
    np.testing.assert_allclose(power_by_count(np.array([16, 1, 1, 1]), 6), [3.94, 7.44, 6.19, 5.60], atol=0.005)
    problem = ho.Problem([[16, 1, 1, 1]], weights=0, min_rates=6)
    assert ho.solve(problem, "equal-rate", search="bisection").objective == pytest.approx(5.60, abs=0.005)
    assert ho.solve(problem, "equal-rate").objective == pytest.approx(63 / 16)


@pytest.mark.parametrize(("method", "ra"), [("equal-rate", 2), ("equal-rate-swap", 0)])
def test_equal_rates_are_equal_and_pay_the_overhead(method, ra):
    problem = draw("single-cell", 35, 10, ra, 2, 24, power=30.0)
    result = ho.solve(problem, method, overhead=0.125)
    np.testing.assert_allclose(result.user_rate, ho.audit(problem, result).user_rate - 0.125)
    assert (result.user_rate >= problem.min_rates - 1e-9).all()
    for user, rate in zip(result.user, result.rate, strict=True):
        assert all(np.ptp(rate[user == k]) == 0 for k in range(ra + 2))
