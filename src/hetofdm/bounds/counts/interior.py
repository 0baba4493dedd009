"""The least count-split bound, by a primal-dual interior-point method.

The method only proposes prices. The bound is always `evaluate` at those prices, however far the method got.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hetofdm.bounds.counts.core import Core
from hetofdm.bounds.counts.direction import Point, System
from hetofdm.bounds.counts.function import Priced
from hetofdm.bounds.counts.program import Program, Response, Segments
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.rows import Rows, quiet

MAX_STEPS = 70
FIRST_SLACK = 10.0  # amounts times prices add up to this many open gaps at first; with less, steps stay short
WIDEST_GAP = 100.0  # times the bound; without an allocation the cutoff can be infinitely far
FIRST_MARGIN = 0.003  # of the gap, spent on lifting prices off their lowest values
LEAST_SHRINK, MOST_SHRINK = 0.3, 0.05  # of the slack that a step aims at, after a short and after a full step
TO_BOUNDARY = 0.95  # of the longest step that keeps the values positive
OVERSHOOT = 3.0  # entries are many, and the first to reach zero would hold all back; they are caught instead
CAUGHT_AT = 0.1  # of the value before the step
DEEPEST_FALL = 0.7  # of a price whose logarithm a rate follows


class _Path:
    """The iterates of one core."""

    def __init__(self, core: Core, priced: Priced, gap: Array) -> None:
        self.program = program = Program(core, priced)
        self.kinds = (program.row_entries, program.row_entries, program.row_limits, program.row_modes)
        self.pairs = sum(kind.lengths for kind in self.kinds)
        self.point = self._start(core, priced, gap)
        self.last_length = np.full(len(core), 0.5)

    def _start(self, core: Core, priced: Priced, gap: Array) -> Point:
        """The core's prices, with the amounts that are central for them."""
        program = self.program
        entries, modes, limits = program.mode_entries, program.row_modes, program.row_limits
        product = FIRST_SLACK * gap / self.pairs
        margin = (program.per_limit(core.power_price, core.subcarrier_price) - program.lowest) * program.priced
        limit_margin = np.maximum(margin, limits.spread(FIRST_MARGIN * gap / limits.lengths) / program.volume)
        lift = modes.spread(FIRST_MARGIN * gap / modes.lengths)
        guess = core.modes.rate_price
        least_margin = np.where(guess > 0, np.minimum(lift / program.min_rate, guess), lift)
        rate_margin = np.where(program.rate_binds, np.maximum(guess - program.weight, least_margin), lift)
        count_price = priced.count_price
        profit = program.respond(limit_margin, rate_margin, count_price).profit

        mode_share = np.maximum(1 / (1 + priced.mode_regret * modes.spread(program.users / gap)), 1e-4)
        mode_share /= program.user_modes.spread(program.user_modes.sum(mode_share))
        each = program.row_entries.spread(product)
        blur = each / entries.spread(mode_share)
        smaller = blur + 2 * blur**2 / (np.hypot(profit, 2 * blur) + np.abs(profit))
        loss, gain = smaller + np.maximum(-profit, 0), smaller + np.maximum(profit, 0)
        amounts = each / loss, each / gain, limits.spread(product) / limit_margin, modes.spread(product) / rate_margin
        return Point(amounts, (loss, gain, limit_margin, rate_margin), mode_share, count_price)

    def respond(self) -> Response:
        _, _, limit_margin, rate_margin = self.point.prices
        return self.program.respond(limit_margin, rate_margin, self.point.count_price)

    def slack(self) -> Array:
        pairs = zip(self.kinds, self.point.amounts, self.point.prices, strict=True)
        return np.sum([kind.sum(amount * price) for kind, amount, price in pairs], axis=0)

    def measure(self, at: Response) -> tuple[Array, Array]:
        """D over the pieces, and what the shares fall short of it by: in their choices, and in unmet limits."""
        program, point, entries = self.program, self.point, self.program.mode_entries
        share, _, _, _ = point.amounts
        _, _, limit_margin, _ = point.prices
        limit_margin, rate_margin = limit_margin * program.priced, at.rate_price - program.weight
        own = point.count_price * program.most - rate_margin * program.min_rate
        best = program.user_modes.max(entries.sum(np.maximum(at.profit, 0.0)) + own)
        best = best.reshape(-1, program.users).sum(axis=1)
        chosen = entries.sum(share * at.profit) + point.mode_share * own
        surplus = entries.sum(share * at.rate) - point.mode_share * program.min_rate
        miscount = point.mode_share * program.most - entries.sum(share * program.count)
        unmet = np.where(surplus < 0, -at.rate_price * program.rate_binds, rate_margin) * surplus
        unused = program.volume - program.by_limit(share * at.power, share)
        short = best + program.row_modes.sum(unmet + np.abs(point.count_price * miscount) - chosen)
        short += program.row_limits.sum(limit_margin * np.abs(unused))
        return best + program.row_limits.sum(limit_margin * program.volume), short

    def _length(self, values: tuple[Array, ...], steps: tuple[Array, ...], *others: Array) -> Array:
        """The step length of each row, at most 1 and at most one over the `others`."""
        allowed = (OVERSHOOT, OVERSHOOT, TO_BOUNDARY, TO_BOUNDARY)
        each: Iterable[tuple[Segments, Array, Array, float]] = zip(self.kinds, values, steps, allowed, strict=True)
        falls = [-kind.min(step / value) / most for kind, value, step, most in each]
        return 1 / np.maximum(np.max([*falls, *others], axis=0), 1.0)

    def advance(self, at: Response, slack: Array, live: Array) -> Array:
        """Take one step in the `live` rows. Returns where that worked."""
        program, point, modes = self.program, self.point, self.program.row_modes
        product = np.clip((1 - self.last_length) ** 2, MOST_SHRINK, LEAST_SHRINK) * slack / self.pairs
        step = System(program, point, at, live).direction(*(kind.spread(product) for kind in self.kinds[1:]))
        _, _, limit_step, rate_step = step.prices
        share_fall = -modes.min(step.mode_share / point.mode_share) / TO_BOUNDARY
        rate_fall = -modes.min(np.where(program.rate_binds & at.bends, rate_step / at.rate_price, 0.0))
        power_fall = -program.row_limits.min(np.where(at.station_bends, limit_step / at.limit_price, 0.0))
        primal = self._length(point.amounts, step.amounts, share_fall)
        dual = self._length(point.prices, step.prices, rate_fall / DEEPEST_FALL, power_fall / DEEPEST_FALL)
        self.last_length = np.minimum(primal, dual)
        live = live & (self.last_length > 0)

        def move(kind: Segments, values: Array, change: Array, length: Array, floor: float | None = CAUGHT_AT) -> Array:
            after = values + kind.spread(length) * change
            return after if floor is None else np.maximum(after, floor * values, out=after)

        mode_share = move(modes, point.mode_share, step.mode_share, primal, None)
        mode_share /= program.user_modes.spread(program.user_modes.sum(mode_share))
        share, rest, *others = (
            move(*each, primal) for each in zip(self.kinds, point.amounts, step.amounts, strict=True)
        )
        whole = program.mode_entries.spread(mode_share) / (share + rest)
        prices = tuple(move(*each, dual) for each in zip(self.kinds, point.prices, step.prices, strict=True))
        count_price = move(modes, point.count_price, step.count_price, dual, None)
        self.point = Point((share * whole, rest * whole, *others), prices, mode_share, count_price)
        return live


