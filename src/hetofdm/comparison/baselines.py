"""The schedulers that papers compare with. Each assigns the subcarriers of a problem with one batch axis.

In a cluster, each user stays with the station that it hears best on average.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hetofdm.kernels.arrays import LN2, Array, from_db
from hetofdm.model.problem import BaseProblem, rate_model


class _Links(NamedTuple):
    """Between each user and its station, shaped (realisations, users, subcarriers)."""

    cnr: Array  # after the SNR gap
    max_power: Array


_Scheduler = Callable[[BaseProblem, _Links], Array]


def _active(problem: BaseProblem) -> Array:
    return np.asarray((problem.weights > 0) | (problem.min_rates > 0))


def _best_user(problem: BaseProblem, links: _Links) -> Array:
    """Each subcarrier goes to the user with the highest gain on it, whatever the weights and minimum rates."""
    return np.asarray(np.where(_active(problem)[..., None], links.cnr, -1.0).argmax(axis=1))


def _round_robin(problem: BaseProblem, links: _Links) -> Array:
    """The subcarriers are dealt out to the users in turn, whatever the gains."""
    active = _active(problem)
    turn = np.arange(problem.n_subcarriers) % np.maximum(active.sum(axis=1, keepdims=True), 1)
    return np.take_along_axis(np.argsort(~active, axis=1, kind="stable"), turn, axis=1)


@np.errstate(divide="ignore", invalid="ignore")
def _rhee_cioffi(problem: BaseProblem, links: _Links) -> Array:
    """With the power spread evenly, the user who is furthest behind takes its best free subcarrier.

    After W. Rhee and J. M. Cioffi, IEEE VTC Spring, 2000, who maximise the least rate. Here "behind" first means
    short of the minimum rate; once nobody is, it means the least rate for its weight.
    """
    offers = _even_rates(problem, links)
    user = np.full((len(offers), problem.n_subcarriers), -1)
    rate = np.zeros(problem.weights.shape)
    free = offers > 0
    n_free = free.sum(axis=2)
    for _ in range(problem.n_subcarriers):
        short = (rate < problem.min_rates).any(axis=1) | problem.minimizes_power
        aim = np.where(short[:, None], problem.min_rates, problem.weights)
        progress = np.where((aim > 0) & (n_free > 0), rate / aim, np.inf)
        rows = np.flatnonzero(np.isfinite(progress).any(axis=1))
        taker = progress[rows].argmin(axis=1)
        subcarrier = np.where(free[rows, taker], links.cnr[rows, taker], -1.0).argmax(axis=1)
        user[rows, subcarrier] = taker
        rate[rows, taker] += offers[rows, taker, subcarrier]
        n_free[rows] -= free[rows, :, subcarrier]
        free[rows, :, subcarrier] = False
    return user


def _even_rates(problem: BaseProblem, links: _Links) -> Array:
    """What each link carries with an equal share of the power. Least power without a limit shares out 1 W."""
    total = problem.station_power.sum(axis=1)[:, None, None]
    shared = np.where(np.isinf(total) & problem.minimizes_power[:, None, None], 1.0, total)
    rates = rate_model(problem)
    snr, most_snr = (
        np.minimum(power, links.max_power) * links.cnr for power in (shared / problem.n_subcarriers, total)
    )
    nats = rates.carried(snr)
    # A link that needs more than its share for the lowest level must count for something, or its user takes all.
    nats = np.where((nats == 0) & (rates.carried(most_snr) > 0), np.log1p(snr), nats)
    return np.asarray(nats / LN2 * (problem.bandwidth or 1.0))


def _at_home_stations(scheduler: _Scheduler, problem: BaseProblem) -> tuple[Array, Array]:
    home = problem.station_cnr.mean(axis=2).argmax(axis=2)
    cnr, mask = (
        np.take_along_axis(values, home[:, :, None, None], axis=3)[..., 0]
        for values in (problem.station_cnr, problem.station_mask[:, None])
    )
    user = scheduler(problem, _Links(cnr / from_db(problem.snr_gap_db), mask))
    return user, np.take_along_axis(home, user, axis=1)


# Each gives the user and the station of every subcarrier.
BASELINES = {
    "rhee-cioffi": partial(_at_home_stations, _rhee_cioffi),
    "round-robin": partial(_at_home_stations, _round_robin),
    "best-user": partial(_at_home_stations, _best_user),
}
