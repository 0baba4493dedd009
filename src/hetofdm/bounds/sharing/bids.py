"""First prices for Newton's method: each user with a minimum rate outbids the RA users on just enough subcarriers."""

import numpy as np

from hetofdm.bounds.sharing.function import Domain, first_prices, worth
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet


def _signal_worth(rent: Array) -> Array:
    """About the x > 1 with x ln x - x + 1 = `rent`, by two of Newton's steps."""
    signal = 1 + np.sqrt(2 * rent) + rent / np.log(rent + 8)
    for _ in range(2):
        signal = (signal - 1 + rent) / np.log(signal)
    return np.asarray(np.fmax(signal, 1.0))


@quiet
def outbidding(batch: Batch, domain: Domain) -> Array:
    """With x = t g / beta, a pair is worth (x ln x - x + 1) beta / g. Its *bid* is the t at which that pays the rent."""
    prices, users = first_prices(batch, domain), batch.sizes[0]
    power_price = prices[:, users:]
    gain = (batch.gain / power_price[:, None, :, None]).max(axis=2)
    rent = worth(gain[:, :, None], np.hstack([batch.weights, np.ones((len(batch), 1))]))[0]
    signal = _signal_worth(np.fmax(rent, 0.0).max(axis=1) * gain)
    order = np.argsort(signal / gain, axis=2)
    log_gain, bid = (np.take_along_axis(each, order, axis=2) for each in (np.log(gain), signal / gain))
    # Once a user has won its m cheapest subcarriers, it needs this price for its rate on them.
    needed = np.exp((batch.min_rates[..., None] - log_gain.cumsum(axis=2)) / np.arange(1, batch.sizes[2] + 1))
    price = np.fmax(bid, needed).min(axis=2)
    prices[:, :users] = np.where(price < np.inf, np.maximum(price, prices[:, :users]), prices[:, :users])
    return domain.admit(prices)
