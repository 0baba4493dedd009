"""The best levels of a table for an assignment, when each user has one station.

At any prices, an allocation falls short of the Lagrangian by its levels' regrets, by the price of the rate that it
carries beyond the minimum, and by that of the power that it leaves. At good prices few levels are regretted little.
So the search runs within a budget of regret, which grows until it covers the shortfall of what was found.
"""

from dataclasses import replace

import numpy as np

from hetofdm.fill.fronts import Choices, Fronts
from hetofdm.fill.greedy_levels import REACHED, greedy_levels, level_power
from hetofdm.fill.links import POWER_TOLERANCE, Filled, Links, home_stations, missing_power, value_of
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import first_best, pick, quiet, sum_by

FIRST_BUDGET = 4.0  # the worth of this many steps between levels, over the subcarriers that can make up for them
GROWTH = 3.0  # of a budget, at most
MOST_ATTEMPTS = 30
MOST_MOVED = 32  # subcarriers of one user, in each direction
EXACT_UP_TO = 24  # subcarriers; with more, a merge forms at most so many pairs for a user or a station:
MOST_PAIRS = 150_000
WORK_AT_ONCE = 300_000  # rows times levels times the square of the subcarriers


def level_worth(links: Links, table: Levels, rate_price: Array, power_price: Array) -> tuple[Array, Array]:
    """The power and phi of each level of each subcarrier, (B, N, L). A level above the ceiling is worth -inf."""
    assert links.ceiling is not None
    power = np.where(table.rates > 0, table.snrs / links.gain[..., None], 0.0)
    worth = pick(rate_price, links.user)[..., None] * table.rates - pick(power_price, links.station)[..., None] * power
    return power, np.where(table.rates <= links.ceiling[..., None], worth, -np.inf)


