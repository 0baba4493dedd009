"""The rows of a core that can still win: finding them, trimming them, and solving their relaxations."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core, joined
from hetofdm.bounds.counts.function import Priced, evaluate, reduced
from hetofdm.bounds.counts.interior import Effort, minimize
from hetofdm.bounds.counts.modes import sharpened
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import quiet
from hetofdm.kernels.tuning import MEMORY


@dataclass
class Alive:
    """The rows of a core that can still beat their cutoff."""

    core: Core
    priced: Priced
    rows: Array  # their places in the core that was given

    def where(self, kept: Array) -> "Alive":
        rows = np.flatnonzero(kept)
        return self if kept.all() else Alive(self.core[rows], self.priced.of_rows(self.core, rows), self.rows[rows])


@quiet
def survivors(core: Core, cutoff: Array) -> Alive:
    priced = evaluate(core)
    return Alive(core, priced, np.arange(len(core))).where(~(priced.bound <= cutoff))


@quiet
def trimmed(alive: Alive, cutoff: Array) -> Alive:
    """Without all that cannot beat the `cutoff`, which is given for the rows of the first core."""
    if alive.rows.size == 0:
        return alive
    cutoff = cutoff[alive.rows]
    again = survivors(sharpened(reduced(alive.core, alive.priced, cutoff)), cutoff)
    return Alive(again.core, again.priced, alive.rows[again.rows])


@quiet
def relaxed(start: Alive, cutoff: Array, effort: Effort) -> tuple[Alive, Array]:
    """At the prices of the least bound, and the steps that each row of `start` took."""
    core = start.core
    if len(core) == 0:
        return start, np.zeros(0, int)
    sizes = np.bincount(core.option_row, minlength=len(core))
    alone = sizes > MEMORY.group_options
    group = np.cumsum(sizes) // MEMORY.group_options + 2 * np.cumsum(alone) - alone
    parts = (start.where(group == number) for number in np.unique(group))
    solved = [minimize(part.core, part.priced, cutoff[part.rows], effort[part.rows]) for part in parts]
    end = survivors(joined([part for part, _ in solved]), cutoff[start.rows])
    return Alive(end.core, end.priced, start.rows[end.rows]), np.concatenate([steps for _, steps in solved])
