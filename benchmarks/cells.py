"""Cells that users bring, beside the thesis's. Each entry of `CELLS` maps a seed to a problem."""

from collections.abc import Callable
from functools import partial

import numpy as np

import hetofdm as ho

BLOCK_HERTZ = 180e3


def noise_watts(figure_db: float, hertz: float) -> float:
    return 10 ** ((-174 + figure_db - 30) / 10) * hertz


def path_loss_db(km: np.ndarray) -> np.ndarray:
    """The usual urban macro model at 2 GHz."""
    return 128.1 + 37.6 * np.log10(km)


def fading(rng: np.random.Generator, links: int, subcarriers: int, taps: int, rice_factor: float = 0.0) -> np.ndarray:
    """Power gains of mean 1. The last tap is 20 dB below the first, and a line of sight joins the first."""
    profile = np.logspace(0, -2, taps)
    real, imaginary = rng.normal(size=(2, links, taps)) * np.sqrt(profile / profile.sum() / 2 / (1 + rice_factor))
    real[:, 0] += np.sqrt(rice_factor / (1 + rice_factor))
    return np.abs(np.fft.fft(real + 1j * imaginary, subcarriers)) ** 2


def thesis(seed: int, each: int = 6, subcarriers: int = 128, taps: int = 16, block: int = 1) -> ho.Problem:
    """Chapter 3's scenario with K = Q = `each`; `block` neighbouring subcarriers are identical."""
    rng = np.random.default_rng(seed)
    weights = np.append(rng.uniform(1, 10, each), np.zeros(each))
    cnr = fading(rng, 2 * each, subcarriers // block, taps).repeat(block, axis=1) * np.sqrt(10)
    return ho.Problem(cnr, weights / weights.sum(), rng.uniform(10, 20, 2 * each), 100.0)


def macro(seed: int, ra: int = 10, ma: int = 10, blocks: int = 100, rates: tuple[float, float] = (2, 12)) -> ho.Problem:
    """Users between 35 and 500 m from a station of 40 W, with 8 dB of shadowing."""
    rng, users = np.random.default_rng(seed), ra + ma
    loss_db = path_loss_db(np.sqrt(rng.uniform(0.035**2, 0.5**2, users))) + rng.normal(0, 8, users)
    cnr = fading(rng, users, blocks, 8) * 10 ** (-loss_db[:, None] / 10) / noise_watts(9, BLOCK_HERTZ)
    return ho.Problem(cnr, np.arange(users) < ra, rng.uniform(*rates, users), 40.0)


def unfaded(
    seed: int, users: int, subcarriers: int, hertz: float, loss_db: tuple[float, float], weight: float, rate: float
) -> ho.Problem:
    gain = 10 ** (-np.random.default_rng(seed).uniform(*loss_db, users) / 10) / noise_watts(7, hertz)
    return ho.Problem(np.outer(gain, np.ones(subcarriers)), weight, rate, 40.0)


def one_each(seed: int) -> ho.Problem:
    return ho.Problem(np.random.default_rng(seed).exponential(size=(48, 48)), 0, 0.5, 1e3)


def cluster(seed: int, synchronized: bool) -> ho.MulticellProblem:
    """Four stations on a circle of 500 m, 30 users within 800 m of its centre, and 100 resource blocks."""
    rng, users, stations = np.random.default_rng(seed), 30, 4
    radius, turn = 0.8 * np.sqrt(rng.uniform(size=users)), rng.uniform(size=users)
    km = np.abs(np.subtract.outer(radius * np.exp(2j * np.pi * turn), 0.5 * 1j ** np.arange(stations)))
    loss_db = path_loss_db(np.maximum(km, 0.035)) + rng.normal(0, 8, km.shape)
    gain = fading(rng, users * stations, 100, 8).reshape(users, stations, -1) * 10 ** (-loss_db[..., None] / 10)
    cnr = gain.swapaxes(1, 2) / noise_watts(9, BLOCK_HERTZ)
    return ho.MulticellProblem(cnr, np.arange(users) < 15, rng.uniform(2, 12, users), 40.0, synchronized)


CELLS: dict[str, Callable[[int], ho.Problem | ho.MulticellProblem]] = {
    "thesis": thesis,
    "flat": partial(thesis, each=3, taps=1),
    "block-flat": partial(thesis, each=3, subcarriers=120, taps=4, block=12),
    "macro": macro,
    "crowded": partial(macro, ra=20, ma=20, blocks=52, rates=(1, 5)),
    "voice": partial(macro, ra=10, ma=90, blocks=273, rates=(1, 4)),
    "least-power": partial(macro, ra=0, ma=16, blocks=50, rates=(4, 30)),
    "path-loss": partial(unfaded, users=6, subcarriers=100, hertz=BLOCK_HERTZ, loss_db=(95, 130), weight=1, rate=14),
    "path-loss-power": partial(unfaded, users=4, subcarriers=300, hertz=15e3, loss_db=(70, 135), weight=0, rate=30),
    "one-each": one_each,
    "cluster": partial(cluster, synchronized=True),
    "cluster-unsynchronized": partial(cluster, synchronized=False),
}
