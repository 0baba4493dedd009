"""Giving every user with a minimum rate a usable subcarrier of its own: a bipartite matching."""

import itertools

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.kernels.tolerances import REACHED, ROUNDING, TINY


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
    if batch.ceiling is None:
        return pair
    cost = np.where(batch.gain > 0, cost, np.inf)
    return topped_up(batch, np.arange(len(batch)), pair, -cost.min(axis=2), cost.argmin(axis=2))


def topped_up(batch: Batch, rows: Array, pair: Array, worth: Array, station: Array) -> Array:
    """`pair` for these `rows`, with more subcarriers for users whose ceilings fall short of their minimum rates.

    Each takes what loses the least `worth` (B, U, N) for the rate that it lacks, from `station` (B, U, N), and from
    a user who can spare it.
    """
    if batch.ceiling is None:
        return pair
    users, stations, subcarriers = batch.sizes
    pair, going, tried = pair.copy(), np.arange(len(rows)), np.zeros((len(rows), users), bool)
    while going.size:
        links = Links.of(batch, pair[going], rows[going])
        assert links.ceiling is not None
        lack = links.min_rates * REACHED - sum_by(links.user, links.ceiling, users)
        user = np.where(tried[going], 0.0, lack).argmax(axis=1)
        each, every = np.arange(going.size), np.arange(subcarriers)
        if not (short := (lack[each, user] > 0) & ~tried[going, user]).any():
            break
        gained = batch.ceiling[rows[going, None], user[:, None], station[going, user], every]
        held = np.where(links.gain > 0, worth[going[:, None], links.user, every], 0.0)
        price = np.maximum(np.nan_to_num(held, neginf=0.0) - worth[going, user], 0.0) + TINY
        spared = (links.gain == 0) | (pick(-lack, links.user) >= links.ceiling)
        price = np.where(spared & (gained > 0), price / np.minimum(gained, lack[each, user, None]), np.inf)
        best, found = price.argmin(axis=1), short & (price.min(axis=1) < np.inf)
        pair[going[found], best[found]] = (user * stations + station[going, user, best])[found]
        tried[going, user] |= ~found
        going = going[short]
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
