"""Genetic water-filling (3.3.1) and its multicell forms (5.2.1, 5.3.1): a move's worth in constant time.

The six branches of Figure 3.3 are one exclusion (from Q, from K, or none) followed by one inclusion (into Q
or into K). The updates are exact as long as every power stays positive.
"""

from typing import NamedTuple

import numpy as np

from hetofdm.fill.links import Filled, Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, quiet, sum_by
from hetofdm.thesis.mover import OVERLOAD_PENALTY, Mover, pays

NO_PRICE = 1e-30  # of power at a station without users in K; not 0, so that it can divide


def level_after_excluding(level: Array | float, gain: Array | float, count: Array | int) -> Array:
    """(3.17), (5.8): the level that keeps a user's rate when one of its `count` subcarriers leaves."""
    return level * np.exp(np.log(level * gain) / (count - 1))


def level_after_including(level: Array | float, gain: Array | float, count: Array | int) -> Array:
    """(3.21), (5.11): the level that keeps a user's rate when a subcarrier joins its `count`."""
    return level * np.exp(np.log(level * gain) / -(count + 1))


class _Owner(NamedTuple):
    """Who has the subcarrier on offer, in each realisation. `at_` names a flat index into the mover's arrays."""

    user: Array  # -1 for nobody
    station: Array
    at_user: Array
    at_station: Array
    at_link: Array
    gain: Array
    in_k: Array
    in_q: Array
    movable: Array  # not its user's last subcarrier, nor the last of K at its station


class _Moves(NamedTuple):
    """Moves along the last axis, each with the books after it."""

    row: Array
    pair: Array
    worth: Array  # to compare with the present value; -inf if the subcarrier would stay dark
    value: Array
    used: Array
    inverse: Array
    width: Array
    raised: Array  # the level of the user who loses the subcarrier
    lowered: Array  # the level of the user who takes it
    lost_log: Array
    gained_log: Array

    def take(self, chosen: Array) -> "_Moves":
        return _Moves(*(values.take(chosen, axis=-1) for values in self))


