"""The channel models against their statistics."""

import numpy as np
import pytest

from hetofdm.channel import csi
from hetofdm.channel.fading import draw_cnr, draw_coefficients
from hetofdm.channel.geometry import draw_cluster_cnr, path_gain
from hetofdm.channel.profiles import PROFILE_NAMES, delay_profile


@pytest.mark.parametrize("name", PROFILE_NAMES)
def test_gains_are_exponential_with_a_mean_of_5_db(name):
    cnr = draw_cnr(np.random.default_rng(0), delay_profile(name, 32), 20_000)
    np.testing.assert_allclose([cnr.mean(), cnr.std()], 10**0.5, rtol=0.03)


def test_the_thesis_profile_has_n_over_8_taps_that_fall_by_20_db():
    response = draw_coefficients(np.random.default_rng(1), delay_profile("exponential", 64), 20_000)
    power = (np.abs(np.fft.ifft(response)) ** 2).mean(axis=0)
    np.testing.assert_allclose(10 * np.log10(power[:8] / power[0]), np.linspace(0, -20, 8), atol=0.2)
    assert power[8:].max() < 1e-25


@pytest.mark.parametrize("subcarriers", [16, 48, 128])
def test_a_decay_per_tap_is_the_same_for_any_number_of_taps(subcarriers):
    power = delay_profile("exponential", subcarriers, decay_db_per_tap=20 / np.log(10)).amplitude ** 2
    np.testing.assert_allclose(power[1:] / power[:-1], np.exp(-2))
    assert power.sum() == pytest.approx(1)


def test_a_standard_profile_gives_its_frequency_correlation():
    response = draw_coefficients(np.random.default_rng(2), delay_profile("ITU-PedA", 41, spacing_hz=60e3), 40_000)
    power, delay = 10 ** (np.array([0, -9.7, -19.2, -22.8]) / 10), np.array([0, 110, 190, 410]) * 1e-9
    expected = power @ np.exp(-2j * np.pi * delay * 40 * 60e3) / power.sum()
    assert (response[:, 40] * response[:, 0].conj()).mean() == pytest.approx(expected, abs=0.02)


def test_path_loss_is_free_space_with_a_least_distance():
    gain = path_gain(np.array([0, 0.5, 1.0]), 2, exponent=2, min_distance=0.05)
    np.testing.assert_allclose(gain, [[1, 1], [4, 1 / 2.25], [400, 0.25]])


def test_users_at_the_centre_see_5_db_from_every_station():
    cnr = draw_cluster_cnr(np.random.default_rng(3), delay_profile("exponential", 16), 20_000, 3, user_radius=0)
    np.testing.assert_allclose(cnr.mean(axis=(0, 1)), 10**0.5, rtol=0.03)


def test_correlation_follows_the_bessel_function():
    doppler = 2.4e9 * 10 / 299_792_458  # 36 km/h
    assert csi.correlation(36, 1 / (2 * np.pi * doppler), 2.4e9, "clarke") == pytest.approx(0.7651977)  # J0(1)
    assert csi.correlation(36, 3 / (2 * np.pi * doppler), 2.4e9) == pytest.approx(0.2600520**0.5)  # J0(3) < 0


@pytest.mark.parametrize("symbols", [1, 10])
def test_least_squares_meets_the_cramer_rao_bound(symbols):
    rng, profile = np.random.default_rng(4), delay_profile("exponential", 32)
    basis = csi.tap_basis(profile)
    errors = [csi.estimate(rng, h, basis, symbols, 5.0, 0.3) - h for h in draw_coefficients(rng, profile, 2000)]
    assert np.mean(np.abs(errors) ** 2) == pytest.approx(4 * 0.3 / (symbols * 5.0), rel=0.04)
    assert csi.cramer_rao(4, symbols, 5.0, 0.3) == pytest.approx(4 * 0.3 / (symbols * 5.0))


def test_the_soft_prediction_is_the_expected_gain():
    variation, error = draw_coefficients(np.random.default_rng(5), delay_profile("exponential", 1), 400_000).reshape(
        2, -1
    )
    later = csi.evolve(1.5 + 0.2**0.5 * error, variation, 0.8)
    assert np.mean(np.abs(later) ** 2) / 0.3 == pytest.approx(csi.predicted_cnr(1.5, 0.2, 0.8, 0.3), rel=0.01)
