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

    Make one to hand your own powers to `audit` or `compare`.

    Attributes:
        user: Index of the user, counted from 0, and -1 for an unused subcarrier.
        power: Power in watts.
        station: Index of the station. A single cell may leave it out.

    Example:
        User 1 gets the first subcarrier at 3 W, and the second is unused.

        >>> import hetofdm as ho
        >>> allocation = ho.Allocation(user=[1, -1], power=[3, 0])
        >>> print(ho.audit(ho.Problem([[4, 2], [1, 3]], power=3), allocation).user_rate)
        [0. 2.]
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
    """What `solve` or `fill_power` found.

    In the shapes, "..." is the problem's batch. The fields from `objective` to `status` have one value for each
    realisation. Look at `status` first: a realisation without an allocation raises no error.

    Attributes:
        user: Index of the user on each subcarrier, shaped (..., subcarriers); -1 where it is unused.
        station: Index of the station on each subcarrier, in the same shape; -1 where it is unused.
        power: Power on each subcarrier in watts, in the same shape.
        rate: Rate on each subcarrier in bit per OFDM symbol, in the same shape; with a bandwidth, in bit/s.
        user_rate: Rate of each user, shaped (..., users), less any signalling overhead and up to its queue.
        objective: The weighted sum rate; or the total power, the energy efficiency or the fair rate, if the
            problem asks for that. NaN without an allocation.
        bound: No allocation has a better objective. NaN if the method has no bound, or the problem is infeasible.
        gap: The distance from objective to bound, relative to the larger of the two; 0.01 is 1%.
        iterations: Sweeps, Newton steps, nodes or assignments, as the method counts them.
        status: "optimal" (gap proven within tolerance), "feasible", "infeasible" (proven), or
            "not-found" (this method found no feasible allocation; "branch-and-bound" can settle it).
        method: The method's name.
        units: The unit of each field that has one, by the field's name.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> result = ho.solve(problem)
        >>> print(result.status, result.objective.round(2), result.units["objective"])
        optimal 5.06 bit/symbol
        >>> print(result.user, result.rate.round(2))
        [0 0 1 1] [3.03 2.03 0.5  1.5 ]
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
        """Draw each subcarrier's power and user.

        Of a batch, it shows the first realisation that has an allocation.

        Args:
            path: The picture's file, whose suffix gives the format, such as .png or .pdf. Without it, the figure is
                pyplot's, for a notebook or `pyplot.show()`.

        Returns:
            The matplotlib figure.

        Raises:
            ValueError: If there is no allocation, or the result is not from `solve` or `fill_power`.

        Example:
            >>> import hetofdm as ho
            >>> result = ho.solve(ho.Problem([[4, 2], [1, 3]], power=1))
            >>> figure = result.plot("allocation.pdf")
            >>> print(figure.axes[-1].get_xlabel())
            Subcarrier
        """
        if (problem := getattr(self, "_problem", None)) is None:
            raise ValueError("this result does not know its problem; only one from solve or fill_power can be plotted")
        from hetofdm.io.results.plot import plot_result

        return plot_result(problem, self, path)

    def to_xarray(self) -> "xarray.Dataset":
        """The result with named dimensions, to select from or to save.

        Returns:
            A dataset with a variable for each array, and its unit. The dimensions are "subcarrier", "user_index"
            and, for a batch, "realization". Several batch axes are called "batch_0", "batch_1" and so on.

        Example:
            >>> import hetofdm as ho
            >>> result = ho.solve(ho.Problem([[4, 2], [1, 3]], power=[1, 10]))
            >>> power = result.to_xarray()["power"]
            >>> print(power.dims, power.units)
            ('realization', 'subcarrier') W
        """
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
