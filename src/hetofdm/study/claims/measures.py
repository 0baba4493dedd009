"""The shapes of curves that claims speak of, each as a number with a confidence interval."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetofdm.kernels.arrays import Array
from hetofdm.study.metrics import Dataset, grid
from hetofdm.study.statistics import Estimate, largest, linearity, of_means, percent, slope


def trend(data: Dataset, samples: Array) -> Estimate:
    """The slope of the means along the grid."""
    return of_means(lambda y: slope(grid(data), y), samples)


def straightness(data: Dataset, samples: Array, scale: Callable[[Array], Array] = np.asarray) -> Estimate:
    """R squared of a rising line through the means along the grid, on some scale."""
    found = of_means(lambda y: linearity(grid(data), scale(y)), samples)
    return replace(found, low=np.maximum(found.low, -1), high=np.minimum(found.high, 1))


def spread(samples: Array, compare: np.ufunc = np.subtract) -> Estimate:
    """The largest mean along the grid less the smallest, or with `np.divide` over it."""
    return largest(lambda y: compare.outer(y, y)[~np.eye(len(y), dtype=bool)], samples)


def pooled_ratio(top: Array, bottom: Array) -> Estimate:
    """The ratio of two paired means, each taken over the whole grid."""
    return of_means(lambda a, b: a.mean() / b.mean(), top, bottom)


def counterexamples(flags: Array) -> Estimate:
    """The percent of draws that break a statement made for all. Finding none counts as agreement."""
    found = percent(flags)
    return found if found.value else Estimate(0.0, 0.0, 0.0, found.n)
