"""An assignment that grows one subcarrier at a time, and the rates that a scheduler expects of it.

The power is taken to be spread evenly: the stations' over the band, and a user's own over its subcarriers.
In a cluster, each user stays with the station that it hears best on average.
"""

from functools import cached_property
from typing import Any

import numpy as np

from hetofdm.kernels.arrays import LN2, Array, from_db
from hetofdm.model.problem import BaseProblem, rate_model


class Deal:
    """B realisations, U users and N subcarriers. `links` picks pairs of realisation and user."""

    def __init__(self, problem: BaseProblem) -> None:
        self.problem = problem
        self.home = problem.station_cnr.mean(axis=2).argmax(axis=2)  # (B, U)
        cnr, self._mask = (
            np.take_along_axis(values, self.home[:, :, None, None], axis=3)[..., 0]
            for values in (problem.station_cnr, problem.station_mask[:, None])
        )
        self.cnr = cnr / from_db(problem.snr_gap_db)  # (B, U, N)
        self._own_power, self._queue = (
            np.full(self.home.shape, np.inf) if limit is None else limit
            for limit in (problem.user_power, problem.max_rates)
        )
        self.user = np.full((len(cnr), problem.n_subcarriers), -1)  # (B, N)
        self.rate = np.zeros(self.home.shape)  # (B, U)
        self._loss = np.zeros(self.home.shape)  # of that rate, if the user's power had to serve one more subcarrier
        self.active = self._admitted()  # (B, U)

    @property
    def users_can_fill_up(self) -> bool:
        """Whether a further subcarrier can be of no use to a user, whatever its gain."""
        return self.problem.user_power is not None or self.problem.max_rates is not None

    @cached_property
    def offers(self) -> Array:
        """What each subcarrier would carry as a user's next one, (B, U, N)."""
        return self._carried(np.s_[:, :], np.ones(self.home.shape))

    def gains(self, subcarrier: Array | int, taker: Array | None = None) -> Array:
        """What a subcarrier adds to the rate that counts, (B, U). With a `taker` for each row, only to its, (B,)."""
        rows = np.arange(len(self.user))
        links = (rows[:, None], np.arange(self.problem.n_users)) if taker is None else (rows, taker)
        added = np.minimum(self.offers[*links, subcarrier] - self._loss[links], self._queue[links] - self.rate[links])
        return np.where(self.active[links] & (self.user[links[0], subcarrier] < 0), added, 0.0)

    def best_free(self, taker: Array | None = None) -> Array:
        """Each user's free subcarrier of the highest gain, (B, U). With a `taker` for each row, only its, (B,)."""
        free = self.user < 0
        links, free = (np.s_[:, :], free[:, None]) if taker is None else ((np.arange(len(free)), taker), free)
        return np.asarray(np.where(free & (self.offers[links] > 0), self.cnr[links], -1.0).argmax(axis=-1))

    def give(self, where: Array, taker: Array, subcarrier: Array | int) -> None:
        """In the realisations `where`, the taker gets the subcarrier."""
        rows = np.flatnonzero(where)
        links, subcarrier = (rows, taker[rows]), np.broadcast_to(subcarrier, where.shape)[rows]
        self.user[rows, subcarrier] = taker[rows]
        self.rate[links] += self.offers[*links, subcarrier] - self._loss[links]
        if self.problem.user_power is not None:
            owned = self.user[rows] == taker[rows, None]
            self.offers[links] = self._carried(links, owned.sum(axis=1) + 1)
            self._loss[links] = self.rate[links] - (self.offers[links] * owned).sum(axis=1)

    def _carried(self, links: Any, count: Array) -> Array:
        """Each subcarrier's rate if a user has `count` of them. Least power without any limit shares out 1 W."""
        problem, rates = self.problem, rate_model(self.problem)
        total = np.broadcast_to(problem.station_power.sum(axis=1)[:, None], self.home.shape)
        unlimited = np.isinf(total) & np.isinf(self._own_power) & problem.minimizes_power[:, None]
        share = np.where(unlimited, 1.0, total)[links] / problem.n_subcarriers
        own = self._own_power[links]
        snr, most_snr = (
            np.minimum(power[..., None], self._mask[links]) * self.cnr[links]
            for power in (np.minimum(share, own / count), np.minimum(total[links], own))
        )
        nats = rates.carried(snr)
        # A link that needs more than its share for the lowest level must count for something, or its user takes all.
        nats = np.where((nats == 0) & (rates.carried(most_snr) > 0), np.log1p(snr), nats)
        return np.asarray(nats / LN2 * (problem.bandwidth or 1.0))

    def _admitted(self) -> Array:
        """Who may be served. Under `max_users`: users with a minimum rate, then those who gain most from a share."""
        problem = self.problem
        active = np.asarray(
            ((problem.weights > 0) | (problem.min_rates > 0)) & (self._queue > 0) & (self._own_power > 0)
        )
        if problem.max_users is None:
            return active
        share = np.broadcast_to(np.maximum(problem.n_subcarriers / problem.max_users, 1)[:, None], active.shape)
        rate = np.minimum(share * self._carried(np.s_[:, :], share).mean(axis=2), self._queue)
        claim = np.where(problem.min_rates > 0, np.inf, problem.weights * rate)
        place = np.argsort(np.argsort(-claim, axis=1, kind="stable"), axis=1)
        return np.asarray(active & (place < problem.max_users[:, None]))
