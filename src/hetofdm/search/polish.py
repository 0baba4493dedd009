"""Local search after rounding: single moves, and pairs of moves such as swaps and chains.

At fixed power prices the users decouple, and each user's worth is a closed form of three sums over its
subcarriers. That ranks thousands of moves cheaply. Only the best few are water-filled, and only a real
gain is kept. An infeasible allocation is repaired by the same search with all weights at zero.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled, Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, pick, quiet, sum_by

POOL = 32  # moves considered at all, for each user and station
SHORTLIST = (12, 40)  # the least and the most moves of each of the two kinds that are paired up
VERIFIED = 4  # candidates water-filled in each round
PAIRS_AT_ONCE = 16_000  # so that the work arrays stay in the cache
STARVED = -1e200


@dataclass
class _Moves(Rows):
    """For each realisation, moves of a subcarrier to a target pair: all (B, moves)."""

    subcarrier: Array
    target: Array
    regret: Array  # of the dual optimum; infinite for a pair that it would give no power

    def chosen(self, index: Array) -> "_Moves":
        return _Moves(pick(self.subcarrier, index), pick(self.target, index), pick(self.regret, index))


class _Users:
    """Each user's Lagrangian, from its count, its sum of ln(g / beta) and its sum of beta / g.

    A subcarrier at its ceiling adds its rate to the first sum, and takes its cost from the second. It has a count
    of its own.
    """

    def __init__(self, batch: Batch, filled: Filled, rows: Array, dual_beta: Array) -> None:
        users, self.stations, _ = batch.sizes
        self.batch, self.rows, self.level = batch, rows, filled.level
        self.links = links = Links.of(batch, np.where(filled.power > 0, filled.pair, -1), rows)
        self.weights = links.weights * filled.feasible[:, None]
        repair = np.where(sum_by(links.station, filled.power, self.stations) > links.power, 1.0, 0.1)
        self.beta = np.where(filled.feasible[:, None], np.where(filled.priced, 1 / filled.nu, dual_beta), repair)
        self.held = self._terms(links.gain, links.ceiling, links.user, links.station)
        self.sums = np.stack([sum_by(links.user, term, users) for term in self.held])
        self.base, _ = self._worth(self.sums, self.weights, links.min_rates)

    def _terms(self, gain: Array, ceiling: Array | None, user: Array, station: Array) -> Array:
        priced, one = gain / pick(self.beta, station), np.ones(gain.shape)
        terms = np.stack([one, np.log(priced), 1 / priced])
        if ceiling is not None:
            full = np.log(pick(self.level, user) * priced) >= ceiling
            terms = np.vstack([np.where(full, [one, ceiling, -np.expm1(ceiling) / priced], terms), full[None]])
        return np.where(gain > 0, terms, 0.0)

    @staticmethod
    def lights(terms: Array, log_price: Array) -> Array:
        """Whether a subcarrier with these terms gets power at this price."""
        _, log_gain, _, *full = terms
        return (log_price + log_gain > 0) | (sum(full) > 0)

    @staticmethod
    def _worth(sums: Array, weight: Array, min_rate: Array) -> tuple[Array, Array]:
        held, log_sum, inverse_sum, *full = sums
        count = held - sum(full)
        log_price = np.fmax(np.where(min_rate > 0, (min_rate - log_sum) / count, -np.inf), np.log(weight))
        price = np.exp(log_price)
        worth = price * (count * log_price + log_sum - count - min_rate) + inverse_sum + weight * min_rate
        idle = np.where(min_rate > 0, STARVED, 0.0)
        return np.where((held > 0) & (price > 0), np.fmax(worth, STARVED), idle), log_price

    def gain_of(self, user: Array, change: Array) -> tuple[Array, Array]:
        """What these users gain when `change` is added to their sums, and the logarithm of their new price."""
        changed = np.stack([pick(total, user) for total in self.sums]) + change
        worth, log_price = self._worth(changed, pick(self.weights, user), pick(self.links.min_rates, user))
        return worth - pick(self.base, user), log_price

    def sides(self, moves: _Moves) -> tuple[Array, Array, Array, Array]:
        """Each move's taker with the terms that it gains, and its giver with those that it loses."""
        taker, station = np.divmod(moves.target, self.stations)
        index = self.rows[:, None], taker, station, moves.subcarrier
        gain, ceiling = self.batch.gain[index], None if self.batch.ceiling is None else self.batch.ceiling[index]
        gain *= (moves.target >= 0) & (moves.target != pick(self.links.pair, moves.subcarrier))
        lost = np.stack([pick(term, moves.subcarrier) for term in self.held])
        taker = np.maximum(taker, 0)
        return taker, self._terms(gain, ceiling, taker, station), pick(self.links.user, moves.subcarrier), lost


