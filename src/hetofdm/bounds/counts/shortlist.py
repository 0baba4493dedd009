"""A core too large to hold: its options are priced a few users at a time, and only the promising ones are kept."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.function import evaluate, own_regret, rent
from hetofdm.bounds.counts.modes import with_all_options
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import quiet, rank_by
from hetofdm.kernels.tuning import MEMORY


@dataclass
class Shortlist:
    core: Core
    bound: float  # D with all options
    unlisted: float  # no allocation is worth more that uses an option which was left out


def tiles(core: Core, open_links: Array) -> Iterator[Core]:
    """For a core of one row: a few users at a time, with an option on each of their `open_links` (1, U, C, N)."""
    core = core.with_options(np.zeros(len(core.options), bool))
    gains = np.bincount(core.modes.user, minlength=core.batch.sizes[0]) * open_links[0].sum(axis=(1, 2))
    tile_of = np.cumsum(gains) // MEMORY.options_at_once
    for number in np.unique(tile_of):
        yield with_all_options(core.with_modes(np.flatnonzero(tile_of[core.modes.user] == number)), open_links)


def _best(index: Array, score: Array, table: Array, count: Array, turn: Array) -> Array:
    """The `count` options of highest `score` for each `index`. `table` has a row of these scores for each."""
    last = np.sort(table, axis=1)[np.arange(len(table)), -np.minimum(count, table.shape[1])]
    near = np.flatnonzero(score >= last[index])
    # Of equal options, as on a flat channel, each keeps a different few.
    key = np.where(score[near] > last[index[near]], -1, turn[near] % table.shape[1])
    return np.asarray(near[(rank_by(index[near], key) < count[index[near]]) | (key < 0)])


@quiet
def shortlisted(core: Core, open_links: Array, favoured: Array, length: int) -> Shortlist:
    """For a core of one row: each mode's `length` best options beyond its count, and those on `favoured` links.

    Both masks are shaped (1, U, C, N). The options that the core has are ignored. Each subcarrier also keeps its best
    few bidders, without which it would get too low a price.
    """
    users, _, subcarriers = core.batch.sizes
    parts, user_value, least_regret = [], np.full(users, -np.inf), np.inf
    for tile in tiles(core, open_links):
        priced, modes, options = evaluate(tile), tile.modes, tile.options
        user_value, regret, user = (
            np.maximum(user_value, priced.user_value[0]),
            own_regret(tile, priced),
            modes.user[options.mode],
        )
        kept = favoured[0, user, options.station, options.subcarrier]
        wanted = np.ceil(np.maximum(modes.count, modes.fewest)).astype(np.intp) + length
        kept[
            _best(options.mode, priced.net, priced.best_net, wanted, options.subcarrier + user * subcarriers // users)
        ] = True
        if len(modes):
            bidders = np.full(subcarriers, -(-length * len(modes) // (2 * len(core.modes))))
            kept[
                _best(
                    options.subcarrier,
                    -regret,
                    tile.by_subcarrier(-regret).T,
                    bidders,
                    options.mode + options.subcarrier,
                )
            ] = True
        least_regret = min(least_regret, regret[~kept].min(initial=np.inf))
        parts.append(tile.with_options(kept))
    bound = float(rent(core)[0] + user_value.sum()) if user_value.min() > -np.inf else -np.inf
    return Shortlist(joined(parts, same_rows=True), bound, bound - least_regret if bound < np.inf else np.inf)
