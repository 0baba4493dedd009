"""The dual function of (3.3), (4.1), (5.1) and (5.24), and of the problem with MA users alone.

Its variables, the *prices*, are t_k = w_k + alpha_k >= w_k for each user's rate, followed by
beta_c >= power_cost for each station's power. A pair on a subcarrier is worth
phi = t (r - overhead) - beta p at the rate r and power p that are best at the water level t / beta, and

    D = sum_n max(0, max_kc phi) - sum_k (t_k - w_k) R_k + sum_c (beta_c - power_cost) P_c.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.fill.pouring import pour
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, pick, quiet, sum_by


@dataclass
class Domain(Rows):
    """Where the prices may lie, and the linear part of D, which is (prices - lower) . slope."""

    lower: Array  # (B, U + C)
    slope: Array  # (B, U + C)
    frozen: Array  # (B, U + C): prices that D does not depend on, or that stay at their lower limit

    @classmethod
    def of(cls, batch: Batch) -> "Domain":
        limited = np.isfinite(batch.power) & batch.gain.any(axis=(1, 3))
        cost = np.broadcast_to(batch.power_cost[:, None], batch.power.shape)
        return cls(
            lower=np.hstack([batch.weights, cost]),
            slope=np.hstack([-batch.min_rates, np.where(limited, batch.power, 0.0)]),
            frozen=np.hstack([batch.min_rates == 0, ~limited]),
        )

    def admit(self, prices: Array) -> Array:
        """The nearest strictly positive prices of the domain."""
        return np.maximum(np.where(self.frozen, self.lower, np.maximum(prices, self.lower)), 1e-100)

    def linear_part(self, prices: Array) -> Array:
        return np.vecdot(prices - self.lower, self.slope)

    def magnitude(self, prices: Array) -> Array:
        """The size of the terms that cancel in D. Its rounding error is in proportion to this."""
        return np.vecdot(prices, np.abs(self.slope))


@dataclass
class DualPoint(Rows):
    """What a minimiser of D found."""

    value: Array  # (B,): the least D seen; -inf proves infeasibility
    prices: Array  # (B, U + C): where D has that value
    evaluations: Array  # (B,)
    converged: Array  # (B,): within the tolerance of the least D, or below the cutoff


@quiet
def worth(gain: Array, prices: Array, overhead: float = 0.0) -> tuple[Array, Array]:
    """phi and the rate r of every pair on every subcarrier, both (B, U, C, N); exact at any SNR."""
    users = gain.shape[1]
    price = prices[:, :users, None, None]
    snr = np.maximum(gain * (price / prices[:, None, users:, None]) - 1, 0.0)
    rate = np.log1p(snr)
    return price * (rate - snr / (1 + snr) - overhead), rate


@quiet
def pair_worth(batch: Batch, prices: Array, overhead: float = 0.0) -> tuple[Array, Array]:
    """`worth` under the batch's rate model."""
    if batch.ceiling is None:
        return worth(batch.gain, prices, overhead)
    users = batch.sizes[0]
    price = prices[:, :users, None, None]
    signal = batch.gain * (price / prices[:, None, users:, None])
    rate = batch.rates.best(signal, 0.0, batch.ceiling)
    return price * (rate - np.where(rate > 0, batch.rates.needed(rate) / signal, 0.0) - overhead), rate


def regret_of(phi: Array) -> Array:
    """How much less each pair is worth than the best pair on its subcarrier."""
    return phi.max(axis=(1, 2), keepdims=True) - phi


@quiet
def evaluate(batch: Batch, domain: Domain, prices: Array, overhead: float = 0.0) -> tuple[Array, Array]:
    """D and its subgradient (3.8), (3.9)."""
    count, users, stations, subcarriers = batch.gain.shape
    phi, rate = pair_worth(batch, prices, overhead)
    phi = phi.reshape(count, users * stations, subcarriers)
    winner = phi.argmax(axis=1)
    flat = winner * subcarriers + np.arange(subcarriers)
    best, rate, gain = (pick(a.reshape(count, users * stations * subcarriers), flat) for a in (phi, rate, batch.gain))
    on = best > 0
    user, station = np.divmod(winner, stations)
    carried = sum_by(user, np.where(on, rate - overhead, 0.0), users)
    spent = sum_by(station, np.where(on, batch.rates.needed(rate) / gain, 0.0), stations)
    value = np.maximum(best, 0.0).sum(axis=1) + domain.linear_part(prices)
    return value, np.where(domain.frozen, 0.0, np.hstack([carried, -spent]) + domain.slope)


@quiet
def first_prices(batch: Batch, domain: Domain) -> Array:
    """A guess of the right magnitude: stations and users each get an equal part of the band."""
    users, stations, subcarriers = batch.sizes
    count = len(batch)
    best = (batch.gain * batch.weights[..., None, None]).max(axis=1).reshape(count * stations, subcarriers)
    nu, _ = pour(1 / best, np.zeros(best.shape, np.intp), batch.power.reshape(-1, 1) * stations)
    nu = nu.reshape(count, stations)
    nu = np.where(np.isfinite(nu), nu, batch.power + 1)
    nu = np.minimum(nu, 1 / batch.power_cost[:, None])

    share = -(-subcarriers // users)
    own = (batch.gain * nu[:, None, :, None]).max(axis=2).reshape(count * users, subcarriers)
    own = np.partition(own, subcarriers - share, axis=1)[:, subcarriers - share :]
    log_level, _ = pour(-np.log(own), np.zeros(own.shape, np.intp), batch.min_rates.reshape(-1, 1))
    level = np.where(np.isfinite(log_level), np.exp(np.minimum(log_level, 200)), 1.0).reshape(count, users)
    return domain.admit(np.hstack([level, 1 / nu]))


def proven(batch: Batch, domain: Domain, prices: Array, value: Array) -> Array:
    """`value`, which is D at `prices`, or -inf where it is low enough to prove infeasibility."""
    rounding_error = 1e-13 * domain.magnitude(prices)
    return np.where((value + rounding_error < batch.floor) | batch.starved, -np.inf, np.maximum(value, batch.floor))
