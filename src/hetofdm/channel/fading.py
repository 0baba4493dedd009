"""Multipath Rayleigh fading (2.2.1)."""

import numpy as np

from hetofdm.channel.profiles import DelayProfile
from hetofdm.kernels.arrays import Array, from_db


def complex_normal(rng: np.random.Generator, *shape: int) -> Array:
    """Circular complex Gaussian numbers of unit variance."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def draw_coefficients(rng: np.random.Generator, profile: DelayProfile, n_links: int) -> Array:
    """Frequency responses (6.1) of independent links, shaped (links, subcarriers), of mean gain 1."""
    return profile.to_subcarriers(complex_normal(rng, n_links, profile.amplitude.size))


def draw_cnr(rng: np.random.Generator, profile: DelayProfile, n_users: int, *, mean_cnr_db: float = 5.0) -> Array:
    """One realisation of a cell's gain-to-noise ratios, shaped (users, subcarriers)."""
    return from_db(mean_cnr_db) * np.abs(draw_coefficients(rng, profile, n_users)) ** 2
