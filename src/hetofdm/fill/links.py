"""What every power allocation takes and gives: assignments with their problems' data, and with their powers."""

from dataclasses import dataclass

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, Terms
from hetofdm.kernels.rows import Rows, first_best, pick, quiet, sum_by
from hetofdm.kernels.tolerances import POWER_TOLERANCE, REACHED, ROUNDING, TINY

# The shortfall of a whole minimum rate that no power can give. It outweighs any power that is missing.
OUT_OF_REACH = 1 / TINY


@dataclass(kw_only=True)
class Links(Terms):
    """Assignments together with the data of their problems that a power allocation needs."""

    pair: Array  # (B, N)
    user: Array  # (B, N), 0 where unused
    station: Array  # (B, N), 0 where unused
    gain: Array  # (B, N), 0 where unused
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
        ceiling = None if batch.ceiling is None else np.where(gain > 0, batch.ceiling.take(flat), 0.0)
        station = index - user * stations
        return cls(pair=pair.copy(), user=user, station=station, gain=gain, ceiling=ceiling, **batch.terms_of(rows))


@dataclass
class Candidates(Rows):
    """Ways to use the subcarriers of one realisation at a level of its table. Each subcarrier takes one at most."""

    user: Array
    station: Array
    subcarrier: Array  # the first of those that are interchangeable with it
    rate: Array
    power: Array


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
    shortfall: Array  # (B,): the power or the rate missing, 0 if feasible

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
        closer = self.shortfall < other.shortfall * (1 - ROUNDING)
        return closer | (self.value > other.value * (1 + ROUNDING * np.sign(other.value)))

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
def value_of(links: Links, power: Array, worth: Array, shortfall: Array) -> Array:
    """`Filled.value`: the users' `worth` less the cost of `power`; -inf if infeasible."""
    value = worth - links.power_cost * power.sum(axis=1)
    return np.where(shortfall == 0, value, -np.inf)


def home_stations(links: Links) -> Array:
    """The station of each user, (B, U), where users have one each; 0 for a user without a subcarrier."""
    home = np.zeros(links.weights.shape, dtype=np.intp)
    row, subcarrier = np.nonzero(links.pair >= 0)
    home[row, links.user[row, subcarrier]] = links.station[row, subcarrier]
    return home


@quiet
def missing_rate(links: Links, rate: Array) -> Array:
    """The shortfall of the users whose subcarriers carry these rates and cannot carry more."""
    lacking = 1 - sum_by(links.user, rate, links.weights.shape[1]) / links.min_rates
    return np.where(lacking > 1 - REACHED**2, lacking, 0.0).sum(axis=1) * OUT_OF_REACH


@quiet
def filled_with(links: Links, rate: Array, power: Array) -> Filled:
    """The fill with these rates and powers, and without prices."""
    users, stations = links.weights.shape[1], links.power.shape[1]
    shortfall = missing_power(sum_by(links.station, power, stations), links.power) + missing_rate(links, rate)
    if links.user_power is not None:
        shortfall += missing_power(sum_by(links.user, power, users), links.user_power)
    value = value_of(links, power, links.utility.worth(sum_by(links.user, rate, users)).sum(axis=1), shortfall)
    level, nu, surplus = links.weights.copy(), np.ones(links.power.shape), np.zeros(links.weights.shape, bool)
    return Filled(links.pair, power, rate, level, nu, surplus, value, shortfall)


def link_use(batch: Batch, pair: Array) -> Array:
    """The number of subcarriers that each user has from each station, (B, U, C)."""
    users, stations, _ = batch.sizes
    return sum_by(np.maximum(pair, 0), pair >= 0, users * stations).reshape(-1, users, stations)


@quiet
def split_users(links: Links, owed: Array, like: Filled | None = None) -> Links:
    """Each user as one user a station, with its minimum rate divided in the ratio of the rates `owed` (B, N).

    Its queue and its own power are divided as in the fill `like`.
    """
    (rows, users), stations = links.weights.shape, links.power.shape[1]
    link = links.user * stations + links.station

    def divided(whole: Array, values: Array, otherwise: float) -> Array:
        part = sum_by(link, values, users * stations).reshape(rows, users, stations)
        part = np.where(part.any(axis=2, keepdims=True), part / part.sum(axis=2, keepdims=True), otherwise)
        return np.where(part > 0, part * whole[..., None], 0.0).reshape(rows, -1)

    split = links.with_(user=link, min_rates=divided(links.min_rates, owed, 1.0), logarithmic=False)
    weights = links.weights
    if like is not None:
        weights = np.nan_to_num(links.utility.marginal(sum_by(links.user, like.rate, users)), posinf=1.0)
        if links.max_rates is not None:
            rest = divided(links.max_rates - links.min_rates, like.rate, 1 / stations)
            split.max_rates = split.min_rates + np.maximum(rest, 0.0)
        if links.user_power is not None:
            split.user_power = divided(links.user_power, like.power, 1 / stations)
    return split.with_(weights=weights.repeat(stations, axis=1))
