"""Means and other statistics with 95% confidence intervals. Samples lie along the last axis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.arrays import Array

JACKKNIFE_GROUPS = 50


@dataclass(frozen=True)
class Estimate:
    """Scalars, or arrays of one shape. `n` counts the samples behind each value; it is 0 for an exact one."""

    value: Any
    low: Any
    high: Any
    n: Any

    @classmethod
    def exact(cls, value: ArrayLike) -> "Estimate":
        exact = np.asarray(value, dtype=float)
        return cls(exact[()], exact[()], exact[()], np.zeros(exact.shape, int)[()])


def _student(samples: Array | int) -> Array:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(np.asarray(samples) - 1, 0.975))


@np.errstate(all="ignore")
def mean(samples: ArrayLike) -> Estimate:
    """Student's interval for the mean of the samples that are not NaN."""
    values = np.asarray(samples, dtype=float)
    n = (~np.isnan(values)).sum(axis=-1)
    centre = np.nansum(values, axis=-1) / n
    half = _student(n) * np.sqrt(np.nansum((values - centre[..., None]) ** 2, axis=-1) / (n - 1) / n)
    return Estimate(centre, centre - half, centre + half, n)


def percent(flags: ArrayLike) -> Estimate:
    """Wilson's interval for the share of true flags, which stays honest at 0 and 100."""
    values = np.asarray(flags, dtype=bool)
    n, share, z2 = values.shape[-1], values.mean(axis=-1), 1.959964**2
    centre, half = share + z2 / (2 * n), np.sqrt(z2 * (share * (1 - share) + z2 / (4 * n)) / n)
    low, high = (np.clip((centre + sign * half) / (1 + z2 / n), 0, 1) for sign in (-1, 1))
    return Estimate(
        100 * share, 100 * np.minimum(low, share), 100 * np.maximum(high, share), np.full(share.shape, n)[()]
    )


@np.errstate(all="ignore")
def of_means(statistic: Callable[..., Any], *samples: ArrayLike) -> Estimate:
    """`statistic` of the samples' means, with a delete-a-group jackknife interval.

    The samples are paired: a realisation that is NaN in one is left out of all.
    """
    arrays = np.array(np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in samples)))
    present = ~np.isnan(arrays).any(axis=0)
    groups = min(arrays.shape[-1], JACKKNIFE_GROUPS)
    edges = np.arange(groups) * arrays.shape[-1] // groups
    sums = np.add.reduceat(np.where(present, arrays, 0.0), edges, axis=-1)
    counts = np.add.reduceat(present.astype(int), edges, axis=-1)
    total, n = sums.sum(axis=-1), counts.sum(axis=-1)
    value = np.asarray(statistic(*(total / n)))[()]
    others = np.array([statistic(*((total - sums[..., g]) / (n - counts[..., g]))) for g in range(groups)])
    half = _student(groups) * np.sqrt((groups - 1) * others.var(axis=0))
    return Estimate(value, value - half, value + half, n if np.shape(value) == n.shape else n.min())


def slope(x: ArrayLike, y: Array) -> float:
    """Of the least-squares line."""
    centred = np.asarray(x) - np.mean(np.asarray(x))
    return float(centred @ y / (centred @ centred))


def linearity(x: ArrayLike, y: Array) -> float:
    """R squared of the least-squares line, with the sign of its slope. NaN for fewer than three points."""
    if len(y) < 3:
        return np.nan
    fit = slope(x, y)
    return float(fit * abs(fit) * np.var(np.asarray(x)) / np.var(y))
