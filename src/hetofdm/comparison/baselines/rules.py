"""Each baseline's rule for who gets a subcarrier. None gives a user a subcarrier that adds nothing to its rate."""

from collections.abc import Callable

import numpy as np

from hetofdm.comparison.baselines.deal import Deal
from hetofdm.kernels.arrays import Array

_HEAD_START = 1e-3  # of a mean subcarrier's rate; so small that every user is served before any is served twice


def best_user(deal: Deal) -> Array:
    """Each subcarrier goes to the user with the highest gain on it, whatever the weights and minimum rates."""
    if deal.users_can_fill_up:
        return _block_by_block(deal, lambda subcarrier, _: deal.cnr[:, :, subcarrier])
    return np.asarray(np.where(deal.active[..., None], deal.cnr, -1.0).argmax(axis=1))


def round_robin(deal: Deal) -> Array:
    """The subcarriers are dealt out to the users in turn, whatever the gains."""
    users, subcarriers = deal.cnr.shape[1:]
    if not deal.users_can_fill_up:
        turn = np.arange(subcarriers) % np.maximum(deal.active.sum(axis=1, keepdims=True), 1)
        return np.take_along_axis(np.argsort(~deal.active, axis=1, kind="stable"), turn, axis=1)
    last = np.full(len(deal.user), -1)
    for subcarrier in range(subcarriers):
        wait = np.where(deal.gains(subcarrier) > 0, (np.arange(users) - last[:, None] - 1) % users, users)
        wanted, taker = wait.min(axis=1) < users, wait.argmin(axis=1)
        deal.give(wanted, taker, subcarrier)
        last = np.where(wanted, taker, last)
    return deal.user


def rhee_cioffi(deal: Deal) -> Array:
    """The user who is furthest behind takes its best free subcarrier.

    After W. Rhee and J. M. Cioffi, IEEE VTC Spring, 2000, who maximise the least rate. Here "behind" first means
    short of the minimum rate; once nobody is, it means the least rate for its weight.
    """
    _meet(deal, deal.problem.min_rates)
    return _take_turns(deal, lambda _: deal.problem.weights)


def shen_andrews_evans(deal: Deal) -> Array:
    """Each user takes its best subcarrier; then the one with the least rate for its weight takes its next.

    After Z. Shen, J. G. Andrews and B. L. Evans, IEEE Transactions on Wireless Communications, 2005. The weights are
    the ratios wanted between the rates, so only the users without one have their minimum rates met first.
    """
    problem = deal.problem
    _meet(deal, np.where(problem.weights > 0, 0.0, problem.min_rates))
    return _take_turns(deal, lambda _: problem.weights)


def proportional_fair(deal: Deal) -> Array:
    """Each subcarrier goes to the user with the highest weighted rate on it, over the rate that it has so far.

    After A. Jalali, R. Padovani and R. Pankaj, IEEE VTC Spring, 2000, who share out time slots in this way.
    """
    start = _HEAD_START * deal.offers.mean(axis=2)
    _meet(deal, deal.problem.min_rates)
    return _block_by_block(deal, lambda _, gains: _weighted(deal, gains / (start + deal.rate)))


def max_weight(deal: Deal) -> Array:
    """Each subcarrier goes to the user with the highest weight times the rate that it can fill from its queue.

    After L. Tassiulas and A. Ephremides, IEEE Transactions on Automatic Control, 1992, whose weights are the queues.
    """
    _meet(deal, deal.problem.min_rates)
    return _block_by_block(deal, lambda _, gains: _weighted(deal, gains))


def greedy_uplink(deal: Deal) -> Array:
    """Each user bids for its best free subcarrier, and the bid that adds most to the weighted rate wins.

    After K. Kim, Y. Han and S.-L. Kim, IEEE Communications Letters, 2005, but with each user's power spread evenly.
    """
    _meet(deal, deal.problem.min_rates)
    while True:
        wanted = deal.best_free()
        bids = deal.problem.weights * deal.gains(wanted)
        taker, won = bids.argmax(axis=1), bids.max(axis=1) > 0
        if not won.any():
            return deal.user
        deal.give(won, taker, wanted[np.arange(len(taker)), taker])


def _weighted(deal: Deal, rates: Array) -> Array:
    """A user without a weight wants no more than its minimum rate, so it does not bid."""
    return np.where(deal.problem.weights > 0, deal.problem.weights * rates, -np.inf)


def _block_by_block(deal: Deal, bid: Callable[[int, Array], Array]) -> Array:
    """Each free subcarrier in turn goes to the highest bid. That is made from its index and what users gain by it."""
    for subcarrier in range(deal.problem.n_subcarriers):
        gains = deal.gains(subcarrier)
        bids = np.where(gains > 0, bid(subcarrier, gains), -np.inf)
        deal.give(bids.max(axis=1) > -np.inf, bids.argmax(axis=1), subcarrier)
    return deal.user


def _meet(deal: Deal, min_rates: Array) -> None:
    """Take turns until nobody is short of these rates. For the least power, more subcarriers always help."""

    def aims(wanting: Array) -> Array:
        short = (wanting & (deal.rate < min_rates)).any(axis=1) | deal.problem.minimizes_power
        return np.asarray(min_rates * short[:, None])

    _take_turns(deal, aims)


def _take_turns(deal: Deal, aims: Callable[[Array], Array]) -> Array:
    """The user with the least rate for its aim takes its best free subcarrier, while any still wants one."""
    wanting = deal.active.copy()
    while True:
        aim = aims(wanting)
        progress = np.where(wanting & (aim > 0), deal.rate / aim, np.inf)
        going = np.isfinite(progress).any(axis=1) & (deal.user < 0).any(axis=1)
        if not going.any():
            return deal.user
        taker = progress.argmin(axis=1)
        subcarrier = deal.best_free(taker)
        useful = deal.gains(subcarrier, taker) > 0
        deal.give(going & useful, taker, subcarrier)
        wanting[going & ~useful, taker[going & ~useful]] = False
