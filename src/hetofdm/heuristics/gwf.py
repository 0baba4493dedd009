"""Genetic water-filling (3.3.1) and its multicell forms (5.2.1, 5.3.1): a move's worth in constant time.

The six branches of Figure 3.3 are one exclusion (from Q, from K, or none) followed by one inclusion (into Q
or into K). The updates are exact as long as every power stays positive.
"""

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, pick, quiet, sum_by
from hetofdm.heuristics.mover import Mover
from hetofdm.power.links import Filled, Links


def level_after_excluding(level: Array | float, gain: Array | float, count: Array | int) -> Array:
    """(3.17), (5.8): the level that keeps a user's rate when one of its `count` subcarriers leaves."""
    return level * np.exp(np.log(level * gain) / (count - 1))


def level_after_including(level: Array | float, gain: Array | float, count: Array | int) -> Array:
    """(3.21), (5.11): the level that keeps a user's rate when a subcarrier joins its `count`."""
    return level * np.exp(np.log(level * gain) / -(count + 1))


class GeneticWaterFilling(Mover):
    """Users in Q keep the stations' `nu` of the last fill, so their rates stay exact as K's levels move."""

    @quiet
    def __init__(self, batch: Batch, filled: Filled, skip_rule: str = "loser") -> None:
        super().__init__(batch, filled, skip_rule)
        users, stations, _ = batch.sizes
        self.one_station = batch.selects_stations
        links = Links.of(batch, np.where(filled.power > 0, filled.pair, -1))
        lit = links.pair >= 0
        in_k = lit & pick(filled.surplus, links.user)
        weight = pick(links.weights, links.user)
        count = sum_by(np.maximum(links.pair, 0), lit, users * stations)
        self.pair = links.pair.T.copy()
        self.count = count.T.reshape(users, stations, len(batch)).copy()
        self.level = filled.level.T.copy()
        self.nu = filled.nu.T.copy()
        self.used = sum_by(links.station, np.where(in_k, 0.0, filled.power), stations).T.copy()
        self.inverse = sum_by(links.station, np.where(in_k, 1 / links.gain, 0.0), stations).T.copy()
        self.width = sum_by(links.station, weight * in_k, stations).T.copy()
        self.log_sum = sum_by(links.user, np.where(in_k, np.log(weight * links.gain), 0.0), users).T.copy()

    def adjust(self, subcarrier: Array, gain: Array) -> None:
        users, stations, size = gain.shape
        every = np.arange(size)
        pair = self.pair[subcarrier, every]
        held = pair >= 0
        user, station = np.divmod(np.maximum(pair, 0), stations)
        here = np.arange(stations)[:, None] == station
        own_gain, own_weight = gain[user, station, every], self.weights[user, every]
        own_count = self.count[user, :, every].T
        own_total = own_count.sum(axis=0)
        from_k = held & self.surplus[user, every]
        from_q = held & ~from_k
        last_in_k = (self.count[:, station, every] * self.surplus).sum(axis=0) == 1
        movable = ~held | ((own_total > 1) & ~(from_k & last_in_k))
        before = self.score(self.used, self.inverse, self.width).sum(axis=0)

        # Exclusion: (3.17)-(3.20), (5.8)-(5.10), (5.17), (5.18).
        old_level = self.level[user, every]
        raised = level_after_excluding(old_level, own_gain * self.nu[station, every], own_total)
        extra_power = (raised - old_level) * self.nu * own_count - here * (raised * self.nu - 1 / own_gain)
        used = self.used + np.where(from_q, extra_power, 0.0)
        inverse = self.inverse - np.where(from_k & here, 1 / own_gain, 0.0)
        width = self.width - (from_k & here) * own_weight
        lost_log = np.where(from_k, np.log(own_weight * own_gain), 0.0)
        level, count = self.level.copy(), self.count.copy()
        level[user, every] = np.where(from_q, raised, old_level)
        count[user, station, every] -= held
        total = count.sum(axis=1, keepdims=True)

        # Inclusion into Q: (3.21), (3.22), (5.11)-(5.13), then the power change (3.25), (3.26).
        scaled_gain = gain * self.nu
        lowered = level_after_including(level[:, None], scaled_gain, total)
        inverse_gain = 1 / gain
        used_after = used + (lowered - level[:, None])[:, :, None] * (count * self.nu)[:, None]
        used_after.reshape(users, -1, size)[:, :: stations + 1] += lowered * self.nu - inverse_gain
        into_q = self.score(used_after, inverse, width).sum(axis=2)

        # Inclusion into K: (3.23), (3.24), (5.19), (5.20).
        weights = self.weights[:, None]
        scores = self.score(used, inverse, width)
        gained_log = np.log(weights * gain)
        into_k = self.score(used, inverse + inverse_gain, width + weights) + weights * gained_log
        into_k += scores.sum(axis=0) - scores

        in_k = self.surplus[:, None]
        lights = np.where(in_k, weights * gain * (self.limit - used + inverse) > width, level[:, None] > lowered)
        if self.one_station:
            lights &= count == total
        after = np.where(lights, np.where(in_k, into_k, into_q), -np.inf).reshape(-1, size)
        after[pair[held], every[held]] = -np.inf
        rows, winner = self.best_move(after - own_weight * lost_log, before, movable)
        if rows.size == 0:
            return

        taker, site = np.divmod(winner, stations)
        index = np.arange(rows.size)
        to_k = self.surplus[taker, rows]
        used = np.where(to_k, used[:, rows], used_after[taker, site, :, rows].T)
        inverse, width, level, count = inverse[:, rows], width[:, rows], level[:, rows], count[..., rows]
        inverse[site, index] += np.where(to_k, inverse_gain[taker, site, rows], 0.0)
        width[site, index] += to_k * self.weights[taker, rows]
        level[taker, index] = np.where(to_k, level[taker, index], lowered[taker, site, rows])
        count[taker, site, index] += 1
        log_sum = self.log_sum[:, rows]
        log_sum[user[rows], index] -= lost_log[rows]
        log_sum[taker, index] += np.where(to_k, gained_log[taker, site, rows], 0.0)

        log_nu = np.log(np.where(width > 0, (self.limit[:, rows] - used + inverse) / width, 1.0))
        go = self.permitted(rows, log_sum + (count * log_nu).sum(axis=1), np.where(held, user, -1)[rows])
        rows = rows[go]
        self.pair[subcarrier[rows], rows] = winner[go]
        self.used[:, rows], self.inverse[:, rows], self.width[:, rows] = (used[:, go], inverse[:, go], width[:, go])
        self.level[:, rows], self.log_sum[:, rows], self.count[..., rows] = (
            level[:, go],
            log_sum[:, go],
            count[..., go],
        )
