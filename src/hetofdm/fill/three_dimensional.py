"""Three-dimensional water-filling (5.2.2): the best powers when several stations may serve one user.

Each *budget* has a price: first the stations, then the users if they have power limits of their own. Given the
prices, each user's level follows from (5.7). The thesis searches the prices with the ellipsoid method; Newton's
method reaches the same point in a few steps.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.fill.links import Filled, Links, filled_with, missing_power, split_users
from hetofdm.fill.own_limits import lowest_ceiling
from hetofdm.fill.pouring import pour, power_for
from hetofdm.fill.tdwf import tdwf
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows, pick, quiet, sum_by
from hetofdm.kernels.stepping import backtrack, projected_step
from hetofdm.kernels.tolerances import RATE_TOLERANCE, ROUNDING, SAFETY, TINY
from hetofdm.kernels.tuning import FILL, NEWTON


@dataclass
class _Budgets(Rows):
    """The links, and what they draw on."""

    links: Links
    draw: Array  # (B, N, G): the power that a subcarrier takes from each budget, for each unit of SNR
    limit: Array  # (B, G)
    lowest: Array  # (B, G): of the price

    @classmethod
    def of(cls, links: Links) -> "_Budgets":
        users, stations, usable = links.weights.shape[1], links.power.shape[1], links.gain > 0
        own = (links.user[..., None] == np.arange(users)) & usable[..., None]
        draws = links.station[..., None] == np.arange(stations)
        limit, lowest = links.power, np.broadcast_to(links.power_cost[:, None], links.power.shape)
        if links.user_power is not None:
            draws = np.concatenate([draws, own], axis=2)
            limit, lowest = np.hstack([limit, links.user_power]), np.hstack([lowest, np.zeros(links.weights.shape)])
        draw = draws * np.where(usable, 1 / links.gain, 0.0)[..., None]
        if links.equal_rates:  # subcarriers that all draw their user's mean get the same rate
            draw = own @ (own.swapaxes(1, 2) @ draw / np.maximum(own.sum(axis=1), 1)[..., None])
            links = links.with_(ceiling=lowest_ceiling(links))
        return cls(links, draw, limit, lowest)


@dataclass
class _Point(Rows):
    """The fixed assignment's dual function at some prices, with the derivatives scaled by them."""

    price: Array
    level: Array  # t of each user
    rate: Array
    used: Array
    value: Array
    gradient: Array
    hessian: Array


def _fair_rates(links: Links, floor: Array) -> Array:
    """The total rates x at which each user's level is w / x, by Newton's method in ln x within a bracket."""
    users, utility = links.weights.shape[1], links.utility
    reach = np.inf if links.ceiling is None else sum_by(links.user, links.ceiling, users)
    low, high = np.log(utility.least), np.log(np.minimum(np.minimum(utility.most, reach), FILL.highest_total))
    log_rate = np.minimum(np.maximum(np.log(sum_by(links.user, floor < np.inf, users)), low), high)
    low, high, bottom, top = low - 1, high + 1, low, high
    for _ in range(FILL.most_steps):
        log_level, rate = pour(floor, links.user, np.exp(log_rate), lid=links.ceiling)
        excess = log_rate + log_level - np.log(links.weights)
        low, high = np.where(excess < 0, log_rate, low), np.where(excess > 0, log_rate, high)
        count = np.maximum(sum_by(links.user, (rate > 0) & (rate != links.ceiling), users), 1)
        guess = log_rate - excess / (1 + np.exp(log_rate) / count)
        guess = np.minimum(np.maximum(guess, bottom), top)
        guess = np.where((guess > low) & (guess < high), guess, np.clip((low + high) / 2, bottom, top))
        moving = (np.abs(excess) > ROUNDING) & (np.abs(guess - log_rate) > ROUNDING / 10) & (links.weights > 0)
        if not moving.any():
            break
        log_rate = np.where(moving, guess, log_rate)
    return np.where(links.weights > 0, np.fmax(np.exp(log_rate), utility.least), utility.least)


