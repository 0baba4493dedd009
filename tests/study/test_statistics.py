"""Confidence intervals against SciPy's, and against their coverage."""

import numpy as np
import pytest
from scipy import stats

from hetofdm.study.claims.measures import spread
from hetofdm.study.statistics import growth_exponent, mean, of_means, percent, slope, smallest


def test_a_mean_has_students_interval_and_ignores_nan():
    values = np.random.default_rng(0).normal(size=30)
    found = mean(np.append(values, np.nan))
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
    assert found.n == 30


@pytest.mark.parametrize("hits", [0, 7, 200])
def test_a_share_has_wilsons_interval(hits):
    found = percent(np.arange(200) < hits)
    expected = stats.binomtest(hits, 200).proportion_ci(method="wilson")
    assert (found.low / 100, found.high / 100) == pytest.approx(expected, abs=1e-7)


def test_the_jackknife_covers_a_paired_ratio_95_times_in_100():
    rng = np.random.default_rng(1)
    bottom = rng.exponential(1, (2000, 200))
    found = of_means(np.divide, 2 * bottom + rng.normal(0, 0.1, bottom.shape), bottom)
    assert np.mean((found.low < 2) & (found.high > 2)) == pytest.approx(0.95, abs=0.015)
    assert np.mean(found.high - found.low) < 0.04  # unpaired, it would be 0.8 wide


def test_line_fits():
    x, y = [1, 2, 4, 7], np.array([9.0, 7, 6, 1])
    fit = stats.linregress(x, y)
    assert slope(x, y) == pytest.approx(fit.slope)


@pytest.mark.parametrize("means", [[5, 5, 5, 5, 5, 5], [4, 4, 4, 6, 6, 6], [3, 4, 5, 6, 7, 8]])
def test_intervals_of_extremes_cover_whether_or_not_means_tie(means):
    worlds = np.random.default_rng(2).normal(np.reshape(means, (-1, 1)), 1, (300, 6, 20))
    for measure, truth in (
        (spread, max(means) - min(means)),
        (lambda samples: spread(samples, np.divide), max(means) / min(means)),
        (lambda samples: smallest(np.asarray, samples), min(means)),
    ):
        assert np.mean([found.low <= truth <= found.high for found in map(measure, worlds)]) >= 0.93


@pytest.mark.parametrize(("fixed", "exponent"), [(0, 1), (50, 1), (50, 2.5), (3, 0.5)])
def test_a_fixed_cost_does_not_hide_an_exponent(fixed, exponent):
    sizes = np.array([4, 16, 48])
    assert growth_exponent(sizes, fixed + 0.2 * sizes**exponent) == pytest.approx(exponent, abs=0.015)
