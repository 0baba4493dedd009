"""The optimum by going through every assignment (3.2.1, 5.2.2)."""

from functools import reduce

import numpy as np

from hetofdm.bounds.sharing.function import Domain, pair_worth
from hetofdm.bounds.sharing.newton import newton
from hetofdm.fill.fill import fill, nothing
from hetofdm.fill.links import Filled, link_use
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import interrupted
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tolerances import ROUNDING
from hetofdm.kernels.tuning import LOADING

MAX_ASSIGNMENTS = 2**22
FIRST_GROUP, LARGEST_GROUP = 32, 8192


def check_size(users: int, stations: int, subcarriers: int) -> None:
    if subcarriers * np.log2(users * stations) > np.log2(MAX_ASSIGNMENTS) + 1e-9:
        raise ValueError(
            f"exhaustive search would go through {users * stations}^{subcarriers} assignments, and its limit "
            f"is {MAX_ASSIGNMENTS:,}; method 'branch-and-bound' proves optima at this size"
        )


def can_enumerate(batch: Batch) -> bool:
    """Whether the fill is exact for each assignment, and those with unused subcarriers are few enough."""
    users, stations, subcarriers = batch.sizes
    if batch.rates.discrete:
        return batch.one_station and subcarriers <= LOADING.exact_up_to
    return not batch.equal_rates or (users * stations + 1) ** subcarriers <= MAX_ASSIGNMENTS


def _terms(batch: Batch) -> tuple[Array, Array]:
    """No assignment is worth more than the sum of its terms (B, pairs, N) and a constant (B,)."""
    users, stations, subcarriers = batch.sizes
    shape = (len(batch), users * stations, subcarriers)
    if batch.logarithmic or users * stations == 1:
        return np.zeros(shape), np.full(len(batch), np.inf)
    prices, domain = newton(batch.smooth).prices, Domain.of(batch)
    constant = domain.linear_part(prices) + ROUNDING * domain.magnitude(prices)
    return pair_worth(batch, prices)[0].reshape(shape), constant


@quiet
def exhaustive(batch: Batch) -> tuple[Filled, Array]:
    """The best allocations and their bounds. Only the assignments that could still win are filled."""
    subcarriers, (phi, constant) = batch.sizes[2], _terms(batch)
    may_idle = batch.equal_rates and not batch.rates.discrete  # otherwise the fill leaves subcarriers dark itself
    phi = np.pad(phi, ((0, 0), (int(may_idle), 0), (0, 0)))
    choices = phi.shape[1]
    place = choices ** np.arange(subcarriers)
    best, floor, bound = nothing(batch), batch.floor, np.empty(len(batch))
    for row in range(len(batch)):  # here the assignments are the batch
        most = reduce(lambda total, column: np.add.outer(column, total).ravel(), phi[row].T) + constant[row]
        waiting, group = np.flatnonzero(most >= floor[row]), FIRST_GROUP
        while waiting.size and not interrupted():
            waiting = waiting[np.argpartition(-most[waiting], min(group, waiting.size - 1))]
            pair, waiting = waiting[:group, None] // place % choices - may_idle, waiting[group:]
            use = link_use(batch, pair)
            pair = pair[~(use * ~batch.allowed_links(use, np.full(len(pair), row))).any(axis=(1, 2))]
            if len(pair):
                rows = np.full(len(pair), row)
                best.keep_better(fill(batch, pair, rows), rows)
            waiting, group = waiting[most[waiting] > best.value[row]], min(4 * group, LARGEST_GROUP)
        bound[row] = most[waiting].max(initial=best.value[row])
    return best, bound
