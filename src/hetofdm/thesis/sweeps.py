"""The one loop behind Algorithms 5, 6, 9, 11 and 14: order, sweep, refill, stop test."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from hetofdm.fill.fill import fill
from hetofdm.fill.links import Filled, Links, home_stations
from hetofdm.kernels.arrays import Array
from hetofdm.kernels.batch import Batch
from hetofdm.kernels.rows import quiet
from hetofdm.thesis.equal_rate import fill_equal
from hetofdm.thesis.gwf import GeneticWaterFilling
from hetofdm.thesis.harmonic import HarmonicMeans
from hetofdm.thesis.mover import Mover
from hetofdm.thesis.reselect import reselect_stations
from hetofdm.thesis.start import first_assignment

PAUSES = 16  # even, since a sorted iteration has two halves


@dataclass(frozen=True)
class Strategy:
    """How moves are judged, how an assignment is filled given the last `nu`, and which one comes first."""

    mover: Callable[[Batch, Filled], Mover]
    fill: Callable[[Batch, Array, Array | None], Filled]
    start: Callable[[Batch], Array] = first_assignment
    spares_repeats: bool = True  # an iteration that moves nothing would only be repeated


def water_filling(skip_rule: str = "loser", *, shortcuts: bool = True) -> Strategy:
    """The `shortcuts` change no result. Without them, the work is that of the printed algorithms."""
    mover = partial(GeneticWaterFilling, skip_rule=skip_rule, screened=shortcuts)
    return Strategy(mover, lambda batch, pair, nu: fill(batch, pair, nu=nu), spares_repeats=shortcuts)


def _lit_start(batch: Batch) -> Array:
    """Algorithm 4 ends with TDWF, which frees the subcarriers that stay dark. At equal rates, none would."""
    filled = fill(batch, first_assignment(batch))
    return np.where(filled.power > 0, filled.pair, -1)


def equal_rates(skip_rule: str, overhead: float) -> Strategy:
    return Strategy(
        partial(HarmonicMeans, skip_rule=skip_rule, overhead=overhead),
        lambda batch, pair, _: fill_equal(Links.of(batch, pair), overhead),
        _lit_start,
    )


@quiet
def sorted_order(batch: Batch, filled: Filled) -> Array:
    """(3.29), (3.30), (5.23): first the subcarriers whose potential rates differ most between pairs."""
    if batch.selects_stations:
        batch = batch.at_stations(home_stations(Links.of(batch, filled.pair)))
    rate = batch.log_gain + np.log(filled.level[:, :, None] * filled.nu[:, None, :])[..., None]
    lit = (rate >= 0) & (rate < np.inf)
    takers = np.maximum(lit.sum(axis=(1, 2), keepdims=True), 1)
    np.putmask(rate, ~lit, 0.0)
    rate -= rate.sum(axis=(1, 2), keepdims=True) / takers  # in place, since this is as large as the gains
    np.abs(rate, out=rate)
    rate *= lit
    return np.argsort(-rate.sum(axis=(1, 2)) / takers[:, 0, 0], axis=1, kind="stable")


@quiet
def _offer(batch: Batch, mover: Mover, gains: Array, order: Array, strategy: Strategy) -> None:
    """`gains` is (B * N, U * C): a row for each subcarrier."""
    users, stations, subcarriers = batch.sizes
    first = subcarriers * np.arange(len(batch))
    for subcarrier in np.ascontiguousarray(order.T):
        gain = np.ascontiguousarray(gains.take(first + subcarrier, axis=0).T)
        mover.adjust(subcarrier, gain.reshape(users, stations, -1))
        if (rows := mover.repaired()).size:
            # From here on these maximise the rate, for which a fill must first find the set K.
            part = batch[rows]
            mover.overwrite(rows, strategy.mover(part, strategy.fill(part, mover.pair.T[rows], None)))


def sweep(batch: Batch, filled: Filled, order: Array, strategy: Strategy, pauses: int) -> Generator[None, None, Filled]:
    """Offer each subcarrier of `order` (B, steps) to all pairs, yielding `pauses` times, and return the new fill."""
    mover = strategy.mover(batch, filled)
    users, stations, _ = batch.sizes
    gain_rows = np.ascontiguousarray(batch.gain.transpose(0, 3, 1, 2)).reshape(-1, users * stations)
    for piece in np.array_split(order, pauses, axis=1):
        _offer(batch, mover, gain_rows, piece, strategy)
        yield
    return strategy.fill(batch, np.ascontiguousarray(mover.pair.T), filled.nu)


def adjust(
    batch: Batch, strategy: Strategy, iterations: int, rho: float | None = None
) -> Iterator[tuple[Filled, Array]]:
    """Yield the best allocation seen, and each realisation's iteration count, after every iteration.

    With `rho`, subcarriers are sorted, and a realisation stops once the second half of an iteration changes
    its objective by no more than that fraction (3.31).
    """
    return filter(None, adjust_with_pauses(batch, strategy, iterations, rho))


def adjust_with_pauses(
    batch: Batch, strategy: Strategy, iterations: int, rho: float | None
) -> Iterator[tuple[Filled, Array] | None]:
    """As `adjust`, with `PAUSES` times None in each iteration, at which a stopwatch can turn to another run."""
    subcarriers = batch.sizes[2]
    current = strategy.fill(batch, strategy.start(batch), None)
    best, done = current.copy(), np.zeros(len(batch), int)
    rows = np.arange(len(batch))
    for count in range(1, iterations + 1):
        if rho is None:
            parts = [np.broadcast_to(np.arange(subcarriers), current.pair.shape)]
        else:
            parts = np.split(sorted_order(batch, current), [subcarriers // 2], axis=1)
        first = current
        for order in parts:
            halfway = current
            current = yield from sweep(batch, current, order, strategy, PAUSES // len(parts))
            if batch.selects_stations:
                current = reselect_stations(batch, current)
            best.keep_better(current, rows)
        done[slice(None) if rho is None else rows] = count
        yield best.copy(), done.copy()
        if rho is None:
            going = (first.pair != current.pair).any(axis=1) | (not strategy.spares_repeats)
        else:
            going = ~_settled(first, halfway, current, rho, batch.selects_stations)
        if not going.any():
            break
        if not going.all():
            rows, batch, current = rows[going], batch[going], current[going]
    if rho is None:
        for later in range(count + 1, iterations + 1):
            yield best.copy(), np.full(len(best), later)


@quiet
def _settled(first: Filled, halfway: Filled, last: Filled, rho: float, signed: bool) -> Array:
    """(3.31), which Algorithm 14 has without the magnitude. An infeasible realisation goes on while it moves."""
    change = last.value - halfway.value
    steady = (change if signed else np.abs(change)) <= rho * np.abs(halfway.value)
    return np.where(halfway.feasible & last.feasible, steady, (first.pair == last.pair).all(axis=1))
