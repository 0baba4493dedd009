"""The best powers for any assignment: water-filling for a continuous rate model, a knapsack for a table."""

from hetofdm.arrays import Array
from hetofdm.batch import Batch
from hetofdm.power.links import Filled, Links
from hetofdm.power.loading import load_levels
from hetofdm.power.shared_loading import load_by_station, load_jointly
from hetofdm.power.tdwf import tdwf
from hetofdm.power.three_dimensional import three_dimensional
from hetofdm.rates import Levels


def fill(batch: Batch, pair: Array, rows: Array | None = None, nu: Array | None = None) -> Filled:
    """Fill the assignments `pair` of the realisations `rows`, starting from `nu` if given.

    This is `best_fill`, but for a table in a synchronised cluster, where it is much quicker and nearly as good.
    """
    if isinstance(batch.rates, Levels) and not batch.one_station:
        return load_by_station(Links.of(batch, pair, rows), batch.rates, nu)
    return best_fill(batch, pair, rows, nu)


def best_fill(batch: Batch, pair: Array, rows: Array | None = None, nu: Array | None = None) -> Filled:
    links = Links.of(batch, pair, rows)
    if isinstance(batch.rates, Levels):
        return load_levels(links, batch.rates) if batch.one_station else load_jointly(links, batch.rates, nu)
    return tdwf(links) if batch.one_station else three_dimensional(links, nu)
