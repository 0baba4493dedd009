"""Three-dimensional water-filling (5.2.2): the best powers when several stations may serve one user.

Given the stations' power prices beta, each user's level follows from (5.7). The thesis searches beta with
the ellipsoid method; Newton's method reaches the same point in a few steps.
"""

from dataclasses import dataclass, replace

import numpy as np

from hetofdm.fill.links import Filled, Links, missing_power, split_users
from hetofdm.fill.pouring import pour, power_for
from hetofdm.fill.tdwf import tdwf
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows, pick, quiet, sum_by
from hetofdm.kernels.stepping import LONGEST_STEP, backtrack, projected_step

MAX_STEPS = 80
BALANCING_STEPS = 8
TOLERANCE = 1e-11
MARGINS = (1e-8, 1e-6, 1e-4)


@dataclass
class _Point(Rows):
    """The fixed assignment's dual function at some prices, with the derivatives scaled by them."""

    beta: Array
    level: Array
    link_rate: Array  # (B, U, C)
    used: Array
    value: Array
    gradient: Array
    hessian: Array


def _evaluate(links: Links, beta: Array) -> _Point:
    users, stations = links.weights.shape[1], beta.shape[1]
    floor = np.log(pick(beta, links.station) / links.gain)
    log_level, base_rate = pour(floor, links.user, links.min_rates, lid=links.ceiling)
    level = np.maximum(np.where(links.min_rates > 0, np.exp(log_level), 0.0), links.weights)
    rate = np.fmax(base_rate, pick(np.log(links.weights), links.user) - floor)
    follows = rate > 0
    if links.ceiling is not None:
        follows &= rate < links.ceiling
        rate = np.minimum(rate, links.ceiling)
    used = sum_by(links.station, power_for(rate, links.gain), stations)
    index = links.user * stations + links.station
    link_rate = sum_by(index, rate, users * stations).reshape(-1, users, stations)
    count = sum_by(index, follows, users * stations).reshape(-1, users, stations)

    slack = np.where(np.isfinite(links.power), links.power - used, 0.0)
    cost = links.power_cost[:, None]
    value = np.vecdot(links.weights, link_rate.sum(axis=2)) + ((beta - cost) * slack - cost * used).sum(axis=1)
    coupling = np.where(level > links.weights, level / np.maximum(count.sum(axis=2), 1), 0.0)
    hessian = -(count * coupling[..., None]).swapaxes(1, 2) @ count
    hessian[:, range(stations), range(stations)] += (count * level[..., None]).sum(axis=1)
    return _Point(beta, level, link_rate, used, value, beta * slack, hessian)


def _first_prices(links: Links) -> Array:
    """The prices of (5.15), which ignores the minimum rates."""
    weight = pick(links.weights, links.user)
    nu, _ = pour(1 / (weight * links.gain), links.station, links.power, weight)
    beta = 1 / nu
    cheapest = np.where(beta > 0, beta, np.inf).min(axis=1, keepdims=True)
    return np.where(beta > 0, beta, np.where(np.isfinite(cheapest), cheapest, 1.0))


def _minimize(links: Links, beta: Array, floor: Array) -> _Point:
    point = _evaluate(links, beta)
    radius = np.full(len(links), LONGEST_STEP)
    rows = np.arange(len(links))
    for _ in range(MAX_STEPS):
        at, cost, limit = point[rows], links.power_cost[rows, None], links.power[rows]
        within = (at.used <= limit * (1 + TOLERANCE)).all(axis=1)
        wasted = np.abs(at.gradient * (1 - cost / at.beta)).sum(axis=1, where=at.used > 0)
        size = np.maximum(np.abs(at.value), np.vecdot(at.beta, at.used))
        done = within & (wasted <= TOLERANCE * size)
        # An idle station's price must fall until its first subcarrier lights up, if it has any.
        dark = (at.used == 0) & (at.beta > cost) & (at.gradient > TOLERANCE * size[:, None])
        barren = sum_by(links.station[rows], links.gain[rows], beta.shape[1]) == 0
        done &= ~(dark & ~barren).any(axis=1)
        going = ~done & (at.value >= floor[rows]) & np.isfinite(at.level).all(axis=1) & (radius[rows] > 1e-15)
        rows, at, cost, barren = rows[going], at[going], cost[going], barren[going]
        if rows.size == 0:
            break
        frozen = barren | np.isinf(links.power[rows])
        step = projected_step(at.gradient, at.hessian, np.log(cost / at.beta), frozen, radius[rows])
        trial = _evaluate(links[rows], np.maximum(at.beta * np.exp(step), cost))
        slope, rise = np.vecdot(at.gradient, step), trial.value - at.value
        accepted = rise <= 1e-4 * slope + 1e-13 * size[going]
        shorter = np.abs(step).max(axis=1) * backtrack(rise, slope, np.vecdot(trial.gradient, step))
        radius[rows] = np.where(accepted, np.minimum(radius[rows] * 4, LONGEST_STEP), shorter)
        point[rows[accepted]] = trial[accepted]
    return point


def _balance(links: Links) -> _Point:
    """Minimum rates alone, spread so that the stations exceed their limits by little.

    It starts from equal prices, so that infeasible assignments are all measured by one yardstick.
    """
    needy = replace(links, weights=np.zeros_like(links.weights))
    point = _evaluate(needy, np.ones(links.power.shape))
    best = point.copy()
    for attempt in range(BALANCING_STEPS):
        load = np.where(np.isfinite(point.used), np.clip(point.used / links.power, 0.2, 5.0), 1.0)
        point = _evaluate(needy, point.beta * load ** (2 / (3 + attempt)))
        closer = missing_power(point.used, links.power) < missing_power(best.used, links.power)
        best[closer] = point[closer]
    return best


def _fill_stations(links: Links, point: _Point) -> Filled:
    """Split each minimum rate over the stations as `point` does, then let TDWF meet the limits exactly."""
    filled = tdwf(split_users(links, point.link_rate))
    surplus = (links.weights > 0) & (point.level <= links.weights) & filled.feasible[:, None]
    return replace(filled, level=point.level, nu=1 / point.beta, surplus=surplus)


@quiet
def three_dimensional(links: Links, nu: Array | None = None) -> Filled:
    """The best powers for these links. `nu` of a similar assignment saves steps."""
    cost = links.power_cost[:, None]
    beta = _first_prices(links) if nu is None else 1 / nu
    beta = np.where(np.isinf(links.power), 1.0, np.maximum(beta, cost))
    floor = links.floor
    point = _minimize(links, beta, floor)
    filled = _fill_stations(links, point)
    for margin in MARGINS:
        # At a very low SNR, rounding error can leave a station just above its limit. Aim a little lower.
        rows = np.flatnonzero(~filled.feasible & (point.value >= floor))
        if rows.size == 0:
            break
        cautious = replace(links[rows], power=links.power[rows] * (1 - margin))
        point[rows] = _minimize(cautious, point.beta[rows], floor[rows])
        filled[rows] = _fill_stations(links[rows], point[rows])
    rows = np.flatnonzero(~filled.feasible)
    if rows.size:
        filled[rows] = _fill_stations(links[rows], _balance(links[rows]))
    return filled
