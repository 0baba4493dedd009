"""Making modes and their options, narrowing them, and splitting them where a count is fractional."""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core, Modes, Options, Shared
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import Rows, quiet, smallest_by
from hetofdm.kernels.tolerances import SAFETY
from hetofdm.kernels.tuning import MODES


@dataclass
class Guess(Rows):
    """Prices to start from, and what the users would do at them."""

    origin: Array  # (B,)
    rate_price: Array  # (B, U)
    own_price: Array  # (B, U)
    power_price: Array  # (B, C)
    subcarrier_price: Array  # (B, N)
    use: Array  # (B, U, C): subcarriers
    mean_rate: Array  # (B, U)
    open_links: Array  # (B, U, C, N): False where no better allocation than the one known uses the link


@quiet
def first_core(batch: Batch, guess: Guess) -> Core:
    """One mode for each user, times the choices that constraints add. It has no options yet."""
    rows, (users, _, subcarriers) = len(guess), batch.sizes
    row, user = np.divmod(np.arange(rows * users), users)
    zeros = np.zeros(rows * users)
    modes = Modes(
        row=row,
        user=user,
        fewest=(batch.min_rates[guess.origin] > 0).astype(np.intp).ravel(),
        most=np.full(rows * users, subcarriers),
        station=0 * user,
        low=zeros,
        high=zeros + np.inf,
        rate_price=guess.rate_price.ravel(),
        own_price=guess.own_price.ravel(),
        share=zeros + 1,
        count=guess.use.sum(axis=2).ravel(),
        mean_rate=guess.mean_rate.ravel(),
        padding=(guess.subcarrier_price == 0).sum(axis=1)[row] / users,
    )
    quota_price, must_use = np.zeros(batch.quotas[guess.origin].shape), np.zeros((rows, subcarriers), bool)
    shared = Shared(guess.origin, guess.power_price, quota_price, guess.subcarrier_price, must_use)
    core = Core(batch, shared, modes, Options(*[user[:0]] * 3, *[zeros[:0]] * 4))
    for constraint in batch.constraints:
        core = constraint.first_modes(core, guess.use)
    return core


@quiet
def with_all_options(core: Core, open_links: Array) -> Core:
    """Each mode with an option on each of its user's `open_links` (B, U, C, N), and sharpened."""
    batch, modes = core.batch, core.modes
    _, stations, subcarriers = batch.sizes
    if batch.selects_stations:
        mode, subcarrier = np.divmod(np.flatnonzero(open_links[modes.row, modes.user, modes.station]), subcarriers)
        station = modes.station[mode]
    else:
        pair, subcarrier = np.divmod(np.flatnonzero(open_links[modes.row, modes.user]), subcarriers)
        mode, station = np.divmod(pair, stations)
    link = core.origin[modes.row[mode]], modes.user[mode], station, subcarrier
    least, share = np.full(len(mode), batch.rates.lowest), np.zeros(len(mode))
    options = Options(mode, station, subcarrier, batch.gain[link], least, batch.most_rates_of(*link), share)
    return sharpened(core.with_(options=options))


@quiet
def sharpened(core: Core) -> Core:
    """With the limits on counts and rates that follow from the others, and without modes that cannot be met."""
    users, _, subcarriers = core.batch.sizes
    for done in range(MODES.narrowings):
        modes = core.modes
        owed = smallest_by(core.owner, modes.fewest, len(core) * users).reshape(-1, users)
        left = subcarriers - owed.sum(axis=1, where=owed < np.inf)[modes.row] + owed.take(core.owner)
        most = np.minimum(modes.most, np.clip(left, 0, np.bincount(core.options.mode, minlength=len(modes))))
        core = core.with_(modes=modes.with_(most=most.astype(np.intp)))
        for constraint in core.batch.constraints:
            core = constraint.narrowed(core)
        options, possible = core.options, core.modes.fewest <= core.modes.most
        usable = (options.least <= options.most * (1 + SAFETY)) & (options.most > 0)
        usable &= (possible & (core.modes.most > 0))[options.mode]
        core = core.with_(options=options.with_(least=np.minimum(options.least, options.most))).with_options(usable)
        core = core if possible.all() else core.with_modes(np.flatnonzero(possible))
        if usable.all() and (done > 0 or core.batch.is_classic):  # otherwise one constraint may tighten another
            break
    modes = core.modes
    needs_price = (modes.most > 1) | core.can_be_sated
    rate_price = np.where(needs_price, modes.rate_price, core.utility.weight)
    return core.with_(modes=modes.with_(rate_price=rate_price, own_price=modes.own_price * (modes.most > 1)))


