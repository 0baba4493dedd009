"""What every power allocation takes and gives: assignments with their problems' data, and with their powers."""

from dataclasses import dataclass, replace

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, least_value
from hetofdm.kernels.rows import Rows, first_best, pick, quiet, sum_by

# A power limit counts as met within this relative rounding error.
POWER_TOLERANCE = 1e-10


@dataclass
class Links(Rows):
    """Assignments together with the data of their problems that a power allocation needs."""

    pair: Array  # (B, N)
    user: Array  # (B, N), 0 where unused
    station: Array  # (B, N), 0 where unused
    gain: Array  # (B, N), 0 where unused
    weights: Array  # (B, U)
    min_rates: Array  # (B, U)
    power: Array  # (B, C)
    power_cost: Array  # (B,)
    ceiling: Array | None  # (B, N), 0 where unused

    @classmethod
    def of(cls, batch: Batch, pair: Array, rows: Array | None = None) -> "Links":
        """Assignment `pair[i]` belongs to realisation `rows[i]`, so one realisation can have many."""
        users, stations, subcarriers = batch.sizes
        rows = np.arange(len(batch)) if rows is None else rows
        index = np.maximum(pair, 0)
        flat = (rows[:, None] * (users * stations) + index) * subcarriers + np.arange(subcarriers)
        user = index // stations
        gain = batch.gain.take(flat) * (pair >= 0)
        return cls(
            pair.copy(),
            user,
            index - user * stations,
            gain,
            batch.weights[rows],
            batch.min_rates[rows],
            batch.power[rows],
            batch.power_cost[rows],
            None if batch.ceiling is None else np.where(gain > 0, batch.ceiling.take(flat), 0.0),
        )

    @property
    def floor(self) -> Array:
        return least_value(self.weights, self.min_rates, self.power, self.power_cost)


@dataclass
class Filled(Rows):
    """Assignments with their powers. User k's water level at station c is `level[k] * nu[c]`.

    An infeasible assignment holds the powers that its minimum rates need, above the limit.
    """

    pair: Array  # (B, N)
    power: Array  # (B, N)
    rate: Array  # (B, N)
    level: Array  # (B, U): the weight of a surplus user, else lambda of (5.7)
    nu: Array  # (B, C)
    surplus: Array  # (B, U): the thesis's set K, users above their minimum rate
    value: Array  # (B,), -inf if infeasible
    shortfall: Array  # (B,): the power missing, 0 if feasible

    @property
    def feasible(self) -> Array:
        return self.shortfall == 0

    @property
    def priced(self) -> Array:
        """The stations (B, C) that serve a surplus user. Only there does `nu` give the price of power."""
        user, station = np.divmod(np.maximum(self.pair, 0), self.nu.shape[1])
        return sum_by(station, pick(self.surplus, user) & (self.power > 0), self.nu.shape[1]) > 0

    def beats(self, other: "Filled") -> Array:
        """Closer to feasible, or feasible and worth more, by more than rounding error."""
        closer = self.shortfall < other.shortfall * (1 - 1e-12)
        return closer | (self.value > other.value * (1 + 1e-12 * np.sign(other.value)))

    def keep_better(self, other: "Filled", rows: Array) -> Array:
        """Take `other[i]` for row `rows[i]` where it is better. Rows may repeat. Returns those changed."""
        order = first_best(rows, -other.shortfall, other.value)
        winners = order[other[order].beats(self[rows[order]])]
        self[rows[winners]] = other[winners]
        return rows[winners]


@quiet
def missing_power(need: Array, limit: Array) -> Array:
    """The total by which the stations' needs (B, C) exceed their limits."""
    over = np.where(need <= limit * (1 + POWER_TOLERANCE), 0.0, need - limit).sum(axis=1)
    return np.where(np.isfinite(need).all(axis=1), over, np.inf)


@quiet
def value_of(links: Links, power: Array, weighted_rate: Array, shortfall: Array) -> Array:
    """`Filled.value`: the weighted rate less the cost of `power`; -inf if infeasible."""
    value = weighted_rate - links.power_cost * power.sum(axis=1)
    return np.where(shortfall == 0, value, -np.inf)


def home_stations(links: Links) -> Array:
    """The station of each user, (B, U), where users have one each; 0 for a user without a subcarrier."""
    home = np.zeros(links.weights.shape, dtype=np.intp)
    row, subcarrier = np.nonzero(links.pair >= 0)
    home[row, links.user[row, subcarrier]] = links.station[row, subcarrier]
    return home


@quiet
def split_users(links: Links, link_rate: Array) -> Links:
    """Each user as one user a station, its minimum rate divided among them in the ratio of `link_rate` (B, U, C)."""
    _, users, stations = link_rate.shape
    total = link_rate.sum(axis=2, keepdims=True)
    min_rates = np.where(total > 0, link_rate / total, 1.0) * links.min_rates[..., None]
    return replace(
        links,
        user=links.user * stations + links.station,
        weights=np.repeat(links.weights, stations, axis=1),
        min_rates=min_rates.reshape(len(links), users * stations),
    )
