"""The station step of Algorithm 14."""

import numpy as np

from hetofdm.bounds.sharing.function import worth
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet, sum_by


def _promising(batch: Batch, filled: Filled, user: int) -> Array:
    """The other stations (B, C) at which the user's subcarriers might raise the objective.

    At the fill's own prices, the Lagrangian bounds what any move can gain. That rules out most moves
    without water-filling them. It needs a price at both stations, which only a surplus user sets.
    """
    stations = batch.sizes[1]
    owner, station = np.divmod(filled.pair, stations)
    own = owner == user
    home = sum_by(station, own, stations) > 0
    priced = filled.priced
    phi, _ = worth(batch.gain[:, user, None], np.hstack([filled.level[:, user, None], 1 / filled.nu]))
    value = np.vecdot(phi[:, 0], own[:, None] * 1.0)
    hopeless = priced & (priced & home).any(axis=1, keepdims=True) & (value < (value * home).sum(axis=1)[:, None])
    return own.any(axis=1, keepdims=True) & ~home & ~hopeless


@quiet
def reselect_stations(batch: Batch, filled: Filled) -> Filled:
    """Move each user in turn, with its subcarriers, to the station where TDWF gives the best objective."""
    users, stations, _ = batch.sizes
    filled = filled.copy()
    for user in range(users):
        rows, station = np.nonzero(_promising(batch, filled, user))
        if rows.size:
            pair = filled.pair[rows]
            moved = np.where(pair // stations == user, user * stations + station[:, None], pair)
            filled.keep_better(fill(batch, moved, rows), rows)
    return filled
