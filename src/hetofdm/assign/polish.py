"""Local search after rounding: single moves, and pairs of moves such as swaps and chains.

At fixed power prices the users decouple, and each user's worth is a closed form of three sums over its
subcarriers. That ranks thousands of moves cheaply. Only the best few are water-filled, and only a real
gain is kept. An infeasible allocation is repaired by the same search with all weights at zero.
"""

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, pick, quiet, sum_by
from hetofdm.power.fill import fill
from hetofdm.power.tdwf import Filled, Links

SHORTLIST = (12, 40)  # the least and the most moves of each of the two kinds
VERIFIED = 4  # candidates water-filled in each round
STARVED = -1e200


def _worth(sums: Array, weight: Array, min_rate: Array) -> tuple[Array, Array]:
    """A user's Lagrangian and the log of its rate price, from its count, sum of ln(g/beta) and of beta/g."""
    count, log_sum, inverse_sum = sums
    log_price = np.fmax(np.where(min_rate > 0, (min_rate - log_sum) / count, -np.inf), np.log(weight))
    price = np.exp(log_price)
    worth = price * (count * log_price + log_sum - count - min_rate) + inverse_sum + weight * min_rate
    idle = np.where(min_rate > 0, STARVED, 0.0)
    return np.where((count > 0) & (price > 0), np.fmax(worth, STARVED), idle), log_price


def _power_prices(batch: Batch, filled: Filled, links: Links, dual_beta: Array) -> Array:
    stations = batch.sizes[1]
    # Only a station that serves a surplus user has a price of its own in the fill.
    priced = sum_by(links.station, pick(filled.surplus, links.user) & (filled.power > 0), stations) > 0
    overloaded = sum_by(links.station, filled.power, stations) > batch.power
    repair = np.where(overloaded, 1.0, 0.1)
    return np.where(filled.feasible[:, None], np.where(priced, 1 / filled.nu, dual_beta), repair)


def _candidates(batch: Batch, filled: Filled, regret: Array, dual_beta: Array) -> tuple[Array, Array]:
    """The most promising changed assignments, and the realisation of each."""
    users, stations, subcarriers = batch.sizes
    size, options = len(batch), users * stations * subcarriers
    links = Links.of(batch, np.where(filled.power > 0, filled.pair, -1))
    beta = _power_prices(batch, filled, links, dual_beta)
    weights = batch.weights * filled.feasible[:, None]

    def terms(gain: Array, price: Array) -> Array:
        return np.where(gain > 0, np.stack([np.ones(gain.shape), np.log(gain / price), price / gain]), 0.0)

    def worth_of(user: Array, change: Array) -> tuple[Array, Array]:
        changed = np.stack([pick(total, user) for total in sums]) + change
        worth, log_price = _worth(changed, pick(weights, user), pick(batch.min_rates, user))
        return worth - pick(base, user), log_price

    held = terms(links.gain, pick(beta, links.station))
    sums = np.stack([sum_by(links.user, term, users) for term in held])
    base, _ = _worth(sums, weights, batch.min_rates)

    # Shortlist the best single moves, and those that the dual optimum regrets least.
    offered = terms(batch.gain, beta[:, None, :, None])
    per_user = (slice(None), slice(None), None, None)
    taken, log_price = _worth(offered + sums[..., None, None], weights[per_user], batch.min_rates[per_user])
    single = taken - base[per_user] + worth_of(links.user, -held)[0][:, None, None]
    fresh = (batch.gain > 0) & (np.arange(users * stations).reshape(users, stations, 1) != links.pair[:, None, None])
    keys = np.where(fresh & (log_price + offered[1] > 0), -single, np.inf), np.where(fresh, regret, np.inf)
    length = min(int(np.clip(users + stations, *SHORTLIST)), options)
    move = np.hstack([np.argpartition(key.reshape(size, -1), length - 1, axis=1)[:, :length] for key in keys])
    move.sort(axis=1)
    usable = pick(fresh.reshape(size, -1), move) & (np.diff(move, axis=1, prepend=-1) > 0)
    target, subcarrier = np.divmod(move, subcarriers)
    gained = np.stack([pick(term.reshape(size, -1), move) for term in offered])
    lost = np.stack([pick(term, subcarrier) for term in held])

    # Two moves touch up to four users. A move paired with itself stands for the single move.
    one, two = np.triu_indices(move.shape[1])
    double = one != two
    taker, giver = target // stations, pick(links.user, subcarrier)
    who = [taker[:, one], taker[:, two], giver[:, one], giver[:, two]]
    what = [gained[..., one], gained[..., two] * double, -lost[..., one], -lost[..., two] * double]
    possible = usable[:, one] & usable[:, two] & ((subcarrier[:, one] != subcarrier[:, two]) | ~double)
    estimate = np.zeros(possible.shape)
    for slot, user in enumerate(who):
        same = [user == other for other in who]
        gain, log_price = worth_of(user, np.sum([c * match for c, match in zip(what, same, strict=True)], axis=0))
        estimate += gain / np.sum(same, axis=0)
        if slot < 2:
            possible &= log_price + gained[1][:, (one, two)[slot]] > 0
    estimate = np.where(possible & (estimate > 0), estimate, 0.0)

    best = np.argsort(-estimate, axis=1, kind="stable")[:, :VERIFIED]
    rows, place = np.nonzero(pick(estimate, best) > 1e-10 * np.abs(base).sum(axis=1, keepdims=True))
    pair = filled.pair[rows]
    for chosen in (one[best[rows, place]], two[best[rows, place]]):
        pair[np.arange(rows.size), subcarrier[rows, chosen]] = target[rows, chosen]
    return pair, rows


@quiet
def polish(batch: Batch, filled: Filled, regret: Array, dual_beta: Array) -> Filled:
    """Improve `filled` until no shortlisted move helps. `regret` and `dual_beta` are the dual optimum's."""
    filled = filled.copy()
    rows = np.arange(len(batch))
    for _ in range(20 + 2 * batch.sizes[0]):
        pair, local = _candidates(batch[rows], filled[rows], regret[rows], dual_beta[rows])
        if local.size == 0:
            break
        rows = rows[local]
        rows = filled.keep_better(fill(batch, pair, rows, filled.nu[rows]), rows)
        if rows.size == 0:
            break
    return filled