def _respond(links: Links, floor: Array) -> tuple[Array, Array, Array]:
    """Each user's level t and the rates that it gives; and how much rate the user wants less for each nat of ln t."""
    total = _fair_rates(links, floor) if links.logarithmic else links.min_rates
    log_level, rate = pour(floor, links.user, total, lid=links.ceiling)
    level = np.where(total > 0, np.exp(log_level), 0.0)
    if links.logarithmic:
        free = np.isclose(level * total, links.weights, rtol=FILL.margins[0], atol=0)
        return level, rate, np.where(free, total, 0.0)
    level, rate = np.maximum(level, links.weights), np.fmax(rate, pick(np.log(links.weights), links.user) - floor)
    if links.max_rates is not None:
        log_level, most = pour(floor, links.user, links.max_rates, lid=links.ceiling)
        level, rate = np.minimum(level, np.exp(log_level)), np.minimum(rate, most)
    rate = rate if links.ceiling is None else np.minimum(rate, links.ceiling)
    return level, rate, np.where(level == links.weights, np.inf, 0.0)


def _evaluate(budgets: _Budgets, price: Array) -> _Point:
    links, users = budgets.links, budgets.links.weights.shape[1]
    paid = budgets.draw * price[:, None]
    snr_price = paid.sum(axis=2)
    level, rate, elasticity = _respond(links, np.where(snr_price > 0, np.log(snr_price), np.inf))
    used = (budgets.draw * np.expm1(rate)[..., None]).sum(axis=1, where=budgets.draw > 0)
    slack = np.where(np.isfinite(budgets.limit), budgets.limit - used, 0.0)
    worth = links.utility.worth(sum_by(links.user, rate, users)).sum(axis=1)
    value = worth + ((price - budgets.lowest) * slack - budgets.lowest * used).sum(axis=1)

    # A rate that follows its level falls by `part` for each nat of a price, unless its user's level makes up for it.
    follows = (rate > 0) & (rate != links.ceiling)
    part = np.where(follows[..., None], paid / snr_price[..., None], 0.0)
    of_user = (links.user[:, None] == np.arange(users)[:, None]) @ part
    coupling = np.nan_to_num(level / (np.maximum(sum_by(links.user, follows, users), 1) + elasticity), posinf=0.0)
    hessian = (part * np.where(follows, pick(level, links.user), 0.0)[..., None]).swapaxes(1, 2) @ part
    hessian -= (of_user * coupling[..., None]).swapaxes(1, 2) @ of_user
    return _Point(price, level, rate, used, value, price * slack, hessian)


def _first_prices(links: Links) -> Array:
    """The stations' prices of (5.15), which ignores the minimum rates."""
    weight = pick(links.weights, links.user)
    nu, _ = pour(1 / (weight * links.gain), links.station, links.power, weight)
    beta = 1 / nu
    cheapest = np.where(beta > 0, beta, np.inf).min(axis=1, keepdims=True)
    return np.where(beta > 0, beta, np.where(np.isfinite(cheapest), cheapest, 1.0))


