"""Discrete rates (6.3): Algorithm 15 for one user, and on top of a multiuser allocation."""

import numpy as np

from hetofdm.fill.links import Filled, Links, missing_power, value_of
from hetofdm.fill.pouring import pour, power_for
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import steps_within, whole_steps
from hetofdm.kernels.rows import pick, quiet, sum_by
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.kernels.tuning import LOADING


@quiet
def cheapest_within(key: Array, size: Array, budget: Array) -> Array:
    """In each row, mark items by rising `key` for as long as their sizes fit the budget.

    Each round partitions what is left and settles one half, so the time is linear: nothing is sorted.
    """
    rows, items = key.shape
    width = 1 << items.bit_length()
    padding = np.full((rows, width - items), np.inf)
    key, size = np.hstack([key, padding]), np.hstack([np.where(np.isfinite(key), size, np.inf), padding])
    taken = np.zeros((rows, width), bool)
    index = np.broadcast_to(np.arange(width), (rows, width))
    while (width := width // 2) >= 1:
        index = np.take_along_axis(index, np.argpartition(pick(key, index), width - 1, axis=1), axis=1)
        need = pick(size, index[:, :width]).sum(axis=1)
        fits = need <= budget
        taken[np.flatnonzero(fits)[:, None], index[fits, :width]] = True
        budget = np.where(fits, budget - need, budget)
        index = np.where(fits[:, None], index[:, width:], index[:, :width])
    return taken[:, :items]


def _by_vessel(key: Array, size: Array, vessel: Array, budget: Array) -> Array:
    """`cheapest_within` for each vessel of each row, with budgets (B, V)."""
    taken = np.zeros(key.shape, bool)
    for index in range(budget.shape[1]):
        taken |= cheapest_within(np.where(vessel == index, key, np.inf), size, budget[:, index])
    return taken


@quiet
def steps_for_rate(gain: Array, user: Array, steps: Array, step: float, most: Array | None) -> Array:
    """Algorithm 15: the steps on each subcarrier that give each user its `steps` with the least power.

    `most` limits the steps of each subcarrier.
    """
    _, rate = pour(-np.log(gain), user, steps * step, lid=None if most is None else most * step)
    loaded = np.floor(rate / step) if most is None else np.where(rate >= most * step, most, np.floor(rate / step))
    missing = steps - sum_by(user, loaded, steps.shape[1])
    shortest_way_up = np.where((rate > 0) & (loaded != most), loaded + 1 - rate / step, np.inf)
    return loaded + _by_vessel(shortest_way_up, np.ones(gain.shape), user, missing)


@quiet
def steps_for_power(
    gain: Array, weight: Array, station: Array, base: Array, limit: Array, step: float, most: Array | None
) -> Array:
    """Add steps to `base` for the most weighted rate, within the stations' power limits.

    The thesis loads floor(R / step) steps, which needs more power than the continuous solution had.
    Here rates are rounded up in the same order, but only while the limit holds.
    """
    stations = limit.shape[1]

    def spare(loaded: Array) -> Array:
        return limit * (1 + ROUNDING) - sum_by(station, power_for(loaded * step, gain), stations)

    level = np.exp(base * step) / gain
    lid = None if most is None else level * np.expm1((most - base) * step) / weight
    _, depth = pour(level / weight, station, np.maximum(spare(base), 0), weight, lid)
    loaded = base + np.floor(np.where(depth > 0, np.log1p(weight * depth / level), 0.0) / step)
    if most is not None:
        loaded = np.where((depth > 0) & (depth == lid), most, loaded)
    # With unequal weights, a light user's step may still fit after a heavy user's no longer does.
    for _ in range(8):
        left = spare(loaded)
        extra = np.exp(loaded * step) * np.expm1(step) / gain
        added = _by_vessel(
            np.where((extra <= pick(left, station)) & (loaded != most), extra / weight, np.inf), extra, station, left
        )
        if not added.any():
            break
        loaded = loaded + added
    return loaded


@quiet
def quantize(links: Links, filled: Filled, step: float, limit: Array) -> Filled:
    """Discrete rates on the same assignment: first the minimum rates, then RA users' surplus up to the `limit`."""
    most = None if links.ceiling is None else steps_within(links.ceiling, step)
    stations = links.power.shape[1]
    steps = whole_steps(links.min_rates, step)
    nu, base = filled.nu.copy(), np.zeros(links.gain.shape)
    shortfall = filled.shortfall.copy()
    rows = np.flatnonzero(filled.feasible)
    for _ in range(LOADING.step_repricings if stations > 1 else 1):
        part = links[rows]
        base[rows] = steps_for_rate(
            part.gain * pick(nu[rows], part.station), part.user, steps[rows], step, None if most is None else most[rows]
        )
        need = sum_by(part.station, power_for(base[rows] * step, part.gain), stations)
        shortfall[rows] = missing_power(need, part.power)
        nu[rows] *= np.where(need > part.power, np.exp(-step / 8), 1.0)  # shift load off those stations
        rows = rows[shortfall[rows] > 0]
        if rows.size == 0:
            break
    weight = pick(links.weights, links.user)
    limit = np.where(links.weights.any(axis=1, keepdims=True), limit, 0.0)
    shortfall[(sum_by(links.user, base, steps.shape[1]) < steps).any(axis=1) & filled.feasible] = np.inf
    rate = steps_for_power(links.gain, weight, links.station, base, limit, step, most) * step
    power = power_for(rate, links.gain)
    value = value_of(links, power, np.vecdot(weight, rate), shortfall)
    return filled.with_(power=power, rate=rate, value=value, shortfall=shortfall)
