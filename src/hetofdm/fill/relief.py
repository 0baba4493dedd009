"""More subcarriers for the users whose minimum rates need more power than there is."""

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.fill.links import OUT_OF_REACH, Filled, Links
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import largest_by, quiet, sum_by
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.kernels.tuning import FILL


def _relief(batch: Batch, filled: Filled, rows: Array) -> Array:
    """For each station over its limit, give a dark subcarrier to the user there who saves the most power by it."""
    users, stations, subcarriers = batch.sizes
    links, each = Links.of(batch, filled.pair, rows), np.arange(len(rows))
    over = (sum_by(links.station, filled.power, stations) > links.power)[:, None]
    if links.user_power is not None:
        over = over | (sum_by(links.user, filled.power, users) > links.user_power)[..., None]
    link = each[:, None] * users * stations + np.maximum(filled.pair, 0)
    water = np.where(filled.power > 0, filled.power + 1 / links.gain, 0.0)
    level = largest_by(link.ravel(), water.ravel(), len(rows) * users * stations).reshape(-1, users, stations)
    signal = np.fmax((level * over)[..., None] * batch.gain[rows], 1.0)
    saving = np.where(signal > 1, level[..., None] * (np.log(signal) - 1 + 1 / signal), 0.0)
    pair, dark = filled.pair.copy(), filled.power == 0
    for station in range(stations):
        offers = (saving[:, :, station] * dark[:, None]).reshape(len(rows), -1)
        helped = np.flatnonzero(offers.max(axis=1) > 0)
        user, subcarrier = np.divmod(offers[helped].argmax(axis=1), subcarriers)
        pair[helped, subcarrier], dark[helped, subcarrier] = user * stations + station, False
    return pair


@quiet
def relieved(batch: Batch, filled: Filled, rows: Array) -> Filled:
    """`filled`, for the realisations `rows`, made feasible where a few more subcarriers can do that."""
    filled, going = filled.copy(), np.arange(len(rows))
    for _ in range(FILL.most_reliefs):
        shortfall = filled.shortfall[going]
        if (going := going[(shortfall > 0) & (shortfall < SAFETY**2 * OUT_OF_REACH)]).size == 0:
            break
        pair = _relief(batch, filled[going], rows[going])
        going = filled.keep_better(fill(batch, pair, rows[going], filled.nu[going]), going)
    return filled
