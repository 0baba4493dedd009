"""The least count-split bound, by a primal-dual interior-point method. docs/interior-point.md derives it.

The method only proposes prices. The bound is always `evaluate` at those prices, however far the method got.
"""

from dataclasses import dataclass

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.direction import Point, System
from hetofdm.bounds.counts.function import Priced
from hetofdm.bounds.counts.limit_system import LimitLayout
from hetofdm.bounds.counts.program import POWER, RATE, Program, Response
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.clock import out_of_time
from hetofdm.kernels.rows import Rows, Segments, quiet
from hetofdm.kernels.tuning import PATH


class Path:
    """The iterates of one core, whose bounds lie `gap` above what is of interest."""

    def __init__(self, core: Core, priced: Priced, gap: Array) -> None:
        self.program = program = Program(core, priced)
        self.layout = LimitLayout(program)
        self.kinds = (program.row_entries, program.row_entries, program.row_limits, program.row_modes)  # as in `Point`
        # The number of products in (3c). A mode has one for each own row but the count.
        self.pairs = sum(kind.lengths for kind in self.kinds) + program.row_modes.lengths * (len(program.binds) - 2)
        self.point = self._start(core, priced, gap)
        self.last_length = np.full(len(core), 0.5)

    def _start(self, core: Core, priced: Priced, gap: Array) -> Point:
        """The core's prices, lifted off their lowest values, with the amounts that are central for them."""
        program, shared = self.program, core.shared
        entries, modes, limits = program.mode_entries, program.row_modes, program.row_limits
        product = PATH.first_slack * gap / self.pairs  # tau
        margin = program.per_limit(shared.power_price, shared.quota_price, shared.subcarrier_price) - program.lowest
        least_margin = limits.spread(PATH.first_margin * gap / limits.lengths) / program.volume
        limit_margin = np.maximum(margin * program.has_price, least_margin)
        lift, guess = modes.spread(PATH.first_margin * gap / modes.lengths), core.modes.rate_price
        # A rate price may be tiny beside the others. It rises only as far as keeps its water level.
        raised = (program.by_kind(program.lowest + limit_margin * program.has_price)[0] / shared.power_price).max(
            axis=1
        )
        followed = np.where(guess > 0, guess * modes.spread(np.fmax(raised, 1.0)), np.inf)
        least_margin = np.minimum(lift / np.maximum(core.utility.least, 1.0), followed)
        margins = [np.maximum(guess - program.lowest_rate_price, least_margin)]
        if len(program.binds) > POWER:
            margins.append(np.maximum(core.modes.own_price, lift / core.user_power))
        own_margin, count_price = np.where(program.binds[RATE:], margins, lift), priced.count_price
        profit = program.respond(limit_margin, own_margin, count_price).profit

        mode_share = np.maximum(1 / (1 + priced.mode_regret * modes.spread(program.users / gap)), PATH.least_share)
        mode_share /= program.user_modes.spread(program.user_modes.sum(mode_share))
        each = program.row_entries.spread(product)
        per_share = each / entries.spread(mode_share)  # epsilon
        smaller = per_share + 2 * per_share**2 / (np.hypot(profit, 2 * per_share) + np.abs(profit))  # (15)
        down, up = smaller + np.maximum(-profit, 0), smaller + np.maximum(profit, 0)
        amounts = each / down, each / up, limits.spread(product) / limit_margin, modes.spread(product) / own_margin
        return Point(amounts, (down, up, limit_margin, own_margin), mode_share, count_price)

    def respond(self) -> Response:
        _, _, limit_margin, own_margin = self.point.prices
        return self.program.respond(limit_margin, own_margin, self.point.count_price)

    def slack(self) -> Array:
        """The sum of the products in (3c)."""
        pairs = zip(self.kinds, self.point.amounts, self.point.prices, strict=True)
        *others, own = (kind.sum(amount * price) for kind, amount, price in pairs)
        return sum(others, own.sum(axis=0))

    def measure(self, at: Response) -> tuple[Array, Array]:
        """(16), (17): D over the entries, and by how much the shares fall short of it."""
        program, point, entries = self.program, self.point, self.program.mode_entries
        share, _, _, _ = point.amounts
        _, _, _, own_margin = point.prices
        best = program.user_modes.max(entries.sum(np.maximum(at.profit, 0.0)) + at.constant)
        best = best.reshape(-1, program.users).sum(axis=1)
        chosen = entries.sum(share * at.profit) + point.mode_share * at.constant
        spare = program.capacity * point.mode_share - entries.sum(share * at.own_draw)  # of the own rows
        price = np.vstack([np.abs(point.count_price), own_margin])
        price[RATE] = np.where(spare[RATE] < 0, at.rate_price, price[RATE])
        unused = program.volume - program.by_limit(share * at.power, share * program.size, point.mode_share)
        limit_price = (at.limit_price - np.maximum(program.lowest, 0.0)) * program.has_price
        short = best + program.row_modes.sum((price * np.abs(spare)).sum(axis=0) - chosen)
        short += program.row_limits.sum(np.abs(limit_price * unused))
        return best + program.row_limits.sum(limit_price * program.volume), short

    def _length(self, values: tuple[Array, ...], steps: tuple[Array, ...], fall: Array) -> Array:
        """Each row's step length: at most 1, at most one over `fall`, and no value falls further than `allowed`."""
        allowed = (PATH.overshoot, PATH.overshoot, PATH.to_boundary, PATH.to_boundary)
        for kind, value, step, most in zip(self.kinds, values, steps, allowed, strict=True):
            steepest = kind.min(step / value)
            fall = np.maximum(fall, (steepest if steepest.ndim == 1 else steepest.min(axis=0)) / -most)
        return 1 / np.maximum(fall, 1.0)

    def _price_fall(self, at: Response, step: Point) -> Array:
        """The steepest relative fall of a price whose logarithm some rate follows."""
        program, entries = self.program, self.program.mode_entries
        _, _, limit_step, own_step = step.prices
        own_step = own_step * program.binds[RATE:]
        power_step = (limit_step * program.has_price)[program.station_limit]
        if len(program.binds) > POWER:
            power_step += entries.spread(own_step[-1])
        change = np.fmin(entries.spread(own_step[0] / at.rate_price), power_step / at.power_price * (program.size > 0))
        return -program.row_entries.min(change * (at.curvature > 0))

    def advance(self, at: Response, slack: Array, live: Array) -> Array:
        """Take one step in the `live` rows. Returns where that worked."""
        program, point, modes = self.program, self.point, self.program.row_modes
        product = np.clip((1 - self.last_length) ** 2, PATH.most_shrink, PATH.least_shrink) * slack / self.pairs
        system = System(program, self.layout, point, at, live)
        step = system.direction(*(kind.spread(product) for kind in self.kinds[1:]))
        primal = self._length(
            point.amounts, step.amounts, modes.min(step.mode_share / point.mode_share) / -PATH.to_boundary
        )
        dual = self._length(point.prices, step.prices, self._price_fall(at, step) / PATH.deepest_fall)
        self.last_length = np.minimum(primal, dual)

        def moved(kind: Segments, values: Array, change: Array, length: Array) -> Array:
            after = values + kind.spread(length) * change
            return np.maximum(after, PATH.caught_at * values, out=after)

        mode_share = point.mode_share + modes.spread(primal) * step.mode_share
        mode_share /= program.user_modes.spread(program.user_modes.sum(mode_share))  # restores (1d)
        share, rest, *others = (
            moved(*each, primal) for each in zip(self.kinds, point.amounts, step.amounts, strict=True)
        )
        whole = program.mode_entries.spread(mode_share) / (share + rest)  # restores (1c)
        prices = tuple(moved(*each, dual) for each in zip(self.kinds, point.prices, step.prices, strict=True))
        count_price = point.count_price + modes.spread(dual) * step.count_price
        self.point = Point((share * whole, rest * whole, *others), prices, mode_share, count_price)
        return live & (self.last_length > 0)


