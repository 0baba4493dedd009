"""The dual function with its max replaced by tau * logsumexp(phi / tau), and its derivatives.

This is the library's hottest loop. It works in place on tiles that fit the processor's cache, and it needs
no logarithm per subcarrier, since ln g is stored.

A pair's *load* is q = p / level, so that phi = t (r - q). Scaled by the prices, its derivatives are t r and -t q.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from hetofdm.bounds.sharing.function import pair_worth, regret_of
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, quiet
from hetofdm.kernels.tuning import MEMORY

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


@dataclass
class _Sums:
    """Sums over subcarriers. A pair's score is phi / tau, and its advantage is that less the subcarrier's mean."""

    # For each pair, weighted with its shares: (B, U, C).
    rate: Array
    load: Array
    lit: Array  # 1 where the rate follows the water level
    rate_rate: Array
    rate_load: Array
    load_load: Array
    rate_advantage: Array
    load_advantage: Array
    # For each realisation.
    top_score: Array
    entropy: Array  # logsumexp less the top score
    slack: Array  # the top score less the mean
    mean_products: Array  # of the users' mean rates and the stations' mean loads: (B, U + C, U + C)

    def store(self, rows: slice, part: "_Sums", add: bool) -> None:
        for name in _SUMS:
            if add:
                getattr(self, name)[rows] += getattr(part, name)
            else:
                getattr(self, name)[rows] = getattr(part, name)


_SUMS = tuple(field.name for field in fields(_Sums))


class _Band:
    """Neighbouring subcarriers, shaped (B, U, C * L, N): each smooth piece of the rate model stands as a station."""

    def __init__(self, batch: Batch, subcarriers: slice) -> None:
        gain = batch.gain[..., subcarriers]
        self.least = self.most = None
        if batch.ceiling is not None:
            least, most = batch.rates.ranges(batch.ceiling[..., subcarriers] * (gain > 0))
            gain = gain.repeat(most.shape[3], axis=2)
            self.most = self._limit(batch, gain, most)
            self.least = self.most if least is most else None if least is None else self._limit(batch, gain, least)
        self.log_gain, self.inverse_gain = np.log(gain), 1 / gain

    @staticmethod
    def _limit(batch: Batch, gain: Array, rate: Array) -> tuple[Array, Array]:
        """A rate and its power."""
        rate = rate.reshape(gain.shape)
        return rate, np.where(rate > 0, batch.rates.needed(rate) / gain, 0.0)

    def respond(self, rows: Array, log_level: Array, minus_inverse_level: Array, out: tuple[Array, ...]) -> None:
        """Write each pair's rate and load, and 1 where they follow the level. The last array is scratch space."""
        rate, load, lit, limit = out
        self.log_gain.take(rows, axis=0, out=rate, mode="clip")
        rate += log_level[..., None]
        np.maximum(rate, 0.0, out=rate)
        self.inverse_gain.take(rows, axis=0, out=load, mode="clip")
        load *= minus_inverse_level[..., None]
        load += 1.0
        np.maximum(load, 0.0, out=load)
        np.sign(load, out=lit)
        for bound, clip, inside in ((self.least, np.maximum, np.greater), (self.most, np.minimum, np.less)):
            if bound is not None:
                bound[0].take(rows, axis=0, out=limit, mode="clip")
                lit *= inside(rate, limit)
                clip(rate, limit, out=rate)
                bound[1].take(rows, axis=0, out=limit, mode="clip")
                limit *= -minus_inverse_level[..., None]
                clip(load, limit, out=load)