class _Search:
    """First each user's efficient rates and powers, and from those each station's."""

    def __init__(self, links: Links, table: Levels) -> None:
        assert links.ceiling is not None
        (rows, users), stations = links.weights.shape, links.power.shape[1]
        self.links, self.table, self.home = links, table, home_stations(links)
        self.greedy, self.rate_price, self.power_price = greedy_levels(links, links.ceiling, table, self.home)
        self.power, worth = level_worth(links, table, self.rate_price, self.power_price)
        self.regret = worth.max(axis=2, keepdims=True) - worth
        self.owner = (links.user + users * np.arange(rows)[:, None]).ravel()
        self.station_of = (self.home + stations * np.arange(rows)[:, None]).ravel()
        self.reachable = (sum_by(links.user, links.ceiling, users) >= links.min_rates * REACHED).all(axis=1)

        step = FIRST_BUDGET * table.top / (len(table.rates) - 1)
        count = sum_by(links.user, links.ceiling > 0, users)
        if count.max(initial=0) > 2 * MOST_MOVED:
            self._hold_the_rest(pick(count, links.user) > 2 * MOST_MOVED)
        flexible = count * (links.weights > 0)
        self.has_ra = sum_by(self.home, flexible, stations) > 0
        mean_weight = sum_by(self.home, flexible * links.weights, stations) / sum_by(self.home, flexible, stations)
        self.station_budget = np.where(self.has_ra, step * mean_weight / (4 + sum_by(self.home, flexible, stations)), 0)
        own = step * (self.rate_price - links.weights) / (2 + count)
        self.user_budget = own + pick(self.station_budget, self.home) * (links.weights > 0)
        self.most_pairs = np.inf if links.gain.shape[1] <= EXACT_UP_TO else MOST_PAIRS
        self.rate = np.zeros(links.gain.shape)

    def _hold_the_rest(self, crowded: Array) -> None:
        """Of very many subcarriers, only those least regretted a level up or down may leave their greedy one."""
        held, apart = crowded.copy(), self.table.rates - self.greedy[..., None]
        for side in (apart > 0, apart < 0):
            order = np.lexsort((np.where(side, self.regret, np.inf).min(axis=2).ravel(), self.owner))
            rank = np.arange(order.size) - np.searchsorted(self.owner[order], self.owner[order])
            held.ravel()[order[rank < MOST_MOVED]] = False
        self.regret[held] = np.where(apart[held] == 0, 0.0, np.inf)

    def _by_user(self, live: Array) -> tuple[Fronts, Array]:
        """The fronts, and for each of their first choices its flat index into (B, N, L)."""
        links, levels = self.links, len(self.table.rates)
        order = np.argsort(self.owner, kind="stable")
        order = order[live.repeat(links.gain.shape[1])]
        owner = self.owner[order]
        node, level = np.nonzero(self.regret.reshape(-1, levels)[order] <= self.user_budget.take(owner)[:, None])
        index = order[node] * levels + level
        choices = Choices(node, self.table.rates[level], self.power.take(index), self.regret.take(index))
        enough = np.where(links.weights > 0, np.inf, links.min_rates * REACHED)
        return Fronts(choices, owner, self.user_budget.ravel(), self.most_pairs, enough.ravel()), index

    def _by_station(self, sums: Choices) -> tuple[Fronts, Array, Array]:
        """The fronts, the index into `sums` of each of their first choices, and each user's least shortfall."""
        links = self.links
        met = np.flatnonzero(sums.gain >= links.min_rates.take(sums.node) * REACHED)
        owner, weight = sums.node[met], links.weights.take(sums.node[met])
        surplus = sums.gain[met] - links.min_rates.take(owner)
        shortfall = sums.regret[met] + (self.rate_price.take(owner) - weight) * surplus
        least = np.where(links.min_rates > 0, np.inf, 0.0)
        np.minimum.at(least.ravel(), owner, shortfall)
        excess = shortfall - least.take(owner)
        near = excess <= self.station_budget.take(self.station_of[owner])
        value = weight * sums.gain[met] - links.power_cost[owner // least.shape[1]] * sums.cost[met]
        classes, node = np.unique((self.station_of[owner] * least.size + owner)[near], return_inverse=True)
        choices = Choices(node, value[near], sums.cost[met[near]], excess[near])
        return Fronts(choices, classes // least.size, self.station_budget.ravel(), self.most_pairs), met[near], least

    def attempt(self, live: Array) -> tuple[Array, Array]:
        """Search within the budgets, and raise them. Returns the rows to go on with, and those over a power limit."""
        links, levels = self.links, len(self.table.rates)
        by_user, index = self._by_user(live)
        by_station, met, least = self._by_station(by_user.sums)
        total = by_station.sums
        left = links.power.take(total.node) - total.cost
        fits = left >= -POWER_TOLERANCE * total.cost
        chosen = first_best(total.node, np.where(fits, total.gain, -np.inf), left)
        taken = index[by_user.parts(met[by_station.parts(chosen)])]
        self.rate[live] = 0.0
        self.rate.ravel()[taken // levels] = self.table.rates[taken % levels]

        margin = (self.power_price - links.power_cost[:, None]).take(total.node)
        lost = np.zeros(links.power.shape)
        lost.ravel()[total.node[chosen]] = np.where(fits, total.regret + np.fmax(margin * left, 0.0), np.inf)[chosen]
        again = (lost > self.station_budget) & self.has_ra
        self.station_budget[again] = np.minimum(lost * (1 + 1e-9), GROWTH * self.station_budget)[again]
        wanted = least + pick(np.minimum(lost, self.station_budget), self.home) * (links.weights > 0)
        short = wanted > self.user_budget
        step = self.table.rates[1] * self.rate_price / links.gain.shape[1]  # so that a budget of zero can grow too
        self.user_budget[short] = np.where(least < np.inf, wanted * (1 + 1e-9), GROWTH * self.user_budget + step)[short]
        for fronts in (by_user, by_station):
            live = live & ~fronts.thinned.reshape(len(live), -1).any(axis=1)
        return live & (short.any(axis=1) | again.any(axis=1)), np.asarray(np.isinf(lost).any(axis=1))


def loaded(links: Links, table: Levels, rate: Array, rate_price: Array, nu: Array) -> Filled:
    """The fill with these levels."""
    users, stations, power = links.weights.shape[1], links.power.shape[1], level_power(links, table, rate)
    met = (sum_by(links.user, rate, users) >= links.min_rates * REACHED**2).all(axis=1)
    shortfall = np.where(met, missing_power(sum_by(links.station, power, stations), links.power), np.inf)
    value = value_of(links, power, np.vecdot(pick(links.weights, links.user), rate), shortfall)
    surplus = (links.weights >= rate_price) & (links.weights > 0) & (shortfall == 0)[:, None]
    return Filled(links.pair, power, rate, rate_price, nu, surplus, value, shortfall)


def for_least_power(links: Links) -> Links:
    return replace(links, weights=np.zeros(links.weights.shape), power_cost=np.ones(len(links)))


def _load(links: Links, table: Levels) -> Filled:
    search = _Search(links, table)
    live, checked = np.array(search.reachable), np.array(~links.weights.any(axis=1))
    cheapest = search.greedy.copy()
    for _ in range(MOST_ATTEMPTS):
        if not live.any():
            break
        live, over = search.attempt(live)
        if (rows := np.flatnonzero(over & ~checked)).size:  # more budget is wasted if no levels fit
            least_power = _load(for_least_power(links[rows]), table)
            cheapest[rows], checked[rows] = least_power.rate, True
            live[rows] &= least_power.feasible
    prices = search.rate_price, 1 / search.power_price
    filled = loaded(links, table, search.rate, *prices)
    for rate in (search.greedy, cheapest):
        filled.keep_better(loaded(links, table, rate, *prices), np.arange(len(links)))
    return filled


@quiet
def load_levels(links: Links, table: Levels) -> Filled:
    """The best levels. On many subcarriers, a search that would grow too large ends with the best that it has."""
    at_once = max(WORK_AT_ONCE // (links.gain.shape[1] ** 2 * len(table.rates)), 1)
    starts = range(0, max(len(links), 1), at_once)
    fills = [_load(links[first : first + at_once], table) for first in starts]
    return fills[0].joined(*fills[1:])
