"""One round of closing the gap: split counts, solve the relaxation, round it, and drop what cannot win."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.function import Priced, evaluate, reduced
from hetofdm.bounds.counts.interior import Effort, minimize
from hetofdm.bounds.counts.modes import sharpened
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import quiet

GROUP_OPTIONS = 16_000  # solved together: enough to hide Python's overhead, and few enough for the cache


@dataclass
class Bounded:
    """The rows of a core that can still beat their cutoff."""

    core: Core
    priced: Priced
    rows: Array  # their places in the core that was given

    def where(self, kept: Array) -> "Bounded":
        rows = np.flatnonzero(kept)
        return self if kept.all() else Bounded(self.core[rows], self.priced.of_rows(self.core, rows), self.rows[rows])


@quiet
def survivors(core: Core, cutoff: Array) -> Bounded:
    priced = evaluate(core)
    return Bounded(core, priced, np.arange(len(core))).where(~(priced.bound <= cutoff))


@quiet
def trimmed(bounded: Bounded, cutoff: Array) -> Bounded:
    """Without all that cannot beat the `cutoff`, which is given for the rows of the first core."""
    if bounded.rows.size == 0:
        return bounded
    cutoff = cutoff[bounded.rows]
    again = survivors(sharpened(reduced(bounded.core, bounded.priced, cutoff)), cutoff)
    return Bounded(again.core, again.priced, bounded.rows[again.rows])


@quiet
def relaxed(start: Bounded, cutoff: Array, effort: Effort) -> tuple[Bounded, Array]:
    """At the prices of the least bound, and the steps that each row of `start` took."""
    core = start.core
    if len(core) == 0:
        return start, np.zeros(0, int)
    group = np.cumsum(np.bincount(core.option_row, minlength=len(core))) // GROUP_OPTIONS
    parts = (start.where(group == number) for number in np.unique(group))
    solved = [minimize(part.core, part.priced, cutoff[part.rows], effort[part.rows]) for part in parts]
    end = survivors(joined([part for part, _ in solved]), cutoff[start.rows])
    return Bounded(end.core, end.priced, start.rows[end.rows]), np.concatenate([steps for _, steps in solved])
