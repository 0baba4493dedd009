"""Two ways to a first allocation and first prices: from time sharing, and from dealing out the subcarriers."""

import numpy as np

from hetofdm.bounds.counts.modes import Guess
from hetofdm.bounds.sharing.function import Domain, evaluate, pair_worth
from hetofdm.bounds.sharing.newton import newton
from hetofdm.bounds.sharing.selection import station_use
from hetofdm.bounds.sharing.smoothed import shares
from hetofdm.fill.cover import cover, dealt
from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled, Links, home_stations, link_use
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rows import pick, sum_by
from hetofdm.kernels.tolerances import POWER_TOLERANCE, ROUNDING, SAFETY
from hetofdm.kernels.tuning import FILL, NEWTON, ROOT
from hetofdm.search.polish import polish
from hetofdm.search.search import Search
from hetofdm.search.shares import round_shares


def time_sharing_helps(batch: Batch) -> bool:
    """It knows no queue, no power of a user's own and no logarithm, and its work grows with the square of the users."""
    users, _, subcarriers = batch.sizes
    crowded = users > ROOT.crowded and 4 * users > subcarriers
    return batch.max_rates is None and batch.user_power is None and not batch.logarithmic and not crowded


def from_time_sharing(search: Search, rows: Array) -> Guess:
    """Minimise that bound under Shannon's rate, and round its shares."""
    batch = search.batch if rows.size == len(search.batch) else search.batch[rows]
    users, _, subcarriers = batch.sizes
    tolerance = float(np.clip(ROOT.first_tolerance * (users / subcarriers) ** 2, *ROOT.tolerance_range))
    relaxed = newton(batch.smooth, tolerance)
    search.steps[rows] += relaxed.evaluations
    search.take_bound(rows, relaxed.value)
    if (possible := relaxed.value > -np.inf).any():
        if not possible.all():
            rows, batch, relaxed = rows[possible], batch[possible], relaxed[possible]
        share, regret, rate = shares(batch.smooth, relaxed.centre, relaxed.tau)
        _round(search, rows, batch, relaxed.centre, share, regret, rate > 0)
        if (close := rows[search.gaps[rows] <= tolerance]).size:
            _bound_at_water_levels(search, close)
    else:
        share = rate = batch.gain
    phi, _ = pair_worth(batch.smooth, relaxed.prices)
    rent, use = phi.max(axis=(1, 2)), share.sum(axis=3)
    budget = (relaxed.value - search.cutoff[rows]) * (1 + SAFETY) + ROUNDING * rent.sum(axis=1)
    rate_price = np.where(batch.min_rates > 0, np.maximum(relaxed.prices[:, :users], batch.weights), batch.weights)
    return Guess(
        origin=rows,
        rate_price=rate_price,
        own_price=np.zeros(rate_price.shape),
        power_price=relaxed.prices[:, users:],
        subcarrier_price=rent,
        use=use,
        mean_rate=np.fmax(np.vecdot(share, rate).sum(axis=2) / use.sum(axis=2), 0.0),
        open_links=(phi >= (rent - budget[:, None])[:, None, None]) & (batch.gain > 0),
    )


def down_to_time_sharing(search: Search) -> None:
    """The knapsacks stop once the gap is small, which can be before their bound has passed that of time sharing.

    In a cluster that bound is dear under a table, and far looser. A search with a `known` start is one of many.
    """
    batch, rows = search.batch, np.flatnonzero(search.is_open)
    if batch.sizes[1] > 1 or batch.known is not None or not time_sharing_helps(batch):
        return
    for tolerance in (ROOT.tolerance_range[1], NEWTON.tolerance):
        if rows.size and not out_of_time():
            value = newton(batch[rows], tolerance).value
            search.take_bound(rows, value)
            rows = rows[batch.gap(value, search.bound[rows]) < 2 * tolerance]


