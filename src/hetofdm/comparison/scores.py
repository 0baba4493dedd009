"""The outcome of a comparison, and the statistics that rank the algorithms."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from hetofdm.comparison.answers import RULES
from hetofdm.kernels.arrays import Array

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure


def best_of(values: Array, least: Array) -> Array:
    """Along the last axis, the least value where `least` holds and else the greatest. NaN counts as absent."""
    return np.asarray(np.where(least, np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` found: how each algorithm did on each realisation. Printing it gives the ranking.

    Attributes:
        algorithms: The names, yours first.
        own: Those of the names that are yours.
        objective: Shaped (..., algorithms), after the problem's batch axes. NaN without a valid allocation.
        call_seconds: CPU seconds of a call for one realisation, in the same shape. NaN where it was not timed.
        violated: Which rules an answer breaks, shaped (..., algorithms, rules).
        best_known: The best valid objective that anything reached on each realisation.
        tightest_bound: No allocation is better. It is infinite where infeasibility is proven.
        minimizes_power: Whether a realisation's objective is the total power.
        unit: The unit of `objective`, `best_known` and `tightest_bound`.

    Example:
        >>> import hetofdm as ho
        >>> cnr = [[4, 2, 0.5, 1], [1, 0.5, 2, 4]]
        >>> problem = ho.Problem(cnr, weights=[1, 0], min_rates=[0, 2], power=4)
        >>> comparison = ho.compare(problem, {"mine": [0, 0, 0, 1]}, methods=["round-robin", "dual-rounding"])
        >>> comparison.ranking
        ['dual-rounding', 'mine', 'round-robin']
        >>> print(comparison.algorithms[0], comparison.loss_percent[0].round(1))
        mine 1.2
    """

    algorithms: tuple[str, ...]
    own: tuple[str, ...]
    objective: Array
    call_seconds: Array
    violated: Array
    best_known: Array
    tightest_bound: Array
    minimizes_power: Array
    unit: str

    @np.errstate(invalid="ignore")
    def _percent_behind(self, reference: Array) -> Array:
        """Relative to the larger of the two, as a result's gap is."""
        reference = reference[..., None]
        behind = np.where(self.minimizes_power[..., None], -1, 1) * (reference - self.objective)
        return np.asarray(100 * np.maximum(behind, 0) / np.maximum(np.maximum(reference, self.objective), 1e-300))

    @property
    def loss_percent(self) -> Array:
        """What each algorithm loses against the best value known, shaped as `objective`."""
        return self._percent_behind(self.best_known)

    @property
    def uncertainty_percent(self) -> Array:
        """The loss against the true optimum is at most this much higher than `loss_percent`."""
        return np.asarray(np.maximum(self._percent_behind(self.tightest_bound) - self.loss_percent, 0))

    @cached_property
    def table(self) -> "pandas.DataFrame":
        """A row for each algorithm. Objective, loss and uncertainty are means over its `scored` realisations."""
        import pandas
        from scipy.special import stdtrit

        def frame(values: Array) -> "pandas.DataFrame":
            names = pandas.Index(self.algorithms, name="algorithm")
            return pandas.DataFrame(values.reshape(-1, len(names)), columns=names)

        loss, broken = frame(self.loss_percent), np.asarray(self.violated.any(axis=-1))
        half_width = stdtrit(loss.count() - 1, 0.975) * loss.sem()
        missing = np.isnan(self.objective) & ~broken & ~np.isinf(self.tightest_bound)[..., None]
        counts = self.violated.reshape(-1, *self.violated.shape[-2:]).sum(axis=0)
        return pandas.DataFrame(
            {
                "objective": frame(self.objective).mean(),
                "loss_percent": loss.mean(),
                "ci_low": loss.mean() - half_width,
                "ci_high": loss.mean() + half_width,
                "ms_per_call": 1e3 * frame(self.call_seconds).mean(),
                "scored": loss.count(),
                "not_found": frame(missing).sum(),
                "violations": frame(broken).sum(),
                "rules_broken": [", ".join(f"{r} {n}" for r, n in zip(RULES, row, strict=True) if n) for row in counts],
                "uncertainty_percent": frame(self.uncertainty_percent).mean(),
                "unit": self.unit,
            }
        )

    @property
    def ranking(self) -> list[str]:
        """The names, best first. Here a realisation that an algorithm fails on counts as a loss of 100%."""
        totals = np.nan_to_num(self.loss_percent, nan=100.0).reshape(-1, len(self.algorithms)).sum(axis=0)
        return [self.algorithms[index] for index in np.argsort(totals, kind="stable")]

    def to_xarray(self) -> "xarray.Dataset":
        """Every realisation's values, to select from or to save.

        Returns:
            A dataset with a variable for each array, and its unit. The dimensions are "algorithm", "rule", and
            those of the batch, named as in `Result.to_xarray`.

        Example:
            >>> import hetofdm as ho
            >>> problem = ho.Problem([[4, 1], [1, 4]], power=[1, 10])
            >>> comparison = ho.compare(problem, methods=["dual-rounding", "issa"])
            >>> comparison.to_xarray()["loss_percent"].dims
            ('realization', 'algorithm')
        """
        import xarray

        rank = self.best_known.ndim
        batch = ("realization",) if rank == 1 else tuple(f"batch_{axis}" for axis in range(rank))
        units = dict.fromkeys(("objective", "best_known", "tightest_bound"), self.unit)
        units |= {"loss_percent": "%", "uncertainty_percent": "%", "call_seconds": "s"}
        variables: dict[str, Any] = {}
        for name, unit in (units | {"violated": "1", "minimizes_power": "1"}).items():
            values = getattr(self, name)
            variables[name] = ((*batch, "algorithm", "rule")[: values.ndim], values, {"units": unit})
        return xarray.Dataset(variables, {"algorithm": list(self.algorithms), "rule": list(RULES)})

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the loss and the time of each algorithm.

        Args:
            path: The picture's file, whose suffix gives the format, such as .png or .pdf. Without it, the figure is
                pyplot's, for a notebook or `pyplot.show()`.

        Returns:
            The matplotlib figure.

        Example:
            >>> import hetofdm as ho
            >>> problem = ho.Problem([[4, 1], [1, 4]], power=[1, 10])
            >>> comparison = ho.compare(problem, methods=["dual-rounding", "issa"])
            >>> figure = comparison.plot("ranking.pdf")
            >>> print(figure.axes[0].get_xlabel())
            Loss against the best value known (%)
        """
        from hetofdm.comparison.picture import plot

        return plot(self, path)

    def __repr__(self) -> str:
        from hetofdm.comparison.text import report

        return report(self)