class GeneticWaterFilling(Mover):
    """Users in Q keep the stations' `nu` of the last fill, so their rates stay exact as K's levels move.

    If `screened`, a cheap bound rules out most moves before any is priced. Flat indices with `take` stand in for
    `[user, station, row]`, which is several times slower.
    """

    @quiet
    def __init__(self, batch: Batch, filled: Filled, skip_rule: str = "loser", screened: bool = True) -> None:
        super().__init__(batch, filled, skip_rule)
        users, stations, _ = batch.sizes
        self.one_station, self.screened = batch.selects_stations, screened
        links = Links.of(batch, np.where(filled.power > 0, filled.pair, -1))
        lit = links.pair >= 0
        in_k = lit & pick(filled.surplus, links.user)
        weight = pick(links.weights, links.user)
        count = sum_by(np.maximum(links.pair, 0), lit, users * stations)
        self.pair = links.pair.T.copy()
        self.count = count.T.reshape(users, stations, len(batch)).copy()
        self.total = self.count.sum(axis=1)
        self.k_count = sum_by(links.station, in_k, stations).T.copy()
        self.level = filled.level.T.copy()  # the weight, for a user in K
        self.nu = filled.nu.T.copy()
        self.used = sum_by(links.station, np.where(in_k, 0.0, filled.power), stations).T.copy()
        self.inverse = sum_by(links.station, np.where(in_k, 1 / links.gain, 0.0), stations).T.copy()
        self.width = sum_by(links.station, weight * in_k, stations).T.copy()
        self.log_sum = sum_by(links.user, np.where(in_k, np.log(weight * links.gain), 0.0), users).T.copy()
        self.value = self.score(self.used, self.inverse, self.width).sum(axis=0)

    def adjust(self, subcarrier: Array, gain: Array) -> None:
        size = len(subcarrier)
        owner = self._owner(self.pair.take(subcarrier * size + np.arange(size)), gain)
        allowed = (self._promising(owner, gain) if self.screened else np.ones(gain.shape, bool)) & owner.movable
        if self.one_station:
            allowed &= self.count == self.total[:, None]
        allowed.put(owner.at_link[owner.user >= 0], False)
        pair, row = np.divmod(allowed.ravel().nonzero()[0], size)
        if row.size == 0:
            return
        moves = self._price(owner, gain, pair, row)
        paying = pays(moves.worth, self.value[row]).nonzero()[0]
        if paying.size:
            paying = paying[np.lexsort((-moves.worth[paying], row[paying]))]
            best = paying[np.concatenate([[True], row[paying[1:]] != row[paying[:-1]]])]
            self._make(moves.take(best), owner, subcarrier)

    def _owner(self, pair: Array, gain: Array) -> _Owner:
        _, stations, size = gain.shape
        held, every = pair >= 0, np.arange(size)
        user, station = np.divmod(pair * held, stations)
        at_user, at_station, at_link = user * size + every, station * size + every, pair * held * size + every
        in_k, total = self.surplus.take(at_user), self.total.take(at_user)
        movable = ~held | ((total > 1) & ~(in_k & (self.k_count.take(at_station) == 1)))
        user[~held] = -1
        return _Owner(
            user, station, at_user, at_station, at_link, gain.take(at_link), in_k & held, held & ~in_k, movable
        )

    def _promising(self, owner: _Owner, gain: Array) -> Array:
        """The pairs (U, C, B) to which a move might pay.

        The score is concave, so a move gains at most what it would if power and rate kept their present prices.
        At a user's `nat_price`, a link whose best rate is x then earns at most nat_price (x - 1 + exp(-x)).
        """
        spare = self.limit - self.used
        price = np.fmax(self.width / (spare + self.inverse), NO_PRICE)
        if self.minimizing.any():
            price = np.where(self.minimizing, 1 + OVERLOAD_PENALTY * (spare < 0), price)
        # A user in Q spreads a change of rate evenly over its subcarriers, the owner over its other ones.
        scaled = price * self.nu
        cost, total = np.einsum("ucb,cb->ub", self.count, scaled), self.total.copy()
        cost.put(owner.at_user, cost.take(owner.at_user) - scaled.take(owner.at_station) * owner.in_q)
        total.put(owner.at_user, total.take(owner.at_user) - owner.in_q)
        nat_price = self.level * np.where(self.surplus, 1.0, cost / total)

        own_price = price.take(owner.at_station)
        water = self.level.take(owner.at_user) * np.where(owner.in_k, 1 / own_price, self.nu.take(owner.at_station))
        lost = nat_price.take(owner.at_user) * np.log(water * owner.gain) - own_price * (water - 1 / owner.gain)
        lost[owner.user < 0] = 0
        # x - 1 + exp(-x) is at most x^2 / (2 + 2 x / 3), which gives a least rate that could make up for that.
        third = lost / 3 / nat_price
        hopeful = gain / price > (np.exp(third + np.sqrt(third * (third + 6))) / nat_price)[:, None]
        return np.asarray(hopeful | ~(lost >= 0))

    def _price(self, owner: _Owner, gain: Array, pair: Array, row: Array) -> _Moves:
        """The moves of the subcarrier to `pair[i]` in realisation `row[i]`."""
        _, stations, size = gain.shape
        sites = np.arange(stations)[:, None]
        at_sites = sites * size + row
        nu, inverse, width = self.nu.take(at_sites), self.inverse.take(at_sites), self.width.take(at_sites)

        # Exclusion: (3.17)-(3.20), (5.8)-(5.10), (5.17), (5.18).
        user, at_user, own_gain = owner.user[row], owner.at_user[row], owner.gain[row]
        here = (sites == owner.station[row]) & (user >= 0)
        from_q, from_k = owner.in_q[row], owner.in_k[row]
        old_level, own_nu = self.level.take(at_user), self.nu.take(owner.at_station[row])
        raised = level_after_excluding(old_level, own_gain * own_nu, self.total.take(at_user))
        raised = np.where(from_q, raised, old_level)
        extra_power = (raised - old_level) * nu * self.count.take(at_sites + user * (stations * size))
        extra_power -= here * (raised * own_nu - 1 / own_gain)
        used = self.used.take(at_sites) + np.where(from_q, extra_power, 0.0)
        inverse -= here * np.where(from_k, 1 / own_gain, 0.0)
        width -= here * np.where(from_k, old_level, 0.0)
        lost_log = np.where(from_k, np.log(old_level * own_gain), 0.0)

        # Inclusion into Q: (3.21), (3.22), (5.11)-(5.13), then the power change (3.25), (3.26).
        taker, site = np.divmod(pair, stations)
        at_taker, at_site, there, stays = taker * size + row, site * size + row, sites == site, taker == user
        to_k, new_gain, new_nu = self.surplus.take(at_taker), gain.take(pair * size + row), self.nu.take(at_site)
        level = np.where(stays, raised, self.level.take(at_taker))
        count = self.count.take(at_sites + taker * (stations * size)) - (here & stays)
        lowered = level_after_including(level, new_gain * new_nu, self.total.take(at_taker) - stays)
        lowered = np.where(to_k, level, lowered)
        lit_in_k = there & (level * new_gain * (self.limit.take(at_sites) - used + inverse) > width)
        lights = np.where(to_k, lit_in_k.any(axis=0), level > lowered)
        used += (lowered - level) * nu * count + there * np.where(to_k, 0.0, lowered * new_nu - 1 / new_gain)

        # Inclusion into K: (3.23), (3.24), (5.19), (5.20).
        inverse += there * (to_k / new_gain)
        width += there * (to_k * level)
        gained_log = np.where(to_k, np.log(level * new_gain), 0.0)

        value = self.score(used, inverse, width, row).sum(axis=0)
        worth = value + level * gained_log - np.where(from_k, old_level * lost_log, 0.0)
        worth[~lights] = -np.inf
        return _Moves(row, pair, worth, value, used, inverse, width, raised, lowered, lost_log, gained_log)

    def _make(self, moves: _Moves, owner: _Owner, subcarrier: Array) -> None:
        """Make these moves, one a realisation, unless the skip rule forbids it."""
        row, index = moves.row, np.arange(len(moves.row))
        user, (taker, site) = owner.user[row], np.divmod(moves.pair, len(self.limit))
        count, log_sum = self.count.take(row, axis=2), self.log_sum.take(row, axis=1)
        count[user, owner.station[row], index] -= user >= 0
        count[taker, site, index] += 1
        log_sum[user, index] -= moves.lost_log
        log_sum[taker, index] += moves.gained_log
        volume = self.limit.take(row, axis=1) - moves.used + moves.inverse
        log_nu = np.log(np.where(moves.width > 0, volume / moves.width, 1.0))
        go = self.permitted(row, log_sum + np.einsum("ucb,cb->ub", count, log_nu), user).nonzero()[0]
        if go.size < row.size:
            moves, log_sum, row, taker, site = moves.take(go), log_sum.take(go, axis=1), row[go], taker[go], site[go]

        size, held = len(subcarrier), owner.user[row] >= 0
        at_user, at_taker = owner.at_user[row], taker * size + row
        self.pair.put(subcarrier[row] * size + row, moves.pair)
        self.value[row], self.log_sum[:, row] = moves.value, log_sum
        self.used[:, row], self.inverse[:, row], self.width[:, row] = moves.used, moves.inverse, moves.width
        self.level.put(at_user, moves.raised)
        self.level.put(at_taker, moves.lowered)
        for books, old, new, leaves, joins in (
            (self.count, owner.at_link[row], moves.pair * size + row, held, 1),
            (self.total, at_user, at_taker, held, 1),
            (self.k_count, owner.at_station[row], site * size + row, owner.in_k[row], self.surplus.take(at_taker)),
        ):
            books.put(old, books.take(old) - leaves)
            books.put(new, books.take(new) + joins)
