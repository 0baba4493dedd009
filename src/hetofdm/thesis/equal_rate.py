"""Equal-rate allocation (Chapter 4): all subcarriers of a user carry the same rate."""

from dataclasses import replace

import numpy as np

from hetofdm.fill.links import Filled, Links, missing_power, value_of
from hetofdm.fill.pouring import pour, power_for
from hetofdm.kernels.arrays import LN2, Array
from hetofdm.kernels.rows import pick, quiet, sum_by

SEARCHES = ("exact", "bisection", "none")


def _best_first(cnr: Array) -> tuple[Array, Array]:
    """The counts 1..N, and for each the sum of 1/g over that many best subcarriers."""
    inverse = np.sort(1 / np.asarray(cnr, dtype=float), axis=-1)
    return np.arange(1, inverse.shape[-1] + 1), np.cumsum(inverse, axis=-1)


@quiet
def power_by_count(cnr: Array, rate: Array | float) -> Array:
    """The power (4.4) that `rate` bits need on the best 1, 2, ..., N subcarriers of `cnr` (..., N)."""
    count, inverse = _best_first(cnr)
    return np.where(np.isfinite(inverse), np.expm1(np.asarray(rate)[..., None] * LN2 / count) * inverse, np.inf)


@quiet
def rate_by_count(cnr: Array, power: Array | float) -> Array:
    """The rate (4.11), in bits, that `power` gives on the best 1, 2, ..., N subcarriers."""
    count, inverse = _best_first(cnr)
    return count * np.log1p(np.asarray(power)[..., None] / inverse) / LN2


def bisection_search(cost: Array, size: Array) -> Array:
    """Algorithm 7: for each row, a count in 1..size at a local minimum of `cost[count - 1]`.

    The thesis takes the cost to be unimodal. It need not be, and then this can miss the least.
    """
    low, high = np.ones_like(size), size.copy()
    middle = (size + 1) // 2
    while (going := high - low > 2).any():
        right = middle - low <= high - middle
        probe = np.where(right, (middle + high + 1) // 2, (low + middle) // 2)
        stays = pick(cost, middle - 1) <= pick(cost, probe - 1)
        edge = np.where(stays, probe, middle)
        high = np.where(going & (right == stays), edge, high)
        low = np.where(going & (right != stays), edge, low)
        middle = np.where(going & ~stays, probe, middle)
    last = np.stack([low, (low + high) // 2, high], axis=1)
    return pick(last, pick(cost, last - 1).argmin(axis=1))


@quiet
def fill_equal(links: Links, overhead: float) -> Filled:
    """The best equal rates for a single cell's assignment (4.3.3). `overhead` is in nats a user."""
    users = links.weights.shape[1]
    usable = links.gain > 0
    count = sum_by(links.user, usable, users)
    inverse = sum_by(links.user, np.where(usable, 1 / links.gain, 0.0), users)
    needy = links.min_rates > 0
    base_power = np.where(needy, np.expm1((links.min_rates + overhead) / count) * inverse, 0.0)
    shortfall = missing_power(base_power.sum(axis=1, keepdims=True), links.power)
    feasible = shortfall == 0

    # A user acts like `count` subcarriers with the harmonic mean of its gains (4.16)-(4.18).
    spare = np.maximum(links.power - base_power.sum(axis=1, keepdims=True), 0)
    spare = np.where((feasible & (links.power_cost == 0))[:, None], spare, 0.0)
    width = links.weights * count
    floor = np.where(width > 0, (base_power + inverse) / width, np.inf)
    nu, depth = pour(floor, np.zeros(floor.shape, np.intp), spare, width)
    user_power = base_power + width * depth
    each = np.where(count > 0, np.log1p(user_power / inverse), 0.0)
    rate = np.where(usable, pick(each, links.user), 0.0)
    weighted = np.vecdot(links.weights, np.maximum(count * each - overhead, 0))
    return Filled(
        pair=np.where(usable, links.pair, -1),
        power=power_for(rate, links.gain),
        rate=rate,
        level=np.where(count > 0, (user_power + inverse) / count / nu, 0.0),
        nu=nu,
        surplus=(depth > 0) | ((links.weights > 0) & (count == 0) & feasible[:, None]),
        value=value_of(links, user_power, weighted, shortfall),
        shortfall=shortfall,
    )


@quiet
def drop_useless(links: Links, overhead: float, search: str) -> Filled:
    """Let each user keep only its best number of subcarriers (4.2.3), and fill again."""
    filled = fill_equal(links, overhead)
    if search == "none":
        return filled
    rows, subcarriers = links.gain.shape
    users = links.weights.shape[1]
    own = links.gain[:, None, :] * (links.user[:, None, :] == np.arange(users)[:, None])
    by_rate = -rate_by_count(own, sum_by(links.user, filled.power, users))
    by_power = power_by_count(own, (links.min_rates + overhead) / LN2)
    cost = np.where((filled.surplus | (links.min_rates == 0))[..., None], by_rate, by_power)
    cost = cost.reshape(rows * users, subcarriers)
    size = (own > 0).sum(axis=2)
    keep = cost.argmin(axis=1) + 1 if search == "exact" else bisection_search(cost, np.maximum(size, 1).ravel())

    order = np.lexsort((-links.gain, links.user), axis=1)
    held = sum_by(links.user, np.ones(links.user.shape), users)
    rank = np.argsort(order, axis=1) - pick(np.cumsum(held, axis=1) - held, links.user)
    kept = rank < pick(keep.reshape(rows, users), links.user)
    return fill_equal(replace(links, gain=links.gain * kept), overhead)
