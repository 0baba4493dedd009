"""Giving every user with a minimum rate a usable subcarrier of its own: a bipartite matching."""

import numpy as np

from hetofdm.fill.links import Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import sum_by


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
    """False where no matching exists, which proves infeasibility at any power."""
    needy = batch.min_rates > 0
    usable = batch.gain.max(axis=2) > 0
    possible = ((usable.sum(axis=2) >= needy.sum(axis=1, keepdims=True)) | ~needy).all(axis=1)
    for row in np.flatnonzero(~possible):
        possible[row] = _match(np.where(usable[row, needy[row]], 0.0, np.inf)) is not None
    return possible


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
