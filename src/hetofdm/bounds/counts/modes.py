"""Making modes from the time-sharing optimum, and splitting them where a count is fractional."""

from dataclasses import replace

import numpy as np

from hetofdm.bounds.counts.core import Core, Modes, Options
from hetofdm.bounds.sharing.function import pair_worth
from hetofdm.bounds.sharing.newton import Relaxation
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import largest_by, quiet

IN_USE = 0.02  # a mode with a smaller share is not worth splitting
WHOLE = 0.02  # a count this close to a whole number is not worth splitting
BINDING = 1.001  # a rate price above this times the weight shows that the minimum rate binds
LARGEST_JUMP = 30.0  # of the logarithm of a rate price, in a guess


@quiet
def first_core(batch: Batch, rows: Array, relaxed: Relaxation, share: Array, cutoff: Array) -> Core:
    """One mode for each user, or for each of its stations if it must choose one, at the time-sharing prices.

    Options whose regret in the time-sharing bound takes it to `cutoff` are left out.
    """
    part = batch[rows]
    users, stations, subcarriers = batch.sizes
    phi, rate = pair_worth(part.smooth, relaxed.prices)
    rent = phi.max(axis=(1, 2))
    budget = (relaxed.value - cutoff) * (1 + 1e-9) + 1e-12 * rent.sum(axis=1)
    index = np.flatnonzero((phi >= (rent - budget[:, None])[:, None, None]) & (part.gain > 0))
    pair, subcarrier = np.divmod(index, subcarriers)
    owner, station = np.divmod(pair, stations)
    gain, row = part.gain.take(index), owner // users
    most = batch.rates.carried(gain * part.power[row, station] * (1 + 1e-9))
    if part.ceiling is not None:
        most = np.minimum(most, part.ceiling.take(index))
    enough = np.where(part.weights > 0, np.inf, batch.rates.at_least(part.min_rates)).take(owner)
    mode = pair if batch.selects_stations else owner
    options = Options(mode, station, subcarrier, gain, np.zeros(len(gain)), np.minimum(most, enough), share.take(index))

    count = share.sum(axis=(2, 3))
    mean_rate = np.fmax(np.vecdot(share, rate).sum(axis=2) / count, 0.0)
    rate_price, power_price = relaxed.prices[:, :users], relaxed.prices[:, users:]
    shape = (len(rows), users, stations if batch.selects_stations else 1)
    rate_price, mode_share = rate_price[..., None], np.ones(shape)
    if batch.selects_stations:
        # A weaker station needs a higher water level for the same rate.
        strength = part.gain.max(axis=3) / power_price[:, None]
        weaker = np.fmin(strength.max(axis=2, keepdims=True) / strength, np.exp(LARGEST_JUMP))
        rate_price = np.maximum(rate_price * weaker * (rate_price > BINDING * part.weights[..., None]), 0)
        mode_share = np.fmax(share.sum(axis=3) / count[..., None], 0.0)

    def each(values: Array) -> Array:
        return np.broadcast_to(values, shape).flatten()

    needy = part.min_rates[..., None] > 0
    modes = Modes(
        row=each(np.arange(len(rows))[:, None, None]),
        user=each(np.arange(users)[:, None]),
        fewest=each(needy.astype(np.intp)),
        most=each(subcarriers - needy.sum(axis=1, keepdims=True) + needy),
        rate_price=each(np.where(needy, np.maximum(rate_price, part.weights[..., None]), part.weights[..., None])),
        share=each(mode_share),
        count=each(count[..., None]),
        mean_rate=each(mean_rate[..., None]),
        padding=each((rent == 0).sum(axis=1)[:, None, None] / users),
    )
    core = Core(batch, rows, modes, options, rent, power_price).with_options(most > 0)
    return sharpened(core)


@quiet
def sharpened(core: Core) -> Core:
    """With the limits on counts and rates that follow from the others, and without modes that cannot be met."""
    modes, options = core.modes, core.options
    top = np.maximum(largest_by(options.mode, options.most, len(modes)), 0.0)
    most = np.minimum(modes.most, np.bincount(options.mode, minlength=len(modes)))
    fewest = np.maximum(modes.fewest, np.where(core.min_rate > 0, np.ceil(core.min_rate / top * (1 - 1e-9)), 0))
    # What a mode's other subcarriers cannot carry is left to each one. With a count of 1 that is the whole rate.
    left = core.min_rate - np.where(most > 1, (most - 1) * top * (1 + 1e-12), 0.0)
    least = np.maximum(options.least, core.batch.rates.at_least(left)[options.mode])
    rate_price = np.where(most > 1, modes.rate_price, core.weight)
    modes = replace(modes, fewest=np.minimum(fewest, most + 1).astype(np.intp), most=most, rate_price=rate_price)
    core = replace(core, modes=modes, options=replace(options, least=least))
    if not (usable := least <= options.most).all():
        return sharpened(core.with_options(usable))
    possible = modes.fewest <= most
    return core if possible.all() else core.with_modes(np.flatnonzero(possible))


def pressed(core: Core) -> Array:
    """The modes that would not take another subcarrier merely because it is left over."""
    modes = core.modes
    return (modes.rate_price > BINDING * core.weight) | (modes.most == modes.fewest) | (core.weight == 0)


def split_points(core: Core) -> Array:
    """For each mode, the highest count of its lower half, or 0 if splitting it would not lower the bound."""
    modes = core.modes
    point = np.clip(np.floor(modes.count + WHOLE), np.maximum(modes.fewest, 1), np.maximum(modes.most - 1, 1))
    fractional = np.abs(modes.count - np.round(modes.count)) > WHOLE
    # On one subcarrier the rate is exact, so that count is set apart whenever a relaxation comes near it.
    useful = (fractional & pressed(core) & ~core.count_is_free) | (modes.count < 2 - WHOLE) & (modes.fewest == 1)
    useful &= (modes.share > IN_USE) & (modes.most > modes.fewest) & (core.min_rate > 0)
    return np.where(useful, point, 0).astype(np.intp)


@quiet
def split(core: Core, point: Array) -> Core:
    """Each mode with a positive `point` as two: the counts up to it, and those above it."""
    parent = np.repeat(np.arange(len(point)), 1 + (point > 0))
    modes, point = core.modes[parent], point[parent]
    upper = np.diff(parent, prepend=-1) == 0
    fewest = np.where(upper, point + 1, modes.fewest)
    most = np.where((point > 0) & ~upper, point, modes.most)
    count = np.clip(modes.count, fewest, most)
    # On subcarriers like the parent's, the water level moves with the rate that each must carry.
    jump = np.clip(core.min_rate[parent] / count - modes.mean_rate, -LARGEST_JUMP, LARGEST_JUMP)
    rate_price = np.where(point > 0, np.maximum(modes.rate_price * np.exp(jump), core.weight[parent]), modes.rate_price)
    above = np.clip(modes.count - point, 0.0, 1.0)
    share = modes.share * np.where(point > 0, np.where(upper, above, 1 - above), 1.0)
    return sharpened(core.with_modes(parent, fewest=fewest, most=most, count=count, rate_price=rate_price, share=share))
