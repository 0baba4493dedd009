"""A core too large to hold: its options are priced a few users at a time, and only the promising ones are kept."""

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


@quiet
def shortlisted(core: Core, open_links: Array, favoured: Array, length: int) -> Shortlist:
    """For a core of one row: each mode's `length` best options beyond its count, and those on `favoured` links.

    Both masks are shaped (1, U, C, N). The options that the core has are ignored.
    """
    core = core.with_options(np.zeros(len(core.options), bool))
    users, _, subcarriers = core.batch.sizes
    gains = np.bincount(core.modes.user, minlength=users) * open_links[0].sum(axis=(1, 2))
    tile_of = np.cumsum(gains) // MEMORY.options_at_once
    parts, bound, least_regret = [], float(rent(core)[0]), np.inf
    for number in np.unique(tile_of):
        tile = with_all_options(core.with_modes(np.flatnonzero(tile_of[core.modes.user] == number)), open_links)
        priced, modes, options = evaluate(tile), tile.modes, tile.options
        bound += priced.user_value[0, tile_of == number].sum()
        wanted = np.minimum(np.ceil(np.maximum(modes.count, modes.fewest)).astype(np.intp) + length, subcarriers)
        last = np.sort(priced.best_net, axis=1)[np.arange(len(modes)), -wanted]
        regret = own_regret(tile, priced)
        kept = favoured[0, modes.user[options.mode], options.station, options.subcarrier]
        kept |= priced.net > last[options.mode]
        # Of equal options, as on a flat channel, each mode keeps a different few.
        tied = np.flatnonzero(priced.net == last[options.mode])
        turn = (options.subcarrier[tied] + modes.user[options.mode[tied]] * subcarriers // users) % subcarriers
        kept[tied[rank_by(options.mode[tied], turn) < wanted[options.mode[tied]]]] = True
        least_regret = min(least_regret, regret[~kept].min(initial=np.inf))
        parts.append(tile.with_options(kept))
    return Shortlist(joined(parts, same_rows=True), bound, bound - least_regret if bound < np.inf else np.inf)
