"""Two-dimensional water-filling (Algorithm 2): the best powers when each user has one station."""

import numpy as np

from hetofdm.fill.links import Filled, Links, home_stations, missing_power, missing_rate, value_of
from hetofdm.fill.pouring import pour, power_for
from hetofdm.kernels.rows import pick, quiet, sum_by
from hetofdm.kernels.tuning import FILL


@quiet
def tdwf(links: Links) -> Filled:
    """Meet the minimum rates with the least power, then pour what each station has left (3.10)-(3.12)."""
    users, stations = links.weights.shape[1], links.power.shape[1]
    log_level, base_rate = pour(-np.log(links.gain), links.user, links.min_rates, lid=links.ceiling)
    base_level = np.where(links.min_rates > 0, np.exp(log_level), 0.0)
    base_power = power_for(base_rate, links.gain)
    need = sum_by(links.station, base_power, stations)
    shortfall = missing_power(need, links.power)
    if links.ceiling is not None:
        shortfall += missing_rate(links, links.ceiling)
    else:
        shortfall[np.isinf(base_level).any(axis=1)] = np.inf
    feasible = shortfall == 0

    weight = pick(links.weights, links.user)
    wanted = feasible & links.weights.any(axis=1)
    spare = np.where(wanted[:, None], np.maximum(links.power - need, 0), 0.0)
    floor = (base_power + 1 / links.gain) / weight
    lid = None if links.ceiling is None else np.maximum(power_for(links.ceiling, links.gain) - base_power, 0) / weight
    nu, depth = pour(floor, links.station, spare, weight, lid)
    if lid is not None:  # power that is left over has next to no price
        brim = np.where(floor < np.inf, floor + depth, 0.0).max(axis=1, keepdims=True)
        nu = np.where(np.isinf(nu) & (brim > 0), FILL.left_over * brim, nu)
    if (wanted & (links.power_cost > 0)).any():  # above this level, a watt costs more than it brings
        highest = np.where(wanted, 1 / links.power_cost, np.inf)[:, None]
        nu, depth = np.minimum(nu, highest), np.fmin(depth, np.maximum(highest - floor, 0))
    nu = np.where(np.isfinite(nu) & (spare > 0), nu, 1.0)
    power = base_power + weight * depth
    rate = np.log1p(power * links.gain)

    eager = (links.weights > 0) & (links.min_rates == 0) & feasible[:, None]
    surplus = (sum_by(links.user, depth, users) > 0) | eager
    level = base_level / (nu if stations == 1 else pick(nu, home_stations(links)))
    value = value_of(links, power, np.vecdot(weight, rate), shortfall)
    return Filled(links.pair, power, rate, np.where(surplus, links.weights, level), nu, surplus, value, shortfall)
