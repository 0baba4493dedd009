"""Levels for an assignment from the relaxation in which a subcarrier may mix them: good, and with good prices."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hetofdm.fill.links import Links, home_stations
from hetofdm.fill.three_dimensional import three_dimensional
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.kernels.tolerances import POWER_TOLERANCE, REACHED
from hetofdm.kernels.tuning import FILL, LOADING


@dataclass
class Greedy:
    rate: Array  # (B, N)
    rate_price: Array  # (B, U): t
    own_price: Array  # (B, U): gamma
    power_price: Array  # (B, C): beta
    reachable: Array  # (B,): False if some user surely cannot meet its minimum rate


def level_power(links: Links, table: Levels, rate: Array) -> Array:
    return np.where(rate > 0, table.needed(rate) / links.gain, 0.0)


def bracket(low: Array, high: Array, suffices: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Just below and above the least price that suffices, by bisection between the logarithms `low` and `high`."""
    for _ in range(LOADING.bisections):
        middle = (low + high) / 2
        enough = suffices(np.exp(middle))
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.exp(low), np.exp(high)


def _total_before(vessel: Array, size: Array, vessels: int) -> Array:
    """For each subcarrier, the sum of `size` over the earlier ones of its vessel."""
    order, totals = np.argsort(vessel, axis=1, kind="stable"), sum_by(vessel, size, vessels)
    running = pick(np.cumsum(pick(size, order), axis=1), np.argsort(order, axis=1))
    return running - size - pick(np.cumsum(totals, axis=1) - totals, vessel)


class _Water:
    """The rates as a function of each user's water level. Subcarriers that are tied at a level step up one by one."""

    def __init__(self, links: Links, table: Levels) -> None:
        assert links.ceiling is not None
        self.links, self.table, self.ceiling, self.users = links, table, links.ceiling, links.weights.shape[1]
        # Between these water levels every subcarrier goes from off to its ceiling.
        lowest = np.where(self.ceiling > 0, table.slopes[0] / 2 / links.gain, np.inf).min(axis=1, keepdims=True)
        highest = 2 * self.power(self.ceiling).max(axis=1, keepdims=True) / np.diff(table.rates).min()
        self.low, self.high = (np.nan_to_num(np.log(level), posinf=0.0, neginf=0.0) for level in (lowest, highest))

    def rate_at(self, level: Array) -> Array:
        return self.table.best(pick(level, self.links.user) * self.links.gain, 0.0, self.ceiling)

    def power(self, rate: Array) -> Array:
        return level_power(self.links, self.table, rate)

    def total(self, values: Array) -> Array:
        return sum_by(self.links.user, values, self.users)

    def _around(self, suffices: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
        low, high = bracket(self.low, self.high + np.zeros(self.users), lambda level: suffices(self.rate_at(level)))
        return self.rate_at(low), self.rate_at(high), np.where(suffices(self.ceiling), high, np.inf)

    def reaching(self, target: Array) -> tuple[Array, Array, Array]:
        """The cheapest rates that reach each user's `target`, the level there, and the rates just below it."""
        below, above, level = self._around(lambda rate: self.total(rate) >= target * REACHED)
        missing = pick(target * REACHED - self.total(below), self.links.user)
        steps_up = _total_before(self.links.user, above - below, self.users) < missing
        return np.where(steps_up, above, below), level, below

    def fitting(self, below: Array, above: Array, vessel: Array, limit: Array) -> Array:
        """As many of the rates `above` in place of those `below` as fit in the vessels' power."""
        extra, vessels = self.power(above) - self.power(below), limit.shape[1]
        spare = limit - sum_by(vessel, self.power(below), vessels)
        return np.where(_total_before(vessel, extra, vessels) + extra <= pick(spare, vessel), above, below)

    def within(self, limit: Array) -> tuple[Array, Array]:
        """The most rates within each user's power `limit`, and the level there."""
        below, above, level = self._around(lambda rate: self.total(self.power(rate)) > limit)
        return self.fitting(below, above, self.links.user, limit), level


def greedy_levels(links: Links, table: Levels) -> Greedy:
    """A user's level is its weight over the price of power, but enough for its minimum and within its own limits."""
    water, home, weights = _Water(links, table), home_stations(links), links.weights
    if links.logarithmic:  # the slopes of the utilities under Shannon's rate stand in for weights
        weights = np.nan_to_num(links.utility.marginal(water.total(three_dimensional(links).rate)), posinf=1.0)
    base, base_level, just_short = water.reaching(links.min_rates)
    reachable = np.isfinite(base_level)
    base_level = np.where(reachable, base_level, np.exp(water.high)) * (links.min_rates > 0)
    lid, queue_level, own_level = water.ceiling, np.full(weights.shape, np.inf), np.full(weights.shape, np.inf)
    if links.max_rates is not None:
        lid, queue_level, _ = water.reaching(links.max_rates)
    if links.user_power is not None:
        affordable, own_level = water.within(links.user_power)
        lid = np.minimum(lid, affordable)
        reachable &= water.total(water.power(just_short)) <= links.user_power * (1 + POWER_TOLERANCE)
    rate, price, stations = base, np.ones(links.power.shape), links.power.shape[1]

    def rate_for(price: Array) -> Array:
        level = weights / np.maximum(pick(price, home), links.power_cost[:, None])
        return np.maximum(base, np.minimum(water.rate_at(level), lid))

    def fits(rate: Array) -> Array:
        return sum_by(links.station, water.power(rate), stations) <= links.power

    if weights.any():
        cheapest = np.log(np.where(weights > 0, weights, 1.0).min(axis=1, keepdims=True)) - water.high
        dearest = np.log(np.maximum(weights.max(axis=1, keepdims=True), 1.0)) + np.zeros(stations) - water.low
        too_cheap, price = bracket(cheapest, dearest, lambda price: fits(rate_for(price)))
        above = rate_for(too_cheap)
        rate = water.fitting(rate_for(price), above, links.station, links.power)
        price = np.maximum(np.where(fits(above), price / FILL.left_over, price), links.power_cost[:, None])
        price[~weights.any(axis=1)] = 1.0
    beta = pick(price, home)
    # A queue lowers the price of a user's rate, and a limit of its own raises the price of its power.
    rate_price = np.where(queue_level <= own_level, np.minimum(weights, queue_level * beta), weights)
    rate_price = np.maximum(rate_price, base_level * beta)
    own_price = np.maximum(rate_price / np.maximum(own_level, base_level) - beta, 0.0)
    return Greedy(rate, rate_price, own_price, price, np.asarray(reachable.all(axis=1)))
