"""The levels of a table for an assignment when several stations may serve one user.

The power limits then form a knapsack of several dimensions. A quick answer divides each minimum rate among the
stations, and HiGHS finds the best one among the levels that the quick answer does not rule out.
"""

from dataclasses import replace

import numpy as np

from hetofdm.fill.greedy_levels import REACHED
from hetofdm.fill.integer import Candidates, choose
from hetofdm.fill.links import POWER_TOLERANCE, Filled, Links, split_users
from hetofdm.fill.loading import for_least_power, level_worth, load_levels, loaded
from hetofdm.fill.three_dimensional import three_dimensional
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import pick, quiet, sum_by

REPRICINGS = 4
MOST_WORK = 20_000_000  # nodes times the square of the candidates: a second or two of HiGHS


@quiet
def load_by_station(links: Links, table: Levels, nu: Array | None) -> Filled:
    """Good levels: the minimum rates go where power is cheapest at the prices of the smooth problem."""
    users, stations = links.weights.shape[1], links.power.shape[1]
    smooth = three_dimensional(replace(links, gain=links.gain / table.least_loss), nu)
    best = loaded(links, table, np.zeros(links.gain.shape), smooth.level, smooth.nu)
    rows, nu = np.arange(len(links)), smooth.nu / smooth.nu.max(axis=1, keepdims=True)
    for _ in range(REPRICINGS):
        part = links[rows]
        pooled = replace(
            for_least_power(part),
            gain=part.gain * pick(nu[rows], part.station),
            station=np.zeros_like(part.station),
            power=np.full((rows.size, 1), np.inf),
        )
        link_rate = sum_by(part.user * stations + part.station, load_levels(pooled, table).rate, users * stations)
        rate = load_levels(split_users(part, link_rate.reshape(-1, users, stations)), table).rate
        filled = loaded(part, table, rate, smooth.level[rows], smooth.nu[rows])
        best.keep_better(filled, rows)
        nu[rows] /= np.where(sum_by(part.station, filled.power, stations) > part.power, 2.0, 1.0)
        if not (rows := rows[~filled.feasible & smooth.feasible[rows]]).size:
            break
    return best


@quiet
def load_jointly(links: Links, table: Levels, nu: Array | None) -> Filled:
    """The best levels, unless HiGHS runs out of nodes."""
    best = load_by_station(links, table, nu)
    rate_price = np.where(np.isfinite(best.level), np.maximum(best.level, links.weights), links.weights)
    margin = np.where(np.isfinite(links.power), np.maximum(1 / best.nu - links.power_cost[:, None], 0.0), 0.0)
    power, worth = level_worth(links, table, rate_price, margin + links.power_cost[:, None])
    top = worth.max(axis=2, keepdims=True)
    rent = np.vecdot(margin, np.where(margin > 0, links.power, 0.0))
    bound = top.sum(axis=(1, 2)) - np.vecdot(rate_price - links.weights, links.min_rates) + rent
    noise = 1e-12 * (top.sum(axis=(1, 2)) + rent)
    room = bound - np.maximum(best.value, links.floor) + noise
    allowed = (top - worth <= room[:, None, None]) & (worth > -np.inf) & (table.rates > 0)
    allowed &= power <= pick(links.power, links.station)[..., None] * (1 + POWER_TOLERANCE)
    reachable = (
        sum_by(links.user, (allowed * table.rates).max(axis=2), rate_price.shape[1]) >= links.min_rates * REACHED
    )
    for row in np.flatnonzero((room > 2 * noise) & reachable.all(axis=1)):
        one, only = links[row : row + 1], np.array([row])
        subcarrier, level = np.nonzero(allowed[row])
        user, station = links.user[row, subcarrier], links.station[row, subcarrier]
        candidates = Candidates(user, station, subcarrier, table.rates[level], power[row, subcarrier, level])
        size = max(abs(best.value[row]) if best.feasible[row] else 0.0, abs(bound[row]), np.finfo(float).tiny)
        choice = choose(
            one, candidates, False, size, mip_rel_gap=1e-10, node_limit=MOST_WORK // (level.size + 1) ** 2 + 1
        )
        if choice.taken is not None:
            rate = np.bincount(subcarrier[choice.taken], candidates.rate[choice.taken], links.gain.shape[1])
            best.keep_better(loaded(one, table, rate[None] + 0.0, best.level[only], best.nu[only]), only)
    return best