def _round(search: Search, rows: Array, batch: Batch, prices: Array, share: Array, regret: Array, lit: Array) -> None:
    rate_price, power_price = np.split(prices, [batch.sizes[0]], axis=1)
    if batch.decided_by_modes:
        main = station_use(batch.gain, share, prices)[0][..., None] == np.arange(batch.sizes[1])
        batch = batch.masked(batch.allowed_links(main * (share.sum(axis=3) + SAFETY))[..., None])
        share = share * (batch.gain > 0)
    pair = round_shares(share, batch.gain * (rate_price[..., None] / power_price[:, None])[..., None])
    filled = fill(batch, cover(batch, pair, regret), nu=1 / power_price)
    gaps = batch.gap(search.bound[rows], filled.value)
    if (some := np.flatnonzero((gaps > search.gap) & (gaps <= ROOT.within_reach * search.gap))).size:
        dual = power_price[some], regret[some], lit[some]
        filled[some] = polish(batch[some], filled[some], search.goal(rows[some]), *dual)
    search.best.keep_better(filled, rows)


def _bound_at_water_levels(search: Search, rows: Array) -> None:
    """Where time sharing would share nothing, the best allocation's own prices close the gap altogether."""
    batch = search.batch[rows].smooth
    domain = Domain.of(batch)
    prices = domain.admit(np.hstack([search.best.level[rows], 1 / search.best.nu[rows]]))
    value = evaluate(batch, domain, prices)[0] + ROUNDING * domain.magnitude(prices)
    search.take_bound(rows, np.where(search.best.feasible[rows] & np.isfinite(value), value, np.inf))


def own_prices(batch: Batch, filled: Filled, power_price: Array, rows: Array) -> tuple[Array, Array]:
    """The prices t and gamma at which each user would keep the water level of its fill."""
    links, users = Links.of(batch, filled.pair, rows), batch.sizes[0]
    home = home_stations(links)
    beta, rate = pick(power_price, home), sum_by(links.user, filled.rate, users)
    slope = links.utility.marginal(np.where(rate > 0, rate, 1.0))
    price = filled.level * pick(filled.nu, home) * beta
    price = np.where((rate > 0) & np.isfinite(price), price, slope)
    sated = rate >= links.utility.most * (1 - FILL.margins[0])
    rate_price = np.where(sated, price, np.maximum(price, slope))
    if links.user_power is None:
        return rate_price, np.zeros(price.shape)
    spent = sum_by(links.user, filled.power, users) >= links.user_power * (1 - FILL.margins[0] - POWER_TOLERANCE)
    return rate_price, np.where(spent, (rate_price / price - 1) * beta, 0.0)


def from_dealing(search: Search, rows: Array) -> Guess:
    """Deal out the subcarriers, and take the prices of that assignment's fill."""
    batch = search.batch if rows.size == len(search.batch) else search.batch[rows]
    users, _, subcarriers = batch.sizes
    pair = dealt(batch)
    search.offer(pair, rows)
    if batch.known is not None:
        pair = np.where(search.best.feasible[rows, None], search.best.pair[rows], pair)
    # Without its minimum rates the assignment is feasible, and so has a price of power.
    free = batch.smooth.with_(min_rates=0 * batch.min_rates, logarithmic=False, weights=batch.weights + SAFETY)
    filled, links = fill(batch.smooth, pair), Links.of(batch, pair)
    nu = np.where(filled.feasible[:, None], filled.nu, fill(free, pair).nu)
    power_price = np.where(batch.weights.any(axis=1, keepdims=True), np.maximum(1 / nu, batch.power_cost[:, None]), 1.0)
    rate_price, own_price = own_prices(batch, filled, power_price, np.arange(len(batch)))
    paid = (pick(power_price, links.station) + pick(own_price, links.user)) * filled.power
    worth = np.fmax(pick(rate_price, links.user) * filled.rate - paid, 0.0)
    use = link_use(batch, pair)
    return Guess(
        origin=rows,
        rate_price=rate_price,
        own_price=own_price,
        power_price=power_price,
        subcarrier_price=np.median(worth, axis=1, keepdims=True) + np.zeros(subcarriers),
        use=use,
        mean_rate=np.fmax(sum_by(links.user, filled.rate, users) / use.sum(axis=2), 0.0),
        open_links=batch.gain > 0,
    )
