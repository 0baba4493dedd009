"""Local search after rounding: single moves, and pairs of moves such as swaps and chains.

Estimates rank thousands of moves cheaply. Only the best few are filled, and only a real gain is kept. An infeasible
allocation is repaired by the same search.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rows import Rows, pick, quiet
from hetofdm.kernels.tolerances import POWER_TOLERANCE
from hetofdm.kernels.tuning import MEMORY, POLISH
from hetofdm.search.estimates import Estimates

VOID = -2  # the target of a move that is not to be made; -1 leaves the subcarrier unused


@dataclass
class _Moves(Rows):
    """For each realisation, moves of a subcarrier to a target pair: all (B, moves)."""

    subcarrier: Array
    target: Array
    regret: Array  # of the dual optimum; infinite for a pair that it would give no power

    def chosen(self, index: Array) -> "_Moves":
        return _Moves(pick(self.subcarrier, index), pick(self.target, index), pick(self.regret, index))


@dataclass
class _Sides:
    """Each move's taker with the terms that it gains, and its giver with those that it loses."""

    taker: Array
    gained: Array
    giver: Array
    lost: Array
    drops: Array  # it frees a subcarrier, which can pay under equal rates

    @classmethod
    def of(cls, users: Estimates, moves: _Moves) -> "_Sides":
        batch, links = users.batch, users.links
        taker, station = np.divmod(np.maximum(moves.target, 0), batch.sizes[1])
        index = users.rows[:, None], taker, station, moves.subcarrier
        gain, ceiling = batch.gain[index], None if batch.ceiling is None else batch.ceiling[index]
        gain *= (moves.target >= 0) & (moves.target != pick(links.pair, moves.subcarrier))
        lost = np.stack([pick(term, moves.subcarrier) for term in users.held])
        drops = (moves.target == -1) & (lost[0] > 0) & batch.equal_rates
        return cls(taker, users.terms(gain, ceiling, taker, station), pick(links.user, moves.subcarrier), lost, drops)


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
    length = min(POLISH.pool * (users + stations), key.shape[1])
    index = _smallest(key, length)
    target, subcarrier = np.divmod(index, subcarriers)
    moves = _Moves(subcarrier, target, np.where(pick(lit.reshape(key.shape), index), pick(key, index), np.inf))
    if not batch.equal_rates:
        return moves
    drops = np.broadcast_arrays(np.arange(subcarriers), np.full(pair.shape, -1), np.inf)
    return _Moves(*(np.hstack(parts) for parts in zip(vars(moves).values(), drops, strict=True)))


def _shortlist(users: Estimates, pool: _Moves, length: int) -> _Moves:
    """The best single moves and the least regretted ones. A move listed twice becomes void."""
    sides = _Sides.of(users, pool)
    taken, log_price = users.gain_of(sides.taker, sides.gained)
    real = sides.gained[0] > 0
    sensible = real & users.lights(sides.gained, log_price) | sides.drops
    single = np.where(sensible, -taken - users.gain_of(sides.giver, -sides.lost)[0], np.inf)
    single[np.isnan(single)] = np.inf
    keys = single, np.where(real, pool.regret, np.inf)
    index = np.sort(np.hstack([_smallest(key, length) for key in keys]), axis=1)
    moves = pool.chosen(index)
    moves.target[np.diff(index, axis=1, prepend=-1) == 0] = VOID
    return moves


def _best_pairs(users: Estimates, moves: _Moves, pair: Array) -> tuple[Array, Array]:
    """The most promising changes of `pair` by one or two moves, and the row of each."""
    taker, gained, giver, lost, drops = vars(_Sides.of(users, moves)).values()
    real = (gained[0] > 0) | drops
    # Two moves touch up to four users. A move paired with itself stands for the single move.
    one, two = np.triu_indices(taker.shape[1])
    double = one != two
    who = [taker[:, one], taker[:, two], giver[:, one], giver[:, two]]
    what = [gained[..., one], gained[..., two] * double, -lost[..., one], -lost[..., two] * double]
    apart = (moves.subcarrier[:, one] != moves.subcarrier[:, two]) | ~double
    possible = real[:, one] & real[:, two] & apart
    estimate = np.zeros(possible.shape)
    for slot, user in enumerate(who):
        same = [user == other for other in who]
        gain, log_price = users.gain_of(user, np.sum([c * match for c, match in zip(what, same, strict=True)], axis=0))
        estimate += gain / np.sum(same, axis=0)
        if slot < 2:
            possible &= users.lights(gained[..., (one, two)[slot]], log_price) | drops[:, (one, two)[slot]]
    estimate = np.where(possible & (estimate > 0), estimate, 0.0)

    best = np.argsort(-estimate, axis=1, kind="stable")[:, : POLISH.verified]
    rows, place = np.nonzero(pick(estimate, best) > POWER_TOLERANCE * np.abs(users.base).sum(axis=1, keepdims=True))
    pair = pair[rows]
    for move in (one[best[rows, place]], two[best[rows, place]]):
        pair[np.arange(rows.size), moves.subcarrier[rows, move]] = moves.target[rows, move]
    return pair, rows


@quiet
def polish(batch: Batch, start: Filled, goal: Array, power_price: Array, regret: Array, lit: Array) -> Filled:
    """Improve `start` until it is worth `goal` or no shortlisted move helps. The rest describes a dual optimum."""
    n_users, stations, _ = batch.sizes
    pool, filled = _pool(batch, start.pair, regret, lit), start.copy()
    length = min(int(np.clip(n_users + stations, *POLISH.shortlist)), pool.target.shape[1])
    rows, at_once = np.arange(len(batch)), max(MEMORY.pairs_at_once // (2 * length**2), 1)
    for _ in range(POLISH.most_rounds):
        rows = rows[(filled.value[rows] < goal[rows]) & (not out_of_time())]
        found = []
        for part in (rows[first : first + at_once] for first in range(0, rows.size, at_once)):
            now, moves = filled[part], pool[part]
            made = pick(now.pair, moves.subcarrier) == moves.target  # in its place, offer to take it back
            moves.target = np.where(made, pick(start.pair[part], moves.subcarrier), moves.target)
            users = Estimates(batch, now, part, power_price[part])
            pair, local = _best_pairs(users, _shortlist(users, moves, length), now.pair)
            found.append((pair, part[local]))
        if not any(owners.size for _, owners in found):
            break
        pair, rows = map(np.concatenate, zip(*found, strict=True))
        rows = filled.keep_better(fill(batch, pair, rows, filled.nu[rows]), rows)
    return filled
