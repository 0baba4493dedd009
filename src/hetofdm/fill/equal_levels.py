"""One level of a table for each user of an assignment."""

import numpy as np

from hetofdm.fill.fronts import Choices, Fronts
from hetofdm.fill.greedy_levels import bracket
from hetofdm.fill.links import Filled, Links, home_stations
from hetofdm.fill.loading import loaded
from hetofdm.fill.own_limits import lowest_ceiling
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import first_best, pick, rank_by, sum_by
from hetofdm.kernels.tolerances import POWER_TOLERANCE, REACHED, SAFETY
from hetofdm.kernels.tuning import LOADING


def _user_choices(links: Links, table: Levels, owner: Array, rank: Array) -> tuple[Array, Array]:
    """The value and the power of each level on each user's best 0, 1, 2, ... subcarriers: (B * U, counts * levels)."""
    assert links.ceiling is not None
    carries = (table.rates <= links.ceiling[..., None]) & (links.gain[..., None] > 0) & (table.rates > 0)
    rate, power = np.zeros((2, links.weights.size, rank.max() + 2, len(table.rates)))
    rate[owner, rank + 1] = carries * table.rates
    power[owner, rank + 1] = np.where(carries, table.snrs / links.gain[..., None], 0.0)
    rate, power = (values.cumsum(axis=1).reshape(len(rate), -1) for values in (rate, power))
    utility = links.utility.take(np.arange(len(rate))[:, None])
    value = utility.worth(rate) - links.power_cost.repeat(links.weights.shape[1])[:, None] * power
    allowed = rate >= utility.least * REACHED
    if links.user_power is not None:
        allowed &= power <= links.user_power.reshape(-1, 1) * (1 + POWER_TOLERANCE)
    return np.where(allowed, value, -np.inf), power


def load_equal_levels(links: Links, table: Levels) -> Filled:
    """The best levels and counts if each user has one station: a knapsack, among the choices regretted little."""
    assert links.ceiling is not None
    (rows, users), stations = links.weights.shape, links.power.shape[1]
    owner = links.user + users * np.arange(rows)[:, None]
    rank = rank_by(np.where(links.gain > 0, owner, -1).ravel(), -links.gain.ravel()).reshape(owner.shape)
    rank = np.where(links.gain > 0, rank, rank.max(where=links.gain > 0, initial=0) + 1)
    value, power = _user_choices(links, table, owner, rank)
    station, each = (home_stations(links) + stations * np.arange(rows)[:, None]).ravel(), np.arange(len(value))
    limit = links.power.ravel() * (1 + POWER_TOLERANCE)

    def choice_at(price: Array) -> Array:
        return np.asarray((value - price[station, None] * power).argmax(axis=1))

    def spare(choice: Array) -> Array:
        return limit - np.bincount(station, power[each, choice], limit.size)

    # Even the lowest price makes the least power win among choices of equal value.
    usual = np.log(np.fmax(links.weights.max(axis=1), links.power_cost).repeat(stations) / np.minimum(limit, 1e100))
    _, price = bracket(usual + np.log(SAFETY), usual - np.log(SAFETY), lambda price: spare(choice_at(price)) >= 0)
    choice = choice_at(price)
    budget = np.nan_to_num(price * spare(choice), posinf=0.0)  # what leaving this power loses
    net = value - price[station, None] * power
    regret = net[each, choice, None] - net
    user, option = np.nonzero(regret <= budget[station, None])
    classes, node = np.unique(station[user] * len(value) + user, return_inverse=True)
    choices = Choices(node, value[user, option], power[user, option], regret[user, option])
    fronts = Fronts(choices, classes // len(value), budget, LOADING.most_pairs)
    sums = fronts.sums
    taken = fronts.parts(first_best(sums.node, np.where(sums.cost <= limit[sums.node], sums.gain, -np.inf)))
    choice[user[taken]] = option[taken]

    count, level = np.divmod(choice[owner], len(table.rates))
    # A user whose minimum rate is out of reach sends all it can, which shows how much is missing.
    rate = np.where((rank < count) & (table.rates[level] <= links.ceiling), table.rates[level], 0.0)
    filled = loaded(
        links, table, np.where(value[each, choice][owner] > -np.inf, rate, np.asarray(lowest_ceiling(links)))
    )
    return filled.with_(nu=1 / (price.reshape(rows, stations) + links.power_cost[:, None]))


def raise_equal_levels(links: Links, table: Levels) -> Filled:
    """Good levels if users draw on several stations: raise the one that gains most for its part of the power left."""
    (rows, users), stations, utility = links.weights.shape, links.power.shape[1], links.utility
    usable, every = links.gain > 0, np.arange(rows)
    count = sum_by(links.user, usable, users)
    draw = sum_by(links.user * stations + links.station, np.where(usable, 1 / links.gain, 0.0), users * stations)
    draw = draw.reshape(rows, users, stations)
    highest = sum_by(links.user, np.asarray(lowest_ceiling(links)), users) / np.maximum(count, 1)
    if links.user_power is not None:
        highest = np.fmin(highest, table.carried(links.user_power / draw.sum(axis=2)))
    top = table.index(highest)
    level = np.minimum(table.index(np.nan_to_num(links.min_rates / count)), top)
    while True:
        above = np.minimum(level + 1, top)
        spare = links.power - (table.snrs[level][..., None] * draw).sum(axis=1)
        extra = (table.snrs[above] - table.snrs[level])[..., None] * draw
        gain = utility.worth(count * table.rates[above]) - utility.worth(count * table.rates[level])
        gain -= links.power_cost[:, None] * extra.sum(axis=2)
        pays = (gain > 0) & (extra <= spare[:, None]).all(axis=2)
        if not pays.any():
            return loaded(links, table, pick(table.rates[level], links.user) * usable)
        user = np.where(pays, gain / np.fmax(extra / spare[:, None], 0.0).sum(axis=2), -1.0).argmax(axis=1)
        level[every, user] += pays.any(axis=1)