def _smallest(key: Array, length: int) -> Array:
    """Where each row's `length` smallest keys are. Ties go to the first; argpartition's choice varies by CPU."""
    last = np.partition(key, length - 1, axis=1)[:, length - 1, None]
    below, tied = key < last, key == last
    chosen = below | (tied & (np.cumsum(tied, axis=1) <= length - below.sum(axis=1, keepdims=True)))
    return np.nonzero(chosen)[1].reshape(len(key), length)


def _pool(batch: Batch, pair: Array, regret: Array, lit: Array) -> _Moves:
    """The moves away from the assignment `pair` that the dual optimum regrets least."""
    users, stations, subcarriers = batch.sizes
    held = np.arange(users * stations).reshape(users, stations, 1) == pair[:, None, None]
    key = np.where((batch.gain > 0) & ~held & (regret >= 0), regret, np.inf).reshape(len(batch), -1)
    length = min(POOL * (users + stations), key.shape[1])
    index = _smallest(key, length)
    target, subcarrier = np.divmod(index, subcarriers)
    return _Moves(subcarrier, target, np.where(pick(lit.reshape(key.shape), index), pick(key, index), np.inf))


def _shortlist(users: _Users, pool: _Moves, length: int) -> _Moves:
    """The best single moves and the least regretted ones. A move listed twice becomes void."""
    taker, gained, giver, lost = users.sides(pool)
    taken, log_price = users.gain_of(taker, gained)
    real = gained[0] > 0
    single = np.where(real & users.lights(gained, log_price), -taken - users.gain_of(giver, -lost)[0], np.inf)
    single[np.isnan(single)] = np.inf
    keys = single, np.where(real, pool.regret, np.inf)
    index = np.sort(np.hstack([_smallest(key, length) for key in keys]), axis=1)
    moves = pool.chosen(index)
    moves.target[np.diff(index, axis=1, prepend=-1) == 0] = -1
    return moves


def _best_pairs(users: _Users, moves: _Moves, pair: Array) -> tuple[Array, Array]:
    """The most promising changes of `pair` by one or two moves, and the row of each."""
    taker, gained, giver, lost = users.sides(moves)
    # Two moves touch up to four users. A move paired with itself stands for the single move.
    one, two = np.triu_indices(taker.shape[1])
    double = one != two
    who = [taker[:, one], taker[:, two], giver[:, one], giver[:, two]]
    what = [gained[..., one], gained[..., two] * double, -lost[..., one], -lost[..., two] * double]
    apart = (moves.subcarrier[:, one] != moves.subcarrier[:, two]) | ~double
    possible = (gained[0][:, one] > 0) & (gained[0][:, two] > 0) & apart
    estimate = np.zeros(possible.shape)
    for slot, user in enumerate(who):
        same = [user == other for other in who]
        gain, log_price = users.gain_of(user, np.sum([c * match for c, match in zip(what, same, strict=True)], axis=0))
        estimate += gain / np.sum(same, axis=0)
        if slot < 2:
            possible &= users.lights(gained[..., (one, two)[slot]], log_price)
    estimate = np.where(possible & (estimate > 0), estimate, 0.0)

    best = np.argsort(-estimate, axis=1, kind="stable")[:, :VERIFIED]
    rows, place = np.nonzero(pick(estimate, best) > 1e-10 * np.abs(users.base).sum(axis=1, keepdims=True))
    pair = pair[rows]
    for move in (one[best[rows, place]], two[best[rows, place]]):
        pair[np.arange(rows.size), moves.subcarrier[rows, move]] = moves.target[rows, move]
    return pair, rows


@quiet
def polish(batch: Batch, start: Filled, goal: Array, power_price: Array, regret: Array, lit: Array) -> Filled:
    """Improve `start` until it is worth `goal` or no shortlisted move helps. The rest describes a dual optimum."""
    if batch.rates.discrete:  # the closed form is blind to the overshoot of a level, which is all that is left to gain
        return start
    n_users, stations, _ = batch.sizes
    pool, filled = _pool(batch, start.pair, regret, lit), start.copy()
    length = min(int(np.clip(n_users + stations, *SHORTLIST)), pool.target.shape[1])
    rows, at_once = np.arange(len(batch)), max(PAIRS_AT_ONCE // (2 * length**2), 1)
    for _ in range(20 + 2 * n_users):
        rows = rows[filled.value[rows] < goal[rows]]
        found = []
        for part in (rows[first : first + at_once] for first in range(0, rows.size, at_once)):
            now, moves = filled[part], pool[part]
            made = pick(now.pair, moves.subcarrier) == moves.target  # in its place, offer to take it back
            moves.target = np.where(made, pick(start.pair[part], moves.subcarrier), moves.target)
            users = _Users(batch, now, part, power_price[part])
            pair, local = _best_pairs(users, _shortlist(users, moves, length), now.pair)
            found.append((pair, part[local]))
        if not any(owners.size for _, owners in found):
            break
        pair, rows = map(np.concatenate, zip(*found, strict=True))
        rows = filled.keep_better(fill(batch, pair, rows, filled.nu[rows]), rows)
    return filled
