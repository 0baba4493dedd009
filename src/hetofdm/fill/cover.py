"""Giving every user with a minimum rate a usable subcarrier of its own: a bipartite matching."""

import itertools

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import sum_by
from hetofdm.kernels.tolerances import ROUNDING, TINY


def _match(cost: Array) -> Array | None:
    """The cheapest distinct column for each row, or None if the finite costs allow none."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    if cost.shape[0] > cost.shape[1]:
        return None
    try:
        return np.asarray(linear_sum_assignment(cost)[1])
    except ValueError:
        return None


def servable(batch: Batch) -> Array:
    """False where no matching exists or not all such users may be served, which proves infeasibility at any power."""
    needy = batch.min_rates > 0
    usable = batch.gain.max(axis=2) > 0
    possible = ((usable.sum(axis=2) >= needy.sum(axis=1, keepdims=True)) | ~needy).all(axis=1)
    for row in np.flatnonzero(~possible):
        possible[row] = _match(np.where(usable[row, needy[row]], 0.0, np.inf)) is not None
    allowed = batch.allowed_links(needy[..., None] * np.ones(batch.sizes[1]))
    return possible & (allowed.any(axis=2) | ~needy).all(axis=1)


def cover(batch: Batch, pair: Array, cost: Array) -> Array:
    """`pair`, changed where a needy user has nothing usable. `cost` (B, U, C, N) is that of taking a pair."""
    users, stations, _ = batch.sizes
    links = Links.of(batch, pair)
    needy = batch.min_rates > 0
    pair = pair.copy()
    for row in np.flatnonzero((needy & (sum_by(links.user, links.gain, users) == 0)).any(axis=1)):
        members = np.flatnonzero(needy[row])
        price = np.where(batch.gain[row, members] > 0, cost[row, members] - cost[row].min(), np.inf)
        owns = (links.user[row] == members[:, None]) & (links.gain[row] > 0)
        chosen = _match(np.where(owns, -1.0, price.min(axis=1)))
        if chosen is not None:
            index = np.arange(members.size)
            taken = members * stations + price[index, :, chosen].argmin(axis=1)
            pair[row, chosen] = np.where(owns[index, chosen], pair[row, chosen], taken)
    return pair


def dealt(batch: Batch) -> Array:
    """A first assignment that needs no prices: in turns, each user takes its best subcarrier that is still free."""
    _, stations, subcarriers = batch.sizes
    strength = np.log1p(batch.gain * np.fmin(batch.power, 1 / ROUNDING)[:, None, :, None] / subcarriers).sum(axis=3)
    allowed = batch.allowed_links(strength * np.where(batch.weights > 0, batch.weights, 1.0)[..., None])
    gain = batch.gain * allowed[..., None]
    offer, every = gain.max(axis=2), np.arange(len(batch))
    pair, usable = np.full((len(batch), subcarriers), -1), offer.any(axis=1)
    turns = np.argsort(batch.min_rates == 0, axis=1, kind="stable")  # those with a minimum rate go first
    for user in itertools.cycle(turns.T):
        wanted = offer[every, user] * (pair < 0)
        rows = np.flatnonzero(wanted.any(axis=1))
        taken = wanted[rows].argmax(axis=1)
        pair[rows, taken] = user[rows] * stations + gain[rows, user[rows], :, taken].argmax(axis=1)
        if rows.size == 0 and not (usable & (pair < 0)).any():
            break
    return cover(batch.masked(allowed[..., None]), pair, -np.log(np.maximum(gain, TINY)))