@dataclass
class Effort(Rows):
    """When a row's bound is good enough, short of reaching the cutoff."""

    accuracy: Array  # D can fall only by this part of its distance from the cutoff
    tolerance: Array  # or by this part of itself
    most_steps: Array


def _record(kind: Segments, rows: Array, *pairs: tuple[Array, Array]) -> None:
    where = True if rows.all() else kind.spread(rows)
    for kept, now in pairs:
        np.copyto(kept, now, where=where)


@quiet
def minimize(core: Core, priced: Priced, cutoff: Array, effort: Effort) -> tuple[Core, Array]:
    """The core with better prices and the relaxation's shares, and each row's number of steps."""
    size = core.batch.size(priced.bound)
    widest = np.clip(core.batch.size(cutoff), size, PATH.widest_gap * size + (size == 0))
    path = Path(core, priced, np.minimum(priced.bound - cutoff, widest))
    program, modes, shared = path.program, core.modes, core.shared
    least, steps, live = np.full(len(core), np.inf), np.zeros(len(core), int), np.ones(len(core), bool)
    limit_price = program.per_limit(shared.power_price, shared.quota_price, shared.subcarrier_price)
    rate_price, own_price, mode_share = modes.rate_price.copy(), modes.own_price.copy(), modes.share.copy()
    share, rate = np.zeros((2, len(program.count)))
    while True:
        at, slack = path.respond(), path.slack()
        bound, short = path.measure(at)
        lower, sound = live & (bound < least), live & np.isfinite(short)
        least[lower] = bound[lower]
        _record(program.row_limits, lower, (limit_price, at.limit_price))
        _record(program.row_modes, lower, (rate_price, at.rate_price), (own_price, at.own_price))
        _record(program.row_modes, sound, (mode_share, path.point.mode_share))
        _record(program.row_entries, sound, (share, path.point.amounts[0]), (rate, at.rate))
        size = core.batch.size(bound)
        enough = np.maximum(effort.accuracy * np.minimum(bound - cutoff, size), effort.tolerance * size)
        live = sound & (bound > cutoff) & (np.maximum(short, slack) > enough) & (steps < effort.most_steps)
        if not live.any() or out_of_time():
            break
        steps += live
        live = path.advance(at, slack, live)

    power_price, quota_price, subcarrier_price = program.by_kind(limit_price)
    shared = shared.with_(power_price=power_price, quota_price=quota_price, subcarrier_price=subcarrier_price)
    modes = modes.with_(rate_price=rate_price, own_price=own_price, share=mode_share)
    return _with_shares(core.with_(shared=shared, modes=modes), program, share, rate), steps


def _with_shares(core: Core, program: Program, share: Array, rate: Array) -> Core:
    """With the entries' shares, as those of the options and as the modes' counts."""
    modes, options, total = core.modes, core.options, program.mode_entries.sum
    held = share * program.size
    count = total(held)
    mean_rate = np.fmax(total(share * np.maximum(rate, 0.0)) / count, 0.0)  # a demand's rate is negative
    padding = np.fmax(total(held * (rate == 0)) / modes.share, 0.0)
    count = np.fmin(np.fmax(count / modes.share, modes.fewest), modes.most)
    option_share = np.bincount(program.source, share[program.real], len(options))
    if (program.copies == 0).any():  # a merged subcarrier's option takes the share of its stand-in's
        link = (options.mode * program.stations + options.station) * program.copies.shape[1]
        stand_in = np.searchsorted(
            link + options.subcarrier, link + program.stand_in[core.option_row, options.subcarrier]
        )
        option_share = option_share.take(stand_in, mode="clip")
    modes = modes.with_(count=count, mean_rate=mean_rate, padding=padding)
    return core.with_(modes=modes, options=options.with_(share=option_share))
