"""Allocations and results."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array
from hetofdm.model.problem import BaseProblem

if TYPE_CHECKING:
    import xarray

OPTIMAL, FEASIBLE, INFEASIBLE, NOT_FOUND = "optimal", "feasible", "infeasible", "not-found"


@dataclass(frozen=True, eq=False)
class Allocation:
    """Who gets each subcarrier, and at what power. All three are shaped (..., subcarriers).

    Attributes:
        user: Index of the user, -1 for an unused subcarrier.
        power: Power in watts.
        station: Index of the station. A single cell may leave it out.
    """

    user: ArrayLike
    power: ArrayLike
    station: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """What a method found. Every field but `method` and `units` starts with the problem's batch axes.

    Attributes:
        user: Index of the user on each subcarrier, -1 where it is unused.
        station: Index of the station on each subcarrier, -1 where it is unused.
        power: Power on each subcarrier, in watts.
        rate: Rate on each subcarrier, in bit per OFDM symbol; with a bandwidth, in bit/s.
        user_rate: Rate of each user, less any signalling overhead.
        objective: Weighted sum rate, total power without RA users, or energy efficiency. NaN without an allocation.
        bound: No allocation has a better objective. NaN if the method computes no bound.
        gap: The distance from objective to bound, relative to the larger of the two.
        iterations: Sweeps, Newton steps, nodes or assignments, as the method counts them.
        status: "optimal" (gap proven within tolerance), "feasible", "infeasible" (proven), or
            "not-found" (this method found no feasible allocation; "branch-and-bound" can settle it).
        method: The method's name.
        units: The unit of each field that has one.
    """

    user: Array
    station: Array
    power: Array
    rate: Array
    user_rate: Array
    objective: Any
    bound: Any
    gap: Any
    iterations: Any
    status: Any
    method: str
    units: dict[str, str] = field(
        default_factory=lambda: {"power": "W", "rate": "bit/symbol", "user_rate": "bit/symbol"}
    )

    def to_xarray(self) -> "xarray.Dataset":
        """The result with named dimensions: `realization` (or `batch_0`, ...), `subcarrier`, `user_index`."""
        import xarray

        rank = np.ndim(self.status)
        batch = ("realization",) if rank == 1 else tuple(f"batch_{axis}" for axis in range(rank))
        inner = dict.fromkeys(("user", "station", "power", "rate"), ("subcarrier",))
        inner["user_rate"] = ("user_index",)
        names = [each.name for each in fields(self) if each.name not in ("method", "units")]
        return xarray.Dataset(
            {
                name: (
                    batch + inner.get(name, ()),
                    getattr(self, name),
                    {"units": self.units[name]} if name in self.units else {},
                )
                for name in names
            },
            attrs={"method": self.method},
        )


def units_of(problem: BaseProblem) -> dict[str, str]:
    rate, objective = problem.rate_unit, problem.objective_unit
    return {"power": "W", "rate": rate, "user_rate": rate, "objective": objective, "bound": objective}