class Evaluator:
    """Evaluates chosen realisations of one batch."""

    @quiet
    def __init__(self, batch: Batch, overhead: float) -> None:
        users, stations, subcarriers = self._sizes = batch.sizes
        self._overhead = overhead
        parts = -(-subcarriers // max(MEMORY.tile // (users * stations), MEMORY.narrowest_tile))
        width = -(-subcarriers // parts)
        self._bands = [_Band(batch, slice(first, first + width)) for first in range(0, subcarriers, width)]
        shape = self._bands[0].log_gain.shape[1:]
        self._pieces = shape[1] // stations
        self._tile = max(1, min(len(batch), MEMORY.tile // math.prod(shape)))
        self._work = np.empty((5, self._tile * math.prod(shape)))

    def __call__(self, rows: Array, prices: Array, tau: Array) -> Smoothed:
        if self._pieces == 1:
            return self._evaluate(rows, prices, tau)
        # A station's pieces share its price, so by the chain rule their derivatives add up.
        copies = np.repeat([1, self._pieces], self._sizes[:2])
        at, first = self._evaluate(rows, prices.repeat(copies, axis=1), tau), np.cumsum(copies) - copies
        at.gradient, at.drift, folded = (
            np.add.reduceat(each, first, 1) for each in (at.gradient, at.drift, at.hessian)
        )
        at.hessian = np.add.reduceat(folded, first, axis=2)
        return at

    def _evaluate(self, rows: Array, prices: Array, tau: Array) -> Smoothed:
        (count, size), users = prices.shape, self._sizes[0]
        stations = size - users
        price = prices[:, :users, None]
        level, stiffness = price / prices[:, None, users:], price / tau[:, None, None]
        sums = self._sum(rows, np.log(level), -1 / level, stiffness)

        lit = sums.lit * price
        scale = np.hstack([prices[:, :users], -tau[:, None] * np.ones(stations)])
        hessian = sums.mean_products
        hessian *= scale[:, :, None] * scale[:, None, :] / -tau[:, None, None]
        cross = lit + stiffness * (sums.rate_load * price)
        hessian[:, :users, users:] -= cross
        hessian[:, users:, :users] -= cross.swapaxes(1, 2)
        of_users = (lit + stiffness * (sums.rate_rate * price)).sum(axis=2)
        of_stations = (lit + stiffness * (sums.load_load * price)).sum(axis=1)
        hessian.reshape(count, -1)[:, :: size + 1] += np.hstack([of_users, of_stations])
        exact = sums.top_score * tau
        return Smoothed(
            exact=exact,
            value=exact + sums.entropy * tau,
            slack=sums.slack * tau,
            gradient=np.hstack([(sums.rate * price).sum(axis=2), -(sums.load * price).sum(axis=1)]),
            hessian=hessian,
            drift=np.hstack([-(sums.rate_advantage * price).sum(axis=2), (sums.load_advantage * price).sum(axis=1)]),
        )

    def _sum(self, rows: Array, *by_pair: Array) -> _Sums:
        if len(rows) <= self._tile and len(self._bands) == 1:
            return self._sum_tile(self._bands[0], rows, *by_pair)
        sums = None
        for number, band in enumerate(self._bands):
            for start in range(0, len(rows), self._tile):
                tile = slice(start, start + self._tile)
                part = self._sum_tile(band, rows[tile], *(values[tile] for values in by_pair))
                sums = sums or _Sums(*(np.empty((len(rows), *getattr(part, name).shape[1:])) for name in _SUMS))
                sums.store(tile, part, add=number > 0)
        assert sums is not None
        return sums

    def _sum_tile(
        self, band: _Band, rows: Array, log_level: Array, minus_inverse_level: Array, stiffness: Array
    ) -> _Sums:
        shape = count, users, stations, subcarriers = len(rows), *band.log_gain.shape[1:]
        rate, load, score, share, product = (work[: math.prod(shape)].reshape(shape) for work in self._work)
        band.respond(rows, log_level, minus_inverse_level, (rate, load, product, score))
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
        advantage = np.subtract(score, mean[:, None, None], out=score)

        rate_sum, load_sum, lit_sum = np.vecdot(share, rate), np.vecdot(share, load), np.vecdot(share, product)
        shared_rate = np.multiply(share, rate, out=product)
        shared_load = np.multiply(share, load, out=share)
        means = np.empty((count, users + stations, subcarriers))
        np.add.reduce(shared_rate, axis=2, out=means[:, :users])
        by_user = shared_load.reshape(count, users, stations * subcarriers)
        means[:, users:] = (stiffness.swapaxes(1, 2) @ by_user).reshape(count, stations, subcarriers)
        return _Sums(
            rate=rate_sum,
            load=load_sum,
            lit=lit_sum,
            rate_rate=np.vecdot(shared_rate, rate),
            rate_load=np.vecdot(shared_rate, load),
            load_load=np.vecdot(shared_load, load),
            rate_advantage=np.vecdot(shared_rate, advantage),
            load_advantage=np.vecdot(shared_load, advantage),
            top_score=top.sum(axis=1),
            entropy=np.log(total).sum(axis=1),
            slack=-mean.sum(axis=1),
            mean_products=means @ means.swapaxes(1, 2),
        )


@quiet
def shares(batch: Batch, prices: Array, tau: Array) -> tuple[Array, Array, Array]:
    """Each pair's share of each subcarrier, its regret max(phi) - phi, and its rate; all (B, U, C, N).

    At the smoothed optimum the shares solve the time-sharing relaxation. A pair without power gets none.
    """
    phi, rate = pair_worth(batch, prices)
    regret = regret_of(phi)
    share = np.divide(regret, -tau[:, None, None, None], out=phi)
    np.exp(np.maximum(share, LEAST_EXPONENT, out=share), out=share)
    share *= (rate > 0) / share.sum(axis=(1, 2), keepdims=True)
    return share, regret, rate
