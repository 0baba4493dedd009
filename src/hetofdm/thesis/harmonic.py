"""The move evaluator of Algorithm 9: under equal rates, a user is its count and its sum of 1/g."""

import numpy as np

from hetofdm.fill.links import Filled, Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet, sum_by
from hetofdm.thesis.mover import Mover, pays


class HarmonicMeans(Mover):
    """For a single cell. `overhead` is in nats a user."""

    @quiet
    def __init__(self, batch: Batch, filled: Filled, skip_rule: str = "loser", overhead: float = 0.0) -> None:
        super().__init__(batch, filled, skip_rule)
        users = batch.sizes[0]
        links = Links.of(batch, filled.pair)
        self.min_rates += overhead * (self.min_rates > 0)
        self.pair = links.pair.T.copy()
        self.count = sum_by(links.user, links.gain > 0, users).T.copy()
        self.own_inverse = sum_by(links.user, np.where(links.gain > 0, 1 / links.gain, 0.0), users).T.copy()
        self.used, self.inverse, self.width, _ = self._books(self.count, self.own_inverse).sum(1, keepdims=True)

    def _books(self, count: Array, inverse: Array) -> Array:
        """Each user's part of `used`, `inverse`, `width` and of the weighted rate besides W ln(nu)."""
        in_k = self.surplus & (count > 0)
        width = self.weights * count * in_k
        power = np.where(self.surplus | (self.min_rates == 0), 0.0, np.expm1(self.min_rates / count) * inverse)
        return np.stack([power, inverse * in_k, width, np.where(in_k, width * np.log(width / inverse), 0.0)])

    def adjust(self, subcarrier: Array, gain: Array) -> None:
        every = np.arange(gain.shape[2])
        owner = self.pair[subcarrier, every]
        owns = np.arange(len(gain))[:, None] == owner
        inverse_gain = 1 / gain[:, 0]
        # Each user either loses the subcarrier or is offered it, so one evaluation covers both.
        count = self.count + np.where(owns, -1, 1)
        own_inverse = self.own_inverse + np.where(owns, -inverse_gain, inverse_gain)
        books = self._books(self.count, self.own_inverse)
        change = self._books(count, own_inverse) - books
        totals = books.sum(axis=1, keepdims=True)
        used, inverse, width, rest = totals + np.where(owns, change, 0.0).sum(axis=1, keepdims=True) + change
        nu = (self.limit - used + inverse) / width
        lights = ~owns & (gain[:, 0] > 0) & (~self.surplus | (nu * self.weights * count > own_inverse))
        after = np.where(lights, self.score(used, inverse, width) + rest, -np.inf)
        before = self.score(*totals[:3])[0] + totals[3, 0]
        after[np.isnan(after)] = -np.inf
        rows = np.flatnonzero(pays(after.max(axis=0), before) & ~(owns & (count == 0)).any(axis=0))
        taker = after[:, rows].argmax(axis=0)

        changed = owns[:, rows] | (np.arange(len(gain))[:, None] == taker)
        count = np.where(changed, count[:, rows], self.count[:, rows])
        own_inverse = np.where(changed, own_inverse[:, rows], self.own_inverse[:, rows])
        rate = count * np.log(nu[taker, rows] * self.weights[:, rows] * count / own_inverse)
        go = self.permitted(rows, rate, owner[rows])
        rows, taker = rows[go], taker[go]
        self.pair[subcarrier[rows], rows] = taker
        self.count[:, rows], self.own_inverse[:, rows] = count[:, go], own_inverse[:, go]
        self.used[0, rows] = used[taker, rows]
