"""Dual rounding: turn the Newton solution's shares into an assignment, fill it, and polish it."""

import numpy as np

from hetofdm.arrays import Array
from hetofdm.batch import Batch, quiet
from hetofdm.cover import cover
from hetofdm.dual.newton import Relaxation, newton
from hetofdm.dual.selection import select_stations
from hetofdm.dual.smoothed import shares
from hetofdm.heuristics.sweeps import adjust, water_filling
from hetofdm.optimum.polish import polish
from hetofdm.power.fill import fill
from hetofdm.power.links import Filled

SHARED = 0.02  # a smaller share counts as none
SELECTION_BEAM = 4


def round_shares(gain: Array, share: Array, prices: Array) -> Array:
    """An assignment close to the shares.

    A pair that loses one shared subcarrier is favoured on the next. Without that, a flat channel, whose
    subcarriers are all shared alike, would go to one user entirely.
    """
    size, users, _, subcarriers = gain.shape
    share = share.reshape(size, -1, subcarriers)
    snr = (gain * (prices[:, :users, None] / prices[:, None, users:])[..., None]).reshape(share.shape)
    pair = np.where(share.max(axis=1) > SHARED**2, share.argmax(axis=1), snr.argmax(axis=1))
    pair[snr.max(axis=1) == 0] = -1
    share = np.where(share > SHARED * share.max(axis=1, keepdims=True), share, 0.0)
    contested = (share > 0).sum(axis=1) > 1
    order = np.argsort(np.where(contested, -share.max(axis=1), 1.0), axis=1, kind="stable")
    debt, remaining = np.zeros(share.shape[:2]), contested.sum(axis=1)
    for step in range(remaining.max()):
        rows = np.flatnonzero(remaining > step)
        subcarrier = order[rows, step]
        claim = share[rows, :, subcarrier]
        debt[rows] += claim / claim.sum(axis=1, keepdims=True)
        winner = np.where(claim > 0, debt[rows], -np.inf).argmax(axis=1)
        debt[rows, winner] -= 1
        pair[rows, subcarrier] = winner
    return pair


@quiet
def round_and_polish(batch: Batch, relaxed: Relaxation, pair: Array | None = None) -> Filled:
    """A good allocation near the relaxation, starting from `pair` if that has been rounded already.

    An unsynchronised batch must be masked to one selection.
    """
    share, regret, rate = shares(batch.gain, relaxed.centre, relaxed.tau)
    beta = relaxed.centre[:, batch.sizes[0] :]
    pair = cover(batch, round_shares(batch.gain, share, relaxed.centre) if pair is None else pair, regret)
    return polish(batch, fill(batch, pair, nu=1 / beta), relaxed, regret, rate > 0)


@quiet
def dual_rounding(batch: Batch) -> tuple[Filled, Array, Array]:
    """The allocations, their bounds (-inf where infeasibility is proven) and the Newton evaluations."""
    if batch.selects_stations:
        selection = select_stations(batch, beam=SELECTION_BEAM)
        chosen, relaxed, bound = batch.at_stations(selection.station), selection.relaxation, selection.bound
    else:
        chosen, relaxed = batch, newton(batch)
        bound = relaxed.value
    filled = fill(batch, np.full((len(batch), batch.sizes[2]), -1))
    if (rows := np.flatnonzero(bound > -np.inf)).size:
        filled[rows] = round_and_polish(chosen[rows], relaxed[rows])
    if (rows := np.flatnonzero((bound > -np.inf) & ~filled.feasible)).size:
        # Close to infeasibility, the thesis's heuristic sometimes succeeds from its own start.
        *_, (second_try, _) = adjust(batch[rows], water_filling(), iterations=20, rho=0.0)
        filled.keep_better(second_try, rows)
    return filled, bound, relaxed.evaluations
