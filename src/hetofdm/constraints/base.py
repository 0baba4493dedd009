"""What a constraint can tell each stage. Every method has a default that changes nothing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.fill.links import Candidates
from hetofdm.kernels.arrays import Array, non_negative
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import sum_by

if TYPE_CHECKING:
    from hetofdm.model.problem import BaseProblem


@dataclass
class Use:
    """What an allocation does, in the user's units. The arrays are shaped (..., subcarriers)."""

    user: Array  # 0 where unused, like `station`
    station: Array
    power: Array  # 0 where unused, like `rate`
    rate: Array

    def total(self, values: Array, index: Array, size: int) -> Array:
        """The sum of `values` for each `index` in range(size), shaped (..., size)."""
        rows = (-1, index.shape[-1])
        return sum_by(index.reshape(rows), values.reshape(rows), size).reshape(*index.shape[:-1], size)


class Constraint:
    argument: str  # of a problem
    axes: tuple[str, ...] | None = None  # of the argument after the batch axes; None if all realisations share it
    rule: str | None = None  # its name in an audit
    always_audited = False  # an audit names the rule even if the problem does not have the constraint
    interchangeable = True  # subcarriers with the same gains and ceilings can swap their owners
    has_quota = False  # `scale` adds a column to the batch's quotas, and `usage` says what draws on it
    decided_by_modes = False  # it holds only once each user is down to one mode

    # The problem, in the user's units.

    def checked(self, value: Any) -> Any:
        """The argument as the problem stores it, before it is broadcast. Raises ValueError."""
        return None if value is None else non_negative(self.argument, value, allow_infinity=True)

    def check(self, problem: "BaseProblem") -> None:
        """Raise ValueError if the argument contradicts another."""

    def applies(self, problem: "BaseProblem") -> bool:
        return getattr(problem, self.argument) is not None

    def limits_power(self, problem: "BaseProblem") -> Array | bool:
        """Whether it keeps each station's power finite; it broadcasts to (..., stations)."""
        return False

    def counted(self, problem: "BaseProblem", user_rate: Array) -> Array:
        """The part of each user's rate that counts."""
        return user_rate

    def broken(self, problem: "BaseProblem", use: Use, tolerance: float) -> Array:
        """The realisations that break its `rule`."""
        raise NotImplementedError

    def scale(self, problem: "BaseProblem", batch: Batch) -> None:
        """Write it into the `batch`, in the solvers' units."""

    # The bound.

    def first_modes(self, core: Core, use: Array) -> Core:
        """Divide the users' modes by a choice that it adds. `use` (B, U, C) is a guess of each link's subcarriers."""
        return core

    def refined(self, core: Core) -> Core:
        """Divide the modes that the last relaxation used, where that makes the bound see more of it."""
        return core

    def narrowed(self, core: Core) -> Core:
        """Tighten the limits on counts and rates. Some optimum must stay within them."""
        return core

    def usage(self, user: Array, serves: Array) -> Array:
        """What a mode of each `user` takes of its quota, if it `serves` the user or not.

        The bound gives the quota a price, and HiGHS a row.
        """
        raise NotImplementedError

    # The search.

    def fill_is_best(self, batch: Batch) -> bool:
        """False if it takes a search to find the best that an assignment can do under it."""
        return not self.has_quota

    def allowed_links(self, batch: Batch, use: Array, rows: Array) -> Array | bool:
        """Links (B, U, C) that may all be used together in these `rows`. Those with more `use` come first."""
        return True

    def alike(self, candidates: Candidates) -> Array | None:
        """Under a table: a number that must be the same for all the candidates that one user takes."""
        return None


def by_user(problem: "BaseProblem", values: Array) -> Array:
    """An argument with a value for each user, with one batch axis."""
    return np.reshape(values, (-1, problem.n_users))
