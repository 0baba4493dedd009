"""From shares of subcarriers to whole ones, a subcarrier at a time."""

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.kernels.tuning import MODES


def round_shares(share: Array, appeal: Array) -> Array:
    """An assignment close to the shares (B, U, C, N). A subcarrier that nobody shares goes by positive `appeal`.

    A pair that loses one shared subcarrier is favoured on the next. Without that, a flat channel, whose
    subcarriers are all shared alike, would go to one user entirely.
    """
    share = share.reshape(len(share), -1, share.shape[3])
    appeal, largest = appeal.reshape(share.shape), share.max(axis=1)
    pair = np.where(largest > MODES.in_use**2, share.argmax(axis=1), appeal.argmax(axis=1))
    pair[appeal.max(axis=1) == 0] = -1
    claims = share > MODES.in_use * largest[:, None]
    contested = claims.sum(axis=1) > 1
    order = np.argsort(np.where(contested, -largest, 1.0), axis=1, kind="stable")
    debt, remaining = np.zeros(share.shape[:2]), contested.sum(axis=1)
    for step in range(remaining.max()):
        rows = np.flatnonzero(remaining > step)
        subcarrier = order[rows, step]
        claim = share[rows, :, subcarrier] * claims[rows, :, subcarrier]
        debt[rows] += claim / claim.sum(axis=1, keepdims=True)
        winner = np.where(claim > 0, debt[rows], -np.inf).argmax(axis=1)
        debt[rows, winner] -= 1
        pair[rows, subcarrier] = winner
    return pair
