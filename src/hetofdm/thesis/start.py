"""The thesis's first assignments: Algorithms 3 and 4, with 10, 12 and 13 for clusters."""

import numpy as np

from hetofdm.fill.cover import cover
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, quiet, sum_by


def _flat_power(count: Array, inverse_gain: Array, min_rates: Array) -> Array:
    """The power that each user's minimum rate needs on `count` subcarriers of one gain."""
    return np.where(count > 0, count * inverse_gain * np.expm1(np.minimum(min_rates / count, 600)), 0.0)


@quiet
def cardinalities(mean_gain: Array, weights: Array, min_rates: Array, power: Array, subcarriers: int) -> Array:
    """Algorithm 3: how many subcarriers each user gets, if all of its own had its mean gain."""
    rows = np.arange(len(power))
    live = mean_gain > 0
    adaptive = live & (weights > 0)
    # One each to begin with. If that is too many, users with a minimum rate come first.
    priority = np.where(live, np.where(min_rates > 0, np.inf, weights * mean_gain), -1.0)
    count = (live & (np.argsort(np.argsort(-priority, axis=1, kind="stable"), axis=1) < subcarriers)) * 1.0
    inverse = np.where(live, 1 / mean_gain, 0.0)
    log_weighted = np.where(adaptive, weights * np.log(weights * mean_gain), 0.0)

    now, second_part = _flat_power(count, inverse, min_rates), np.zeros(rows.size, bool)
    for _ in range(subcarriers - int(count.sum(axis=1).min(initial=subcarriers))):
        after = _flat_power(count + 1, inverse, min_rates)
        saving = np.where(live, now - after, -np.inf)  # (3.27)
        saving[live & (min_rates > 600 * count)] = np.inf
        width = np.vecdot(count, weights)[:, None]
        volume = (power + np.where(adaptive, count * inverse, -now).sum(axis=1))[:, None]
        # The weighted rate with one more subcarrier for an RA user, or for an MA user (3.28).
        with_ra = (width + weights) * np.log((volume + inverse) / (width + weights)) + log_weighted
        with_ma = width * np.log((volume + saving) / width)
        merit = np.where(second_part[:, None], np.where(adaptive, with_ra, with_ma), saving)
        user = np.where(live & ~np.isnan(merit), merit, -np.inf).argmax(axis=1)
        going = rows[count.sum(axis=1) < subcarriers]
        count[going, user[going]] += 1
        now[going, user[going]] = after[going, user[going]]
        second_part |= (now.sum(axis=1) < power) & adaptive.any(axis=1)
    return count.astype(np.intp)


@quiet
def estimated_power(batch: Batch) -> Array:
    """What the minimum rates of a single cell need by part 1 of Algorithm 3, once all subcarriers are counted."""
    mean_gain = batch.gain[:, :, 0].mean(axis=2)
    count = cardinalities(mean_gain, 0 * batch.weights, batch.min_rates, batch.power[:, 0], batch.sizes[2])
    return np.asarray(_flat_power(count, 1 / mean_gain, batch.min_rates).sum(axis=1))


@quiet
def deal(gain: Array, count: Array, owner: Array) -> Array:
    """Algorithm 4: users take turns at their best free subcarriers, until each has its `count`.

    `gain` is (B, U, N). `owner` (B, N) holds any subcarriers given out before, and -1 for the free ones.
    """
    size, users, subcarriers = gain.shape
    rows = np.arange(size)
    typical = np.exp(np.log(np.maximum(count, 1)).sum(axis=1) / (count > 0).sum(axis=1))
    per_turn = np.ceil(count / typical[:, None] - 1e-9)
    user = np.repeat(np.tile(np.arange(users), size), count.ravel()).reshape(size, subcarriers)
    held = sum_by(np.maximum(owner, 0), owner >= 0, users)
    nth = np.arange(subcarriers) - pick(np.cumsum(count, axis=1) - count + held, user)
    turn = np.where(nth < 0, np.inf, nth // pick(per_turn, user))
    sequence = np.take_along_axis(user, np.argsort(turn, axis=1, kind="stable"), axis=1)

    owner = owner.copy()
    blocked = np.where(owner >= 0, -np.inf, 0.0)
    for taker in sequence.T:
        best = (gain[rows, taker] + blocked).argmax(axis=1)
        owner[rows, best] = np.where(owner[rows, best] < 0, taker, owner[rows, best])
        blocked[rows, best] = -np.inf
    return owner


def _seed_stations(batch: Batch) -> Array:
    """Part 1 of Algorithm 10: each station gives its best subcarrier to an RA user, if it can."""
    _, stations, subcarriers = batch.sizes
    pair = np.full((len(batch), subcarriers), -1)
    for station in range(stations):
        offers = batch.gain[:, :, station] * (batch.weights > 0)[..., None] * (pair < 0)[:, None]
        user, subcarrier = np.divmod(offers.reshape(len(batch), -1).argmax(axis=1), subcarriers)
        rows = np.flatnonzero(offers.any(axis=(1, 2)))
        pair[rows, subcarrier[rows]] = user[rows] * stations + station
    return pair


def first_stations(batch: Batch) -> Array:
    """Algorithm 12: one RA user for each station while they last, then each user's best station."""
    users, stations, subcarriers = batch.sizes
    ranked = np.sort(batch.gain, axis=3)
    adaptive = batch.weights > 0
    half, share = max(subcarriers // 2, 1), max(subcarriers // users, 1)
    quality = np.where(adaptive[..., None], ranked[..., -half:].mean(axis=3), ranked[..., -share:].mean(axis=3))
    home = quality.argmax(axis=2)
    waiting = adaptive.copy()
    for station in range(stations):
        offers = quality[:, :, station] * waiting
        rows = np.flatnonzero(offers.any(axis=1))
        user = offers.argmax(axis=1)[rows]
        home[rows, user], waiting[rows, user] = station, False
    return home


@quiet
def first_assignment(batch: Batch) -> Array:
    """Algorithms 3 and 4 on one virtual cell, as Algorithms 10 and 13 build it for a cluster."""
    _, stations, subcarriers = batch.sizes
    seeded = np.full((len(batch), subcarriers), -1)
    if batch.selects_stations:
        batch = batch.at_stations(first_stations(batch))
    elif stations > 1:
        seeded = _seed_stations(batch)
    gain = batch.gain.max(axis=2)
    count = cardinalities(gain.mean(axis=2), batch.weights, batch.min_rates, batch.power.sum(axis=1), subcarriers)
    user = deal(gain, count, seeded // stations)
    offers = np.take_along_axis(batch.gain, user[:, None, None, :], axis=1)[:, 0]
    pair = np.where(offers.any(axis=1), user * stations + offers.argmax(axis=1), -1)
    return cover(batch, np.where(seeded >= 0, seeded, pair), -np.maximum(batch.log_gain, -1e3))
