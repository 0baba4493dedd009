"""Good levels of a table for an assignment when several stations may serve one user."""

import numpy as np

from hetofdm.fill.links import Filled, Links, split_users
from hetofdm.fill.loading import load_levels, loaded
from hetofdm.fill.three_dimensional import three_dimensional
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.kernels.tuning import LOADING


def load_like(links: Links, table: Levels, rate: Array) -> Filled:
    """Each user counts as one user a station, and owes each the same part of its minimum rate as with these rates."""
    return loaded(links, table, load_levels(split_users(links, rate, loaded(links, table, rate)), table).rate)


def load_by_station(links: Links, table: Levels, nu: Array | None) -> Filled:
    """Each user counts as one user a station. Its minimum rate goes where power is cheapest under Shannon's rate."""
    smooth = three_dimensional(links.with_(gain=links.gain / table.least_loss), nu)
    best = loaded(links, table, np.zeros(links.gain.shape))
    rows, nu = np.arange(len(links)), smooth.nu / smooth.nu.max(axis=1, keepdims=True)
    for _ in range(LOADING.repricings):
        part = links[rows]
        pooled = part.for_least_power.with_(
            gain=part.gain * pick(nu[rows], part.station),
            station=np.zeros_like(part.station),
            power=np.full((rows.size, 1), np.inf),
            user_power=None,
        )
        split = split_users(part, load_levels(pooled, table).rate, smooth[rows])
        filled = loaded(part, table, load_levels(split, table).rate)
        best.keep_better(filled, rows)
        nu[rows] /= np.where(sum_by(part.station, filled.power, nu.shape[1]) > part.power, 2.0, 1.0)
        if not (rows := rows[~filled.feasible & smooth.feasible[rows]]).size:
            break
    return best.with_(level=smooth.level, nu=smooth.nu, surplus=smooth.surplus)
