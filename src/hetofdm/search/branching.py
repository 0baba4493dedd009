"""How a node of the search divides into two: on a user's mode first, then on who may have a subcarrier."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import pressed
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import first_best, largest_by, quiet
from hetofdm.kernels.tolerances import TINY
from hetofdm.kernels.tuning import TREE
from hetofdm.search.rounding import dense_shares, triples


def only_assignments(core: Core) -> tuple[Array, Array]:
    """Which rows leave each subcarrier one pair at most, and each user one mode; and those pairs."""
    users, stations, subcarriers = core.batch.sizes
    slot = core.option_row * subcarriers + core.options.subcarrier
    pair = (triples(core) // subcarriers % (users * stations)).astype(float)
    highest, lowest = (sign * largest_by(slot, sign * pair, len(core) * subcarriers) for sign in (1, -1))
    decided = highest <= lowest
    if core.batch.equal_rates:  # the fill cannot leave a subcarrier dark, so that is a choice too
        decided &= core.shared.must_use.ravel() | (highest < 0)
    settled = decided.reshape(len(core), -1).all(axis=1)
    if core.batch.decided_by_modes:
        settled &= np.bincount(core.modes.row, minlength=len(core)) == users
    return np.asarray(settled), np.maximum(highest, -1).astype(np.intp).reshape(len(core), -1)


def _rate_worth(core: Core) -> Array:
    """Each mode's rate price. An MA user has none where its rates are fixed, and gets its subcarriers' instead."""
    by_subcarriers = core.shared.subcarrier_price.mean(axis=1)[core.modes.row] / np.maximum(core.modes.mean_rate, 1.0)
    return np.where(core.modes.rate_price > 0, core.modes.rate_price, by_subcarriers)


def _running_sum(core: Core, values: Array) -> Array:
    """Over each user's modes. It is added up apart from the other rows, whose rounding errors must not reach it."""
    place = np.arange(len(values)) - np.searchsorted(core.owner, core.owner)
    table = np.zeros((core.owner[-1] + 1, place.max() + 1))
    table[core.owner, place] = values
    return np.asarray(table.cumsum(axis=1)[core.owner, place])


def _apart(core: Core, upto: Array, values: Array) -> Array:
    """For a cut after each mode: by what part of the user's mean of the `values` the two sides' means differ."""
    carried = core.modes.share * values
    below, mean = _running_sum(core, carried), np.bincount(core.owner, carried)[core.owner]
    return np.asarray(np.abs(below / upto - (mean - below) / (1 - upto)) / mean)


def _mode_cuts(core: Core) -> tuple[Array, Array]:
    """For each row, the mode after which a user's modes are best divided, and the smaller side's share."""
    modes = core.modes
    upto = _running_sum(core, modes.share)
    balance = np.where(np.diff(core.owner, append=-1) == 0, np.clip(np.minimum(upto, 1 - upto), 0, None), -1.0)
    # One subcarrier more or less matters little to a user with many. Another station, or none, changes all of them.
    turnover = modes.share * _rate_worth(core) * modes.mean_rate
    stake = np.bincount(core.owner, turnover * modes.mean_rate / np.maximum(modes.count, 1))[core.owner]
    moves = np.diff([modes.station, modes.most > 0], append=0).any(axis=0)
    stake += np.where(moves, np.bincount(core.owner, turnover * modes.count)[core.owner], 0.0)
    matters = moves | ~core.count_is_free
    if core.batch.equal_rates:  # there are many modes, and a cut between nearly equal ones changes nothing
        apart = np.fmax(_apart(core, upto, modes.mean_rate), _apart(core, upto, modes.count))
        stake, matters = stake * np.where(moves, 1.0, apart**2), moves | (apart > TREE.undecided)
    balance = np.where(matters, balance, np.minimum(balance, 0.0))
    cut = first_best(modes.row, np.where(balance > TREE.undecided, balance * np.fmax(stake, 0), balance - 1))
    return cut, balance[cut]


