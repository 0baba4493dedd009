"""What is known of a batch's optima while they are being searched."""

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.modes import Guess
from hetofdm.bounds.counts.shortlist import shortlisted
from hetofdm.fill.cover import servable
from hetofdm.fill.fill import fill, nothing
from hetofdm.fill.relief import relieved
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import first_best
from hetofdm.kernels.tuning import MODES, ROOT, TREE
from hetofdm.search.tightening import Alive


class Search:
    def __init__(self, batch: Batch, gap: float) -> None:
        self.batch, self.gap = batch, max(gap, TREE.smallest_gap)  # that suffices
        self.best = nothing(batch)
        self.bound = np.where(servable(batch), np.inf, -np.inf)  # -inf proves infeasibility
        self.steps = np.zeros(len(batch), int)  # of Newton's method, in both bounds
        self.cores: list[Core] = []  # the open choices of the realisations whose gap is open
        self.unlisted = np.full(len(batch), -np.inf)  # bounds the allocations that a shortlist has left out of those
        self.guess: Guess | None = None  # the latest prices of the realisations that were searched
        self._floor = np.nextafter(batch.floor, -np.inf)

    @property
    def cutoff(self) -> Array:
        """What an allocation must beat to be of interest."""
        return np.maximum(self.best.value, self._floor)

    @property
    def gaps(self) -> Array:
        return self.batch.gap(self.bound, self.best.value)

    @property
    def is_open(self) -> Array:
        return self.gaps > self.gap

    def goal(self, rows: Array) -> Array:
        """A value so near the bound that it needs no more polish."""
        return self.bound[rows] - self.noticeable(rows)

    def noticeable(self, rows: Array) -> Array:
        """A smaller change of the value or the bound is not worth any work."""
        bound = self.bound[rows]
        return MODES.noticeable * self.gap * self.batch.size(np.where(bound < np.inf, bound, 0.0))

    def good_enough(self, row: int, gap: float) -> float:
        """What is bounded by this cannot beat the best allocation by more than the `gap`."""
        value = self.best.value[row]
        margin = 0.99 * min(gap, 0.5) * self.batch.size(value) if value > -np.inf else 0.0
        return float(self.cutoff[row] + margin)

    def offer(self, pair: Array, rows: Array, nu: Array | None = None) -> None:
        """Fill these assignments, and keep those that are the best so far."""
        self.best.keep_better(fill(self.batch, pair, rows, nu), rows)

    def offer_relieved(self, pair: Array, rows: Array, like: Array | None = None) -> None:
        """The same for assignments that may need a few more subcarriers to stay within the power."""
        self.best.keep_better(relieved(self.batch, fill(self.batch, pair, rows, like=like), rows), rows)

    def remember(self, core: Core) -> None:
        """Keep the core's prices, for a search of a similar problem to start from."""
        assert self.guess is not None
        guess, modes = self.guess, core.modes
        rows, main = np.searchsorted(guess.origin, core.origin), modes[first_best(core.owner, modes.share)]
        guess.power_price[rows], guess.subcarrier_price[rows] = core.power_price, core.shared.subcarrier_price
        for name in ("rate_price", "own_price", "mean_rate"):
            getattr(guess, name)[rows] = getattr(main, name).reshape(len(core), -1)
        use = np.zeros((len(core), *guess.use.shape[1:]))
        np.add.at(use, (modes.row, modes.user, modes.station), modes.share * modes.count)
        guess.use[rows] = use

    def take_bound(self, rows: Array, bound: Array | float) -> None:
        """No allocation that beats the cutoff is worth more than `bound`."""
        bound = np.where(bound <= self.cutoff[rows], self.best.value[rows], bound)
        self.bound[rows] = np.fmin(self.bound[rows], bound)

    def take_core_bound(self, rows: Array, bound: Array | float) -> None:
        """The same for the allocations in the cores."""
        self.take_bound(rows, np.maximum(bound, self.unlisted[rows]))

    def shortlist(self, core: Core, open_links: Array, favoured: Array) -> Core:
        """For a core of one row: take its bound over all `open_links`; keep the promising and `favoured` options."""
        rows, (users, stations, _) = core.origin, self.batch.sizes
        in_use = np.arange(users * stations).reshape(users, stations, 1) == self.best.pair[rows]
        listed = shortlisted(core, open_links, favoured | in_use, ROOT.shortlist)
        self.take_bound(rows, listed.bound)
        self.unlisted[rows] = listed.unlisted
        return listed.core

    def take_survivors(self, rows: Array, alive: Alive) -> None:
        """Of the realisations `rows`, those that are not `alive` have nothing better in their cores."""
        bound = np.full(len(self.bound), -np.inf)
        bound[alive.core.origin] = alive.priced.bound
        self.take_core_bound(rows, bound[rows])
