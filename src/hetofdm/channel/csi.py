"""Imperfect channel knowledge (6.1): estimation noise, feedback delay, and the soft prediction.

Coefficients have mean gain 1, and `noise` is the noise power on one subcarrier.
"""

import numpy as np

from hetofdm.channel.fading import complex_normal
from hetofdm.channel.profiles import DelayProfile
from hetofdm.kernels.arrays import Array

SPEED_OF_LIGHT = 299_792_458.0


def correlation(speed_kmh: float, delay_s: float, carrier_hz: float, model: str = "thesis") -> float:
    """alpha of (6.3). The thesis has alpha^2 = |J0(2 pi f_D t)|; with "clarke", alpha = J0 itself."""
    from scipy.special import j0

    doppler_hz = carrier_hz * speed_kmh / 3.6 / SPEED_OF_LIGHT
    bessel = float(j0(2 * np.pi * doppler_hz * delay_s))
    return bessel if model == "clarke" else abs(bessel) ** 0.5


def evolve(coefficients: Array, variation: Array, alpha: float) -> Array:
    """(6.5): the channel after the delay. `variation` is an independent draw of the same profile."""
    return alpha * coefficients + np.sqrt(1 - alpha**2) * variation


def tap_basis(profile: DelayProfile) -> Array:
    """An orthonormal basis (Z, N) of the responses that the profile's taps can produce."""
    _, strength, basis = np.linalg.svd(profile.response, full_matrices=False)
    return basis[strength > 1e-13 * strength[0]]


def estimate(
    rng: np.random.Generator, coefficients: Array, basis: Array, symbols: int, power: float, noise: float
) -> Array:
    """The least-squares estimate on Z taps from `symbols` known QPSK symbols, sent with equal power."""
    shape = (symbols, coefficients.size)
    sent = np.sqrt(power / coefficients.size) * np.array([1, 1j, -1, -1j])[rng.integers(4, size=shape)]
    received = coefficients * sent + np.sqrt(noise) * complex_normal(rng, *shape)
    return basis.conj() @ (received / sent).mean(axis=0) @ basis


def cramer_rao(taps: int, symbols: int, power: Array | float, noise: float) -> Array | float:
    """The least mean square error of an estimate (6.1.1)."""
    return taps * noise / (symbols * power)


def predicted_cnr(estimated: Array, error_variance: Array | float, alpha: float, noise: float) -> Array:
    """The expected gain-to-noise ratio under the soft prediction (6.6). Water-fill it for RA or MA users."""
    return (alpha**2 * (np.abs(estimated) ** 2 + error_variance) + 1 - alpha**2) / noise
