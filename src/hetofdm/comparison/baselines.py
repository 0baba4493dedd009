"""The schedulers that papers compare with. Each assigns the subcarriers of a problem with one batch axis.

In a cluster, each user stays with the station that it hears best on average.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from hetofdm.arrays import LN2, Array
from hetofdm.problem import BaseProblem

Scheduler = Callable[[BaseProblem, Array], Array]  # also gets the CNRs, shaped (realisations, users, subcarriers)


def _active(problem: BaseProblem) -> Array:
    return np.asarray((problem.weights > 0) | (problem.min_rates > 0))


def _best_user(problem: BaseProblem, cnr: Array) -> Array:
    """Each subcarrier goes to the user with the highest gain on it, whatever the weights and minimum rates."""
    return np.asarray(np.where(_active(problem)[..., None], cnr, -1.0).argmax(axis=1))


def _round_robin(problem: BaseProblem, cnr: Array) -> Array:
    """The subcarriers are dealt out to the users in turn, whatever the gains."""
    active = _active(problem)
    turn = np.arange(problem.n_subcarriers) % np.maximum(active.sum(axis=1, keepdims=True), 1)
    return np.take_along_axis(np.argsort(~active, axis=1, kind="stable"), turn, axis=1)


@np.errstate(divide="ignore", invalid="ignore")
def _rhee_cioffi(problem: BaseProblem, cnr: Array) -> Array:
    """With the power spread evenly, the user who is furthest behind takes its best free subcarrier.

    After W. Rhee and J. M. Cioffi, IEEE VTC Spring, 2000, who maximise the least rate. Here "behind" first means
    short of the minimum rate; once nobody is, it means the least rate for its weight.
    """
    offers = _even_rates(problem, cnr)
    user = np.full((len(cnr), problem.n_subcarriers), -1)
    rate = np.zeros(problem.weights.shape)
    free = cnr > 0
    n_free = free.sum(axis=2)
    for _ in range(problem.n_subcarriers):
        short = (rate < problem.min_rates).any(axis=1) | problem.minimizes_power
        aim = np.where(short[:, None], problem.min_rates, problem.weights)
        progress = np.where((aim > 0) & (n_free > 0), rate / aim, np.inf)
        rows = np.flatnonzero(np.isfinite(progress).any(axis=1))
        taker = progress[rows].argmin(axis=1)
        subcarrier = np.where(free[rows, taker], cnr[rows, taker], -1.0).argmax(axis=1)
        user[rows, subcarrier] = taker
        rate[rows, taker] += offers[rows, taker, subcarrier]
        n_free[rows] -= free[rows, :, subcarrier]
        free[rows, :, subcarrier] = False
    return user


def _even_rates(problem: BaseProblem, cnr: Array) -> Array:
    """What each subcarrier would carry for each user with an equal share of the power, or of 1 W without a limit."""
    total = problem.station_power.sum(axis=1)
    share = np.where(np.isfinite(total), total, 1.0) / problem.n_subcarriers
    return np.asarray(np.log1p(cnr * share[:, None, None]) / LN2)


def _at_home_stations(scheduler: Scheduler, problem: BaseProblem) -> tuple[Array, Array]:
    home = problem.station_cnr.mean(axis=2).argmax(axis=2)
    user = scheduler(problem, np.take_along_axis(problem.station_cnr, home[:, :, None, None], axis=3)[..., 0])
    return user, np.take_along_axis(home, user, axis=1)


# Each gives the user and the station of every subcarrier.
BASELINES = {
    "rhee-cioffi": partial(_at_home_stations, _rhee_cioffi),
    "round-robin": partial(_at_home_stations, _round_robin),
    "best-user": partial(_at_home_stations, _best_user),
}
