"""First prices for Newton's method: each user with a minimum rate outbids the RA users on just enough subcarriers."""

import numpy as np

from hetofdm.bounds.sharing.function import Domain, first_prices
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet


def _signal_worth(rent: Array) -> Array:
    """About the x > 1 with x ln x - x + 1 = `rent`, by one of Newton's steps from a guess."""
    guess = 1 + np.sqrt(2 * rent) + rent / np.log(rent + 8)
    return np.asarray(np.fmax((guess - 1 + rent) / np.log(guess), 1.0))


@quiet
def outbidding(batch: Batch, domain: Domain) -> Array:
    """With x = t g / beta, a pair is worth (x ln x - x + 1) beta / g. Its *bid* is the t that pays the rent."""
    prices, users = first_prices(batch, domain), batch.sizes[0]
    gain, weight = (batch.gain / prices[:, None, users:, None]).max(axis=2), batch.weights[..., None]
    signal = np.maximum(weight * gain, 1.0)
    rent = (weight * (np.log(signal) - 1 + 1 / signal)).max(axis=1, keepdims=True, initial=0.0)
    bid = _signal_worth(rent * gain) / gain
    order = np.argsort(bid, axis=2)
    log_gain, bid = (np.take_along_axis(each, order, axis=2) for each in (np.log(gain), bid))
    # Once a user has won its m cheapest subcarriers, it needs this price for its rate on them.
    needed = np.exp((batch.min_rates[..., None] - log_gain.cumsum(axis=2)) / np.arange(1, batch.sizes[2] + 1))
    price = np.fmax(bid, needed).min(axis=2)
    prices[:, :users] = np.where(price < np.inf, np.maximum(price, prices[:, :users]), prices[:, :users])
    return domain.admit(prices)
