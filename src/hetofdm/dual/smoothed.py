"""The dual function with its max replaced by tau * logsumexp(phi / tau), and its derivatives.

This is the library's hottest loop. It works in place on tiles that fit the processor's cache, and it needs
no logarithm per subcarrier, since ln g is stored.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, Rows, quiet
from hetofdm.dual.function import regret_of, worth

TILE = 24_000  # numbers in each work array
LEAST_EXPONENT = -60.0  # exp() is slow where it underflows


@dataclass
class Smoothed(Rows):
    """The sum over subcarriers alone, without D's linear part. Derivatives are scaled by the prices."""

    exact: Array  # sum of max phi
    value: Array  # sum of tau * logsumexp(phi / tau)
    slack: Array  # sum of max phi less the shares' mean phi: what the smoothing costs
    gradient: Array
    hessian: Array
    drift: Array  # derivative of the gradient with respect to ln(tau)


class Evaluator:
    """Evaluates chosen realisations of one batch."""

    def __init__(self, batch: Batch, overhead: float) -> None:
        self._batch, self._overhead = batch, overhead
        self._tile = max(1, min(len(batch), TILE // int(np.prod(batch.sizes))))
        self._work = np.empty((5, self._tile, *batch.sizes))

    def __call__(self, rows: Array, prices: Array, tau: Array) -> Smoothed:
        users, stations, _ = self._batch.sizes
        count, size = prices.shape
        price = prices[:, :users, None]
        level = price / prices[:, None, users:]
        pair_sums = np.empty((8, count, users, stations))
        totals = np.empty((3, count))
        hessian = np.empty((count, size, size))
        inputs = (rows, np.log(level), -1 / level, price / tau[:, None, None])
        for start in range(0, count, self._tile):
            tile = slice(start, start + self._tile)
            self._sum_tile(*(a[tile] for a in inputs), pair_sums[:, tile], totals[:, tile], hessian[tile])

        # In terms of r and q = p / level, the scaled derivatives of phi are t r and -t q.
        rate, load, lit, rate_rate, rate_load, load_load, rate_drift, load_drift = pair_sums * price
        stiffness = price / tau[:, None, None]
        scale = np.hstack([prices[:, :users], -tau[:, None] * np.ones(stations)])
        hessian *= scale[:, :, None] * scale[:, None, :] / -tau[:, None, None]
        cross = lit + stiffness * rate_load
        hessian[:, :users, users:] -= cross
        hessian[:, users:, :users] -= cross.swapaxes(1, 2)
        own = np.hstack([(lit + stiffness * rate_rate).sum(axis=2), (lit + stiffness * load_load).sum(axis=1)])
        hessian.reshape(count, -1)[:, :: size + 1] += own
        exact, entropy, slack = totals * tau
        return Smoothed(
            exact=exact,
            value=exact + entropy,
            slack=slack,
            gradient=np.hstack([rate.sum(axis=2), -load.sum(axis=1)]),
            hessian=hessian,
            drift=np.hstack([-rate_drift.sum(axis=2), load_drift.sum(axis=1)]),
        )

    def _sum_tile(self, *arguments: Array) -> None:
        rows, log_level, minus_inverse_level, stiffness, pair_sums, totals, outer = arguments
        count = len(rows)
        users, stations, subcarriers = self._batch.sizes
        rate, load, score, share, product = self._work[:, :count]
        self._batch.log_gain.take(rows, axis=0, out=rate, mode="clip")
        rate += log_level[..., None]
        np.maximum(rate, 0.0, out=rate)
        self._batch.inverse_gain.take(rows, axis=0, out=load, mode="clip")
        load *= minus_inverse_level[..., None]
        load += 1.0
        np.maximum(load, 0.0, out=load)
        if self._overhead:
            rate -= self._overhead
        np.subtract(rate, load, out=score)
        score *= stiffness[..., None]

        top = score.reshape(count, -1, subcarriers).max(axis=1)
        if self._overhead:
            np.maximum(top, 0.0, out=top)
        score -= top[:, None, None]
        np.maximum(score, LEAST_EXPONENT, out=score)
        np.exp(score, out=share)
        total = share.reshape(count, -1, subcarriers).sum(axis=1)
        mean = np.einsum("bukn,bukn->bn", share, score)
        if self._overhead:  # leaving the subcarrier off is one more choice, worth 0
            off = np.exp(-top)
            total += off
            mean -= off * top
        mean /= total
        share *= (1 / total)[:, None, None]
        score -= mean[:, None, None]
        totals[0], totals[1], totals[2] = top.sum(axis=1), np.log(total).sum(axis=1), -mean.sum(axis=1)

        np.vecdot(share, rate, out=pair_sums[0])
        np.vecdot(share, load, out=pair_sums[1])
        np.sign(load, out=product)
        np.vecdot(share, product, out=pair_sums[2])
        means = np.empty((count, users + stations, subcarriers))
        np.multiply(share, rate, out=product)
        np.add.reduce(product, axis=2, out=means[:, :users])
        np.vecdot(product, rate, out=pair_sums[3])
        np.vecdot(product, load, out=pair_sums[4])
        np.vecdot(product, score, out=pair_sums[6])
        share *= load
        np.vecdot(share, load, out=pair_sums[5])
        np.vecdot(share, score, out=pair_sums[7])
        by_user = share.reshape(count, users, stations * subcarriers)
        means[:, users:] = (stiffness.swapaxes(1, 2) @ by_user).reshape(count, stations, subcarriers)
        np.matmul(means, means.swapaxes(1, 2), out=outer)


@quiet
def shares(gain: Array, prices: Array, tau: Array) -> tuple[Array, Array, Array]:
    """Each pair's share of each subcarrier, its regret max(phi) - phi, and its rate; all (B, U, C, N).

    At the smoothed optimum the shares solve the time-sharing relaxation. A pair without power gets none.
    """
    phi, rate = worth(gain, prices)
    regret = regret_of(phi)
    share = np.exp(np.maximum(regret / -tau[:, None, None, None], LEAST_EXPONENT))
    share *= (rate > 0) / share.sum(axis=(1, 2), keepdims=True)
    return share, regret, rate
