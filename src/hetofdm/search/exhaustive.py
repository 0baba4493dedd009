"""The optimum by going through every assignment (3.2.1, 5.2.2)."""

from functools import reduce

import numpy as np

from hetofdm.bounds.sharing.function import Domain, pair_worth
from hetofdm.bounds.sharing.newton import newton
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet

MAX_ASSIGNMENTS = 2**22
FIRST_GROUP, LARGEST_GROUP = 32, 8192


def check_size(users: int, stations: int, subcarriers: int) -> None:
    if subcarriers * np.log2(users * stations) > np.log2(MAX_ASSIGNMENTS) + 1e-9:
        raise ValueError(
            f"exhaustive search would go through {users * stations}^{subcarriers} assignments, and its limit "
            f"is {MAX_ASSIGNMENTS:,}; method 'branch-and-bound' proves optima at this size"
        )


def _one_station_each(pair: Array, users: int, stations: int) -> Array:
    linked = np.zeros((len(pair), users * stations), bool)
    linked[np.arange(len(pair))[:, None], pair] = True
    return (linked.reshape(-1, users, stations).sum(axis=2) <= 1).all(axis=1)


@quiet
def exhaustive(batch: Batch) -> Filled:
    """Any prices bound each assignment by a plain sum. Only those that could still win are water-filled."""
    users, stations, subcarriers = batch.sizes
    pairs = users * stations
    if pairs == 1:
        return fill(batch, np.zeros((len(batch), subcarriers), np.intp))
    prices = newton(batch.smooth).prices
    phi = pair_worth(batch, prices)[0].reshape(len(batch), pairs, subcarriers)
    domain = Domain.of(batch)
    offset = domain.linear_part(prices) + 1e-12 * np.vecdot(prices, np.abs(domain.slope))
    place = pairs ** np.arange(subcarriers)
    best, floor = fill(batch, np.full((len(batch), subcarriers), -1)), batch.floor
    for row in range(len(batch)):  # here the assignments are the batch
        ceiling = reduce(lambda total, column: np.add.outer(column, total).ravel(), phi[row].T) + offset[row]
        waiting, group = np.flatnonzero(ceiling >= floor[row]), FIRST_GROUP
        while waiting.size:
            waiting = waiting[np.argpartition(-ceiling[waiting], min(group, waiting.size - 1))]
            pair, waiting = waiting[:group, None] // place % pairs, waiting[group:]
            if batch.selects_stations:
                pair = pair[_one_station_each(pair, users, stations)]
            if len(pair):
                rows = np.full(len(pair), row)
                best.keep_better(fill(batch, pair, rows), rows)
            waiting, group = waiting[ceiling[waiting] > best.value[row]], min(4 * group, LARGEST_GROUP)
    return best
