"""The best powers for any assignment."""

from hetofdm.arrays import Array
from hetofdm.batch import Batch
from hetofdm.power.links import Filled, Links
from hetofdm.power.tdwf import tdwf
from hetofdm.power.three_dimensional import three_dimensional


def fill(batch: Batch, pair: Array, rows: Array | None = None, nu: Array | None = None) -> Filled:
    """Water-fill the assignments `pair` of the realisations `rows`, starting from `nu` if given."""
    links = Links.of(batch, pair, rows)
    return tdwf(links) if batch.one_station else three_dimensional(links, nu)