def pressed(core: Core) -> Array:
    """The modes that would not take another subcarrier merely because it is left over."""
    modes, weight = core.modes, core.utility.weight
    held = core.rate_is_raised | (modes.most == modes.fewest) | (weight == 0)
    if core.batch.is_classic:
        return held
    spent = modes.own_price > (MODES.binding - 1) * core.power_price.min(axis=1)[modes.row]
    return held | spent | (modes.rate_price * MODES.binding < weight) | core.batch.logarithmic


@quiet
def split_points(core: Core, noticeable: Array) -> Array:
    """For each mode, the highest count of its lower half, or -1 if a split would not lower D by `noticeable` (B,)."""
    modes = core.modes
    point = np.minimum(np.maximum(np.floor(modes.count + MODES.whole), modes.fewest), modes.most - 1)
    fractional = np.abs(modes.count - np.round(modes.count)) > MODES.whole
    # A user's value is concave in its count, with about this curvature.
    stake = modes.rate_price * np.maximum(modes.mean_rate, 1.0) ** 2 / modes.count
    useful = fractional & pressed(core) & ~core.count_is_free & (stake > noticeable[modes.row])
    # On one subcarrier the rate is exact, so the count 1 gets a mode of its own whenever a relaxation comes near it.
    useful |= (modes.count < 2 - MODES.whole) & (modes.fewest == 1)
    useful &= (modes.share > MODES.in_use) & (modes.most > modes.fewest) & (modes.fewest > 0)
    return np.where(useful, point, -1).astype(np.intp)


@quiet
def split(core: Core, point: Array) -> Core:
    """Each mode whose `point` is not negative as two: the counts up to it, and those above it."""
    if (point < 0).all():
        return core
    parent = np.repeat(np.arange(len(point)), 1 + (point >= 0))
    modes, utility, point = core.modes[parent], core.utility.take(parent), point[parent]
    upper, halved = np.diff(parent, prepend=-1) == 0, point >= 0
    fewest, most = np.where(upper, point + 1, modes.fewest), np.where(halved & ~upper, point, modes.most)
    count = np.minimum(np.maximum(modes.count, fewest), most)

    def price_for(rate: Array) -> Array:
        """On subcarriers like the parent's, the water level moves with the rate that each must carry."""
        jump = np.clip(rate / count - modes.mean_rate, -MODES.largest_jump, MODES.largest_jump)
        return np.asarray(modes.rate_price * np.exp(jump))

    slope = utility.marginal(count * modes.mean_rate)
    sated = np.where(utility.most < np.inf, price_for(utility.most), np.inf)
    rate_price = np.fmax(np.where(utility.least > 0, price_for(utility.least), 0.0), np.fmin(slope, sated))
    above = np.clip(modes.count - point, 0.0, 1.0)
    return core.with_modes(
        parent,
        fewest=fewest,
        most=most,
        count=count,
        rate_price=np.where(halved & (rate_price < np.inf), rate_price, modes.rate_price),
        own_price=modes.own_price * np.where(halved, count / np.maximum(modes.count, 1), 1.0),
        share=modes.share * np.where(halved, np.where(upper, above, 1 - above), 1.0),
    )


def with_idle_modes(core: Core) -> Core:
    """Each user that may do without a subcarrier gets one mode for that, and has a subcarrier in all its others."""
    modes = core.modes
    may_idle = (modes.fewest == 0) & (modes.most > 0)
    first = np.diff(core.owner, prepend=-1) > 0
    core = core.with_(modes=modes.with_(fewest=modes.fewest + (may_idle & ~first)))
    return split(core, np.where(may_idle & first, 0, -1))


def refined(core: Core, noticeable: Array) -> Core:
    """With finer modes where the last relaxation mixed what an allocation cannot. They are not sharpened yet."""
    core = split(core, split_points(core, noticeable))
    for constraint in core.batch.constraints:
        core = constraint.refined(core)
    return core
