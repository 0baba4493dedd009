"""The best powers for any assignment: water-filling under Shannon's rate, a knapsack under a table."""

import numpy as np

from hetofdm.fill.equal_levels import load_equal_levels, raise_equal_levels
from hetofdm.fill.links import Filled, Links, filled_with, link_use
from hetofdm.fill.loading import load_levels
from hetofdm.fill.own_limits import within_own_limits
from hetofdm.fill.shared_loading import load_by_station, load_like
from hetofdm.fill.tdwf import tdwf
from hetofdm.fill.three_dimensional import three_dimensional
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rates import Levels
from hetofdm.kernels.rows import quiet


@quiet
def fill(
    batch: Batch, pair: Array, rows: Array | None = None, nu: Array | None = None, like: Array | None = None
) -> Filled:
    """Fill the assignments `pair` of the realisations `rows`. `nu`, or rates that it should be `like`, are hints.

    The result keeps every constraint or is infeasible. `fill_is_best` says whether a search could do better.
    """
    links = Links.of(batch, pair, rows)
    if isinstance(batch.rates, Levels):
        if batch.equal_rates:
            filled = (load_equal_levels if batch.one_station else raise_equal_levels)(links, batch.rates)
        elif batch.one_station:
            filled = load_levels(links, batch.rates)
        else:
            filled = load_by_station(links, batch.rates, nu) if like is None else load_like(links, batch.rates, like)
    elif batch.one_station:
        filled = within_own_limits(links, (lambda part: three_dimensional(part, nu)) if batch.logarithmic else tdwf)
    else:
        filled = three_dimensional(links, nu)
    if batch.with_quota:
        used = link_use(batch, np.where(filled.power > 0, pair, -1))
        broken = (used * ~batch.allowed_links(used, rows)).any(axis=(1, 2))
        filled.value[broken], filled.shortfall[broken] = -np.inf, np.inf
    return filled


def fill_is_best(batch: Batch) -> bool:
    """Under a table, several stations make a knapsack of several dimensions, which the fill only approximates."""
    return all(each.fill_is_best(batch) for each in batch.constraints) and (
        batch.one_station or not batch.rates.discrete
    )


def nothing(batch: Batch) -> Filled:
    """The empty allocations."""
    links = Links.of(batch, np.full((len(batch), batch.sizes[2]), -1))
    return filled_with(links, np.zeros(links.gain.shape), np.zeros(links.gain.shape))
