"""What an objective tells each stage.

The solvers maximise a sum of the users' utilities less the cost of power. Any other objective is a loop around them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from hetofdm.bounds.sharing.function import DualPoint
from hetofdm.fill.links import Filled
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import pick, sum_by

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem

DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class Outcome:
    """What a method has found."""

    filled: Filled
    iterations: Array
    bound: Array | None = None  # -inf proves infeasibility
    gap: float = DEFAULT_GAP  # within this of the bound, an allocation counts as optimal
    enough: float = DEFAULT_GAP  # the gap above which the method would branch
    overhead: float = 0.0  # nats of each user's rate that carry no data


class Search(Protocol):
    """A method with a bound. A `brief` run does not branch."""

    def __call__(self, batch: Batch, brief: bool = False) -> Outcome: ...


Refill = Callable[[Batch, Array], Filled]  # from a batch and an assignment to its powers


class Objective:
    argument: str  # of a problem, that chooses it

    def applies(self, problem: "BaseProblem") -> bool:
        raise NotImplementedError

    def check(self, problem: "BaseProblem") -> None:
        """Raise ValueError if it has no meaning for this problem."""

    def unit(self, problem: "BaseProblem") -> str:
        return problem.rate_unit

    def of(self, terms: "BaseProblem | Batch", user_rate: Array, total_power: Array) -> Any:
        """The objective, from the rates that count. It holds in the user's units and in the solvers'."""
        raise NotImplementedError

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        """Set the `value_unit` of the batch, which comes as that of a weighted rate."""

    def filled(self, batch: Batch, refill: Refill, pair: Array) -> Filled:
        """The best powers that `refill` gives for an assignment, with the objective as their value."""
        raise NotImplementedError

    def solved(self, search: Search, batch: Batch) -> Outcome:
        """The best allocations that `search` finds, with the objective as value and bound."""
        raise NotImplementedError

    def dual_bound(self, minimize: Callable[[Batch], DualPoint], batch: Batch, tolerance: float) -> DualPoint:
        """The time-sharing bound on the objective."""
        raise NotImplementedError

    def scored(self, batch: Batch, filled: Filled) -> Filled:
        """`filled` with the objective as its value. A power is negated, so that more is always better."""
        users, stations, _ = batch.sizes
        carried = sum_by(np.maximum(filled.pair, 0) // stations, filled.rate, users)
        value = self.of(
            batch, np.maximum(np.minimum(carried, batch.utility.most) - batch.overhead, 0.0), filled.power.sum(axis=1)
        )
        return filled.with_(value=np.where(filled.feasible, value * np.sign(batch.value_unit), -np.inf))


def reach(batch: Batch, pair: Array | None = None) -> Array:
    """No user's rate that counts can exceed this, (B, U), on its subcarriers in `pair` or on all of them."""
    users, stations, _ = batch.sizes
    rate = batch.most_rates
    if pair is None:
        return np.minimum(rate.max(axis=2).sum(axis=2), batch.utility.most)
    index = np.maximum(pair, 0)
    own = pick(rate.reshape(len(batch), -1), index * pair.shape[1] + np.arange(pair.shape[1])) * (pair >= 0)
    return np.minimum(sum_by(index // stations, own, users), batch.utility.most)
