"""Allocations and results."""

import os
from dataclasses import InitVar, dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array
from hetofdm.model.problem import BaseProblem

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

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


class _WithProblem:
    """Keeps the problem in a slot, because programs save a result through `vars` and `dataclasses.asdict`."""

    __slots__ = ("_problem",)

    def __post_init__(self, _problem: BaseProblem | None) -> None:
        object.__setattr__(self, "_problem", _problem)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problem": getattr(self, "_problem", None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, eq=False)
class Result(_WithProblem):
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
    _problem: InitVar[BaseProblem | None] = None

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each subcarrier's power and user: into a file if `path` is given, and else in a figure of pyplot's.

        Of a batch, it shows the first realisation that has an allocation.

        Raises:
            ValueError: If there is no allocation, or the result is not from `solve` or `fill_power`.
        """
        if (problem := getattr(self, "_problem", None)) is None:
            raise ValueError("this result does not know its problem; only one from solve or fill_power can be plotted")
        from hetofdm.io.results.plot import plot_result

        return plot_result(problem, self, path)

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


delattr(Result, "_problem")  # the default would hide the slot


def units_of(problem: BaseProblem) -> dict[str, str]:
    rate, objective = problem.rate_unit, problem.objective_unit
    return {"power": "W", "rate": rate, "user_rate": rate, "objective": objective, "bound": objective}
