"""Algorithm 8: MA users at equal rates swap subcarriers, which leaves their counts and rates alone."""

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, quiet, sum_by

UNUSABLE = 1e280  # the power of an unusable subcarrier: finite, so that two of them cancel


@quiet
def swap_pass(batch: Batch, owner: Array, overhead: float) -> Array:
    """For each subcarrier n and each m in turn, swap their owners if (4.14) says that saves power."""
    users, _, subcarriers = batch.sizes
    size = len(batch)
    count = sum_by(np.maximum(owner, 0), owner >= 0, users)
    snr = np.expm1((batch.min_rates + overhead) / np.maximum(count, 1)) * (batch.min_rates > 0)  # Z_k
    # An extra user without cost holds the unused subcarriers.
    cost = np.zeros((size, users + 1, subcarriers))
    cost[:, :users] = np.fmin(snr[..., None] * batch.inverse_gain[:, :, 0], UNUSABLE)
    owner = np.where(owner < 0, users, owner)
    held = np.take_along_axis(cost, owner[:, None], axis=1)[:, 0]
    index = np.arange(subcarriers)
    for n in range(subcarriers):
        rows, position = np.arange(size), np.zeros(size, int)
        # All m are tested at once; the first that pays is swapped, and the scan resumes behind it.
        while rows.size:
            offered = cost[rows, owner[rows, n]] + pick(cost[rows, :, n], owner[rows])
            pays = (offered < (held[rows] + held[rows, n, None]) * (1 - 1e-12)) & (index >= position[:, None])
            found = pays.any(axis=1)
            rows, m = rows[found], pays.argmax(axis=1)[found]
            owner[rows, n], owner[rows, m] = owner[rows, m], owner[rows, n]
            held[rows, n], held[rows, m] = cost[rows, owner[rows, n], n], cost[rows, owner[rows, m], m]
            position = m + 1
    return np.where(owner == users, -1, owner)
