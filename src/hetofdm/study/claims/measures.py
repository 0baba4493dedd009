"""The shapes of curves that claims speak of, each as a number with a confidence interval."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study.metrics import Dataset, grid, iterations, milliseconds
from hetofdm.study.statistics import Estimate, largest, of_means, percent, slope, smallest

BEND = "largest distance from the line between the curve's ends, in percent of its rise"
TURN = "or the steepest one the other way if the curve turns"


def fitted_slope(data: Dataset, samples: Array) -> Estimate:
    """Of the least-squares line through the means along the grid."""
    return of_means(lambda y: slope(grid(data), y), samples)


def steepest_rise(data: Dataset, samples: Array) -> Estimate:
    """The largest slope from any grid point to a later one, on any of the curves. Below 0, all of them fall."""
    x = grid(data)
    early, late = np.triu_indices(len(x), 1)
    return largest(lambda y: (y[..., late] - y[..., early]) / (x[late] - x[early]), samples)


def falling(data: Dataset, samples: Array) -> Estimate:
    """The fitted slope, unless it hides a significant rise, as that of a U does. Then it is that rise."""
    fitted, rise = fitted_slope(data, samples), steepest_rise(data, samples)
    return rise if fitted.low <= 0 < rise.low else fitted


def rising(data: Dataset, samples: Array) -> Estimate:
    return -falling(data, -samples)


def bend(data: Dataset, samples: Array, scale: Callable[[Array], Array] = np.asarray) -> Estimate:
    """`BEND`, of the means on some scale. A curve that falls ends 200% away from the rising line."""
    x = grid(data)
    line = (x - x[0]) / max(x[-1] - x[0], 1)

    def distances(means: Array) -> Array:
        y = scale(means)
        away = 100 * ((y - y[0]) / abs(y[-1] - y[0]) - line)[1:]
        return np.concatenate([away, -away]) if len(x) > 2 else np.empty(0)

    return largest(distances, samples)


def spread(samples: Array, compare: np.ufunc = np.subtract) -> Estimate:
    """The largest mean along the grid less the smallest, or with `np.divide` over it."""
    return largest(lambda y: compare.outer(y, y)[~np.eye(len(y), dtype=bool)], samples)


def peak(samples: Array) -> Estimate:
    """How far the highest mean inside the grid stands above the higher end's."""
    return largest(lambda y: y[1:-1] - y[[0, -1]].max(), samples)


def shrinking_gains(*losses: Array) -> Estimate:
    """The least margin by which one step's gain, over the whole grid, exceeds the next one's; the last's, 0."""

    def margins(*means: Array) -> Array:
        gains = -np.diff(np.mean(means, axis=1))
        return gains - np.append(gains[1:], 0)

    return smallest(margins, *losses)


def pooled_ratio(top: Array, bottom: Array) -> Estimate:
    """The ratio of two paired means, each taken over the whole grid."""
    return of_means(lambda a, b: a.mean() / b.mean(), top, bottom)


def counterexamples(flags: Array) -> Estimate:
    """The percent of draws that break a statement made for all. Finding none counts as agreement."""
    found = percent(flags)
    return found if found.value else replace(found, low=0.0, high=0.0)


def iterations_of_both(data: Dataset, family: str, count: int, **where: int) -> tuple[Array, Array]:
    """With the stop test, and without. The thesis counts time saved in iterations: "(1 - 4.23/9)" in 5.4.1."""
    return iterations(data, f"{family}-sic", **where), np.array(float(count))


def times_of_both(data: Dataset, family: str, count: int, **where: int) -> tuple[Array, Array]:
    """The same in CPU time, which only rounds timed in turns can compare."""
    if "round_seconds" not in data:
        raise KeyError("round_seconds")
    return milliseconds(data, f"{family}-sic", **where), milliseconds(data, f"{family}-{count}", **where)