def _subcarrier_cuts(core: Core, rate: Array, twin: Array) -> tuple[Array, Array, Array]:
    """For each row, a subcarrier, the last pair of its lower side, and whether there is any such choice.

    Among identical subcarriers the owners can be taken in rising order. So what counts is the total share that the
    lower side has of them, and the subcarrier is the one on which that total ends.
    """
    modes, options, subcarriers = core.modes, core.options, core.batch.sizes[2]
    share = dense_shares(core).reshape(len(core), -1, subcarriers)
    # Part of a subcarrier matters most to a user with a binding rate and few subcarriers.
    held = np.where(pressed(core), np.maximum(modes.count, 1), subcarriers)
    stake = dense_shares(core, (_rate_worth(core) / held**2)[options.mode] * rate**2).reshape(share.shape)
    stake = np.fmax((stake * (1 - share)).sum(axis=1), 0.0)  # an unfinished relaxation has shares above 1
    allowed = np.zeros(share.size, bool)
    allowed[triples(core)] = True
    allowed = allowed.reshape(share.shape)
    if core.batch.equal_rates:  # nobody is an owner too, and comes first
        allowed = np.concatenate([~core.shared.must_use[:, None], allowed], axis=1)
        share = np.concatenate([1 - share.sum(axis=1, keepdims=True), share], axis=1)
    below = np.cumsum(allowed, axis=1)
    upto, earlier = np.cumsum(share, axis=1), np.zeros(subcarriers, np.intp)
    twin = np.unique(twin, return_inverse=True)[1]
    if twin.max() + 1 < subcarriers:
        order = np.argsort(twin, kind="stable")
        first = np.searchsorted(twin[order], np.arange(twin.max() + 1))
        upto, earlier = np.add.reduceat(upto[..., order], first, axis=2)[..., twin], np.argsort(order) - first[twin]
    part = upto - earlier
    balance = np.clip(np.minimum(part, 1 - part), 0, None)
    score = np.where((below > 0) & (below < below[:, -1:]), np.nan_to_num(balance * (stake[:, None] + TINY)), -1.0)
    score = score.reshape(len(core), -1)
    pair, subcarrier = np.divmod(score.argmax(axis=1), subcarriers)
    return subcarrier, pair - core.batch.equal_rates, score.max(axis=1) >= 0


@quiet
def children(core: Core, rate: Array) -> Core:
    """Two rows for each, which between them hold an optimum. `rate` is that of each option in the relaxation."""
    stations, twin = core.batch.sizes[1], core.batch.twins[core.origin[0]]
    cut, balance = _mode_cuts(core)
    subcarrier, last_pair, possible = _subcarrier_cuts(core, rate, twin)
    on_mode = (balance > TREE.undecided) | ~possible
    user, place = core.modes.user[cut], cut - np.searchsorted(core.modes.row, np.arange(len(core)))

    both = core[np.repeat(np.arange(len(core)), 2)]
    parent, upper = np.divmod(both.option_row, 2)
    pair = both.modes.user[both.options.mode] * stations + both.options.station
    here, chosen = both.options.subcarrier, subcarrier[parent]
    barred = np.where(
        upper, (here >= chosen) & (pair <= last_pair[parent]), (here <= chosen) & (pair > last_pair[parent])
    )
    both = both.with_options(~barred | (twin[here] != twin[chosen]) | on_mode[parent])

    if core.batch.equal_rates:
        later = (twin == twin[subcarrier, None]) & (np.arange(len(twin)) >= subcarrier[:, None]) & ~on_mode[:, None]
        both.shared.must_use[1::2] |= later

    parent, upper = np.divmod(both.modes.row, 2)
    later = np.arange(len(both.modes)) - np.searchsorted(both.modes.row, both.modes.row) > place[parent]
    return both.with_modes(np.flatnonzero(~on_mode[parent] | (both.modes.user != user[parent]) | (later == upper)))