def _minimize(budgets: _Budgets, price: Array, floor: Array) -> _Point:
    point = _evaluate(budgets, price)
    radius = np.full(len(budgets), NEWTON.longest_step)
    rows, barren = np.arange(len(budgets)), budgets.draw.max(axis=1) == 0
    for _ in range(FILL.most_steps):
        at, lowest, limit = point[rows], budgets.lowest[rows], budgets.limit[rows]
        within = (at.used <= limit * (1 + RATE_TOLERANCE)).all(axis=1)
        wasted = np.abs(at.gradient * (1 - lowest / at.price)).sum(axis=1, where=at.used > 0)
        size = np.maximum(budgets.links.size(at.value), np.vecdot(at.price, at.used))
        # An idle station's price must fall until its first subcarrier lights up, if it has any.
        dark = (at.used == 0) & (at.price > lowest) & (at.gradient > RATE_TOLERANCE * size[:, None]) & ~barren[rows]
        done = within & (wasted <= RATE_TOLERANCE * size) & ~dark.any(axis=1)
        going = ~done & (at.value >= floor[rows]) & np.isfinite(at.level).all(axis=1)
        going &= radius[rows] > NEWTON.exhausted
        rows, at, lowest = rows[going], at[going], lowest[going]
        if rows.size == 0:
            break
        frozen = barren[rows] | np.isinf(limit[going])
        step = projected_step(at.gradient, at.hessian, np.log(lowest / at.price), frozen, radius[rows])
        trial = _evaluate(budgets[rows], np.maximum(at.price * np.exp(step), lowest))
        slope, rise = np.vecdot(at.gradient, step), trial.value - at.value
        accepted = rise <= NEWTON.sufficient_decrease * slope + ROUNDING / 10 * size[going]
        shorter = np.abs(step).max(axis=1) * backtrack(rise, slope, np.vecdot(trial.gradient, step))
        radius[rows] = np.where(accepted, np.minimum(radius[rows] * 4, NEWTON.longest_step), shorter)
        point[rows[accepted]] = trial[accepted]
    return point


def _balance(budgets: _Budgets) -> _Point:
    """Minimum rates alone, spread so that the budgets exceed their limits by little.

    It starts from equal prices, so that infeasible assignments are all measured by one yardstick.
    """
    needy = budgets.with_(links=budgets.links.for_least_power)
    point = _evaluate(needy, np.ones(budgets.limit.shape))
    best = point.copy()
    for attempt in range(FILL.balancing_steps):
        load = np.where(np.isfinite(point.used), np.clip(point.used / budgets.limit, 0.2, 5.0), 1.0)
        point = _evaluate(needy, point.price * load ** (2 / (3 + attempt)))
        closer = missing_power(point.used, budgets.limit) < (1 - SAFETY) * missing_power(best.used, budgets.limit)
        best[closer] = point[closer]
    return best


def _filled(links: Links, point: _Point) -> Filled:
    """In the thesis's problem, TDWF then meets the limits exactly, with each minimum rate divided as at the `point`."""
    users, stations = links.weights.shape[1], links.power.shape[1]
    nu, level = 1 / point.price[:, :stations], point.level
    if links.is_classic:
        filled = tdwf(split_users(links, point.rate))
    else:
        filled = filled_with(links, point.rate, power_for(point.rate, links.gain))
    if links.user_power is not None:
        beta = sum_by(links.user, pick(1 / nu, links.station), users) / sum_by(links.user, links.pair * 0 + 1, users)
        level = level * np.fmin(beta / (beta + point.price[:, stations:]), 1.0)
    surplus = (links.weights > 0) & ((level == links.weights) | links.logarithmic) & filled.feasible[:, None]
    return filled.with_(level=level, nu=nu, surplus=surplus)


@quiet
def three_dimensional(links: Links, nu: Array | None = None) -> Filled:
    """The best powers for these links. `nu` of a similar assignment saves steps."""
    budgets, floor = _Budgets.of(links), links.floor
    beta = _first_prices(links) if nu is None else 1 / nu
    own = np.broadcast_to(beta.min(axis=1, keepdims=True), (len(links), budgets.limit.shape[1] - beta.shape[1]))
    price = np.maximum(np.where(np.isinf(budgets.limit), TINY**0.5, np.hstack([beta, own])), budgets.lowest)
    point = _minimize(budgets, price, floor)
    filled = _filled(links, point)
    for margin in FILL.margins:
        # At a very low SNR, rounding error can leave a budget just above its limit. Aim a little lower.
        rows = np.flatnonzero(~filled.feasible & (point.value >= floor))
        if rows.size == 0:
            break
        cautious = budgets[rows].with_(limit=budgets.limit[rows] * (1 - margin))
        point[rows] = _minimize(cautious, point.price[rows], floor[rows])
        filled[rows] = _filled(links[rows], point[rows])
    if (rows := np.flatnonzero(~filled.feasible)).size:
        filled[rows] = _filled(links[rows], _balance(budgets[rows]))
    return filled
