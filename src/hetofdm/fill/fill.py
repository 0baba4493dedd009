"""The best powers for any assignment: water-filling for a continuous rate model, a knapsack for a table."""

from functools import partial

from hetofdm.fill.links import Filled, Links
from hetofdm.fill.loading import load_levels
from hetofdm.fill.shared_loading import load_by_station, load_jointly
from hetofdm.fill.tdwf import tdwf
from hetofdm.fill.three_dimensional import three_dimensional
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rates import Levels


def fill(
    batch: Batch, pair: Array, rows: Array | None = None, nu: Array | None = None, *, quick: bool = False
) -> Filled:
    """Fill the assignments `pair` of the realisations `rows`, starting from `nu` if given.

    `quick` matters only for a table in a synchronised cluster: it is far faster there, and nearly the best.
    """
    links = Links.of(batch, pair, rows)
    if not isinstance(batch.rates, Levels):
        return tdwf(links) if batch.one_station else three_dimensional(links, nu)
    if batch.one_station:
        return load_levels(links, batch.rates)
    return (load_by_station if quick else load_jointly)(links, batch.rates, nu)


quick_fill = partial(fill, quick=True)
