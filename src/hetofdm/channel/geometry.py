"""Users and stations in a plane (5.4). Distances are in units of the stations' circle radius D."""

import numpy as np

from hetofdm.channel.fading import draw_cnr
from hetofdm.channel.profiles import DelayProfile
from hetofdm.kernels.arrays import Array


def path_gain(users: Array, n_stations: int, exponent: float, min_distance: float) -> Array:
    """Gains (users, stations) relative to that at distance D, for positions given as complex numbers."""
    stations = np.exp(2j * np.pi * np.arange(n_stations) / n_stations)
    return np.maximum(np.abs(users[:, None] - stations), min_distance) ** -exponent


def draw_cluster_cnr(
    rng: np.random.Generator,
    profile: DelayProfile,
    n_users: int,
    n_stations: int,
    *,
    mean_cnr_db: float = 5.0,
    user_radius: float = 1.5,
    path_loss_exponent: float = 2.0,
    min_distance: float = 0.05,
) -> Array:
    """One realisation shaped (users, subcarriers, stations), with `mean_cnr_db` at distance D.

    Each user's angle is uniform, and so is its distance from the centre, up to `user_radius`.
    """
    users = rng.uniform(0, user_radius, n_users) * np.exp(2j * np.pi * rng.random(n_users))
    fading = draw_cnr(rng, profile, n_users * n_stations, mean_cnr_db=mean_cnr_db)
    gain = path_gain(users, n_stations, path_loss_exponent, min_distance)
    return (fading.reshape(n_users, n_stations, -1) * gain[..., None]).swapaxes(1, 2)
