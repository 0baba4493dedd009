"""Levels for an assignment from the relaxation in which a subcarrier may mix them: good, and with good prices."""

from collections.abc import Callable

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import pick, sum_by

BISECTIONS = 18
REACHED = 1 - 1e-11  # of a minimum rate
LEFT_OVER = 1e-12  # the price of power that nobody can use, relative to the lowest at which somebody could


def level_power(links: Links, table: Levels, rate: Array) -> Array:
    return np.where(rate > 0, table.needed(rate) / links.gain, 0.0)


def _bracket(low: Array, high: Array, suffices: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Just below and above the least price that suffices, by bisection between the logarithms `low` and `high`."""
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        enough = suffices(np.exp(middle))
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.exp(low), np.exp(high)


def _total_before(vessel: Array, size: Array, vessels: int) -> Array:
    """For each subcarrier, the sum of `size` over the earlier ones of its vessel."""
    order, totals = np.argsort(vessel, axis=1, kind="stable"), sum_by(vessel, size, vessels)
    running = pick(np.cumsum(pick(size, order), axis=1), np.argsort(order, axis=1))
    return running - size - pick(np.cumsum(totals, axis=1) - totals, vessel)


def greedy_levels(links: Links, ceiling: Array, table: Levels, home: Array) -> tuple[Array, Array, Array]:
    """The rates, the rate prices and the power prices. Subcarriers that are tied at a price step up one by one."""
    users, stations = links.weights.shape[1], links.power.shape[1]
    # Between these water levels every subcarrier goes from off to its ceiling.
    lowest = np.where(ceiling > 0, table.slopes[0] / 2 / links.gain, np.inf).min(axis=1, keepdims=True)
    highest = 2 * level_power(links, table, ceiling).max(axis=1, keepdims=True) / np.diff(table.rates).min()
    low, high = (np.nan_to_num(np.log(level), posinf=0.0, neginf=0.0) for level in (lowest, highest))

    def rate_at(level: Array) -> Array:
        return table.best(pick(level, links.user) * links.gain, 0.0, ceiling)

    def missing(rate: Array) -> Array:
        return links.min_rates * REACHED - sum_by(links.user, rate, users)

    too_low, base_level = _bracket(low, high + np.zeros(users), lambda level: missing(rate_at(level)) <= 0)
    below, above = rate_at(too_low), rate_at(base_level)
    base = np.where(_total_before(links.user, above - below, users) < pick(missing(below), links.user), above, below)
    rate, price = base, np.ones(links.power.shape)

    def rate_for(price: Array) -> Array:
        return np.maximum(base, rate_at(links.weights / np.maximum(pick(price, home), links.power_cost[:, None])))

    def spare(rate: Array) -> Array:
        return links.power - sum_by(links.station, level_power(links, table, rate), stations)

    if links.weights.any():
        cheapest = np.log(np.where(links.weights > 0, links.weights, 1.0).min(axis=1, keepdims=True)) - high
        too_cheap, price = _bracket(cheapest, np.zeros(stations) - low, lambda price: spare(rate_for(price)) >= 0)
        below, above = rate_for(price), rate_for(too_cheap)
        extra = level_power(links, table, above) - level_power(links, table, below)
        fits = _total_before(links.station, extra, stations) + extra <= pick(spare(below), links.station)
        rate = np.where(fits, above, below)
        price = np.maximum(np.where(spare(above) >= 0, LEFT_OVER * price, price), links.power_cost[:, None])
        price[~links.weights.any(axis=1)] = 1.0
    return rate, np.maximum(links.weights, base_level * (links.min_rates > 0) * pick(price, home)), price
