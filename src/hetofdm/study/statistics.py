"""Means and other statistics with 95% confidence intervals. Samples lie along the last axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hetofdm.kernels.arrays import Array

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

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low, self.n)


def _student(samples: Array | int, tail: float = 0.025) -> Array:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(np.asarray(samples) - 1, 1 - tail))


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
def _jackknife(statistic: Callable[..., Any], samples: Sequence[ArrayLike]) -> tuple[Any, Any, int, Any]:
    """The statistic, its standard error, the groups behind that, and the counts of samples."""
    arrays = np.array(np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in samples)))
    present = ~np.isnan(arrays).any(axis=0)
    groups = min(arrays.shape[-1], JACKKNIFE_GROUPS)
    edges = np.arange(groups) * arrays.shape[-1] // groups
    sums = np.add.reduceat(np.where(present, arrays, 0.0), edges, axis=-1)
    counts = np.add.reduceat(present.astype(int), edges, axis=-1)
    total, n = sums.sum(axis=-1), counts.sum(axis=-1)
    value = np.asarray(statistic(*(total / n)))[()]
    others = np.array([statistic(*((total - sums[..., g]) / (n - counts[..., g]))) for g in range(groups)])
    return value, np.sqrt((groups - 1) * others.var(axis=0)), groups, n


def of_means(statistic: Callable[..., Any], *samples: ArrayLike) -> Estimate:
    """A smooth `statistic` of the samples' means, with a delete-a-group jackknife interval.

    The samples are paired: a realisation that is NaN in one is left out of all.
    """
    value, error, groups, n = _jackknife(statistic, samples)
    half = _student(groups) * error
    return Estimate(value, value - half, value + half, n if np.shape(value) == n.shape else n.min())


def largest(statistic: Callable[..., Any], *samples: ArrayLike) -> Estimate:
    """The largest entry of a `statistic` of the means.

    A maximum is not smooth where entries tie, and its own jackknife interval would be too high. So each entry
    gets an interval, whose lower end has Bonferroni's correction, and the ends are the largest of those.
    """
    value, error, groups, n = _jackknife(statistic, samples)
    if np.size(value) == 0:
        return Estimate(np.nan, np.nan, np.nan, n.min())
    low, high = value - _student(groups, 0.025 / np.size(value)) * error, value + _student(groups) * error
    return Estimate(np.max(value), np.max(low), np.max(high), n.min())


def smallest(statistic: Callable[..., Any], *samples: ArrayLike) -> Estimate:
    return -largest(lambda *means: -np.asarray(statistic(*means)), *samples)


def growth_exponent(sizes: Array, seconds: Array) -> float:
    """The p of seconds = fixed + factor * size^p that fits best, by relative error, with no negative cost.

    Two sizes cannot tell a fixed cost from growth, so then there is none.
    """
    exponents = np.arange(0.05, 20, 0.01)[:, None]
    terms = np.stack(np.broadcast_arrays(1.0, (sizes / sizes.max()) ** exponents), axis=-1) / seconds[:, None]
    costs = np.linalg.pinv(terms).sum(axis=-1)
    misfit = ((np.vecdot(terms, costs[:, None]) - 1) ** 2).sum(axis=1)
    possible = (costs >= 0).all(axis=1)
    if len(sizes) < 3 or not possible.any():
        return slope(np.log(sizes), np.log(seconds))
    return float(exponents[possible][misfit[possible].argmin(), 0])


def slope(x: ArrayLike, y: Array) -> float:
    """Of the least-squares line."""
    centred = np.asarray(x) - np.mean(np.asarray(x))
    return float(centred @ y / (centred @ centred))
