"""Cells as a scheduler meets them. Each entry of `CELLS` maps a seed to a `Case`."""

from collections.abc import Callable
from functools import partial

import numpy as np

import hetofdm as ho
from benchmarks.case import Case, case_of
from benchmarks.cells import macro, thesis

HANDSET_WATTS = 0.2
ONE_LEVEL = {"table": "nr-cqi-1", "snr_gap_db": 3.0, "equal_rates": True}


def uplink(seed: int, users: int = 20, blocks: int = 50, fixed_rate_users: int = 0) -> Case:
    """Handsets of 23 dBm. The strongest have a fixed rate, and the others one over their usual rate as a weight."""
    cnr = macro(seed, ra=users, ma=0, blocks=blocks).cnr
    fixed = np.argsort(np.argsort(-cnr.mean(axis=1))) < fixed_rate_users
    usual_rate = np.log2(1 + cnr.mean(axis=1) * HANDSET_WATTS * users / blocks)
    weights = np.where(fixed, 0.0, usual_rate.min() / usual_rate)
    return Case(cnr=cnr, weights=weights, min_rates=6.0 * fixed, user_power=np.full(users, HANDSET_WATTS))


def uplink_table(seed: int) -> Case:
    """Eight users on 25 subcarriers, whose mean gains span 16 dB."""
    cnr = np.random.default_rng(seed).exponential(size=(8, 25)) * np.geomspace(5, 200, 8)[:, None]
    return Case(cnr=cnr, user_power=np.ones(8), table="nr-cqi-1")


def queues(seed: int, users: int = 30, blocks: int = 100, backlog: tuple[float, float] = (2, 300)) -> Case:
    """Max-weight scheduling: a user's weight grows with its queue, and it can take no more than is queued."""
    cell = macro(seed, ra=users, ma=0, blocks=blocks)
    queued = np.exp(np.random.default_rng([seed, 1]).uniform(*np.log(backlog), users))
    return Case(cnr=cell.cnr, weights=np.sqrt(queued / queued.max()), power=cell.power, max_rates=queued)


def one_level(seed: int, cell: Callable[[int], ho.Problem] = macro) -> Case:
    """One modulation and coding scheme for each user."""
    return case_of(cell(seed)).replace(**ONE_LEVEL)


def equal_rates(seed: int) -> Case:
    """Chapter 4's problem, without its overhead."""
    return case_of(thesis(seed)).replace(equal_rates=True)


def fair(seed: int, cell: Callable[[int], ho.Problem] = macro, fairness: str = "max-min") -> Case:
    """All users have the same weight, and none has a minimum rate."""
    drawn = cell(seed)
    return Case(cnr=drawn.cnr, power=drawn.power, fairness=fairness)


def slot(seed: int) -> Case:
    """All at once: a 5G downlink slot that can address six of 16 users."""
    return queues(seed, users=16, blocks=52, backlog=(2, 100)).replace(**ONE_LEVEL, max_users=6)


CELLS: dict[str, Callable[[int], Case]] = {
    "uplink": uplink,
    "uplink-voice": partial(uplink, users=30, fixed_rate_users=15),
    "uplink-wide": partial(uplink, users=8, blocks=128),
    "uplink-table": uplink_table,
    "queues": queues,
    "short-queues": partial(queues, users=60, blocks=52, backlog=(1, 40)),
    "one-level": one_level,
    "one-level-thesis": partial(one_level, cell=thesis),
    "equal-rates": equal_rates,
    "max-min": fair,
    "max-min-thesis": partial(fair, cell=thesis),
    "proportional": partial(fair, fairness="proportional"),
    "slot": slot,
}