def _record(kept: Array, now: Array, kind: Segments, rows: Array) -> None:
    np.copyto(kept, now, where=kind.spread(rows))


@dataclass
class Effort(Rows):
    """When a row's bound is good enough, short of reaching the cutoff."""

    accuracy: Array  # D can fall only by this part of its distance from the cutoff
    tolerance: Array  # or by this part of itself
    most_steps: Array


@quiet
def minimize(core: Core, priced: Priced, cutoff: Array, effort: Effort) -> tuple[Core, Array]:
    """The core with better prices and the relaxation's shares, and each row's number of steps."""
    size = np.clip(np.abs(cutoff), np.abs(priced.bound), WIDEST_GAP * np.abs(priced.bound) + (priced.bound == 0))
    path = _Path(core, priced, np.minimum(priced.bound - cutoff, size))
    program, modes = path.program, core.modes
    least, steps, live = np.full(len(core), np.inf), np.zeros(len(core), int), np.ones(len(core), bool)
    limit_price = program.per_limit(core.power_price, core.subcarrier_price)
    rate_price, mode_share = modes.rate_price.copy(), modes.share.copy()
    share, rate = np.zeros((2, len(program.count)))
    while True:
        at, slack = path.respond(), path.slack()
        bound, short = path.measure(at)
        lower = live & (bound < least)
        least[lower] = bound[lower]
        _record(limit_price, at.limit_price, program.row_limits, lower)
        _record(rate_price, at.rate_price, program.row_modes, lower)
        sound = live & np.isfinite(short)
        _record(mode_share, path.point.mode_share, program.row_modes, sound)
        _record(share, path.point.amounts[0], program.row_entries, sound)
        _record(rate, at.rate, program.row_entries, sound)
        enough = np.maximum(
            effort.accuracy * np.minimum(bound - cutoff, np.abs(bound)), effort.tolerance * np.abs(bound)
        )
        live = sound & (bound > cutoff) & (np.maximum(short, slack) > enough) & (steps < effort.most_steps)
        if not live.any():
            break
        steps += live
        live = path.advance(at, slack, live)

    option_share = np.bincount(program.source, share[program.real], len(core.options))
    count = np.bincount(core.options.mode, option_share, len(modes))
    mean_rate = np.fmax(program.mode_entries.sum(share * rate) / count, 0.0)
    count = np.fmin(np.fmax(count / mode_share, modes.fewest), modes.most)
    dark = np.bincount(program.source, (share * (rate == 0))[program.real], len(core.options))
    padding = np.fmax(np.bincount(core.options.mode, dark, len(modes)) / mode_share, 0.0)
    prices = np.zeros(program.limited.shape)
    prices[program.limited] = limit_price
    return replace(
        core,
        modes=replace(
            modes, rate_price=rate_price, share=mode_share, count=count, mean_rate=mean_rate, padding=padding
        ),
        options=replace(core.options, share=option_share),
        subcarrier_price=prices[:, program.stations :],
        power_price=prices[:, : program.stations],
    ), steps
