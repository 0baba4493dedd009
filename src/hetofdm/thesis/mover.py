"""What the constant-time move evaluators share: the stations' books, and what those are worth.

A mover's arrays have the realisations on their *last* axis, so that NumPy's inner loops are long.
"""

from abc import ABC, abstractmethod

import numpy as np

from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.tolerances import POWER_TOLERANCE

SKIP_RULES = ("loser", "any", "never")
OVERLOAD_PENALTY = 1e3  # while minimising power, a watt above a station's limit counts this much more


def pays(after: Array, before: Array) -> Array:
    """Whether a move raises the score by more than rounding error."""
    return after > before + 1e-12 * np.abs(before)


class Mover(ABC):
    """Reassigns one subcarrier at a time, with the sets K (`surplus`) and Q fixed since the last fill."""

    pair: Array  # (N, B)
    used: Array  # (C, B): power of the users in Q
    inverse: Array  # (C, B): sum of 1/g over the users in K
    width: Array  # (C, B): sum of w over the subcarriers of the users in K

    def __init__(self, batch: Batch, filled: Filled, skip_rule: str) -> None:
        self.skip_rule = skip_rule
        self.weights = batch.weights.T.copy()
        self.min_rates = batch.min_rates.T.copy()
        self.limit = batch.power.T.copy()
        self.surplus = filled.surplus.T.copy()
        self.repairing = ~filled.feasible & (batch.power_cost == 0)
        self.minimizing = self.repairing | (batch.power_cost > 0)

    @abstractmethod
    def adjust(self, subcarrier: Array, gain: Array) -> None:
        """Give `subcarrier` (B,), whose gains are (U, C, B), to the pair that improves the score most."""

    def score(self, used: Array, inverse: Array, width: Array, rows: Array | None = None) -> Array:
        """Each station's part of the objective: W ln(nu) from (3.15) and (3.16), or minus its power."""
        limit = self.limit if rows is None else self.limit.take(rows, axis=1)
        minimizing = self.minimizing if rows is None else self.minimizing[rows]
        spare = limit - used
        rate = width * np.log(np.where(width > 0, (spare + inverse) / width, 1.0))
        rate = np.where(spare >= -POWER_TOLERANCE * limit, rate, -np.inf)
        if not minimizing.any():
            return rate
        return np.where(minimizing, OVERLOAD_PENALTY * np.minimum(spare, 0) - used, rate)

    def permitted(self, rows: Array, rate: Array, loser: Array) -> Array:
        """The skip rule of 3.3.3, given the rates (U, rows) after the move. `loser` is -1 for nobody."""
        short = self.surplus.take(rows, axis=1) & (rate < self.min_rates.take(rows, axis=1))
        if self.skip_rule == "loser":
            short &= np.arange(len(rate))[:, None] == loser
        return np.asarray(~short.any(axis=0) | (self.skip_rule == "never"))

    def repaired(self) -> Array:
        """The realisations that started infeasible and no longer are."""
        if not self.repairing.any():
            return np.empty(0, np.intp)
        return np.flatnonzero(self.repairing & (self.used <= self.limit).all(axis=0))

    def overwrite(self, rows: Array, other: "Mover") -> None:
        for name, values in vars(other).items():
            if isinstance(values, np.ndarray):
                getattr(self, name)[..., rows] = values
        self.repairing[rows] = False
