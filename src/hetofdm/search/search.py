"""What is known of a batch's optima while they are being searched."""

from dataclasses import dataclass, field

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch, relative_gap
from hetofdm.search.tightening import Bounded


@dataclass
class Search:
    batch: Batch
    gap: float  # that suffices
    best: Filled
    bound: Array  # -inf proves infeasibility
    steps: Array  # of Newton's method, in both bounds
    cores: list[Core] = field(default_factory=list)  # the open choices of realisations whose gap is open

    @property
    def cutoff(self) -> Array:
        """What an allocation must beat to be of interest."""
        return np.maximum(self.best.value, np.nextafter(self.batch.floor, -np.inf))

    @property
    def gaps(self) -> Array:
        return relative_gap(self.bound, self.best.value)

    @property
    def is_open(self) -> Array:
        return self.gaps > self.gap

    def goal(self, rows: Array) -> Array:
        """A value so near the bound that it needs no more polish."""
        return self.bound[rows] - 0.1 * self.gap * np.abs(self.bound[rows])

    def take_bounds(self, rows: Array, bounded: Bounded) -> None:
        """Of the realisations `rows`, those that `bounded` lacks have nothing better than their best."""
        bound = self.best.value.copy()
        bound[bounded.core.origin] = np.maximum(bounded.priced.bound, bound[bounded.core.origin])
        self.bound[rows] = np.fmin(self.bound, bound)[rows]
